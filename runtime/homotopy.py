"""Continuation: reach a hard problem from an easy one through the problems in between."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from . import complementarity, newton
from .arrays import Floats, largest
from .newton import Outcome, Settings
from .problem import Problem

SMALLEST_STEP = 1e-3
LARGE = 5_000  # unknowns, from which a search gives up sooner: there a failing step is what costs
MOST_STEPS = 200
STEEP = 2  # times as fast as at first


class Branch(NamedTuple):
    """The solutions that are connected to the start."""

    outcome: Outcome  # of the last problem that was tried
    reached: float  # the share of the way at which they end
    values: Floats  # the solution there
    turns: tuple[int, int] | None = None  # the variable and period that moved ever faster, as before a turning point


def follow(problem_at: Callable[[float], Problem], start: Floats, settings: Settings) -> Branch:
    """Solve `problem_at(1)`, given that `start` solves `problem_at(0)`."""
    return _follow(problem_at, start, 0.0, 0.5, SMALLEST_STEP * (4 if start.size > LARGE else 1), settings)


def resume(problem_at: Callable[[float], Problem], similar: Branch, settings: Settings) -> Branch:
    """Go on from where the branch of a similar problem ends. Nothing is reached if this one does not come so far."""
    if not similar.reached:
        return _follow(problem_at, similar.values, 0.0, 1.0, 0.5, settings._replace(descents=2))
    for share in (similar.reached, max(0.0, similar.reached - 0.02)):
        outcome = newton.solve(problem_at(share), similar.values, _quick(settings, share, similar.values))
        if outcome.converged:
            branch = _follow(problem_at, outcome.values, share, 0.02, 0.01, settings._replace(descents=2))
            return branch._replace(turns=similar.turns if branch.reached < min(1, similar.reached + 0.05) else None)
    return Branch(outcome, 0.0, similar.values)


def _quick(settings: Settings, share: float, values: Floats) -> Settings:
    return settings._replace(
        max_iterations=min(settings.max_iterations, 15),
        descents=min(8, settings.descents) if values.size > LARGE else settings.descents,
        progress=lambda text: settings.progress(f"homotopy at {share:.1%}, {text}"),
    )


def _follow(
    problem_at: Callable[[float], Problem],
    values: Floats,
    reached: float,
    step: float,
    smallest: float,
    settings: Settings,
) -> Branch:
    iterations, slope, speeds, has_failed = 0, 0 * values, list[Floats](), False
    for _ in range(MOST_STEPS):
        share = min(1.0, reached + step)
        problem, quick = problem_at(share), _quick(settings, share, values)
        outcome = newton.solve(problem, values + (share - reached) * slope, quick)
        if not outcome.converged and outcome.iterations == 0:  # the extrapolation left the equations' domain
            outcome = newton.solve(problem, values, quick)
        iterations += outcome.iterations
        if outcome.converged:
            step = (share - reached) * (2 if outcome.iterations <= 6 and not has_failed else 1)
            values, slope, reached = outcome.values, (outcome.values - values) / (share - reached), share
            speeds = [*speeds[:1], np.abs(slope) / (problem.scales.variables if problem.scales else 1)]
        else:
            step = (share - reached) / (8 if has_failed and not reached and values.size > LARGE else 3)
        has_failed = not outcome.converged
        if reached == 1 or step < smallest:
            break
    turns = None
    if speeds and reached < 1 - 5 * SMALLEST_STEP and largest(speeds[-1]) > STEEP * largest(speeds[0]):
        turns = divmod(int(speeds[-1].argmax()), values.shape[1])
    return Branch(outcome._replace(iterations=iterations, converged=reached == 1), reached, values, turns)


def offset(problem: Problem, amounts: Floats) -> Problem:
    """`problem` with `amounts` taken off its residuals."""
    return problem._replace(residuals=lambda values: problem.residuals(values) - amounts)


def imbalance(problem: Problem, values: Floats) -> Floats:
    """The offset under which `values`, which must respect the bounds, solve `problem`."""
    residuals = problem.residuals(values)
    return np.where(complementarity.violations(problem.bounds, values, residuals) != 0, residuals, 0.0)
