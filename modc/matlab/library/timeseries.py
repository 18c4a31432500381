"""Time series and regressions."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from modc.matlab.library.dimensions import (
    along,
    differs,
    finite,
    is_given,
    named_options,
    oriented,
    split_words,
    two_dimensional,
    vector,
    wholes,
)
from modc.matlab.library.reductions import NAN_WORDS
from modc.matlab.library.registry import Call, builtin
from modc.matlab.library.special import special
from modc.matlab.library.statistics import mean, median, variance
from modc.matlab.operators import left_divide
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import EMPTY, Array, Value, count_of, numeric, reals, scalar, whole, within_limit


def _moving(statistic: Callable[..., Any], call: Call, value: Value, window: Value, *options: Value) -> Value:
    """Windows shrink at the ends. The statistic gets a window in columns, and the words about NaN."""
    dimension, words = split_words(options, NAN_WORDS)
    (values, axis), widths = along(reals(value), *dimension), wholes(window)
    before, after = (widths[0] // 2, (widths[0] - 1) // 2) if len(widths) == 1 else widths
    if min(before, after) < 0:
        raise MatlabError("a window has a positive length")
    moved = np.moveaxis(values, axis, 0)
    found = np.empty(moved.shape)
    for t in range(len(moved)):
        call.machine.budget.spend(5)
        found[t] = statistic(moved[max(0, t - before) : t + after + 1], *words)[0]
    return np.moveaxis(found, 0, axis)


def _spread(power: float, call: Call, value: Value, window: Value, flag: Value = 0.0, *options: Value) -> Value:
    flag, options = (0.0, (flag, *options)) if isinstance(flag, str) else (flag, options)
    return _moving(lambda part, *words: variance(part, flag, 1.0, *words) ** power, call, value, window, *options)


for _name, _statistic in {
    "movmean": lambda part, *words: mean(part, 1.0, *words),
    "movmedian": lambda part, *words: median(part, 1.0, *words),
    "movsum": lambda part, *words: (np.nansum if "omitnan" in words else np.sum)(part, 0, keepdims=True),
    "movmax": lambda part, *words: (np.maximum if "includenan" in words else np.fmax).reduce(part, keepdims=True),
    "movmin": lambda part, *words: (np.minimum if "includenan" in words else np.fmin).reduce(part, keepdims=True),
}.items():
    builtin(_name, call=True)(partial(_moving, _statistic))
builtin("movvar", call=True)(partial(_spread, 1))
builtin("movstd", call=True)(partial(_spread, 0.5))


def _in_columns(value: Value) -> Array:
    values = two_dimensional(reals(value))
    return values.T if len(values) == 1 else values


@builtin("detrend")
def detrended(value: Value, degree: Value = 1.0) -> Value:
    order = {"constant": 0, "linear": 1}[degree.lower()] if isinstance(degree, str) else whole(degree)
    series = _in_columns(value)
    within_limit(len(series), order + 1)
    basis = np.linalg.qr(np.polynomial.legendre.legvander(np.linspace(-1, 1, len(series)), order))[0]
    return (series - basis @ (basis.T @ series)).reshape(reals(value).shape)


@builtin("hpfilter")
def hodrick_prescott_parts(value: Value, *options: Value) -> Value:
    from modc.runtime.statistics.filters import hodrick_prescott

    given = options[0] if len(options) == 1 else named_options(options, smoothing=EMPTY)["smoothing"]
    series, smoothing = finite(two_dimensional(reals(value))), scalar(given) if is_given(given) else 1600.0
    if len(series) < 3 or not smoothing >= 0:
        raise Unevaluable("`hpfilter` takes series in columns of three or more numbers, and a positive smoothing")
    cycle = detrended(series) if math.isinf(smoothing) else hodrick_prescott(series, smoothing)
    return series - cycle, cycle


@builtin("lagmatrix")
def lagged(value: Value, given: Value) -> Value:
    series, lags = _in_columns(value), wholes(given)
    within_limit(series.size, len(lags))
    periods = np.arange(len(series))[:, None] - lags
    is_inside = (periods >= 0) & (periods < len(series))
    return np.where(is_inside[..., None], series[periods * is_inside], np.nan).reshape(len(series), -1)


def _lagged_products(call: Call, x: Array, y: Array, most: int) -> Array:
    """The sums of `x(t + k) * conj(y(t))`, for `k` from `-most` to `most`."""
    within_limit(2 * most + 1)
    call.machine.budget.spend(len(x) * most // 10_000)
    return np.correlate(np.pad(x, most), y, "valid")


def _sample_correlations(call: Call, first: Value, second: Value, options: tuple[Value, ...]) -> tuple[Array, ...]:
    x, y = (finite(vector(reals(series))) for series in (first, second))
    given = options[0] if len(options) == 1 else named_options(options, numlags=EMPTY)["numlags"]
    most = whole(given) if is_given(given) else min(20, len(x) - 1)
    if not 0 < most < len(x) or len(x) != len(y):
        raise Unevaluable("the series must be of one length, and longer than the number of lags")
    x, y = x - x.mean(), y - y.mean()
    found = _lagged_products(call, y, x, most) / np.sqrt((x @ x) * (y @ y))
    return found, np.arange(-most, most + 1), np.array([2, -2]) / np.sqrt(len(x))


@builtin("autocorr", call=True)
def autocorrelations(call: Call, series: Value, *options: Value) -> Value:
    found, lags, bounds = _sample_correlations(call, series, series, options)
    return tuple(oriented(part, reals(series)) for part in (found[lags >= 0], lags[lags >= 0], bounds))


@builtin("crosscorr", call=True)
def cross_correlations(call: Call, first: Value, second: Value, *options: Value) -> Value:
    return tuple(oriented(part, reals(first)) for part in _sample_correlations(call, first, second, options))


def _signal_correlations(centres: bool, call: Call, first: Value, *options: Value) -> Value:
    rest, words = split_words(options, "none biased unbiased coeff normalized")
    series = [vector(first), vector(rest.pop(0) if rest and count_of(rest[0]) > 1 else first)]
    (given,), (scaling,), length = rest or [EMPTY], words or ["none"], max(map(len, series))
    if scaling != "none" and len(series[0]) != len(series[1]):
        raise MatlabError("series of different lengths cannot be scaled")
    x, y = (np.pad(part - part.mean() if centres else part, (0, length - len(part))) for part in series)
    most = abs(whole(given)) if is_given(given) else length - 1
    found, lags = _lagged_products(call, x, y, most), np.arange(-most, most + 1)
    scales = {"none": 1, "biased": length, "unbiased": np.maximum(length - abs(lags), 1)}
    return oriented(found / scales.get(scaling, np.linalg.norm(x) * np.linalg.norm(y)), numeric(first)), lags


builtin("xcorr", call=True)(partial(_signal_correlations, False))
builtin("xcov", call=True)(partial(_signal_correlations, True))


@builtin("regress", call=True)
def regression(call: Call, outcome: Value, regressors: Value, level: Value = 0.05) -> Value:
    """Coefficients, their intervals, residuals, their intervals, and R squared, F, its p value and the variance."""
    all_x, all_y = two_dimensional(reals(regressors)), vector(reals(outcome))[:, None]
    kept = ~np.isnan(np.hstack([all_x, all_y])).any(axis=1)
    x, y = all_x[kept], all_y[kept]
    found = left_divide(x, y)
    if call.nargout < 2:
        return found
    (q, r), residuals, freedom = np.linalg.qr(x), all_y - all_x @ found, len(x) - x.shape[1]
    squares, width = np.nansum(residuals**2), special("stdtrit", freedom, 1 - scalar(level) / 2) * np.array([-1, 1])
    errors = np.linalg.norm(np.linalg.inv(r), axis=1, keepdims=True) * np.sqrt(squares / freedom)
    free_part = np.full(all_y.shape, np.nan)
    free_part[kept] = 1 - (q**2).sum(axis=1, keepdims=True)
    spreads = np.sqrt(np.maximum(free_part * squares - residuals**2, 0) / (freedom - 1))
    if call.nargout > 4 and not np.allclose(q @ q.sum(axis=0), 1):
        raise differs("the fit of a regression without a constant")
    fit = 1 - squares / ((y - y.mean()) ** 2).sum()
    test = fit / (1 - fit) * freedom / (x.shape[1] - 1)
    summary = [fit, test, special("fdtrc", x.shape[1] - 1, freedom, test), squares / freedom]
    return found, found + errors * width, residuals, residuals + spreads * width, np.array(summary)


@builtin("ols")
def least_squares(outcomes: Value, regressors: Value) -> Value:
    """Octave's: coefficients, the covariance of the errors, and residuals."""
    y, x = two_dimensional(numeric(outcomes)), two_dimensional(numeric(regressors))
    within_limit(y.shape[1], max(y.shape[1], x.shape[1]))
    residuals = y - x @ (found := left_divide(x, y))
    return found, residuals.conj().T @ residuals / (len(x) - x.shape[1]), residuals
