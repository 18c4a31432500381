"""Means and covariances of expressions: from a distribution, a simulation, or a first-order solution."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from modc.errors import ModelFileError
from modc.measures.stationary import SpansDates, across_dates, stationary_moments
from modc.model.functions import evaluate, evaluate_all
from modc.results import Step
from modc.results.global_solution import GlobalSolution
from modc.results.perturbation_solution import Solution
from modc.results.sparse_solution import SparseSolution
from modc.runtime.arrays import Floats
from modc.syntax.expression import Call, Expr, Name, names_in

Constant = Callable[[Name], float]


class Joint(NamedTuple):
    means: Floats
    covariance: Floats


def has_sample(step: Step) -> bool:
    return step.stored_solution is not None or "moments" in step.tables


def joint_moments(
    step: Step, call: Call, series: Sequence[Expr], smoothing: float, constant: Constant, simulated: bool
) -> Joint:
    """`smoothing` is that of an HP filter, or 0. A global solution's simulation is used only on request."""
    if simulated and "paths" not in step.tables:
        raise ModelFileError(f"`{step.command}` has no simulation; give it some `periods`", call.place)
    if isinstance(step.stored_solution, SparseSolution) and not simulated:
        hint = "Give `global_solver` some `periods`, and add `sample='simulation'`."
        raise ModelFileError("on a sparse grid, a statistic needs a simulation", call.place, hint)
    with np.errstate(all="ignore"):
        if isinstance(step.stored_solution, GlobalSolution) and not simulated:
            try:
                return Joint(*stationary_moments(step.stored_solution, series, smoothing, constant))
            except SpansDates:
                hint = "Make it a variable, or give `global_solver` some `periods` and add `sample='simulation'`."
                raise ModelFileError("this expression mixes dates other than by a sum", call.place, hint) from None
        if "paths" in step.tables:
            return _simulated(step, series, smoothing, constant)
        return _theoretical(step, call, series, smoothing, constant)


def regression(means: Floats, covariance: Floats) -> dict[str, float]:
    """Least squares of the first series on the others and a constant. The slope is that of the second.

    A regressor that never moves drops out.
    """
    deviations = np.sqrt(np.abs(np.diag(covariance)))
    moving = 1 + np.flatnonzero(
        ~(deviations[1:] <= 1e-12 * np.where(means[1:] != 0, np.abs(means[1:]), 1e-3 * deviations.max()))
    )
    scale, slopes = deviations[moving], np.full(len(means), np.nan)
    correlations = covariance[np.ix_(moving, moving)] / np.outer(scale, scale)
    if len(moving) and np.isfinite(correlations).all() and np.linalg.cond(correlations) < 1e12:
        slopes[moving] = np.linalg.solve(correlations, covariance[moving, 0] / scale) / scale
    with np.errstate(all="ignore"):
        explained = slopes[moving] @ covariance[moving, 0] / covariance[0, 0]
    return {
        "slope": float(slopes[1]),
        "intercept": float(means[0] - slopes[moving] @ means[moving]),
        "r_squared": float(explained),
    }


def _simulated(step: Step, series: Sequence[Expr], smoothing: float, constant: Constant) -> Joint:
    from modc.runtime.statistics.filters import hodrick_prescott

    columns = {
        name: table.column(name) for table in (step.table("shocks"), step.table("paths")) for name in table.columns
    }
    shifts, periods = [0, *(name.shift for name in names_in(*series))], len(step.table("paths").rows)
    dates = np.arange(max(step.dropped, -min(shifts)), periods - max(shifts))
    values = evaluate_all(
        series, lambda n: columns[n.name][dates + n.shift] if n.name in columns and not n.steady else constant(n)
    )
    sample = np.column_stack([np.broadcast_to(column, len(dates)) for column in values])
    if len(sample) < 3:
        return Joint(np.full(len(series), np.nan), np.full((len(series),) * 2, np.nan))
    cycle = hodrick_prescott(sample, smoothing) if smoothing else sample - sample.mean(axis=0)
    return Joint(sample.mean(axis=0), cycle.T @ cycle / len(cycle))


def _theoretical(step: Step, call: Call, series: Sequence[Expr], smoothing: float, constant: Constant) -> Joint:
    """Each expression is linearised along with the model."""
    from modc.runtime.perturbation.higher_order import Expansion
    from modc.runtime.statistics import filters, spectral, theoretical
    from modc.runtime.tensors import cholesky

    solution, table = step.solution, step.tables.get("moments")
    assert isinstance(solution, Solution)
    policy, shocks = solution.policy, step.table("shock_covariance").values
    if policy.order > 1 and (policy.pruning or policy.order > 2 or call.function in ("mean", "intercept")):
        listed = [s.name for s in series if isinstance(s, Name) and not s.shift and table and s.name in table.rows]
        if table is None or smoothing or len(listed) < len(series):
            raise ModelFileError(
                f"above first order, this `{call.function}` needs a simulation; give `stoch_simul` some `periods`",
                call.place,
            )
        rows = [table.rows.index(name) for name in listed]
        return Joint(table.column("mean")[rows], step.table("covariance").values[np.ix_(rows, rows)])

    names, count = [*solution.variables, *solution.shocks], len(solution.variables)
    dated = list({(n.name, n.shift): None for n in names_in(*series) if n.name in names and not n.steady})
    in_logs = step.in_logs

    def value_of(name: Name) -> Floats | float:
        level = constant(name)
        if name.steady or (name.name, name.shift) not in dated:
            return level
        unit = level if in_logs and name.name in solution.variables else 1.0
        return np.asarray(level + 1e-20j * unit * (np.arange(len(dated)) == dated.index((name.name, name.shift))))

    # Complex steps give exact slopes.
    slopes = np.array([np.broadcast_to(np.imag(_complex_value(s, value_of, call)), len(dated)) for s in series]) * 1e20
    extended = np.vstack([policy.linear, np.eye(policy.linear.shape[1])[len(policy.states) :]])
    rows = [names.index(name) + (len(policy.linear) - count) * (name in solution.shocks) for name, _ in dated]
    expansion, shifts = Expansion(policy.states, extended), np.array([shift for _, shift in dated], int)
    if not dated:
        lagged = np.zeros((1, 0, 0))
    elif smoothing:
        factor = cholesky(shocks)
        assert factor is not None
        lagged = spectral.filtered_moments(
            expansion, factor, rows, int(np.ptp(shifts)), filters.hodrick_prescott_gain(smoothing), 512
        ).autocovariances
    else:
        space = theoretical.StateSpace(expansion, 1 - 1e-6)
        lagged = theoretical.moments(space, expansion, shocks, rows, int(np.ptp(shifts)), pruned=False).autocovariances
    covariance = across_dates(lagged, shifts)
    return Joint(np.array(evaluate_all(series, constant), float), slopes @ covariance @ slopes.T)


def _complex_value(series: Expr, value_of: Callable[[Name], Floats | float], call: Call) -> Floats:
    from modc.syntax.expression import nodes

    for node in nodes(series):
        if isinstance(node, Call) and node.function not in "+ - * / ^ exp log log10 sqrt".split():
            raise ModelFileError(
                f"a moment of `{node.function}` needs a simulation; give `stoch_simul` some `periods`", call.place
            )
    return np.asarray(evaluate(series, value_of))
