"""MATLAB's operators."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import (
    Array,
    Object,
    Quoted,
    Value,
    array,
    as_characters,
    count_of,
    numeric,
    padded,
    reals,
    simple,
    size_text,
    truth,
    within_limit,
)

EPSILON = float(np.finfo(float).eps)


def divide_numbers(left: float, right: float) -> float:
    return left / right if right else float(np.float64(left) / right)


def raise_number(base: float, exponent: float) -> float | complex:
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError):
        found: float | complex = simple(power(np.array(base), np.array(exponent)))
        return found


# For two floats, which is what loops and steady-state files mostly have.
ON_NUMBERS: dict[str, Callable[[float, float], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    **dict.fromkeys(("*", ".*"), operator.mul),
    **dict.fromkeys(("/", "./"), divide_numbers),
    **dict.fromkeys(("^", ".^"), raise_number),
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "~=": operator.ne,
}


def broadcast(*arrays: Array) -> list[Array]:
    """The arrays with equal numbers of dimensions, if their sizes fit each other."""
    if len({values.shape for values in arrays if values.size != 1}) < 2:
        return list(arrays) if all(values.ndim == 2 for values in arrays) else _aligned(arrays)
    aligned = _aligned(arrays)
    try:
        shape = np.broadcast_shapes(*(values.shape for values in aligned))
    except ValueError:
        raise MatlabError(f"the sizes {' and '.join(size_text(a.shape) for a in arrays)} do not fit") from None
    within_limit(*shape)
    return aligned


def _aligned(arrays: tuple[Array, ...]) -> list[Array]:
    return [padded(values, max(other.ndim for other in arrays)) for values in arrays]


def power(base: Array, exponent: Array) -> Any:
    if "c" in (base.dtype.kind, exponent.dtype.kind):
        return np.power(base, exponent)
    turns = (base < 0) & (exponent != np.floor(exponent)) & np.isfinite(exponent)
    plain = np.power(base, exponent)
    return np.where(turns, np.power(base.astype(complex), exponent), plain) if turns.any() else plain


def logical(values: Array) -> Array:
    if values.dtype.kind != "b" and np.isnan(values).any():
        raise MatlabError("NaN is neither true nor false")
    return np.asarray(values != 0)


def _ordering(compare: Callable[[Any, Any], Any]) -> Callable[[Array, Array], Any]:
    def apply(left: Array, right: Array) -> Any:
        found = compare(left.real, right.real)
        if "c" in (left.dtype.kind, right.dtype.kind):
            tied = np.abs(left) == np.abs(right)
            by_size = np.where(tied, compare(np.angle(left), np.angle(right)), compare(np.abs(left), np.abs(right)))
            if (found != by_size).any():
                raise Unevaluable("it compares complex numbers, which MATLAB and Octave order differently")
        return found

    return apply


def _by_parts(operation: Callable[[Any, Any], Any], commutes: bool) -> Callable[[Array, Array], Any]:
    """A real factor or divisor acts on each part of a complex number, so an infinity in one leaves the other."""

    def apply(left: Array, right: Array) -> Any:
        if left.dtype.kind == right.dtype.kind or (left.dtype.kind == "f" and not commutes):
            return operation(left, right)
        mixed, real = (left, right) if left.dtype.kind == "c" else (right, left)
        result = operation(mixed.real, real).astype(complex)
        result.imag = operation(mixed.imag, real)
        return result

    return apply


_divide = _by_parts(np.divide, commutes=False)
ELEMENTWISE: dict[str, Callable[[Array, Array], Any]] = {
    "+": np.add,
    "-": np.subtract,
    ".*": _by_parts(np.multiply, commutes=True),
    "./": _divide,
    ".\\": lambda left, right: _divide(right, left),
    ".^": power,
    "==": np.equal,
    "~=": np.not_equal,
    **{symbol: _ordering(ON_NUMBERS[symbol]) for symbol in ("<", ">", "<=", ">=")},
    "&": lambda left, right: logical(left) & logical(right),
    "|": lambda left, right: logical(left) | logical(right),
}


# For real arrays of one size, or one of them and a number.
ON_ARRAYS: dict[str, Callable[[Any, Any], Any]] = {
    "+": np.add,
    "-": np.subtract,
    ".*": np.multiply,
    "./": np.divide,
    **{symbol: ON_NUMBERS[symbol] for symbol in ("<", ">", "<=", ">=", "==", "~=")},
}
WITH_NUMBER_LEFT = ON_ARRAYS | {"*": np.multiply}
WITH_NUMBER_RIGHT: dict[str, Callable[[Any, Any], Any]] = WITH_NUMBER_LEFT | {
    "/": np.divide,
    ".^": lambda base, exponent: base**exponent if exponent.is_integer() else simple(power(base, np.array(exponent))),
}


def binary(symbol: str, left: Value, right: Value) -> Value:
    """With short ways for what is real and needs no expanding."""
    quick = None
    if type(left) is np.ndarray and left.dtype.kind == "f":
        if type(right) is float:
            quick = WITH_NUMBER_RIGHT.get(symbol)
        elif type(right) is np.ndarray and right.dtype.kind == "f":
            if symbol == "*" and left.ndim == right.ndim == 2 and left.shape[1] == len(right):
                within_limit(len(left), right.shape[1])
                return simple(left * right if len(right) == 1 else left.dot(right))
            quick = ON_ARRAYS.get(symbol) if left.shape == right.shape else None
    elif type(left) is float or type(left) is bool:
        if type(right) is np.ndarray and right.dtype.kind == "f":
            quick = WITH_NUMBER_LEFT.get(symbol)
        elif type(right) is float or type(right) is bool:
            if symbol in ON_NUMBERS:
                return ON_NUMBERS[symbol](float(left), float(right))
            if symbol in ("&", "|"):
                return truth(left) & truth(right) if symbol == "&" else truth(left) | truth(right)
    return quick(left, right) if quick else _general(symbol, left, right)


def _general(symbol: str, left: Value, right: Value) -> Value:
    for side in (left, right):
        if isinstance(side, Object):
            return side.operate(symbol, left, right)
        if type(side) is Quoted and symbol in ("+", "==", "~="):
            return _on_strings(symbol, left, right)
    a, b = numeric(left), numeric(right)
    if symbol in ELEMENTWISE:
        return simple(ELEMENTWISE[symbol](*broadcast(a, b)))
    if {"*": 1 in (a.size, b.size), "/": b.size == 1, "\\": a.size == 1, "^": a.size == b.size == 1}[symbol]:
        return simple(ELEMENTWISE[f".{symbol}"](*broadcast(a, b)))
    if a.ndim > 2 or b.ndim > 2:
        raise Unevaluable(f"`{symbol}` takes matrices of two dimensions")
    if symbol == "^":
        return simple(_matrix_power(a, b))
    if a.shape[symbol != "\\"] != b.shape[symbol == "/"]:
        raise MatlabError(f"the sizes {size_text(a.shape)} and {size_text(b.shape)} do not fit `{symbol}`")
    within_limit(a.shape[symbol == "\\"], b.shape[symbol != "/"])
    return simple(a @ b if symbol == "*" else left_divide(a, b) if symbol == "\\" else left_divide(b.T, a.T).T)


def _on_strings(symbol: str, left: Value, right: Value) -> Value:
    """As in MATLAB. Octave would compute with the codes of the characters, which no script means."""
    sides = [f"{side:.0f}" if type(side) is float and side.is_integer() else side for side in (left, right)]
    if not all(isinstance(side, str) and not getattr(side, "parts", ()) for side in sides):
        raise Unevaluable(f"`{symbol}` on this text in double quotes differs between MATLAB and Octave")
    within_limit(len(sides[0]) + len(sides[1]))
    return Quoted(sides[0] + sides[1]) if symbol == "+" else (sides[0] == sides[1]) == (symbol == "==")


def left_divide(a: Array, b: Array) -> Array:
    if not (a.size and b.size):
        return np.zeros((a.shape[1], b.shape[1]))
    if not np.isfinite(a).all():
        raise Unevaluable("it solves with a matrix that holds NaN or Inf")
    many = "its linear system has no single solution, and MATLAB and Octave choose differently"
    if a.shape[0] == a.shape[1]:
        try:
            solution = np.linalg.solve(a, b)
        except np.linalg.LinAlgError:
            raise Unevaluable(many) from None
        scaled = a / np.abs(a).max(axis=1, keepdims=True)
        if len(a) <= 200 and np.linalg.cond(scaled / np.abs(scaled).max(axis=0), 1).real * EPSILON > 1:
            raise Unevaluable(many)
        return solution
    solution, _, rank, _ = np.linalg.lstsq(a, b)
    if rank < a.shape[1]:
        raise Unevaluable(many)
    return solution


def _matrix_power(a: Array, b: Array) -> Any:
    square = a if b.size == 1 else b
    if 1 not in (a.size, b.size) or square.shape[0] != square.shape[1]:
        raise MatlabError("`^` takes a square matrix and a number; `.^` works on elements")
    if b.size == 1 and b.dtype.kind == "f" and b.item().is_integer():
        return np.linalg.matrix_power(a if b.item() >= 0 else left_divide(a, np.eye(len(a))), abs(int(b.item())))
    roots, vectors = np.linalg.eig(square)
    if np.linalg.cond(vectors) > 1e8:
        raise Unevaluable("it takes a power with a matrix that cannot be diagonalised")
    result = vectors * (power(roots, b[0]) if b.size == 1 else power(a[0], roots)) @ np.linalg.inv(vectors)
    is_real = "c" not in (a.dtype.kind, b.dtype.kind) and np.abs(result.imag).max() <= 1e-13 * np.abs(result).max()
    return result.real if is_real else result


def unary(symbol: str, operand: Value) -> Value:
    if symbol in ("'", ".'"):
        if type(operand) in (float, bool, dict):
            return operand
        count_of(operand)  # refuses a list of strings
        if (values := array(operand)).ndim > 2:
            raise MatlabError("only a matrix of two dimensions has a transpose")
        return simple(values.T.conj() if symbol == "'" and values.dtype.kind == "c" else values.T)
    if symbol == "~" and type(operand) is float:
        return not truth(operand)
    values = numeric(operand)
    return simple(~logical(values) if symbol == "~" else -values if symbol == "-" else values)


def range_length(start: float, step: float, stop: float) -> float:
    """An end that is missed only by rounding counts."""
    if not step or (stop < start if step > 0 else stop > start):
        return 0
    steps = (stop - start) / step
    if not math.isfinite(steps):
        return math.inf if steps > 0 else 0
    reaches = abs(start + round(steps) * step - stop) <= 3 * EPSILON * max(abs(start), abs(stop))
    return 1 + (round(steps) if reaches else math.floor(steps))


def range_parts(*bounds: Value) -> tuple[float, float, float]:
    if not all(type(bound) is float or count_of(bound) for bound in bounds):
        return 1.0, 1.0, 0.0
    start, *step, stop = (bound if type(bound) is float else float(reals(bound).flat[0]) for bound in bounds)
    if math.isnan(start) or math.isnan(stop) or (step and math.isnan(step[0])):
        raise Unevaluable("a bound of its range is NaN")
    return start, step[0] if step else 1.0, stop


def span(*bounds: Value) -> Value:
    first, last = bounds[0], bounds[-1]
    if (
        len(bounds) == 2
        and type(first) is type(last) is float
        and first.is_integer()
        and first < last < 1e15
        and last.is_integer()
    ):
        within_limit(last - first + 1)
        return np.arange(first, last + 1)[None]
    for bound in bounds:
        if isinstance(bound, Object):
            return bound.operate(":", bounds, None)
    start, step, stop = range_parts(*bounds)
    values = start + step * np.arange(*within_limit(range_length(start, step, stop)))
    values[:1] = start  # whatever the step
    values[-1:] = (np.minimum if step > 0 else np.maximum)(values[-1:], stop)
    of_characters = isinstance(bounds[0], str) and isinstance(bounds[-1], str)
    return simple(as_characters(values[None, :]) if of_characters else values)
