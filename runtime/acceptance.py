"""When an answer is right. Nothing here knows how it was found, or compares a model's quantity with a number.

Each residual must be small beside the terms of its own equation, and each bound must hold beside its variable's unit.
"""

from __future__ import annotations

import numpy as np

from . import complementarity
from .arrays import Bools, Floats
from .complementarity import Bounds
from .jacobian import Jacobian
from .problem import Problem
from .scaling import Scales

TIGHT = 1e-11  # aimed at, whatever the user would accept: near a solution one more step is cheap
NEARLY = 1e-9  # as good as exact, once no step improves it
SMALL_STEP = 1e-7
ROUNDING = 20 * np.finfo(float).eps
ROUGH = 1e-3  # the most that a user's tolerance can excuse
NEAR_ZERO = 1e-2  # of its unit: below this, a variable is as precise as if it had this size


def relative_errors(
    bounds: Bounds,
    values: Floats,
    residuals: Floats,
    terms: Floats,
    jacobian: Jacobian,
    scales: Scales,
    floor: bool = True,
) -> Floats:
    """By how much each equation or pair fails, beyond rounding error and as a share of its terms. NaN never passes.

    Where all terms of an equation vanish, only the `floor` from the units of its variables can measure it.
    """
    slopes = jacobian.absolute()
    # At a pole the slopes say nothing of rounding, and must not excuse the residual.
    rounding = ROUNDING * terms + np.minimum(ROUNDING * slopes.dot(np.abs(values)), 1e-6 * terms)
    if floor:
        reach = slopes.dot(np.broadcast_to(scales.variables, values.shape))
        least = NEAR_ZERO * np.minimum(scales.equations, reach)
        terms, rounding = terms + least, rounding + ROUNDING * least
    excess = residuals - residuals.clip(-rounding, rounding)
    errors = np.where(np.isfinite(residuals), excess / np.where(excess == 0, 1.0, terms), np.nan)
    if not bounds:
        return errors
    return complementarity.violations(bounds.in_units(scales.variables), values / scales.variables, errors)


def errors_of(problem: Problem, values: Floats) -> Floats:
    """The relative errors, in the problem's scales or else in those of `values` themselves."""
    with np.errstate(all="ignore"):
        residuals, jacobian = problem.residuals(values), problem.jacobian(values).finite()
        terms = problem.terms_at(values, residuals, jacobian)
        scales = problem.scales or problem.scales_at(values, jacobian, terms)
        return relative_errors(problem.bounds, values, residuals, terms, jacobian, scales)


def roughly_met(violations: Floats, errors: Floats, tolerance: float) -> Bools:
    """Dynare's test, for what has no exact solution. It is absolute, so it holds only for what is nearly right."""
    excused = (np.abs(violations) <= tolerance) & (np.abs(errors) <= max(ROUGH, tolerance))
    return np.asarray((np.abs(errors) <= NEARLY) | excused)
