"""Heat maps as small pictures, one pixel to a cell."""

import base64
from io import BytesIO
from typing import NamedTuple

import numpy as np

from modc.report.content import HeatMap
from modc.runtime.arrays import Floats
from modc.support.text import number

BOTH_SIGNS = np.array([[0, 90, 160], [247, 247, 247], [200, 80, 0]])
ONE_SIGN = np.array([[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]])
NO_VALUE = 190


class Picture(NamedTuple):
    cells: str
    scale: str
    low: str
    high: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]


def colour_scale(values: Floats) -> tuple[float, float, Floats]:
    """The lowest and the highest value of the scale, and its colours. With both signs, zero is white."""
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
    size = max(-low, high)
    return (-size, size, BOTH_SIGNS) if low < -1e-9 * size and high > 1e-9 * size else (low, high, ONE_SIGN)


def ticks(positions: Floats) -> list[tuple[float, str]]:
    """Some of the cells, each with its centre as a share of the axis."""
    chosen = np.unique(np.linspace(0, len(positions) - 1, 3).round().astype(int))
    return [(round((k + 0.5) / len(positions), 4), number(positions[k], 3)) for k in chosen.tolist()]


def picture_of(heat: HeatMap) -> Picture:
    low, high, colours = colour_scale(heat.values)
    cells = _png((heat.values[::-1] - low) / (high - low or 1), colours)
    return Picture(
        cells,
        _png(np.linspace(1, 0, 64)[:, None], colours),
        number(low, 3),
        number(high, 3),
        ticks(heat.x),
        ticks(heat.y),
    )


def _png(shares: Floats, colours: Floats) -> str:
    from PIL import Image

    channels = np.stack([np.interp(shares, np.linspace(0, 1, len(colours)), channel) for channel in colours.T], axis=-1)
    content = BytesIO()
    Image.fromarray(np.where(np.isfinite(shares)[..., None], channels, NO_VALUE).astype(np.uint8)).save(content, "PNG")
    return f"data:image/png;base64,{base64.b64encode(content.getvalue()).decode()}"
