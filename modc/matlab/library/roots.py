"""The root of a function of one number: `fzero`."""

from __future__ import annotations

import math
from collections.abc import Callable

from modc.matlab.library.registry import Call, builtin
from modc.matlab.library.solver_options import Objective, Options, unpacked
from modc.matlab.operators import EPSILON
from modc.matlab.problems import MatlabError
from modc.matlab.values import Value, reals

Function = Callable[[float], float]
Sample = tuple[float, float]  # a point and the value there


def _crosses(one: Sample, other: Sample) -> bool:
    return (one[1] > 0) != (other[1] > 0) or not one[1] or not other[1]


def _towards_edge(function: Function, inside: Sample, outside: float) -> Sample | None:
    """A point with the other sign just before the function's values end."""
    for _ in range(60):
        middle = (inside[0] + outside) / 2
        if not math.isfinite(value := function(middle)):
            outside = middle
        elif _crosses(inside, (middle, value)):
            return middle, value
        else:
            inside = middle, value
    return None


def _bracket(function: Function, start: Sample) -> tuple[Sample, Sample] | None:
    """The interval widens as in MATLAB. Where that gives up at a value that is not real, the other end goes on."""
    ends, open_sides, width = {-1: start, 1: start}, [-1, 1], start[0] / 50 or 1 / 50
    while open_sides:
        width *= math.sqrt(2) if abs(width) < 1e12 * max(1, abs(start[0])) else 1e4
        for side in list(open_sides):
            x = start[0] + side * width
            value = function(x) if math.isfinite(x) else math.nan
            if not value and abs(ends[side][1]) < 1e-100:  # it fades away, and has no root
                open_sides.remove(side)
                continue
            if math.isfinite(value):
                ends[side] = x, value
                if _crosses(ends[-1], ends[1]):
                    return ends[-1], ends[1]
                continue
            open_sides.remove(side)
            if abs(x) < 1e12 and (found := _towards_edge(function, ends[side], x)):
                return ends[side], found
    return None


def _brent(function: Function, one: Sample, other: Sample) -> tuple[Sample, int]:
    """Brent's method (1973): `b` is the best point, `a` the one before it, and the root is between `b` and `c`."""
    (a, at_a), (b, at_b), (c, at_c) = one, other, one
    step = earlier = b - a
    for iteration in range(5000):  # noqa: B007
        if (at_b > 0) == (at_c > 0):
            c, at_c, step, earlier = a, at_a, b - a, b - a
        if abs(at_c) < abs(at_b):
            a, b, c, at_a, at_b, at_c = b, c, b, at_b, at_c, at_b
        half, least = (c - b) / 2, EPSILON * max(abs(b), 1e-20)
        if abs(half) <= least or not at_b or math.isnan(at_b):
            break
        guess = math.nan
        if abs(earlier) >= least and abs(at_a) > abs(at_b):
            guess = (a - b) * at_b / (at_b - at_a)
            if at_a != at_c:
                guess = (guess * at_c - (c - b) * at_b / (at_b - at_c) * at_a) / (at_c - at_a)
        is_safe = 0 <= guess / half < 1.5 and abs(guess) < abs(earlier) / 2
        earlier, step = (step, guess) if is_safe else (half, half)
        a, at_a = b, at_b
        b += step if abs(step) > least else math.copysign(least, half)
        at_b = function(b)
    return (b, at_b), iteration


@builtin("fzero", call=True)
def find_zero(call: Call, *arguments: Value) -> Value:
    equation, start, options, *extra = unpacked(arguments, "objective x0 options")
    Options(options)  # it always goes on to rounding error
    points = reals(start).ravel().tolist()
    if len(points) not in (1, 2) or not all(map(math.isfinite, points)):
        raise MatlabError("`fzero` starts from one or two finite numbers")
    function = Objective(call, equation, points[0], extra)
    samples = [(x, function.number(x)) for x in points]
    if not all(math.isfinite(value) for _, value in samples):
        raise MatlabError("the function must be finite and real where `fzero` starts")
    if len(samples) == 2 and not _crosses(*samples):
        raise MatlabError("the function has the same sign at both ends of the interval")
    ends = (samples[0], samples[-1]) if _crosses(samples[0], samples[-1]) else _bracket(function.number, samples[0])
    if ends is None:
        failure = f"`fzero` finds no change of sign; the residual at its start is {samples[0][1]:.3g}"
        return math.nan, math.nan, -4 if function.met_complex else -6, function.report(0, "bisection", failure, 3)
    (x, value), iterations = _brent(function.number, *ends)
    function.number(x)
    is_root = abs(value) <= max(1e-9, 1e-4 * max(abs(ends[0][1]), abs(ends[1][1])))
    failure = "" if is_root else f"`fzero` ends at a jump or a pole, where the residual is {value:.3g}"
    flag = 1 if is_root else -3 if math.isnan(value) else -5
    return x, value, flag, function.report(iterations, "bisection, interpolation", failure, 3)
