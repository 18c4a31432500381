"""What follows from a global policy: its distribution, moments and impulse responses."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from modc.methods.context import Context, Warnings
from modc.methods.grids.ergodic import Ergodic, coarser_moments
from modc.methods.grids.euler_errors import euler_errors
from modc.methods.grids.policy import GlobalPolicy, set_up
from modc.methods.grids.responses import impulse_responses
from modc.methods.grids.search import fitting_policy
from modc.methods.grids.settings import GlobalSettings
from modc.methods.grids.simulation import chain_simulation
from modc.methods.grids.sparse import sparse_step
from modc.methods.grids.specification import Grids
from modc.methods.grids.tables import estimate_tables
from modc.methods.stochastic.problem import Draws, StochasticProblem
from modc.methods.stochastic.settings import MomentSettings
from modc.results import Display, Step, Table
from modc.runtime.arrays import Floats
from modc.runtime.grids.interpolation import Space
from modc.runtime.grids.panel import Estimate
from modc.runtime.statistics.filters import lags_for_filter
from modc.runtime.threads import single_threaded


def _moments(ergodic: Ergodic, names: Sequence[str], settings: MomentSettings, warnings: Warnings) -> dict[str, Table]:
    solution, lags = ergodic.solution, settings.ar + lags_for_filter(settings.hp_filter)
    rows = [solution.variables.index(name) for name in names]
    if solution.cloud is None:
        shown = solution.values[rows].T
        means, lagged = solution.mass @ shown, solution.motion.autocovariances(solution.mass, shown, lags)
        errors = np.abs(coarser_moments(solution, rows) - [means, np.sqrt(np.abs(np.diag(lagged[0])))])
        found = Estimate(means, lagged, errors)
    else:
        found = solution.estimate(names, lags)
        exact = ergodic.values[rows]
        interpolated = (
            solution.panel.weights(np.vstack([ergodic.points.chain, ergodic.points.states])) @ solution.values[rows].T
        ).T
        missed = [exact.mean(axis=1) - interpolated.mean(axis=1), exact.std(axis=1) - interpolated.std(axis=1)]
        found = _corrected(found, *missed)
    return estimate_tables(names, found, settings, ergodic.solved.problem.units[rows, 0], warnings)


def _corrected(found: Estimate, of_means: Floats, of_deviations: Floats) -> Estimate:
    """By what solving the equations changes at a sample of the points. Half of that counts as error."""
    deviations = np.sqrt(np.abs(np.diag(found.autocovariances[0])))
    factors = 1 + of_deviations / np.where(deviations > np.abs(of_deviations), deviations, np.inf)
    errors = np.hypot(found.errors, np.array([of_means, of_deviations]) / 2)
    return Estimate(found.means + of_means, found.autocovariances * np.outer(factors, factors), errors)


def _policy_table(solved: GlobalPolicy) -> Table:
    coordinates = Space((*solved.built.chain_space.axes, *solved.problem.space.axes)).nodes()
    names = (*solved.built.axis_names, *solved.steady.model.endogenous)
    policy = dict(zip(names, (*coordinates, *solved.policy), strict=False))
    for name in solved.steady.model.endogenous:  # a node without a solution shows none
        if name not in solved.built.axis_names:
            policy[name] = np.where(solved.outcome.last.solved, policy[name], np.nan)
    rows = tuple(range(1, coordinates.shape[1] + 1))
    return Table("node", rows, tuple(policy), np.column_stack(list(policy.values())))


def global_step(
    problem: StochasticProblem,
    grids: Grids,
    settings: GlobalSettings,
    context: Context,
    random: Draws,
    neighbour: Floats | None = None,
    at_rest: bool = True,
) -> tuple[Step, Floats]:
    """The step, and the policy from which a solution at similar parameters can start as from its `neighbour`.

    Unless it is `at_rest`, the point of the problem is only a guess.
    """
    if settings.interpolation == "smolyak":
        return sparse_step(problem, grids, settings, context, random, neighbour, at_rest)
    names, smoothing = problem.variables or problem.steady.model.endogenous, settings.moments.hp_filter
    with Warnings() as warnings, single_threaded():
        setup = set_up(problem, grids, settings, context, warnings, at_rest)
        ergodic = fitting_policy(GlobalPolicy(setup, settings, context, neighbour), setup, settings, context, warnings)
        solved, solution = ergodic.solved, ergodic.solution
        binding, notes = solved.binding(ergodic.values)
        tables = {
            **_moments(ergodic, names, settings.moments, warnings),
            **({"steady_state": problem.steady.steady_state_table()} if at_rest else {}),
            "policy": _policy_table(solved),
            "binding_frequency": Table.of_values("constraint", binding.columns, ergodic.weights @ binding.values),
            **({"euler_errors": euler_errors(solved, solution.mass)} if solution.states else {}),
            **impulse_responses(setup, solution, names, settings.responses),
        }
        if settings.periods:
            tables |= chain_simulation(solved, solution, settings.periods, context, random, warnings)
    basis = "stationary distribution" + ", simulated" * (solution.cloud is not None)
    display = Display(moments=basis + f", HP filter {smoothing:g}" * bool(smoothing), responses="generalised impulse")
    if any(process.given for process in setup.shocks.processes):
        display = replace(display, impulse="one standard deviation, or on a given chain at most one state up")
    step = problem.steady.step(
        "global_solver",
        tables,
        solved.summary,
        notes=notes,
        stored_solution=solution,
        display=display,
        warnings=warnings.found,
    )
    return step, solved.policy
