"""Welfare W = U + beta E W(+1): to second order around a steady state, and along a path."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..perturbation.higher_order import Expansion
from ..perturbation.policy import Policy, monomials
from ..statistics import theoretical
from ..tensors import accumulate

UNIT_ROOT_ABOVE = 1 - 1e-6


class Quadratic(NamedTuple):
    """A function of v, the lagged states and the shocks, to second order."""

    level: float
    slope: Floats
    curvature: Floats
    risk: float  # the second derivative by the scale of future shocks

    def at(self, v: Floats) -> float:
        return float(self.level + self.slope @ v + (v @ self.curvature @ v + self.risk) / 2)


def _curvature(policy: Policy, weights: Floats) -> Floats:
    """The second derivatives by v of a weighted sum of the variables."""
    width = policy.linear.shape[1]
    upper = np.zeros((width, width))
    if policy.order > 1:
        upper[tuple(monomials(width, 2).T)] = weights @ policy.quadratic
    return upper + upper.T


def utility(policy: Policy, level: float, gradient: Floats, hessian: Floats) -> Quadratic:
    """From its derivatives by the variables and then the shocks."""
    size, count = len(policy.steady), len(policy.states)
    inputs = np.vstack([policy.linear, np.eye(policy.linear.shape[1])[count:]])
    curvature = inputs.T @ hessian @ inputs + _curvature(policy, gradient[:size])
    return Quadratic(level, gradient @ inputs, curvature, float(2 * gradient[:size] @ policy.risk))


def conditional(policy: Policy, flow: Quadratic, discount: float, covariance: Floats) -> Quadratic:
    count, ahead = len(policy.states), policy.linear[policy.states]
    by_states = np.zeros(len(policy.steady))
    by_states[policy.states] = np.linalg.solve(np.eye(count) - discount * ahead[:, :count].T, flow.slope[:count])
    direct, back = flow.curvature + discount * _curvature(policy, by_states), np.sqrt(discount) * ahead[:, :count].T
    curvature = direct + discount * ahead.T @ accumulate(direct[:count, :count], [back, back]) @ ahead
    future = 2 * by_states @ policy.risk + (curvature[count:, count:] * covariance).sum()
    slope = flow.slope + discount * by_states @ policy.linear
    return Quadratic(flow.level / (1 - discount), slope, curvature, (flow.risk + discount * future) / (1 - discount))


def mean(policy: Policy, flow: Quadratic, covariance: Floats) -> float:
    """NaN if a unit root reaches it."""
    count, each = len(policy.states), np.eye(len(policy.steady))[policy.states]
    expansion = Expansion(
        np.arange(count),
        np.vstack([policy.linear[policy.states], flow.slope]),
        np.array([*(_curvature(policy, weights) for weights in each), flow.curvature]),
        np.append(2 * policy.risk[policy.states], flow.risk),
    )
    space = theoretical.StateSpace(expansion, UNIT_ROOT_ABOVE)
    if space.loads_on_trends(flow.curvature[None, :, :count])[0]:
        return np.nan
    return flow.level + float(theoretical.moments(space, expansion, covariance, [count], 0, False).shift[0])


def along_path(flows: Floats, discount: float) -> float:
    """The last period lasts for ever."""
    factors = discount ** np.arange(len(flows) + 1)
    return float(factors[:-1] @ flows + factors[-1] * flows[-1] / (1 - discount))


def on_chain(flows: Floats, mass: Floats, forward: Callable[[Floats], Floats], discount: float) -> float:
    """From a distribution over nodes that `forward` moves on. A node that is never reached needs no utility."""
    total, weight = 0.0, 1.0
    while True:
        flow, later = float(mass @ np.where(mass > 0, flows, 0.0)), forward(mass)
        if not weight * np.abs(later - mass).sum() > 1e-14:
            return total + weight * flow / (1 - discount)
        total, weight, mass = total + weight * flow, weight * discount, later
