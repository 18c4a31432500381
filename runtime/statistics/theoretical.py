"""Exact moments of a first-order or pruned solution with normal shocks.

Such a solution is a polynomial in past shocks, and its parts of degree one, two and three in Hermite polynomials are
uncorrelated (the Wiener chaos). Each part is a linear system y = g_x x(-1) + G d, driven by tensors d whose
covariances have closed forms. So no state larger than the rule's own derivatives is ever formed.

Below, v is the first-order states and the shocks, with covariance V and E v(+1) = P v; z is the second-order states.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from ..lapack import lapack
from ..perturbation.higher_order import Expansion
from ..tensors import accumulate, pair, transform

LOADING_THRESHOLD = 1e-9


class Moments(NamedTuple):
    shift: Floats  # the mean less the steady state
    autocovariances: Floats  # Cov(y(t), y(t-k)) for k = 0, 1, ...


class _Driver(NamedTuple):
    """One tensor of d. Its expectation is its own value times `factors`, plus `feed` of the driver before it."""

    loading: Floats  # G, with a row for each variable
    covariance: Floats  # that of G d, summed over all drivers, with this one
    factors: list[Floats]
    feed: Callable[[Floats], Floats] | None = None


class StateSpace:
    """A first-order solution with its unit roots projected out. The variables that load on them have no moments."""

    def __init__(self, expansion: Expansion, unit_root_above: float) -> None:
        self.count = count = len(expansion.states)
        self.g_x, self.g_u = expansion.g_v[:, :count], expansion.g_v[:, count:]
        self.to_states = np.eye(len(self.g_x))[expansion.states]
        self.trends = np.zeros((count, 0))
        if count:
            _, found, _, _, basis, _, failed = lapack.dgees(
                lambda re, im: np.hypot(re, im) > unit_root_above, self.g_x[expansion.states], sort_t=1
            )
            if failed:
                raise np.linalg.LinAlgError("the unit roots cannot be told from the others")
            self.trends = basis[:, :found]
            self.to_states -= self.trends @ (self.trends.T @ self.to_states)
        self.h_v = self.to_states @ expansion.g_v
        self.h_x, self.h_u = self.h_v[:, :count].copy(), self.h_v[:, count:]
        self.stationary = ~self.loads_on_trends(self.g_x)

    def loads_on_trends(self, derivative: Floats) -> Bools:
        """For each row of a derivative whose last axis is the states."""
        axes = tuple(range(1, derivative.ndim))
        size = np.maximum(1, np.abs(derivative).max(axis=axes, initial=0))
        loads: Bools = np.abs(derivative @ self.trends).max(axis=axes, initial=0) > LOADING_THRESHOLD * size
        return loads

    def state_covariance(self, covariance: Floats) -> Floats:
        return accumulate(self.h_u @ covariance @ self.h_u.T, [self.h_x, self.h_x])

    def variance_by_shock(self, factor: Floats) -> Floats:
        """The variance that each column of a Cholesky factor causes, by variable."""
        variances, states = (self.g_u @ factor) ** 2, self.h_u @ factor
        # With many states, summing squared responses is cheaper than a Lyapunov equation for each shock.
        peaks = np.zeros(factor.shape[1])
        for _ in range(10 * self.count if self.count > 50 else 0):
            variances += (self.g_x @ states) ** 2
            peaks, states = np.maximum(peaks, np.abs(states).max(axis=0)), self.h_x @ states
            states[:, np.abs(states).max(axis=0) < 1e-10 * peaks] = 0
            if not states.any():
                break
        for k in np.flatnonzero(states.any(axis=0)):
            rest = accumulate(np.outer(states[:, k], states[:, k]), [self.h_x, self.h_x])
            variances[:, k] += np.abs(((self.g_x @ rest) * self.g_x).sum(axis=1))
        return np.where(self.stationary[:, None], variances, np.nan)

    def with_states(self, drivers: list[_Driver]) -> tuple[Floats, list[Floats]]:
        """The covariance of x(-1) with itself and with each driver."""
        crosses: list[Floats] = []
        for position, driver in enumerate(drivers):
            direct = transform(driver.covariance, [self.to_states, *driver.factors])
            if driver.feed:
                before = transform(crosses[-1], [self.h_x]) + transform(
                    drivers[position - 1].covariance, [self.to_states]
                )
                direct += driver.feed(before)
            crosses.append(accumulate(direct, [self.h_x, *driver.factors]))
        direct = np.zeros((self.count, self.count))
        for driver, cross in zip(drivers, crosses, strict=True):
            loading = transform(driver.loading, [self.to_states])
            mixed = self.h_x @ pair(cross, loading)
            direct += mixed + mixed.T + pair(transform(driver.covariance, [self.to_states]), loading)
        return accumulate(direct, [self.h_x, self.h_x]), crosses

    def autocovariances(self, drivers: list[_Driver], rows: list[int], lags: int) -> Floats:
        variance, crosses = self.with_states(drivers)
        g_x = self.g_x[rows]
        # The covariances of the chosen variables today with the states and the drivers k periods on.
        with_states = g_x @ variance + sum(pair(d.loading[rows], c) for d, c in zip(drivers, crosses, strict=True))
        with_drivers = [transform(c, [g_x]) + d.covariance[rows] for d, c in zip(drivers, crosses, strict=True)]
        result = np.empty((lags + 1, len(rows), len(rows)))
        for lag in range(lags + 1):
            with_all = with_states @ self.g_x.T + sum(
                pair(c, d.loading) for d, c in zip(drivers, with_drivers, strict=True)
            )
            result[lag], with_states = with_all[:, rows].T, with_all @ self.to_states.T
            with_drivers = [
                transform(with_drivers[k], [None, *d.factors]) + (d.feed(with_drivers[k - 1]) if d.feed else 0)
                for k, d in enumerate(drivers)
            ]
        return result


def moments(
    space: StateSpace, expansion: Expansion, covariance: Floats, rows: list[int], lags: int, pruned: bool
) -> Moments:
    """The moments of the variables in `rows`. Unless `pruned`, second moments are those of the first-order solution."""
    count, g_vv = space.count, expansion.g_vv
    v_cov = np.zeros((count + len(covariance),) * 2)
    v_cov[:count, :count], v_cov[count:, count:] = space.state_covariance(covariance), covariance
    ahead = np.vstack([space.h_v, np.zeros((len(covariance), len(v_cov)))])
    on_shocks = np.hstack([np.zeros_like(space.g_x), space.g_u])
    parts = [[_Driver(on_shocks, on_shocks @ v_cov, [ahead])]]
    shift, has_mean = np.zeros(len(on_shocks)), space.stationary
    if g_vv is not None and expansion.g_ss is not None:
        forcing = (expansion.g_ss + np.tensordot(g_vv, v_cov)) / 2
        z_mean = np.linalg.solve(np.eye(count) - space.h_x, space.to_states @ forcing)
        shift, has_mean = space.g_x @ z_mean + forcing, has_mean & ~_drifting(space, expansion, pruned)
        if pruned:
            second = [_Driver(g_vv / 2, transform(g_vv, [None, v_cov, v_cov]), [ahead, ahead])]
            odd = parts if expansion.g_vvv is None else _odd_parts(space, expansion, v_cov, ahead, z_mean, second)
            parts = [*odd, second]
    total = np.sum([space.autocovariances(drivers, rows, lags) for drivers in parts], axis=0)
    exists = (has_mean if pruned else space.stationary)[rows]
    return Moments(np.where(has_mean, shift, np.nan)[rows], np.where(np.outer(exists, exists), total, np.nan))


def _drifting(space: StateSpace, expansion: Expansion, pruned: bool) -> Bools:
    """The variables that a unit root reaches through terms of higher order."""
    drifting = np.zeros(len(space.g_x), bool)
    for derivative in (expansion.g_vv, expansion.g_vvv if pruned else None) if space.trends.size else ():
        if derivative is not None:
            reached = derivative[..., : space.count]
            for _ in range(space.count + 1):
                drifting |= space.loads_on_trends(reached)
                reached = transform(transform(reached, [space.to_states]), [space.g_x])
    return drifting


def _odd_parts(
    space: StateSpace, expansion: Expansion, v_cov: Floats, ahead: Floats, z_mean: Floats, second: list[_Driver]
) -> list[list[_Driver]]:
    """The drivers of degree one and three at third order.

    The product z v splits into mean(z) v, a part L of degree one, and a part A of degree three.
    """
    g_vv, g_vvv, g_vss = expansion.g_vv, expansion.g_vvv, expansion.g_vss
    assert g_vv is not None and g_vvv is not None and g_vss is not None
    z_cov, (z_vv,) = space.with_states(second)  # the second is also the covariance of L with v
    h_x, h_vv, g_zv = space.h_x, transform(g_vv, [space.to_states]), g_vv[:, : space.count]

    l_feed = transform(h_vv, [None, ahead @ v_cov])
    mixed = np.tensordot(transform(z_vv, [h_x, ahead]) + l_feed @ v_cov / 2, l_feed, (2, 2))
    l_cov = accumulate(mixed + mixed.transpose(2, 3, 0, 1), [h_x, ahead, h_x, ahead])
    on_v = np.hstack([np.zeros_like(space.g_x), space.g_u]) + z_mean @ g_zv + (np.tensordot(g_vvv, v_cov) + g_vss) / 2
    degree_one = [
        _Driver(on_v, on_v @ v_cov + np.tensordot(g_zv, z_vv), [ahead]),
        _Driver(
            g_zv,
            np.tensordot(on_v, z_vv, (1, 2)) + np.tensordot(g_zv, l_cov),
            [h_x, ahead],
            lambda v: np.tensordot(v, l_feed, (1, 2)),
        ),
    ]

    def a_feed(vvv: Floats) -> Floats:
        return (np.tensordot(vvv, h_vv / 2, ((1, 2), (1, 2))).transpose(0, 2, 1)) @ ahead.T

    spread = np.tensordot(g_zv @ v_cov, z_vv, (1, 0))
    with_vvv = (
        transform(g_vvv, [None, v_cov, v_cov, v_cov])
        + spread
        + spread.transpose(0, 2, 1, 3)
        + spread.transpose(0, 2, 3, 1)
    )
    with_a = np.tensordot(g_vvv, z_vv, ((1, 2), (1, 2))).transpose(0, 2, 1) @ v_cov / 2
    with_a += transform(g_zv, [None, z_cov, v_cov]) + np.tensordot(g_zv, l_cov, ((1, 2), (0, 3))).transpose(0, 2, 1)
    return [degree_one, [_Driver(g_vvv / 6, with_vvv, [ahead] * 3), _Driver(g_zv, with_a, [h_x, ahead], a_feed)]]
