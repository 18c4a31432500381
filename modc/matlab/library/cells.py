"""Cell arrays."""

from __future__ import annotations

import itertools

import numpy as np

from modc.matlab.concatenation import concatenate
from modc.matlab.library.registry import builtin
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import (
    EMPTY,
    Array,
    Object,
    Value,
    array,
    blank,
    cell,
    class_of,
    contents,
    count_of,
    is_cell,
    padded,
    reals,
    shape_from,
    simple,
    trimmed,
    whole,
    within_limit,
)

# A cell costs about as much memory as this many numbers.
CELL_COST = 8


@builtin("cell")
def empty_cells(*sizes: Value) -> Value:
    return blank(shape_from(sizes) if sizes else (0, 0), np.dtype(object))


@builtin("cell2mat")
def cells_to_matrix(cells: Value) -> Value:
    if not is_cell(cells):
        raise Unevaluable("`cell2mat` takes a cell array")
    if not cells.size:
        return EMPTY
    items = contents(cells)
    if len(set(map(class_of, items))) > 1 or is_cell(items[0]) or isinstance(items[0], Object):
        raise Unevaluable("`cell2mat` takes cells that hold arrays of one class")
    if cells.ndim == 2:
        try:
            return concatenate([concatenate(line, 1) for line in cells.tolist()], 0)
        except MatlabError:
            pass  # the blocks may still fit by columns
    for axis, length in enumerate(cells.shape):
        items = [concatenate(items[start : start + length], axis) for start in range(0, len(items), length)]
    return items[0]


def _blocks(values: Array, lengths: list[list[int]]) -> Value:
    within_limit(*map(len, lengths), CELL_COST)
    cuts = [[slice(*ends) for ends in itertools.pairwise([0, *itertools.accumulate(part)])] for part in lengths]
    blocks = (simple(values[at[::-1]].copy()) for at in itertools.product(*cuts[::-1]))
    return cell(blocks, trimmed([len(part) for part in lengths]))


@builtin("num2cell")
def elements_to_cells(value: Value, dimensions: Value | None = None) -> Value:
    if isinstance(value, Object) and count_of(value) == 1:
        return cell([value])
    values = array(value)
    within_limit(values.size, CELL_COST)
    if dimensions is None and values.dtype.kind in "fb":
        return values.astype(object)
    kept = [] if dimensions is None else [whole(k) - 1 for k in reals(dimensions).ravel().tolist()]
    if min(kept, default=0) < 0:
        raise MatlabError("dimensions count from 1")
    return _blocks(values, [[length] if axis in kept else [1] * length for axis, length in enumerate(values.shape)])


@builtin("mat2cell")
def matrix_to_cells(value: Value, first: Value, *others: Value) -> Value:
    lengths = [list(map(whole, reals(given).ravel().tolist())) for given in (first, *others)]
    values = padded(array(value), len(lengths))
    lengths += [[length] for length in values.shape[len(lengths) :]]
    if tuple(map(sum, lengths)) != values.shape or any(length < 0 for part in lengths for length in part):
        raise MatlabError("the sizes of the blocks do not add up to that of the matrix")
    return _blocks(values, lengths)
