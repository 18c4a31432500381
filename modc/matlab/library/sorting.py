"""Putting numbers and texts in order, and counting them into bins."""

from __future__ import annotations

import numpy as np

from modc.matlab.library.dimensions import (
    along,
    differs,
    elements,
    is_vector,
    named_options,
    split_words,
    two_dimensional,
    vector,
    wholes,
)
from modc.matlab.library.registry import builtin
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import Array, Value, contents, count_of, is_cell, numeric, reals, text, texts, within_limit


def ranks(values: Array) -> Array:
    """Whole numbers in the order of the elements. Complex numbers go by size and angle, and NaN comes last."""
    if values.dtype.kind == "O":
        words = [text(item) for item in contents(values)]
        places = {word: place for place, word in enumerate(sorted(set(words)))}
        return np.array([places[word] for word in words], int).reshape(values.shape, order="F")
    keys = numeric(values)
    keys = np.abs(keys) + 1j * np.angle(keys) if keys.dtype.kind == "c" else keys
    return np.unique(keys.ravel(), return_inverse=True)[1].reshape(values.shape)


@builtin("sort")
def sort(value: Value, *options: Value) -> Value:
    dimension, words = split_words(options, "ascend descend")
    values, axis = along(elements(value), *dimension)
    keys = values if values.dtype.kind == "f" else ranks(values)
    if "descend" in words:
        order = values.shape[axis] - 1 - np.flip(np.flip(keys, axis).argsort(axis, kind="stable"), axis)
    else:
        order = keys.argsort(axis, kind="stable")
    return np.take_along_axis(values, order, axis), order + 1


def _column_ranks(values: Array) -> Array:
    """A column of cells may hold numbers."""
    if is_cell(values) and all(type(item) in (float, bool) for item in contents(values)):
        values = values.astype(float)
    return ranks(values)


@builtin("sortrows")
def sort_rows(value: Value, *options: Value) -> Value:
    values = two_dimensional(elements(value))
    directions = [word for given in options if isinstance(given, str) or is_cell(given) for word in texts(given)]
    (chosen,) = [given for given in options if not (isinstance(given, str) or is_cell(given))] or [None]
    columns = np.array(range(1, values.shape[1] + 1) if chosen is None else wholes(chosen), int)
    if directions:
        columns = np.abs(columns) * [{"ascend": 1, "descend": -1}[word.lower()] for word in directions]
    if not columns.all():
        raise MatlabError("there is no column 0")
    keys = [np.sign(column) * _column_ranks(values[:, abs(column) - 1]) for column in columns[::-1]]
    order = np.lexsort(keys) if keys else np.arange(len(values))
    return values[order], order[:, None] + 1


@builtin("issorted")
def is_sorted(value: Value, direction: Value = "ascend") -> Value:
    if not is_vector(values := elements(value)) and values.size:
        raise Unevaluable("modc's `issorted` takes a vector")
    return bool((np.diff(ranks(values).ravel()) * {"ascend": 1, "descend": -1}[direction] >= 0).all())


@builtin("tiedrank")
def mean_ranks(value: Value) -> Array:
    def of_slice(part: Array) -> Array:
        ordered = np.sort(part)
        return np.asarray(np.searchsorted(ordered, part) + 1 + np.searchsorted(ordered, part, "right")) / 2

    values, axis = along(reals(value))
    return np.where(np.isnan(values), np.nan, np.apply_along_axis(of_slice, axis, values))


def _edges(value: Value) -> Array:
    edges = vector(reals(value))
    if not (edges.size and (edges[1:] >= edges[:-1]).all()) or np.isnan(edges).any():
        raise Unevaluable("the edges of bins must rise")
    return edges


def _bins(values: Array, edges: Array) -> Array:
    """From 1, with a bin of its own for the last edge, and 0 outside."""
    return np.where(values <= edges[-1], np.searchsorted(edges, values, "right"), 0)


@builtin("histc")
def count_from_edges(value: Value, given: Value, dimension: Value | None = None) -> Value:
    (values, axis), edges = along(reals(value), dimension), _edges(given)
    if values.size < 2:
        raise differs("the shape of the counts of so few numbers")
    within_limit(values.size / values.shape[axis], len(edges))
    bins = _bins(values, edges)
    return np.apply_along_axis(lambda part: np.bincount(part, minlength=len(edges) + 1)[1:], axis, bins), bins


def _closed_bins(value: Value, given: Value) -> Array:
    if count_of(given) < 2:
        raise Unevaluable("modc does not choose bins as MATLAB does; give their edges")
    return np.asarray(np.minimum(_bins(reals(value), _edges(given)), count_of(given) - 1))


@builtin("histcounts")
def count_between_edges(value: Value, given: Value, *options: Value) -> Value:
    bins, edges = _closed_bins(value, given), _edges(given)
    counts = np.bincount(bins.ravel(), minlength=len(edges))[1:]
    scaled = {
        "count": counts,
        "cumcount": counts.cumsum(),
        "probability": counts / bins.size,
        "cdf": counts.cumsum() / bins.size,
        "countdensity": counts / np.diff(edges),
        "pdf": counts / np.diff(edges) / bins.size,
    }
    return scaled[named_options(options, normalization="count")["normalization"].lower()], edges, bins


builtin("discretize")(lambda value, edges: np.where(bins := _closed_bins(value, edges), bins, np.nan))
builtin("lookup")(lambda table, value: np.searchsorted(_edges(table), reals(value), "right"))
