"""Paths under a policy on a grid."""

import numpy as np

from ..arrays import Floats, Ints
from ..jit import loop
from .interpolation import Space

COMPILED_FROM_PERIODS = 5000


def _draw(cumulative: Floats, uniform: Floats, states: Ints) -> None:
    for t in range(1, len(states)):
        states[t] = np.searchsorted(cumulative[states[t - 1], :-1], uniform[t], side="right")


def draw_chain(transition: Floats, start: Floats, uniform: Floats, jit: bool) -> Ints:
    """A state for each uniform draw, the first from the distribution `start`."""
    states = np.full(len(uniform), np.searchsorted(np.cumsum(start)[:-1], uniform[0], side="right"))
    loop(_draw, jit)(np.cumsum(transition, axis=1), uniform, states)
    return states


def _walk(nodes: Floats, sizes: Ints, table: Floats, additions: Floats, points: Floats) -> None:
    count = len(sizes)
    below, share = np.zeros(count, np.int64), np.zeros(count)
    for t in range(len(points) - 1):
        for k in range(count):
            below[k] = max(0, min(sizes[k] - 2, np.searchsorted(nodes[k, : sizes[k]], points[t, k]) - 1))
            if sizes[k] > 1:
                share[k] = (points[t, k] - nodes[k, below[k]]) / (nodes[k, below[k] + 1] - nodes[k, below[k]])
        following = additions[t].copy()
        for corner in range(2**count):
            weight, node = 1.0, 0
            for k in range(count):
                up = (corner >> k) & 1
                weight *= share[k] if up else 1 - share[k]
                node = node * sizes[k] + below[k] + up
            if weight != 0:
                following += weight * table[node]
        points[t + 1, count - len(following) :] = following


def walk(space: Space, next_states: Floats, shocks: Floats, start: Floats, additions: Floats, jit: bool) -> Floats:
    """The point of `space` in each period: its shocks as given, then the states that the last period left.

    `next_states` has a row for each state, and is interpolated linearly. `additions` corrects it in each period.
    """
    points = np.zeros((shocks.shape[1], len(space.axes)))
    points[:, : len(shocks)], points[0, len(shocks) :] = shocks.T, start
    nodes = np.zeros((len(space.axes), max(space.shape, default=0)))
    for row, axis in zip(nodes, space.axes, strict=True):
        row[: len(axis.nodes)] = axis.nodes
    if len(start):
        with np.errstate(all="ignore"):
            loop(_walk, jit)(nodes, np.array(space.shape), next_states.T.copy(), additions.T.copy(), points)
    return points.T
