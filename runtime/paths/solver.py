"""The path of a model between given initial and terminal values, all periods at once."""

from typing import NamedTuple

import numpy as np

from .. import homotopy, newton
from ..arrays import Bools, Floats
from ..homotopy import Branch
from ..kernel import Equations
from ..newton import Outcome, Settings, Singularity
from ..problem import Problem
from ..threads import single_threaded
from .experiment import Experiment, flipped, lasting_signs, stacked_problem, with_scales
from .recursion import period_by_period

SHORTEST_HORIZON = 100
DESCENTS_IF_LARGE = 16
GOOD_START = 1e-9


class Path(NamedTuple):
    outcome: Outcome
    branch: Branch | None = None  # if a homotopy was tried
    singularity: Singularity | None = None
    flipped: Bools | None = None  # see `experiment.flipped`; if any did, no path with the guess's signs was found


def solve(
    equations: Equations,
    experiment: Experiment,
    guess: Floats,
    settings: Settings,
    calm: Experiment | None,
    neighbour: Floats | None = None,
) -> Path:
    """Solve from the path of a `neighbour` problem, or from `guess`, and on its side of every pole if that can be.

    If that fails, start from `calm`, in which nothing happens, and let the shocks grow.
    """
    with single_threaded(), np.errstate(all="ignore"):
        if experiment.scales is None:
            experiment = with_scales(equations, experiment, guess)
        problem = stacked_problem(equations, experiment)
        if neighbour is not None:
            quick = settings._replace(max_iterations=min(10, settings.max_iterations), descents=2)
            outcome = newton.solve(problem, neighbour, quick)
            is_regular = outcome.precise and not outcome.met_singularity
            if is_regular and not flipped(equations, experiment, guess, outcome.values).any():
                return Path(outcome)
        path = _search(equations, experiment, guess, settings, calm)
        if path.outcome.converged and (turned := flipped(equations, experiment, guess, path.outcome.values)).any():
            guarded = experiment._replace(signs=lasting_signs(equations, experiment, guess))
            kept = _search(equations, guarded, guess, settings, calm)
            path = kept if kept.outcome.converged else path._replace(flipped=turned)
        suspect = path.outcome.met_singularity and np.isfinite(path.outcome.error)
        if suspect and (path.outcome.converged or not (path.branch and path.branch.reached)):
            return path._replace(singularity=newton.singularity(problem, path.outcome.values))
        return path


def linearised(equations: Equations, experiment: Experiment, calm: Experiment, settings: Settings) -> Path:
    """Solve the first-order approximation of the equations around `calm`, over the same horizon."""
    steady, slopes = calm.terminal[:, None], equations.jacobian.dense_at_rest(calm.terminal, calm.shocks[:, 0])
    at_rest = equations.residuals.at_rest(calm.terminal, calm.shocks[:, 0])[:, None]
    guess = np.repeat(steady, calm.shocks.shape[1], axis=1)
    jacobian = stacked_problem(equations, calm).jacobian(guess)

    def residuals(values: Floats) -> Floats:
        padded = np.column_stack([experiment.initial, values, experiment.terminal]) - steady
        return np.asarray(
            at_rest
            + slopes @ np.vstack([padded[:, :-2], padded[:, 1:-1], padded[:, 2:], experiment.shocks - calm.shocks])
        )

    scales = with_scales(equations, experiment, guess).scales
    problem = Problem(residuals, lambda _: jacobian, equations.bounds, scales=scales)
    outcome = newton.solve(problem, guess, settings)
    return Path(outcome, None, newton.singularity(problem, outcome.values) if outcome.met_singularity else None)


def _search(
    equations: Equations, experiment: Experiment, guess: Floats, settings: Settings, calm: Experiment | None
) -> Path:
    swept = period_by_period(equations, experiment, guess, settings)
    if swept is None:
        return _all_at_once(equations, experiment, guess, settings, calm)
    if swept.precise:
        return Path(swept)
    outcome = newton.solve(stacked_problem(equations, experiment), swept.values, settings)
    if not outcome.converged:
        return _all_at_once(equations, experiment, guess, settings, calm)
    return Path(outcome._replace(met_singularity=outcome.met_singularity or swept.met_singularity))


def _all_at_once(
    equations: Equations, experiment: Experiment, guess: Floats, settings: Settings, calm: Experiment | None
) -> Path:
    """Most iterations go to the first periods and are cheaper without the rest, so a long horizon starts shorter."""
    if guess.size > homotopy.LARGE and calm is not None:
        settings = settings._replace(descents=DESCENTS_IF_LARGE)
    periods, start, earlier = guess.shape[1] // 4, guess, None
    if periods >= SHORTEST_HORIZON and not np.diff(experiment.shocks[:, periods // 2 :]).any():
        shorter, rough = calm and calm.first(periods), settings._replace(as_start=GOOD_START)
        outcome, earlier = _all_at_once(equations, experiment.first(periods), guess[:, :periods], rough, shorter)[:2]
        if outcome.converged:
            start = np.column_stack([outcome.values, guess[:, periods:]])
        elif calm is not None and earlier and guess.size > homotopy.LARGE:
            branch = _by_homotopy(equations, experiment, calm, settings, earlier)
            if branch.reached or not earlier.reached:
                return Path(branch.outcome, branch)
    outcome = newton.solve(stacked_problem(equations, experiment), start, settings)
    if outcome.precise or calm is None:
        return Path(outcome, earlier if earlier and earlier.reached == 1 else None)
    branch = _by_homotopy(equations, experiment, calm, settings)
    if branch.outcome.precise or (branch.outcome.converged and not outcome.converged):
        outcome = branch.outcome._replace(iterations=outcome.iterations + branch.outcome.iterations)
    return Path(outcome, branch)


def _by_homotopy(
    equations: Equations, target: Experiment, calm: Experiment, settings: Settings, shorter: Branch | None = None
) -> Branch:
    """From `calm`, or from where the branch of a `shorter` horizon ended."""
    start = equations.bounds.project(np.repeat(calm.terminal[:, None], target.shocks.shape[1], axis=1))
    # Zero if `calm` rests in a steady state. Otherwise it fades along with the rest.
    imbalance = homotopy.imbalance(stacked_problem(equations, calm), start)

    def problem_at(share: float) -> Problem:
        return homotopy.offset(stacked_problem(equations, calm.towards(target, share)), (1 - share) * imbalance)

    if shorter is None:
        return homotopy.follow(problem_at, start, settings)
    start[:, : shorter.values.shape[1]] = shorter.values
    return homotopy.resume(problem_at, shorter._replace(values=start), settings)
