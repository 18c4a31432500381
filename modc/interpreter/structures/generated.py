"""The residuals and Jacobians that Dynare generates for a model, such as `growth.dynamic`."""

from __future__ import annotations

from functools import lru_cache, partial

import numpy as np

from modc.codegen.systems import System
from modc.interpreter.structures.layout import Layout, layout_of
from modc.matlab.library.registry import Builtin, Call, Effect
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import Value, column, reals, whole
from modc.model.timing import one_period_model, static_model
from modc.program.reading import Program
from modc.runtime.arrays import Floats


def generated_function(program: Program, name: str, kind: str, outputs: list[str]) -> Builtin:
    """`outputs` are those in its name, as in `dynamic_resid_g1`. Such a function takes `T` first and a flag last."""
    evaluate = partial(_static if kind == "static" else _dynamic, layout_of(program))

    def function(call: Call, *given: Value) -> Value:
        residuals, jacobian = evaluate(*(given[1:-1] if outputs else given))
        found = {"resid": residuals, "g1": jacobian}
        wanted = [found[output] for output in (outputs or found) if output in found][: max(1, call.nargout)]
        if any(np.isnan(values).any() for values in wanted):
            raise Unevaluable("the model's equations have no real value at this point")
        return tuple(wanted)

    return Builtin(name, function, True, Effect.NONE)


@lru_cache(maxsize=8)
def _system(layout: Layout, is_static: bool) -> System:
    if layout.form.planner:
        raise Unevaluable("modc has no such function for a model with a planner, whose equations it orders differently")
    model = static_model(layout.form) if is_static else one_period_model(layout.form)
    if model.alternatives or model.endogenous != layout.names:
        raise Unevaluable("modc has no such function for a model with OccBin's tags or a dated `varexo_det`")
    if is_static and model.helpers:
        raise Unevaluable("modc has no `static` function for a model with auxiliary variables")
    return System(model)


def _vector(value: Value, size: int, what: str) -> Floats:
    if (values := reals(value).ravel("F")).size < size:
        raise MatlabError(f"the model has {size} {what}, and {values.size} are given")
    return values[:size]


def _at(
    system: System, layout: Layout, dated: Floats, x: Value, params: Value, steady: Floats
) -> tuple[Floats, Floats]:
    """The residuals, and their derivatives by the variables at three dates and by the exogenous ones."""
    model, names = system.model, [*layout.shocks, *layout.deterministic]
    parameters = dict(zip(model.parameters, _vector(params, len(model.parameters), "parameters"), strict=True))
    positions = np.array([names.index(name) for name in model.exogenous], int)
    shocks = _vector(x, len(names), "exogenous variables")[positions]
    residuals, slopes = (system.kernel(order, parameters, steady) for order in (0, 1))
    jacobian, (lag, now, lead) = np.zeros((len(model.equations), dated.size + len(names))), dated
    rows, inputs = slopes.kernel.index.T
    jacobian[rows, np.append(np.arange(dated.size), dated.size + positions)[inputs]] = slopes(lag, now, lead, shocks)
    return column(residuals(lag, now, lead, shocks)), jacobian


def _static(layout: Layout, y: Value, x: Value, params: Value) -> tuple[Floats, Floats]:
    values = _vector(y, size := len(layout.names), "variables")
    residuals, jacobian = _at(_system(layout, True), layout, np.tile(values, (3, 1)), x, params, values)
    return residuals, jacobian[:, size : 2 * size]


def _dynamic(layout: Layout, y: Value, x: Value, params: Value, steady: Value, row: Value) -> tuple[Floats, Floats]:
    dated, exogenous = np.zeros(layout.appears.shape), reals(x)
    dated[layout.appears] = _vector(y, int(layout.appears.sum()), "dated variables")
    if exogenous.size and not 1 <= whole(row) <= len(exogenous):
        raise MatlabError(f"the exogenous variables have no row {whole(row)}")
    uses_steady = any(name.steady for name in layout.form.occurrences)
    resting = _vector(steady, len(layout.names), "steady-state values") if uses_steady else dated[1]
    shocks = exogenous[whole(row) - 1 : whole(row)]
    residuals, jacobian = _at(_system(layout, False), layout, dated, shocks, params, resting)
    return residuals, jacobian[:, np.append(layout.appears, np.ones(jacobian.shape[1] - dated.size, bool))]
