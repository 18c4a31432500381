"""A figure of the report, drawn by matplotlib."""

from __future__ import annotations

import math
import textwrap
import warnings
from collections import Counter
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from modc.report.canvas import STYLE, Canvas, plain
from modc.report.content import COLOURS, Figure, HeatMap, Line, Panel
from modc.report.heat import NO_VALUE, colour_scale, ticks
from modc.report.look import Look

__all__ = ["STYLE", "drawn", "figure_bytes"]

MARKERS = ("", "o", "s", "^", "D", "v", "x")  # by colour
GREYS = ("#000000", "#666666", "#333333", "#888888", "#1a1a1a", "#777777", "#4d4d4d")
TEXT_WIDTH, NARROWEST, ROW_HEIGHT = 6.5, 2.1, 1.85  # inches
CHARACTER = 0.56 / 72  # its mean width in inches, for each point of the font's size


def figure_bytes(figure: Figure, file_format: str) -> bytes:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # of glyphs that the font lacks, and of crowded panels
        return drawn(figure, Look()).content(file_format, 150)


def drawn(figure: Figure, look: Look) -> Canvas:
    count = len(figure.panels)
    columns = min(count, look.columns or (2 if count == 4 else 3 if count <= 12 else 4))
    rows = math.ceil(count / columns)
    width = max(NARROWEST * columns, TEXT_WIDTH) if columns > 1 else 4.5
    height = rows * (ROW_HEIGHT if columns > 2 else 2.3)
    style: dict[Any, Any] = {**STYLE, **_fonts(look)}
    with matplotlib.rc_context(style):
        canvas = Canvas(look.size or (width, height))
        canvas.style, canvas.note = style, figure.note
        styles = _line_styles(figure, look)
        letters = max(10, int(0.9 * canvas.get_figwidth() / columns / (CHARACTER * look.font_size)))
        for position, panel in enumerate(figure.panels):
            axes = canvas.add_subplot(rows, columns, position + 1, label=panel.variable or panel.title)
            axes.set_title(_filled(panel.title, letters, look))
            if panel.heat:
                _draw_heat_map(axes, panel.heat, panel.unit, look)
            else:
                _draw_strips(axes, panel, look) if panel.strips else _draw_lines(axes, panel, figure, styles)
                axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=figure.x_label == "period"))
            if position >= count - columns:
                axes.set_xlabel(plain(figure.x_label if look.x_label is None else look.x_label))
        if look.title:
            canvas.suptitle(_filled(look.title, int(0.85 * letters * columns), look))
        _add_foot(canvas, figure, look, styles)
    return canvas


def _fonts(look: Look) -> dict[str, Any]:
    small = 0.9 * look.font_size
    return {
        "font.family": [look.font, "DejaVu Sans"],  # which has the Greek that others lack
        "font.size": look.font_size,
        "axes.titlesize": look.font_size,
        "mathtext.fontset": "dejavusans" if look.font == "sans-serif" else "stix",
        "text.parse_math": look.math,
        **dict.fromkeys(("axes.labelsize", "xtick.labelsize", "ytick.labelsize", "legend.fontsize"), small),
    }


def _filled(text: str, letters: int, look: Look) -> str:
    if look.math and "$" in text:
        return plain(text)
    return "\n".join(textwrap.fill(line, letters) for line in plain(text).split("\n"))


def _colour(colour: str, look: Look) -> str:
    return GREYS[COLOURS.index(colour)] if look.grey else colour


def _line_styles(figure: Figure, look: Look) -> dict[tuple[str, int], dict[str, Any]]:
    """By colour and dashes. Lines that would differ only in colour get markers, to stay distinct in grey."""
    kinds = dict.fromkeys((line.colour, line.dashes) for panel in figure.panels for line in panel.lines)
    are_marked = max(Counter(dashes for _, dashes in kinds).values(), default=0) > 1
    colours = sorted({colour for colour, _ in kinds}, key=COLOURS.index)
    lines = {(line.colour, line.dashes): line for panel in figure.panels for line in panel.lines}
    return {
        kind: {
            "color": _colour(line.colour, look),
            "linestyle": (0, tuple(0.8 * length for length in line.pattern)) if line.pattern else "-",
            "linewidth": 1.2 if line.pattern else 1.5,
            "marker": MARKERS[colours.index(line.colour)] if are_marked else "",
            "markersize": 3.2,
            "markerfacecolor": "white",
            "markeredgewidth": 0.9,
        }
        for kind, line in lines.items()
    }


def _draw_lines(axes: Axes, panel: Panel, figure: Figure, styles: dict[tuple[str, int], dict[str, Any]]) -> None:
    for line in panel.lines:
        axes.plot(line.x, line.y, label=plain(line.label), **styles[line.colour, line.dashes] | _marks(line, styles))
    for shading in figure.shadings:
        for first, last in shading.spans:
            axes.axvspan(first - 0.5, last + 0.5, color=shading.colour, alpha=0.18, linewidth=0)
    if panel.baseline is not None and math.isfinite(panel.baseline):
        # A collection, so that `axes.lines` holds the data alone.
        rule = LineCollection([[(0, panel.baseline), (1, panel.baseline)]], colors="#888888", linewidths=0.6, zorder=1)
        rule.set_transform(axes.get_yaxis_transform())
        axes.add_collection(rule, autolim=False)
        axes.update_datalim([(0, panel.baseline)], updatex=False)
    axes.set_ylabel(plain(panel.unit))
    axes.margins(x=0)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))


def _marks(line: Line, styles: dict[tuple[str, int], dict[str, Any]]) -> dict[str, Any]:
    """A value with no neighbour is a dot; otherwise about six markers to a line."""
    known = [False, *(abs(line.y) < math.inf).tolist(), False]
    lone = [k for k in range(len(line.y)) if known[k + 1] and not known[k] and not known[k + 2]]
    if styles[line.colour, line.dashes]["marker"]:
        step = max(1, len(line.y) // 6)
        return {"markevery": sorted({*range(line.dashes % step, len(line.y), step), *lone})}
    return {"marker": "o", "markevery": lone, "markerfacecolor": "auto"} if lone else {}


def _draw_strips(axes: Axes, panel: Panel, look: Look) -> None:
    size = min(0.8 * look.font_size, 45 / len(panel.strips))
    for row, strip in enumerate(panel.strips):
        spans = [(first - 0.5, last - first + 1) for first, last in strip.spans]
        axes.broken_barh([(0.5, panel.periods)], (row + 0.65, 0.25), color="#EEEEEE", linewidth=0)
        axes.broken_barh(spans, (row + 0.65, 0.25), color=_colour(strip.colour, look), linewidth=0)
        axes.text(1, row + 0.62, plain(strip.label), va="bottom", fontsize=size, clip_on=True, in_layout=False)
    axes.set(xlim=(1, max(2, panel.periods)), ylim=(len(panel.strips), min(0, len(panel.strips) - 4)), yticks=[])
    axes.spines["left"].set_visible(False)


def _draw_heat_map(axes: Axes, heat: HeatMap, unit: str, look: Look) -> None:
    low, high, colours = colour_scale(heat.values)
    scale = matplotlib.colormaps["gray"] if look.grey else LinearSegmentedColormap.from_list("", colours / 255)
    image = axes.imshow(
        heat.values,
        scale.with_extremes(bad=str(NO_VALUE / 255)),
        vmin=low,
        vmax=high,
        origin="lower",
        aspect="auto",
        extent=(0, 1, 0, 1),
        interpolation="nearest",
    )
    axes.figure.colorbar(image, label=plain(unit))
    for axis, positions in ((axes.xaxis, heat.x), (axes.yaxis, heat.y)):
        axis.set_ticks([share for share, _ in ticks(positions)], [text for _, text in ticks(positions)])
    axes.set_ylabel(plain(heat.y_label))


def _add_foot(canvas: Canvas, figure: Figure, look: Look, styles: dict[tuple[str, int], dict[str, Any]]) -> None:
    """The legend and the note, under the panels. A figure whose size was not chosen grows by their height."""
    renderer, parts = FigureCanvasAgg(canvas).get_renderer(), list[Any]()  # type: ignore[no-untyped-call]
    letters = int(canvas.get_figwidth() / (CHARACTER * 0.8 * look.font_size))
    if look.notes and figure.note:
        text = textwrap.fill(plain(figure.note), letters)
        parts.append(canvas.text(0.01, 0, text, va="bottom", fontsize=0.8 * look.font_size, parse_math=False))
    keys = [Line2D([], [], **styles[line.colour, line.dashes]) for line in figure.legend]
    shades = [Patch(color=shading.colour, alpha=0.3, linewidth=0) for shading in figure.shadings]
    names = [line.label for line in figure.legend] + [shading.label for shading in figure.shadings]
    labels = [_filled(name, int(0.7 * letters), look) for name in names]
    colours = len({line.colour for line in figure.legend})
    counts = sorted({math.ceil(len(labels) / rows) for rows in range(1, len(labels) + 1)}, reverse=True)
    counts = [count for count in counts if count <= 6]
    if 1 < colours < len(keys) <= 16:  # lines of one colour share a column, where the width allows
        counts = [colours, *(count for count in counts if count < colours)]
    for count in counts if look.legend else ():
        legend = canvas.legend(
            [*keys, *shades],
            [""] * len(labels),
            loc="lower center",
            ncols=count,
            frameon=False,
            handlelength=3.2,
            borderaxespad=0,
        )
        for entry, label in zip(legend.get_texts(), labels, strict=True):
            entry.set_text(label)  # given at first, one that starts with an underscore may be dropped
        if count == 1 or legend.get_window_extent(renderer).width < canvas.bbox.width:
            parts.append(legend)
            break
        legend.remove()
    heights = [part.get_window_extent(renderer).height / canvas.dpi + 0.05 for part in parts]
    if not look.size:
        canvas.set_figheight(canvas.get_figheight() + sum(heights))
    share = 0.03 / canvas.get_figheight()
    for part, height in zip(parts, heights, strict=True):
        part.set_bbox_to_anchor((0.5, share)) if hasattr(part, "set_bbox_to_anchor") else part.set_y(share)
        share += height / canvas.get_figheight()
    share = min(share, 0.7)
    canvas.set_layout_engine(ConstrainedLayoutEngine(rect=(0, share, 1, 1 - share)))
