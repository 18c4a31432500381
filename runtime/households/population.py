"""The stationary distribution of households, who may be of several permanent types."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..arrays import Floats, Ints
from ..grids.distribution import Motion
from ..grids.nodes import Problem


class PermanentType(NamedTuple):
    chain_states: Ints  # those that a household of this type moves among
    share: float


def closed_classes(transition: Floats) -> list[Ints]:
    """The sets of states that are never left, and within which each state leads to every other."""
    count, labels = connected_components(transition > 0, connection="strong")
    classes = [np.flatnonzero(labels == label) for label in range(count)]
    return sorted((own for own in classes if not np.delete(transition[own], own, axis=1).any()), key=min)


class Population:
    """Each type has a stationary distribution of its own."""

    def __init__(self, problem: Problem, types: Sequence[PermanentType], policy: Floats) -> None:
        size, chosen = problem.space.size, policy[problem.states]
        self.types, self.count = types, policy.shape[1]
        self.nodes = [(own[:, None] * size + np.arange(size)).ravel() for own, _ in types]
        self.motions = [
            Motion(problem.space, chosen[:, nodes], problem.transition[np.ix_(own, own)])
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
