"""The stochastic steady state: where a decision rule comes to rest if shocks are feared but none occurs."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from .policy import Policy

MOST_STEPS, UNIT_ROOT_ABOVE = 200, 1 - 1e-6


def stochastic_steady_state(policy: Policy) -> Floats | None:
    """None under a unit root, or if the rule has no such point near the steady state."""
    states, count = policy.states, len(policy.states)
    by_states = policy.linear[:, :count]
    if (np.abs(np.linalg.eigvals(by_states[states])) > UNIT_ROOT_ABOVE).any():
        return None
    settled = np.linalg.inv(np.eye(count) - by_states[states])
    shift = settled @ policy.risk[states]
    if policy.pruning:  # the part of first order is zero, and with it every product
        return np.asarray(policy.steady + policy.risk + by_states @ shift)
    calm, rest = np.zeros((1, policy.linear.shape[1] - count, 1)), policy.steady[states]
    with np.errstate(all="ignore"):
        for _ in range(MOST_STEPS):
            levels = policy.simulate(calm, rest + shift)[0, :, 0]
            miss = levels[states] - rest - shift
            sizes = np.abs(rest) + np.abs(policy.risk[states]) + np.abs(by_states[states]) @ np.abs(shift)
            if np.isfinite(levels).all() and (np.abs(miss) <= 1e-13 * sizes + 1e-16 * sizes.max(initial=0)).all():
                return levels
            shift = shift + settled @ miss
    return None
