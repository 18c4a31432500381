"""Reading elements, cells and fields."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from modc import limits
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import (
    ALL,
    Array,
    Shape,
    Value,
    array,
    class_of,
    contents,
    is_cell,
    is_struct,
    known,
    reals,
    shape_of,
    simple,
    size_text,
    within_limit,
)


def is_all(index: Value) -> bool:
    return isinstance(index, str) and index == ":"


def folded(shape: Shape, count: int) -> Shape:
    """As so many indices see it: the last one runs over all the remaining dimensions."""
    if count == len(shape):
        return shape
    return (
        (*shape[: count - 1], math.prod(shape[count - 1 :]))
        if count < len(shape)
        else shape + (1,) * (count - len(shape))
    )


def element_at(values: Array, indices: Sequence[Value]) -> tuple[int, int] | None:
    """Where the indices point, if that is one element inside a matrix."""
    if values.ndim != 2:
        return None
    rows, columns = values.shape
    if len(indices) == 1:
        if type(i := indices[0]) is float and 1 <= i <= rows * columns and i.is_integer():
            at = int(i) - 1
            return at % rows, at // rows
    elif len(indices) == 2:
        i, j = indices
        if type(i) is type(j) is float and 1 <= i <= rows and 1 <= j <= columns and i.is_integer() and j.is_integer():
            return int(i) - 1, int(j) - 1
    return None


def block_at(values: Array, indices: Sequence[Value]) -> tuple[slice, ...] | None:
    """Where the indices point, if each is `:`, one number or a run of numbers inside its dimension."""
    if len(indices) == 1 and values.ndim == 2 and 1 in values.shape and indices[0] is not ALL:
        indices = (ALL, indices[0]) if len(values) == 1 else (indices[0], ALL)
    if len(indices) != values.ndim:
        return None
    slices = []
    for index, length in zip(indices, values.shape):  # noqa: B905  (the keyword is slow)
        if index is ALL:
            slices.append(slice(None))
        elif type(index) is float and 1 <= index <= length and index.is_integer():
            slices.append(slice(int(index) - 1, int(index)))
        elif run := _run(index, length):
            slices.append(run)
        else:
            return None
    return tuple(slices)


def _run(index: Value, length: int) -> slice | None:
    """For what `a:b` gives."""
    if type(index) is not np.ndarray or index.dtype.kind != "f" or index.shape != (1, index.size) or not index.size:
        return None
    first = index.item(0)
    after = first + index.size
    is_inside = first >= 1 and after <= length + 1 and first.is_integer()
    return (
        slice(int(first) - 1, int(after) - 1)
        if is_inside and index.tobytes() == np.arange(first, after).tobytes()
        else None
    )


def positions(index: Value, length: int) -> Array:
    """From 0, and flat. They may lie past `length`."""
    if is_all(index):
        return np.arange(length)
    if type(index) is float and 1 <= index <= limits.MATRIX_ELEMENTS and index.is_integer():
        return np.array([int(index) - 1])
    flat = array(index).ravel("F")
    if flat.dtype.kind == "b":
        return flat.nonzero()[0]
    flat = reals(index).ravel("F")
    wholes = flat.astype(np.intp)
    if flat.size and (wholes[wholes.argmin()] < 1 or np.count_nonzero(wholes != flat)):
        if flat.max() > limits.MATRIX_ELEMENTS:
            within_limit(flat.max())
        problem = Unevaluable if flat.size > 1 and flat.min() > 0 else MatlabError  # MATLAB rounds a range
        raise problem(f"the index {flat[(wholes != flat) | (wholes < 1)][0]:g} is not a whole number from 1 on")
    return wholes - 1


def reach(found: Array) -> int:
    """The length that these positions need."""
    return int(found[found.argmax()]) + 1 if len(found) else 0  # much quicker than `max` on a few


def checked_positions(index: Value, length: int, shape: Shape) -> Array:
    found = positions(index, length)
    if reach(found) > length:
        raise MatlabError(f"the index {reach(found)} is past the end, {length}, of a {size_text(shape)} array")
    return found


def pick(value: Value, indices: Sequence[Value]) -> Value:
    """`value(indices)`."""
    if not indices:
        return value
    if type(value) is np.ndarray:
        if value.dtype.kind in "fb" and (element := element_at(value, indices)):
            return value.item(element)
        if block := block_at(value, indices):
            return simple(value[block].copy())  # a view would keep the whole from being changed in place
    elif type(value) in (float, dict) and len(indices) == 1 and type(indices[0]) is float and indices[0] == 1:
        return value
    shape, values = shape_of(value), array(value)
    if len(indices) == 1:
        return simple(_pick_linear(values, indices[0]))
    lengths = folded(shape, len(indices))
    picked = values.reshape(lengths, order="F")
    wanted = [None if is_all(i) else checked_positions(i, n, shape) for i, n in zip(indices, lengths, strict=True)]
    within_limit(*(n if at is None else len(at) for at, n in zip(wanted, lengths, strict=True)))
    shrinking_first = sorted((len(at) - lengths[axis], axis) for axis, at in enumerate(wanted) if at is not None)
    for _, axis in shrinking_first:
        picked = picked[(slice(None),) * axis + (wanted[axis],)]
    return simple(picked)


def _pick_linear(values: Array, index: Value) -> Array:
    if is_all(index):
        return values.reshape(-1, 1, order="F")
    at = checked_positions(index, values.size, values.shape)
    is_vector = values.ndim - values.shape.count(1) == 1
    picked: Any = values.reshape(-1)[at] if is_vector else values.T.flat[at]
    shape = shape_of(index)
    if array(index).dtype.kind == "b":
        shape = (1, len(at)) if len(shape) == 2 and shape[0] == 1 else (len(at), 1)
        shape = (len(at), len(at)) if shape_of(index) in ((1, 1), (0, 0)) else shape
    if is_vector and len(shape) - shape.count(1) == 1:
        shape = tuple(1 if length == 1 else len(at) for length in values.shape)
    return np.asarray(picked).reshape(shape, order="F")


def cell_contents(value: Value, indices: Sequence[Value]) -> list[Value]:
    """`value{indices}`."""
    if not is_cell(value):
        problem = Unevaluable if class_of(value) == "char" else MatlabError
        raise problem(f"braces index a cell array, and this is a {class_of(value)}")
    if element := element_at(value, indices):
        return [known(value[element])]
    return contents(pick(value, indices))


def field_values(value: Value, name: str) -> list[Value]:
    """`value.name`."""
    if not is_struct(value):
        raise MatlabError(f"`.{name}` needs a structure, and this is a {class_of(value)}")
    if name not in (value if type(value) is dict else value.dtype.names or ()):
        raise MatlabError(f"the structure has no field `{name}`")
    return [known(value[name])] if type(value) is dict else contents(value[name])
