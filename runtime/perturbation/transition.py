"""A first-order decision rule with the covariance of its shocks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints


class Transition(NamedTuple):
    """y = A y(-1)[states] + B e, in distances from the steady state, with e ~ N(0, Q)."""

    by_states: Floats  # A
    states: Ints
    by_shocks: Floats  # B
    covariance: Floats  # Q

    @property
    def size(self) -> int:
        return len(self.by_states)

    @property
    def impact(self) -> Floats:
        """The covariance that one period's shocks give to y."""
        return np.asarray(self.by_shocks @ self.covariance @ self.by_shocks.T)

    def carried(self, covariance: Floats) -> Floats:
        """The covariance that y(-1) passes on to y."""
        return np.asarray(self.by_states @ covariance[np.ix_(self.states, self.states)] @ self.by_states.T)

    def path(self, start: Floats, impulses: Floats) -> Floats:
        """By period, from y in period 0. `impulses` is what each period adds to y; further axes are other paths."""
        path = np.empty_like(impulses)
        for t, impulse in enumerate(impulses):
            path[t] = start = self.by_states @ start[self.states] + impulse
        return path

    def restricted(self, rows: Ints) -> Transition:
        """To these variables, which are in rising order and include the states."""
        return Transition(
            self.by_states[rows], np.searchsorted(rows, self.states), self.by_shocks[rows], self.covariance
        )
