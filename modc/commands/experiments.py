"""What the commands that simulate share: a step for each solver."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from modc.commands.call import Call
from modc.commands.spec import CommandSpec, Needs
from modc.errors import ModelFileError, listing
from modc.methods.experiments.settings import SolverSettings
from modc.methods.perturbation.settings import PerturbationSettings
from modc.methods.point import Point
from modc.methods.scenarios.scenario import Scenario, Solved
from modc.methods.scenarios.settings import UniquenessSettings
from modc.model.model import Kind
from modc.results.gaps import by_experiment

if TYPE_CHECKING:
    from modc.methods.experiments.solvers import Solver


def _solver(call: Call, name: str, point: Point) -> Solver:
    from modc.methods.experiments.solvers import Solver

    settings = call.settings(SolverSettings)
    return Solver(name, call.problem(point), call.inputs.grids, settings, call.context, call.neighbour(name))


def run_scenario(call: Call, point: Point, scenario: Scenario, usual_solver: str = "") -> tuple[Call, Solved]:
    """Also returns the last solution. The usual solver is by default the exact one."""
    from modc.methods.experiments.steps import measured_from, path_step

    scenario = scenario._replace(
        initial_sources=call.inputs.initial_sources,
        earlier_steady_state=call.earlier.steady_state,
        uniqueness=None if scenario.moving_horizon else call.settings(UniquenessSettings),
    )
    for name in call.chosen_solvers or [usual_solver or call.settings(SolverSettings).exact_solver]:
        step, solved = path_step(_solver(call, name, point), scenario)
        if call.options.get("baseline"):
            step = replace(step, is_baseline=True)
        elif baseline := next((s for s in reversed(call.earlier.steps) if s.is_baseline and s.solver == name), None):
            step = measured_from(step, baseline)
        call = call.remembering(name, solved.restart).report(step)
    return call, solved


def warn_of_shock_means(call: Call, difference: str) -> None:
    """Dynare takes it for granted that the shocks of some commands rest at zero."""
    point, surprises = call.point, {shock.name for shock in call.inputs.surprises}
    variances = dict(zip(point.model.exogenous, call.inputs.covariance.diagonal(), strict=True))
    if names := [
        name for name in point.model.stochastic if point.values[name] and (variances[name] or name in surprises)
    ]:
        call.warn(f"{listing(names)} does not rest at zero: `{call.command.keyword}` {difference}")


def simulate_with_solvers(call: Call, steady: Point, settings: PerturbationSettings) -> Call:
    """Every solver gets the same draws."""
    from modc.methods.experiments.steps import stochastic_step

    periods = settings.simulation.periods
    draws = call.problem(steady).random_shocks(periods, call.random) if periods else None
    for name in call.chosen_solvers:
        step, restart = stochastic_step(_solver(call, name, steady), settings, draws)
        call = call.remembering(name, restart).report(step)
    return call


def choose_shown(call: Call) -> Call:
    """The listed variables are shown first for the last simulation."""
    steps = call.earlier.steps
    latest = next((group for group in reversed(by_experiment(steps)) if "paths" in group[0].tables), None)
    if latest is None:
        raise ModelFileError(f"`{call.command.keyword}` needs a simulation before it")
    shown = tuple(dict.fromkeys([*latest[0].shown, *call.command.listed]))
    return call.leaving(steps=tuple(replace(step, shown=shown) if step in latest else step for step in steps))


SHOWING = CommandSpec(
    "Picks the variables that the report shows first for the last simulation",
    run=choose_shown,
    needs=Needs.NOTHING,
    computes=True,
    variables=(Kind.ENDOGENOUS, Kind.EXOGENOUS),
)
