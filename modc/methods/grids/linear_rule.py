"""The first-order rule, from which a global solution takes its first guess and its ranges."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from modc.errors import SolveError
from modc.methods.context import Context, Warnings
from modc.methods.perturbation.linearization import Expander, first_order
from modc.methods.perturbation.settings import RootSettings
from modc.methods.point import Point
from modc.runtime.arrays import Floats, Ints
from modc.runtime.perturbation.first_order import Verdict


class LinearRule(NamedTuple):
    rule: Floats  # by variable, and by state and then shock
    states: Ints

    def covariance(self, of_shocks: Floats) -> Floats:
        """Of all variables, over some hundred periods: a unit root leaves it finite."""
        by_states, by_shocks = np.hsplit(self.rule, [len(self.states)])
        news = by_shocks @ of_shocks @ by_shocks.T
        spread, power = news[np.ix_(self.states, self.states)], by_states[self.states]
        for _ in range(9):
            spread, power = spread + power @ spread @ power.T, power @ power
        return np.asarray(news + by_states @ spread @ by_states.T)


def linear_rule(point: Point, roots: RootSettings, context: Context, warnings: Warnings) -> LinearRule | None:
    system = point.systems.in_expectation
    try:
        linear = Expander(point, system, system.model.exogenous, context).linearization()
        result = first_order(linear, point.resting(system.model), roots)
    except SolveError:
        return None
    if result.verdict is Verdict.UNIQUE:
        return LinearRule(result.rule, np.asarray(linear.states, int))
    if not system.model.conditions:  # a constraint may bind at rest and seldom elsewhere
        warnings.add(
            "to first order the model has no unique stable solution, so it may have several global ones, or none"
        )
    return None
