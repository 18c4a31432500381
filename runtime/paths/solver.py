"""The path of a model between given initial and terminal values, all periods at once."""

from typing import NamedTuple

import numpy as np

from .. import homotopy, newton
from ..arrays import Floats
from ..jacobian import Jacobian
from ..kernel import Equations
from ..newton import Outcome, Problem, Settings, Singularity
from ..threads import single_threaded

SHORTEST_HORIZON = 100


class Experiment(NamedTuple):
    initial: Floats  # the variables in period 0
    terminal: Floats  # and in period T + 1
    shocks: Floats  # one column for each of the periods 1 to T


class Path(NamedTuple):
    outcome: Outcome
    share_reached: float | None = None  # how far a homotopy came, if one was tried
    singularity: Singularity | None = None


def stacked_problem(equations: Equations, experiment: Experiment) -> Problem:
    size, index = equations.size, equations.jacobian.kernel.index
    by_variable = np.flatnonzero(index[:, 1] < 3 * size)
    rows, inputs = index[by_variable].T

    def arguments(values: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        padded = np.column_stack([experiment.initial, values, experiment.terminal])
        return padded[:, :-2], padded[:, 1:-1], padded[:, 2:], experiment.shocks

    def jacobian(values: Floats) -> Jacobian:
        entries = equations.jacobian(*arguments(values))[by_variable]
        return Jacobian(size, size, rows, inputs % size, inputs // size - 1, entries)

    return Problem(lambda values: equations.residuals(*arguments(values)), jacobian, equations.bounds)


def solve(
    equations: Equations,
    experiment: Experiment,
    guess: Floats,
    settings: Settings,
    calm: Experiment | None,
    neighbour: Floats | None = None,
) -> Path:
    """Solve from the path of a `neighbour` problem, or from `guess`.

    If that fails, start from `calm`, in which nothing happens, and let the shocks grow.
    """
    problem = stacked_problem(equations, experiment)
    with single_threaded(), np.errstate(all="ignore"):
        if neighbour is not None:
            outcome = newton.solve(
                problem, neighbour, settings._replace(max_iterations=min(10, settings.max_iterations))
            )
            if outcome.precise and not outcome.met_singularity:
                return Path(outcome)
        swept = _period_by_period(equations, experiment, guess, settings)
        start = _from_shorter_horizon(equations, experiment, guess, settings) if swept is None else swept.values
        outcome = newton.solve(problem, start, settings)
        if swept is not None and swept.met_singularity:
            outcome = outcome._replace(met_singularity=True)
        share = None
        if not outcome.precise and calm is not None:
            continued, share = _by_homotopy(equations, experiment, calm, settings)
            if continued.precise or (continued.converged and not outcome.converged):
                outcome = continued._replace(iterations=outcome.iterations + continued.iterations)
        suspect = outcome.met_singularity and np.isfinite(outcome.error)
        return Path(outcome, share, newton.singularity(problem, outcome.values) if suspect else None)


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

    problem = Problem(residuals, lambda _: jacobian, equations.bounds)
    outcome = newton.solve(problem, guess, settings)
    return Path(outcome, None, newton.singularity(problem, outcome.values) if outcome.met_singularity else None)


def _from_shorter_horizon(equations: Equations, experiment: Experiment, guess: Floats, settings: Settings) -> Floats:
    """A better guess for a long horizon: most iterations go to the first periods, and are cheaper without the rest."""
    periods = guess.shape[1] // 4
    if periods < SHORTEST_HORIZON or np.diff(experiment.shocks[:, periods // 2 :]).any():
        return guess
    shorter = experiment._replace(shocks=experiment.shocks[:, :periods])
    start = _from_shorter_horizon(equations, shorter, guess[:, :periods], settings)
    rough = settings._replace(max_iterations=min(20, settings.max_iterations))
    outcome = newton.solve(stacked_problem(equations, shorter), start, rough)
    return np.column_stack([outcome.values, guess[:, periods:]]) if outcome.converged else guess


def _period_by_period(
    equations: Equations, experiment: Experiment, guess: Floats, settings: Settings
) -> Outcome | None:
    """Solve a model without leads from its first period on, or one without lags from its last period back.

    Each period starts from its neighbour's solution, so the path can grow far from any guess and keeps to one root.
    """
    dates = set(equations.jacobian.kernel.index[:, 1] // equations.size) & {0, 2}
    if len(dates) != 1:
        return None
    forwards, periods = dates == {0}, guess.shape[1]
    values, singular = guess.copy(), False
    known = experiment.initial if forwards else experiment.terminal
    quiet = settings._replace(progress=lambda _: None)
    for done, t in enumerate(range(periods) if forwards else reversed(range(periods))):
        problem = stacked_problem(equations, Experiment(known, known, experiment.shocks[:, t : t + 1]))
        outcome = newton.solve(problem, known[:, None], quiet)
        if not outcome.converged:
            outcome = newton.solve(problem, guess[:, t : t + 1], quiet)
        if not outcome.converged:
            return None
        known = values[:, t] = outcome.values[:, 0]
        singular |= outcome.met_singularity
        settings.progress(f"period {done + 1} of {periods}")
    return outcome._replace(values=values, met_singularity=singular)


def _by_homotopy(
    equations: Equations, target: Experiment, calm: Experiment, settings: Settings
) -> tuple[Outcome, float]:
    start = equations.bounds.project(np.repeat(calm.terminal[:, None], target.shocks.shape[1], axis=1))
    # Zero if `calm` rests in a steady state. Otherwise it fades along with the rest.
    imbalance = homotopy.imbalance(stacked_problem(equations, calm), start)

    def problem_at(share: float) -> Problem:
        def mixed(easy: Floats, hard: Floats) -> Floats:
            return (1 - share) * easy + share * hard

        between = Experiment(
            mixed(calm.initial, target.initial),
            mixed(calm.terminal, target.terminal),
            mixed(calm.shocks, target.shocks),
        )
        return homotopy.offset(stacked_problem(equations, between), (1 - share) * imbalance)

    return homotopy.follow(problem_at, start, settings)
