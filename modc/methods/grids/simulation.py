"""Simulations of a global solution: along its own chains, or along the surprises that other solvers get."""

from __future__ import annotations

import numpy as np

from modc.errors import Notice, SolveError, UnsupportedError, counted
from modc.limits import require_memory
from modc.methods.context import Context, Warnings
from modc.methods.grids.ergodic import MOST_UNSOLVED
from modc.methods.grids.policy import GlobalPolicy
from modc.methods.scenarios.scenario import Scenario, Solved
from modc.methods.stochastic.problem import Draws
from modc.model.model import Model
from modc.results import Table
from modc.results.global_solution import GlobalSolution
from modc.runtime.arrays import Floats, largest
from modc.runtime.grids.interpolation import Space
from modc.runtime.grids.nodes import Points
from modc.runtime.grids.simulation import COMPILED_FROM_PERIODS, draw_chain, walk

MOST_ROUNDS = 12


def _walk(solved: GlobalPolicy, shocks: Floats, start: Floats, additions: Floats, context: Context) -> Floats:
    jit = context.compiles(shocks.shape[1] >= COMPILED_FROM_PERIODS)
    space, table = solved.space, solved.next_states.reshape(len(start), -1 if len(start) else 0)
    if solved.problem.implicit:  # tomorrow's shocks are further axes
        space = Space((*solved.built.chain_space.axes, *space.axes))
        shocks = np.vstack([np.roll(shocks, -1, axis=1), shocks])
    points = walk(space, table, shocks, start, additions, jit)[len(space.axes) - len(solved.space.axes) :]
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
    if solution.cloud is None:
        state, node = divmod(random().choice(len(solution.mass), p=solution.mass), solved.fine.size)
        start = solved.fine.nodes()[:, node]
    else:
        drawn_point = random().choice(solution.cloud, axis=1)
        state, start = int(drawn_point[0]), drawn_point[1:]
    first = np.eye(len(problem.transition))[state]
    chain = draw_chain(
        problem.transition, first, random().random(periods), context.compiles(periods >= COMPILED_FROM_PERIODS)
    )
    shocks = solved.built.chain_space.nodes()[:, chain]
    additions, corrections = np.zeros((problem.size, periods)), np.zeros((len(start), periods))
    for _ in range(MOST_ROUNDS):
        points = _walk(solved, shocks, start, corrections, context)
        interpolated = solved.space.interpolate(solved.values.T, points).T
        values, met = solved.exactly(Points(points[count:], chain), interpolated + additions)
        additions, chosen = values - interpolated, solved.chosen(values)
        chosen = chosen[:, chain[1:], np.arange(periods - 1)] if problem.implicit else chosen[:, :-1]
        corrections[:, :-1] += chosen - points[count:, 1:]
        if (gap := largest((chosen - points[count:, 1:]) / problem.sizes_of(values)[problem.states, :-1])) < 1e-8:
            break
    else:
        warnings.add(f"the simulated states follow their equations only to {gap:.0e}; raise `refine`")
    warnings.extend(solved.leaving(points[count:], np.full(periods, 1 / periods), "the simulated periods"))
    if (unsolved := int((~met).sum())) > MOST_UNSOLVED * periods:
        cause = f"the equations fail in {unsolved:,} of {periods:,} simulated periods"
        raise SolveError(cause, hint="Try more nodes, or a grid that the states do not leave.")
    if unsolved:
        warnings.add(f"the equations fail in {unsolved:,} of {periods:,} simulated periods, which are interpolated")
    held = solved.built.shocks.values()
    drawn = [name for process in solved.built.processes if not process.law for name in process.given or [process.name]]
    return {
        "paths": Table.over_time(solved.steady.model.endogenous, values[: len(solved.steady.model.endogenous)]),
        "shocks": Table.over_time(drawn, np.array([held[name][chain] for name in drawn]).reshape(-1, periods)),
        "binding": solved.binding(values)[0],
    }


def require_surprises(model: Model, scenario: Scenario) -> None:
    belief = scenario.beliefs[0]
    resting = np.array([belief.terminal[name] for name in model.exogenous])[:, None]
    foreseen = belief.timeline.sample(model, model.exogenous, np.arange(2, scenario.periods + 1), {})
    if len(scenario.beliefs) > 1 or (foreseen != resting).any():
        cause = "under the global solver every shock is a surprise, and this experiment has one that is foreseen"
        raise UnsupportedError(cause, hint="Use `shocks(surprise)`, or shocks in period 1 only.")


def follow_policy(
    solved: GlobalPolicy, scenario: Scenario, context: Context, notices: tuple[Notice, ...] = ()
) -> Solved:
    """Along surprises. The policy is interpolated between the states of the chains too."""
    model, belief = solved.steady.model, scenario.beliefs[0]
    resting = solved.steady.vector(model.exogenous)
    built, realised = solved.built, scenario.realised_shocks(model)
    processes = built.processes
    if solved.problem.implicit or any(len(process.given) > 1 for process in processes):
        cause = "the solver `global` follows no surprises through an implicit state or a joint `markov` chain"
        raise UnsupportedError(cause, hint="Use `global_solver(periods=...)`.")
    moving = [k for k, process in enumerate(processes) if len(process.chain.values) > 1]
    carried = np.count_nonzero(built.shocks.impact[moving], axis=0)
    for name, path, rest, has_chain in zip(model.exogenous, realised, resting, carried, strict=True):
        if (path != rest).any() and not has_chain and not any(processes[k].shock == name for k in moving):
            raise UnsupportedError(f"the global solver needs a variance and a chain for the shock `{name}`")
    parameters = solved.steady.parameters
    before = belief.timeline.sample(built.model, built.model.endogenous, np.array([0]), parameters)[:, 0]
    shocks = realised[[model.exogenous.index(process.shock) for process in processes]]
    distances = built.shocks.impact @ (realised - resting[:, None])
    last = np.array([p.distance(before[model.endogenous.index(p.name)]) if p.law else 0.0 for p in processes])
    for t in range(distances.shape[1]):
        distances[:, t] = last = built.shocks.persistence @ last + distances[:, t]
    for k, process in enumerate(processes):
        shocks[k] = process.level(distances[k]) if process.law else shocks[k]
    states = solved.problem.states
    points = _walk(solved, shocks, before[states], np.zeros((len(states), scenario.periods)), context)
    if failed := solved.outcome.last.failures:
        linear = Space((*built.chain_space.axes, *solved.problem.space.refined(1).axes))
        if linear.interpolate(~solved.outcome.last.solved[:, None] * 1.0, linear.clipped(points)).any():
            raise solved.failure("and the path passes by them")
        notices += (Notice(f"the equations fail at {counted(failed, 'node')}, which the path does not pass"),)
    if solved.space.interpolate(~solved.fine_solved[:, None] * 1.0, solved.space.clipped(points)).any():
        notices += (
            Notice("the path passes points between the nodes where the equations fail, and is interpolated there"),
        )
    leaving = solved.leaving(points, np.full(scenario.periods, 1 / scenario.periods), "the periods")
    values = solved.problem.bounds.project(solved.space.interpolate(solved.values.T, points).T)
    summary = f"{counted(scenario.periods, 'period')}, global, {solved.summary}"
    return Solved(
        values[: len(model.endogenous)],
        summary,
        *solved.binding(values),
        warnings=(*notices, *leaving),
        restart=solved.policy,
        units=solved.problem.units[:, 0],
    )
