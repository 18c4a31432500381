"""The decision rule of a model, up to third order."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from modc.errors import ModelFileError, Notice, SolveError, UnsupportedError, listing
from modc.limits import require_memory
from modc.methods.context import Context, Warnings
from modc.methods.perturbation.diagnosis import no_unique_solution
from modc.methods.perturbation.linearization import Expander, first_order
from modc.methods.perturbation.settings import PerturbationSettings, RootSettings
from modc.methods.point import Point
from modc.methods.stochastic.problem import StochasticProblem, of_stochastic
from modc.model.model import Model
from modc.runtime.arrays import Bools, Floats, largest
from modc.syntax.expression import Name

if TYPE_CHECKING:
    from modc.runtime.perturbation.higher_order import Expansion
    from modc.runtime.perturbation.policy import Policy

HIGHEST_ORDER = 3
NOISE = 1e-12  # of the largest response


class Perturbation(NamedTuple):
    """A solved model, with what its results are computed from."""

    model: Model
    order: int
    expansion: Expansion
    policy: Policy
    covariance: Floats
    factor: Floats  # the shocks, orthogonalised in the order of their declaration
    names: tuple[str, ...]  # the variables that results are given for
    rows: list[int]
    logged: Bools
    warnings: tuple[Notice, ...]
    roots: Any  # of the linearised model, by rising modulus
    units: Floats | None = None  # of all variables, if they are far apart

    @property
    def noise(self) -> Floats:
        """For the chosen variables, the size of a response that may be rounding error."""
        units = np.ones(len(self.logged)) if self.units is None else self.units
        impact = self.expansion.g_v[:, len(self.expansion.states) :] @ self.factor
        return np.asarray(NOISE * largest(impact / units[:, None]) * units[self.rows])


def _order_of(steady: Point, settings: PerturbationSettings, warnings: Warnings) -> int:
    order, system = settings.order, steady.systems.first_order
    if steady.model.linear or settings.linear:
        if (curved := system.first_nonlinear_equation) is not None:
            warnings.add(f"the model is declared `linear`, but {curved.title} is not; it is linearised", curved.place)
        return 1
    if order > 1 and system.first_nonlinear_equation is None:
        return 1
    if order > HIGHEST_ORDER:
        raise UnsupportedError(f"modc has perturbation up to order {HIGHEST_ORDER}, not order {order}")
    if order > 1 and settings.loglinear:
        hint = "At higher orders, declare the variables with `var(log)`."
        raise ModelFileError("`loglinear` needs `order=1`", hint=hint)
    return order


def solve_perturbation(problem: StochasticProblem, settings: PerturbationSettings, context: Context) -> Perturbation:
    from modc.runtime.perturbation.policy import Policy

    point = problem.steady
    with Warnings() as warnings:
        planner = point.model.planner if point.model.awaits_rule else None
        order = 1 if planner else _order_of(point, settings, warnings)
        system = point.systems.first_order if order == 1 else point.systems.higher_order
        model, expander = system.model, Expander(point, system, point.model.stochastic, context)
        covariance, factor = (of_stochastic(point.model, matrix) for matrix in (problem.covariance, problem.factor()))
        warnings.extend(expander.kink_warnings(point.model))
        for switch in point.model.switches:
            message = f"`{context.command}` keeps the constraint '{switch.name}' relaxed; `solver=occbin` imposes it"
            warnings.add(message, switch.place)
        steady, units = expander.steady, None
        if planner:
            from modc.methods.perturbation.discretion import discretionary_rule

            expansion, roots = discretionary_rule(expander, planner, settings)
        else:
            expansion, units, roots = _expansion(expander, covariance, order, settings.roots)
        logged = _logged(point, model, steady) if settings.loglinear else np.zeros(len(steady), bool)
    if logged.any():
        scale = np.where(logged, steady, 1.0)
        expansion, steady = expansion.in_units(scale), np.where(logged, np.log(scale), steady)
        units = None if units is None else units / scale
    names = problem.variables or point.model.written
    policy = Policy.of(expansion, steady, settings.pruning and order > 1)
    rows = [model.endogenous.index(name) for name in names]
    return Perturbation(
        model, order, expansion, policy, covariance, factor, names, rows, logged, warnings.found, roots, units
    )


def _expansion(
    expander: Expander, covariance: Floats, order: int, roots: RootSettings
) -> tuple[Expansion, Floats | None, Any]:
    """With the variables' units, if they are far apart, and the roots."""
    from modc.runtime.perturbation.first_order import Verdict
    from modc.runtime.perturbation.higher_order import Expansion, SparseDerivatives, expand

    linear, size = expander.linearization(), len(expander.steady)
    result = first_order(linear, expander.steady, roots)
    if result.verdict is not Verdict.UNIQUE:
        raise no_unique_solution(expander.system.model, linear, result, expander)
    first, scales = Expansion(linear.states, result.rule), result.scales
    units = None if scales is None else scales.variables[:, 0]
    if order == 1:
        return first, units, result.roots
    require_memory(6 * size * result.rule.shape[1] ** order, f"a solution of order {order}")
    higher = [expander.derivatives(k) for k in range(2, order + 1)]
    if scales is not None and units is not None:
        inputs = np.concatenate([units, units, units, np.ones(len(covariance))])
        higher = [
            (at, values * inputs[at[:, 1:]].prod(axis=1) / scales.equations[at[:, 0], 0]) for at, values in higher
        ]
        linear, first = linear.in_units(scales), first.in_units(units)
    second, *third = (SparseDerivatives(index, values, size) for index, values in higher)
    with np.errstate(all="ignore"):
        expansion = expand(linear, first.g_v, covariance, second, third[0] if third else None)
    if not all(np.isfinite(part).all() for part in expansion if part is not None):
        raise SolveError(
            f"the terms of order {order} are not determined: the model has roots on or beyond the unit circle"
        )
    return expansion if units is None else expansion.in_units(1 / units), units, result.roots


def _logged(point: Point, model: Model, steady: Floats) -> Bools:
    """Which variables `loglinear` takes in logarithms: the user's, and their longer lags."""
    if bad := [name for name in point.model.endogenous if not point.values[name] > 0]:
        values = listing(f"{name} = {point.values[name]:g}" for name in bad)
        raise SolveError(f"`loglinear` needs a positive steady state, and it has {values}", model.symbols[bad[0]].place)
    copies = [isinstance(value, Name) and value.name in point.model.endogenous for value in model.helpers.values()]
    return np.array([True] * (len(steady) - len(copies)) + copies)
