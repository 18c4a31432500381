"""Today's equations at many points at once, given tomorrow's policy."""

from __future__ import annotations

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .. import complementarity
from ..arrays import Bools, Floats, Ints
from ..complementarity import Bounds
from ..kernel import BoundKernel
from .interpolation import Space

Result = TypeVar("Result")
BATCH = 60_000  # pairs of a point and a state of tomorrow, few enough to stay in the processor's cache
TOLERANCE = 1e-9  # a last Newton step from there reaches rounding error
MOST_STEPS = 30
REMNANT = 1e-18


class Group(NamedTuple):
    rows: Ints
    residuals: BoundKernel
    jacobian: BoundKernel


class Points(NamedTuple):
    states: Floats  # last period's value of each endogenous state, by point
    chain: Ints  # the state of the shocks
    pinned: Floats | None = None  # the value of the one bounded variable, in place of its equation

    def take(self, which: Ints | slice) -> Points:
        return Points(self.states[:, which], self.chain[which], None if self.pinned is None else self.pinned[which])


@dataclass(frozen=True, eq=False)
class Problem:
    """Equations that hold in expectation. A policy has a row for each variable and a column for each node."""

    size: int
    static: Group
    forward: Group  # the equations with leads
    bounds: Bounds
    states: Ints
    ahead: Ints  # the variables with leads
    space: Space
    shocks: Floats  # the exogenous variables, by state of the chain
    transition: Floats
    chain_shape: tuple[int, ...]
    inverse: bool = False  # the points are the states chosen, and the unknowns hold those that they are chosen from

    def points(self, space: Space | None = None) -> Points:
        """The nodes, with the chain running slowest."""
        space, count = space or self.space, len(self.transition)
        return Points(np.tile(space.nodes(), count), np.repeat(np.arange(count), space.size))

    def future(self, ahead: Floats) -> Floats:
        """Spline coefficients from the policy of the variables with leads: a column for each of them in each state."""
        return self.space.coefficients(ahead.reshape(-1, self.space.size).T)

    @property
    def lead_entries(self) -> tuple[Ints, Ints, Ints]:
        """Of the derivatives by leads: the output of the kernel, the forward equation, and the place in `ahead`."""
        index = self.forward.jacobian.kernel.index
        outputs = np.flatnonzero(index[:, 1] // self.size == 2)
        return outputs, index[outputs, 0], np.searchsorted(self.ahead, index[outputs, 1] % self.size)


class Local(NamedTuple):
    """Each bounded equation is replaced by the median of itself and the distances to its bounds."""

    residuals: Floats
    jacobian: Floats  # by point, equation and variable; states also act through tomorrow's policy
    by_leads: Floats  # by lead entry, point and state of tomorrow, times its probability
    by_shocks: Floats  # by equation, exogenous variable and point


def in_batches(problem: Problem, count: int, work: Callable[[slice], Result]) -> list[Result]:
    """Kernels and NumPy release the interpreter's lock, so threads run them in parallel."""
    length = max(1, BATCH // max(len(problem.transition), problem.size**2 // 8))
    parts = [slice(start, start + length) for start in range(0, count, length)]

    def quietly(part: slice) -> Result:
        with np.errstate(all="ignore"):
            return work(part)

    threads = min(len(parts), int(os.environ.get("NUMBA_NUM_THREADS") or os.cpu_count() or 1))
    if threads <= 1:
        return [quietly(part) for part in parts]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(quietly, parts))


def _weighted(
    problem: Problem, kernel: BoundKernel, today: tuple[Floats, Floats, Floats], leads: Floats, chances: Floats
) -> Floats:
    """The outputs by point and state of tomorrow, times its probability."""
    lag, now, shocks = today
    out = np.empty((len(kernel.kernel.index), *chances.shape))
    if kernel.kernel.along_path is kernel.kernel.at_point:  # NumPy broadcasts, so today's terms are computed once
        lead: Any = dict(zip(problem.ahead.tolist(), leads.transpose(1, 0, 2), strict=True))
        kernel.kernel.at_point(lag[..., None], now[..., None], lead, shocks[..., None], kernel.constants, out)
    else:
        lead = np.zeros_like(now)
        for state in range(chances.shape[1]):
            lead[problem.ahead] = leads[:, :, state].T
            kernel.kernel.along_path(lag, now, lead, shocks, kernel.constants, out[:, :, state])
    out *= chances
    return out if chances.all() else np.where(chances > 0, out, 0.0)


def evaluate(problem: Problem, points: Points, values: Floats, future: Floats, derivatives: bool = True) -> Local:
    size, count, forward = problem.size, values.shape[1], problem.forward
    lag, shocks, chances = np.zeros_like(values), problem.shocks[:, points.chain], problem.transition[points.chain]
    lag[problem.states] = points.states
    leads, *slopes = (
        (matrix @ future).reshape(count, len(problem.ahead), len(problem.transition))
        for matrix in problem.space.matrices(
            points.states if problem.inverse else values[problem.states], derivatives and not problem.inverse
        )
    )
    residuals = np.empty_like(values)
    residuals[problem.static.rows] = problem.static.residuals(lag, values, values, shocks)
    residuals[forward.rows] = _weighted(problem, forward.residuals, (lag, values, shocks), leads, chances).sum(axis=2)
    # What rounding leaves of a zero must not free a variable from its bound, against which each step would then push.
    pairs = complementarity.median(problem.bounds, values, np.where(np.abs(residuals) < REMNANT, 0.0, residuals))
    if points.pinned is not None:
        pairs = complementarity.Reformulation(
            values[problem.bounds.variables] - points.pinned, np.zeros((1, count)), np.ones((1, count))
        )
    residuals[problem.bounds.equations] = pairs.residuals
    if not derivatives:
        return Local(residuals, *[np.empty(0)] * 3)

    jacobian, weighted = (
        np.zeros((size, size, count)),
        _weighted(problem, forward.jacobian, (lag, values, shocks), leads, chances),
    )
    by_shocks = np.zeros((size, len(shocks), count))
    for group, entries in (
        (problem.static, problem.static.jacobian(lag, values, values, shocks)),
        (forward, weighted.sum(axis=2)),
    ):
        index = group.jacobian.kernel.index
        current = index[:, 1] // size == 1
        jacobian[group.rows[index[current, 0]], index[current, 1] - size] = entries[current]
        outside = index[:, 1] >= 3 * size
        by_shocks[group.rows[index[outside, 0]], index[outside, 1] - 3 * size] = entries[outside]
    outputs, equations, variables = problem.lead_entries
    by_leads = weighted[outputs]
    for weights, row, variable in zip(by_leads, forward.rows[equations], variables, strict=True):
        for state, slope in zip(problem.states, slopes, strict=False):
            jacobian[row, state] += np.einsum("ps,ps->p", weights, slope[:, variable])
    for row, variable, free in zip(
        problem.bounds.equations, problem.bounds.variables, pairs.by_equation > 0, strict=True
    ):
        jacobian[row][:, ~free] = np.eye(size)[variable, :, None]
        by_shocks[row][:, ~free] = 0
        by_leads[np.ix_(forward.rows[equations] == row, ~free)] = 0
    return Local(residuals, jacobian.transpose(2, 0, 1), by_leads, by_shocks)


def solve_each(matrices: Floats, right: Floats) -> Floats:
    """NaN for a matrix that is singular."""
    try:
        return np.asarray(np.linalg.solve(matrices, right), float)
    except np.linalg.LinAlgError:
        regular = np.abs(np.linalg.slogdet(matrices)[1]) < np.inf
        solutions = np.full(right.shape, np.nan)
        solutions[regular] = np.linalg.solve(matrices[regular], right[regular])
        return solutions


def solve(problem: Problem, points: Points, guess: Floats, future: Floats) -> tuple[Floats, Bools]:
    """The variables at each point, and whether they solve its equations. Where not, they are the guess."""
    parts = in_batches(
        problem, guess.shape[1], lambda part: _newton(problem, points.take(part), guess[:, part], future)
    )
    return np.hstack([values for values, _ in parts]), np.concatenate([solved for _, solved in parts])


def _newton(problem: Problem, points: Points, guess: Floats, future: Floats) -> tuple[Floats, Bools]:
    """Semismooth Newton steps. One may be worse than the last, as at a kink, but not than all the last three."""
    values, solved = problem.bounds.project(guess), np.zeros(guess.shape[1], bool)
    open_points, merits = np.arange(len(solved)), np.zeros((3, len(solved)))
    for iteration in range(MOST_STEPS):
        now = values[:, open_points]
        residuals, jacobian, *_ = evaluate(problem, points.take(open_points), now, future)
        step = -solve_each(jacobian, residuals.T[:, :, None])[:, :, 0].T
        usable = np.isfinite(step).all(axis=0)
        sensitivity = np.einsum("pev,vp->ep", np.abs(jacobian), np.maximum(np.abs(now), 1))
        done = usable & (np.abs(residuals) <= TOLERANCE * sensitivity).all(axis=0)
        done &= (np.abs(step) <= 1e3 * TOLERANCE * np.maximum(np.abs(now), 1)).all(axis=0)
        values[:, open_points[done]] = problem.bounds.project((now + step)[:, done])
        solved[open_points[done]] = True
        merits[iteration % 3, open_points] = np.square(residuals).sum(axis=0)
        searching, moved = np.flatnonzero(usable & ~done), np.zeros(len(done), bool)
        for length in 0.4 ** np.arange(12):
            if not len(searching):
                break
            trial, at = problem.bounds.project((now + length * step)[:, searching]), open_points[searching]
            merit = np.square(evaluate(problem, points.take(at), trial, future, False).residuals).sum(axis=0)
            accepted = merit < merits[:, at].max(axis=0)
            values[:, at[accepted]], moved[searching[accepted]] = trial[:, accepted], True
            searching = searching[~accepted]
        if not len(open_points := open_points[moved]):
            break
    return np.where(solved, values, guess), solved
