"""The exact diffuse Kalman filter, one observation at a time (Koopman and Durbin 2000).

Taken singly, observations may be missing or follow from each other, and no matrix is inverted.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..jit import loop
from .state_space import StateSpace

EXPLAINED = 1e-11  # a variance that earlier observations of the period cut to this share is zero
ROUNDING = 1e-14  # and so is this share of the largest terms that it was ever computed from
NOISE = 1e-5  # no variable's terms count as less than this share of the largest variable's
CANCELLED = 1e-5  # of its terms, a loading on a unit root is zero. A root of 1 - 1e-6 leaves a tenth of that
NO_LOADING = 1e-11  # and so is this much, where the directions of the roots have length one


class Floors(NamedTuple):
    """Variances up to these count as zero, whatever their units."""

    ordinary: float = 0.0
    diffuse: float = 0.0


NO_FLOORS = Floors()


class Filtered(NamedTuple):
    """By period first. An observation that is missing or tells nothing new has both variances zero."""

    updated: Floats  # the mean of y given the data up to its period
    errors: Floats  # v, of the prediction of each observation; NaN if that is missing
    variances: Floats  # F, of v
    diffuse_variances: Floats  # the part of that variance which grows without bound
    spreads: Floats  # the size of the terms behind each prediction, as a standard deviation
    gains: Floats  # the covariance of v and y, which is the Kalman gain times F
    diffuse_gains: Floats
    covariances: Floats  # if wanted: of y given the data before its period, up to period T + 1
    diffuse: Floats  # D at the start of each period, up to T + 1

    @property
    def redundant(self) -> Bools:
        return np.asarray(~np.isnan(self.errors) & (self.variances == 0) & (self.diffuse_variances == 0))

    def log_densities(self) -> Floats:
        """Of each period's data given the earlier ones. A diffuse observation counts as in Durbin and Koopman."""
        is_diffuse = self.diffuse_variances > 0
        is_ordinary = ~is_diffuse & (self.variances > 0)
        variances = np.where(is_diffuse, self.diffuse_variances, np.where(is_ordinary, self.variances, 1))
        terms = np.log(2 * np.pi * variances) + np.where(is_ordinary, self.errors, 0) ** 2 / variances
        return np.asarray(-(terms * (is_diffuse | is_ordinary)).sum(axis=1) / 2)


def kalman_filter(
    space: StateSpace, data: Floats, floors: Floors = NO_FLOORS, covariances: bool = False, jit: bool = False
) -> Filtered:
    """`data` is by period and observable, with NaN for gaps. The measurement errors must be independent."""
    rule, (periods, count), (size, roots) = space.rule, data.shape, space.start.diffuse.shape
    found = Filtered(
        np.zeros((periods, size)),
        np.full((periods, count), np.nan),
        np.zeros((periods, count)),
        np.zeros((periods, count)),
        np.zeros((periods, count)),
        np.zeros((periods, count, size)),
        np.zeros((periods * bool(roots), count, size)),
        np.zeros(((periods + 1) * covariances, size, size)),
        np.zeros((periods + 1, size, roots)),
    )
    arrays = (rule.by_states, rule.impact, space.loadings, space.errors.diagonal(), *space.start[:2], data)
    model = tuple(np.array(array, float, order="C") for array in arrays)
    diffuse_floor = float(max(floors.diffuse, space.start.leak**2))
    with np.errstate(all="ignore"):
        loop(_recursions, jit, (least_loadings,))(
            model, rule.states, float(floors.ordinary), diffuse_floor, tuple(found)
        )
    return found


def least_loadings(sizes: Floats, lengths: Floats) -> Floats:
    """What counts as a loading on unit roots, given the sizes of the coefficients and the states' loadings."""
    least: Floats = sizes @ (CANCELLED * lengths + NO_LOADING) + NO_LOADING
    return least


def _recursions(
    model: tuple[Floats, ...], states: Ints, floor: float, diffuse_floor: float, found: tuple[Floats, ...]
) -> None:
    by_states, impact, loadings, noise, p, d, data = model
    updated, errors, variances, diffuse_variances, spreads, gains, diffuse_gains, covariances, diffuse = found
    sizes, reach = np.abs(by_states), np.abs(loadings)
    mean, largest, unknown = np.zeros(len(p)), np.zeros(len(p)), d.shape[1]
    lengths = np.zeros(len(p))
    for t in range(len(data) + 1):
        diffuse[t] = d
        if len(covariances):
            covariances[t] = p
        if t == len(data):
            break
        spread = np.sqrt(np.abs(np.diag(p)))
        terms = reach @ np.maximum(np.maximum(largest, spread), sizes @ largest[states])
        terms = np.maximum(terms, NOISE * spread.max())
        spreads[t], largest = terms, np.maximum(largest, spread)
        if unknown:
            lengths = np.maximum(lengths, np.sqrt((d * d).sum(axis=1)))
        least = np.maximum(EXPLAINED * (reach @ spread) ** 2 + ROUNDING * terms**2, floor)
        for i in range(len(loadings)):
            if np.isnan(data[t, i]):
                continue
            z = loadings[i]
            m, v = p @ z, data[t, i] - z @ mean
            f, errors[t, i] = z @ m + noise[i], v
            if unknown:
                w = z @ d
                f_inf = w @ w
                if f_inf > max((reach[i] @ least_loadings(sizes, lengths[states])) ** 2, diffuse_floor):
                    m_inf = d @ w
                    gain = m_inf / f_inf
                    variances[t, i], diffuse_variances[t, i], gains[t, i], diffuse_gains[t, i] = f, f_inf, m, m_inf
                    mean += gain * v
                    p += np.outer(gain, gain * f - m) - np.outer(m, gain)
                    unknown -= 1
                    d = (d - np.outer(gain, w)) * (unknown > 0)
                    continue
            if f > least[i] or (noise[i] > floor and f > 0):
                variances[t, i], gains[t, i] = f, m
                mean += m * (v / f)
                p -= np.outer(m, m / f)
        updated[t], mean = mean, by_states @ mean[states]
        p = by_states @ np.ascontiguousarray(p[states][:, states]) @ by_states.T + impact
        p = (p + p.T) / 2
        if unknown:
            d = by_states @ d[states]
