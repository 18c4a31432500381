"""The HTML report: one file with no scripts and nothing to fetch.

Its panels are SVG from a template. matplotlib needs about 50 ms for each, which for a large model is far longer
than the solution takes, so it draws only the figures that are saved on request.
"""

import html
from dataclasses import dataclass

import numpy as np

from modc.report.axis import BOTTOM, HEIGHT, LEFT, RIGHT, TOP, WIDTH, Axis
from modc.report.content import Figure, Formula, Line, Panel, Section
from modc.report.contents import Contents
from modc.report.heat import picture_of
from modc.report.sections import as_result, sections
from modc.results import Run, Step
from modc.results.script import Axes
from modc.results.studies import Result
from modc.runtime.arrays import Floats
from modc.support.rendering import render
from modc.support.text import readable
from modc.version import __version__

MOST_POINTS = 2000


@dataclass(frozen=True, eq=False, repr=False)
class Drawing:
    x: Axis
    y: Axis

    @staticmethod
    def of(panel: Panel) -> "Drawing":
        if panel.strips:
            return Drawing(Axis(1, max(2, panel.periods), LEFT, RIGHT), Axis(0, 1, BOTTOM, TOP))
        xs = np.concatenate([line.x for line in panel.lines])
        ys = np.concatenate([*(line.y for line in panel.lines), [] if panel.baseline is None else [panel.baseline]])
        ys = ys[np.abs(ys) < 1e300]
        low, high = (float(ys.min()), float(ys.max())) if len(ys) else (0.0, 0.0)
        margin = 0.06 * (high - low) if high - low > 1e-9 * max(abs(low), abs(high)) else abs(high) / 10 or 1e-2
        left, right = float(xs.min()), float(xs.max())
        x = Axis(left, right, LEFT, RIGHT) if right > left else Axis(left - 1, right + 1, LEFT, RIGHT)
        return Drawing(x, Axis(low - margin, high + margin, BOTTOM, TOP))

    def pieces(self, line: Line) -> list[str]:
        """The points of each stretch of the line. It breaks where it has no value."""
        known = np.flatnonzero(np.abs(line.y) < 1e300)
        return [self.points(line, stretch) for stretch in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)]

    def points(self, line: Line, stretch: Floats) -> str:
        kept = stretch[:: 1 + len(line.y) // MOST_POINTS]
        kept = np.repeat(kept, 2) if len(kept) == 1 else kept  # a dot
        return " ".join(
            f"{x},{y}" for x, y in zip(self.x(line.x[kept]).tolist(), self.y(line.y[kept]).tolist(), strict=True)
        )

    def band(self, span: tuple[int, int]) -> tuple[float, float]:
        """The left edge and the width of the periods in `span`."""
        left, right = np.clip(self.x(np.array([span[0] - 0.5, span[1] + 0.5])), LEFT, RIGHT).tolist()
        return left, round(right - left, 1)


def _sketch_of(axes: Axes) -> object:
    from modc.report.sketches import Sketch

    return Sketch.of(axes)


def _typeset(cell: str) -> list[str]:
    if not isinstance(cell, Formula) or not cell.latex:
        return []
    from modc.report.mathml import pieces

    return pieces(cell.latex)


def html_page(result: Result, content: list[Section], is_framed: bool = False) -> str:
    runs = [result] if isinstance(result, Run) else result.runs.values()
    return render(
        "report.html.j2",
        title=result.file,
        stopped_by=result.stopped_by if isinstance(result, Run) else "",
        warnings=list({(w.message, w.place and w.place[:2]): w for w in result.warnings}.values()),
        sections=content,
        contents=Contents(content, {name: variable for run in runs for name, variable in run.variables.items()}),
        is_framed=is_framed,
        version=__version__,
        is_figure=lambda item: isinstance(item, Figure),
        typeset=_typeset,
        sketch_of=_sketch_of,
        drawing_of=Drawing.of,
        picture_of=picture_of,
        frame={"width": WIDTH, "height": HEIGHT, "left": LEFT, "right": RIGHT, "top": TOP, "bottom": BOTTOM},
    )


def notebook_html(shown: Result | Step) -> str:
    """The report in a frame of its own, so that its style leaves the notebook alone."""
    result = as_result(shown)
    page = html.escape(readable(html_page(result, sections(result), is_framed=True)))
    return f'<iframe srcdoc="{page}" sandbox="" style="width: 100%; height: 42rem; border: 1px solid #ccc"></iframe>'
