"""The axes of a MATLAB figure as shapes on the page."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from modc.report.axis import BOTTOM, LEFT, RIGHT, TOP, Axis
from modc.report.content import HeatMap, Line
from modc.results.script import Axes, Curve
from modc.runtime.arrays import Floats
from modc.support.text import number

MOST_POINTS = 4000
MOST_MARKS = 1000


def _scaled(values: Floats, logarithmic: bool) -> Floats:
    with np.errstate(all="ignore"):
        found = np.log10(values) if logarithmic else values
        return np.where(np.abs(found) < 1e300, found, np.nan)


def _range(values: Floats, limits: tuple[float | None, float | None], log: bool, margin: float) -> tuple[float, float]:
    known = values[~np.isnan(values)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
    room = margin * (high - low) if high - low > 1e-9 * max(abs(low), abs(high)) else abs(high) / 10 or 1.0
    given = _scaled(np.array(limits, float), log)
    first, last = np.where(np.isnan(given), [low - room, high + room], given).tolist()
    return (first, last) if last - first > 1e-12 * abs(last) + 1e-300 else (low - room, high + room)


class Sketch(NamedTuple):
    axes: Axes
    x: Axis
    y: Axis

    @staticmethod
    def of(axes: Axes) -> Sketch:
        xs = [c.x + side * c.width / 2 for c in axes.curves if c.kind != "level" for side in (-1, 1)]
        ys = [y for c in axes.curves if c.kind != "date" for y in (c.y, c.base) if y is not None and y.ndim == 1]
        log_x, log_y = "x" in axes.logarithmic, "y" in axes.logarithmic
        x = _range(_scaled(np.concatenate([[], *xs]), log_x), axes.x_limits, log_x, 0)
        y = _range(_scaled(np.concatenate([[], *ys]), log_y), axes.y_limits, log_y, 0.06)
        return Sketch(axes, Axis(*x, LEFT, RIGHT), Axis(*y, BOTTOM, TOP))

    @property
    def heat(self) -> HeatMap | None:
        maps = (HeatMap(c.x, c.y, c.base, "") for c in self.axes.curves if c.kind == "heat" and c.base is not None)
        return next(maps, None)

    def ticks(self, side: str) -> list[tuple[float, str]]:
        axis, given = (self.x, self.axes.x_ticks) if side == "x" else (self.y, ())
        if side in self.axes.logarithmic:
            return [(at, number(10 ** float(text), 2)) for at, text in axis.ticks(float(axis.high - axis.low > 1))]
        inside = [(float(axis(value)), text) for value, text in given if axis.low <= value <= axis.high]
        room = 45 // max(1, *(len(text) + 1 for _, text in inside)) if inside else 1
        return inside[:: -(-len(inside) // max(room, 2))] if inside else axis.ticks()

    def line(self, curve: Curve) -> Line:
        return Line(curve.label, curve.x, curve.y, curve.colour, max(0, curve.dashes))

    def at(self, x: Floats, y: Floats) -> Floats:
        """Positions, NaN where there is no value. Those far outside the frame are drawn nearer."""
        log = self.axes.logarithmic
        points = np.column_stack([self.x(_scaled(x, "x" in log)), self.y(_scaled(y, "y" in log))])
        return np.asarray(np.clip(points, -1e5, 1e5))

    def stretches(self, curve: Curve) -> list[str]:
        points = self.at(curve.x, curve.y)
        if curve.kind in ("level", "date"):
            (x, y), ends = points[0].tolist(), ((LEFT, RIGHT), (TOP, BOTTOM))
            points = np.array([[end, y] for end in ends[0]] if curve.kind == "level" else [[x, e] for e in ends[1]])
        known = np.flatnonzero(~np.isnan(points).any(axis=1))
        parts = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
        return [" ".join(f"{x},{y}" for x, y in points[part[:: 1 + len(points) // MOST_POINTS]]) for part in parts]

    def marks(self, curve: Curve) -> list[list[float]]:
        points = self.at(curve.x, curve.y)[:: 1 + len(curve.x) // MOST_MARKS]
        return [point for point in points.tolist() if not np.isnan(point).any()]

    def bars(self, curve: Curve) -> list[list[float]]:
        """Each one's left, top, width and height."""
        base = np.zeros(len(curve.x)) if curve.base is None else curve.base
        one, other = self.at(curve.x - curve.width / 2, base), self.at(curve.x + curve.width / 2, curve.y)
        boxes = np.hstack([np.minimum(one, other), np.abs(other - one)]).round(1)
        return [box for box in boxes[:MOST_POINTS].tolist() if not np.isnan(box).any()]
