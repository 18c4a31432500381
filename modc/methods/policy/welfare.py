"""The value of the planner's objective under a solution or along a path."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from modc.errors import Notice, SolveError, UnsupportedError
from modc.methods.context import Context
from modc.methods.point import Point
from modc.methods.scenarios.timeline import Past, Timeline, build_timeline
from modc.model.expansion import has_slope, to_second_order
from modc.model.functions import evaluate
from modc.model.model import Planner, Regime
from modc.results import Step, Table
from modc.results.perturbation_solution import Solution
from modc.runtime.arrays import Floats
from modc.runtime.policy import welfare
from modc.syntax.expression import Expr, Name, names_in
from modc.syntax.keywords import DISCOUNT

UNCONDITIONAL, CONDITIONAL, FROM_ZERO = "unconditional", "conditional", "conditional, multipliers at zero"


class Valued(NamedTuple):
    table: Table
    summary: str
    warnings: tuple[Notice, ...] = ()


def constants_of(step: Step) -> dict[str, float]:
    """The parameters and the steady state."""
    tables = (step.table(name).by_row() for name in ("parameters", "exogenous", "steady_state"))
    return {str(name): value for table in tables for name, value in table.items()}


def flows_along(step: Step, utility: Expr, known: Mapping[str, float]) -> Floats:
    paths, shocks = step.table("paths"), step.table("shocks")

    def value_of(name: Name) -> Floats | float:
        table = next((t for t in (paths, shocks) if name.name in t.columns and not name.steady), None)
        return table.column(name.name) if table else known[name.name]

    with np.errstate(all="ignore"):
        return np.broadcast_to(evaluate(utility, value_of), len(paths.rows))


def derivatives_at_rest(step: Step, utility: Expr, known: Mapping[str, float]) -> tuple[float, Floats, Floats]:
    """By the rows of the step's decision rule, and then by its shocks."""
    solution = step.solution
    assert isinstance(solution, Solution)
    if step.in_logs:
        raise UnsupportedError("welfare needs a solution in levels", hint="Use `var(log)` in place of `loglinear`.")
    helpers = map(str, range(len(solution.policy.steady) - len(solution.variables)))
    found = to_second_order(utility, [*solution.variables, *helpers, *solution.shocks], known)
    if not all(np.isfinite(part).all() for part in found):
        raise SolveError("this objective or a derivative of it is not finite at the steady state", utility.place)
    return found


def needs_second_order(step: Step, utility: Expr) -> bool:
    """A solution of first order gives welfare to second order only if the utility has no slope at rest."""
    solution, known = step.solution, constants_of(step)
    assert isinstance(solution, Solution)
    if solution.order > 1 or step.in_logs or any(n.shift or n.name not in known for n in names_in(utility)):
        return solution.order == 1
    _, gradient, hessian = to_second_order(utility, solution.variables, known)
    return any(has_slope(gradient, hessian, solution.policy.steady))


def planner_value(
    step: Step, point: Point, order: int, past: Past, first_shocks: Mapping[str, float], context: Context
) -> Valued:
    """`step` holds a path, or a solution for which `order` was asked. `first_shocks` are the levels in period 1."""
    planner = point.model.planner
    assert planner
    point.require_values(names_in(planner.objective))
    known = constants_of(step)
    if not 0 <= (discount := known[DISCOUNT]) < 1:
        rows = [UNCONDITIONAL, CONDITIONAL, *[FROM_ZERO] * isinstance(step.stored_solution, Solution)]
        message = f"with a `planner_discount` of {discount:g}, the sum of the objective over time has no value"
        return Valued(_table(dict.fromkeys(rows, np.nan)), "not finite", (Notice(message),))
    if isinstance(step.stored_solution, Solution):
        return _under_solution(step, point.at(known), planner, order, past, first_shocks, context)
    flows = flows_along(step, planner.objective, known)
    if not np.isfinite(flows).all():
        period = int(np.isfinite(flows).argmin()) + 1
        raise SolveError(f"the objective is not finite in period {period}", planner.objective.place)
    values = {UNCONDITIONAL: flows[-1] / (1 - discount), CONDITIONAL: welfare.along_path(flows, discount)}
    return Valued(_table(values), f"along the path of line {step.line}, whose last period lasts for ever")


def _table(values: Mapping[str, float]) -> Table:
    return Table.of_values("welfare", list(values), list(values.values()))


def _under_solution(
    step: Step,
    steady: Point,
    planner: Planner,
    order: int,
    past: Past,
    first_shocks: Mapping[str, float],
    context: Context,
) -> Valued:
    solution, known, warnings = step.solution, steady.known, list[Notice]()
    assert isinstance(solution, Solution)
    policy, discount, covariance = solution.policy, known[DISCOUNT], step.table("shock_covariance").values
    level, gradient, hessian = derivatives_at_rest(step, planner.objective, known)
    is_linear = order == 1 and planner.regime is not Regime.LINEAR_QUADRATIC
    if is_linear:
        warnings.append(
            Notice("at first order welfare takes no account of risk, and cannot rank policies; use order 2")
        )
    flow = welfare.utility(policy, level, gradient, hessian * (not is_linear))
    value = welfare.conditional(policy, flow, discount, covariance)
    values = {UNCONDITIONAL: (level if is_linear else welfare.mean(policy, flow, covariance)) / (1 - discount)}
    if np.isnan(values[UNCONDITIONAL]):
        warnings.append(Notice("a unit root leaves the objective without an unconditional mean"))
    model = (steady.systems.first_order if policy.order == 1 else steady.systems.higher_order).model
    shocks = [first_shocks[name] - known[name] for name in solution.shocks]
    timeline: Timeline = build_timeline(steady, 1, context, Past(history=past.history))
    for row, share in ((CONDITIONAL, 1.0), (FROM_ZERO, 0.0)):
        for name in planner.multipliers:
            timeline.between(name, timeline.first, 0)[:] = share * known[name]
        start = timeline.sample(model, model.endogenous, np.array([0]), known)[:, 0]
        values[row] = value.at(np.concatenate([(start - policy.steady)[policy.states], shocks]))
    origin = "the steady state" if past.history is None else "`histval`"
    return Valued(_table(values), f"to {'first' if is_linear else 'second'} order, from {origin}", tuple(warnings))
