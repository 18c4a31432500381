"""Dynare 7's `heterogeneity` commands."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from modc.commands.call import Call
from modc.commands.shared_options import REPORTING, RESPONSES, SEED
from modc.commands.spec import CommandSpec, Needs
from modc.errors import ModelFileError, UnsupportedError
from modc.methods.households.settings import EquilibriumSettings, StructureSettings, TransitionSettings
from modc.methods.point import Point
from modc.methods.sequence.settings import SequenceSettings
from modc.model.model import Kind
from modc.syntax.options import (
    COUNT,
    FLAG,
    POSITIVE,
    POSITIVE_COUNT,
    TEXT,
    Form,
    OptionTable,
    Refused,
    Setting,
    into,
    items_of,
    no_effect,
)
from modc.syntax.tree import OptionValue

if TYPE_CHECKING:
    from modc.methods.households.equilibrium import Equilibrium
    from modc.methods.sequence.economy import Economy


def _search(call: Call, point: Point, role: str, is_first: bool) -> tuple[Call, Equilibrium]:
    """A structure's guesses and free parameters serve only if `is_first`; its grids always do."""
    from modc.commands.household_structure import read_structure
    from modc.methods.households.equilibrium import find_equilibrium
    from modc.methods.households.free_parameters import calibrated, moved_aggregates

    settings, source, grids = call.settings(EquilibriumSettings), call.settings(StructureSettings), call.inputs.grids
    structure, targets = read_structure(point, grids, source, call.command.place), source.calibration_target_equations
    if targets and not (structure and structure.free):
        hint = "Without a structure, free a parameter in a `calibration` block."
        raise ModelFileError("`calibration_target_equations` needs a structure with `free_parameters`", hint=hint)
    grids, free = (structure.grids, structure.free if is_first else ()) if structure else (grids, ())
    point = point.at(structure.aggregates) if structure and is_first else point
    point = calibrated(point, grids, free, targets, settings, call.context) if free else point
    found = find_equilibrium(point, grids, settings, call.context, call.neighbour(role))
    call.warn_of(moved_aggregates(point, found.point) if free else ())
    return call.remembering(role, found.restart), found


def _new_equilibrium(call: Call) -> tuple[Call, Equilibrium]:
    last, former = call.earlier.equilibrium, call.earlier.former_equilibria
    names_structure = any(option.name in ("variable", "filename") for option in call.command.options)
    call, found = _search(call, call.point, "households", last is None or names_structure)
    kept = (*former, last) if last else former
    kept = tuple(own for own in kept if own.point.values == call.inputs.past.levels)[-1:] or kept[-1:]
    return call.at(found.point).leaving(equilibrium=found, former_equilibria=kept, economy=None), found


def _start(call: Call) -> tuple[Call, Equilibrium]:
    """The equilibrium that stood before `endval`. If none was computed, the values there are guesses for it."""
    levels, earlier = call.inputs.past.levels, call.earlier
    assert levels is not None
    for found in (*earlier.former_equilibria, earlier.equilibrium):
        if found and found.point.values == levels:
            return call, found
    call, found = _search(call, call.point.at(levels), "first households", earlier.equilibrium is None)
    call.warn_of(found.warnings)
    if any(
        not math.isclose(found.point.values[n], levels[n], rel_tol=1e-6, abs_tol=1e-12)
        for n in call.point.model.endogenous
    ):
        call.warn(
            "the path starts from a stationary equilibrium, for which the values before `endval` were only guesses"
        )
    return call, found


def linearised_households(call: Call, periods: int) -> tuple[Call, Equilibrium, Economy]:
    """The last equilibrium and its Jacobians serve while nothing has changed."""
    from modc.methods.households.jacobians import household_economy

    found, periods = call.earlier.equilibrium, max(2, periods)
    if found is None or found.point.known != call.point.known:
        call, found = _new_equilibrium(call)
        call.warn_of(found.warnings)
    economy = call.earlier.economy
    if economy is None or economy.periods != periods:
        economy = household_economy(found, periods, call.context)
    return call.leaving(economy=economy), found, economy


def require_foreseen_shocks(call: Call) -> None:
    """What sequence space asks of the model and its shocks."""
    inputs, keyword = call.inputs, call.command.keyword
    if call.point.model.switches:
        hint = "Write each constraint as a complementarity condition."
        raise UnsupportedError(f"`{keyword}` does not read `occbin_constraints`", hint=hint)
    for shock in (*inputs.surprises, *(shock for shock in inputs.shocks if shock.learnt_in > 1), *inputs.revisions):
        raise UnsupportedError(f"under {call.context.title}, all is known from period 1", shock.place)


def refuse_with_dated_shocks(call: Call, *names: str) -> None:
    for option in (option for option in call.command.options if option.name in names and call.inputs.shocks):
        raise ModelFileError(f"`{option.name}` cannot be combined with shocks that have dates")


def compute_steady_state(call: Call) -> Call:
    from modc.methods.households.steps import equilibrium_step

    call, found = _new_equilibrium(call)
    return call.report(equilibrium_step(found, call.settings(EquilibriumSettings)))


def solve(call: Call) -> Call:
    from modc.methods.households.steps import jacobians_step

    call, _, economy = linearised_households(call, call.settings(TransitionSettings).truncation_horizon)
    return call.report(jacobians_step(economy, call.settings(SequenceSettings).keep))


def simulate(call: Call) -> Call:
    from modc.methods.households.steps import responses_step

    require_foreseen_shocks(call)
    refuse_with_dated_shocks(call, "irf", "irf_shocks", "periods")
    settings, past, start = call.settings(TransitionSettings), call.inputs.past, None
    if past.history is not None or past.lags:
        raise UnsupportedError("households start from a stationary equilibrium, and take no `histval`")
    if past.levels is not None:
        for option in (option for option in call.command.options if option.name in ("irf", "irf_shocks", "periods")):
            raise ModelFileError(f"`{option.name}` cannot be combined with `endval`", option.place)
        call, start = _start(call)
        if call.earlier.equilibrium is None:  # any free parameters are those of the first equilibrium
            call = call.at(call.point._replace(parameters=start.point.parameters)).leaving(equilibrium=start)
    call, found, economy = linearised_households(call, settings.truncation_horizon)
    problem, shocks = call.problem(found.point), call.inputs.shocks
    return call.report(responses_step(found, economy, problem, shocks, settings, call.context, call.random, start))


SIZES = Form(
    "numbers other than zero",
    lambda value: items_of(value) if all(isinstance(item, float) and item for item in items_of(value)) else None,
)


def _equations(value: OptionValue) -> tuple[str | int, ...] | None:
    found = [item if isinstance(item, str) else POSITIVE_COUNT.read(item) for item in items_of(value)]
    return tuple(item for item in found if item) if all(found) else None


EQUATIONS = Form("names or numbers of equations", _equations)
KEEP = into(SequenceSettings, keep=Setting(COUNT, "Stores only so many rows and columns of each matrix", once=True))
STEADY_OPTIONS: OptionTable = {
    **into(
        EquilibriumSettings,
        maxit=Setting(POSITIVE_COUNT, "The most iterations on the aggregates"),
        calibration_max_iter=Setting(POSITIVE_COUNT, "The same", "maxit"),
        tolf=Setting(POSITIVE, "The largest relative residual; without it 1e-10 is sought"),
        no_endogenous_grid=Setting(FLAG, "Uses time iteration in place of endogenous grid points"),
        mpc=Setting(TEXT, "The aggregate whose one-off change gives the table `mpc`", once=True),
        mpc_sizes=Setting(SIZES, "The sizes of that change", once=True),
    ),
    **REPORTING,
    **into(
        StructureSettings,
        variable=Setting(TEXT, "The MATLAB structure with the grids, chains, guesses and free parameters"),
        filename=Setting(TEXT, "The MAT file that holds it"),
        calibration_target_equations=Setting(EQUATIONS, "What its free parameters meet; by default those with `SUM`"),
    ),
    # modc's own tolerances are tighter than Dynare's defaults for these.
    **no_effect(
        """calibration_tolf calibration_verbosity time_iteration_max_iter time_iteration_tol time_iteration_verbosity
        time_iteration_early_stopping time_iteration_learning_rate time_iteration_solver_tolf time_iteration_solver_tolx
        time_iteration_solver_factor time_iteration_solver_max_iter time_iteration_solver_stop_on_error forward_max_iter
        forward_tol forward_check_every forward_verbosity"""
    ),
}
SOLVE_OPTIONS: OptionTable = {
    **into(
        TransitionSettings,
        periods=Setting(POSITIVE_COUNT, "The horizon of the Jacobians", "truncation_horizon"),
        truncation_horizon=Setting(POSITIVE_COUNT, "The same"),
    ),
    **KEEP,
    **REPORTING,
}
SIMULATE_OPTIONS: OptionTable = {
    **into(
        TransitionSettings,
        periods=Setting(COUNT, "The length of a random simulation", once=True),
        nonlinear=Setting(FLAG, "Solves each transition exactly", once=True),
        maxit=Setting(POSITIVE_COUNT, "The most iterations of a transition"),
        tolf=Setting(POSITIVE, "Its largest residual; without it 3e-10 of each equation's size"),
    ),
    **RESPONSES,
    **REPORTING,
    **SEED,
    "relative_irf": Refused("Scale the shock's variance."),
}
COMMANDS = {
    "heterogeneity_compute_steady_state": CommandSpec(
        "Finds the stationary equilibrium", STEADY_OPTIONS, compute_steady_state, Needs.HOUSEHOLDS, computes=True
    ),
    "heterogeneity_solve": CommandSpec(
        "Gives the Jacobians of the households' sums", SOLVE_OPTIONS, solve, Needs.HOUSEHOLDS, computes=True
    ),
    "heterogeneity_simulate": CommandSpec(
        "Gives the responses of a model with households",
        SIMULATE_OPTIONS,
        simulate,
        Needs.HOUSEHOLDS,
        computes=True,
        variables=(Kind.ENDOGENOUS,),
    ),
}
