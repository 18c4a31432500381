"""Reading elements, cells and fields."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from modc import limits
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import (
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


def positions(index: Value, length: int) -> Array:
    """From 0, and flat. They may lie past `length`."""
    if is_all(index):
        return np.arange(length)
    flat = array(index).ravel("F")
    if flat.dtype.kind == "b":
        return np.flatnonzero(flat)
    flat = reals(index).ravel("F")
    wholes = flat.astype(np.intp)
    if flat.size and (wholes.min() < 1 or (wholes != flat).any()):
        if flat.max() > limits.MATRIX_ELEMENTS:
            within_limit(flat.max())
        raise MatlabError(f"the index {flat[(wholes != flat) | (wholes < 1)][0]:g} is not a whole number from 1 on")
    return wholes - 1


def checked_positions(index: Value, length: int, shape: Shape) -> Array:
    found = positions(index, length)
    if found.size and found.max() >= length:
        raise MatlabError(f"the index {found.max() + 1} is past the end, {length}, of a {size_text(shape)} array")
    return found


def pick(value: Value, indices: Sequence[Value]) -> Value:
    """`value(indices)`."""
    if not indices:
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
    is_vector = sum(length != 1 for length in values.shape) == 1
    picked = values.reshape(-1)[at] if is_vector else values.T.flat[at]
    shape = shape_of(index)
    if array(index).dtype.kind == "b":
        shape = (1, len(at)) if len(shape) == 2 and shape[0] == 1 else (len(at), 1)
        shape = (len(at), len(at)) if shape_of(index) in ((1, 1), (0, 0)) else shape
    if is_vector and sum(length != 1 for length in shape) == 1:
        shape = tuple(1 if length == 1 else len(at) for length in values.shape)
    return np.asarray(picked).reshape(shape, order="F")


def cell_contents(value: Value, indices: Sequence[Value]) -> list[Value]:
    """`value{indices}`."""
    if not is_cell(value):
        problem = Unevaluable if class_of(value) == "char" else MatlabError
        raise problem(f"braces index a cell array, and this is a {class_of(value)}")
    if len(indices) == 1 and type(at := indices[0]) is float and 1 <= at <= value.size and at.is_integer():
        return [known(value.T.flat[int(at) - 1])]
    return contents(pick(value, indices))


def field_values(value: Value, name: str) -> list[Value]:
    """`value.name`."""
    if not is_struct(value):
        raise MatlabError(f"`.{name}` needs a structure, and this is a {class_of(value)}")
    if name not in (value if type(value) is dict else value.dtype.names or ()):
        raise MatlabError(f"the structure has no field `{name}`")
    return [known(value[name])] if type(value) is dict else contents(value[name])
