"""The values of every variable at every date, from `initval`, `endval`, `histval` and `shocks`."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from modc.errors import NOWHERE, ModelFileError, Notice, Place, listing
from modc.methods.context import Context
from modc.methods.point import Point
from modc.model.functions import evaluate_all
from modc.model.model import Model
from modc.model.timing import EXPECTED
from modc.runtime.arrays import Floats, Ints
from modc.syntax.expression import Call, Name, nodes, show


@dataclass(frozen=True, eq=False, repr=False)
class DatedShock:
    name: str
    first: int
    last: int
    values: Floats  # one value, or one for each period
    place: Place | None = None
    operation: str = "values"  # or "add", "multiply", or "scale" for a factor on the steady state
    learnt_in: int = 1

    def applied_to(self, expected: Floats) -> Floats:
        if self.operation == "values":
            return self.values
        return expected + self.values if self.operation == "add" else expected * self.values


class Past(NamedTuple):
    """The values before period 1, where they differ from the terminal ones."""

    levels: Mapping[str, float] | None = None  # as they were before `endval`
    history: Mapping[tuple[str, int], float] | None = None  # from `histval`, by variable and period
    lags: Mapping[tuple[str, int], float] | None = None  # before period 0, where `ys0_` departs from `levels`

    def missing(self, model: Model) -> list[str]:
        """The past values that the model reads and `history` does not give."""
        needed = {(name.name, period): None for name in model.occurrences for period in range(name.shift + 1, 1)}
        return [f"{name}({period})" for name, period in needed if (name, period) not in (self.history or {})]

    def warnings(self, model: Model) -> list[Notice]:
        if self.history is None:
            return []
        calls = (node for node in nodes(*(e.residual for e in model.equations)) if isinstance(node, Call))
        missing = listing([*self.missing(model), *{show(c, 40): c for c in calls if c.function == "expectation"}])
        return [Notice(f"`histval` gives no value to {missing}; zero is used, as in Dynare")] if missing else []


class Timeline(NamedTuple):
    """A row for each of the user's variables. Its columns run from period `first`, at most 0, to past the horizon."""

    names: tuple[str, ...]
    first: int
    periods: int
    values: Floats
    from_history: bool = False  # then, as in Dynare, what was expected before period 1 is zero

    @staticmethod
    def constant(model: Model, values: Mapping[str, float], periods: int) -> Timeline:
        shifts = [0, *(name.shift for name in model.occurrences)]
        first, last = min(0, min(shifts) + 1), periods + max(1, *shifts)
        column = np.array(list(values.values()), float)[:, None]
        return Timeline(tuple(values), first, periods, np.repeat(column, last - first + 1, axis=1))

    @property
    def last(self) -> int:
        return self.first + int(self.values.shape[1]) - 1

    def between(self, name: str, first: int, last: int) -> Floats:
        """A view of one variable's values from period `first` to period `last`."""
        return self.values[self.names.index(name), max(0, first - self.first) : max(0, last - self.first + 1)]

    def copy(self) -> Timeline:
        return self._replace(values=self.values.copy())

    def with_path(self, levels: Floats) -> Timeline:
        """With the first variables at `levels` in periods 1 to T."""
        values = self.values.copy()
        values[: len(levels), 1 - self.first : 1 - self.first + self.periods] = levels
        return self._replace(values=values)

    def sample(self, model: Model, names: Sequence[str], dates: Ints, known: Mapping[str, float]) -> Floats:
        """The values of variables, helpers among them, at `dates`. `known` has the parameters and the steady state."""
        rows = {name: row for row, name in enumerate(self.names)}

        def value_of(name: Name) -> Floats | float:
            if name.steady or name.name not in rows:
                return known[name.name]
            # Before period 1 nobody foresees what follows.
            reached = np.where(dates > 0, dates + name.shift, np.minimum(dates + name.shift, 0))
            return np.take(self.values[rows[name.name], :], reached - self.first, mode="clip")

        sampled = np.empty((len(names), len(dates)))
        for row, values in enumerate(evaluate_all([model.helpers.get(n, Name(n, NOWHERE)) for n in names], value_of)):
            sampled[row] = values
            if self.from_history and names[row].startswith((EXPECTED, "AUX_EXPECT")):
                sampled[row, dates <= 0] = 0
        return sampled


def build_timeline(
    point: Point, periods: int, context: Context, past: Past = Past(), shocks: Sequence[DatedShock] = ()
) -> Timeline:
    """From `past` to the values of `point`."""
    timeline = Timeline.constant(point.model, point.values, periods)._replace(from_history=past.history is not None)
    if past.history is not None and past.levels is not None:
        hint = "With `histval`, `initval` gives the terminal values."
        raise ModelFileError("`histval` and `endval` cannot be used together", hint=hint)
    before = timeline.values[:, : 1 - timeline.first]
    if past.levels is not None:
        before[:] = np.array([past.levels[name] for name in timeline.names])[:, None]
        for (name, period), value in (past.lags or {}).items():
            timeline.between(name, period, period)[:] = value
    if past.history is not None:
        before[:] = 0.0
        for (name, period), value in past.history.items():
            timeline.between(name, period, period)[:] = value
    for name, row in zip(timeline.names, timeline.values, strict=True):
        if math.isnan(row.sum()):
            raise point.origins.fault_of(name, context.place)
    for shock in shocks:
        apply_shock(timeline, shock, context)
    return timeline


def timeline_from(
    data: Timeline, model: Model, periods: int, context: Context, past: Past, shocks: Sequence[DatedShock]
) -> Timeline:
    """The stretch of `data` that a path needs, with `histval` and the shocks on top."""
    timeline = Timeline.constant(model, dict.fromkeys(data.names, 0.0), periods)
    if data.last < (needed := periods + max(0, *(name.shift for name in model.occurrences))):
        counts = f"{needed - data.first + 1} observations, and `initval_file` gave {data.values.shape[1]}"
        raise ModelFileError(f"with its lags and leads a path of {periods} periods needs {counts}")
    timeline.values[:] = np.take(data.values, np.arange(timeline.first, timeline.last + 1) - data.first, 1, mode="clip")
    if past.history is not None:
        timeline.values[:, : 1 - timeline.first] = 0.0
        for (name, period), value in past.history.items():
            timeline.between(name, period, period)[:] = value
    if gaps := [name for name, row in zip(timeline.names, timeline.values, strict=True) if math.isnan(row.sum())]:
        raise ModelFileError(f"the data of `initval_file` have gaps in {listing(gaps)}")
    for shock in shocks:
        apply_shock(timeline, shock, context)
    return timeline


def apply_shock(timeline: Timeline, shock: DatedShock, context: Context) -> None:
    """Writes into a timeline that is still being built."""
    if shock.last > timeline.periods:
        cause = f"`{shock.name}` is shocked in period {shock.last}, after the last simulated period, {timeline.periods}"
        where = f" at {context.place}" if context.place else ""
        raise ModelFileError(cause, shock.place, f"Raise `periods`{where}, or use `endval` for a permanent change.")
    span = timeline.between(shock.name, shock.first, shock.last)
    span[:] = shock.applied_to(span)
