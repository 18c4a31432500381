"""Mixed complementarity problems as systems of equations.

A pair ties an equation F to a variable x with bounds l < u. It holds when F >= 0 at x = l, F = 0 between the
bounds, or F <= 0 at x = u. Each function here returns, for the pairs, a residual that is zero just then, with its
derivatives by F and by x.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints

# Kanzow and Petra (2004) share the least-squares problem between two residuals by such a weight.
GAP_WEIGHT = 0.1
ON_BOUND = 1e-13  # of a variable's unit


@dataclass(frozen=True, eq=False, repr=False)
class Bounds:
    equations: Ints
    variables: Ints
    lower: Floats  # -inf where there is none
    upper: Floats

    def __len__(self) -> int:
        return len(self.equations)

    @staticmethod
    def none() -> Bounds:
        return Bounds(np.empty(0, int), np.empty(0, int), np.empty(0), np.empty(0))

    def distances(self, values: Floats) -> tuple[Floats, Floats]:
        """How far each bounded variable is above its lower bound and below its upper one, by period."""
        bounded = values[self.variables]
        return bounded - self.lower[:, None], self.upper[:, None] - bounded

    def in_units(self, units: Floats) -> Bounds:
        """`units` is a column with one for each variable."""
        own = units[self.variables, 0]
        return Bounds(self.equations, self.variables, self.lower / own, self.upper / own)

    def snapped(self, values: Floats, units: Floats) -> Floats:
        """With what is on a bound but for rounding put exactly on it."""
        if not self:
            return values
        (above, below), near, exact = self.distances(values), ON_BOUND * units[self.variables], values.copy()
        inside = np.where(np.abs(below) <= near, self.upper[:, None], values[self.variables])
        exact[self.variables] = np.where(np.abs(above) <= near, self.lower[:, None], inside)
        return exact

    def project(self, values: Floats) -> Floats:
        inside = values.copy()
        if self:
            inside[self.variables] = values[self.variables].clip(self.lower[:, None], self.upper[:, None])
        return inside


class Reformulation(NamedTuple):
    residuals: Floats
    by_equation: Floats
    by_variable: Floats


def median(bounds: Bounds, values: Floats, residuals: Floats) -> Reformulation:
    """The middle one of x - l, F and x - u. On a kink the bound counts as active, which keeps a multiplier at zero."""
    return middle(*bounds.distances(values), residuals[bounds.equations])


def middle(above: Floats, below: Floats, own: Floats) -> Reformulation:
    at_lower, at_upper = above <= own, -below >= own
    at_bound = (at_lower | at_upper).astype(float)
    chosen = np.where(at_lower, above, np.where(at_upper, -below, own))
    return Reformulation(np.where(np.isfinite(own), chosen, np.nan), 1 - at_bound, at_bound)


def violations(bounds: Bounds, values: Floats, residuals: Floats) -> Floats:
    """The residuals of all equations, with each pair's replaced by how far it is from holding."""
    if not bounds:
        return residuals
    result = residuals.copy()
    result[bounds.equations] = median(bounds, values, residuals).residuals
    return result


def _smooth_minimum(distance: Floats, other: Floats) -> tuple[Floats, Floats, Floats]:
    """Fischer and Burmeister's a + b - |(a, b)| with its two derivatives. It tends to b as a grows without bound."""
    unbounded = np.isposinf(distance)
    a = np.where(unbounded, 0.0, distance)
    norm = np.hypot(a, other)
    safe = np.where(norm > 0, norm, 1.0)
    # The quotient avoids cancellation where one argument dwarfs the other.
    value = np.where(a + other > 0, 2 * a * other / (np.abs(a + other) + safe), a + other - norm)
    by_a, by_other = (np.where(norm > 0, 1 - side / safe, 1 - np.sqrt(0.5)) for side in (a, other))
    return np.where(unbounded, other, value), np.where(unbounded, 0.0, by_a), np.where(unbounded, 1.0, by_other)


def fischer_burmeister(bounds: Bounds, values: Floats, residuals: Floats) -> Reformulation:
    """A residual whose square is smooth: the median as min(x - l, -min(u - x, -F)), with each minimum smoothed."""
    above, below = bounds.distances(values)
    inner, by_below, by_negated = _smooth_minimum(below, -residuals[bounds.equations])
    value, by_above, by_inner = _smooth_minimum(above, -inner)
    return Reformulation(value, by_inner * by_negated, by_above + by_inner * by_below)


def gap(bounds: Bounds, values: Floats, residuals: Floats) -> Reformulation:
    """The weighted product of slack and residual. It pulls hard where both are positive and the last one is flat."""
    own = residuals[bounds.equations]
    above, below = (np.where(np.isfinite(side), np.maximum(side, 0), 0.0) for side in bounds.distances(values))
    plus, minus = np.maximum(own, 0), np.maximum(-own, 0)
    by_equation = above * (own > 0) - below * (own < 0)
    by_variable = plus * (above > 0) - minus * (below > 0)
    return Reformulation(*(GAP_WEIGHT * part for part in (above * plus + below * minus, by_equation, by_variable)))
