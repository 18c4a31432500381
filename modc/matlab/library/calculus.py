"""Integrals of functions and of samples, gradients, and differential equations."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from modc.matlab.library.dimensions import (
    along,
    collapsing,
    finite,
    flat,
    is_given,
    is_vector,
    named_options,
    no_option,
    vector,
)
from modc.matlab.library.registry import Call, builtin
from modc.matlab.problems import Unevaluable
from modc.matlab.values import (
    EMPTY,
    Array,
    Handle,
    Value,
    column,
    count_of,
    numeric,
    reals,
    row,
    scalar,
    truth,
    within_limit,
)

Integrand = Callable[[Array], Array]  # for each of the points a value, which may be an array
MOST_INTERVALS = 4000


@cache
def _rules() -> tuple[Array, Array]:
    """The nodes on [0, 1] of two Gauss rules, and the weights of the finer one and of their difference."""
    (few, light), (many, heavy) = (np.polynomial.legendre.leggauss(count) for count in (7, 14))
    return (np.concatenate([few, many]) + 1) / 2, np.array([[*0 * light, *heavy], [*-light, *heavy]]) / 2


def _stretched(t: Array, start: float, stop: float) -> tuple[Array, Array]:
    """The points for `t` from 0 to 1, with their slopes. They crowd at the ends, where singularities often are."""
    if math.isinf(start) or math.isinf(stop):
        end, sign = (start, 1) if math.isinf(stop) else (stop, -1)
        return end + sign * (t / (1 - t)) ** 2, 2 * t / (1 - t) ** 3
    near = np.minimum(t, 1 - t)
    offsets = (stop - start) * near**2 * (3 - 2 * near)
    return np.where(t < 0.5, start + offsets, stop - offsets), 6 * (stop - start) * t * (1 - t)


def _adaptive(integrand: Integrand, start: float, stop: float, pieces: int) -> tuple[Any, float]:
    """It halves the intervals whose error is too large, and gives the integral with its error."""
    nodes, weights = _rules()
    lefts, width, settled, settled_error, size = np.arange(pieces) / pieces, 1 / pieces, 0.0, 0.0, 0.0
    best: tuple[Any, float] | None = None
    while 0 < len(lefts) < MOST_INTERVALS and width > 1e-40:
        points, slopes = _stretched((lefts[:, None] + width * nodes).ravel(), start, stop)
        values = (integrand(points).T * slopes).T
        parts, gaps = width * np.tensordot(weights, values.reshape(len(lefts), len(nodes), *values.shape[1:]), (1, 1))
        if not np.isfinite(parts).all():
            if best is None and (math.isfinite(stop - start) or not np.isfinite(parts).any()):
                return parts.sum(axis=0), 0.0
            break
        errors, size = np.abs(gaps).reshape(len(lefts), -1).max(axis=1), max(size, np.abs(parts).sum(axis=0).max())
        best = settled + parts.sum(axis=0), settled_error + errors.sum()
        if best[1] <= 1e-11 * size:
            break
        is_done = errors <= 1e-12 * size * max(width, 1e-3)
        settled, settled_error = settled + parts[is_done].sum(axis=0), settled_error + errors[is_done].sum()
        lefts, width = np.concatenate([lefts[~is_done], lefts[~is_done] + width / 2]), width / 2
    if best is None or best[1] > max(1e-6 * size, 1e-10):
        raise Unevaluable("its integral does not converge")
    return best


def _integrate(integrand: Integrand, ends: Sequence[float], pieces: int = 10) -> tuple[Any, float]:
    total, error = 0.0, 0.0
    for start, stop in itertools.pairwise(ends):
        if math.isnan(start) or math.isnan(stop):
            raise Unevaluable("a limit of its integral is NaN")
        if math.isinf(start) and start == stop:
            continue
        low, high = sorted((start, stop))
        for limits in [(low, 0.0), (0.0, high)] if math.isinf(low) and math.isinf(high) else [(low, high)]:
            part, part_error = _adaptive(integrand, *limits, pieces)
            total, error = total + (part if start <= stop else -part), error + part_error
    return total, error


def _integrand(call: Call, function: Value, extra: Sequence[Value] = (), of_arrays: bool = False) -> Integrand:
    handle = call.handle(function)

    def at(points: Array) -> Array:
        if of_arrays:
            first = numeric(handle.call(call.frame, [float(points[0]), *extra], 1)[0])
            within_limit(first.size, len(points))
            return np.array(
                [first, *(numeric(handle.call(call.frame, [x, *extra], 1)[0]) for x in points[1:].tolist())]
            )
        if (values := flat(handle.call(call.frame, [row(points), *extra], 1)[0])).size != points.size:
            raise Unevaluable("the integrand must give a value for each point; write `.*`, `./` and `.^` in it")
        return values

    return at


@builtin("integral quadgk quadcc", call=True)
def integral(call: Call, function: Value, start: Value, stop: Value, *options: Value) -> Value:
    """It aims at more digits than tolerances ask for."""
    chosen = named_options(options, abstol=0, reltol=0, maxintervalcount=0, arrayvalued=False, waypoints=EMPTY)
    low, high = sorted(ends := (scalar(start), scalar(stop)))
    stops = sorted((x for x in flat(reals(chosen["waypoints"])).tolist() if low < x < high), reverse=ends[0] > ends[1])
    return _integrate(_integrand(call, function, (), truth(chosen["arrayvalued"])), [ends[0], *stops, ends[1]])


def _quadrature(of_arrays: bool, call: Call, function: Value, start: Value, stop: Value, *options: Value) -> Value:
    """After the tolerance and the trace come arguments for the integrand."""
    return _integrate(_integrand(call, function, options[2:], of_arrays), [scalar(start), scalar(stop)])[0]


builtin("quad quadl", call=True)(partial(_quadrature, False))
builtin("quadv", call=True)(partial(_quadrature, True))


@builtin("integral2 quad2d", call=True)
def double_integral(
    call: Call, function: Value, left: Value, right: Value, low: Value, high: Value, *options: Value
) -> Value:
    named_options(options, abstol=0, reltol=0, method="")

    def across(x: float) -> Any:
        def at(y: Array) -> Array:
            return flat(call.invoke(function, [row(np.full(len(y), x)), row(y)])[0]).reshape(y.shape)

        ends = [scalar(call.invoke(end, [x])[0] if isinstance(end, Handle) else end) for end in (low, high)]
        return _integrate(at, ends, pieces=4)[0]

    return _integrate(lambda xs: np.array(list(map(across, xs.tolist()))), [scalar(left), scalar(right)], pieces=4)[0]


def _trapezia(arguments: tuple[Value, ...], choose: Callable[..., tuple[Array, int]]) -> tuple[Array, int]:
    if len(arguments) == 1 or (len(arguments) == 2 and count_of(arguments[1]) == 1):
        arguments = (1.0, *arguments)
    x, (y, axis) = numeric(arguments[0]), choose(numeric(arguments[1]), *arguments[2:])
    if x.size == 1:
        widths = x.item()
    elif is_vector(x) and x.size == y.shape[axis]:
        widths = np.diff(x.ravel()).reshape([-1] + [1] * (y.ndim - axis - 1))
    else:
        raise Unevaluable("the points of an integral are one spacing, or a vector as long as the samples")
    count = y.shape[axis]
    return widths * (y.take(np.arange(count - 1), axis) + y.take(np.arange(1, count), axis)) / 2, axis


@builtin("trapz")
def trapezoidal(*arguments: Value) -> Value:
    areas, axis = _trapezia(arguments, collapsing)
    return areas.sum(axis, keepdims=True)


@builtin("cumtrapz")
def running_trapezoidal(*arguments: Value) -> Value:
    areas, axis = _trapezia(arguments, along)
    if not all(map(count_of, arguments)):
        raise Unevaluable("`cumtrapz` is given no samples")
    return np.insert(areas.cumsum(axis), 0, 0, axis)


@builtin("gradient", call=True)
def gradient(call: Call, value: Value, *spacings: Value) -> Value:
    if (values := numeric(value)).size < 2 or (not is_vector(values) and 1 in values.shape):
        raise Unevaluable("a gradient needs two samples in each direction")
    axes = [along(values)[1]] if is_vector(values) else [1, 0, *range(2, values.ndim)]
    found = []
    for axis, spacing in zip(axes, spacings if len(spacings) > 1 else (spacings or (1.0,)) * len(axes), strict=True):
        places = np.arange(values.shape[axis])
        points = places * scalar(spacing) if count_of(spacing) == 1 else vector(spacing).reshape(len(places))
        ahead, behind = np.minimum(places + 1, places[-1]), np.maximum(places - 1, 0)
        widths = (points[ahead] - points[behind]).reshape([-1] + [1] * (values.ndim - axis - 1))
        found.append((values.take(ahead, axis) - values.take(behind, axis)) / widths)
    return tuple(found)


ODE_OPTIONS = {name.lower(): name for name in "RelTol AbsTol MaxStep InitialStep Refine Stats".split()}


@builtin("odeset")
def ode_options(*given: Value) -> Value:
    before, pairs = (given[0], given[1:]) if len(given) % 2 else ({}, given)
    chosen = named_options(pairs, **dict.fromkeys(ODE_OPTIONS, EMPTY))
    return {**before, **{ODE_OPTIONS[name]: value for name, value in chosen.items() if is_given(value)}}


def _solve_ode(
    method: Any, call: Call, function: Value, span: Value, start: Value, options: Value = EMPTY, *extra: Value
) -> Value:
    """To more digits than MATLAB's default. Between two given times, the times of the steps are its own."""
    from scipy.integrate import solve_ivp

    chosen = {name: value for name, value in (options if is_given(options) else {}).items() if is_given(value)}
    if unknown := set(chosen) - set(ODE_OPTIONS.values()):
        raise no_option(min(unknown))
    times, handle = finite(vector(reals(span))), call.handle(function)
    if call.nargout != 2 or len(times) < 2:
        raise Unevaluable("modc solves a differential equation only as `[t, y] = solver(f, times, start)`")
    within_limit(len(times), count_of(start))
    solution = solve_ivp(
        lambda t, y: flat(reals(handle.call(call.frame, [float(t), column(y), *extra], 1)[0])).reshape(y.shape),
        (times[0], times[-1]),
        flat(reals(start)),
        method,
        times if len(times) > 2 else None,
        rtol=1e-9,
        atol=min(1e-11, flat(chosen.get("AbsTol", 1.0)).min()),
        max_step=scalar(chosen.get("MaxStep", abs(times[-1] - times[0]) / 40)),
    )
    if not solution.success:
        raise Unevaluable("its differential equation cannot be solved to the last time")
    return solution.t[:, None], solution.y.T


builtin("ode45 ode23", call=True)(partial(_solve_ode, "RK45"))
builtin("ode15s ode23s", call=True)(partial(_solve_ode, "Radau"))
