"""The steps of an experiment: a path, or impulse responses and a simulation as sequences of surprises."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from modc.errors import ModelFileError, UnsupportedError
from modc.methods.context import Warnings
from modc.methods.experiments.solvers import Solver
from modc.methods.perturbation.settings import PerturbationSettings
from modc.methods.scenarios.scenario import Scenario, Solved, blank_surprises, surprise_scenario
from modc.methods.stochastic.moments import sample_tables, whole_sample_tables
from modc.model.model import Model
from modc.results import Display, Step, Table
from modc.runtime.arrays import Floats


def _path_tables(model: Model, scenario: Scenario, solved: Solved) -> dict[str, Table]:
    own = model.endogenous
    initial = scenario.beliefs[0].timeline.sample(model, own, np.array([0]), {})[:, 0]
    terminal = [scenario.beliefs[-1].terminal[name] for name in own] if solved.terminal is None else solved.terminal
    return {
        "paths": Table.over_time(own, solved.levels),
        "shocks": Table.over_time(model.exogenous, scenario.realised_shocks(model)),
        "initial": Table.of_values("variable", own, initial),
        "steady_state": Table.of_values("variable", own, terminal),
        "reference": Table.of_values("variable", list(scenario.reference), list(scenario.reference.values())),
        **({"binding": solved.binding} if solved.binding else {}),
        **solved.extra,
        **{f"alternatives/{k}": Table.over_time(own, other.levels) for k, other in enumerate(solved.alternatives, 1)},
        **{
            f"alternative_binding/{k}": other.binding for k, other in enumerate(solved.alternatives, 1) if other.binding
        },
    }


def path_step(solver: Solver, scenario: Scenario) -> tuple[Step, Solved]:
    solved = solver(scenario)
    point = solver.problem.steady.at(solved.parameters)
    tables = _path_tables(point.model, scenario, solved)
    if scenario.is_random:
        tables |= whole_sample_tables(point.model.endogenous, solved.levels.T, solved.noise)
    step = point.step(
        "perfect_foresight_solver",
        tables,
        solved.summary,
        notes=dict(solved.notes),
        solver=solver.name,
        display=Display(closest=dict(solved.closest)),
        warnings=solved.warnings,
    )
    return step, solved


def measured_from(step: Step, baseline: Step) -> Step:
    """A path whose responses are its distances from another."""
    if len(baseline.table("paths").rows) != len(step.table("paths").rows):
        raise ModelFileError(f"this experiment needs as many periods as its baseline of line {baseline.line}")
    tables = {**step.tables, "baseline_paths": baseline.table("paths")}
    return replace(step, tables=tables, baseline=baseline.label or f"line {baseline.line}")


def stochastic_step(solver: Solver, settings: PerturbationSettings, draws: Floats | None) -> tuple[Step, Floats | None]:
    """Responses to one standard deviation, and a simulation along `draws`; and the solver's `restart`."""
    problem, steady, context, model = solver.problem, solver.problem.steady, solver.context, solver.problem.steady.model
    _refuse_what_needs_perturbation(settings)
    names = tuple(name for name in problem.variables if name in model.endogenous) or model.written
    rows, factor, responses = [model.endogenous.index(name) for name in names], problem.factor(), settings.responses
    tables, last = {"steady_state": steady.steady_state_table()}, Solved(np.empty(0), solver.name)
    with Warnings() as warnings:
        if draws is None and not settings.moments.nomoments:
            warnings.add("under a `solver`, moments come from a simulation; set `periods`")

        def solve(scenario: Scenario) -> Solved:
            solved = solver(scenario)
            warnings.extend(solved.warnings)
            return solved

        for column, shock in enumerate(model.exogenous if responses.irf else ()):
            if shock in (responses.irf_shocks or model.stochastic) and problem.covariance[column, column] > 0:
                impulse = blank_surprises(steady, responses.irf)
                impulse[:, 0] = factor[:, column]
                last = solve(surprise_scenario(steady, impulse, context))
                origin = steady.vector(model.endogenous)[:, None]
                if solver.name == "global":  # under risk, the variables leave the steady state without any shock
                    origin = solve(surprise_scenario(steady, 0 * impulse, context)).levels
                tables[f"irfs/{shock}"] = Table.over_time(names, (last.levels - origin)[rows])
        if draws is not None:
            warnings.extend(problem.past.warnings(model))
            last = solve(scenario := surprise_scenario(steady, draws, context, problem.start))
            tables |= _path_tables(model, scenario, last)
            if not settings.moments.nomoments:
                tables |= sample_tables(
                    names, last.levels[rows].T, settings.moments, settings.simulation.drop, last.noise[rows]
                )
    step = steady.step(
        "stoch_simul",
        tables,
        last.summary,
        notes=dict(last.notes) if draws is not None else {},
        solver=solver.name,
        dropped=settings.simulation.drop if "moments" in tables else 0,
        display=Display(closest=dict(last.closest) if draws is not None else {}),
        warnings=warnings.found,
    )
    return step, last.restart if solver.name == "global" else None


def _refuse_what_needs_perturbation(settings: PerturbationSettings) -> None:
    for name, is_set in {
        "loglinear": settings.loglinear,
        "relative_irf": settings.responses.relative_irf,
        "conditional_variance_decomposition": settings.moments.conditional_variance_decomposition,
        "spectral_density": settings.moments.spectral_density,
    }.items():
        if is_set:
            raise UnsupportedError(f"`{name}` needs perturbation, and cannot be combined with a `solver`")
