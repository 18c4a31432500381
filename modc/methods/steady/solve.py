"""The steady state, from its closed form or by a search, and checked either way."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from modc.errors import Notice
from modc.methods.context import Context, Warnings
from modc.methods.point import Point
from modc.methods.residuals import worst_first
from modc.methods.steady.balance import Balance, balance, balance_of
from modc.methods.steady.closed_form import apply_closed_form
from modc.methods.steady.diagnosis import closed_form_fails, not_at_rest
from modc.methods.steady.search import Starts, search
from modc.methods.steady.settings import TOLERANCE, SteadySettings
from modc.model.trends import check_balanced_growth
from modc.runtime.arrays import largest
from modc.syntax.expression import names_in


class SteadyState(NamedTuple):
    point: Point  # with the parameters that the closed form sets
    summary: str
    warnings: tuple[Notice, ...]


def find_steady_state(
    guess: Point, settings: SteadySettings, context: Context, starts: Starts = Starts()
) -> SteadyState:
    """For the parameters and the exogenous variables of `guess`."""
    model = guess.model
    with Warnings() as warnings:
        if model.planner and model.planner.multipliers:
            from modc.methods.steady import multipliers

            if model.has_closed_form:
                point, notices = multipliers.conditional_steady_state(guess, model.planner, settings, context)
            else:
                point, notices = multipliers.search_with_multipliers(guess, model.planner, settings, context, starts)
            method = "optimal for the planner" + f", given {model.closed_form_title}" * model.has_closed_form
            warnings.extend(notices)
        elif not model.has_closed_form:
            (point, notices), method = search(guess, settings, context, starts), "solved numerically"
            warnings.extend(notices)
        else:
            point, method = apply_closed_form(guess), f"from {model.closed_form_title}"
        met = _checked(point, settings, context, warnings)
        if model.static_equations and not settings.nocheck:
            _check_dynamic_equations(point, context, settings.tolf)
        check_balanced_growth(model, point.known)
    return SteadyState(point, f"{method}, largest residual {largest(met.residuals):.1e}", warnings.found)


def _checked(point: Point, settings: SteadySettings, context: Context, warnings: Warnings) -> Balance:
    met = balance(point, context.compiles(), with_bounds=False)
    if point.model.conditions:
        met = _with_bounds(point, met, settings.tolf, context, warnings)
    if not met.errors.any():
        return met
    if failing := met.fails(settings.tolf):
        if not settings.nocheck:
            raise closed_form_fails(point, context, met, failing, settings.tolf)
        warnings.add(
            f"the values of {point.model.closed_form_title} are used, but are no steady state: "
            f"a residual is {largest(met.residuals[failing]):.2g}"
        )
    elif point.model.has_closed_form and largest(met.errors) > max(settings.tolf, TOLERANCE):
        worst = point.systems.static.model.equations[worst_first(met.errors)[0]]
        share = f"{largest(met.errors):.1e} of its terms"
        warnings.add(
            f"{point.model.closed_form_title} is within `tolf`, but misses {worst.title} by {share}", worst.place
        )
    return met


def _with_bounds(point: Point, plain: Balance, tolerance: float, context: Context, warnings: Warnings) -> Balance:
    """A closed form may put a variable past its bound while the equation holds, and Dynare accepts that."""
    paired = balance(point, context.compiles())
    outside = set(paired.fails(tolerance)) - set(plain.fails(tolerance))
    for row, condition in point.model.conditions:
        if row in outside:
            value = point.values[condition.variable]
            warnings.add(
                f"in the steady state `{condition.variable}` is {value:.6g}, outside its bounds", condition.place
            )
    better = np.abs(plain.errors) < np.abs(paired.errors)
    return Balance(np.where(better, plain.residuals, paired.residuals), np.where(better, plain.errors, paired.errors))


def _check_dynamic_equations(point: Point, context: Context, tolerance: float) -> None:
    equations = [
        equation for equation in point.model.equations if "dynamic" in equation.tags and not equation.condition
    ]
    residuals = [equation.residual for equation in equations]
    point.require_values(names_in(*residuals))
    met = balance_of(point, residuals)
    if failing := met.fails(tolerance):
        raise not_at_rest(context, equations[failing[0]], met.residuals[failing[0]])
