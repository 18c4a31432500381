"""A random simulation of a perturbation solution."""

from __future__ import annotations

import numpy as np

from modc.errors import ModelFileError
from modc.limits import require_memory
from modc.methods.context import Context, Warnings
from modc.methods.perturbation.moments import simulated_moments
from modc.methods.perturbation.settings import PerturbationSettings
from modc.methods.perturbation.solve import Perturbation
from modc.methods.scenarios.timeline import build_timeline
from modc.methods.stochastic.problem import Draws, StochasticProblem
from modc.results import Table
from modc.results.perturbation_solution import COMPILED_FROM_PERIODS
from modc.runtime.arrays import Floats


def starting_states(problem: StochasticProblem, solved: Perturbation, context: Context) -> Floats | None:
    """The states in period 0, if they are not at rest."""
    if problem.past.history is None:
        return None
    timeline = build_timeline(problem.steady, 1, context, problem.past)
    levels = timeline.sample(solved.model, solved.model.endogenous, np.array([0]), problem.steady.known)[:, 0]
    with np.errstate(all="ignore"):
        start: Floats = np.where(solved.logged, np.log(levels), levels)[solved.policy.states]
    if not np.isfinite(start).all():
        raise ModelFileError("`histval` must give every state that is taken in logarithms a positive value")
    return start


def simulation_tables(
    problem: StochasticProblem,
    solved: Perturbation,
    settings: PerturbationSettings,
    context: Context,
    random: Draws,
    warnings: Warnings,
) -> dict[str, Table]:
    (periods, drop), model, policy = settings.simulation, problem.steady.model, solved.policy
    require_memory(5 * periods * (len(policy.steady) + len(solved.factor)), f"a simulation of {periods:,} periods")
    warnings.extend(problem.past.warnings(model))
    start, normals = starting_states(problem, solved, context), random().standard_normal((periods, len(solved.factor)))
    jit = context.compiles(periods * (1 + len(solved.factor)) * policy.order >= COMPILED_FROM_PERIODS)

    def simulate(draws: Floats) -> Floats:
        return policy.simulate((draws @ solved.factor.T)[:, :, None], start, jit)[:, :, 0]

    paths, own = simulate(normals), model.endogenous
    shocks = normals @ solved.factor.T + problem.steady.vector(model.stochastic)
    if not np.isfinite(paths).all():
        period = int(np.isfinite(paths).all(axis=1).argmin()) + 1
        warnings.add(
            f"the simulation explodes by period {period}, so it gives no paths or moments; `pruning` prevents that"
        )
        return {}
    tables = {"paths": Table.over_time(own, paths.T[: len(own)]), "shocks": Table.over_time(model.stochastic, shocks.T)}
    if settings.moments.nomoments:
        return tables
    if periods <= drop:  # Dynare goes on too
        warnings.add(f"there are no moments, since `drop` leaves out all {periods} periods; raise `periods`")
        return tables
    return tables | simulated_moments(solved, settings.moments, drop, paths, normals, simulate)
