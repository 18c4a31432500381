"""Polynomials, linear filters and Fourier transforms."""

from __future__ import annotations

from typing import Any

import numpy as np

from modc.matlab.library.dimensions import (
    along,
    differs,
    elements,
    finite,
    flat,
    is_given,
    is_vector,
    square,
    two_dimensional,
    vector,
)
from modc.matlab.library.registry import Call, builtin
from modc.matlab.operators import left_divide
from modc.matlab.problems import MatlabError
from modc.matlab.values import EMPTY, Array, Value, numeric, simple, whole, within_limit


@builtin("roots")
def roots(value: Value) -> Value:
    coefficients = finite(vector(value))
    within_limit(len(coefficients), len(coefficients))
    found = np.roots(coefficients)
    return found[:, None] if coefficients.any() else EMPTY


@builtin("poly")
def with_roots(value: Value) -> Value:
    values = finite(numeric(value))
    return np.poly(values.ravel() if is_vector(values) or not values.size else np.linalg.eigvals(square(values)))


@builtin("polyval")
def polynomial_at(coefficients: Value, value: Value, _fit: Value = EMPTY, scaling: Value | None = None) -> Value:
    centre, scale = (0, 1) if scaling is None else flat(scaling)
    x, terms = (numeric(value) - centre) / scale if scaling is not None else numeric(value), vector(coefficients)
    found = np.full(x.shape, terms[0] if terms.size else 0.0)
    for term in terms[1:]:
        found = found * x + term
    return found


@builtin("polyfit", call=True)
def fitted_polynomial(call: Call, inputs: Value, outputs: Value, degree: Value) -> Value:
    x, y = flat(inputs), flat(outputs)
    if len(x) != len(y) or whole(degree) < 0:
        raise MatlabError("`polyfit` takes as many values as points, and a degree that is not negative")
    centre, scale = (x.mean(), x.std(ddof=1)) if call.nargout > 2 and len(x) > 1 else (0, 1)
    powers = np.vander((x - centre) / scale, within_limit(len(x), whole(degree) + 1)[1])
    q, r = np.linalg.qr(finite(powers))
    found = left_divide(r, q.conj().T @ y[:, None]).ravel()
    fit = {"R": simple(r), "df": float(len(x) - len(found)), "normr": float(np.linalg.norm(y - powers @ found))}
    return found, fit, np.array([[centre], [scale]])


@builtin("polyder")
def derivative(value: Value) -> Value:
    found = np.trim_zeros(np.polyder(vector(value)), "f")
    return found if found.size else 0.0


builtin("polyint")(lambda value, constant=0.0: np.polyint(vector(value), k=flat(constant).item()))


def _part(full: Array, first: tuple[int, ...], second: tuple[int, ...], shape: str) -> Array:
    """The part of a convolution that is asked for."""
    cuts = [
        {"full": slice(None), "same": slice(n // 2, n // 2 + m), "valid": slice(n - 1, m)}[shape]
        for m, n in zip(first, second, strict=True)
    ]
    return full[tuple(cuts)]


@builtin("conv", call=True)
def convolution(call: Call, left: Value, right: Value, shape: Value = "full") -> Value:
    a, b = vector(left), vector(right)
    call.machine.budget.spend(len(a) * len(b) // 10_000)
    found = _part(np.convolve(a, b), a.shape, b.shape, shape)
    # MATLAB and Octave agree that the longer vector decides how the full result lies.
    deciding = numeric(left if shape != "full" or len(a) > len(b) else right)
    return found if len(deciding) == 1 else found[:, None]


@builtin("conv2", call=True)
def plane_convolution(call: Call, left: Value, right: Value, shape: Value = "full") -> Value:
    a, b = two_dimensional(numeric(left)), two_dimensional(numeric(right))
    call.machine.budget.spend(a.size * b.size // 1000)
    if not (a.size and b.size):
        raise differs("the size of an empty convolution")
    full = np.zeros(within_limit(*np.add(a.shape, b.shape) - 1), np.result_type(a, b))
    small, large = sorted((a, b), key=np.size)
    for (top, side), weight in np.ndenumerate(small):
        full[top : top + large.shape[0], side : side + large.shape[1]] += weight * large
    return _part(full, a.shape, b.shape, shape)


def _recursion(b: Array, a: Array, columns: Array, states: Array) -> tuple[Array, Array]:
    """The transposed direct form. Loading SciPy's takes longer than this does for a short series."""
    if len(columns) > 20_000 and len(a) > 1:
        from scipy.signal import lfilter

        found, states = lfilter(b, a, columns, 0, zi=states)
        return found, states
    found = np.zeros(columns.shape, np.result_type(b, a, columns, states))
    states, feeds_back = np.vstack([states, np.zeros(columns.shape[1])]).astype(found.dtype), a[1:].any()
    for t, inputs in enumerate(columns):
        found[t] = states[0] + b[0] * inputs
        states[:-1] = states[1:] + b[1:, None] * inputs - (a[1:, None] * found[t] if feeds_back else 0)
    return found, states[:-1]


@builtin("filter", call=True)
def linear_filter(
    call: Call, above: Value, below: Value, value: Value, initial: Value = EMPTY, dimension: Value | None = None
) -> Value:
    b, a = vector(above), vector(below)
    if not (a.size and a[0] and b.size):
        raise MatlabError("a filter needs coefficients, and the first of its denominator must not be zero")
    length, (values, axis) = max(len(a), len(b)), along(numeric(value), dimension)
    b, a = (np.pad(side, (0, length - len(side))) / a[0] for side in (b, a))
    moved = np.moveaxis(values, axis, 0)
    columns = moved.reshape(len(moved), int(np.prod(moved.shape[1:])), order="F")
    states = np.zeros(within_limit(length - 1, columns.shape[1]))
    if is_given(initial):
        if not is_vector(numeric(initial)) and len(numeric(initial)) != length - 1:
            raise MatlabError("the initial states of a filter stand in columns")
        states = states + numeric(initial).reshape(length - 1, -1, order="F")
    call.machine.budget.spend(columns.size * length // 1000)
    found, states = _recursion(b, a, columns, states)
    final = states.reshape(length - 1, *moved.shape[1:], order="F")
    return np.moveaxis(found.reshape(moved.shape, order="F"), 0, axis), final


def _transform(function: Any, value: Value, count: Value | None, dimension: Value | None) -> Value:
    values, axis = along(numeric(value), dimension)
    if not values.size and not is_given(count):
        return values
    if values.size == 1 and is_given(count) and dimension is None:
        raise differs("the direction in which one number is padded")
    length = whole(count) if is_given(count) else values.shape[axis]
    within_limit(length, values.size / max(1, values.shape[axis]))
    found = function(finite(values), length, axis)
    mirrored = np.roll(np.flip(values, axis), 1, axis).conj()
    if length == values.shape[axis] and np.array_equal(values, mirrored):
        return found.real
    # Exact symmetry lets the way back give real numbers.
    return (found + np.roll(np.flip(found, axis), 1, axis).conj()) / 2 if values.dtype.kind == "f" else found


builtin("fft")(lambda value, count=None, dimension=None: _transform(np.fft.fft, value, count, dimension))
builtin("ifft")(lambda value, count=None, dimension=None: _transform(np.fft.ifft, value, count, dimension))


def _shifted(function: Any, value: Value, dimension: Value | None = None) -> Value:
    return function(elements(value)) if dimension is None else function(*along(elements(value), dimension))


builtin("fftshift")(lambda *arguments: _shifted(np.fft.fftshift, *arguments))
builtin("ifftshift")(lambda *arguments: _shifted(np.fft.ifftshift, *arguments))
