"""Minima under constraints, and least squares: `fmincon`, `lsqnonlin` and `lsqcurvefit`."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from modc.matlab.library.dimensions import is_given
from modc.matlab.library.minimisers import UNBOUNDED, Minimum, gradient_of, hessian_of, is_flat, real_objective
from modc.matlab.library.registry import Call, builtin
from modc.matlab.library.solver_options import Objective, Options, slopes, unpacked
from modc.matlab.problems import MatlabError
from modc.matlab.values import EMPTY, Array, Value, reals, simple

SIDES = ("lower", -1), ("upper", 1)
WALL = 1e20  # stands for a value that is not finite, which SciPy's searches cannot back away from


def _optimize(name: str, *arguments: Any, **options: Any) -> Any:
    """One of SciPy's, which is loaded only now."""
    import scipy.optimize

    return getattr(scipy.optimize, name)(*arguments, **options)


def _bounds(lower: Value, upper: Value, count: int) -> tuple[Array, Array]:
    """Those that are left out at the end are infinite."""
    low, high = (
        np.concatenate([reals(given).ravel("F"), np.full(count, fill)])[:count]
        for given, fill in ((lower, -np.inf), (upper, np.inf))
    )
    return low, high


def _inside(x: Array, low: Array, high: Array) -> Array:
    """A start on or beyond a bound moves inward, since a function often has no value on its bounds."""
    margin = np.minimum((high - low) / 100, 0.01 * np.maximum(1, np.abs(np.clip(x, low, high))))
    return np.where(x <= low, low + margin, np.where(x >= high, high - margin, x))


class Constraints:
    """In MATLAB's signs: those that are at most zero, and those that are zero. The linear ones come first."""

    def __init__(self, linear: list[Value], low: Array, high: Array, nonlinear: Objective | None) -> None:
        self.low, self.high, self.nonlinear = low, high, nonlinear
        self.matrices = [reals(matrix) if is_given(matrix) else np.zeros((0, len(low))) for matrix in linear[::2]]
        self.sides = [reals(side).ravel("F") for side in linear[1::2]]

    def values(self, x: Array, kind: int) -> Array:
        linear = self.matrices[kind] @ x - self.sides[kind]
        return np.concatenate([linear, self.nonlinear(x, kind)]) if self.nonlinear else linear

    def jacobian(self, x: Array, kind: int) -> Array:
        return slopes(self.bounded(lambda point: self.values(point, kind), x), x, self.values(x, kind), central=True)

    def bounded(self, function: Callable[[Array], Array], x: Array) -> Callable[[Array], Array]:
        """The function without values beyond the bounds, so that differences stay within them."""
        nothing = np.full(len(function(x)), np.nan)
        return lambda point: function(point) if ((self.low <= point) & (point <= self.high)).all() else nothing

    def violation(self, x: Array) -> float:
        return float(np.concatenate([self.values(x, 0), np.abs(self.values(x, 1))]).max(initial=0))

    def for_scipy(self, x: Array) -> list[Any]:
        return [
            {
                "type": name,
                "fun": lambda point, kind=kind: -np.nan_to_num(self.values(point, kind), True, WALL, WALL, -WALL),
                "jac": lambda point, kind=kind: -self.jacobian(point, kind),
            }
            for kind, name in enumerate(("ineq", "eq"))
            if self.values(x, kind).size
        ]

    def multipliers(self, x: Array, gradient: Array) -> tuple[list[Array], Array]:
        """Those of inequalities, equalities, lower and upper bounds, and the gradient that they leave unexplained."""
        equal, identity = self.jacobian(x, 1), np.eye(len(x))
        normals = np.vstack([self.jacobian(x, 0), equal, -equal, -identity, identity])
        slacks = [-self.values(x, 0), np.zeros(len(equal)), np.zeros(len(equal)), x - self.low, self.high - x]
        binds, found = np.concatenate(slacks) <= 1e-7 * max(1, np.abs(x).max()), np.zeros(len(normals))
        if binds.any():
            found[binds] = _optimize("nnls", normals[binds].T, -gradient)[0]
        below, plus, minus, lower, upper = np.split(found, np.cumsum([len(part) for part in slacks[:-1]]))
        return [below, plus - minus, lower, upper], gradient + found @ normals


def _gradient(function: Objective, constraints: Constraints, x: Array) -> Array:
    if function.nargout == 2:
        return gradient_of(function, x, function.number(x))
    return np.asarray(slopes(constraints.bounded(function, x), x, function(x), central=True)[0])


def _sequential_quadratic(function: Objective, constraints: Constraints, options: Options) -> Minimum:
    """SciPy's SLSQP, begun again until the first-order conditions hold or it gains nothing."""
    x, iterations = _inside(function.start, constraints.low, constraints.high), 0
    if not math.isfinite(value := function.cost(x)):
        raise MatlabError("the objective has no finite value at the starting point")
    most, allowed = options.iterations(1000), max(options.number("TolCon", 1e-6), 1e-9)
    for _ in range(6):
        scale = float(np.abs(_gradient(function, constraints, x)).max())
        scale = max(scale, 1e-3 * abs(value)) or 1.0
        result = _optimize(
            "minimize",
            lambda point, scale=scale: min(function.cost(point) / scale, WALL),
            x,
            jac=lambda point, scale=scale: _gradient(function, constraints, point) / scale,
            method="SLSQP",
            bounds=np.column_stack([constraints.low, constraints.high]),
            constraints=constraints.for_scipy(x),
            options={"ftol": 1e-15, "maxiter": max(1, min(most - iterations, 500))},
        )
        iterations += result.get("nit", 0)
        found = np.clip(result.x, constraints.low, constraints.high)
        if not (np.isfinite(found).all() and math.isfinite(function.cost(found))):
            break
        settled = result.success and abs(function.cost(found) - value) <= 1e-12 * abs(value)
        x, value = found, function.cost(found)
        if constraints.violation(x) <= allowed:
            if value <= UNBOUNDED or np.abs(x).max() > 1e15:
                return Minimum(x, value, iterations, -3)
            if is_flat(constraints.multipliers(x, _gradient(function, constraints, x))[1], x, value):
                return Minimum(x, value, iterations, 1)
            if settled:
                return Minimum(x, value, iterations, 2)
        if iterations >= most:
            break
    return Minimum(x, value, iterations, 0 if constraints.violation(x) <= allowed else -2)


def _feasible_start(function: Objective, constraints: Constraints) -> Array:
    """Where the constraints are missed least."""

    def misses(x: Array) -> Array:
        return np.concatenate([np.maximum(constraints.values(x, 0), 0), constraints.values(x, 1)])

    start = _inside(function.start, constraints.low, constraints.high)
    if not np.isfinite(misses(start)).all():
        raise MatlabError("the constraints have no finite values at the starting point")
    bounds = constraints.low, np.maximum(constraints.high, np.nextafter(constraints.low, np.inf))
    found: Array = _optimize(
        "least_squares",
        misses,
        start,
        lambda x: slopes(misses, x, misses(x)),
        bounds,
        ftol=1e-15,
        xtol=1e-15,
        gtol=1e-15,
    ).x
    return found


@builtin("fmincon", call=True)
def minimise_constrained(call: Call, *arguments: Value) -> Value:
    given = unpacked(arguments, "objective x0 Aineq bineq Aeq beq lb ub nonlcon options")
    objective, start, *linear, lower, upper, nonlinear = given[:9]
    options, extra = Options(given[9]), list(given[10:])
    function = real_objective(call, objective, start, extra, 1 + options.is_on("GradObj", "SpecifyObjectiveGradient"))
    low, high = _bounds(lower, upper, len(function.start))
    if (low > high).any():
        return start, EMPTY, -2, function.report(0, "sqp", "the bounds of `fmincon` contradict each other", 3)
    results = 4 if options.is_on("GradConstr") else 2
    own = real_objective(call, nonlinear, start, extra, results) if is_given(nonlinear) else None
    constraints = Constraints(linear, low, high, own)
    with warnings.catch_warnings(action="ignore"):
        if len(constraints.values(function.start, 1)) >= len(low):  # a system of equations, with nothing to choose
            function.start = _feasible_start(function, constraints)
        if (found := _sequential_quadratic(function, constraints, options)).flag == -2:
            function.start = _feasible_start(function, constraints)
            if math.isfinite(function.cost(function.start)):
                found = _sequential_quadratic(function, constraints, options)
    x, violation = found.x, constraints.violation(found.x)
    failure = f"`fmincon` misses its constraints by {violation:.3g}" if found.flag == -2 else found.failure("fmincon")
    gradient = _gradient(function, constraints, x)
    (below, equal, *of_bounds), unexplained = constraints.multipliers(x, gradient)
    parts = [*np.split(below, [len(constraints.sides[0])]), *np.split(equal, [len(constraints.sides[1])]), *of_bounds]
    names = "ineqlin ineqnonlin eqlin eqnonlin lower upper".split()
    multipliers = {name: simple(part[:, None]) for name, part in zip(names, parts, strict=True)}

    def lagrangian(point: Array) -> float:
        return float(
            function.number(point) + below @ constraints.values(point, 0) + equal @ constraints.values(point, 1)
        )

    hessian = hessian_of(lagrangian, x) if call.nargout > 6 else EMPTY
    output = function.report(found.iterations, "sqp", failure, 3)
    output |= {"constrviolation": violation, "firstorderopt": float(np.abs(unexplained).max())}
    return function.shaped(x), function.number(x), found.flag, output, multipliers, gradient[:, None], hessian


def _least_squares(call: Call, solver: str, arguments: tuple[Value, ...], observed: Array) -> Value:
    objective, start, lower, upper, given, *extra = arguments
    options = Options(given)
    function = real_objective(call, objective, start, extra, 1 + options.is_on("Jacobian", "SpecifyObjectiveGradient"))
    low, high = _bounds(lower, upper, len(function.start))
    x, targets = _inside(function.start, low, high), observed.ravel("F")
    if not np.isfinite(function(x)).all():
        raise MatlabError("the residuals have no finite values at the starting point")
    with warnings.catch_warnings(action="ignore"):
        result = _optimize(
            "least_squares",
            lambda point: function(point) - targets,
            x,
            lambda point: function.jacobian(point, function(point), central=True),
            (low, np.maximum(high, np.nextafter(low, np.inf))),
            ftol=1e-15,
            xtol=1e-15,
            gtol=1e-15,
            max_nfev=max(2, 2 * options.iterations(1000)),
        )
    residuals = reals(function.results(result.x)[0])
    residuals = residuals - (observed if observed.size == 1 else observed.reshape(residuals.shape))
    found = Minimum(result.x, 2 * result.cost, result.njev or 0, int(result.success))
    output = function.report(found.iterations, "trust-region-reflective", found.failure(solver), 4)
    output["firstorderopt"] = float(result.optimality)
    pull = 2 * result.grad * result.active_mask
    multipliers = {side: simple(np.where(result.active_mask == sign, -pull, 0.0)[:, None]) for side, sign in SIDES}
    return function.shaped(found.x), found.value, residuals, found.flag, output, multipliers, result.jac


@builtin("lsqnonlin", call=True)
def fit_residuals(call: Call, *arguments: Value) -> Value:
    return _least_squares(call, "lsqnonlin", unpacked(arguments, "objective x0 lb ub options"), np.zeros((1, 1)))


@builtin("lsqcurvefit", call=True)
def fit_curve(call: Call, *arguments: Value) -> Value:
    curve, start, inputs, observed, lower, upper, options, *extra = unpacked(
        arguments, "objective x0 xdata ydata lb ub options"
    )
    return _least_squares(call, "lsqcurvefit", (curve, start, lower, upper, options, inputs, *extra), reals(observed))
