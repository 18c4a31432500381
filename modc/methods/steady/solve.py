"""The steady state, from its closed form or by a search, and checked either way."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from modc.errors import Notice
from modc.methods.context import Context, Warnings
from modc.methods.point import Point
from modc.methods.steady.closed_form import apply_closed_form
from modc.methods.steady.diagnosis import closed_form_fails, not_at_rest
from modc.methods.steady.search import Starts, search
from modc.methods.steady.settings import SteadySettings
from modc.model.functions import evaluate
from modc.model.trends import check_balanced_growth
from modc.runtime.arrays import Floats, largest
from modc.runtime.complementarity import violations
from modc.syntax.expression import names_in


class SteadyState(NamedTuple):
    point: Point  # with the parameters that the closed form sets
    summary: str
    warnings: tuple[Notice, ...]


def static_residuals(point: Point, jit: bool = False) -> tuple[Floats, Floats]:
    """The residuals of the static equations, without and with their complementarity."""
    system, model = point.systems.static, point.model
    point.require_values(system.names_used)
    values = point.vector(model.endogenous)
    residuals = system.kernel(0, point.parameters, values, jit).at_rest(values, point.vector(model.exogenous))
    if not system.model.conditions:
        return residuals, residuals
    return residuals, violations(system.bounds(point.parameters), values[:, None], residuals[:, None])[:, 0]


def find_steady_state(
    guess: Point, settings: SteadySettings, context: Context, starts: Starts = Starts()
) -> SteadyState:
    """For the parameters and the exogenous variables of `guess`."""
    model, tolerance = guess.model, max(settings.tolf, 1e-10)  # rounding differs from Dynare's
    with Warnings() as warnings:
        if model.steady_state_model is None:
            (point, notices), method = search(guess, settings, context, starts), "solved numerically"
            warnings.extend(notices)
        else:
            point, method = apply_closed_form(guess), "from `steady_state_model`"
        plain, paired = static_residuals(point, context.compiles())
        # A closed form may put a variable past its bound while the equation holds, and Dynare accepts that.
        residuals = np.where(np.abs(plain) < np.abs(paired), plain, paired)
        if not largest(residuals) <= tolerance:
            if not settings.nocheck:
                raise closed_form_fails(point, context, residuals, tolerance)
            warnings.add(
                "the values of `steady_state_model` are used, but are no steady state: "
                f"a residual is {largest(residuals):.2g}"
            )
        for row, condition in model.conditions:
            if abs(plain[row]) <= tolerance < abs(paired[row]):
                value = point.values[condition.variable]
                warnings.add(
                    f"in the steady state `{condition.variable}` is {value:.6g}, outside its bounds", condition.place
                )
        if model.static_equations and not settings.nocheck:
            _check_dynamic_equations(point, context, tolerance)
        check_balanced_growth(model, point.known)
    return SteadyState(point, f"{method}, largest residual {largest(residuals):.1e}", warnings.found)


def _check_dynamic_equations(point: Point, context: Context, tolerance: float) -> None:
    known = point.known
    for equation in point.model.equations:
        if "dynamic" in equation.tags and not equation.condition:
            point.require_values(names_in(equation.residual))
            residual = float(evaluate(equation.residual, lambda name: known[name.name]))
            if not abs(residual) <= tolerance:
                raise not_at_rest(context, equation, residual)
