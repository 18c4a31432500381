"""`perfect_foresight_setup`, `perfect_foresight_solver`, `simul` and `rplot`."""

from __future__ import annotations

from collections.abc import Mapping

from modc.commands.call import Call
from modc.commands.experiments import SHOWING, run_scenario
from modc.commands.shared_options import EXPERIMENT, LMMCP, NEWTON_ON_PATHS, REPORTING, SOLVE_ALGO, UNIQUENESS
from modc.commands.spec import CommandSpec
from modc.commands.state import PreparedPath
from modc.commands.steady import at_steady_state
from modc.errors import ModelFileError, UnsupportedError, listing
from modc.limits import require_memory
from modc.methods.paths.settings import PathSettings
from modc.methods.point import Point
from modc.methods.scenarios.scenario import foreseen_scenario
from modc.methods.scenarios.timeline import build_timeline, timeline_from
from modc.methods.stochastic.settings import SimulationSettings
from modc.syntax.options import (
    COUNT,
    FLAG,
    POSITIVE_COUNT,
    TEXT,
    Export,
    OptionTable,
    Refused,
    Setting,
    into,
    no_effect,
    not_in_dynare,
)


def horizon_of(call: Call) -> int:
    keyword, periods = call.command.keyword, call.settings(SimulationSettings).periods
    if not periods:
        raise ModelFileError(f"`{keyword}` needs the number of periods", hint=f"Write `{keyword}(periods=200);`.")
    require_memory(50 * periods * len(call.point.values), f"a path of {periods:,} periods")
    return periods


def _with_earlier_parameters(call: Call, terminal: Point, before: Mapping[str, float]) -> Point:
    """Of those that the closed form sets, Dynare keeps none here. We keep those that had no value."""
    moved = {name: old for name, old in before.items() if abs(old - terminal.parameters[name]) > 1e-9 * abs(old)}
    if moved:
        call.warn(
            f"{terminal.model.closed_form_title} gives new values to {listing(moved)}, and as in Dynare "
            f"`{call.command.keyword}` does not keep them; `steady` before it does"
        )
    return terminal.at(moved)


def setup(call: Call) -> Call:
    periods, inputs, to_steady_state = horizon_of(call), call.inputs, call.options.get("endval_steady", False)
    for item in (item for item in (*inputs.shocks, *inputs.revisions) if item.learnt_in > 1):
        hint = "Use `perfect_foresight_with_expectation_errors_setup` and its solver."
        raise ModelFileError(f"{call.context.title} foresees all, and cannot take `learnt_in`", item.place, hint)
    if "datafile" in call.options and not inputs.given_path:
        raise UnsupportedError("`datafile` works only in a model file")
    if inputs.surprises:
        call.warn(f"`{call.command.keyword}` takes no account of `shocks(surprise)`, as in Dynare")
    if call.point.model.has_closed_form or to_steady_state:
        # Dynare ends a path at the closed form whether or not that is a steady state.
        before, (call, terminal) = call.point.parameters, at_steady_state(call, required=to_steady_state)
        call = call.at(terminal if to_steady_state else _with_earlier_parameters(call, terminal, before))
    call.warn_of(inputs.past.warnings(call.point.model))
    if inputs.given_path:
        timeline = timeline_from(inputs.given_path, call.point.model, periods, call.context, inputs.past, inputs.shocks)
        first, last = (dict(zip(timeline.names, timeline.values[:, k].tolist(), strict=True)) for k in (0, -1))
        return call.leaving(path=PreparedPath(timeline, inputs.shocks, first, last))
    timeline = build_timeline(call.point, periods, call.context, inputs.past, inputs.shocks)
    return call.leaving(path=PreparedPath(timeline, inputs.shocks, inputs.past.levels or call.point.values))


def solver(call: Call) -> Call:
    if (prepared := call.earlier.path) is None:
        raise ModelFileError(f"`{call.command.keyword}` needs `perfect_foresight_setup(periods=...);` before it")
    if prepared.shocks != call.inputs.shocks:
        call.warn("the shocks changed after `perfect_foresight_setup`; as in Dynare, this solves for the earlier ones")
    if call.options.get("endogenous_terminal_period"):
        call.warn("`endogenous_terminal_period` is not used: modc solves all periods, where Dynare cuts the path short")
    point = call.point.at(prepared.terminal) if prepared.terminal else call.point
    call, solved = run_scenario(call, point, foreseen_scenario(point, prepared.timeline, prepared.reference))
    # A further solver command starts from this solution, as in Dynare.
    return call.leaving(path=prepared._replace(timeline=prepared.timeline.with_path(solved.levels)))


def simul(call: Call) -> Call:
    return solver(setup(call))


HORIZON_OPTION = into(SimulationSettings, periods=Setting(POSITIVE_COUNT, "The length of the path"))
SETUP_OPTIONS: OptionTable = {
    **HORIZON_OPTION,
    "endval_steady": Setting(FLAG, "Ends the path at the steady state", once=True, export=Export.AS_FIELD),
    "datafile": Setting(TEXT, "As `initval_file` before it", once=True, export=Export.REFUSED),
    **dict.fromkeys(("first_simulation_period", "last_simulation_period"), Refused()),
}
PATH_OPTIONS: OptionTable = {
    **LMMCP,
    **NEWTON_ON_PATHS,
    **into(
        PathSettings,
        linear_approximation=Setting(FLAG, "Solves the linearised equations", field="linear_approximation"),
        stack_solve_algo=Setting(COUNT, "7, with `solve_algo=10`, means `lmmcp`", field="stack_solve_algo"),
    ),
    **SOLVE_ALGO,
    **REPORTING,
    **EXPERIMENT,
    **no_effect("tolx markowitz minimal_solving_periods robust_lin_solve"),
    "endogenous_terminal_period": Setting(FLAG, "Only warns, since all periods are solved", once=True),
    **not_in_dynare(
        no_effect(
            """homotopy_initial_step_size homotopy_min_step_size homotopy_step_size_increase_success_count
            homotopy_alt_starting_point homotopy_linearization_fallback homotopy_marginal_linearization_fallback
            homotopy_exclude_varexo steady_solve_algo steady_maxit steady_tolf steady_tolx steady_markowitz
            preconditioner iter_tol iter_maxit gmres_restart"""
        )
    ),
    "homotopy_max_completion_share": Refused(),
}
COMMANDS = {
    **{
        keyword: CommandSpec(meaning, options, run, computes=True, in_dynare=True)
        for keyword, meaning, options, run in (
            ("perfect_foresight_setup", "Lays out a path from the values and the shocks", SETUP_OPTIONS, setup),
            (
                "perfect_foresight_solver",
                "Solves the path, with all shocks foreseen",
                {**PATH_OPTIONS, **UNIQUENESS},
                solver,
            ),
            ("simul", "Lays out a path and solves it", {**SETUP_OPTIONS, **PATH_OPTIONS, **UNIQUENESS}, simul),
        )
    },
    "rplot": SHOWING,
}
