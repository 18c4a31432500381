"""Households along a path of aggregates: their policies back from its end, and their distribution on from its start."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..grids.interpolation import Space
from ..grids.nodes import Problem
from ..grids.steps import Step, TimeIteration
from ..kernel import BoundKernel

BATCH = 30_000  # pairs of a node and a period, few enough to stay in the processor's cache


class NoPolicy(Exception):
    def __init__(self, period: int) -> None:
        self.period = period


class Formulas(NamedTuple):
    """A step by endogenous grid points in closed form. The expectations follow the other exogenous variables."""

    expected: BoundKernel  # what they are taken of, from tomorrow's policy
    origin: BoundKernel  # the wealth from which a node is chosen
    policy: BoundKernel  # all variables, from wealth and the choice


def by_formulas(problem: Problem, formulas: Formulas, last: Floats, chains: Floats, inputs: Floats) -> Floats | None:
    """The policy by period, before the `last` one, or None where the formulas do not hold."""
    grid, count = problem.space.axes[0].nodes, len(problem.transition)
    lower, upper, nodes = problem.bounds.lower[0], problem.bounds.upper[0], np.tile(grid, (count, 1))
    policies, own = np.empty((inputs.shape[1], problem.size, *nodes.shape)), list(chains[:, :, None] + 0 * nodes)
    outcomes, origins = np.empty((len(formulas.expected.kernel.index), *nodes.shape)), np.empty((1, *nodes.shape))
    origin, chosen, following = origins[0], np.empty_like(nodes), last.reshape(problem.size, *nodes.shape)
    # The formulas read nothing but the state from the variables of yesterday and today.
    at_nodes, at_choice = (np.broadcast_to(state, following.shape) for state in (nodes, chosen))
    rows, (higher, lower_origins) = list(zip(chosen, origin, strict=True)), (origin[:, 1:], origin[:, :-1])
    with np.errstate(all="ignore"):
        for t in reversed(range(len(policies))):
            shocks = [*own, *inputs[:, t]]
            _evaluate(formulas.expected, at_nodes, at_nodes, following, shocks, outcomes)
            _evaluate(
                formulas.origin, at_nodes, at_nodes, following, [*shocks, *problem.transition @ outcomes], origins
            )
            if not (higher > lower_origins).all():
                return None
            for row, wealth in rows:
                row[:] = np.interp(grid, wealth, grid)
            # Beyond the outermost origins the choice goes on in a straight line.
            if grid[0] > lower:
                slope = (grid[1] - grid[0]) / (origin[:, 1:2] - origin[:, :1])
                chosen += slope * np.minimum(grid - origin[:, :1], 0)
            if (first := int(grid.searchsorted(min(origin[:, -1].tolist())))) < len(grid):
                slope = (grid[-1] - grid[-2]) / (origin[:, -1:] - origin[:, -2:-1])
                chosen[:, first:] += slope * np.maximum(grid[first:] - origin[:, -1:], 0)
            if grid[0] != lower or upper < np.inf:
                chosen.clip(lower, upper, out=chosen)
            _evaluate(formulas.policy, at_nodes, at_choice, following, shocks, following := policies[t])
    found, signs = policies.reshape(len(policies), problem.size, -1), enumerate(problem.signs[:, 0])
    keeps_signs = all(found[:, k].min() > 0 if sign > 0 else found[:, k].max() < 0 for k, sign in signs if sign)
    return found if keeps_signs and np.isfinite(found).all() else None


def _evaluate(kernel: BoundKernel, lag: Floats, now: Floats, lead: Floats, shocks: Any, out: Floats) -> None:
    kernel.kernel.at_point(lag, now, lead, shocks, kernel.constants, out)


@dataclass(eq=False)
class Backward:
    """The policies along paths that end at `rest`. Each path's are the first guess for the next."""

    method: TimeIteration
    rest: Step
    chains: Floats  # the households' own shocks, by state of the chain
    formulas: Formulas | None
    _steps: list[Step] | None = None

    def policies(self, inputs: Floats) -> Floats:
        """By period, variable and node. `inputs` has a column for each period."""
        problem, following = self.method.problem, self.rest
        if self.formulas:
            found = by_formulas(problem, self.formulas, self.rest.policy, self.chains, inputs)
            if found is not None:
                return found
        steps = []
        for t in reversed(range(inputs.shape[1])):
            shocks = np.vstack([self.chains, np.repeat(inputs[:, t, None], self.chains.shape[1], axis=1)])
            guess = self._steps[t] if self._steps else following
            following = self.method.with_shocks(shocks).step(following.policy[problem.ahead], guess.guess)
            if not following.solved.all():
                raise NoPolicy(t + 1)
            steps.append(following)
        self._steps = steps[::-1]
        return np.array([step.policy for step in self._steps])


def lotteries(space: Space, chosen: Floats) -> list[tuple[Ints, Floats]]:
    """For each corner around the choices: its node, and its chance. `chosen` is by state, period and node."""
    sides, stride = list[list[tuple[Ints, Floats]]](), space.size
    for axis, own in zip(space.axes, chosen, strict=True):
        position, stride = (
            np.interp(own, axis.nodes, np.arange(len(axis.nodes), dtype=float)),
            stride // len(axis.nodes),
        )
        below = np.minimum(position.astype(int), len(axis.nodes) - 2)
        position -= below
        below *= stride
        if not sides:
            below += np.arange(chosen.shape[-1]) // space.size * space.size
        sides.append([(below, 1 - position), (below + stride, position)])
    return [reduce(lambda a, b: (a[0] + b[0], a[1] * b[1]), corner) for corner in itertools.product(*sides)]


def forward(
    problem: Problem, policies: Floats, mass: Floats, terms_at: Callable[[slice, Floats], Floats]
) -> tuple[Floats, float]:
    """The sums in each period, and the most mass that would leave the grid."""
    length, onward = max(1, BATCH // len(mass)), problem.transition.T.copy()
    sums, leaving, margins = [], 0.0, 1e-9 * problem.units[problem.states, 0]
    for periods in (slice(first, first + length) for first in range(0, len(policies), length)):
        batch = policies[periods].transpose(1, 0, 2)
        corners, masses = lotteries(problem.space, chosen := batch[problem.states]), np.empty(batch.shape[1:])
        for t in range(len(masses)):
            masses[t] = mass
            moved = reduce(np.add, [np.bincount(nodes[t], chances[t] * mass, len(mass)) for nodes, chances in corners])
            mass = (onward @ moved.reshape(len(onward), -1)).ravel()
        sums.append(np.einsum("ctp,tp->ct", terms_at(periods, batch), masses))
        outside = [
            (own < axis.nodes[0] - margin) | (own > axis.nodes[-1] + margin)
            for own, axis, margin in zip(chosen, problem.space.axes, margins, strict=True)
        ]
        places = np.flatnonzero(reduce(np.logical_or, outside))
        leaving = max(leaving, float(np.bincount(places // len(mass), masses.ravel()[places]).max(initial=0)))
    return np.hstack(sums), leaving
