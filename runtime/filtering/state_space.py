"""A state-space model, with what is known of its variables before any data."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..perturbation.transition import Transition


class Start(NamedTuple):
    """y in period 1 has mean zero and the covariance P + k D D', as k grows without bound."""

    covariance: Floats  # P
    diffuse: Floats  # D, with a column for each unit root, or none
    leak: float = 0.0  # loadings on D up to this are there only because a root is not exactly one


class StateSpace(NamedTuple):
    """The data are Z y + u, with measurement errors u ~ N(0, H)."""

    rule: Transition
    loadings: Floats  # Z
    errors: Floats  # H
    start: Start

    def with_independent_errors(self) -> StateSpace:
        """Correlated errors become further variables and shocks, so that observations can be taken one by one."""
        rule, errors, count = self.rule, self.errors, len(self.errors)
        if not np.triu(errors, 1).any():
            return self
        below = ((0, count), (0, 0))
        return StateSpace(
            Transition(
                np.pad(rule.by_states, below),
                rule.states,
                _beside(rule.by_shocks, np.eye(count)),
                _beside(rule.covariance, errors),
            ),
            np.hstack([self.loadings, np.eye(count)]),
            np.zeros_like(errors),
            Start(_beside(self.start.covariance, errors), np.pad(self.start.diffuse, below), self.start.leak),
        )


def _beside(first: Floats, second: Floats) -> Floats:
    """The block-diagonal matrix."""
    joined = np.pad(first, ((0, second.shape[0]), (0, second.shape[1])))
    joined[first.shape[0] :, first.shape[1] :] = second
    return joined
