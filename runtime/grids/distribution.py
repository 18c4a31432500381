"""How mass moves over the nodes of a solved model, by lotteries between neighbouring nodes (Young 2010)."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from ..arrays import Floats
from .interpolation import Space
from .node_systems import NodeSystem

MOST_STEPS = 100_000
OFF_ONE = 1e-10
NOTICEABLE_MASS = 1e-6  # more than this beyond a grid's edge earns a warning


def within_chain_state(weights: Any) -> Any:
    """From weights on the grid of states, a row for each node, to weights on the nodes of that row's chain state."""
    count, size = weights.shape
    offsets = np.repeat(np.arange(count) // size * size, np.diff(weights.indptr))
    return csr_array((weights.data, weights.indices + offsets, weights.indptr), (count, count))


class Motion:
    """A mass or a function has one value for each node, with the chain running slowest."""

    def __init__(self, space: Space, next_states: Floats, transition: Floats) -> None:
        """`space` interpolates linearly. What would leave it stays on its edge.

        `next_states` is by state and node; implicit ones have tomorrow's state of the chain between the two.
        """
        if next_states.ndim == 3:
            chances = np.repeat(transition, space.size, axis=0)
            parts = [space.matrices(space.clipped(own))[0] for own in next_states.transpose(1, 0, 2)]
            self.lottery = hstack([part.multiply(chances[:, [k]]) for k, part in enumerate(parts)], format="csr")
            transition = np.eye(len(transition))  # the lottery moves the chain too
        else:
            self.lottery = within_chain_state(space.matrices(space.clipped(next_states))[0])
        self._transposed, self.transition = self.lottery.T, transition

    def forward(self, mass: Floats) -> Floats:
        return np.asarray(self.transition.T @ (self._transposed @ mass).reshape(len(self.transition), -1)).ravel()

    def expected(self, functions: Floats) -> Floats:
        """Next period's value of each column."""
        averaged = self.transition @ functions.reshape(len(self.transition), -1)
        return np.asarray(self.lottery @ averaged.reshape(functions.shape))

    def stationary(self, mass: Floats, precision: float = 1e-10) -> Floats | None:
        """Where `mass` ends up, or None if it does not settle."""
        last = np.inf
        for _ in range(MOST_STEPS // 50):
            before = mass
            for _ in range(49):
                mass = self.forward(mass)
            mass = (mass + self.forward(mass)) / 2  # damps a cycle
            moved = np.abs(mass - before).sum()
            if moved < 1e-14 or (moved < precision * (1 - moved / last) and last < np.inf):
                return (
                    np.asarray(mass / mass.sum()) if np.abs(self.forward(mass) - mass).sum() < 100 * precision else None
                )
            last = moved
        return None

    @cached_property
    def _system(self) -> NodeSystem:
        """A mass less what it becomes in a period. It is regular, since it lies just off the eigenvalue one."""
        count, states = self.lottery.shape[0], len(self.transition)
        chain, places = np.divmod(self.lottery.indices, count // states)
        entries, targets = self.lottery.data[:, None] * self.transition[chain], np.arange(0, count, count // states)
        moves = csr_array(
            (entries.ravel(), (places[:, None] + targets).ravel(), self.lottery.indptr * states), (count, count)
        )
        return NodeSystem((eye_array(count, format="csr") * (1 + OFF_ONE) - moves).T, states, count // states)

    def _settled(self, start: Floats) -> Floats:
        system = self._system
        mass = None if system.is_small else system.iterate(start, 1e-11, with_sum=start)
        if mass is not None:
            # That solves the shifted system. One step of refinement takes the shift and the solver's error out.
            mass = self.invariant_under(self, mass)
        else:
            mass = start
            for _ in range(3):  # inverse iteration
                mass = system.factors.solve(mass)
                mass /= mass.sum()
        return np.asarray(np.abs(mass) / np.abs(mass).sum())

    def invariant(self) -> Floats | None:
        """The one stationary distribution, or None."""
        count = self.lottery.shape[0]
        try:
            # A second start tells whether there are several.
            mass, other = (self._settled(start / start.sum()) for start in (np.ones(count), np.arange(count) + 0.5))
        except RuntimeError:
            return None
        return mass if np.abs(mass - other).sum() < 1e-6 else None

    def invariant_under(self, other: Motion, mass: Floats) -> Floats:
        """To first order, the stationary distribution of a motion near this one, from a `mass` near that."""
        system, moved = self._system, other.forward(mass) - mass
        change = None if system.is_small else system.iterate(moved, 1e-7, with_sum=mass)
        change = system.factors.solve(moved) if change is None else change
        return np.asarray(mass + change - change.sum() * mass)

    def autocovariances(self, mass: Floats, functions: Floats, lags: int) -> Floats:
        """By lag k, the covariance of each column at t + k with each at t."""
        centred = functions - mass @ functions
        weighted, found = centred * mass[:, None], []
        for _ in range(lags + 1):
            found.append(centred.T @ weighted)
            centred = self.expected(centred)
        return np.array(found)

    def path(self, mass: Floats, periods: int) -> Iterator[Floats]:
        for _ in range(periods):
            yield mass
            mass = self.forward(mass)


def raised(mass: Floats, axis: int, values: Floats, amount: float) -> Floats:
    """The change of `mass` when one axis rises by `amount`.

    Each node's mass goes to three, with the weights of a parabola: a lottery between two would add variance.
    """
    count = min(3, len(values))
    moves = -np.eye(len(values))
    for node, value in enumerate(values):
        near = np.arange(count) + np.clip(node - 1, 0, len(values) - count)
        moves[node, near] += np.linalg.solve(np.vander(values[near] - value - amount).T, np.eye(count)[-1])
    return np.moveaxis(np.moveaxis(mass, axis, -1) @ moves, -1, axis)
