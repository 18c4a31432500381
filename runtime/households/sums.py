"""Sums over households: at rest, their Jacobians by the fake-news algorithm, and along a nonlinear path."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..grids.distribution import Motion, within_chain_state
from .policies import Answers, Households, Stepped


class Terms(NamedTuple):
    """What is summed, at each node, with its derivatives."""

    values: Floats  # by sum and node
    by_policy: Floats  # by sum, variable and node
    by_inputs: Floats  # by sum, input and node


def motion_of(households: Households, policy: Floats) -> Motion:
    problem = households.problem
    return Motion(problem.space, policy[problem.states], problem.transition)


def jacobians(
    households: Households, rest: Stepped, mass: Floats, terms: Terms, inputs: list[int], periods: int
) -> Floats:
    """By sum, input, date of the sum and date of the input (Auclert, Bardóczy, Rognlie and Straub 2021)."""
    problem, count = households.problem, len(terms.values)
    motion, answers, chosen = motion_of(households, rest.policy), Answers(households, rest), rest.policy[problem.states]
    inside = problem.space.clipped(chosen) == chosen
    slopes = [within_chain_state(slope) for slope in problem.space.matrices(problem.space.clipped(chosen), True)[1:]]

    # How each sum, t + 1 periods on, answers a change of today's choice at each node.
    reach, expected = np.empty((count, periods - 1, len(slopes), len(mass))), terms.values.T
    for t in range(periods - 1):
        averaged = (problem.transition @ expected.reshape(len(problem.transition), -1)).reshape(expected.shape)
        for k, slope in enumerate(slopes):
            reach[:, t, k] = (slope @ averaged).T * (mass * inside[k])
        expected = motion.lottery @ averaged

    found, weights = np.empty((count, len(inputs), periods, periods)), (terms.by_policy * mass).reshape(count, -1)
    for k, moved in enumerate(inputs):
        change, choices = 0 * rest.policy, np.empty((periods, chosen.size))
        for ahead in range(periods):
            change = answers(change, moved if ahead == 0 else None)
            found[:, k, 0, ahead], choices[ahead] = weights @ change.ravel(), change[problem.states].ravel()
        found[:, k, 0, 0] += terms.by_inputs[:, k] @ mass
        found[:, k, 1:] = reach.reshape(count, periods - 1, -1) @ choices.T
    for t in range(1, periods):
        found[:, :, t, 1:] += found[:, :, t - 1, :-1]
    return found


class NoPolicy(Exception):
    def __init__(self, period: int) -> None:
        self.period = period


def along(
    households: Households,
    rest: Stepped,
    mass: Floats,
    shocks_at: Callable[[int], Floats],
    terms_at: Callable[[int, Floats], Floats],
    policies: list[Stepped],
) -> tuple[Floats, float]:
    """The sums in each period, and the most mass that would leave the grid. `policies` has guesses, and is updated."""
    following, problem = rest, households.problem
    for t in reversed(range(len(policies))):
        guess = following if policies[t] is rest else policies[t]
        following = policies[t] = households.with_shocks(shocks_at(t)).step(following.policy, guess)
        if not following.solved.all():
            raise NoPolicy(t + 1)
    sums, leaving = [], 0.0
    for t, (policy, *_) in enumerate(policies):
        sums.append(terms_at(t, policy) @ mass)
        chosen = policy[problem.states]
        leaving = max(leaving, float(mass @ (np.abs(problem.space.clipped(chosen) - chosen) > 1e-9).any(axis=0)))
        mass = motion_of(households, policy).forward(mass)
    return np.array(sums).T, leaving
