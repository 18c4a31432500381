"""Systems of nonlinear equations: `fsolve` and `csolve`."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from modc.matlab.library.dimensions import is_given
from modc.matlab.library.registry import Call, builtin
from modc.matlab.library.solver_options import Objective, Options, slopes, unpacked
from modc.matlab.operators import EPSILON
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import EMPTY, Array, Value, scalar

NOISE = 1e-9  # a tolerance below this is more than functions with solvers inside them can meet
PATIENCE = 30  # iterations, for progress and for polishing


class Point(NamedTuple):
    x: Array
    residuals: Array
    jacobian: Array  # at the last point where it was needed
    iterations: int = 0

    @property
    def error(self) -> float:
        return float(np.abs(self.residuals).max(initial=0))

    def within(self, tolerance: float, rounding: float = 1e-13) -> bool:
        terms = np.abs(self.jacobian) @ np.abs(self.x)
        return bool((np.abs(self.residuals) <= np.maximum(tolerance, rounding * terms)).all())


Method = Callable[[Objective, Point], Iterator[Point]]


def _length(values: Array) -> float:
    return float(np.sqrt(np.vdot(values, values).real))


def _newton_step(jacobian: Array, residuals: Array) -> Array:
    if jacobian.shape[0] == jacobian.shape[1]:
        with contextlib.suppress(np.linalg.LinAlgError):
            if np.isfinite(step := np.linalg.solve(jacobian, -residuals)).all():
                return step
    return np.asarray(np.linalg.lstsq(jacobian, -residuals)[0])


def _is_negligible(step: Array, x: Array) -> bool:
    return not (np.abs(step) > EPSILON * np.maximum(np.abs(x), 1e-20)).any()


def _dogleg_step(jacobian: Array, residuals: Array, newton: Array, radius: float) -> Array:
    if _length(newton) <= radius:
        return newton
    downhill = -(jacobian.conj().T @ residuals)
    direction = downhill / np.float64(_length(downhill))
    reach = _length(downhill) / np.square(_length(jacobian @ direction))
    if not reach < radius:
        return np.asarray(radius * direction)
    corner = reach * direction
    leg = (newton - corner) / np.float64(_length(newton - corner))
    along = np.vdot(corner, leg).real
    return np.asarray(corner + (np.sqrt(along**2 + radius * radius - reach**2) - along) * leg)


def dogleg(function: Objective, point: Point, scaled: bool = False) -> Iterator[Point]:
    """Powell's method. Unscaled, it has the radii that MATLAB starts and goes on with, and so finds the same root."""
    x, residuals, jacobian, _ = point
    columns, radius = np.ones(len(x)), 1.0
    if scaled:
        columns = np.where(jacobian.any(axis=0), np.linalg.norm(jacobian, axis=0), 1.0)
        radius = 100 * (_length(columns * x) or 1.0)
    while True:
        newton, before = columns * _newton_step(jacobian, residuals), _length(residuals)
        for _ in range(PATIENCE):
            step = _dogleg_step(jacobian / columns, residuals, newton, radius) / columns
            if not np.isfinite(step).all() or _is_negligible(step, x):
                return
            trial = function(x + step)
            expected = 1 - np.square(_length(residuals + jacobian @ step) / before)
            ratio = (1 - np.square(_length(trial) / before)) / expected if expected > 0 else 0.0
            if ratio >= 0.05:
                break
            if Point(x, residuals, jacobian).within(1e-13):
                return
            radius = _length(columns * step) / 4
        else:
            return
        radius = max(radius, 2.5 * _length(columns * step)) if ratio >= 0.9 else radius
        x, residuals = x + step, trial
        yield Point(x, residuals, jacobian)
        jacobian = function.jacobian(x, residuals)
        columns = np.maximum(columns, np.linalg.norm(jacobian, axis=0)) if scaled else columns


def newton(function: Objective, point: Point, natural: bool = False) -> Iterator[Point]:
    """Newton's steps, cut back until the residuals fall, or with `natural` until the next step would be shorter."""
    x, residuals, jacobian, _ = point
    while True:
        step = _newton_step(jacobian, residuals)
        for cut in 0.6 ** np.arange(2 * PATIENCE):
            if _is_negligible(cut * step, x):
                return
            if np.isfinite(trial := function(x + cut * step)).all():
                old, new = (step, _newton_step(jacobian, trial)) if natural else (residuals, trial)
                if np.abs(new).sum() < (1 - 1e-3 * cut) * np.abs(old).sum():
                    break
            if Point(x, residuals, jacobian).within(1e-13):
                return
        else:
            return
        x, residuals = x + cut * step, trial
        yield Point(x, residuals, jacobian)
        jacobian = function.jacobian(x, residuals)


def marquardt(function: Objective, point: Point) -> Iterator[Point]:
    """Levenberg and Marquardt's method, which also copes with a singular Jacobian."""
    x, residuals, jacobian, _ = point
    damping = 0.01
    while True:
        left, sizes, right = np.linalg.svd(jacobian, full_matrices=False)
        for _ in range(PATIENCE):
            step = -right.conj().T @ (sizes / (sizes**2 + damping) * (left.conj().T @ residuals))
            if not np.isfinite(step).all() or _is_negligible(step, x):
                return
            if _length(trial := function(x + step)) < _length(residuals):
                break
            damping *= 10
        else:
            return
        x, residuals, damping = x + step, trial, damping / 10
        yield Point(x, residuals, jacobian)
        jacobian = function.jacobian(x, residuals)


def bold_newton(function: Objective, point: Point) -> Iterator[Point]:
    """Wide differences see a slope where rounding hides it, and full steps get out of a valley without a root."""
    x, residuals, _, _ = point
    for _ in range(3 * PATIENCE):
        jacobian = slopes(function, x, residuals, reach=1e5)
        step = _newton_step(jacobian, residuals)
        for cut in 0.5 ** np.arange(PATIENCE):
            if np.isfinite(residuals := function(x + cut * step)).all():
                break
        else:
            return
        yield Point(x := x + cut * step, residuals, jacobian)


METHODS: list[Method] = [
    dogleg,
    marquardt,
    newton,
    lambda function, point: dogleg(function, point, scaled=True),
    lambda function, point: newton(function, point, natural=True),
    bold_newton,
]


class Search:
    """It tries one method after another from the same start, and goes on past the tolerance to rounding error."""

    def __init__(self, function: Objective, tolerance: float, iterations: int) -> None:
        self.function, self.tolerance, self.iterations = function, max(tolerance, NOISE), iterations

    def solves(self, point: Point) -> bool:
        """Residuals are also small where they fade away, or are scaled down, but then Newton's step is not."""
        if not point.within(self.tolerance):
            return False
        step = np.linalg.lstsq(point.jacobian, point.residuals, 1e-7)[0]
        return point.within(0) or bool((np.abs(step) <= 1e-3 * np.maximum(np.abs(point.x), 1)).all())

    def _at(self, x: Array) -> Point:
        residuals = self.function(x)
        if not np.isfinite(residuals).all():
            raise MatlabError("the equations have no finite values at the starting point")
        return Point(x, residuals, self.function.jacobian(x, residuals))

    def _follow(self, method: Method, point: Point) -> Point:
        steps, errors, polishing = method(self.function, point), [_length(point.residuals)], 0
        while not point.within(0, EPSILON / 2) and polishing < PATIENCE:
            polishing += point.within(self.tolerance)
            stalls = len(errors) > PATIENCE and abs(errors[-1] / errors[-PATIENCE] - 1) < 1e-4
            if stalls or (point.iterations >= self.iterations and not polishing):
                break
            if (found := next(steps, None)) is None or (polishing and not found.within(self.tolerance)):
                break
            point = found._replace(iterations=point.iterations + 1)
            errors.append(_length(point.residuals))
            if polishing and errors[-1] > 0.9 * errors[-2] and point.error < NOISE:
                break
        return point

    def _through_complex_numbers(self, method: Method) -> Point:
        """As MATLAB goes. What is left of the imaginary parts near a real root is dropped."""
        self.function.allows_complex = True
        try:
            point = self._follow(method, self._at(self.function.start.astype(complex)))
        finally:
            self.function.allows_complex = False
        x = point.x.real.copy()
        if np.allclose(x, point.x, 1e-6, 1e-9) and np.isfinite(self.function(x)).all():
            return self._follow(dogleg, self._at(x))
        return point

    def run(self, first: Method) -> Point:
        function = self.function
        function(function.start)
        if function.start.dtype.kind == "c" or function.met_complex:
            return self._through_complex_numbers(first)
        start = self._at(function.start)
        best = self._follow(first, start)
        others: list[Method | None] = [method for method in METHODS if method is not first]
        for method in [*others, None]:
            if self.solves(best) or best.iterations >= self.iterations < PATIENCE:
                break
            # These go where the file's own solver would not, so an error there is not the file's.
            with contextlib.suppress(MatlabError, Unevaluable, np.linalg.LinAlgError):
                if method is not None or function.met_complex:
                    found = self._through_complex_numbers(dogleg) if method is None else self._follow(method, start)
                    best = found if self.solves(found) and found.x.dtype.kind == "f" else best
        return best


def _failure(solver: str, search: Search, point: Point) -> str:
    if not search.solves(point):
        return f"`{solver}` finds no solution: the largest residual is {point.error:.3g}"
    if len(point.residuals) < len(point.x):
        search.function.warn(f"`{solver}` has fewer equations than unknowns, and gives one of many solutions")
    if point.x.imag.any() and search.function.start.dtype.kind == "f":
        search.function.warn(f"`{solver}` starts where the equations are complex, and finds a complex solution")
    return ""


@builtin("fsolve", call=True)
def solve_equations(call: Call, *arguments: Value) -> Value:
    equations, start, given, *extra = unpacked(arguments, "objective x0 options")
    options = Options(given)
    function = Objective(call, equations, start, extra, 1 + options.is_on("Jacobian", "SpecifyObjectiveGradient"))
    search = Search(function, options.number("TolFun", 1e-6), options.iterations(400))
    is_square = len(function(function.start)) == len(function.start)
    damped = not is_square or "levenberg" in str(options.values.get("Algorithm", "")).lower()
    point = search.run(marquardt if damped else dogleg)
    failure = _failure("fsolve", search, point)
    function.allows_complex = point.x.dtype.kind == "c"
    jacobian = function.jacobian(point.x, point.residuals, central=True) if call.nargout > 4 else point.jacobian
    # The last call is at the solution, since a function may leave its by-products in global variables.
    residuals = function.results(point.x)[0]
    output = function.report(point.iterations, "levenberg-marquardt" if damped else "trust-region-dogleg", failure, 3)
    output["firstorderopt"] = float(np.abs(jacobian.conj().T @ point.residuals).max())
    flag = 1 if not failure else 0 if point.iterations >= search.iterations else -2
    return function.shaped(point.x), residuals, flag, output, jacobian


@builtin("csolve", call=True)
def solve_as_sims(
    call: Call,
    equations: Value,
    start: Value,
    _: Value = EMPTY,
    tolerance: Value = EMPTY,
    most: Value = EMPTY,
    *extra: Value,
) -> Value:
    """Versions of it call the third argument, the gradient, in different ways. Differences lead to the same root."""
    function = Objective(call, equations, start, extra)
    iterations = int(min(scalar(most), 1e9)) if is_given(most) else 400
    count = len(residuals := function(function.start))
    if not (function.met_complex or np.isfinite(residuals).all()):
        function.report(0, "", "`csolve` finds no solution: the equations are not finite at its start", 2)
        return start, 1
    search = Search(function, scalar(tolerance) / count if is_given(tolerance) else NOISE, iterations)
    point = search.run(newton)
    function.results(point.x)
    function.report(point.iterations, "", failure := _failure("csolve", search, point), 2)
    return function.shaped(point.x), 0 if not failure else 4 if point.iterations >= iterations else 3
