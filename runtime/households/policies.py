"""One step back in time for the households, and its derivative: by endogenous grid points or by time iteration."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints, largest
from ..complementarity import Bounds
from ..grids import nodes, solver
from ..grids.nodes import Group, Points, Problem

TOLERANCE = 1e-10


class Stepped(NamedTuple):
    policy: Floats
    solved: Bools
    origins: Floats | None = None  # by endogenous grid points: the inverse problem's solution


class _Sensitivity:
    """How the solution at each point answers tomorrow's policy, the inputs, and a pinned state."""

    def __init__(self, problem: Problem, points: Points, values: Floats, future: Floats) -> None:
        with np.errstate(all="ignore"):
            local = nodes.evaluate(problem, points, values, future)
        self.problem, self.entries, self.by_leads = problem, problem.lead_entries[1:], local.by_leads
        identity = np.broadcast_to(np.eye(problem.size), local.jacobian.shape)
        self.inverse = nodes.solve_each(local.jacobian, identity).transpose(1, 2, 0)
        self.by_inputs = -np.einsum("vep,eip->ivp", self.inverse, local.by_shocks)
        self.by_forward = -self.inverse[:, problem.forward.rows]
        self.at_next = problem.space.matrices(points.states if problem.inverse else values[problem.states])[0]

    def __call__(self, ahead: Floats, moved_input: int | None) -> Floats:
        problem = self.problem
        leads = (self.at_next @ problem.future(ahead)).reshape(-1, len(problem.ahead), len(problem.transition))
        effects = np.zeros(self.by_forward.shape[1:])
        for weights, equation, variable in zip(self.by_leads, *self.entries, strict=True):
            effects[equation] += np.einsum("ps,ps->p", weights, leads[:, variable])
        change = np.einsum("vep,ep->vp", self.by_forward, effects)
        return np.asarray(change if moved_input is None else change + self.by_inputs[moved_input])


@dataclass(frozen=True, eq=False)
class Households:
    """`inverted` holds the equations with the one state and its lag swapped, where endogenous grid points apply."""

    problem: Problem
    inverted: tuple[Group, Group] | None

    def with_shocks(self, shocks: Floats) -> Households:
        return replace(self, problem=replace(self.problem, shocks=shocks))

    @property
    def inverse(self) -> Problem:
        assert self.inverted
        return replace(
            self.problem, static=self.inverted[0], forward=self.inverted[1], bounds=Bounds.none(), inverse=True
        )

    def step(self, following: Floats, guess: Stepped) -> Stepped:
        problem = self.problem
        if not self.inverted:
            found = solver.step_back(problem, following[problem.ahead], guess.policy)
            return Stepped(found.policy, found.solved)
        # Carroll (2006): find the wealth from which each node would be chosen, and interpolate the other way.
        points, future = problem.points(), problem.future(following[problem.ahead])
        origins, solved = nodes.solve(self.inverse, points, self._first_origins(guess), future)
        below, share, _ = self.between(origins)
        grid = points.states[0]
        chosen = np.clip(
            grid[below] + share * (grid[below + 1] - grid[below]), problem.bounds.lower, problem.bounds.upper
        )
        start = guess.policy.copy()
        start[problem.states] = chosen
        policy, rest = nodes.solve(problem, points._replace(pinned=chosen), start, future)
        rising = (np.diff(origins[problem.states].reshape(-1, problem.space.size)) > 0).all()
        return Stepped(policy, solved & rest & rising, origins)

    def _first_origins(self, guess: Stepped) -> Floats:
        if guess.origins is not None:
            return guess.origins
        origins = guess.policy.copy()
        origins[self.problem.states] = self.problem.points().states
        return origins

    def between(self, origins: Floats) -> tuple[Ints, Floats, Floats]:
        """For each node: the origin below it, its share of the way to the next, and the slope of the choice there."""
        grid, size = self.problem.space.axes[0].nodes, self.problem.space.size
        wealth, tiled = origins[self.problem.states[0]], np.tile(grid, len(self.problem.transition))
        rows = enumerate(wealth.reshape(-1, size))
        below = np.concatenate([k * size + np.clip(np.searchsorted(row, grid) - 1, 0, size - 2) for k, row in rows])
        with np.errstate(all="ignore"):
            width = wealth[below + 1] - wealth[below]
            return below, (tiled - wealth[below]) / width, (tiled[below + 1] - tiled[below]) / width


class Answers:
    """The derivative of a step at a stationary policy."""

    def __init__(self, households: Households, rest: Stepped) -> None:
        problem, self.households = households.problem, households
        points, future = problem.points(), problem.future(rest.policy[problem.ahead])
        self.origins = None
        if rest.origins is not None:
            chosen = rest.policy[problem.states[0]]
            self.origins = _Sensitivity(households.inverse, points, rest.origins, future)
            self.below, self.share, slope = households.between(rest.origins)
            self.slope = slope * (chosen > problem.bounds.lower) * (chosen < problem.bounds.upper)
            points = points._replace(pinned=chosen)
        self.own = _Sensitivity(problem, points, rest.policy, future)

    def __call__(self, following: Floats, moved_input: int | None = None) -> Floats:
        """The change of today's policy, from that of tomorrow's and a unit change of one input."""
        problem = self.households.problem
        change = self.own(following[problem.ahead], moved_input)
        if self.origins:
            wealth = self.origins(following[problem.ahead], moved_input)[problem.states[0]]
            chosen = -self.slope * ((1 - self.share) * wealth[self.below] + self.share * wealth[self.below + 1])
            change += self.own.inverse[:, problem.bounds.equations[0]] * chosen
        return change


def first_guess(problem: Problem) -> Stepped:
    """Households spend a tenth of their wealth, and the equations without leads give what they can of the rest.

    From too little spending, time iteration can end on a policy that hoards for ever.
    """
    points, rows = problem.points(), problem.static.rows
    policy, free = np.ones((problem.size, len(points.chain))), np.setdiff1d(np.arange(problem.size), problem.states)
    policy[problem.states] = 0.9 * points.states + 0.1 * points.states.min(axis=1, keepdims=True)
    future = problem.future(policy[problem.ahead])
    with np.errstate(all="ignore"):
        for _ in range(30):
            local = nodes.evaluate(problem, points, policy, future)
            slopes, residuals = local.jacobian[:, rows][:, :, free], local.residuals[rows].T[:, :, None]
            step = -(np.linalg.pinv(np.nan_to_num(slopes, posinf=0, neginf=0)) @ residuals)[:, :, 0].T
            if largest(step := np.where(np.isfinite(step), step, 0)) < 1e-3:
                break
            # No variable crosses zero at once, where many functions end.
            crossing = (policy[free] > 1e-4) & (policy[free] + step <= 0)
            policy[free] = np.where(crossing, policy[free] / 5, policy[free] + step)
            policy = problem.bounds.project(policy)
    return Stepped(policy, np.ones(len(points.chain), bool))


def stationary(households: Households, guess: Stepped, settings: solver.Settings) -> tuple[Stepped, solver.Outcome]:
    """By accelerated time iteration, whose derivative also takes endogenous grid points to their own fixed point.

    Where those fail, as when the choice does not rise with wealth, the result has no `origins`.
    """
    problem = households.problem
    if guess.origins is not None and (polished := _polished(households, guess)):
        return polished, solver.Outcome(polished.policy, polished.solved, 0, 0.0, 0.0)
    outcome = solver.solve(problem, [guess.policy], settings)
    found = Stepped(outcome.policy, outcome.solved)
    usable = households.inverted and outcome.distance <= settings.tolerance and outcome.solved.all()
    return (usable and _polished(households, found)) or found, outcome


def _polished(households: Households, current: Stepped) -> Stepped | None:
    problem = households.problem
    for _ in range(25):
        ahead = current.policy[problem.ahead]
        new = households.step(current.policy, current)
        if not new.solved.all():
            return None
        step = solver.Step(ahead, new.policy, new.solved, new.policy[problem.ahead] - ahead)
        correction = solver.Linearised(problem, step).jump(np.inf, 1e-3)[1]
        if largest(correction / np.maximum(np.abs(new.policy), 1)) < TOLERANCE:
            return new
        current = new._replace(policy=new.policy + correction)
    return None
