"""Where the search for a global policy starts: first policies, and first ranges of the states."""

from __future__ import annotations

import numpy as np

from modc.methods.grids.linear_rule import LinearRule
from modc.methods.grids.problem import GlobalModel
from modc.methods.point import Point
from modc.runtime.arrays import Floats
from modc.runtime.grids import nodes


def _changes(built: GlobalModel, point: Point, linear: LinearRule, covariance: Floats) -> Floats:
    problem, shocks, steady = built.problem, built.shocks, built.steady[:, None]
    points = problem.points()
    if problem.implicit and not shocks.processes:  # the variables regressed on the states as the grid dates them
        count, states = len(linear.states), problem.states
        of_states = linear.covariance(covariance)[np.ix_(linear.states, linear.states)]
        causes = np.block(
            [[of_states, np.zeros((count, len(covariance)))], [np.zeros((len(covariance), count)), covariance]]
        )
        seen = (states[:, None] == np.append(linear.states, [-1] * len(covariance))) * 1.0
        seen[problem.implicit.axes] = linear.rule[states[problem.implicit.axes]]
        scale = np.sqrt(np.diag(causes))
        scale[:count] = np.maximum(scale[:count], 1e-6 * np.abs(steady[linear.states, 0]))
        spans = np.ptp(points.states, axis=1)[:, None]
        moved = np.linalg.lstsq(seen * scale / spans, (points.states - steady[states]) / spans)[0]
        return np.asarray(linear.rule * scale @ moved)
    lags = np.zeros((problem.size, len(points.chain)))
    lags[problem.states] = points.states - steady[problem.states]
    news = problem.shocks - point.vector(built.model.exogenous)[:, None]
    if laws := [k for k, process in enumerate(shocks.processes) if process.law]:
        own, impact = [shocks.processes[k] for k in laws], shocks.impact[laws]
        rows = [built.model.exogenous.index(process.shock) for process in own]
        apart = [
            (problem.shocks[row] - p.centre) / (p.centre if p.in_logs else 1) for row, p in zip(rows, own, strict=True)
        ]
        news[rows] = 0
        news += np.linalg.lstsq(impact, np.array(apart))[0]
    return np.asarray(linear.rule @ np.vstack([lags[linear.states], news[:, points.chain]]))


def first_policies(built: GlobalModel, point: Point, linear: LinearRule | None, covariance: Floats) -> list[Floats]:
    """The first-order solution; the same with no variable changing its sign; the steady state."""
    problem, steady = built.problem, built.steady[:, None]
    resting = np.repeat(steady, len(problem.transition) * problem.space.size, axis=1)
    if linear is None:
        return [resting]
    change = _changes(built, point, linear, covariance)
    with np.errstate(all="ignore"):
        signed = np.where(
            (change * steady < 0) & (np.abs(steady) > 1e-8 * np.abs(change).max(axis=1, keepdims=True)),
            steady / (1 - change / steady),
            steady + change,
        )
    return [problem.bounds.project(guess) for guess in (steady + change, signed, resting)]


def standing_still(problem: nodes.Problem, resting: Floats) -> Floats:
    """The least change of `resting` that keeps the states where they are and meets the equations without leads.

    Unlike a constant policy it depends on the states, without which a portfolio is not determined.
    """
    points, future = problem.points(), problem.future(resting[problem.ahead])
    rows = np.setdiff1d(problem.static.rows, problem.bounds.equations)
    values = resting.copy()
    values[problem.states] = points.states
    freedom = problem.sizes_of(resting[:, :1])[:, 0]
    freedom[problem.states] *= 0.01

    def improved(part: slice) -> Floats:
        own = values[:, part]
        for _ in range(8):
            local = nodes.unscaled(problem, points.take(part), own, future)
            slopes = np.nan_to_num(local.jacobian[rows].transpose(2, 0, 1), posinf=0, neginf=0) * freedom
            sizes = np.abs(slopes).sum(axis=2, keepdims=True) + 1e-300
            slopes, missed = (
                slopes / sizes,
                np.nan_to_num(local.residuals[rows].T[..., None] / sizes, posinf=0, neginf=0),
            )
            normal = slopes @ slopes.transpose(0, 2, 1) + 1e-10 * np.eye(len(rows))
            step = -(np.linalg.solve(normal, missed) * slopes).sum(axis=1).T * freedom[:, None]
            towards_pole = np.where(problem.signs != 0, -step / own, 0).max(axis=0)
            own = problem.bounds.project(own + step / np.maximum(1, 2 * towards_pole))
        return np.where(np.isfinite(own).all(axis=0), own, resting[:, part])

    return np.hstack(nodes.in_batches(problem, values.shape[1], improved))
