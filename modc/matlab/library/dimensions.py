"""What numeric functions share: the dimension that they work along, their options, and the shapes of vectors."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from modc.errors import printable
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import Array, Shape, Value, array, count_of, numeric, padded, size_text, text, whole

MOST_DIMENSIONS = 32


def differs(what: str) -> Unevaluable:
    return Unevaluable(f"{what} differs between MATLAB and Octave")


def no_option(option: str) -> Unevaluable:
    return Unevaluable(f"modc does not have the option '{printable(option[:40])}' here")


def split_words(arguments: Sequence[Value], allowed: str) -> tuple[list[Value], set[str]]:
    """The arguments that are not texts, and the texts, which must be among the allowed words."""
    words = {given.lower() for given in arguments if isinstance(given, str)}
    if unknown := words - set(allowed.split()):
        raise no_option(min(unknown))
    return [given for given in arguments if not isinstance(given, str)], words


def named_options(arguments: Sequence[Value], **defaults: Value) -> dict[str, Value]:
    """Pairs of a name in any case and a value."""
    for name, value in zip(arguments[::2], arguments[1::2], strict=True):
        if text(name).lower() not in defaults:
            raise no_option(name)
        defaults[name.lower()] = value
    return defaults


def is_given(value: Value | None) -> bool:
    """`[]` asks for the default."""
    return value is not None and count_of(value) > 0


def axis_of(dimension: Value) -> int:
    if (number := whole(dimension)) < 1:
        raise MatlabError("a dimension is a positive whole number")
    if number > MOST_DIMENSIONS:
        raise Unevaluable(f"modc's arrays have at most {MOST_DIMENSIONS} dimensions")
    return number - 1


def first_axis(shape: Shape) -> int:
    return next((axis for axis, length in enumerate(shape) if length != 1), 0)


def along(values: Array, dimension: Value | None = None) -> tuple[Array, int]:
    """The axis that is asked for or else the first that is not of length one, and the array with that axis."""
    axis = first_axis(values.shape) if dimension is None else axis_of(dimension)
    return padded(values, axis + 1), axis


def collapsing(values: Array, dimension: Value | None = None, everything: bool = False) -> tuple[Array, int]:
    """As `along`, for functions that leave one number of each slice. Several dimensions are merged into one."""
    if everything or (dimension is None and values.shape == (0, 0)):
        if everything and dimension is not None:
            raise MatlabError("'all' does not go with a dimension")
        return values.reshape(-1, 1, order="F"), 0
    if dimension is None or count_of(dimension) < 2:
        return along(values, dimension)
    axes = sorted(axis_of(float(number)) for number in flat(dimension))
    values = padded(values, axes[-1] + 1)
    kept = [1 if axis in axes else length for axis, length in enumerate(values.shape)]
    merged = np.moveaxis(values, axes, range(len(axes))).reshape([-1, *kept], order="F")
    return merged.swapaxes(0, axes[0] + 1)[0], axes[0]


def flat(value: Value) -> Array:
    """The numbers by columns."""
    return numeric(value).ravel("F")


def is_vector(values: Array) -> bool:
    return values.ndim == 2 and 1 in values.shape


def vector(value: Value) -> Array:
    """The numbers of a row, a column or `[]`."""
    if not is_vector(values := numeric(value)) and values.shape != (0, 0):
        raise Unevaluable(f"a {size_text(values.shape)} matrix stands where a vector belongs")
    return values.ravel()


def vector_elements(value: Value) -> Array:
    """As `vector`, but truth values and characters stay what they are."""
    return elements(value).reshape(vector(value).shape)


def wholes(value: Value) -> list[int]:
    return [whole(number) for number in flat(value).tolist()]


def oriented(numbers: Any, like: Array) -> Array:
    """A row beside a row, and otherwise a column."""
    return np.asarray(numbers).reshape((1, -1) if like.ndim == 2 and len(like) == 1 else (-1, 1))


def two_dimensional(values: Array) -> Array:
    if values.ndim > 2:
        raise Unevaluable(f"a {size_text(values.shape)} array stands where a matrix belongs")
    return values


def square(value: Value) -> Array:
    values = two_dimensional(numeric(value))
    if values.shape[0] != values.shape[1]:
        raise MatlabError(f"a {size_text(values.shape)} matrix stands where a square one belongs")
    return values


def finite(values: Array) -> Array:
    if not np.isfinite(values).all():
        raise Unevaluable("NaN or Inf stands where finite numbers belong")
    return values


def elements(value: Value) -> Array:
    """As `array`, for functions that only move elements. It refuses a list of texts in double quotes."""
    count_of(value)
    return array(value)
