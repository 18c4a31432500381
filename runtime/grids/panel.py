"""Moments from many simulated economies, which unlike lotteries between nodes add no variance.

The draws are always the same, so the moments are smooth in the parameters. Most of their sampling error is removed by a
control variate: in a stationary distribution, tomorrow's expected moments of the states equal today's.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Floats, Ints
from .interpolation import Space

ECONOMIES, PERIODS, GROUPS = 2048, 250, 8
LONGEST_START = 6400
Advance = Callable[[Floats, "np.random.Generator"], Floats]


class Estimate(NamedTuple):
    means: Floats
    autocovariances: Floats  # by lag k, of each series at t + k with each at t
    errors: Floats  # standard errors of each series' mean, and of its standard deviation


def settled(advance: Advance, cloud: Floats, spans: Floats, within: float = 0.12) -> tuple[Floats, bool]:
    """The economies, by column, once doubling their age no longer moves the mean or the spread of a row."""
    random, age = np.random.default_rng(0), 0
    while age < LONGEST_START and np.isfinite(cloud).all():
        before = np.array([cloud.mean(axis=1), cloud.std(axis=1)])
        for _ in range(max(age, 50)):
            cloud = advance(cloud, random)
        age += max(age, 50)
        after = np.array([cloud.mean(axis=1), cloud.std(axis=1)])
        if age > 50 and (np.abs(after - before) <= within * after[1] + 1e-7 * spans).all():
            return cloud, True
    return cloud, False


def history(advance: Advance, cloud: Floats, periods: int) -> Floats:
    """By row of the cloud, period and economy."""
    random, found = np.random.default_rng(1), np.empty((len(cloud), periods, cloud.shape[1]))
    for t in range(periods):
        found[:, t] = cloud = advance(cloud, random)
    return found


def autocovariances(centred: Floats, lags: int) -> Floats:
    """Of series by period and economy."""
    count, periods, economies = centred.shape
    if lags < 12:
        flat = centred.reshape(count, periods * economies)
        sums = np.array([flat[:, k * economies :] @ flat[:, : (periods - k) * economies].T for k in range(lags + 1)])
    else:
        waves = np.fft.rfft(centred, 64 * ((periods + lags) // 64 + 1), axis=1).transpose(1, 0, 2)
        sums = np.fft.irfft(waves @ waves.conj().transpose(0, 2, 1), axis=0)[: lags + 1]
    return np.asarray(sums / (economies * (periods - np.arange(lags + 1)))[:, None, None])


def pooled(groups: list[tuple[Floats, Floats]]) -> Estimate:
    """From the means and autocovariances of independent groups."""
    means, lagged = (np.array(part) for part in zip(*groups, strict=True))
    deviations = np.sqrt(np.abs(np.diagonal(lagged[:, 0], axis1=1, axis2=2)))
    errors = np.array([part.std(axis=0, ddof=1) for part in (means, deviations)]) / np.sqrt(len(groups))
    apart = means - means.mean(axis=0)
    return Estimate(means.mean(axis=0), lagged.mean(axis=0) + apart.T @ apart / len(groups), errors)


@dataclass(frozen=True, eq=False)
class Panel:
    """A point has the number of its state of the chain in its first row, and then its states."""

    space: Space  # of the states, with linear interpolation
    next_states: Floats  # by state and node, or by state, tomorrow's state of the chain and node
    transition: Floats
    shocks: Floats  # by axis and state of the chain

    @cached_property
    def _table(self) -> Floats:
        return np.ascontiguousarray(self.next_states.reshape(len(self.next_states), -1).T)

    @cached_property
    def _thresholds(self) -> Floats:
        sums = np.minimum(np.cumsum(self.transition, axis=1), 1)
        sums[:, -1] = 1
        return np.asarray(sums + np.arange(len(sums))[:, None]).ravel()

    def weights(self, points: Floats, layers: Ints | None = None) -> Any:
        """The matrix that interpolates from the nodes to the points."""
        own, count = self.space.matrices(points[1:])[0], len(self.transition)
        chain = points[0].astype(int) + (0 if layers is None else layers * count)
        columns = own.indices + np.repeat(chain * self.space.size, np.diff(own.indptr))
        width = self.space.size * count * (1 if layers is None else count)
        return csr_array((own.data, columns, own.indptr), (len(chain), width))

    def advance(self, cloud: Floats, random: np.random.Generator) -> Floats:
        """What would leave the grid stays on its edge."""
        count, today = len(self.transition), cloud[0].astype(int)
        chain = np.minimum(
            self._thresholds.searchsorted(today + random.random(len(today)), "right") - today * count, count - 1
        )
        chosen = self.weights(cloud, chain if self.next_states.ndim == 3 else None) @ self._table
        return np.vstack([chain, self.space.clipped(chosen.T)])

    def start(self, chances: Floats, states: Floats) -> tuple[Floats, bool]:
        """A cross-section of the stationary distribution, and whether it has settled."""
        chain = np.cumsum(chances)[:-1].searchsorted((np.arange(ECONOMIES) + 0.5) / ECONOMIES)
        cloud = np.vstack([chain, np.repeat(self.space.clipped(states[:, None]), ECONOMIES, axis=1)])
        return settled(self.advance, cloud, np.array([np.inf, *(np.ptp(axis.nodes) for axis in self.space.axes)]))

    def estimate(self, paths: Floats, series: Callable[[Any], Floats], lags: int) -> Estimate:
        """`series` gives rows from the `weights` of some points."""
        groups = []
        for group in range(GROUPS):
            points = paths[:, :, group::GROUPS].reshape(len(paths), -1)
            weights = self.weights(points)
            values = np.ascontiguousarray(series(weights))
            means = values.mean(axis=1)
            centred = values - means[:, None]
            lagged = autocovariances(centred.reshape(len(values), paths.shape[1], -1), lags)
            if self.next_states.ndim == 2 and np.isfinite(means).all():
                shift, spread = self._correction(points, weights, centred, paths.shape[1], lags)
                means, lagged = means + shift, lagged + spread
            groups.append((means, lagged))
        return pooled(groups)

    def _correction(
        self, points: Floats, weights: Any, centred: Floats, periods: int, lags: int
    ) -> tuple[Floats, Floats]:
        """What the sample lacks of being stationary, carried to the series by linear regressions."""
        from scipy.linalg import solve_discrete_lyapunov

        chain, count, forecast = points[0].astype(int), points.shape[1], self.shocks @ self.transition.T
        today = np.vstack([self.shocks[:, chain], points[1:]])
        expected = np.vstack([forecast[:, chain], self.space.clipped((weights @ self._table).T)])
        shares, own = np.bincount(chain, minlength=len(self.transition)) / count, slice(len(forecast))
        risk = np.zeros((len(today),) * 2)
        risk[own, own] = (self.shocks * (shares @ self.transition)) @ self.shocks.T - (forecast * shares) @ forecast.T
        drift, sizes = expected.mean(axis=1) - today.mean(axis=1), np.abs(today).max(axis=1)
        today, expected = (part - part.mean(axis=1, keepdims=True) for part in (today, expected))
        covariance = today @ today.T / count
        deviations = np.sqrt(np.diag(covariance))
        scale = 1 / np.where(deviations > 1e-9 * sizes, deviations, np.inf)
        roots, directions = np.linalg.eigh(covariance * np.outer(scale, scale))
        whiten = (directions[:, roots > 1e-6] / np.sqrt(roots[roots > 1e-6])).T * scale
        today, expected, eye = whiten @ today, whiten @ expected, np.eye(len(whiten))
        motion, loadings = expected @ today.T / count, centred @ today.T / count
        if not len(eye) or np.abs(np.linalg.eigvals(motion)).max() > 0.9995:
            return np.zeros(len(centred)), np.zeros(1)
        shift = np.linalg.solve(eye - motion, whiten @ drift)
        spread = solve_discrete_lyapunov(motion, expected @ expected.T / count + whiten @ risk @ whiten.T - eye)
        # Likewise at each lag, where the states should covary with the past as their expectation does.
        both = np.vstack([today, expected]).reshape(2 * len(eye), periods, -1)
        seen, foreseen = np.split(autocovariances(both, lags)[:, :, : len(eye)], 2, axis=1)
        powers = [spread]
        for lag in range(lags):
            powers.append(motion @ powers[-1] + foreseen[lag] - seen[lag + 1])
        return loadings @ shift, loadings @ np.array(powers) @ loadings.T
