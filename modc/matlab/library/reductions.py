"""Sums, products, extremes and differences along a dimension."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from modc.matlab.library.dimensions import along, collapsing, differs, is_given, split_words
from modc.matlab.library.registry import Call, builtin
from modc.matlab.operators import broadcast
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import EMPTY, Array, Value, class_of, count_of, numeric, reals, whole

NAN_WORDS = "omitnan includenan"


def sliced(value: Value, options: tuple[Value, ...]) -> tuple[Array, int, bool]:
    """For the arguments that `sum` and `mean` share: the array, its axis, and whether to leave NaN out."""
    dimension, words = split_words(options, f"all double default {NAN_WORDS}")
    (given,) = dimension or [None]
    return *collapsing(numeric(value), given, "all" in words), "omitnan" in words


def _total(operation: np.ufunc, value: Value, *options: Value) -> Value:
    values, axis, omits = sliced(value, options)
    return operation.reduce(
        np.where(np.isnan(values), operation.identity, values) if omits else values, axis, keepdims=True
    )


def _running(operation: np.ufunc, value: Value, *options: Value) -> Value:
    dimension, words = split_words(options, f"forward reverse {NAN_WORDS}")
    values, axis = along(numeric(value), *dimension)
    values = np.where(np.isnan(values), operation.identity, values) if "omitnan" in words else values
    if "reverse" in words:
        return np.flip(operation.accumulate(np.flip(values, axis), axis), axis)
    return operation.accumulate(values, axis)


builtin("sum")(partial(_total, np.add))
builtin("prod")(partial(_total, np.multiply))
builtin("cumsum")(partial(_running, np.add))
builtin("cumprod")(partial(_running, np.multiply))
builtin("nansum")(lambda value, *options: _total(np.add, value, *options, "omitnan"))
builtin("sumsq")(lambda value, *options: _total(np.add, abs(numeric(value)) ** 2, *options))


def _holds(test: Callable[..., Any], value: Value, *options: Value) -> Value:
    if type(value) is bool and not options:
        return value
    dimension, words = split_words(options, "all")
    (given,) = dimension or [None]
    values, axis = collapsing(numeric(value), given, bool(words))
    return test(values != 0, axis, keepdims=True)


@builtin("any")
def any_true(value: Value, *options: Value) -> Value:
    found = _holds(np.any, value, *options)
    if type(value) is bool or not (missing := np.isnan(numeric(value))).any():
        return found
    if (found != _holds(np.any, np.where(missing, 0, numeric(value)), *options)).any():
        raise differs("whether `any` counts NaN")
    return found


builtin("all")(partial(_holds, np.all))


def _ranks(values: Array) -> Array:
    """What extremes go by."""
    return np.abs(values) if values.dtype.kind == "c" else values


def _of_pairs(sign: int, left: Value, right: Value, omits: bool) -> Value:
    a, b = broadcast(numeric(left), numeric(right))
    x, y = (np.abs(a), np.abs(b)) if "c" in (a.dtype.kind, b.dtype.kind) else (a, b)
    if ((x == y) & (a != b)).any():
        raise differs("the order of complex numbers of one size")
    found = np.where((sign * y > sign * x) | np.isnan(x if omits else y), b, a)
    return found != 0 if class_of(left) == class_of(right) == "logical" else found


def _extreme(sign: int, call: Call, value: Value, *options: Value) -> Value:
    if len(options) == 1 and type(value) is type(other := options[0]) is float and call.nargout < 2:
        return other if sign * other > sign * value or value != value else value
    if not options and type(value) is np.ndarray and value.dtype.kind == "f" and 0 < value.size in value.shape:
        place = int(value.argmax() if sign > 0 else value.argmin())
        if not math.isnan(number := value.item(place)):
            return number, place + 1.0
    if options and isinstance(options[0], str) and options[0].lower() in ("all", *NAN_WORDS.split()):
        raise Unevaluable("the options of `max` and `min` come after `[]`")
    rest, words = split_words(options[1:], f"all linear {NAN_WORDS}")
    if options and not rest and not words & {"all", "linear"} and (count_of(options[0]) or not words):
        return _of_pairs(sign, value, options[0], "includenan" not in words)
    if options and count_of(options[0]):
        raise MatlabError("a dimension does not go with a second array")
    (dimension,), values = rest or [None], numeric(value)
    if dimension is None and values.shape == (0, 0):
        return value if class_of(value) == "logical" else EMPTY, EMPTY
    values, axis = collapsing(values, dimension, "all" in words)
    if not values.shape[axis]:
        return values != 0 if class_of(value) == "logical" else values, values.real
    ranks = sign * _ranks(values)
    best = (np.maximum if "includenan" in words else np.fmax).reduce(ranks, axis, keepdims=True)
    wins = (ranks == best) | (np.isnan(ranks) & np.isnan(best))
    index = wins.argmax(axis, keepdims=True)
    found = np.take_along_axis(values, index, axis)
    if values.dtype.kind == "c" and ((ranks == best) & (values != found)).any():
        raise differs("the order of complex numbers of one size")
    if "linear" in words:
        if dimension is not None and count_of(dimension) > 1:
            raise differs("the index over several dimensions")
        index = np.take_along_axis(np.arange(values.size).reshape(values.shape, order="F"), index, axis)
    return found != 0 if class_of(value) == "logical" else found, index + 1


builtin("max", call=True)(partial(_extreme, 1))
builtin("min", call=True)(partial(_extreme, -1))
builtin("nanmax", call=True)(partial(_extreme, 1))
builtin("nanmin", call=True)(partial(_extreme, -1))


@builtin("bounds", call=True)
def bounds(call: Call, value: Value, *options: Value) -> Value:
    return tuple(_extreme(sign, call, value, *((EMPTY, *options) if options else ()))[0] for sign in (-1, 1))


@builtin("range", call=True)
def extent(call: Call, value: Value, *options: Value) -> Value:
    least, most = bounds(call, reals(value), *options)
    return most - least


def _running_extreme(operation: np.ufunc, value: Value, dimension: Value | None = None) -> Value:
    values, axis = along(reals(value), dimension)
    found = operation.accumulate(values, axis)
    return found != 0 if class_of(value) == "logical" else found


builtin("cummax")(partial(_running_extreme, np.fmax))
builtin("cummin")(partial(_running_extreme, np.fmin))


@builtin("diff")
def differences(value: Value, order: Value | None = None, dimension: Value | None = None) -> Value:
    values, times = numeric(value), whole(order) if is_given(order) else 1
    if times < 1:
        raise MatlabError("the order of a difference is positive")
    if dimension is None and values.size == 1:
        return EMPTY
    values, axis = along(values, dimension)
    if dimension is None and times >= values.shape[axis] > 0:
        raise differs("a difference whose order is not below the length")
    return np.diff(values, min(times, values.shape[axis]), axis)
