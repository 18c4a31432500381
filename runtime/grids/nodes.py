"""Today's equations at many points at once, given tomorrow's policy."""

from __future__ import annotations

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .. import complementarity
from ..acceptance import ROUNDING
from ..arrays import Bools, Floats, Ints
from ..complementarity import Bounds
from ..kernel import BoundKernel
from ..scaling import scales_of
from .implicit import ImplicitStates
from .interpolation import Space
from .pivoting import step_within
from .small_systems import solve_each

Result = TypeVar("Result")
BATCH = 60_000  # pairs of a point and a state of tomorrow, few enough to stay in the processor's cache
TOLERANCE = 1e-9  # a last Newton step from there reaches rounding error
MOST_STEPS, SHORTEST = 30, 4e-5
NEARER_POLE = 0.9  # the most of the way to zero that one step takes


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
    units: Floats  # a column with one for each variable
    signs: Floats  # and the sign that it must keep because of a pole or a root, or 0
    inverse: bool = False  # the points are the states chosen, and the unknowns hold those that they are chosen from
    pivots: bool = False  # whether Newton's steps keep the linearised bounds
    implicit: ImplicitStates | None = None  # then the lag of such a state holds its current value

    def points(self, space: Space | None = None) -> Points:
        """The nodes, with the chain running slowest."""
        space, count = space or self.space, len(self.transition)
        return Points(np.tile(space.nodes(), count), np.repeat(np.arange(count), space.size))

    def sizes_of(self, values: Floats) -> Floats:
        """What a change of each variable is measured by. One that keeps its sign is never as good as zero."""
        sizes: Floats = np.abs(values)
        return np.maximum(sizes, self._least_sizes, out=sizes)

    @cached_property
    def _least_sizes(self) -> Floats:
        return np.where(self.signs == 0, self.units, 0.0)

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
    """Each equation is divided by its size at the point: how much it moves if each variable moves by its own size.

    A bounded equation is replaced by the median of itself and the distances to its bounds.
    """

    residuals: Floats
    jacobian: Floats  # by equation, variable and point; states also act through tomorrow's policy
    by_leads: Floats  # by lead entry, state of tomorrow and point, times that state's probability
    by_shocks: Floats  # by equation, exogenous variable and point
    sizes: Floats  # by equation and point
    unbounded: tuple[Floats, Floats] | None = None  # for pivoting: residuals and Jacobian before that replacement


def in_batches(problem: Problem, count: int, work: Callable[[slice], Result]) -> list[Result]:
    """Kernels and NumPy release the interpreter's lock, so threads run them in parallel."""
    length = max(1, BATCH // max(problem.transition.shape[1], problem.size**2 // 8))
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
    return out if problem.transition.all() else np.where(chances != 0, out, 0.0)


def evaluate(problem: Problem, points: Points, values: Floats, future: Floats, onward: bool = False) -> Local:
    """The derivatives by leads and by shocks are given only if `onward`."""
    residuals, jacobian, by_leads, by_shocks, *_ = unscaled(problem, points, values, future, onward)
    bounds, own = problem.bounds, problem.sizes_of(values)
    sizes = np.einsum("evp,vp->ep", np.abs(jacobian), own)
    if not 0 < sizes.min() <= sizes.max() < np.inf:  # an infinite slope must not excuse the residual
        sizes = np.where((sizes > 0) & (sizes < np.inf), sizes, np.where(residuals == 0, 1.0, np.abs(residuals)))
    weights = 1 / sizes
    residuals *= weights
    unbounded = (residuals.copy(), jacobian * weights[:, None]) if problem.pivots and not onward else None
    if points.pinned is not None:
        residuals[bounds.equations], slopes = values[bounds.variables] - points.pinned, np.ones((1, len(points.pinned)))
    elif bounds:
        paired = residuals[bounds.equations]
        # What rounding leaves of a zero must not free a variable from its bound, against which each step would push.
        paired[np.abs(paired) < ROUNDING] = 0
        above, below = (distance / own[bounds.variables] for distance in bounds.distances(values))
        residuals[bounds.equations], _, held = complementarity.middle(above, below, paired)
        slopes = held / own[bounds.variables]
    leading = problem.forward.rows[problem.lead_entries[1]]
    jacobian *= weights[:, None]
    if onward:
        by_leads, by_shocks = by_leads * weights[leading, None], by_shocks * weights[:, None]
    for pair, (row, variable) in enumerate(zip(bounds.equations, bounds.variables, strict=True)):
        others = [by_shocks[row], *(by_leads[k] for k in np.flatnonzero(leading == row))] if onward else []
        for part in (jacobian[row], *others):
            np.copyto(part, 0.0, where=slopes[pair] > 0)
        jacobian[row, variable] += slopes[pair]
    return Local(residuals, jacobian, by_leads, by_shocks, sizes, unbounded)


def unscaled(problem: Problem, points: Points, values: Floats, future: Floats, onward: bool = False) -> Local:
    """The equations as they are written, without their bounds."""
    size, count, forward = problem.size, values.shape[1], problem.forward
    lag, shocks, residuals = np.zeros_like(values), problem.shocks.take(points.chain, axis=1), np.zeros_like(values)
    lag[problem.states], today = points.states, (lag, values, shocks)
    residuals[problem.static.rows] = problem.static.residuals(lag, values, values, shocks)
    outputs, equations, variables = problem.lead_entries
    jacobian, by_shocks = np.zeros((size, size, count)), np.zeros((size, len(shocks) * onward, count))
    groups = [(problem.static, problem.static.jacobian(lag, values, values, shocks))]
    if looks_ahead := len(forward.rows) > (points.pinned is not None):
        chances, chosen = problem.transition.T.take(points.chain, axis=1), values[problem.states]
        if problem.implicit:
            tomorrow = problem.implicit.tomorrow(problem.space, future, values)
            leads, slopes = tomorrow.leads, []
        else:
            found = problem.space.at(future, points.states if problem.inverse else chosen, not problem.inverse)
            leads, *slopes = (part.reshape(len(problem.ahead), *chances.shape) for part in found)
        residuals[forward.rows] = _weighted(problem, forward.residuals, today, leads, chances).sum(axis=1)
        weighted = _weighted(problem, forward.jacobian, today, leads, chances)
        groups.append((forward, weighted.sum(axis=1)))
    for group, entries in groups:
        group.place(entries, size, jacobian)
        if onward:
            group.place(entries, 3 * size, by_shocks)
    by_leads = weighted[outputs] if looks_ahead else np.zeros((len(outputs), len(problem.transition), count * onward))
    for state, slope in zip(problem.states, slopes if looks_ahead else (), strict=False):
        for weights, row, variable in zip(by_leads, forward.rows[equations], variables, strict=True):
            jacobian[row, state] += np.einsum("sp,sp->p", weights, slope[variable])
    if problem.implicit and looks_ahead:
        for equation, row in enumerate(forward.rows):
            own = equations == equation
            pull = np.einsum("esp,kesp->ksp", by_leads[own], tomorrow.slopes[:, variables[own]])
            jacobian[row, problem.implicit.sources] += np.einsum("ksp,kvsp->vp", pull, tomorrow.by_today)
    return Local(residuals, jacobian, by_leads, by_shocks, np.ones((size, 1)))


def with_units(problem: Problem, policy: Floats) -> Problem:
    """Those that are typical of the nodes under `policy`."""
    points = problem.points()
    some = np.arange(1, 16) * (2 * len(points.chain) + 7) * 8 // 255 % len(points.chain)  # spread over all axes
    with np.errstate(all="ignore"):
        local = unscaled(problem, points.take(some), policy[:, some], problem.future(policy[problem.ahead]))
        slopes, values, terms = (
            np.sort(np.abs(np.nan_to_num(part, posinf=0, neginf=0)))[..., len(some) // 2]
            for part in (local.jacobian, policy[:, some], local.residuals)
        )
        rows, columns = np.nonzero(slopes)
        return replace(problem, units=scales_of(rows, columns, slopes[rows, columns], values, terms).variables)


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
    open_points, trial, sided = np.arange(len(solved)), project(guess), np.flatnonzero(problem.signs)
    signs = problem.signs[sided]
    if (wrong := ~(trial[sided] * signs > 0)).any():
        trial[sided] = np.where(wrong, 0.01 * signs * problem.units[sided], trial[sided])
    base, direction, length = trial, trial, np.ones(len(solved))
    merits, taken = np.zeros((3, len(solved))), np.zeros(len(solved), int)
    while True:
        residuals, jacobian, *_, unbounded = evaluate(problem, points, trial, future)
        step, sizes = -solve_each(jacobian, residuals[:, None])[:, 0], problem.sizes_of(trial)
        if unbounded:
            within = step_within(problem.bounds, *unbounded, trial, sizes)
            step = np.where(np.isfinite(within.sum(axis=0)), within, step)
        done = (np.abs(step) <= 1e3 * TOLERANCE * sizes).all(axis=0)
        if done.any():
            done &= (np.abs(residuals) <= TOLERANCE).all(axis=0)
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
        longest = -NEARER_POLE / (step[sided] / trial[sided]).min(axis=0, initial=-NEARER_POLE)
        length, taken = np.where(accepted, longest, 0.4 * length), taken + accepted
        going = ~done & (taken < MOST_STEPS) & (accepted | (length > SHORTEST)) & np.isfinite(direction.sum(axis=0))
        if not going.all():
            if not len(kept := np.flatnonzero(going)):
                return values, solved
            points = points.take(kept)
            open_points, length, taken = open_points[kept], length[kept], taken[kept]
            base, direction, merits = (part.take(kept, axis=1) for part in (base, direction, merits))
        trial = project(base + length * direction)
