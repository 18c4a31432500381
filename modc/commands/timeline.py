"""The values of every variable at every date, from `initval`, `endval`, `histval` and `shocks`."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modc.commands.session import DatedShock, Session
from modc.commands.values import missing_history
from modc.errors import NOWHERE, ModelFileError, Place, listing
from modc.model.functions import evaluate_all
from modc.model.model import Model
from modc.runtime.arrays import Floats, Ints
from modc.syntax.expression import Name


class Timeline(NamedTuple):
    """A row for each of the user's variables. Its columns run from period `first`, at most 0, to past the horizon."""

    names: tuple[str, ...]
    first: int
    periods: int
    values: Floats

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
        return sampled


def build_timeline(
    session: Session, periods: int, place: Place, with_shocks: bool = True, with_past: bool = True
) -> Timeline:
    timeline = Timeline.constant(session.model, session.values, periods)
    if session.history is not None and session.before_endval is not None:
        raise ModelFileError(
            "`histval` and `endval` cannot be used together",
            place,
            "With `histval`, `initval` gives the terminal values.",
        )
    past = timeline.values[:, : 1 - timeline.first]
    if with_past and session.before_endval is not None:
        past[:] = np.array([session.before_endval[name] for name in timeline.names])[:, None]
    if with_past and session.history is not None:
        past[:] = 0.0
        for (name, period), value in session.history.items():
            timeline.between(name, period, period)[:] = value
        if missing := missing_history(session):
            session.warn(f"`histval` gives no value to {listing(missing)}; zero is used, as in Dynare", place)
    for name, row in zip(timeline.names, timeline.values, strict=True):
        if math.isnan(row.sum()):
            raise session.fault_of(name, place)
    for shock in session.shocks if with_shocks else ():
        apply_shock(timeline, shock, place)
    return timeline


def apply_shock(timeline: Timeline, shock: DatedShock, setup: Place) -> None:
    if shock.last > timeline.periods:
        cause = f"`{shock.name}` is shocked in period {shock.last}, after the last simulated period, {timeline.periods}"
        raise ModelFileError(cause, shock.place, f"Raise `periods` at {setup}, or use `endval` for a permanent change.")
    span = timeline.between(shock.name, shock.first, shock.last)
    span[:] = shock.applied_to(span)
