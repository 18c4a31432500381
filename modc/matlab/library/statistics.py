"""Moments, quantiles and correlations of samples."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from modc.matlab.library.dimensions import (
    collapsing,
    differs,
    flat,
    is_given,
    is_vector,
    named_options,
    split_words,
    two_dimensional,
)
from modc.matlab.library.reductions import NAN_WORDS, sliced
from modc.matlab.library.registry import Call, builtin
from modc.matlab.library.sorting import mean_ranks
from modc.matlab.library.special import special
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import EMPTY, Array, Value, class_of, count_of, numeric, reals, scalar, within_limit


def _average(values: Array, axis: int, omits: bool = False) -> Any:
    if not omits:
        return values.sum(axis, keepdims=True) / values.shape[axis]
    return np.nansum(values, axis, keepdims=True) / (~np.isnan(values)).sum(axis, keepdims=True)


@builtin("mean")
def mean(value: Value, *options: Value) -> Value:
    return _average(*sliced(value, options))


@builtin("var")
def variance(value: Value, *options: Value) -> Any:
    numbers, words = split_words(options, f"all {NAN_WORDS}")
    values, axis, omits = sliced(value, (*numbers[1:], *words))
    given = flat(numbers[0]) if numbers and is_given(numbers[0]) else np.zeros(1)
    is_flag = given.size == 1 and given[0] in (0, 1)
    if not is_flag and (given.size != values.shape[axis] or (reals(given) < 0).any()):
        raise MatlabError("the weight of a variance is 0, 1, or a number for each observation")
    counted = ~np.isnan(values) if omits else np.ones(values.shape, bool)
    weights = counted if is_flag else counted * given.reshape([-1] + [1] * (values.ndim - axis - 1))
    total = weights.sum(axis, keepdims=True)
    centre = (values * weights).sum(axis, keepdims=True, where=counted) / total
    squares = (np.abs(values - centre) ** 2 * weights).sum(axis, keepdims=True, where=counted)
    return squares / (total - (total > 1) if is_flag and not given[0] else total)


builtin("std")(lambda value, *options: np.sqrt(variance(value, *options)))
builtin("nanmean")(lambda value, *options: mean(value, *options, "omitnan"))
builtin("nanvar")(lambda value, *options: variance(value, *options, "omitnan"))
builtin("nanstd")(lambda value, *options: np.sqrt(variance(value, *options, "omitnan")))
builtin("meansq")(lambda value, *options: mean(np.abs(numeric(value)) ** 2, *options))
builtin("rms")(lambda value, *options: np.sqrt(mean(np.abs(numeric(value)) ** 2, *options)))
builtin("harmmean")(lambda value, *options: 1 / mean(1 / reals(value), *options))


@builtin("geomean")
def geometric_mean(value: Value, *options: Value) -> Value:
    if (reals(value) < 0).any():
        raise MatlabError("`geomean` takes no negative numbers")
    return np.exp(mean(np.log(reals(value)), *options))


@builtin("zscore")
def standardised(value: Value, flag: Value = 0.0, *dimension: Value) -> Value:
    if not count_of(value):
        raise differs("`zscore` of an empty array")
    centre, spread = mean(value, *dimension), np.sqrt(variance(value, flag, *dimension))
    return (numeric(value) - centre) / np.where(spread == 0, 1, spread), centre, spread


def _quantiles(values: Array, axis: int, shares: Array) -> Array:
    """Of the numbers that are not NaN. The k-th of n stands at (k - 0.5) / n."""
    within_limit(values.size / max(1, values.shape[axis]), len(shares))
    nothing = np.full((*values.shape[:axis], 1, *values.shape[axis + 1 :]), np.nan)
    ordered = np.sort(np.concatenate([reals(values), nothing], axis), axis)
    counts = (~np.isnan(values)).sum(axis, keepdims=True)
    places = np.clip(shares.reshape([-1] + [1] * (values.ndim - axis - 1)) * counts - 0.5, 0, np.maximum(counts - 1, 0))
    low, high = (np.take_along_axis(ordered, side(places).astype(int), axis) for side in (np.floor, np.ceil))
    return np.where(low == high, low, (1 - places % 1) * low + places % 1 * high)


@builtin("median")
def median(value: Value, *options: Value) -> Value:
    values, axis, omits = sliced(_plain(value), options)
    found = _quantiles(values, axis, np.array([0.5]))
    return found if omits else np.where(np.isnan(values).any(axis, keepdims=True), np.nan, found)


builtin("nanmedian")(lambda value, *options: median(value, *options, "omitnan"))


def _plain(value: Value) -> Array:
    if class_of(value) != "double":
        raise differs(f"the class of this statistic of a {class_of(value)}")
    return reals(value)


def _at_shares(value: Value, shares: Array, options: tuple[Value, ...]) -> Value:
    if not ((shares >= 0) & (shares <= 1)).all() or not is_vector(shares):
        raise Unevaluable("the probabilities of quantiles are a vector from 0 to 1")
    values, axis, _ = sliced(reals(value), options)
    found = _quantiles(values, axis, shares.ravel())
    return found.reshape(shares.shape) if not options and is_vector(values) else found


@builtin("quantile")
def quantile(value: Value, given: Value, *options: Value) -> Value:
    if type(given) is float and given > 1 and given.is_integer():
        given = np.arange(1, within_limit(given)[0] + 1)[None] / (given + 1)
    return _at_shares(value, reals(given), options)


builtin("prctile")(lambda value, percents, *options: _at_shares(value, reals(percents) / 100, options))


@builtin("iqr")
def interquartile_range(value: Value, *options: Value) -> Value:
    return _at_shares(value, np.array([[0.75]]), options) - _at_shares(value, np.array([[0.25]]), options)


@builtin("mode")
def mode(value: Value, *options: Value) -> Value:
    def commonest(part: Array) -> list[float]:
        distinct, counts = np.unique(part[~np.isnan(part)], return_counts=True)
        return [distinct[counts.argmax()], counts.max()] if counts.size else [np.nan, 0]

    values, axis, _ = sliced(_plain(value), options)
    return tuple(np.split(np.apply_along_axis(commonest, axis, values), 2, axis))


def _shape_moment(order: int, value: Value, biased: Value = EMPTY, dimension: Value | None = None) -> Value:
    values, axis = collapsing(reals(value), dimension)
    if np.isnan(values).any():
        raise differs("whether this moment leaves out NaN")
    centred, n = values - _average(values, axis), values.shape[axis]
    found = _average(centred**order, axis) / _average(centred**2, axis) ** (order / 2)
    if not is_given(biased) or {0: False, 1: True}[scalar(biased)]:  # type: ignore[index]
        return found
    if n < order:
        return found * np.nan
    if order == 3:
        return found * np.sqrt(n * (n - 1)) / (n - 2)
    return 3 + (n - 1) / ((n - 2) * (n - 3)) * ((n + 1) * found - 3 * (n - 1))


builtin("skewness")(partial(_shape_moment, 3))
builtin("kurtosis")(partial(_shape_moment, 4))


def _observations(first: Value, second: Value | None = None) -> Array:
    """With a column for each variable. Two arrays are two variables, as in MATLAB and in Octave from version 9."""
    if second is not None:
        if count_of(first) != count_of(second):
            raise MatlabError("the two samples differ in size")
        return np.column_stack([flat(first), flat(second)])
    values = two_dimensional(numeric(first))
    return values.reshape(-1, 1) if len(values) == 1 or values.shape == (0, 0) else values


def _complete(values: Array) -> Array:
    return np.asarray(values[~np.isnan(values).any(axis=1)])


@builtin("cov")
def covariance(first: Value, *options: Value) -> Value:
    rest, words = split_words(options, "omitrows includenan")
    is_flag = bool(rest) and count_of(rest[-1]) == 1 and scalar(rest[-1]) in (0, 1)
    by_count = scalar(rest.pop()) if is_flag else 0
    values = _observations(first, *rest)
    values = _complete(values) if "omitrows" in words else values
    within_limit(values.shape[1], values.shape[1])
    centred = values - _average(values, 0)
    return centred.conj().T @ centred / (len(values) - (len(values) > 1 and not by_count))


builtin("nancov")(lambda first, *options: covariance(first, *options, "omitrows"))


def _correlations(a: Array, b: Array, rows: str, ranked: bool) -> tuple[Array, Any]:
    """Between the columns of two samples, with the numbers of observations."""
    within_limit(a.shape[1], b.shape[1])
    both = np.hstack([a, b])
    if rows == "pairwise" and np.isnan(both).any():
        pairs = [[_correlations(x[:, None], y[:, None], "complete", ranked) for y in b.T] for x in a.T]
        return np.block([[r for r, _ in line] for line in pairs]), np.array([[n for _, n in line] for line in pairs])
    both = _complete(both) if {"all": False, "pairwise": False, "complete": True}[rows] else both
    both = mean_ranks(both) if ranked and len(both) > 1 else both
    centred = both - _average(both, 0)
    x, y = np.hsplit(centred / np.linalg.norm(centred, axis=0), [a.shape[1]])
    return np.clip(x.T @ y, -1, 1) if len(both) else np.full((x.shape[1], y.shape[1]), np.nan), len(both)


def _significance(correlations: Array, count: Any) -> Array:
    return special("betainc", (count - 2) / 2, 0.5, 1 - correlations**2)


def _among(values: Array, rows: str, ranked: bool, tests: bool) -> tuple[Array, Array]:
    found, count = _correlations(values, values, rows, ranked)
    found = (found + found.T) / 2
    np.fill_diagonal(found, np.sign(found.diagonal()))
    return found, np.where(np.eye(len(found)), found, _significance(found, count)) if tests else EMPTY


def _samples_and_options(arguments: tuple[Value, ...]) -> tuple[list[Array], tuple[Value, ...]]:
    count = 1 if len(arguments) == 1 or isinstance(arguments[1], str) else 2
    return [two_dimensional(reals(sample)) for sample in arguments[:count]], arguments[count:]


@builtin("corrcoef", call=True)
def correlation_matrix(call: Call, *arguments: Value) -> Value:
    samples, options = _samples_and_options(arguments)
    if samples[0].size < 2:
        raise differs("the correlation of so few numbers")
    return _among(_observations(*samples), named_options(options, rows="all")["rows"].lower(), False, call.nargout > 1)


@builtin("corr", call=True)
def correlation(call: Call, *arguments: Value) -> Value:
    samples, options = _samples_and_options(arguments)
    chosen = named_options(options, rows="all", type="pearson")
    rows, ranked = chosen["rows"].lower(), {"pearson": False, "spearman": True}[chosen["type"].lower()]
    if len(samples[0]) < 2 or (ranked and call.nargout > 1):
        raise differs("this correlation of rows" if len(samples[0]) < 2 else "the test of a rank correlation")
    if len(samples) == 1:
        return _among(samples[0], rows, ranked, call.nargout > 1)
    found, count = _correlations(samples[0], samples[1], rows, ranked)
    return found, _significance(found, count) if call.nargout > 1 else EMPTY


@builtin("corrcov")
def correlation_of_covariance(value: Value) -> Value:
    spread = np.sqrt((values := reals(value)).diagonal())[:, None]
    if not np.allclose(values, values.T) or np.linalg.eigvalsh(values)[0] < -1e-12 * np.abs(values).max():
        raise Unevaluable("`corrcov` takes a covariance matrix")
    return np.where(np.eye(len(values)), 1.0, values / spread / spread.T), spread
