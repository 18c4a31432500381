"""An experiment apart from its solver: what is believed when, and what a solver makes of it."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from modc.commands.session import Session
from modc.commands.timeline import Timeline
from modc.model.model import Model
from modc.results import Table
from modc.runtime.arrays import Floats

LOOK_AHEAD = 200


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

    def episodes(self) -> Iterator[tuple[Belief, int]]:
        """Each belief with the number of periods for which it holds."""
        ends = [*(belief.period for belief in self.beliefs[1:]), self.periods + 1]
        return ((belief, end - belief.period) for belief, end in zip(self.beliefs, ends, strict=True))

    def realised_shocks(self, model: Model) -> Floats:
        parts = [
            b.timeline.sample(model, model.exogenous, b.period + np.arange(count), {}) for b, count in self.episodes()
        ]
        return np.hstack(parts) if self.surprises is None else np.add(np.hstack(parts), self.surprises)


class Solved(NamedTuple):
    levels: Floats  # the user's variables, by period
    summary: str
    binding: Table | None = None
    notes: Mapping[str, str] = MappingProxyType({})  # for each constraint, when it binds
    extra: Mapping[str, Table] = MappingProxyType({})


@contextlib.contextmanager
def holding(session: Session, values: Mapping[str, float]) -> Iterator[None]:
    """Let the session's variables have other values for a while."""
    before, session.values = session.values, dict(values)
    try:
        yield
    finally:
        session.values = before
