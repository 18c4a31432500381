"""`perfect_foresight_setup`, `perfect_foresight_solver`, `simul` and `rplot`."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from modc.commands.experiments import EXPERIMENT_OPTIONS, NEWTON, run_scenario
from modc.commands.options import (
    COUNT,
    FLAG,
    POSITIVE,
    POSITIVE_COUNT,
    OptionTable,
    Refused,
    Setting,
    no_effect,
)
from modc.commands.scenario import Belief, Scenario
from modc.commands.session import CommandSpec, DatedShock, Options, Session
from modc.commands.steady import SOLVER_OPTIONS, find_steady_state, require_model
from modc.commands.steady_search import LMMCP_ALGORITHM
from modc.commands.timeline import Timeline, build_timeline
from modc.errors import ModelFileError
from modc.gaps import by_experiment
from modc.limits import require_memory
from modc.model.model import Kind
from modc.syntax.tree import Command


class Setup(NamedTuple):
    timeline: Timeline
    shocks: list[DatedShock]
    reference: dict[str, float]  # what responses are measured from


def horizon_of(session: Session, command: Command, options: Options) -> int:
    require_model(session, command)
    periods: int = options.get("periods", 0)
    if not periods:
        raise ModelFileError(
            f"`{command.keyword}` needs the number of periods",
            command.place,
            f"Write `{command.keyword}(periods=200);`.",
        )
    require_memory(50 * periods * len(session.values), f"a path of {periods:,} periods", command.place)
    return periods


def exact_solver(options: Options) -> str:
    asked = options.get("lmmcp") or (options.get("stack_solve_algo"), options.get("solve_algo")) == (7, LMMCP_ALGORITHM)
    return "lmmcp" if asked else NEWTON


def setup(session: Session, command: Command, options: Options) -> None:
    periods = horizon_of(session, command, options)
    for item in (*session.shocks, *session.revisions):
        if item.learnt_in > 1:
            hint = "Use `perfect_foresight_with_expectation_errors_setup` and its solver."
            raise ModelFileError(
                f"`{command.keyword}` of line {command.place.line} foresees all, and cannot take `learnt_in`",
                item.place,
                hint,
            )
    if session.surprises:
        session.warn(f"`{command.keyword}` takes no account of `shocks(surprise)`, as in Dynare", command.place)
    if session.model.steady_state_model is not None or options.get("endval_steady"):
        # Dynare ends a path at the closed form whether or not that is a steady state.
        find_steady_state(session, command, options, required=bool(options.get("endval_steady")))
    timeline = build_timeline(session, periods, command.place)
    session.prepared["path"] = Setup(timeline, list(session.shocks), dict(session.before_endval or session.values))


def solver(session: Session, command: Command, options: Options) -> None:
    prepared: Setup | None = session.prepared.get("path")
    if prepared is None:
        raise ModelFileError(
            f"`{command.keyword}` needs `perfect_foresight_setup(periods=...);` before it", command.place
        )
    if list(map(id, prepared.shocks)) != list(map(id, session.shocks)):
        session.warn(
            "the shocks changed after `perfect_foresight_setup`; as in Dynare, this solves for the earlier ones",
            command.place,
        )
    timeline = prepared.timeline
    scenario = Scenario(timeline.periods, (Belief(1, timeline, dict(session.values)),), prepared.reference)
    levels = run_scenario(session, command, options, scenario, exact_solver(options)).levels
    # A further solver command starts from this solution, as in Dynare.
    timeline.values[: len(levels), 1 - timeline.first : 1 - timeline.first + timeline.periods] = levels


def simul(session: Session, command: Command, options: Options) -> None:
    setup(session, command, options)
    solver(session, command, options)


def rplot(session: Session, command: Command, options: Options) -> None:
    """Choose the variables to show for the last simulation."""
    latest = next((group for group in reversed(by_experiment(session.steps)) if "paths" in group[0].tables), None)
    if latest is None:
        raise ModelFileError(f"`{command.keyword}` needs a simulation before it", command.place)
    shown = tuple(dict.fromkeys([*latest[0].shown, *(name.name for name in command.names)]))
    session.steps = [replace(step, shown=shown) if step in latest else step for step in session.steps]


SETUP_OPTIONS: OptionTable = {
    "periods": Setting(POSITIVE_COUNT),
    "endval_steady": Setting(FLAG, once=True),
    **dict.fromkeys(("datafile", "first_simulation_period", "last_simulation_period"), Refused()),
}
NEWTON_OPTIONS: OptionTable = {
    "lmmcp": Setting(FLAG),
    "maxit": Setting(POSITIVE_COUNT, "simul.maxit"),
    "tolf": Setting(POSITIVE, "dynatol.f"),
    "no_homotopy": Setting(FLAG),
}
PATH_OPTIONS: OptionTable = {
    **EXPERIMENT_OPTIONS,
    **SOLVER_OPTIONS,
    **NEWTON_OPTIONS,
    "linear_approximation": Setting(FLAG),
    "stack_solve_algo": Setting(COUNT),
    **no_effect(
        "tolx markowitz minimal_solving_periods robust_lin_solve endogenous_terminal_period homotopy_initial_step_size "
        "homotopy_min_step_size homotopy_step_size_increase_success_count homotopy_alt_starting_point "
        "homotopy_linearization_fallback homotopy_marginal_linearization_fallback homotopy_exclude_varexo "
        "steady_solve_algo steady_maxit steady_tolf steady_tolx steady_markowitz preconditioner iter_tol "
        "iter_maxit gmres_restart"
    ),
    "homotopy_max_completion_share": Refused(),
}
COMMANDS = {
    "periods": CommandSpec(lambda *_: None, {"periods": Setting(COUNT)}),
    "perfect_foresight_setup": CommandSpec(setup, SETUP_OPTIONS, computes=True),
    "perfect_foresight_solver": CommandSpec(solver, PATH_OPTIONS, computes=True),
    "simul": CommandSpec(simul, {**SETUP_OPTIONS, **PATH_OPTIONS}, computes=True),
    "rplot": CommandSpec(rplot, computes=True, variables=(Kind.ENDOGENOUS, Kind.EXOGENOUS)),
}
