"""How well a point meets the static equations."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from modc.methods.point import Point
from modc.methods.steady.settings import TOLERANCE
from modc.model.functions import evaluate_all
from modc.model.piecewise import ON_BOUND, Resting
from modc.model.terms import term_sizes
from modc.runtime.arrays import Floats
from modc.syntax.expression import Expr

if TYPE_CHECKING:
    from modc.runtime.steady.static import Static

PLAINLY_MET = 1e-10  # of an equation's terms


class Balance(NamedTuple):
    residuals: Floats  # of a complementarity, the distance from the bound where that is what fails
    errors: Floats  # the same as shares of each equation's terms

    def fails(self, tolerance: float) -> list[int]:
        from modc.runtime.acceptance import roughly_met

        return np.flatnonzero(~roughly_met(self.residuals, self.errors, tolerance)).tolist()


def static_form(point: Point, jit: bool = False) -> Static:
    from modc.runtime.steady.static import Static

    system, model = point.systems.static, point.model
    point.require_values(system.names_used)
    values = point.vector(model.endogenous)
    return Static(system.equations(point.parameters, values, jit), point.vector(model.exogenous), values)


def static_residuals(point: Point, jit: bool = False) -> Floats:
    """Without regard to complementarity."""
    system, model = point.systems.static, point.model
    point.require_values(system.names_used)
    values = point.vector(model.endogenous)
    return system.kernel(0, point.parameters, values, jit).at_rest(values, point.vector(model.exogenous))


def balance(point: Point, jit: bool = False, with_bounds: bool = True) -> Balance:
    residuals = static_residuals(point, jit)
    if _plainly_met(point, residuals) and (not with_bounds or _within_bounds(point)):
        return Balance(residuals, np.zeros(len(residuals)))
    from modc.runtime import newton
    from modc.runtime.complementarity import Bounds

    static = static_form(point, jit)
    problem = static.problem() if with_bounds else static.problem()._replace(bounds=Bounds.none())
    judged = newton.judge(problem, static.values[:, None])
    return Balance(judged.violations[:, 0], judged.errors[:, 0])


def _plainly_met(point: Point, residuals: Floats) -> bool:
    """This settles most closed forms without compiling the terms or the derivatives."""
    known, system, rows = point.known, point.systems.static, np.flatnonzero(residuals).tolist()
    names, least = system.left_names, (np.abs(residuals) / PLAINLY_MET).tolist()
    rows = [row for row in rows if not least[row] <= abs(known.get(names[row], 0.0)) < math.inf]
    with np.errstate(all="ignore"):
        return all(least[row] <= system.size_formula(row)(known) < math.inf for row in rows)


def _within_bounds(point: Point) -> bool:
    values = point.vector(point.model.endogenous)[:, None]
    return np.array_equal(point.systems.static.bounds(point.parameters).project(values), values)


def balance_of(point: Point, residuals: list[Expr]) -> Balance:
    """Of other equations than the static ones, at rest."""
    known = point.known
    found = np.array(evaluate_all([*residuals, *term_sizes(residuals)], lambda name: known[name.name]), float)
    values, terms = found.reshape(2, -1)
    with np.errstate(all="ignore"):
        return Balance(values, values / np.where(values == 0, 1.0, terms))


def resting_conditions(steady: Point) -> dict[int, Resting]:
    """By the row of each complementarity."""
    if not steady.model.conditions:
        return {}
    static, fails = static_form(steady), balance(steady, with_bounds=False).fails(TOLERANCE)
    problem, values = static.problem(), static.values[:, None]
    with np.errstate(all="ignore"):
        units = problem.scales_at(values, problem.jacobian(values), static.terms(values)).variables
    gaps = np.abs(problem.bounds.distances(values)).min(axis=0) / units[problem.bounds.variables]
    near = dict(zip(problem.bounds.equations.tolist(), (gaps[:, 0] <= ON_BOUND).tolist(), strict=True))
    return {row: Resting(near.get(row, False), row not in fails) for row, _ in steady.model.conditions}
