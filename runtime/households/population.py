"""The stationary distribution of households, who may be of several permanent types."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import eye_array, kron
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from ..arrays import Floats, Ints
from ..grids.distribution import Motion
from ..grids.nodes import Problem

MOST_FACTORED = 40_000  # nodes
NO_CHANCE, OFF_ONE = 1e-13, 1e-10


class PermanentType(NamedTuple):
    chain_states: Ints  # those that a household of this type moves among
    share: float


def closed_classes(transition: Floats) -> list[Ints]:
    """The sets of states that are never left, and within which each state leads to every other."""
    count, labels = connected_components(transition > 0, connection="strong")
    classes = [np.flatnonzero(labels == label) for label in range(count)]
    return sorted((own for own in classes if not np.delete(transition[own], own, axis=1).any()), key=min)


class FactoredMotion(Motion):
    """With two states, iterations on all nodes are slower than the factors of those that households return to."""

    @cached_property
    def _recurrent(self) -> tuple[Ints, Any] | None:
        """Those nodes and the factors, or None if there are several such sets."""
        size = self.lottery.shape[0] // len(self.transition)
        moves = (self.lottery @ kron(self.transition, eye_array(size), format="csr")).tocsr()
        links = (moves > NO_CHANCE).tocoo()
        count, labels = connected_components(links, connection="strong")
        closed = np.setdiff1d(np.arange(count), labels[links.row][labels[links.row] != labels[links.col]])
        if len(closed) != 1:
            return None
        nodes = np.flatnonzero(labels == closed[0])
        # Just off the eigenvalue one the matrix is diagonally dominant, and needs no pivoting.
        matrix = ((1 + OFF_ONE) * eye_array(len(nodes), format="csr") - moves[nodes][:, nodes]).T.tocsc()
        return nodes, splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})

    def invariant(self) -> Floats | None:
        if self._recurrent is None:
            return None
        (nodes, factors), mass = self._recurrent, np.zeros(self.lottery.shape[0])
        found = np.column_stack([np.ones(len(nodes)), np.arange(len(nodes)) + 0.5])
        for _ in range(3):  # inverse iteration; a second start tells whether parts are all but closed
            found = factors.solve(found)
            found /= found.sum(axis=0)
        mass[nodes] = np.abs(found[:, 0])
        return mass if np.abs(np.diff(found)).sum() < 1e-6 else None

    def invariant_under(self, other: Motion, mass: Floats) -> Floats:
        assert self._recurrent is not None
        (nodes, factors), change = self._recurrent, np.zeros_like(mass)
        change[nodes] = factors.solve((other.forward(mass) - mass)[nodes])
        return np.asarray(mass + change - change.sum() * mass)


class Population:
    """Each type has a stationary distribution of its own."""

    def __init__(self, problem: Problem, types: Sequence[PermanentType], policy: Floats) -> None:
        size, chosen = problem.space.size, policy[problem.states]
        self.types, self.count = types, policy.shape[1]
        self.nodes = [(own[:, None] * size + np.arange(size)).ravel() for own, _ in types]
        self.motions = [
            (FactoredMotion if len(chosen) == 2 and len(nodes) <= MOST_FACTORED else Motion)(
                problem.space, chosen[:, nodes], problem.transition[np.ix_(own, own)]
            )
            for (own, _), nodes in zip(types, self.nodes, strict=True)
        ]

    def invariant(self) -> Floats | None:
        """None if a type has several."""
        mass = np.zeros(self.count)
        for (_, share), nodes, motion in zip(self.types, self.nodes, self.motions, strict=True):
            if (own := motion.invariant()) is None:
                return None
            mass[nodes] = share * own
        return mass

    def invariant_under(self, other: Population, mass: Floats) -> Floats:
        """To first order, that of a population near this one."""
        moved = np.zeros(self.count)
        for (_, share), nodes, motion, near in zip(self.types, self.nodes, self.motions, other.motions, strict=True):
            moved[nodes] = share * motion.invariant_under(near, mass[nodes] / share)
        return moved
