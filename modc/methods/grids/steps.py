"""What follows from a global policy: its distribution, moments and impulse responses."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

import numpy as np

from modc.errors import SolveError
from modc.methods.context import Context, Warnings
from modc.methods.grids.euler_errors import euler_errors
from modc.methods.grids.policy import GlobalPolicy
from modc.methods.grids.settings import GlobalSettings
from modc.methods.grids.simulation import chain_simulation
from modc.methods.grids.specification import Grids
from modc.methods.stochastic.moments import moment_tables
from modc.methods.stochastic.problem import Draws, StochasticProblem
from modc.methods.stochastic.settings import MomentSettings, ResponseSettings
from modc.results import Display, Step, Table
from modc.results.global_solution import GlobalSolution
from modc.runtime.arrays import Floats
from modc.runtime.grids.distribution import Motion, raised
from modc.runtime.grids.interpolation import Space
from modc.runtime.statistics.filters import filtered_autocovariances, lags_for_filter
from modc.runtime.threads import single_threaded

NOISE = 1e-12  # of a variable's unit


def _distribution(solved: GlobalPolicy, warnings: Warnings) -> GlobalSolution:
    problem, built, own = solved.problem, solved.built, solved.steady.model.endogenous
    next_states = solved.values[problem.states]
    motion = Motion(solved.fine, next_states, problem.transition)
    at_rest = solved.fine.matrices(solved.fine.clipped(built.steady[problem.states, None]))[0].toarray()[0]
    mass = motion.stationary(reduce(np.kron, [*(process.chain.stationary() for process in built.processes), at_rest]))
    if mass is None:
        raise SolveError(
            "the model is solved, but its distribution does not settle",
            hint="Does a state have a unit root?",
        )
    warnings.extend(solved.leaving(next_states, mass, "the stationary distribution, which keeps it on the edge"))
    count = len(built.processes)
    for name, today, chosen in zip(
        built.axis_names[count:], problem.points(solved.fine).states, solved.fine.clipped(next_states), strict=True
    ):
        # A lottery adds variance in every period, and persistence makes it pile up.
        added, (variance, lagged) = (
            mass @ (motion.lottery @ today**2 - chosen**2),
            motion.autocovariances(mass, today[:, None], 1).ravel(),
        )
        if (
            len(problem.transition) > 1
            and variance > (1e-10 * np.ptp(today)) ** 2
            and added > 0.05 * variance * (1 - (lagged / variance) ** 2)
        ):
            message = f"the grid of `{name}` is coarse for its distribution, which overstates variances; raise `refine`"
            warnings.add(message)
    axes = tuple(axis.nodes for axis in solved.space.axes)
    return GlobalSolution(
        own,
        built.axis_names[:count],
        built.axis_names[count:],
        axes,
        solved.values[: len(own)],
        next_states,
        problem.transition,
        mass,
    )


def _responses(
    solved: GlobalPolicy, solution: GlobalSolution, names: Sequence[str], settings: ResponseSettings
) -> dict[str, Table]:
    """The change of each mean after the stationary distribution is shifted by a typical innovation."""
    tables, values = {}, solution.values[[solution.variables.index(name) for name in names]]
    for axis, process in enumerate(solved.built.processes):
        periods = settings.irf * settings.wants(process.shock)
        if periods and (size := process.chain.innovation()) > 0:
            change = raised(
                solution.mass.reshape(solved.space.shape), axis, process.chain.values, size * np.sign(process.impact)
            )
            means = [values @ mass for mass in solution.motion.path(change.ravel(), periods)]
            tables[f"irfs/{process.shock}"] = Table.over_time(names, np.array(means).T)
    return tables


def _moments(
    solution: GlobalSolution, names: Sequence[str], settings: MomentSettings, units: Floats
) -> dict[str, Table]:
    rows = [solution.variables.index(name) for name in names]
    shown, smoothing = solution.values[rows].T, settings.hp_filter
    lagged = solution.motion.autocovariances(solution.mass, shown, settings.ar + lags_for_filter(smoothing))
    lagged = filtered_autocovariances(lagged, smoothing)
    with np.errstate(all="ignore"):
        autocorrelations = (np.diagonal(lagged, axis1=1, axis2=2)[1:] / np.diag(lagged[0])).T
        return moment_tables(
            names, {"mean": solution.mass @ shown}, lagged[0], autocorrelations, NOISE * units[rows, 0]
        )


def _policy_table(solved: GlobalPolicy) -> Table:
    coordinates = Space((*solved.built.chain_space.axes, *solved.problem.space.axes)).nodes()
    names = (*solved.built.axis_names, *solved.steady.model.endogenous)
    policy = dict(zip(names, (*coordinates, *solved.policy), strict=False))
    rows = tuple(range(1, coordinates.shape[1] + 1))
    return Table("node", rows, tuple(policy), np.column_stack(list(policy.values())))


def global_step(
    problem: StochasticProblem,
    grids: Grids,
    settings: GlobalSettings,
    context: Context,
    random: Draws,
    neighbour: Floats | None = None,
) -> tuple[Step, Floats]:
    """The step, and the policy from which a solution at similar parameters can start as from its `neighbour`."""
    names, smoothing = problem.variables or problem.steady.model.endogenous, settings.moments.hp_filter
    with Warnings() as warnings, single_threaded():
        solved = GlobalPolicy(problem, grids, settings, context, neighbour)
        warnings.extend(solved.warnings)
        solution = _distribution(solved, warnings)
        binding, notes = solved.binding(solved.values)
        tables = {
            **_moments(solution, names, settings.moments, solved.problem.units),
            "steady_state": problem.steady.steady_state_table(),
            "policy": _policy_table(solved),
            "binding_frequency": Table.of_values("constraint", binding.columns, solution.mass @ binding.values),
            **({"euler_errors": euler_errors(solved, solution.mass)} if solution.states else {}),
            **_responses(solved, solution, names, settings.responses),
        }
        if settings.periods:
            tables |= chain_simulation(solved, solution, settings.periods, context, random, warnings)
    basis = "stationary distribution" + f", HP filter {smoothing:g}" * bool(smoothing)
    step = problem.steady.step(
        "global_solver",
        tables,
        solved.summary,
        notes=notes,
        stored_solution=solution,
        display=Display(moments=basis, responses="generalised impulse"),
        warnings=warnings.found,
    )
    return step, solved.policy
