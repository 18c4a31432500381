"""The options of the solvers, and the user's function as a solver sees it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from modc.matlab.library.dimensions import is_given, no_option
from modc.matlab.library.registry import Call, builtin
from modc.matlab.operators import EPSILON
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import EMPTY, Array, Handle, Struct, Value, known, numeric, scalar, simple, text, within_limit

OLD_NAMES = {
    "FunctionTolerance": "TolFun",
    "StepTolerance": "TolX",
    "ConstraintTolerance": "TolCon",
    "MaxIterations": "MaxIter",
    "MaxFunctionEvaluations": "MaxFunEvals",
    "FiniteDifferenceType": "FinDiffType",
    "FiniteDifferenceStepSize": "FinDiffRelStep",
    "CheckGradients": "DerivativeCheck",
    "SpecifyConstraintGradient": "GradConstr",
    "PlotFcn": "PlotFcns",
}
# Most of these choose the way to a solution or what is shown on it, and so leave the solution as it is.
NAMES = [
    *OLD_NAMES,
    *OLD_NAMES.values(),
    *"""Algorithm AlwaysHonorConstraints AutoScaling ComplexEqn Diagnostics DiffMaxChange DiffMinChange Display
    FunValCheck GradObj HessFcn HessPattern HessUpdate Hessian HessianApproximation HessianFcn HonorBounds
    InitBarrierParam InitDamping InitTrustRegionRadius JacobPattern Jacobian LargeScale LevenbergMarquardt
    LineSearchType MaxPCGIter MaxSQPIter NonlEqnAlgorithm ObjectiveLimit OptimalityTolerance OutputFcn
    PrecondBandWidth RelLineSrchBnd ScaleProblem SpecifyObjectiveGradient SubproblemAlgorithm TolConSQP TolPCG
    TypicalX Updating UseParallel""".split(),
]
DEFAULTS: dict[str, Struct] = {
    "fzero": {"TolX": EPSILON},
    "fminbnd": {"TolX": 1e-4, "MaxIter": 500.0, "MaxFunEvals": 500.0},
    "fminsearch": {"TolX": 1e-4, "TolFun": 1e-4},
    **{name: {"TolX": 1e-6, "TolFun": 1e-6} for name in ("fsolve", "fminunc", "lsqnonlin", "lsqcurvefit")},
    "fmincon": {"TolX": 1e-10, "TolFun": 1e-6, "TolCon": 1e-6},
}


def _full_name(given: Value) -> str:
    """A name may be in any case, and cut short."""
    start = text(given).strip().lower()
    names = [name for name in NAMES if name.lower() == start] or [n for n in NAMES if n.lower().startswith(start)]
    if len({OLD_NAMES.get(name, name) for name in names}) != 1:
        raise no_option(given)
    return names[-1]


def _with_options(options: Struct, changes: Sequence[Value]) -> Struct:
    if len(changes) == 1 and type(changes[0]) is dict:
        pairs = [(name, value) for name, value in changes[0].items() if is_given(value)]
    else:
        pairs = list(zip(map(_full_name, changes[::2]), changes[1::2], strict=True))
    for name, value in pairs:
        options = {key: kept for key, kept in options.items() if OLD_NAMES.get(key, key) != OLD_NAMES.get(name, name)}
        options[name] = value
    return options


def _defaults_of(solver: Value) -> Struct:
    return dict(DEFAULTS[solver.name if isinstance(solver, Handle) else text(solver).lower()])


@builtin("optimset")
def set_options(*given: Value) -> Value:
    if given and (type(given[0]) is dict or not is_given(given[0])):
        return _with_options(given[0] if is_given(given[0]) else {}, given[1:])
    if len(given) == 1:
        return _defaults_of(given[0])
    return _with_options(
        {} if given else dict.fromkeys(("Display", "MaxFunEvals", "MaxIter", "TolFun", "TolX"), EMPTY), given
    )


@builtin("optimoptions")
def options_for(solver: Value, *changes: Value) -> Value:
    return _with_options(solver if type(solver) is dict else _defaults_of(solver), changes)


@builtin("optimget")
def option(options: Value, name: Value, default: Value = EMPTY) -> Value:
    """Of the old and the new name, the one that was set last counts."""
    full = _full_name(name)
    for key, value in reversed(options.items() if is_given(options) else ()):
        if OLD_NAMES.get(key, key) == OLD_NAMES.get(full, full) and is_given(known(value)):
            return value
    return default


class Options:
    def __init__(self, given: Value) -> None:
        if is_given(given) and type(given) is not dict:
            raise Unevaluable("the options of a solver are a structure")
        fields = given.items() if type(given) is dict else ()
        self.values = {OLD_NAMES.get(key, key): known(value) for key, value in fields if is_given(value)}
        if "OutputFcn" in self.values:
            raise no_option("OutputFcn")

    def number(self, name: str, default: float) -> float:
        return scalar(self.values.get(name, default))

    def is_on(self, *names: str) -> bool:
        found = [self.values[name] for name in names if name in self.values]
        return any(value.lower() == "on" if isinstance(value, str) else scalar(value) for value in found)

    def iterations(self, default: int) -> int:
        limits = [self.number(name, 0) for name in ("MaxIter", "MaxFunEvals") if name in self.values]
        return int(min([*limits, 1e9])) if "MaxIter" in self.values else int(min([*limits, default]))


def unpacked(arguments: tuple[Value, ...], fields: str) -> tuple[Value, ...]:
    """A solver's arguments, which may come as the fields of one structure. Those that are left out are `[]`."""
    names = fields.split()
    if len(arguments) == 1 and type(problem := arguments[0]) is dict:
        return tuple(known(problem.get(name, EMPTY)) for name in names)
    return arguments + (EMPTY,) * (len(names) - len(arguments))


def slopes(function: Callable[[Array], Array], x: Array, at_x: Array, central: bool = False, reach: float = 1) -> Array:
    """The Jacobian by differences, from the side on which the function has values."""
    found = np.zeros(within_limit(len(at_x), len(x)), np.result_type(x, at_x))
    for k, size in enumerate(np.abs(x).tolist()):
        step = np.zeros(len(x))
        # A small number gets a small step, unless that is lost in rounding.
        for scale in (size, 1.0) if 0 < size < 1e-3 else (max(size, 0.1),):
            step[k] = (size + (6e-6 if central else 1.5e-8) * reach * scale) - size
            ahead = function(x + step) - at_x
            if central or not np.isfinite(ahead).all():
                behind = at_x - function(x - step)
                sides = [side for side in (ahead, behind) if np.isfinite(side).all()]
                ahead = np.mean(sides, axis=0) if sides else np.zeros(len(at_x))
            found[:, k] = ahead / step[k]
            if np.abs(ahead).max(initial=0) > 1e-11 * max(1.0, np.abs(at_x).max(initial=0)):
                break
    return found


class Objective:
    """A MATLAB function of a flat vector. What is complex counts as NaN, unless `allows_complex` is set."""

    def __init__(self, call: Call, function: Value, start: Value, extra: Sequence[Value], nargout: int = 1) -> None:
        self.call, self.handle, self.extra, self.nargout = call, call.handle(function), extra, nargout
        self.place = call.frame.place
        self.shape, self.start = numeric(start).shape, numeric(start).ravel("F")
        if not self.start.size or not np.isfinite(self.start).all():
            raise MatlabError("the starting point of a solver must be finite numbers")
        self.allows_complex = self.met_complex = False
        self.evaluations = 0
        self._last: tuple[bytes, list[Value]] = b"", []

    def shaped(self, x: Array) -> Value:
        return simple(x.reshape(self.shape, order="F").copy())

    def results(self, x: Array) -> list[Value]:
        if (key := x.tobytes()) != self._last[0]:
            self.evaluations += 1
            self._last = key, self.handle.call(self.call.frame, [self.shaped(x), *self.extra], self.nargout)
        return self._last[1]

    def __call__(self, x: Array, which: int = 0) -> Array:
        values = numeric(self.results(x)[which]).ravel("F")
        if self.allows_complex:
            return values.astype(complex)
        if values.dtype.kind == "c":
            self.met_complex = True
            return np.where(values.imag == 0, values.real, np.nan)
        return values

    def number(self, x: Any) -> float:
        values = self(np.atleast_1d(x))
        if values.size != 1:
            raise Unevaluable(f"the function gives {values.size} numbers where its solver takes one")
        return float(values[0])

    def cost(self, x: Any) -> float:
        """No value is worse than any."""
        return math.inf if math.isnan(found := self.number(x)) else found

    def jacobian(self, x: Array, at_x: Array, central: bool = False) -> Array:
        if self.nargout == 2:
            given = self(x, 1).reshape(len(at_x), len(x), order="F")
            if np.isfinite(given).all():
                return given
        return slopes(self, x, at_x, central)

    def warn(self, message: str) -> None:
        self.call.machine.host.warn(message, self.place)

    def report(self, iterations: int, algorithm: str, failure: str, flag_position: int) -> Struct:
        """The result `output`. A caller that does not take the exit flag is warned of a failure."""
        if failure and self.call.nargout < flag_position:
            self.warn(failure)
        return {
            "iterations": float(iterations),
            "funcCount": float(self.evaluations),
            "algorithm": algorithm,
            "message": failure or "The solver has converged.",
        }
