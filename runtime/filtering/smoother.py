"""The backward pass over a filter's results, in the notation of Koopman and Durbin (2000).

r and N are series in 1/k, where k is the variance along the unit roots, and their first axis is the power.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..perturbation.transition import Transition
from .kalman import Filtered
from .state_space import StateSpace


class Smoothed(NamedTuple):
    """Means given all the data, by period."""

    variables: Floats
    shocks: Floats


def smooth(space: StateSpace, found: Filtered) -> Smoothed:
    rule, (covariance, diffuse, _) = space.rule, space.start
    weights, r = np.zeros(found.updated.shape), np.zeros((2, rule.size))
    for t in reversed(range(len(weights))):
        earlier = np.zeros_like(r)
        earlier[:, rule.states] = r @ rule.by_states
        r = earlier
        for i in reversed(range(len(space.loadings))):
            z, v, f, m = space.loadings[i], found.errors[t, i], found.variances[t, i], found.gains[t, i]
            if (f_inf := found.diffuse_variances[t, i]) > 0:
                gain = found.diffuse_gains[t, i] / f_inf
                r[1] += z * ((v + (gain * f - m) @ r[0]) / f_inf - gain @ r[1])
                r[0] -= z * (gain @ r[0])
            elif f > 0:
                r -= np.outer(r @ m / f, z)
                r[0] += z * (v / f)
        weights[t] = r[0]
    shocks = weights @ rule.by_shocks @ rule.covariance
    impulses = shocks @ rule.by_shocks.T
    impulses[0] = covariance @ r[0] + diffuse @ (diffuse.T @ r[1])
    return Smoothed(rule.path(np.zeros(rule.size), impulses), shocks)


def smoothed_covariances(space: StateSpace, found: Filtered) -> Floats:
    """Of y given all the data, by period. The filter must have kept its covariances."""
    rule = space.rule
    result = np.empty((len(found.updated), rule.size, rule.size))
    n = np.zeros((3 if space.start.diffuse.size else 1, rule.size, rule.size))
    for t in reversed(range(len(result))):
        earlier = np.zeros_like(n)
        earlier[:, rule.states[:, None], rule.states] = rule.by_states.T @ n @ rule.by_states
        n = earlier
        for i in reversed(range(len(space.loadings))):
            z, f, m = space.loadings[i], found.variances[t, i], found.gains[t, i]
            if (f_inf := found.diffuse_variances[t, i]) > 0:
                gain, square = found.diffuse_gains[t, i] / f_inf, np.outer(z, z) / f_inf
                l0, l1 = np.eye(rule.size) - np.outer(gain, z), np.outer(gain * f - m, z) / f_inf
                mixed, last, n = l1.T @ n[:2] @ l0, l1.T @ n[0] @ l1, l0.T @ n @ l0
                n[1] += square + mixed[0] + mixed[0].T
                n[2] += last - square * (f / f_inf) + mixed[1] + mixed[1].T
            elif f > 0:
                n -= (n @ (m / f))[:, :, None] * z
                n -= z[:, None] * ((m / f) @ n)[:, None, :]
                n[0] += np.outer(z, z) / f
        p, d = found.covariances[t], found.diffuse[t]
        result[t] = p - p @ n[0] @ p
        if d.any():
            cross = d @ (d.T @ n[1] @ p)
            result[t] -= cross + cross.T + d @ (d.T @ n[2] @ d) @ d.T
    return result


def contributions(rule: Transition, shocks: Floats) -> Floats:
    """By period, variable and shock: the path that this shock alone causes from the steady state."""
    return rule.path(np.zeros(rule.by_shocks.shape), rule.by_shocks * shocks[:, None, :])
