"""Asking for the size and kind of an array, and making arrays."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from modc.matlab.concatenation import concatenate
from modc.matlab.library.dimensions import (
    axis_of,
    differs,
    elements,
    flat,
    is_vector,
    split_words,
    two_dimensional,
    vector_elements,
    wholes,
)
from modc.matlab.library.registry import Call, builtin
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import (
    EMPTY,
    Array,
    Shape,
    Value,
    class_of,
    count_of,
    numeric,
    reals,
    scalar,
    shape_from,
    shape_of,
    simple,
    whole,
    within_limit,
)


@builtin("size", call=True)
def size(call: Call, value: Value, *dimensions: Value) -> Value:
    shape, wanted = shape_of(value), call.nargout
    if dimensions:
        asked = [n for given in dimensions for n in ([given] if type(given) is float else flat(given).tolist())]
        lengths = [float(shape[axis]) if axis < len(shape) else 1.0 for axis in map(axis_of, asked)]
        if wanted > 1 and wanted != len(lengths):
            raise MatlabError("`size` gives one result for each dimension that is asked for")
        return tuple(lengths) if wanted > 1 or len(lengths) == 1 else np.array(lengths)
    if wanted < 2:
        return np.array([shape], float)
    return *(shape + (1,) * wanted)[: wanted - 1], math.prod(shape[wanted - 1 :])


def _of_shape(name: str, answer: Callable[[Shape], Value]) -> None:
    builtin(name)(lambda value: answer(shape_of(value)))


builtin("numel")(lambda value: float(count_of(value)))
_of_shape("length", lambda shape: float(min(shape) and max(shape)))
_of_shape("ndims", len)
_of_shape("rows", lambda shape: shape[0])
_of_shape("columns", lambda shape: shape[1])
_of_shape("isempty", lambda shape: 0 in shape)
_of_shape("isscalar", lambda shape: shape == (1, 1))
_of_shape("isvector", lambda shape: len(shape) == 2 and 1 in shape)
_of_shape("isrow", lambda shape: len(shape) == 2 and shape[0] == 1)
_of_shape("iscolumn", lambda shape: shape[1:] == (1,))
_of_shape("ismatrix", lambda shape: len(shape) == 2)
_of_shape("issquare", lambda shape: shape[1:] == shape[:1])
builtin("size_equal")(lambda *values: len(set(map(shape_of, values))) < 2)
builtin("isnumeric isfloat")(lambda value: class_of(value) == "double")
builtin("islogical isbool")(lambda value: class_of(value) == "logical")
builtin("isinteger")(lambda value: class_of(value).startswith(("int", "uint")))
builtin("iscomplex")(lambda value: class_of(value) == "double" and numeric(value).dtype.kind == "c")

builtin("horzcat")(lambda *items: concatenate(items, 1))
builtin("vertcat")(lambda *items: concatenate(items, 0))
builtin("cat")(lambda dimension, *items: concatenate(items, axis_of(dimension)))


@builtin("eye speye")
def identity(*sizes: Value) -> Value:
    rows, columns = shape_from(split_words(sizes, "double")[0])
    return np.eye(rows, columns)


@builtin("linspace")
def evenly_spaced(start: Value, stop: Value, count: Value = 100.0) -> Array:
    (first,), (last,) = flat(start), flat(stop)
    if (points := scalar(count)) < 1:
        raise differs("`linspace` without points")
    (length,) = within_limit(math.floor(points))
    values: Array = first + np.arange(length) * (last - first) / max(1, length - 1)
    if first == last or np.isinf(last - first):
        values[:] = first if first == last else np.nan
        if first != last and length > 2:
            raise differs("`linspace` with an infinite end")
    values[0], values[-1] = first, last
    return values


@builtin("logspace")
def logarithmically_spaced(start: Value, stop: Value, count: Value = 50.0) -> Value:
    return 10.0 ** evenly_spaced(start, math.log10(math.pi) if scalar(stop) == math.pi else stop, count)


def _grids(axes: tuple[Value, ...], count: int, indexing: str) -> tuple[Array, ...]:
    points = [vector_elements(axis) for axis in (axes * max(2, count) if len(axes) == 1 else axes)]
    within_limit(*map(len, points))
    return np.meshgrid(*points, indexing="xy" if indexing == "xy" else "ij")


@builtin("meshgrid", call=True)
def mesh(call: Call, *axes: Value) -> Value:
    if len(axes) > 3 or not all(map(count_of, axes)):
        raise Unevaluable("`meshgrid` takes up to three vectors that are not empty")
    return _grids(axes, call.nargout, "xy")


@builtin("ndgrid", call=True)
def grid(call: Call, *axes: Value) -> Value:
    return (
        vector_elements(axes[0])[:, None] if len(axes) == 1 and call.nargout < 2 else _grids(axes, call.nargout, "ij")
    )


@builtin("diag")
def diagonal(value: Value, offset: Value = 0.0) -> Value:
    values, shift = two_dimensional(elements(value)), whole(offset)
    if is_vector(values):
        if values.dtype.kind in "OV":
            raise Unevaluable("modc puts only numbers on a diagonal")
        within_limit(values.size + abs(shift), values.size + abs(shift))
        return np.diag(values.ravel(), shift)
    return values if values.shape == (0, 0) else np.diagonal(values, shift).reshape(-1, 1).copy()


def _plain_matrix(value: Value) -> Array:
    numeric(value)
    return two_dimensional(elements(value))


builtin("tril")(lambda value, offset=0.0: np.tril(_plain_matrix(value), whole(offset)))
builtin("triu")(lambda value, offset=0.0: np.triu(_plain_matrix(value), whole(offset)))


@builtin("kron")
def kronecker(left: Value, right: Value) -> Value:
    a, b = two_dimensional(numeric(left)), two_dimensional(numeric(right))
    within_limit(a.shape[0] * b.shape[0], a.shape[1] * b.shape[1])
    return np.kron(a, b)


@builtin("blkdiag")
def block_diagonal(*given: Value) -> Value:
    blocks = [two_dimensional(numeric(block)) for block in given]
    made = np.zeros(within_limit(*np.sum([block.shape for block in blocks], axis=0)), np.result_type(*blocks))
    top = left = 0
    for block in blocks:
        made[top : (top := top + block.shape[0]), left : (left := left + block.shape[1])] = block
    return made


def _joined(first: Array, second: Array) -> Array:
    return elements(concatenate([first[None], second[None]], 1)).ravel()


@builtin("toeplitz")
def toeplitz(first_column: Value, first_row: Value | None = None) -> Value:
    down = vector_elements(first_column)
    across = down if first_row is None else vector_elements(first_row)
    if first_row is None and down.dtype.kind == "c":
        down = np.concatenate([down[:1], down[1:].conj()])
    rows, columns = within_limit(len(down), len(across))
    return _joined(across[:0:-1], down)[np.arange(rows)[:, None] - np.arange(columns) + columns - 1]


@builtin("hankel")
def hankel(first_column: Value, last_row: Value | None = None) -> Value:
    down = vector_elements(first_column)
    across = np.zeros_like(down) if last_row is None else vector_elements(last_row)
    rows, columns = within_limit(len(down), len(across))
    return _joined(down, across[1:])[np.arange(rows)[:, None] + np.arange(columns)]


@builtin("find", call=True)
def find(call: Call, value: Value, count: Value | None = None, end: Value = "first") -> Value:
    values = value if type(value) is np.ndarray and value.dtype.kind == "b" else numeric(value)
    found = np.flatnonzero(values.ravel("F"))
    if count is not None:
        if (most := whole(count)) < 1:
            raise MatlabError("`find` takes a positive number of results")
        found = {"first": found[:most], "last": found[-most:]}[end]
    if values.shape == (0, 0) or (values.size == 1 and not found.size):
        return EMPTY, EMPTY, EMPTY
    if values.ndim > 2 and (not values.size or values.size in values.shape):
        raise differs("the shape of what `find` gives for this array")
    found = found.reshape((1, -1) if values.ndim == 2 and len(values) == 1 else (-1, 1))
    if call.nargout < 2:
        return found + 1
    entries = elements(value) if class_of(value) == "logical" else values
    return found % max(1, len(values)) + 1, found // max(1, len(values)) + 1, entries.ravel("F")[found]


builtin("nnz")(lambda value: float(np.count_nonzero(numeric(value))))
builtin("nonzeros")(lambda value: elements(value).ravel("F")[flat(value) != 0][:, None])


def positions(value: Value) -> Array:
    """Indices, counted from 0."""
    values = reals(value)
    if not ((values >= 1) & (values == np.floor(values)) & (values < 2**53)).all():
        raise MatlabError("an index is a positive whole number")
    return np.asarray(values - 1, int)


def _folded(sizes: Value, count: int) -> list[int]:
    lengths = wholes(sizes) + [1] * count
    return [*lengths[: count - 1], math.prod(lengths[count - 1 :])]


@builtin("sub2ind")
def linear_index(sizes: Value, *subscripts: Value) -> Value:
    indices, lengths = list(map(positions, subscripts)), _folded(sizes, len(subscripts))
    if any((index >= length).any() for index, length in zip(indices, lengths, strict=True)):
        raise MatlabError("a subscript is out of range")
    if len({index.shape for index in indices if index.size != 1}) > 1:
        raise MatlabError("the subscripts differ in size")
    return np.ravel_multi_index(tuple(indices), lengths, order="F") + 1


@builtin("ind2sub", call=True)
def subscripts_of(call: Call, sizes: Value, index: Value) -> Value:
    indices = positions(index)
    found = np.unravel_index(indices.ravel(), _folded(sizes, max(1, call.nargout)), order="F")
    return tuple(simple(part.reshape(indices.shape) + 1) for part in found)
