"""Moments of simulated series, which stand in the columns of an array and have had their mean or trend removed."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats


class SampleMoments(NamedTuple):
    covariance: Floats
    skewness: Floats
    kurtosis: Floats  # in excess of the normal's
    autocorrelations: Floats  # by variable and lag


def sample_moments(cycle: Floats, lags: int) -> SampleMoments:
    with np.errstate(all="ignore"):
        covariance, squares = cycle.T @ cycle / len(cycle), cycle * cycle
        variance, later = np.diag(covariance), cycle[lags:]
        autocorrelations = np.empty((cycle.shape[1], lags))
        for lag in range(1, lags + 1):
            earlier = cycle[lags - lag : -lag]
            autocorrelations[:, lag - 1] = (later * earlier).mean(axis=0) / (later.std(axis=0) * earlier.std(axis=0))
        skewness, kurtosis = (
            (squares * cycle).mean(axis=0) / variance**1.5,
            (squares * squares).mean(axis=0) / variance**2 - 3,
        )
    return SampleMoments(covariance, skewness, kurtosis, autocorrelations)
