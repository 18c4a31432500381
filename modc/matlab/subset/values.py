"""MATLAB's values, operators and indexing. A number is a 1 by 1 matrix, and a list of names is a Python list."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from modc import limits
from modc.matlab.subset.reader import Unevaluable

Matrix: TypeAlias = np.ndarray[Any, Any]
Value: TypeAlias = "Matrix | str | list[Value]"
Index: TypeAlias = "Value | None"  # None stands for `:`


def matrix(value: object) -> Matrix:
    """`value` as a matrix. One of truth values stays so, since it indexes differently."""
    if isinstance(value, str | list) or value is None:
        raise Unevaluable("it computes with a text or a cell array")
    array = np.atleast_2d(np.asarray(value))
    return array if array.dtype == bool else array.astype(float, copy=False)


def floats(value: object) -> Matrix:
    return matrix(value).astype(float, copy=False)


def scalar(value: object) -> float:
    array = matrix(value)
    if array.size != 1:
        raise Unevaluable(f"a {array.shape[0]} by {array.shape[1]} matrix stands where one number belongs")
    return float(array.item())


def truth(value: Value) -> bool:
    array = floats(value)
    if np.isnan(array).any():
        raise Unevaluable("its condition is NaN")
    return bool(array.size and array.all())


def within_limit(*lengths: float) -> tuple[int, ...]:
    if not math.prod(max(1, length) for length in lengths) <= limits.MATRIX_ELEMENTS:
        raise Unevaluable(f"its matrix is past the limit of {limits.MATRIX_ELEMENTS:,} elements")
    return tuple(max(0, int(length)) for length in lengths)


def real(function: Callable[..., Any], *arguments: Matrix) -> Matrix:
    """Apply an elementwise function. MATLAB would go on with a complex number where NumPy gives NaN."""
    within_limit(*np.broadcast_shapes(*(argument.shape for argument in arguments)))
    result = matrix(function(*arguments))
    if np.isnan(result).any() and not any(np.isnan(argument).any() for argument in arguments):
        raise Unevaluable("its value is not a real number")
    return result


ELEMENTWISE: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    ".*": np.multiply,
    "./": np.divide,
    ".^": np.power,
    "<": np.less,
    ">": np.greater,
    "<=": np.less_equal,
    ">=": np.greater_equal,
    "==": np.equal,
    "~=": np.not_equal,
    "!=": np.not_equal,
    "&": np.logical_and,
    "|": np.logical_or,
}


def binary(symbol: str, left: Value, right: Value) -> Value:
    a, b = floats(left), floats(right)
    if symbol == "\\":
        return real(np.divide, b, a) if a.size == 1 else np.linalg.solve(a, b)
    if symbol in ELEMENTWISE:
        return real(ELEMENTWISE[symbol], a, b)
    if symbol == "^" and a.size > 1:
        if not scalar(b).is_integer():
            raise Unevaluable("it takes a fractional power of a matrix")
        return np.linalg.matrix_power(a, int(scalar(b)))
    if b.size == 1 or (symbol == "*" and a.size == 1):
        return real(ELEMENTWISE[f".{symbol}"], a, b)
    if symbol == "^":
        raise Unevaluable("it takes a matrix as an exponent")
    within_limit(len(a), b.shape[1])
    return a @ b if symbol == "*" else np.linalg.solve(b.T, a.T).T


def span(start: float, step: float, stop: float) -> Matrix:
    (count,) = within_limit(np.floor((stop - start) / step + 1e-10) + 1 if step else 0)
    return matrix(start + step * np.arange(count))


def concatenate(rows: Sequence[Sequence[Value]]) -> Value:
    items = [item for row in rows for item in row]
    within_limit(sum(item.size if isinstance(item, np.ndarray) else len(item) for item in items))
    if len(rows) == 1 and all(isinstance(item, str) for item in items):
        return "".join(map(str, items))
    if any(isinstance(item, list) for item in items):
        return [part for item in items for part in (item if isinstance(item, list) else [item])]
    filled = [parts for row in rows if (parts := [matrix(item) for item in row if matrix(item).size])]
    return np.vstack([np.hstack(row) for row in filled]) if filled else np.zeros((0, 0))


def shape_of(value: Value) -> tuple[int, int]:
    if isinstance(value, list):
        raise Unevaluable("it needs the shape of a cell array")
    return (1, len(value)) if isinstance(value, str) else (value.shape[0], value.shape[1])


def _positions(index: Index, length: int) -> Matrix:
    if index is None:
        return np.arange(length)
    flat = matrix(index).ravel(order="F")
    if flat.dtype == bool:
        return np.flatnonzero(flat)
    if not ((flat >= 1) & (flat == np.floor(flat)) & (flat <= limits.MATRIX_ELEMENTS)).all():
        raise Unevaluable("an index is not a whole number from 1 on")
    return np.asarray(flat - 1, int)


def pick(value: Value, indices: Sequence[Index]) -> Value:
    if not indices:
        return value
    if not isinstance(value, np.ndarray):
        (index,) = indices
        picked = [value[k] for k in _positions(index, len(value))]
        return "".join(map(str, picked)) if isinstance(value, str) else list(picked)
    if len(indices) == 2:
        rows, columns = map(_positions, indices, value.shape)
        within_limit(len(rows), len(columns))
        return matrix(value[np.ix_(rows, columns)])
    (index,) = indices
    flat = value.ravel(order="F")[_positions(index, value.size)]
    if (
        index is not None
        and matrix(index).dtype != bool
        and (1 not in value.shape or value.size == 1 or 1 not in matrix(index).shape)
    ):
        return flat.reshape(matrix(index).shape, order="F")
    return flat.reshape((1, -1) if index is not None and len(value) == 1 else (-1, 1))


def with_elements(value: Value, indices: Sequence[Index], new: Value) -> Matrix:
    """A copy of `value` with some elements replaced. It grows to hold them, as in MATLAB."""
    old, given = floats(value), floats(new)
    if len(indices) == 2:
        rows, columns = map(_positions, indices, old.shape if old.size else given.shape)
        place: Any = np.ix_(rows, columns)
        needed = (rows.max(initial=-1) + 1, columns.max(initial=-1) + 1)
        given = (
            given
            if given.size == 1
            else given.reshape(len(rows), len(columns))
            if 1 in (len(rows), len(columns))
            else given
        )
    else:
        (index,) = indices
        flat = _positions(index, old.size)
        last = flat.max(initial=-1) + 1
        needed = old.shape if last <= old.size else (1, last) if len(old) <= 1 else (last, 1)
        if last > old.size and min(old.shape) > 1:
            raise Unevaluable("an index is past the end of its matrix")
        place, given = np.unravel_index(flat, needed, order="F"), given.ravel(order="F")
    result = np.zeros(within_limit(*np.maximum(old.shape, needed)))
    result[: old.shape[0], : old.shape[1]] = old
    result[place] = given
    return result
