"""How well a global policy meets its equations where it was not solved."""

from __future__ import annotations

from functools import reduce

import numpy as np

from modc.methods.grids.policy import GlobalPolicy
from modc.methods.grids.problem import GlobalModel
from modc.methods.point import Point
from modc.model.functions import evaluate_all
from modc.results import Table
from modc.runtime.arrays import Floats
from modc.runtime.grids import nodes
from modc.runtime.grids.interpolation import Axis, Space
from modc.syntax.expression import Call, Expr, Name


def _terms(expression: Expr) -> list[Expr]:
    is_sum = isinstance(expression, Call) and expression.function in ("+", "-")
    return (
        [term for part in expression.arguments for term in _terms(part)]
        if is_sum and isinstance(expression, Call)
        else [expression]
    )


def euler_errors(solved: GlobalPolicy, mass: Floats) -> Table:
    """Midway between the nodes, where the policy is interpolated. A residual is divided by its largest term."""
    problem = solved.problem
    between = Space(
        tuple(
            Axis((axis.nodes[1:] + axis.nodes[:-1]) / 2 if len(axis.nodes) > 1 else axis.nodes)
            for axis in problem.space.axes
        )
    )
    near = solved.fine.interpolate(mass.reshape(-1, solved.fine.size).T, between.nodes()).T.ravel()
    points, values = problem.points(between), solved.interpolated(between)
    kept = np.flatnonzero(solved.on_failed_nodes(points) == 0)
    kept = kept if len(kept) else np.arange(len(near))
    return errors_at(
        solved.built,
        solved.steady,
        solved.future,
        points.take(kept),
        values[:, kept],
        np.maximum(near[kept], 0) + 1e-300,
    )


def errors_at(
    built: GlobalModel, steady: Point, future: Floats, points: nodes.Points, values: Floats, weights: Floats
) -> Table:
    problem, model = built.problem, built.model

    def missed(part: slice) -> Floats:
        local = nodes.evaluate(problem, points.take(part), values[:, part], future)
        return local.residuals * local.sizes

    parts = nodes.in_batches(problem, len(points.chain), missed)
    today = dict(zip((*model.endogenous, *model.exogenous), (*values, *problem.shocks[:, points.chain]), strict=True))
    resting = steady.known

    def value_of(name: Name) -> Floats | float:
        return resting[name.name] if name.steady or name.name not in today else today[name.name]

    rows = {}
    for row, residuals in zip(problem.forward.rows, np.hstack(parts)[problem.forward.rows], strict=True):
        sizes = np.nan_to_num(
            reduce(np.maximum, map(np.abs, evaluate_all(_terms(model.equations[row].residual), value_of)), 0 * weights)
        )
        errors = np.abs(residuals) / np.maximum(sizes, np.average(sizes, weights=weights) or 1)
        title = model.equations[row].title if row < len(steady.model.equations) else model.endogenous[row]
        visited = weights > 1e-200  # where the economy never is, the interpolated policy may have no meaning
        mean = np.average(errors[visited], weights=weights[visited]) if visited.any() else errors.mean()
        rows[title] = np.log10(np.maximum([mean, np.fmax.reduce(errors)], 1e-16))
    return Table("equation", tuple(rows), ("mean", "largest"), np.array(list(rows.values())).reshape(-1, 2))
