"""Sums over households: their Jacobians by the fake-news algorithm."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import vstack

from ..arrays import Floats, Ints
from ..grids.distribution import Motion, within_chain_state
from ..grids.nodes import Problem
from ..grids.steps import Step, TimeIteration

NO_MASS = 1e-16  # the nodes that hold less than this in all take no part in a Jacobian


class Terms(NamedTuple):
    """What is summed, at each node, with its derivatives."""

    values: Floats  # by sum and node
    by_policy: Floats  # by sum, variable and node
    by_inputs: Floats  # by sum, input and node


def motion_of(problem: Problem, policy: Floats) -> Motion:
    return Motion(problem.space, policy[problem.states], problem.transition)


def _reach(problem: Problem, policy: Floats, mass: Floats, terms: Floats, peopled: Ints, periods: int) -> Floats:
    """By date and sum, from the next date on: the answer to a change of today's choice of each state at each node."""
    motion, chosen = motion_of(problem, policy), policy[problem.states]
    clipped = problem.space.clipped(chosen)
    slopes = [
        (within_chain_state(slope) * (mass * inside)[:, None]).tocsr()[peopled]
        for slope, inside in zip(problem.space.matrices(clipped, True)[1:], clipped == chosen, strict=True)
    ]
    both, split = vstack([*slopes, motion.lottery], format="csr"), len(slopes) * len(peopled)
    reach, expected = np.empty((periods - 1, len(terms), split)), terms.T
    for t in range(periods - 1):
        moved = both @ (problem.transition @ expected.reshape(len(problem.transition), -1)).reshape(expected.shape)
        reach[t], expected = moved[:split].T, moved[split:]
    return reach


def jacobians(method: TimeIteration, rest: Step, mass: Floats, terms: Terms, inputs: list[int], periods: int) -> Floats:
    """By sum, input, date of the sum and date of the input (Auclert, Bardóczy, Rognlie and Straub 2021)."""
    problem, linear, count, order = method.problem, method.derivative(rest), len(terms.values), np.argsort(mass)
    if not linear.regular:
        return np.full((count, len(inputs), periods, periods), np.nan)
    peopled = np.sort(order[np.cumsum(mass[order]) > NO_MASS])
    chosen = (np.arange(len(problem.states))[:, None] * len(mass) + peopled).ravel()
    # The policy's answer to an input that moves today, and then to one that is ever further ahead.
    weights, direct = terms.by_policy * mass, linear.by_shocks[:, inputs].transpose(1, 0, 2)
    news, choices = np.empty((periods, count, periods, len(inputs))), np.empty((periods, len(inputs), len(chosen)))
    news[0, :, 0] = np.einsum("cvp,ivp->ci", weights, direct) + terms.by_inputs @ mass
    choices[0] = direct[:, problem.states].reshape(len(inputs), -1)[:, chosen]
    to_sums = np.einsum("cvp,vep->cep", weights, linear.answers).reshape(count, -1)
    to_choices, onward = linear.answer_matrix(problem.states)[chosen], linear.onward()
    effects = linear.effects @ direct[:, problem.ahead].reshape(len(inputs), -1).T
    for ahead in range(1, periods):
        news[0, :, ahead], choices[ahead], effects = to_sums @ effects, (to_choices @ effects).T, onward @ effects
    reach = _reach(problem, rest.policy, mass, terms.values, peopled, periods).reshape(-1, len(chosen))
    np.matmul(reach, choices.reshape(-1, len(chosen)).T, out=news[1:].reshape(len(reach), periods * len(inputs)))
    for t in range(1, periods):
        news[t, :, 1:] += news[t - 1, :, :-1]
    return news.transpose(1, 3, 0, 2)
