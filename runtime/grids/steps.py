"""One step back in time: today's policy from tomorrow's."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ..arrays import Bools, Floats
from . import nodes
from .derivative import Derivative, linearise
from .interpolation import Space
from .nodes import Problem


class Guess(NamedTuple):
    policy: Floats
    origins: Floats | None = None  # by endogenous grid points: the solution of the inverse problem


class Step(NamedTuple):
    ahead: Floats  # tomorrow's policy, of the variables with leads
    policy: Floats  # and today's
    solved: Bools
    origins: Floats | None = None

    @property
    def failures(self) -> int:
        return int((~self.solved).sum())

    @property
    def guess(self) -> Guess:
        return Guess(self.policy, self.origins)


def solve_on(
    problem: Problem, space: Space, guess: Floats, future: Floats, persist: bool = True
) -> tuple[Floats, Bools]:
    """Today's variables at the nodes of `space`, and where they were found."""
    points = problem.points(space)
    policy, solved = nodes.solve(problem, points, guess, future)
    numbers, fresh = np.arange(len(solved)).reshape(*problem.chain_shape, *space.shape), solved.copy()
    # A node that failed starts again from a neighbour that has just been solved.
    while persist and not solved.all() and fresh.any():
        source = np.full(len(solved), -1)
        for axis in range(numbers.ndim):
            lined = np.moveaxis(numbers, axis, 0)
            for near, own in ((lined[1:], lined[:-1]), (lined[:-1], lined[1:])):
                source[own[fresh[near]]] = near[fresh[near]]
        retried, fresh = np.flatnonzero(~solved & (source >= 0)), np.zeros_like(solved)
        if len(retried):
            found, fresh[retried] = nodes.solve(problem, points.take(retried), policy[:, source[retried]], future)
            policy[:, fresh], solved = found[:, fresh[retried]], solved | fresh
    return policy, solved


@dataclass(frozen=True, eq=False)
class TimeIteration:
    problem: Problem
    explicit: bool  # see `linearise`

    def with_shocks(self, shocks: Floats) -> Self:
        return replace(self, problem=replace(self.problem, shocks=shocks))

    def step(self, ahead: Floats, guess: Guess, persist: bool = True) -> Step:
        problem = self.problem
        return Step(ahead, *solve_on(problem, problem.space, guess.policy, problem.future(ahead), persist))

    def change(self, step: Step) -> Floats:
        return np.where(step.solved, step.policy[self.problem.ahead] - step.ahead, 0.0)

    def derivative(self, step: Step) -> Derivative:
        problem = self.problem
        return linearise(problem, problem.points(), step.policy, problem.future(step.ahead), step.solved, self.explicit)
