"""An experiment apart from its solver: what is believed when, and what a solver makes of it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from modc.errors import ModelFileError, Notice
from modc.limits import require_memory
from modc.methods.context import Context
from modc.methods.point import Point
from modc.methods.scenarios.settings import UniquenessSettings
from modc.methods.scenarios.timeline import DatedShock, Past, Timeline, build_timeline
from modc.model.model import Model
from modc.results import Table
from modc.runtime.arrays import Floats

LOOK_AHEAD = 200
NOISE = 1e-13


class Belief(NamedTuple):
    """What is expected from `period` on, until the next belief."""

    period: int
    timeline: Timeline
    terminal: Mapping[str, float]


class Scenario(NamedTuple):
    periods: int
    beliefs: tuple[Belief, ...]
    reference: Mapping[str, float]  # what responses are measured from
    surprises: Floats | None = None  # unforeseen shocks, by exogenous variable and period, on top of the first belief
    look_ahead: int = LOOK_AHEAD
    moving_horizon: bool = False  # solve anew in every period, not just after news
    is_random: bool = False
    initial_sources: Mapping[str, str] | None = None  # where the initial values come from, if not from `point`
    earlier_steady_state: Mapping[str, float] | None = None  # see `Starts`
    uniqueness: UniquenessSettings | None = (
        None  # None asks neither whether there are other paths, nor why there is none
    )

    def episodes(self) -> Iterator[tuple[Belief, int]]:
        """Each belief with the number of periods for which it holds."""
        ends = [*(belief.period for belief in self.beliefs[1:]), self.periods + 1]
        return ((belief, end - belief.period) for belief, end in zip(self.beliefs, ends, strict=True))

    def shock_sizes(self, model: Model) -> Floats:
        """How far each exogenous variable strays from its terminal value."""
        terminal = np.array([self.beliefs[-1].terminal[name] for name in model.exogenous], float)
        return np.asarray(np.abs(self.realised_shocks(model) - terminal[:, None]).max(axis=1, initial=0))

    def realised_shocks(self, model: Model) -> Floats:
        parts = [
            b.timeline.sample(model, model.exogenous, b.period + np.arange(count), {}) for b, count in self.episodes()
        ]
        return np.hstack(parts) if self.surprises is None else np.add(np.hstack(parts), self.surprises)


class Alternative(NamedTuple):
    """Another path than the chosen one."""

    levels: Floats
    binding: Table | None
    linearised: bool = False  # it is one of the linearised model, and was not polished


class Solved(NamedTuple):
    levels: Floats  # the user's variables, by period
    summary: str
    binding: Table | None = None
    notes: Mapping[str, str] = MappingProxyType({})  # for each constraint, when it binds
    extra: Mapping[str, Table] = MappingProxyType({})
    warnings: tuple[Notice, ...] = ()
    closest: Mapping[str, str] = MappingProxyType({})  # for each constraint that never binds, how near it came
    parameters: Mapping[str, float] = MappingProxyType({})  # if the solver's own steady states have set some
    restart: Floats | None = None  # what the same solver can start from at similar parameters
    units: Floats | None = None  # of the variables, the user's first
    terminal: Floats | None = None  # the steady state that it ends at, if a unit root leads to another
    alternatives: tuple[Alternative, ...] = ()

    @property
    def noise(self) -> Floats:
        """For each variable, the size of a move that may be rounding error."""
        return np.zeros(len(self.levels)) if self.units is None else NOISE * self.units[: len(self.levels)]


def foreseen_scenario(point: Point, timeline: Timeline, reference: Mapping[str, float]) -> Scenario:
    """All is known from period 1, and ends at `point`."""
    return Scenario(timeline.periods, (Belief(1, timeline, point.values),), reference)


def surprise_scenario(steady: Point, surprises: Floats, context: Context, past: Past = Past()) -> Scenario:
    """Unforeseen shocks, as distances from the steady state."""
    periods, timeline = surprises.shape[1], build_timeline(steady, 1, context, past)
    is_random = periods >= 50 and 2 * surprises.any(axis=0).sum() > periods
    return Scenario(periods, (Belief(1, timeline, steady.values),), steady.values, surprises, is_random=bool(is_random))


def blank_surprises(point: Point, periods: int) -> Floats:
    require_memory(8 * periods * len(point.values), f"a simulation of {periods:,} periods")
    return np.zeros((len(point.model.exogenous), periods))


def dated_surprises(point: Point, shocks: Sequence[DatedShock], periods: int) -> Floats:
    """By exogenous variable and period, for at least so many periods."""
    matrix = blank_surprises(point, max([periods, *(shock.last for shock in shocks)]))
    for shock in shocks:
        if shock.first < 1:
            raise ModelFileError("a surprise comes in period 1 at the earliest", shock.place)
        matrix[point.model.exogenous.index(shock.name), shock.first - 1 : shock.last] = shock.values
    return matrix
