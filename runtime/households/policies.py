"""The stationary policy of households at given aggregates."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Floats, largest
from ..grids import nodes, solver
from ..grids.nodes import Problem
from ..grids.small_systems import solve_each
from ..grids.steps import Guess, TimeIteration
from .endogenous_grid import EndogenousGrid
from .iteration import HouseholdIteration

TOLERANCE = 1e-9
SETTINGS = solver.Settings(TOLERANCE, 2000)
MOST_BRIEF_STEPS, MOST_TRIAL_STEPS = 40, 12


def first_guess(problem: Problem) -> Guess:
    """Households spend a tenth of their wealth, and the equations without leads give what they can of the rest.

    From too little spending, time iteration can end on a policy that hoards for ever.
    """
    points, rows = problem.points(), problem.static.rows
    policy, free = np.ones((problem.size, len(points.chain))), np.delete(np.arange(problem.size), problem.states)
    policy[problem.states] = 0.9 * points.states + 0.1 * points.states.min(axis=1, keepdims=True)
    future, floor = problem.future(policy[problem.ahead]), 1e-4 * min(1.0, largest(points.states))
    with np.errstate(all="ignore"):
        for _ in range(30):
            local = nodes.evaluate(problem, points, policy, future)
            # The shortest step that solves these equations, which may be too few.
            own = np.maximum(np.abs(policy[free]), 1e-3 * np.abs(policy[free]).max(axis=1, keepdims=True))
            slopes = np.nan_to_num(local.jacobian[rows][:, free], posinf=0, neginf=0)
            squares = np.einsum("evp,fvp->efp", slopes, slopes)
            squares[np.diag_indices(len(rows))] *= 1 + 1e-10
            squares[np.diag_indices(len(rows))] += 1e-100
            step = -np.einsum("evp,ep->vp", slopes, solve_each(squares, local.residuals[rows, None])[:, 0])
            if (np.abs(step := np.where(np.isfinite(step), step, 0)) <= 1e-3 * own).all():
                break
            # No variable crosses zero at once, where many functions end.
            crossing = ((problem.signs[free] > 0) | (policy[free] > floor)) & (policy[free] + step <= 0)
            policy[free] = np.where(crossing, policy[free] / 5, policy[free] + step)
            policy = problem.bounds.project(policy)
    return Guess(policy)


def units_of(problem: Problem) -> Floats:
    coarse = replace(problem, space=problem.space.thinned(5, 30))
    return nodes.with_units(coarse, first_guess(coarse).policy).units


def _from_coarser_grid(method: TimeIteration) -> list[Guess]:
    """Most steps go to the way from the first guess, and are cheaper with fewer nodes."""
    space = method.problem.space
    coarse = replace(method.problem, space=space.thinned(5, 30) if len(space.axes) == 1 else space.thinned(3, 12))
    if coarse.space.size == space.size:
        return []
    rough = replace(SETTINGS, tolerance=1e-3, max_iterations=MOST_BRIEF_STEPS)
    outcome = solver.solve(replace(method, problem=coarse), [first_guess(coarse)], rough)
    if not outcome.converged:
        return []
    policy, origins = (None if part is None else coarse.space.carried(part, space) for part in outcome.last.guess)
    assert policy is not None
    return [Guess(policy, origins)]


def stationary(
    method: TimeIteration, guesses: list[Guess], tolerance: float, is_trial: bool
) -> tuple[TimeIteration, solver.Outcome]:
    """The method that worked, and its outcome. `guesses` are from nearby aggregates, if there are any.

    A trial gives up early, since the aggregates can take a shorter step, and may be where no policy exists.
    """
    near = replace(SETTINGS, method="newton", tolerance=tolerance)
    if guesses:
        return _solve(method, guesses, replace(near, max_iterations=MOST_TRIAL_STEPS) if is_trial else near)
    if (guesses := _from_coarser_grid(method)) and (found := _solve(method, guesses, near))[1].converged:
        return found
    return _solve(method, [first_guess(method.problem)], replace(near, method="auto"))


def _solve(
    method: TimeIteration, guesses: list[Guess], settings: solver.Settings
) -> tuple[TimeIteration, solver.Outcome]:
    """Time iteration steps in where endogenous grid points fail, as when the choice does not rise with wealth."""
    plain = HouseholdIteration(method.problem, explicit=True)
    brief = replace(settings, max_iterations=min(MOST_BRIEF_STEPS, settings.max_iterations))
    if isinstance(method, EndogenousGrid) and (outcome := solver.solve(method, guesses, brief)).converged:
        return method, outcome
    outcome = solver.solve(plain, guesses, settings)
    if isinstance(method, EndogenousGrid) and outcome.converged:
        again = solver.solve(method, [outcome.last.guess], replace(brief, method="newton"))
        if again.converged:
            return method, again
    return plain, outcome
