"""`[a, b; c]` and `{a, b; c}`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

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


def concatenate(items: Sequence[Value], axis: int) -> Value:
    """Along `axis`, counted from 0."""
    if len(items) < 2:
        return items[0] if items else EMPTY
    kinds = set(map(type, items))
    if kinds == {float} and axis < 2:
        return np.array(items).reshape((1, -1) if axis else (-1, 1))
    if kinds == {Quoted}:
        joined = Quoted("".join(items))
        joined.parts = tuple(part for item in items for part in texts(item))
        return joined
    if axis == 1 and kinds <= {str, Quoted}:
        within_limit(sum(map(len, items)))
        return "".join(items)
    if any(map(is_cell, items)):
        items = [item if is_cell(item) else cell([item]) for item in items if is_cell(item) or _has_size(item)]
    elif first := next((item for item in items if isinstance(item, Object)), None):
        return first.operate("[]", items, axis)
    elif any(map(is_struct, items)):
        items = _alike_structs([item for item in items if is_struct(item) or count_of(item)])
    elif any(map(is_char, items)):
        items = list(map(as_characters, items))
    return simple(_joined(list(map(array, items)), axis))


def _has_size(item: Value) -> bool:
    """Beside cells an empty matrix vanishes. An empty text does so in Octave only."""
    return bool(count_of(item)) or is_char(item)


def _alike_structs(items: Sequence[Value]) -> list[Array]:
    names = fields_of(items[0])
    if any(set(fields_of(item)) != set(names) for item in items):
        raise MatlabError("structures that are put together must have the same fields")
    return [structs(elements_of(item), names, shape_of(item)) for item in items]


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
        if len(set(map(across, kept))) != 1:
            sizes = ", ".join(size_text(values.shape) for values in arrays[:6])
            problem = MatlabError if all(values.size for values in arrays) else Unevaluable
            raise problem(f"the sizes {sizes} cannot be put {'side by side' if axis else 'below each other'}")
    return np.concatenate([padded(values, dimensions) for values in kept], axis, dtype=dtype)


def matrix(rows: Sequence[Sequence[Value]]) -> Value:
    return concatenate([concatenate(items, 1) for items in rows], 0)


def cell_array(rows: Sequence[Sequence[Value]]) -> Value:
    if not any(rows):
        return cell([], (len(rows[:1]), 0))
    if len({len(items) for items in rows if items}) > 1:
        raise MatlabError("the rows of this cell array differ in length")
    return np.concatenate([cell(items) for items in rows if items])
