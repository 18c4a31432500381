"""Carroll (2006): find the wealth from which each node would be chosen, and interpolate the other way."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Floats, Ints
from ..complementarity import Bounds
from ..grids import nodes
from ..grids.derivative import Derivative, linearise
from ..grids.nodes import Group, Problem
from ..grids.steps import Guess, Step, TimeIteration


@dataclass(frozen=True, eq=False)
class EndogenousGrid(TimeIteration):
    """For one state, whose bound goes with an equation that has leads."""

    inverted: tuple[Group, Group]  # the equations with the state and its lag swapped

    @cached_property
    def inverse(self) -> Problem:
        static, forward = self.inverted
        return replace(self.problem, static=static, forward=forward, bounds=Bounds.none(), inverse=True)

    def step(self, ahead: Floats, guess: Guess, persist: bool = True) -> Step:
        problem, start = self.problem, guess.policy.copy()
        points, future = problem.points(), problem.future(ahead)
        start[problem.states] = grid = points.states[0]
        origins, solved = nodes.solve(self.inverse, points, start if guess.origins is None else guess.origins, future)
        if not (solved.all() and (np.diff(origins[problem.states].reshape(-1, problem.space.size)) > 0).all()):
            return Step(ahead, guess.policy, np.zeros_like(solved), origins)
        below, share, _ = self._between(origins)
        chosen = np.clip(
            grid[below] + share * (grid[below + 1] - grid[below]), problem.bounds.lower, problem.bounds.upper
        )
        # Off its bound a household is between two origins in all its variables, which is a close guess.
        free = (chosen > problem.bounds.lower) & (chosen < problem.bounds.upper) & (share >= 0) & (share <= 1)
        start = np.where(free, origins[:, below] * (1 - share) + origins[:, below + 1] * share, guess.policy)
        start[problem.states] = chosen
        return Step(ahead, *nodes.solve(problem, points._replace(pinned=chosen), start, future), origins)

    def derivative(self, step: Step) -> Derivative:
        problem, count = self.problem, len(step.solved)
        assert step.origins is not None
        points, future, chosen = problem.points(), problem.future(step.ahead), step.policy[problem.states[0]]
        origins = linearise(self.inverse, points, step.origins, future, step.solved, explicit=True)
        own = linearise(problem, points._replace(pinned=chosen), step.policy, future, step.solved, explicit=True)
        # Origins that move up lower the choice, and that is an effect on the equation that pins it.
        below, share, slope = self._between(step.origins)
        slope *= (chosen > problem.bounds.lower) & (chosen < problem.bounds.upper)
        first = count * int(np.searchsorted(problem.forward.rows, problem.bounds.equations[0]))
        places = (first + np.tile(np.arange(count), 2), np.concatenate([below, below + 1]))
        pins = csr_array((np.concatenate([slope * (1 - share), slope * share]), places), (own.answers[0].size, count))
        direct = (pins @ origins.by_shocks[problem.states[0]].T).reshape(*own.answers.shape[1:], -1)
        return Derivative(
            problem,
            own.effects + pins @ origins.answer_matrix(problem.states) @ origins.effects,
            own.answers,
            own.by_shocks + np.einsum("vep,epi->vip", own.answers, direct),
            own.regular and origins.regular,
        )

    def _between(self, origins: Floats) -> tuple[Ints, Floats, Floats]:
        """For each node: the origin below it, its share of the way to the next, and the slope of the choice there."""
        grid, size = self.problem.space.axes[0].nodes, self.problem.space.size
        wealth, tiled = origins[self.problem.states[0]], np.tile(grid, len(self.problem.transition))
        rows = enumerate(wealth.reshape(-1, size))
        below = np.concatenate([k * size + np.searchsorted(row[1:-1], grid) for k, row in rows])
        with np.errstate(all="ignore"):
            width = wealth[below + 1] - wealth[below]
            return below, (tiled - wealth[below]) / width, (tiled[below + 1] - tiled[below]) / width
