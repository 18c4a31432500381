"""Minima without constraints: `fminsearch`, `fminbnd`, `fminunc` and `csminwel`."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from modc.matlab.library.dimensions import is_given
from modc.matlab.library.registry import Call, builtin
from modc.matlab.library.solver_options import Objective, Options, unpacked
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import EMPTY, Array, Value, reals, scalar, within_limit

UNBOUNDED = -1e20


class Minimum(NamedTuple):
    x: Array
    value: float
    iterations: int
    flag: int

    def failure(self, solver: str) -> str:
        return "" if self.flag > 0 else f"`{solver}` stops short of a minimum, at the value {self.value:.6g}"


def _simplices(cost: Callable[[Array], float], start: Array) -> Iterator[tuple[Array, Array]]:
    """Nelder and Mead's method as Lagarias and others (1998) state it. The best corner comes first."""
    within_limit(len(start), len(start))
    corners = np.vstack([start, start + np.diag(np.where(start == 0, 0.00025, 0.05 * start))])
    values = np.array([cost(corner) for corner in corners])
    while True:
        order = values.argsort(kind="stable")
        corners, values = corners[order], values[order]
        yield corners, values
        centre = corners[:-1].mean(axis=0)
        away = centre - corners[-1]
        value = cost(new := centre + away)
        if value < values[0]:
            if (further := cost(centre + 2 * away)) < value:
                new, value = centre + 2 * away, further
        elif not value < values[-2]:
            outside, reflected = value < values[-1], value
            value = cost(new := centre + away * (0.5 if outside else -0.5))
            if not (value <= reflected if outside else value < values[-1]):
                corners[1:] = (corners[0] + corners[1:]) / 2
                values[1:] = [cost(corner) for corner in corners[1:]]
                continue
        corners[-1], values[-1] = new, value


def _simplex_search(function: Objective, start: Array, options: Options) -> Minimum:
    """Once it is within the tolerances, it goes on for a while towards rounding error."""
    usual, spent = 200 * len(start), function.evaluations
    limits = [options.number(name, usual) for name in ("MaxIter", "MaxFunEvals")]
    widest, steepest = max(options.number("TolX", 1e-4), 1e-14), options.number("TolFun", 1e-4)
    converged = 0
    for iteration, (corners, values) in enumerate(_simplices(function.cost, start), start=1):
        width, rise = np.abs(corners - corners[0]).max(), values[-1] - values[0]
        size, rounding = np.abs(corners[0]).max(), 10 * np.spacing(abs(values[0]))
        if width <= max(widest, 10 * np.spacing(size)) and rise <= max(steepest, rounding):
            converged = converged or iteration
        if converged and (rise <= rounding / 10 or width <= 1e-13 * max(size, 1e-3) or iteration > converged + usual):
            break
        if not converged and (iteration >= limits[0] or function.evaluations - spent >= limits[1]):
            break
        if not np.isfinite(values[0]) and iteration > usual:
            break
    return Minimum(corners[0], function.number(corners[0]), iteration, int(converged > 0))


def real_objective(call: Call, function: Value, start: Value, extra: list[Value], nargout: int = 1) -> Objective:
    return Objective(call, function, reals(start), extra, nargout)


@builtin("fminsearch", call=True)
def minimise_by_simplex(call: Call, *arguments: Value) -> Value:
    objective, start, options, *extra = unpacked(arguments, "objective x0 options")
    function = real_objective(call, objective, start, extra)
    found = _simplex_search(function, function.start, Options(options))
    output = function.report(found.iterations, "Nelder-Mead simplex direct search", found.failure("fminsearch"), 3)
    return function.shaped(found.x), found.value, found.flag, output


@builtin("fminbnd", call=True)
def minimise_between(call: Call, *arguments: Value) -> Value:
    from scipy.optimize import minimize_scalar

    objective, lower, upper, options, *extra = unpacked(arguments, "objective x1 x2 options")
    function, most = real_objective(call, objective, lower, extra), Options(options).iterations(500)
    if scalar(lower) > scalar(upper):
        return EMPTY, EMPTY, -2, function.report(0, "", "the bounds of `fminbnd` are in the wrong order", 3)
    result = minimize_scalar(
        lambda x: min(function.cost(x), 1e100),
        bounds=(scalar(lower), scalar(upper)),
        method="bounded",
        options={"xatol": 1e-11, "maxiter": max(most, 100)},
    )
    value = function.number(result.x)
    found = Minimum(np.array(result.x), value, result.nit, int(result.success and math.isfinite(value)))
    algorithm = "golden section search, parabolic interpolation"
    return found.x, value, found.flag, function.report(found.iterations, algorithm, found.failure("fminbnd"), 3)


def gradient_of(function: Objective, x: Array, value: float) -> Array:
    return np.asarray(function.jacobian(x, np.array([value]), central=True)[0])


def hessian_of(cost: Callable[[Array], float], x: Array) -> Array:
    found, steps = np.zeros(within_limit(len(x), len(x))), np.diag(1e-4 * np.maximum(np.abs(x), 0.1))
    for i, j in zip(*np.triu_indices(len(x)), strict=True):
        a, b = steps[i], steps[j]
        change = cost(x + a + b) - cost(x + a - b) - cost(x - a + b) + cost(x - a - b)
        found[i, j] = found[j, i] = change / (4 * a[i] * b[j])
    return found


def is_flat(gradient: Array, x: Array, value: float, tolerance: float = 1e-6) -> bool:
    return bool((np.abs(gradient) * np.maximum(np.abs(x), 1)).max() <= tolerance * max(1, abs(value)))


def _identity(size: int) -> Array:
    within_limit(size, size)
    return np.eye(size)


def _line_search(function: Objective, x: Array, value: float, step: Array, slope: float) -> tuple[Array, float] | None:
    for cuts in range(40):
        if (found := function.cost(x + step)) < value + 1e-4 * slope:
            while (
                not cuts and UNBOUNDED < found < value + 0.9 * slope and (more := function.cost(x + 3 * step)) < found
            ):
                step, slope, found = 3 * step, 3 * slope, more
            return step, found
        if -slope < 1e-17 * abs(value):
            break
        step, slope = 0.4 * step, 0.4 * slope
    return None


def _quasi_newton(function: Objective, x: Array, inverse: Array | None, most: int) -> Minimum:
    """BFGS, until not even a step down the gradient gains anything."""
    if not math.isfinite(value := function.cost(x)):
        raise MatlabError("the objective has no finite value at the starting point")
    gradient, identity, idle = gradient_of(function, x, value), _identity(len(x)), 0
    for iteration in range(most):
        if value <= UNBOUNDED:
            return Minimum(x, value, iteration, -3)
        direction = -gradient / max(1.0, np.abs(gradient).max()) if inverse is None else -inverse @ gradient
        slope = float(gradient @ direction)
        found = _line_search(function, x, value, direction, slope) if slope < 0 and idle < 3 else None
        if found is None:
            if inverse is None or idle >= 3 or is_flat(gradient, x, value, 1e-8):
                return Minimum(x, value, iteration, 1 if is_flat(gradient, x, value) else 2)
            inverse = None
            continue
        step, lower = found
        idle = idle + 1 if (np.abs(step) <= 1e-11 * np.maximum(np.abs(x), 1e-3)).all() else 0
        x, value, before = x + step, lower, gradient
        change = (gradient := gradient_of(function, x, value)) - before
        if (curvature := step @ change) > 0:
            inverse = identity * curvature / (change @ change) if inverse is None else inverse
            turn = identity - np.outer(step, change) / curvature
            inverse = turn @ inverse @ turn.T + np.outer(step, step) / curvature
    return Minimum(x, value, most, int(is_flat(gradient, x, value)))


def _descend(function: Objective, inverse: Array | None, most: int) -> Minimum:
    """At a kink or a cliff the gradient tells nothing, and the simplex decides whether it is a minimum."""
    found = _quasi_newton(function, function.start, inverse, most)
    for _ in range(5):
        if found.flag != 2:
            return found
        other = _simplex_search(function, found.x, Options(EMPTY))
        if other.value >= found.value - 1e-9 * max(1, abs(found.value)):
            return found
        found = _quasi_newton(function, other.x, None, most)
    return found._replace(flag=0) if found.flag == 2 else found


@builtin("fminunc", call=True)
def minimise_smooth(call: Call, *arguments: Value) -> Value:
    objective, start, given, *extra = unpacked(arguments, "objective x0 options")
    options = Options(given)
    function = real_objective(call, objective, start, extra, 1 + options.is_on("GradObj", "SpecifyObjectiveGradient"))
    found = _descend(function, None, options.iterations(2000))
    gradient = gradient_of(function, found.x, found.value)
    hessian = hessian_of(function.number, found.x) if call.nargout > 5 else EMPTY
    output = function.report(found.iterations, "quasi-newton", found.failure("fminunc"), 3)
    output["firstorderopt"] = float(np.abs(gradient).max())
    return function.shaped(found.x), function.number(found.x), found.flag, output, gradient[:, None], hessian


@builtin("csminwel", call=True)
def minimise_as_sims(
    call: Call, objective: Value, start: Value, inverse: Value, _: Value, tolerance: Value, most: Value, *extra: Value
) -> Value:
    """It takes differences for the gradient, and gives the inverse of the Hessian itself for Sims's estimate of it."""
    function = real_objective(call, objective, start, list(extra))
    scalar(tolerance)
    guess = reals(inverse) if is_given(inverse) else np.eye(1)
    guess = guess * _identity(len(function.start)) if guess.size == 1 else guess
    found = _descend(function, guess, int(min(scalar(most), 1e9)))
    gradient = gradient_of(function, found.x, found.value)[:, None]
    if call.nargout > 3:
        if not np.isfinite(hessian := hessian_of(function.number, found.x)).all():
            raise Unevaluable("the objective of `csminwel` has no Hessian at its minimum")
        guess = np.linalg.pinv(hessian)
    function.report(found.iterations, "", found.failure("csminwel"), 7)
    value, code = function.number(found.x), 0 if found.flag > 0 else 6
    return value, function.shaped(found.x), gradient, guess, found.iterations, function.evaluations, code
