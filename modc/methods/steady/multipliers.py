"""The steady state of a planner's problem. Given the other variables, the multipliers solve a linear system."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from modc.errors import Notice, SolveError, listing
from modc.methods.context import Context
from modc.methods.point import Point
from modc.methods.steady.balance import PLAINLY_MET, balance, static_residuals
from modc.methods.steady.closed_form import apply_closed_form
from modc.methods.steady.search import Starts, search
from modc.methods.steady.settings import SteadySettings
from modc.model.model import Planner
from modc.runtime.arrays import Floats, largest

RANK_THRESHOLD = 1e-11


class _Fit(NamedTuple):
    point: Point  # with the multipliers that fit the planner's conditions best
    residuals: Floats  # of all equations there
    weights: Floats  # which even out their rows
    undetermined: list[str]


def _fit(point: Point, planner: Planner, weights: Floats | None = None) -> _Fit:
    names, first = list(planner.multipliers), planner.constraints
    point = point.at(dict.fromkeys(names, 0.0) | planner.expected(point.known))
    values, shocks = point.vector(point.model.endogenous), point.vector(point.model.exogenous)
    size = len(values)
    with np.errstate(all="ignore"):
        residuals = static_residuals(point).copy()
        kernel = point.systems.static.kernel(1, point.parameters, values)
        index, slopes = kernel.kernel.index, np.zeros((size, size))
        own = index[:, 1] < 3 * size
        np.add.at(slopes, (index[own, 0], index[own, 1] % size), kernel.at_rest(values, shocks)[own])
    matrix = slopes[first:, size - len(names) :]
    if not (np.isfinite(matrix).all() and np.isfinite(residuals).all()):
        return _Fit(point, np.full(size, np.nan), np.ones(size), [])
    if weights is None:
        rows = np.abs(matrix / _positive(np.abs(matrix).max(axis=0))).max(axis=1)
        weights = 1 / _positive(np.concatenate([np.nan_to_num(np.abs(slopes[:first])).max(axis=1), rows]))
    evened = matrix * weights[first:, None]
    units = _positive(np.abs(evened).max(axis=0))
    left, singular, right = np.linalg.svd(evened / units, full_matrices=False)
    kept = singular > RANK_THRESHOLD * singular[0]
    found = -right[kept].T @ (left[:, kept].T @ (residuals * weights)[first:] / singular[kept])
    found = np.where(np.abs(found) > 1e-14 * largest(found), found, 0.0) / units
    residuals[first:] += matrix @ found
    free = [name for name, loads in zip(names, np.abs(right[~kept]).T, strict=True) if (loads > 1e-6).any()]
    return _Fit(point.at(dict(zip(names, found.tolist(), strict=True))), residuals, weights, free)


def _positive(sizes: Floats) -> Floats:
    return np.where(sizes > 0, sizes, 1.0)


def _best(start: _Fit, planner: Planner, names: Sequence[str], complete: Callable[[Point], Point]) -> _Fit:
    """Move `names` to where the fit is best. `complete` sets the variables that follow from them."""
    from scipy.optimize import least_squares

    def fit(values: Floats) -> _Fit:
        try:
            moved = complete(start.point.at(dict(zip(names, values.tolist(), strict=True))))
        except SolveError:
            return start._replace(residuals=np.full(len(start.residuals), np.nan))
        return _fit(moved, planner, start.weights)

    def misfit(values: Floats) -> Floats:
        return np.asarray(fit(values).residuals * start.weights / size)

    size = largest(start.residuals * start.weights)
    if not (names and size > 0):
        return start
    try:
        with np.errstate(all="ignore"):
            found = least_squares(
                misfit,
                start.point.vector(names),
                x_scale="jac",
                ftol=1e-15,
                xtol=1e-15,
                gtol=None,
                max_nfev=200,
            )
    except (ValueError, np.linalg.LinAlgError):  # a slope is not finite
        return start
    return fit(found.x)


def _undetermined(fit: _Fit) -> list[Notice]:
    model = fit.point.model
    assert model.planner
    titles = model.titles(model.planner.multipliers[name] for name in fit.undetermined)
    message = (
        f"the steady state leaves the multipliers of {titles} undetermined; "
        "these equations may depend on each other, or `planner_discount` may be 1"
    )
    return [Notice(message, model.planner.place)] * bool(titles)


def conditional_steady_state(
    guess: Point, planner: Planner, settings: SteadySettings, context: Context
) -> tuple[Point, list[Notice]]:
    """The closed form gives the variables for any value of the instruments, which are searched for."""
    fit = _fit(apply_closed_form(guess), planner)

    def failing(point: Point) -> list[int]:
        return balance(point, with_bounds=False).fails(settings.tolf)

    if not largest(balance(fit.point, with_bounds=False).errors) <= PLAINLY_MET:
        fit = _best(fit, planner, planner.instruments, apply_closed_form)
    rows = failing(fit.point)
    if rows and min(rows) >= planner.constraints and not settings.nocheck:
        model = guess.model
        values = listing(f"{name} = {fit.point.values[name]:.6g}" for name in planner.instruments)
        hint = (
            f"The search ended at {values}. Give the instruments other values in `initval`, and do not set them in "
            f"{model.closed_form_title}."
            if values
            else f"Name the `instruments`, and let {model.closed_form_title} take their values as given."
        )
        cause = f"{context.title} finds no steady state that is optimal: no multipliers satisfy {model.titles(rows)}"
        raise SolveError(cause, planner.place, hint)
    return fit.point, _undetermined(fit)


def search_with_multipliers(
    guess: Point, planner: Planner, settings: SteadySettings, context: Context, starts: Starts
) -> tuple[Point, list[Notice]]:
    """At multipliers of zero Newton's method would start from a singular matrix, so they are fitted first."""
    fit = _fit(guess, planner)
    try:
        point, notices = search(fit.point, settings, context, starts)
    except SolveError as failure:
        nearer = _best(fit, planner, guess.model.written, lambda point: point)
        try:
            point, notices = search(nearer.point, settings, context, Starts())
        except SolveError:
            raise failure from None
    return point, notices + _undetermined(_fit(point, planner))
