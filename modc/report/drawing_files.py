"""A MATLAB figure as a PNG, PDF or SVG file."""

from __future__ import annotations

import math
import textwrap
import warnings
from io import BytesIO
from typing import Any

import matplotlib
import matplotlib.axes
import matplotlib.figure

from modc.report.content import DASHES
from modc.report.figures import STYLE
from modc.results.script import Axes, Curve, Drawing


def drawing_bytes(drawing: Drawing, file_format: str) -> bytes:
    columns = min(drawing.columns, len(drawing.axes))
    rows = math.ceil(len(drawing.axes) / columns)
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.simplefilter("ignore")  # of glyphs, and of limits that a script chose
        sheet = matplotlib.figure.Figure((max(3.1 * columns, 6), max(2.3 * rows, 3.6)), layout="constrained")
        for position, axes in enumerate(drawing.axes, start=1):
            _fill(sheet.add_subplot(rows, columns, position), axes)
        content = BytesIO()
        sheet.savefig(content, format=file_format, dpi=min(130, 30_000 / max(sheet.get_size_inches())))
    return content.getvalue()


def _fill(panel: matplotlib.axes.Axes, axes: Axes) -> None:
    for curve in axes.curves:
        _draw(panel, curve)
    scales = {f"{side}scale": "log" for side in axes.logarithmic}
    panel.set(title=textwrap.fill(axes.title, 40), xlabel=axes.x_label, ylabel=axes.y_label, **scales)
    if axes.x_ticks:
        panel.set_xticks([at for at, _ in axes.x_ticks], [text for _, text in axes.x_ticks])
    elif "x" not in axes.logarithmic:
        panel.locator_params("x", integer=all((curve.x % 1 == 0).all() for curve in axes.curves))
    panel.set(xlim=axes.x_limits, ylim=axes.y_limits)
    if panel.get_legend_handles_labels()[1]:
        panel.legend(frameon=False, fontsize=8)


def _draw(panel: matplotlib.axes.Axes, curve: Curve) -> None:
    style: dict[str, Any] = {"color": curve.colour, "label": curve.label}
    line: dict[str, Any] = style | {"linestyle": "none" if curve.dashes < 0 else (0, DASHES[curve.dashes])}
    base = 0 * curve.y if curve.base is None else curve.base
    match curve.kind:
        case "line":
            panel.plot(curve.x, curve.y, marker="o" * curve.marked, markersize=3, **line)
        case "bars":
            panel.bar(curve.x, curve.y - base, curve.width, base, **style)
        case "area":
            panel.fill(curve.x, curve.y, alpha=0.4, linewidth=0, **style)
        case "level":
            panel.axhline(curve.y[0], linewidth=0.8, **line)
        case "date":
            panel.axvline(curve.x[0], linewidth=0.8, **line)
        case "text":
            panel.text(curve.x[0], curve.y[0], curve.label, clip_on=True)
        case "heat":
            panel.figure.colorbar(panel.pcolormesh(curve.x, curve.y, base, shading="nearest"))
