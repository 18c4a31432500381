"""Figures as PNG, PDF or SVG files."""

import math
import textwrap
import warnings
from io import BytesIO

import matplotlib
import matplotlib.figure
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from modc.report.content import Figure, HeatMap, Line, Panel
from modc.report.heat import NO_VALUE, colour_scale, ticks

COLUMNS = 4
STYLE = {
    "text.parse_math": False,  # a dollar sign in a label is a dollar sign
    "text.usetex": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
}


def figure_bytes(figure: Figure, file_format: str) -> bytes:
    columns = min(COLUMNS, len(figure.panels))
    rows = math.ceil(len(figure.panels) / columns)
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        sheet = matplotlib.figure.Figure((max(3.1 * columns, 6), 2.3 * rows + 0.7), layout="constrained")
        for position, panel in enumerate(figure.panels):
            axes = sheet.add_subplot(rows, columns, position + 1)
            _draw(axes, panel, figure)
            if position >= len(figure.panels) - columns:
                axes.set_xlabel(figure.x_label)
        keys = [Line2D([], [], color=line.colour, linestyle=_dashes(line)) for line in figure.legend]
        shades = [Patch(color=shading.colour, alpha=0.35) for shading in figure.shadings]
        labels = [line.label for line in figure.legend] + [shading.label for shading in figure.shadings]
        if labels:
            sheet.legend([*keys, *shades], labels, loc="outside lower center", ncols=max(2, columns), frameon=False)
        content = BytesIO()
        sheet.savefig(content, format=file_format, dpi=min(130, 30_000 / sheet.get_figheight()))
    return content.getvalue()


def _dashes(line: Line) -> tuple[float, tuple[float, ...]]:
    return 0, line.pattern


def _draw_heat_map(axes: Axes, heat: HeatMap) -> None:
    low, high, colours = colour_scale(heat.values)
    scale = LinearSegmentedColormap.from_list("", colours / 255).with_extremes(bad=str(NO_VALUE / 255))
    image = axes.imshow(
        heat.values,
        scale,
        vmin=low,
        vmax=high,
        origin="lower",
        aspect="auto",
        extent=(0, 1, 0, 1),
        interpolation="nearest",
    )
    axes.figure.colorbar(image)
    for axis, positions in ((axes.xaxis, heat.x), (axes.yaxis, heat.y)):
        axis.set_ticks([share for share, _ in ticks(positions)], [text for _, text in ticks(positions)])
    axes.set_ylabel(heat.y_label)


def _draw(axes: Axes, panel: Panel, figure: Figure) -> None:
    axes.set_title(textwrap.fill(panel.title, 40), loc="left", fontsize=9.5)
    if panel.heat:
        _draw_heat_map(axes, panel.heat)
        return
    for level, shading in enumerate(figure.shadings):
        for first, last in shading.spans:
            axes.axvspan(first - 0.5, last + 0.5, color=shading.colour, alpha=0.11, linewidth=0)
            axes.axvspan(
                first - 0.5,
                last + 0.5,
                0.025 * level,
                0.025 * level + 0.02,
                color=shading.colour,
                alpha=0.7,
                linewidth=0,
            )
    if panel.baseline is not None:
        axes.axhline(panel.baseline, color="#777777", linewidth=0.7)
    for line in panel.lines:
        marker = "o" if len(line.x) == 1 else ""
        axes.plot(
            line.x,
            line.y,
            color=line.colour,
            linestyle=_dashes(line),
            linewidth=1.2 if line.pattern else 1.7,
            marker=marker,
        )
    axes.set_ylabel(panel.unit)
    axes.margins(x=0)
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=figure.x_label == "period"))
