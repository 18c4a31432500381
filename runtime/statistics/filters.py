"""Filters for series that stand in the columns of an array. Each returns the cycle."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats

BAXTER_KING_WINDOW = 12
Gain = Callable[[Floats], Floats]  # by frequency


def hodrick_prescott(series: Floats, smoothing: float) -> Floats:
    """The residual of the trend that minimises squared residuals plus `smoothing` times squared second differences."""
    from ..lapack import lapack  # `modc check` reads this module, and needs no SciPy

    inner = np.ones(len(series) - 2)
    bands = [np.convolve(inner, weights) for weights in ([0, 0, 1], [0, -2, -2], [1, 4, 1])]
    system = smoothing * np.array(bands) + np.array([[0], [0], [1]])
    centred = series - series.mean(axis=0)
    return np.asarray(centred - lapack.dpbsv(system, centred)[1], float)


def one_sided_hodrick_prescott(series: Floats, smoothing: float) -> Floats:
    """The same trend seen with the data up to each date, by a Kalman filter (Stock and Watson 1999)."""
    transition, noise = np.array([[2.0, -1], [1, 0]]), np.diag([1 / smoothing, 0])
    state = np.array([[2.0, -1], [3, -2]]) @ series[:2]
    variance, cycle = 1e5 * np.eye(2), np.empty_like(series)
    for t, observed in enumerate(series):
        gain = variance[:, 0] / (variance[0, 0] + 1)
        state = state + np.outer(gain, observed - state[0])
        cycle[t] = observed - state[0]
        state, variance = (
            transition @ state,
            transition @ (variance - np.outer(gain, variance[0])) @ transition.T + noise,
        )
    return cycle


def baxter_king(series: Floats, shortest: float, longest: float, window: int = BAXTER_KING_WINDOW) -> Floats:
    """The band-pass filter of Baxter and King (1999). It loses `window` periods at each end."""
    offsets = np.arange(-window, window + 1)
    weights = 2 / shortest * np.sinc(2 * offsets / shortest) - 2 / longest * np.sinc(2 * offsets / longest)
    windows = np.lib.stride_tricks.sliding_window_view(series, len(offsets), axis=0)
    return np.asarray(windows @ (weights - weights.mean()), float)


def hodrick_prescott_gain(smoothing: float) -> Gain:
    return lambda frequencies: 1 - 1 / (1 + 4 * smoothing * (1 - np.cos(frequencies)) ** 2)


def band_pass_gain(shortest: float, longest: float) -> Gain:
    return lambda frequencies: ((frequencies >= 2 * np.pi / longest) & (frequencies <= 2 * np.pi / shortest)).astype(
        float
    )


def lags_for_filter(smoothing: float) -> int:
    """Beyond these, the weights of the HP filter are below 1e-9."""
    return int(35 * smoothing**0.25) + 10 if smoothing else 0


def filtered_autocovariances(autocovariances: Floats, smoothing: float) -> Floats:
    """Those of the HP cycle, by lag. The last `lags_for_filter` lags are used up."""
    if not (reach := lags_for_filter(smoothing)):
        return autocovariances
    gain = hodrick_prescott_gain(smoothing)(np.linspace(0, np.pi, 4 * reach + 1))
    weights = np.fft.irfft(gain**2)[np.abs(np.arange(-reach, reach + 1))]
    both_ways = np.concatenate([autocovariances[reach:0:-1].transpose(0, 2, 1), autocovariances])
    return np.asarray(np.lib.stride_tricks.sliding_window_view(both_ways, len(weights), axis=0) @ weights)
