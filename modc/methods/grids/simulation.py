"""Simulations of a global solution: along its own chains, or along the surprises that other solvers get."""

from __future__ import annotations

import numpy as np

from modc.errors import SolveError, UnsupportedError, counted
from modc.limits import require_memory
from modc.methods.context import Context, Warnings
from modc.methods.grids.policy import GlobalPolicy
from modc.methods.scenarios.scenario import Scenario, Solved
from modc.methods.stochastic.problem import Draws
from modc.model.model import Model
from modc.results import Table
from modc.results.global_solution import GlobalSolution
from modc.runtime.arrays import Floats, largest
from modc.runtime.grids.nodes import Points
from modc.runtime.grids.simulation import COMPILED_FROM_PERIODS, draw_chain, walk

MOST_ROUNDS = 12


def _walk(solved: GlobalPolicy, shocks: Floats, start: Floats, additions: Floats, context: Context) -> Floats:
    jit = context.compiles(shocks.shape[1] >= COMPILED_FROM_PERIODS)
    points = walk(solved.space, solved.values[solved.problem.states], shocks, start, additions, jit)
    if not np.isfinite(points).all():
        raise SolveError("the simulation leaves the grid and explodes", hint="Widen the grid.")
    return points


def chain_simulation(
    solved: GlobalPolicy, solution: GlobalSolution, periods: int, context: Context, random: Draws, warnings: Warnings
) -> dict[str, Table]:
    """From a draw of the stationary distribution, with the equations solved anew in every period.

    All periods are solved at once along an interpolated path, which is then corrected until the two agree.
    """
    problem, count = solved.problem, len(solution.shocks)
    require_memory(10 * periods * problem.size, f"a simulation of {periods:,} periods")
    node = random().choice(len(solution.mass), p=solution.mass)
    first = np.eye(len(problem.transition))[node // solved.fine.size]
    chain = draw_chain(
        problem.transition, first, random().random(periods), context.compiles(periods >= COMPILED_FROM_PERIODS)
    )
    shocks, start = solved.built.chain_space.nodes()[:, chain], solved.fine.nodes()[:, node % solved.fine.size]
    additions = np.zeros((problem.size, periods))
    for _ in range(MOST_ROUNDS):
        points = _walk(solved, shocks, start, additions[problem.states], context)
        interpolated = solved.space.interpolate(solved.values.T, points).T
        values = solved.exactly(Points(points[count:], chain), interpolated + additions, "simulated periods")
        additions = values - interpolated
        if (
            gap := largest(
                (values[problem.states, :-1] - points[count:, 1:]) / problem.sizes_of(values)[problem.states, :-1]
            )
        ) < 1e-8:
            break
    else:
        warnings.add(f"the simulated states follow their equations only to {gap:.0e}; raise `refine`")
    warnings.extend(solved.leaving(points[count:], np.full(periods, 1 / periods), "the simulated periods"))
    drawn = [k for k, process in enumerate(solved.built.processes) if not process.law]
    return {
        "paths": Table.over_time(solution.variables, values[: len(solution.variables)]),
        "shocks": Table.over_time([solution.shocks[k] for k in drawn], shocks[drawn]),
        "binding": solved.binding(values)[0],
    }


def require_surprises(model: Model, scenario: Scenario) -> None:
    belief = scenario.beliefs[0]
    resting = np.array([belief.terminal[name] for name in model.exogenous])[:, None]
    foreseen = belief.timeline.sample(model, model.exogenous, np.arange(2, scenario.periods + 1), {})
    if len(scenario.beliefs) > 1 or (foreseen != resting).any():
        cause = "under the global solver every shock is a surprise, and this experiment has one that is foreseen"
        raise UnsupportedError(cause, hint="Use `shocks(surprise)`, or shocks in period 1 only.")


def follow_policy(solved: GlobalPolicy, scenario: Scenario, context: Context) -> Solved:
    """Along surprises. The policy is interpolated between the states of the chains too."""
    model, belief = solved.steady.model, scenario.beliefs[0]
    resting = solved.steady.vector(model.exogenous)
    built, realised = solved.built, scenario.realised_shocks(model)
    for name, path, rest in zip(model.exogenous, realised, resting, strict=True):
        if (path != rest).any() and not any(p.shock == name and len(p.chain.values) > 1 for p in built.processes):
            raise UnsupportedError(f"the global solver needs a variance and a chain for the shock `{name}`")
    parameters = solved.steady.parameters
    before = belief.timeline.sample(built.model, built.model.endogenous, np.array([0]), parameters)[:, 0]
    shocks = realised[[model.exogenous.index(process.shock) for process in built.processes]]
    for path, process in zip(shocks, built.processes, strict=True):
        if process.law:
            level = before[model.endogenous.index(process.name)]
            distance = np.log(level / process.centre) if process.in_logs else level - process.centre
            for t, innovation in enumerate(path - belief.terminal[process.shock]):
                path[t] = distance = process.persistence * distance + process.impact * innovation
            path[:] = process.level(path)
    states = solved.problem.states
    points = _walk(solved, shocks, before[states], np.zeros((len(states), scenario.periods)), context)
    leaving = solved.leaving(points, np.full(scenario.periods, 1 / scenario.periods), "the periods")
    values = solved.problem.bounds.project(solved.space.interpolate(solved.values.T, points).T)
    summary = f"{counted(scenario.periods, 'period')}, global, {solved.summary}"
    return Solved(
        values[: len(model.endogenous)],
        summary,
        *solved.binding(values),
        warnings=(*solved.warnings, *leaving),
        restart=solved.policy,
        units=solved.problem.units[:, 0],
    )
