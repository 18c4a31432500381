"""Welfare as a statistic: the discounted sum of a period's utility, and its equivalent in consumption."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from modc.errors import ModelFileError
from modc.measures.samples import Constant, joint_moments
from modc.methods.policy.welfare import derivatives_at_rest, flows_along
from modc.model.functions import evaluate
from modc.results import Step
from modc.results.global_solution import GlobalSolution
from modc.results.perturbation_solution import Solution
from modc.runtime.policy import welfare
from modc.syntax.expression import Call, Expr, Name, Number, call, names_in, rewrite, show

WIDEST = 5.0  # the logarithm of the largest factor on consumption that is tried


def has_welfare(step: Step) -> bool:
    return step.stored_solution is not None or ("paths" in step.tables and step.is_experiment)


def welfare_of(step: Step, node: Call, utility: Expr, discount: float, constant: Constant) -> float:
    """Conditional welfare starts from the steady state, or with period 1 of a path."""
    if not 0 <= discount < 1:
        raise ModelFileError(f"`discount` must be from 0 to below 1, not {discount:g}", node.place)
    if dated := [name for name in names_in(utility) if name.shift]:
        cause = f"`{node.function}` takes no lead or lag: `{show(dated[0])}`"
        raise ModelFileError(cause, dated[0].place, "Define a variable for it in the model block, and use that.")
    solution, known = step.stored_solution, {name.name: constant(name) for name in names_in(utility)}
    is_mean = node.function == "unconditional_welfare"
    if isinstance(solution, Solution):
        policy, covariance = solution.policy, step.table("shock_covariance").values
        flow = welfare.utility(policy, *derivatives_at_rest(step, utility, known))
        if is_mean:
            return welfare.mean(policy, flow, covariance) / (1 - discount)
        return welfare.conditional(policy, flow, discount, covariance).at(np.zeros(len(flow.slope)))
    if is_mean and (solution or "moments" in step.tables):
        return float(joint_moments(step, node, [utility], 0, constant, False).means[0]) / (1 - discount)
    if solution:
        return _on_grid(solution, utility, discount, constant)
    if "moments" in step.tables:
        hint = "Use `unconditional_welfare`, which takes the simulation's mean."
        raise ModelFileError(f"one random simulation gives no `{node.function}`", node.place, hint)
    flows = flows_along(step, utility, known)
    return float(flows[-1]) / (1 - discount) if is_mean else welfare.along_path(flows, discount)


def _on_grid(solution: GlobalSolution, utility: Expr, discount: float, constant: Constant) -> float:
    columns, names = solution.columns(), [name.removesuffix("(-1)") for name in (*solution.shocks, *solution.states)]
    start = np.array([[constant(Name(name, utility.place))] for name in names])
    mass = solution.space.matrices(solution.space.clipped(start))[0].toarray()[0]
    with np.errstate(all="ignore"):
        flows = evaluate(utility, lambda n: columns[n.name] if n.name in columns and not n.steady else constant(n))
    return welfare.on_chain(np.broadcast_to(flows, len(mass)), mass, solution.motion.forward, discount)


def consumption_equivalent(own: float, other: Callable[[Expr], float], utility: Expr, consumption: Name) -> float:
    """By how many percent `consumption` must rise at all dates for `other` to give the welfare `own`."""
    from scipy.optimize import brentq

    if not any(name.name == consumption.name and not name.steady for name in names_in(utility)):
        raise ModelFileError(f"this utility does not depend on `{consumption.name}`", consumption.place)

    def gap(logarithm: float) -> float:
        factor = Number(math.exp(logarithm), consumption.place)

        def raised(node: Expr) -> Expr:
            is_it = isinstance(node, Name) and node.name == consumption.name and not node.steady
            return call("*", factor, node) if is_it else node

        return other(rewrite(utility, raised)) - own

    if (first := gap(0.0)) == 0 or math.isnan(first):
        return first
    for width in WIDEST / 4.0 ** np.arange(6, -1, -1):
        if gap(end := -math.copysign(width, first)) * first < 0:
            return 100 * math.expm1(brentq(gap, 0.0, end, xtol=1e-15))
    cause = f"no rise or fall of `{consumption.name}` makes up for this difference in welfare"
    raise ModelFileError(cause, consumption.place, "It must be consumption in levels, and utility must rise with it.")
