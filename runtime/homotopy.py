"""Continuation: reach a hard problem from an easy one through the problems in between."""

from collections.abc import Callable

import numpy as np

from . import complementarity, newton
from .arrays import Floats
from .newton import Outcome, Problem, Settings

SMALLEST_STEP = 1e-3
LARGE = 20_000  # unknowns, from which failing steps cost seconds, and the search ends sooner
MOST_STEPS = 200


def follow(problem_at: Callable[[float], Problem], start: Floats, settings: Settings) -> tuple[Outcome, float]:
    """Solve `problem_at(1)`, given that `start` solves `problem_at(0)`. Also returns the share of the way covered."""
    reached, step, iterations = 0.0, 0.5, 0
    values, slope = start, 0 * start
    for _ in range(MOST_STEPS):
        share = min(1.0, reached + step)
        quick = settings._replace(
            max_iterations=min(settings.max_iterations, 15),
            progress=lambda text, share=share: settings.progress(f"homotopy at {share:.1%}, {text}"),  # type: ignore[misc]
        )
        problem = problem_at(share)
        outcome = newton.solve(problem, values + (share - reached) * slope, quick)
        if not outcome.converged and outcome.iterations == 0:  # the extrapolation left the equations' domain
            outcome = newton.solve(problem, values, quick)
        iterations += outcome.iterations
        if outcome.converged:
            step = (share - reached) * (2 if outcome.iterations <= 6 else 1)
            values, slope, reached = outcome.values, (outcome.values - values) / (share - reached), share
        else:
            step = (share - reached) / 3
        if reached == 1 or step < SMALLEST_STEP * (20 if start.size > LARGE else 1):
            break
    return outcome._replace(iterations=iterations, converged=reached == 1), reached


def offset(problem: Problem, amounts: Floats) -> Problem:
    """`problem` with `amounts` taken off its residuals."""
    return problem._replace(residuals=lambda values: problem.residuals(values) - amounts)


def imbalance(problem: Problem, values: Floats) -> Floats:
    """The offset under which `values`, which must respect the bounds, solve `problem`."""
    residuals = problem.residuals(values)
    return np.where(complementarity.violations(problem.bounds, values, residuals) != 0, residuals, 0.0)
