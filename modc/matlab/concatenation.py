"""`[a, b; c]` and `{a, b; c}`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from modc import limits
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import (
    EMPTY,
    Array,
    Object,
    Quoted,
    Value,
    array,
    as_characters,
    cell,
    char_matrix,
    count_of,
    elements_of,
    fields_of,
    is_cell,
    is_char,
    is_struct,
    padded,
    shape_of,
    simple,
    size_text,
    structs,
    texts,
    within_limit,
)

TEXTS = {str, Quoted}


def concatenate(items: Sequence[Value], axis: int) -> Value:
    """Along `axis`, counted from 0."""
    if len(items) < 2:
        return items[0] if items else EMPTY
    kinds = set(map(type, items))
    if axis == 1 and str in kinds and kinds <= TEXTS:
        if (length := sum(map(len, items))) > limits.MATRIX_ELEMENTS:
            within_limit(length)
        return "".join(items)
    if kinds == {float} and axis < 2:
        return np.array(items).reshape((1, -1) if axis else (-1, 1))
    if axis < 2 and kinds <= {float, np.ndarray} and (joined_reals := _real_matrices(items, axis)) is not None:
        return joined_reals
    if kinds == {Quoted}:
        within_limit(sum(map(len, items)))
        joined = Quoted("".join(items))
        joined.parts = tuple(part for item in items for part in texts(item))
        return joined
    if any(map(is_cell, items)):
        items = [item if is_cell(item) else cell([item]) for item in items if is_cell(item) or count_of(item)]
    elif first := next((item for item in items if isinstance(item, Object)), None):
        return first.operate("[]", items, axis)
    elif any(map(is_struct, items)):
        items = _alike_structs([item for item in items if is_struct(item) or count_of(item)])
    elif any(map(is_char, items)):
        items = list(map(as_characters, items))
    return simple(_joined(list(map(array, items)), axis))


def _real_matrices(items: Sequence[Value], axis: int) -> Array | None:
    """The common case: none is empty, and they fit."""
    arrays, size = [np.array([[item]]) if type(item) is float else item for item in items], 0
    for values in arrays:
        if values.dtype.kind != "f" or values.ndim > 2 or values.shape[1 - axis] != arrays[0].shape[1 - axis]:
            return None
        size += values.size
    within_limit(size)
    return np.concatenate(arrays, axis) if size > 1 else None


def _alike_structs(items: Sequence[Value]) -> list[Array]:
    names = fields_of(items[0])
    if any(set(fields_of(item)) != set(names) for item in items):
        raise MatlabError("structures that are put together must have the same fields")
    ordered = (
        item if fields_of(item) == names else structs(elements_of(item), names, shape_of(item)) for item in items
    )
    return list(map(array, ordered))


def _joined(arrays: list[Array], axis: int) -> Array:
    dimensions = max(axis + 1, *(values.ndim for values in arrays))
    dtype = np.result_type(*arrays)
    within_limit(sum(values.size for values in arrays))

    def across(values: Array) -> tuple[int, ...]:
        shape: tuple[int, ...] = padded(values, dimensions).shape
        return shape[:axis] + shape[axis + 1 :]

    kept = [values for values in arrays if values.shape != (0, 0)] or arrays[: 1 if axis < 2 else None]
    if len(set(map(across, kept))) > 1:
        kept = [values for values in kept if values.shape not in ((1, 0), (0, 1))]
        if len(set(map(across, kept))) != 1 or dimensions > 2:
            sizes = ", ".join(size_text(values.shape) for values in arrays[:6])
            problem = MatlabError if all(values.size for values in arrays) else Unevaluable
            raise problem(f"the sizes {sizes} cannot be put {'side by side' if axis else 'below each other'}")
    return np.concatenate([padded(values, dimensions) for values in kept], axis, dtype=dtype)


def matrix(rows: Sequence[Sequence[Value]]) -> Value:
    if len(rows) == 1:
        return concatenate(rows[0], 1)
    lines = [concatenate(items, 1) for items in rows]
    if lines and all(type(line) is str and line for line in lines):
        return char_matrix(lines)  # Octave fills up the short ones, where MATLAB fails
    return concatenate(lines, 0)


def cell_array(rows: Sequence[Sequence[Value]]) -> Value:
    if not any(rows):
        return cell([], (len(rows[:1]), 0))
    within_limit(sum(map(len, rows)))
    if len({len(items) for items in rows if items}) > 1:
        raise MatlabError("the rows of this cell array differ in length")
    return np.concatenate([cell(items) for items in rows if items])
