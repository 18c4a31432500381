"""Moving and repeating the elements of arrays of any class."""

from __future__ import annotations

import math

import numpy as np

from modc.matlab.library.dimensions import along, differs, elements, is_vector, square, two_dimensional, wholes
from modc.matlab.library.registry import builtin
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import Value, count_of, padded, shape_from, size_text, whole, within_limit


@builtin("reshape")
def reshape(value: Value, *sizes: Value) -> Value:
    values = elements(value)
    lengths = wholes(sizes[0]) if len(sizes) == 1 else [whole(n) if count_of(n) else None for n in sizes]
    given = [length for length in lengths if length is not None]
    if len(lengths) < 2 or len(lengths) - len(given) > 1 or min(given) < 0:
        raise MatlabError("`reshape` takes two or more sizes, of which one may be `[]`")
    shape = tuple(values.size // max(1, math.prod(given)) if length is None else length for length in lengths)
    if math.prod(shape) != values.size:
        raise MatlabError(f"a {size_text(values.shape)} array cannot become {size_text(shape)}")
    return values.reshape(shape, order="F")


@builtin("repmat")
def tiled(value: Value, first: Value, *others: Value) -> Value:
    if not all(map(count_of, (first, *others))):
        raise differs("`repmat` with an empty count")
    counts = shape_from((first, *others))
    values = padded(elements(value), len(counts))
    counts += (1,) * (values.ndim - len(counts))
    shape = within_limit(*(length * count for length, count in zip(values.shape, counts, strict=True)))
    return np.tile(values, counts).reshape(shape)


@builtin("repelem")
def repeated(value: Value, *counts: Value) -> Value:
    values = padded(elements(value), len(counts))
    if len(counts) < 2 and not (counts and is_vector(values)):
        raise MatlabError("`repelem` with one count takes a vector")
    for axis, count in enumerate(counts, start=int(len(counts) == 1 and len(values) == 1)):
        times = wholes(count)
        total = times[0] * values.shape[axis] if len(times) == 1 else sum(times)
        within_limit(total, *values.shape[:axis], *values.shape[axis + 1 :])
        values = np.repeat(values, times, axis)
    return values


def _permuted(value: Value, order: list[int]) -> Value:
    return padded(elements(value), len(order)).transpose(order)


def _axes(order: Value) -> list[int]:
    axes = [dimension - 1 for dimension in wholes(order)]
    if sorted(axes) != list(range(len(axes))):
        raise MatlabError("the order must name each dimension once")
    return axes


builtin("permute")(lambda value, order: _permuted(value, _axes(order)))
builtin("ipermute")(lambda value, order: _permuted(value, np.argsort(_axes(order)).tolist()))


@builtin("squeeze")
def squeeze(value: Value) -> Value:
    return value if (values := elements(value)).ndim == 2 else padded(values.squeeze(), 2)


@builtin("shiftdim")
def shift_dimensions(value: Value, count: Value | None = None) -> Value:
    values = elements(value)
    shift = along(values)[1] if count is None else whole(count)
    if shift < 0:
        return values.reshape((1,) * min(-shift, 100) + values.shape), shift
    return values.transpose(np.roll(np.arange(values.ndim), -shift)), shift


builtin("flip flipdim")(lambda value, dimension=None: np.flip(*along(elements(value), dimension)))
builtin("flipud")(lambda value: elements(value)[::-1])
builtin("fliplr")(lambda value: elements(value)[:, ::-1])
builtin("rot90")(lambda value, turns=1.0: np.rot90(two_dimensional(elements(value)), whole(turns)))
builtin("vec")(lambda value: elements(value).reshape(-1, 1, order="F"))


@builtin("circshift")
def rotated(value: Value, shift: Value, dimension: Value | None = None) -> Value:
    shifts = wholes(shift)
    if len(shifts) == 1:
        values, axis = along(elements(value), dimension)
        return np.roll(values, shifts[0], axis)
    if dimension is not None or not shifts:
        raise Unevaluable("`circshift` takes one shift for each dimension")
    return np.roll(padded(elements(value), len(shifts)), shifts, tuple(range(len(shifts))))


@builtin("vech")
def lower_half(value: Value) -> Value:
    return elements(value).T[np.triu_indices(len(square(value)))][:, None]
