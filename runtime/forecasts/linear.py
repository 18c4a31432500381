"""Means and variances of forecasts. The states in period 0 are known."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..perturbation.first_order import Linearization
from ..perturbation.transition import Transition

SINGULAR = 1e-10  # of a response, beside the others of its variable and of its shock


class Normal(NamedTuple):
    """By period and variable."""

    mean: Floats
    variance: Floats


class Uncontrollable(Exception):
    """The shocks do not move the variables independently in this period."""

    def __init__(self, period: int) -> None:
        self.period = period


def _diagonal(loading: Floats, covariance: Floats) -> Floats:
    return np.asarray(np.maximum(((loading @ covariance) * loading).sum(axis=1), 0))


def error_variances(rule: Transition, periods: int) -> Floats:
    """By horizon and variable: the sum of the squared impulse responses so far."""
    added, responses = np.empty((periods, rule.size)), rule.by_shocks
    for t in range(periods):
        added[t], responses = _diagonal(responses, rule.covariance), rule.by_states @ responses[rule.states]
    return added.cumsum(axis=0)


def foreseen_impulses(linear: Linearization, by_states: Floats, shocks: Floats) -> Floats:
    """What shocks that are all known in period 1 add to the decision rule, by period and variable."""
    solved = -np.linalg.solve(linear.today(by_states[linear.forward]), np.hstack([linear.lead, linear.shock]))
    impulses = np.zeros((len(shocks) + 1, len(by_states)))
    for t in reversed(range(len(shocks))):
        impulses[t] = solved @ np.concatenate([impulses[t + 1], shocks[t]])
    return impulses[:-1]


def conditional(rule: Transition, start: Floats, rows: Ints, controls: Ints, targets: Floats) -> tuple[Normal, Normal]:
    """The variables and the controlled shocks, when shock `controls[k]` keeps variable `rows[k]` at `targets[:, k]`.

    Each is a surprise, which also offsets the other shocks of its period. Where its target is NaN, it is zero.
    """
    count, size = len(rule.states), rule.size
    is_free = ~np.isin(np.arange(len(rule.covariance)), controls)
    inputs = np.zeros((count + len(is_free),) * 2)  # the covariance of the lagged states and the shocks
    inputs[count:, count:] = rule.covariance * np.outer(is_free, is_free)
    free = np.hstack([rule.by_states, rule.by_shocks])
    means, variances = np.zeros((2, len(targets), size + len(controls)))
    for t, target in enumerate(targets):
        held = np.flatnonzero(~np.isnan(target))
        lever = rule.by_shocks[:, controls[held]]
        if len(held) and _is_singular(lever, rows[held], np.abs(free).max(axis=1)):
            raise Uncontrollable(t + 1)
        mean = rule.by_states @ start[rule.states]
        shocks = np.linalg.solve(lever[rows[held]], target[held] - mean[rows[held]])
        offsets = -np.linalg.solve(lever[rows[held]], free[rows[held]])
        start, loading = mean + lever @ shocks, free + lever @ offsets
        start[rows[held]], loading[rows[held]] = target[held], 0
        means[t, :size], variances[t, :size] = start, _diagonal(loading, inputs)
        means[t, size + held], variances[t, size + held] = shocks, _diagonal(offsets, inputs)
        inputs[:count, :count] = loading[rule.states] @ inputs @ loading[rule.states].T
    return Normal(means[:, :size], variances[:, :size]), Normal(means[:, size:], variances[:, size:])


def _is_singular(lever: Floats, rows: Ints, sizes: Floats) -> bool:
    """`sizes` are those of the variables' rules, so that the answer is the same in other units."""
    scaled = lever / np.where(sizes > SINGULAR**1.5 * sizes.max(), sizes, np.inf)[:, None]
    reach = np.abs(scaled).max(axis=0)
    return not reach.all() or bool(np.linalg.svd(scaled[rows] / reach, compute_uv=False)[-1] < SINGULAR)
