"""Today's equations at many points at once, given tomorrow's policy."""

from __future__ import annotations

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .. import complementarity
from ..arrays import Bools, Floats, Ints
from ..complementarity import Bounds
from ..kernel import BoundKernel
from .interpolation import Space
from .small_systems import solve_each

Result = TypeVar("Result")
BATCH = 60_000  # pairs of a point and a state of tomorrow, few enough to stay in the processor's cache
TOLERANCE = 1e-9  # a last Newton step from there reaches rounding error
MOST_STEPS, SHORTEST = 30, 4e-5
REMNANT = 1e-18


class Group(NamedTuple):
    rows: Ints
    residuals: BoundKernel
    jacobian: BoundKernel

    def place(self, entries: Floats, first: int, into: Floats) -> None:
        """Put the derivatives by the inputs from `first` on into an array by equation, input and point."""
        equations, inputs = self.jacobian.kernel.index.T
        kept = (inputs >= first) & (inputs < first + into.shape[1])
        into[self.rows[equations[kept]], inputs[kept] - first] = entries[kept]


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

    @cached_property
    def lead_entries(self) -> tuple[Ints, Ints, Ints]:
        """Of the derivatives by leads: the output of the kernel, the forward equation, and the place in `ahead`."""
        index = self.forward.jacobian.kernel.index
        outputs = np.flatnonzero(index[:, 1] // self.size == 2)
        return outputs, index[outputs, 0], np.searchsorted(self.ahead, index[outputs, 1] % self.size)


class Local(NamedTuple):
    """Each bounded equation is replaced by the median of itself and the distances to its bounds."""

    residuals: Floats
    jacobian: Floats  # by equation, variable and point; states also act through tomorrow's policy
    by_leads: Floats  # by lead entry, state of tomorrow and point, times that state's probability
    by_shocks: Floats  # by equation, exogenous variable and point


def in_batches(problem: Problem, count: int, work: Callable[[slice], Result]) -> list[Result]:
    """Kernels and NumPy release the interpreter's lock, so threads run them in parallel."""
    length = max(1, BATCH // max(len(problem.transition), problem.size**2 // 8))
    parts = [slice(start, start + length) for start in range(0, count, length)]

    def quietly(part: slice) -> Result:
        with np.errstate(all="ignore"):
            return work(part)

    if len(parts) <= 1 or (threads := int(os.environ.get("NUMBA_NUM_THREADS") or os.cpu_count() or 1)) <= 1:
        return [quietly(part) for part in parts]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(quietly, parts))


def _weighted(
    problem: Problem, kernel: BoundKernel, today: tuple[Floats, Floats, Floats], leads: Floats, chances: Floats
) -> Floats:
    """The outputs by state of tomorrow and point, times that state's probability."""
    lag, now, shocks = today
    out = np.empty((len(kernel.kernel.index), *chances.shape))
    if not kernel.kernel.compiled:  # NumPy broadcasts, so today's terms are computed once
        lead: Any = dict(zip(problem.ahead.tolist(), leads, strict=True))
        kernel.kernel.at_point(lag, now, lead, shocks, kernel.constants, out)
    else:
        lead = np.zeros_like(now)
        for state in range(len(chances)):
            lead[problem.ahead] = leads[:, state]
            kernel.kernel.along_path(lag, now, lead, shocks, kernel.constants, out[:, state])
    out *= chances
    return out if problem.transition.all() else np.where(chances > 0, out, 0.0)


def evaluate(
    problem: Problem, points: Points, values: Floats, future: Floats, derivatives: bool = True, by_shocks: bool = False
) -> Local:
    size, count, forward, bounds = problem.size, values.shape[1], problem.forward, problem.bounds
    lag, shocks, residuals = np.zeros_like(values), problem.shocks.take(points.chain, axis=1), np.zeros_like(values)
    lag[problem.states], today = points.states, (lag, values, shocks)
    residuals[problem.static.rows] = problem.static.residuals(lag, values, values, shocks)
    if looks_ahead := len(forward.rows) > (points.pinned is not None):
        chances, chosen = problem.transition.T.take(points.chain, axis=1), values[problem.states]
        found = problem.space.at(
            future, points.states if problem.inverse else chosen, derivatives and not problem.inverse
        )
        leads, *slopes = (part.reshape(len(problem.ahead), *chances.shape) for part in found)
        residuals[forward.rows] = _weighted(problem, forward.residuals, today, leads, chances).sum(axis=1)
    held = np.ones((len(bounds), count), bool)
    if points.pinned is not None:
        residuals[bounds.equations] = values[bounds.variables] - points.pinned
    elif bounds:
        # What rounding leaves of a zero must not free a variable from its bound, against which each step would push.
        pairs = complementarity.median(bounds, values, np.where(np.abs(residuals) < REMNANT, 0.0, residuals))
        residuals[bounds.equations], held = pairs.residuals, pairs.by_equation == 0
    if not derivatives:
        return Local(residuals, *[np.empty(0)] * 3)
    outputs, equations, variables = problem.lead_entries
    jacobian, outside = np.zeros((size, size, count)), np.zeros((size, len(shocks) * by_shocks, count))
    groups = [(problem.static, problem.static.jacobian(lag, values, values, shocks))]
    if looks_ahead:
        weighted = _weighted(problem, forward.jacobian, today, leads, chances)
        groups.append((forward, weighted.sum(axis=1)))
    for group, entries in groups:
        group.place(entries, size, jacobian)
        if by_shocks:
            group.place(entries, 3 * size, outside)
    by_leads = weighted[outputs] if looks_ahead else np.zeros((len(outputs), len(problem.transition), count))
    for state, slope in zip(problem.states, slopes if looks_ahead else (), strict=False):
        for weights, row, variable in zip(by_leads, forward.rows[equations], variables, strict=True):
            jacobian[row, state] += np.einsum("sp,sp->p", weights, slope[variable])
    for row, variable, where in zip(bounds.equations, bounds.variables, held, strict=True):
        for part in (
            jacobian[row],
            outside[row],
            *(by_leads[k] for k in np.flatnonzero(forward.rows[equations] == row)),
        ):
            np.copyto(part, 0.0, where=where)
        jacobian[row, variable] += where
    return Local(residuals, jacobian, by_leads, outside)


def solve(problem: Problem, points: Points, guess: Floats, future: Floats) -> tuple[Floats, Bools]:
    """The variables at each point, and whether they solve its equations. Where not, they are the guess."""
    parts = in_batches(
        problem, guess.shape[1], lambda part: _newton(problem, points.take(part), guess[:, part], future)
    )
    return np.hstack([values for values, _ in parts]), np.concatenate([solved for _, solved in parts])


def _newton(problem: Problem, points: Points, guess: Floats, future: Floats) -> tuple[Floats, Bools]:
    """Semismooth Newton steps. One may be worse than the last, as at a kink, but not than all the last three.

    Each round tries one value for each open point: a new step, or a shorter one where the last was refused.
    """
    values, solved, project = guess.copy(), np.zeros(guess.shape[1], bool), problem.bounds.project
    open_points, trial = np.arange(len(solved)), project(guess)
    base, direction, length = trial, trial, np.ones(len(solved))
    merits, taken = np.zeros((3, len(solved))), np.zeros(len(solved), int)
    while True:
        residuals, jacobian, *_ = evaluate(problem, points, trial, future)
        step, sizes = -solve_each(jacobian, residuals[:, None])[:, 0], np.maximum(np.abs(trial), 1)
        done = (np.abs(step) <= 1e3 * TOLERANCE * sizes).all(axis=0)
        if done.any():
            # An infinite slope makes the step zero, but must not excuse the residual.
            sensitivity = np.einsum("evp,vp->ep", np.abs(jacobian), sizes)
            done &= (np.abs(residuals) <= TOLERANCE * np.where(sensitivity < np.inf, sensitivity, 1)).all(axis=0)
            finished = open_points[done]
            values[:, finished], solved[finished] = project((trial + step).compress(done, axis=1)), True
            if done.all():
                return values, solved
        merit = np.einsum("ep,ep->p", residuals, residuals)
        accepted = (taken == 0) | (merit < merits.max(axis=0))
        if not accepted.all():  # a shorter next step shows progress too, whatever the units of the equations
            accepted |= np.abs(step / sizes).max(axis=0) < 0.9 * np.abs(direction / sizes).max(axis=0)
        base, direction = np.where(accepted, trial, base), np.where(accepted, step, direction)
        merits = np.where(accepted, np.vstack([merit, merits[:2]]), merits)
        length, taken = np.where(accepted, 1.0, 0.4 * length), taken + accepted
        going = ~done & (taken < MOST_STEPS) & (length > SHORTEST) & np.isfinite(direction.sum(axis=0))
        if not going.all():
            if not len(kept := np.flatnonzero(going)):
                return values, solved
            points = points.take(kept)
            open_points, length, taken = open_points[kept], length[kept], taken[kept]
            base, direction, merits = (part.take(kept, axis=1) for part in (base, direction, merits))
        trial = project(base + length * direction)
