"""Means and covariances of expressions under the stationary distribution of a global solution."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from modc.model.functions import evaluate
from modc.results.global_solution import GlobalSolution
from modc.runtime.arrays import Floats, Ints
from modc.runtime.statistics.filters import filtered_autocovariances, lags_for_filter
from modc.syntax.expression import Call, Expr, Name, call, minus, names_in


class SpansDates(Exception):
    """An expression is no sum of terms that each have one date."""


def _by_date(node: Expr, columns: Mapping[str, Floats], constant: Callable[[Name], float]) -> list[tuple[int, Floats]]:
    def dates(part: Expr) -> set[int]:
        return {name.shift for name in names_in(part) if name.name in columns and not name.steady}

    def scaled(part: Expr, factor: float) -> list[tuple[int, Floats]]:
        return [(date, factor * values) for date, values in _by_date(part, columns, constant)]

    if len(dates(node)) <= 1:
        values = evaluate(node, lambda n: columns[n.name] if n.name in columns and not n.steady else constant(n))
        return [(min(dates(node), default=0), values)]
    match node:
        case Call("+", parts):
            return [term for part in parts for term in scaled(part, 1)]
        case Call("-", (part,)):
            return scaled(part, -1)
        case Call("*", parts) if len(moving := [part for part in parts if dates(part)]) == 1:
            return scaled(moving[0], float(np.prod([evaluate(part, constant) for part in parts if not dates(part)])))
        case Call("/", (above, below)) if not dates(below):
            return scaled(above, 1 / evaluate(below, constant))
        case Call("log", (Call("/", (above, below)),)):
            return scaled(minus(call("log", call("abs", above)), call("log", call("abs", below))), 1)
    raise SpansDates


def stationary_moments(
    solution: GlobalSolution, series: Sequence[Expr], smoothing: float, constant: Callable[[Name], float]
) -> tuple[Floats, Floats]:
    if solution.cloud is not None:
        return _simulated_moments(solution, series, smoothing, constant)
    columns, mass = solution.columns(), solution.mass
    terms = [(k, *term) for k, expression in enumerate(series) for term in _by_date(expression, columns, constant)]
    # What has no value at a node that is never reached does no harm.
    functions = np.column_stack([np.where(mass > 0, values, 0.0) for _, _, values in terms])
    dates, sums = np.array([date for _, date, _ in terms]), np.eye(len(series))[[k for k, _, _ in terms]]
    lagged = solution.motion.autocovariances(mass, functions, int(np.ptp(dates)) + lags_for_filter(smoothing))
    return mass @ functions @ sums, sums.T @ across_dates(filtered_autocovariances(lagged, smoothing), dates) @ sums


def _simulated_moments(
    solution: GlobalSolution, series: Sequence[Expr], smoothing: float, constant: Callable[[Name], float]
) -> tuple[Floats, Floats]:
    """From the same economies as the table of moments."""
    at_nodes = solution.columns()
    read = {name.name: at_nodes[name.name] for name in names_in(*series) if name.name in at_nodes}
    terms = [(k, date) for k, expression in enumerate(series) for date, _ in _by_date(expression, read, constant)]
    dates, sums = np.array([date for _, date in terms]), np.eye(len(series))[[k for k, _ in terms]]

    def functions(variables: Floats) -> Floats:
        columns = dict(zip(read, variables, strict=True))
        found = [values for expression in series for _, values in _by_date(expression, columns, constant)]
        return np.array([np.broadcast_to(values, variables.shape[1]) for values in found])

    found = solution.estimate(list(read), int(np.ptp(dates)) + lags_for_filter(smoothing), functions)
    lagged = filtered_autocovariances(found.autocovariances, smoothing)
    return found.means @ sums, sums.T @ across_dates(lagged, dates) @ sums


def across_dates(autocovariances: Floats, dates: Ints) -> Floats:
    """The covariances of series that each stand at their own date."""
    ahead, (first, second) = dates[:, None] - dates, np.indices((len(dates),) * 2)
    apart = np.abs(ahead).astype(int)
    return np.asarray(
        np.where(ahead >= 0, autocovariances[apart, first, second], autocovariances[apart, second, first])
    )
