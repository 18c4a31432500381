"""Moments of simulated series, which stand in the columns of an array and have had their mean or trend removed."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats


class SampleMoments(NamedTuple):
    covariance: Floats
    skewness: Floats
    kurtosis: Floats  # in excess of the normal's
    autocorrelations: Floats  # by variable and lag


def _spread(series: Floats) -> Floats:
    """With n - 1, as in Dynare's autocorrelations."""
    return np.asarray(np.sqrt(series.var(axis=0) * len(series) / max(1, len(series) - 1)))


def cross_correlations(cycle: Floats, lags: int) -> list[Floats]:
    """For each lag from 1, those of the series in the rows with the earlier values of those in the columns."""
    later, earlier = cycle[lags:], [cycle[lags - lag : -lag] for lag in range(1, lags + 1)]
    with np.errstate(all="ignore"):
        return [later.T @ past / len(later) / np.outer(_spread(later), _spread(past)) for past in earlier]


def sample_moments(cycle: Floats, lags: int) -> SampleMoments:
    with np.errstate(all="ignore"):
        covariance, squares = cycle.T @ cycle / len(cycle), cycle * cycle
        variance, later = np.diag(covariance), cycle[lags:]
        autocorrelations = np.empty((cycle.shape[1], lags))
        for lag in range(1, lags + 1):
            earlier = cycle[lags - lag : -lag]
            autocorrelations[:, lag - 1] = (later * earlier).mean(axis=0) / (_spread(later) * _spread(earlier))
        skewness, kurtosis = (
            (squares * cycle).mean(axis=0) / variance**1.5,
            (squares * squares).mean(axis=0) / variance**2 - 3,
        )
    return SampleMoments(covariance, skewness, kurtosis, autocorrelations)
