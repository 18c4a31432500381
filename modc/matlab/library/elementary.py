"""Constants, operators by their names, and the elementary functions of each element."""

from __future__ import annotations

import functools
import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from modc.matlab import operators
from modc.matlab.library.dimensions import differs, split_words
from modc.matlab.library.registry import Call, builtin
from modc.matlab.operators import EPSILON, broadcast
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import Array, Object, Quoted, Value, array, is_char, numeric, reals, shape_from, whole

OnArrays = Callable[..., Any]


def _constant(names: str, value: float | complex) -> None:
    @builtin(names)
    def filled(*sizes: Value) -> Value:
        if not sizes:
            return value
        return np.full(shape_from(split_words(sizes, "" if type(value) is bool else "double")[0]), value)


for _names, _value in {
    "zeros": 0.0,
    "ones": 1.0,
    "pi": math.pi,
    "e": math.e,
    "Inf inf": math.inf,
    "NaN nan": math.nan,
    "true": True,
    "false": False,
    "i j I J": 1j,
    "realmax": sys.float_info.max,
    "realmin": sys.float_info.min,
    "flintmax": 2.0**53,
}.items():
    _constant(_names, _value)


@builtin("eps")
def spacing(value: Value = 1.0) -> Value:
    if isinstance(value, str):
        return {"double": EPSILON}[value]
    sizes = np.abs(reals(value))
    return np.where(sizes == sys.float_info.max, 2.0**971, np.spacing(sizes))


def elementwise(names: str, on_arrays: OnArrays, on_number: Callable[[float], Any] | None = None) -> None:
    """`on_number` is a short cut, which may raise outside its real domain."""

    @builtin(names)
    def apply(value: Value) -> Value:
        if on_number and type(value) is float:
            try:
                return on_number(value)
            except (ValueError, OverflowError):
                pass
        return on_arrays(numeric(value))


def _continued(function: OnArrays, low: float, high: float = math.inf) -> OnArrays:
    """Complex for real numbers outside an interval."""

    def apply(values: Array) -> Any:
        if values.dtype.kind == "c" or not (outside := (values < low) | (values > high)).any():
            return function(values)
        return np.where(outside, function(values.astype(complex)), function(values))

    return apply


def _inverse_sine(values: Array) -> Any:
    """On the real axis beyond 1, MATLAB takes the side of the cut that C does not."""
    found = _continued(np.arcsin, -1, 1)(values)
    return np.where((values.imag == 0) & (values.real > 1), found.conj(), found)


def _inverse_cosine(values: Array) -> Any:
    found = _continued(np.arccos, -1, 1)(values)
    return np.where((values.imag == 0) & (values.real > 1), found.conj(), found)


def _on_parts(function: OnArrays) -> OnArrays:
    return lambda x: from_parts(function(x.real), function(x.imag)) if x.dtype.kind == "c" else function(x)


def from_parts(real: Array, imaginary: Array) -> Array:
    made = np.empty(np.broadcast_shapes(real.shape, imaginary.shape), complex)
    made.real, made.imag = real, imaginary
    return made


def nearest(values: Array) -> Any:
    """Halves go away from zero."""
    whole_part = np.trunc(values)
    return np.where(np.abs(values - whole_part) >= 0.5, whole_part + np.sign(values), whole_part)


def _sine_of_degrees(degrees: Array, shift: float = 0.0) -> Any:
    turned = np.fmod(reals(degrees), 360) + shift
    return np.where(turned % 180 == 0, 0.0, np.sin(np.radians(turned)))


_log, _sqrt = _continued(np.log, 0), _continued(np.sqrt, 0)
elementwise("abs", np.abs, abs)
elementwise("exp", np.exp, math.exp)
elementwise("expm1", np.expm1, math.expm1)
elementwise("log", _log, math.log)
elementwise("log10", _continued(np.log10, 0), math.log10)
elementwise("log1p", _continued(np.log1p, -1), math.log1p)
elementwise("sqrt", _sqrt, math.sqrt)
elementwise("cbrt", np.cbrt)
elementwise("sin", np.sin, math.sin)
elementwise("cos", np.cos, math.cos)
elementwise("tan", np.tan, math.tan)
elementwise("sec", lambda x: 1 / np.cos(x))
elementwise("csc", lambda x: 1 / np.sin(x))
elementwise("cot", lambda x: 1 / np.tan(x))
elementwise("asin", _inverse_sine, math.asin)
elementwise("acos", _inverse_cosine, math.acos)
elementwise("atan", np.arctan, math.atan)
elementwise("sinh", np.sinh, math.sinh)
elementwise("cosh", np.cosh, math.cosh)
elementwise("tanh", np.tanh, math.tanh)
elementwise("sech", lambda x: 1 / np.cosh(x))
elementwise("coth", lambda x: 1 / np.tanh(x))
elementwise("asinh", np.arcsinh, math.asinh)
elementwise("acosh", _continued(np.arccosh, 1), math.acosh)
elementwise("atanh", _continued(np.arctanh, -1, 1), math.atanh)
elementwise("sind", _sine_of_degrees)
elementwise("cosd", lambda x: _sine_of_degrees(x, 90))
elementwise("deg2rad", np.radians)
elementwise("rad2deg", np.degrees)
elementwise("floor", _on_parts(np.floor), math.floor)
elementwise("ceil", _on_parts(np.ceil), lambda x: math.copysign(math.ceil(x), x))
elementwise("fix", _on_parts(np.trunc), lambda x: math.copysign(math.trunc(x), x))
elementwise("sign", np.sign)
elementwise("real", np.real, float)
elementwise("imag", np.imag, lambda _: 0.0)
elementwise("conj", np.conj, float)
elementwise("angle arg", np.angle)
elementwise("isnan", np.isnan, math.isnan)
elementwise("isinf", np.isinf, math.isinf)
elementwise("isfinite", np.isfinite, math.isfinite)
elementwise("pow2", lambda x: 2.0**x)
elementwise("nextpow2", lambda x: np.where(x == 0, 0, np.ceil(np.log2(np.abs(x)))))


def _staying_real(function: OnArrays, *values: Value) -> Value:
    if (found := function(*broadcast(*map(reals, values)))).dtype.kind == "c":
        raise MatlabError("its result would be complex")
    return found


builtin("reallog")(lambda value: _staying_real(_log, value))
builtin("realsqrt")(lambda value: _staying_real(_sqrt, value))
builtin("realpow")(lambda base, exponent: _staying_real(operators.power, base, exponent))
builtin("atan2")(lambda y, x: np.arctan2(*broadcast(reals(y), reals(x))))
builtin("hypot")(lambda x, y: np.hypot(*broadcast(abs(numeric(x)), abs(numeric(y)))))
builtin("complex")(lambda x, y=None: numeric(x) if y is None else from_parts(*broadcast(reals(x), reals(y))))


@builtin("log2", call=True)
def binary_logarithm(call: Call, value: Value) -> Value:
    return np.frexp(reals(value)) if call.nargout > 1 else _continued(np.log2, 0)(numeric(value))


@builtin("round")
def rounded(value: Value, digits: Value | None = None, kind: Value = "decimals") -> Value:
    if digits is None:
        return _on_parts(nearest)(numeric(value))

    def to_digits(values: Array) -> Any:
        is_relative = {"decimals": False, "significant": True}[kind]
        places = whole(digits) - (np.floor(np.log10(np.abs(values))) + 1 if is_relative else 0.0)
        scale = np.power(10.0, np.abs(places))
        found = np.where(places >= 0, nearest(values * scale) / scale, nearest(values / scale) * scale)
        return np.where(np.isfinite(found), found, values)

    return _on_parts(to_digits)(numeric(value))


def _remainder(dividend: Value, divisor: Value, floored: bool) -> Value:
    if type(dividend) is type(divisor) is float and dividend >= 0 and divisor > 0 and divisor.is_integer():
        return dividend % divisor
    x, y = broadcast(reals(dividend), reals(divisor))
    if (np.isinf(y) & np.isfinite(x)).any():
        raise differs("the remainder after dividing by Inf")
    quotient = x / y
    # A multiple that is missed only because the divisor is no binary fraction counts as one.
    is_multiple = (y != np.rint(y)) & (np.abs(quotient - np.rint(quotient)) < EPSILON * np.abs(np.rint(quotient)))
    found = np.where(is_multiple, 0.0, (np.mod if floored else np.fmod)(x, y))
    return np.where(y == 0, x, found) if floored else found


builtin("mod")(lambda dividend, divisor: _remainder(dividend, divisor, floored=True))
builtin("rem")(lambda dividend, divisor: _remainder(dividend, divisor, floored=False))


@builtin("nthroot")
def real_root(value: Value, degree: Value) -> Value:
    x, n = broadcast(reals(value), reals(degree))
    if ((x < 0) & (n % 2 != 1)).any():
        raise Unevaluable("a negative number has real roots only of odd degrees")
    root = np.copysign(np.abs(x) ** (1 / n), x)
    polished = root - (root**n - x) / (n * root ** (n - 1))
    return np.where(np.isfinite(polished) & (n == np.rint(n)), polished, root)


@builtin("double")
def as_double(value: Value) -> Value:
    if type(value) is Quoted:
        raise differs("`double` of a text in double quotes")
    return value if type(value) is float else numeric(value)


@builtin("logical")
def as_logical(value: Value) -> Value:
    if is_char(value):
        raise differs("`logical` of a text")
    return operators.logical(reals(value))


@builtin("isreal")
def is_real(value: Value) -> Value:
    return type(value) is float or (not isinstance(value, Object) and array(value).dtype.kind in "fbU")


def _operator(name: str, symbol: str) -> None:
    builtin(name)(lambda left, right: operators.binary(symbol, left, right))


for _name, _symbol in zip(
    "plus minus times mtimes rdivide ldivide mrdivide mldivide power mpower eq ne lt gt le ge and or".split(),
    r"+ - .* * ./ .\ / \ .^ ^ == ~= < > <= >= & |".split(),
    strict=True,
):
    _operator(_name, _symbol)
for _name, _symbol in {"not": "~", "uminus": "-", "uplus": "+", "transpose": ".'", "ctranspose": "'"}.items():
    builtin(_name)(functools.partial(operators.unary, _symbol))

builtin("xor")(lambda a, b: np.not_equal(*map(operators.logical, broadcast(numeric(a), numeric(b)))))
builtin("colon")(lambda start, second, stop=None: operators.span(start, second, *([] if stop is None else [stop])))
