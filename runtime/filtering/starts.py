"""The distributions that a filter can start from."""

from __future__ import annotations

import contextlib
import warnings

import numpy as np

from ..arrays import Bools, Floats
from ..lapack import lapack
from ..perturbation.transition import Transition
from ..tensors import accumulate
from .kalman import kalman_filter, least_loadings
from .state_space import Start, StateSpace

NEGLIGIBLE = 1e-10  # Dynare leaves out a state with no larger effect, which fixes the units of the diffuse directions
# With x = 0.9999999*x(-1) for a unit root, a growth rate in percent loads on it by a hundred times the gap to one.
LEAK_PER_GAP, MOST_LEAK = 1e4, 1e-3
SETTLED = 1e-10
MOST_ROUNDS, ROUND = 200, 50  # of periods, for the Riccati equation


def exact_diffuse(rule: Transition, unit_root_above: float) -> Start:
    """Nothing is known along the unit roots, and the rest has its stationary distribution."""
    used = np.flatnonzero(np.abs(rule.by_states).max(axis=0, initial=0) >= NEGLIGIBLE)
    trends, diffuse, leak = np.zeros((len(rule.states), 0)), np.zeros((rule.size, 0)), 0.0
    if len(used):
        schur, found, _, _, basis, _, failed = lapack.dgees(
            lambda re, im: np.hypot(re, im) > unit_root_above, rule.by_states[np.ix_(rule.states[used], used)], sort_t=1
        )
        if failed:
            raise np.linalg.LinAlgError("the unit roots cannot be told from the others")
        trends = np.zeros((len(rule.states), found))
        trends[used] = basis[:, :found]
        diffuse = rule.by_states @ trends @ np.linalg.inv(schur[:found, :found])
        leak = min(MOST_LEAK, LEAK_PER_GAP * abs(1 - abs(np.linalg.det(schur[:found, :found]))))
    by_states, by_shocks = (part - diffuse @ trends.T @ part[rule.states] for part in (rule.by_states, rule.by_shocks))
    return Start(_stationary(rule._replace(by_states=by_states, by_shocks=by_shocks)), diffuse, leak)


def _stationary(rule: Transition) -> Floats:
    impact, own = rule.impact, rule.by_states[rule.states]
    of_states = accumulate(impact[np.ix_(rule.states, rule.states)], [own, own])
    return np.asarray(rule.by_states @ of_states @ rule.by_states.T + impact)


def has_trend(rule: Transition, start: Start, left: Floats | None = None) -> Bools:
    """Which variables move along the directions D, or along what a filter has `left` of them by its last period."""
    lengths = np.linalg.norm(start.diffuse if left is None else left, axis=-1).reshape(-1, rule.size)
    least = least_loadings(np.abs(rule.by_states), lengths.max(axis=0)[rule.states])
    return np.asarray(lengths[-1] > np.maximum(least, start.leak))


def wide(rule: Transition, variance: float) -> Start:
    """Harvey's: all variables are independent, with one large variance."""
    return Start(variance * np.eye(rule.size), np.zeros((rule.size, 0)))


def wide_on_trends(rule: Transition, variance: float, unit_root_above: float) -> Start:
    """Harvey's for the variables with a unit root. The others have the distribution that they would have alone."""
    trending = has_trend(rule, exact_diffuse(rule, unit_root_above))
    alone = rule._replace(by_states=rule.by_states * ~trending[:, None], by_shocks=rule.by_shocks * ~trending[:, None])
    with np.errstate(all="ignore"):
        return Start(_stationary(alone) + np.diag(variance * trending), np.zeros((rule.size, 0)))


def settled(space: StateSpace) -> Start | None:
    """The fixed point of the Riccati equation, which the filter reaches after long data. None if it finds none."""
    from scipy.linalg import solve_discrete_are

    rule, none = space.rule, np.zeros((space.rule.size, 0))

    def after(periods: int, start: Start) -> Floats:
        data = np.zeros((periods, len(space.errors)))
        found = kalman_filter(space._replace(start=start).with_independent_errors(), data, covariances=True)
        return found.covariances[-1, : rule.size, : rule.size]

    def is_settled(covariance: Floats) -> bool:
        spread = np.sqrt(np.abs(covariance.diagonal())) + 1e-4 * np.sqrt(np.abs(space.start.covariance.diagonal()))
        change = after(1, Start(covariance, none)) - covariance
        return bool((np.abs(change) <= SETTLED * np.outer(spread, spread)).all())

    square, impact = rule.by_states @ np.eye(rule.size)[rule.states], rule.impact
    with contextlib.suppress(np.linalg.LinAlgError, ValueError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        covariance = solve_discrete_are(square.T, space.loadings.T, (impact + impact.T) / 2, space.errors)
        if is_settled(covariance):
            return Start(covariance, none)
    start = space.start
    for _ in range(MOST_ROUNDS):
        start = Start(after(ROUND, start), none)
        if is_settled(start.covariance):
            return start
    return None
