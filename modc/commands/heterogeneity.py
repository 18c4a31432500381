"""Dynare 7's `heterogeneity` commands."""

from __future__ import annotations

from typing import TYPE_CHECKING

from modc.commands.call import Call
from modc.commands.shared_options import REPORTING, RESPONSES, SEED
from modc.commands.spec import CommandSpec, Needs
from modc.errors import ModelFileError, UnsupportedError
from modc.methods.households.settings import EquilibriumSettings, TransitionSettings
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

if TYPE_CHECKING:
    from modc.methods.households.equilibrium import Equilibrium
    from modc.methods.sequence.economy import Economy


def _new_equilibrium(call: Call) -> tuple[Call, Equilibrium]:
    from modc.methods.households.equilibrium import find_equilibrium

    settings, neighbour = call.settings(EquilibriumSettings), call.neighbour("households")
    found = find_equilibrium(call.point, call.inputs.grids, settings, call.context, neighbour)
    return call.at(found.point).remembering("households", found.restart).leaving(equilibrium=found, economy=None), found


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
    settings = call.settings(TransitionSettings)
    call, found, economy = linearised_households(call, settings.truncation_horizon)
    problem = call.problem(found.point)
    return call.report(responses_step(found, economy, problem, call.inputs.shocks, settings, call.context, call.random))


SIZES = Form(
    "numbers other than zero",
    lambda value: items_of(value) if all(isinstance(item, float) and item for item in items_of(value)) else None,
)
FROM_MATLAB = Refused("Grids and chains stand in a `grids` block, and first guesses in `initval`.")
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
    "filename": FROM_MATLAB,
    "variable": FROM_MATLAB,
    "calibration_target_equations": Refused(
        "All aggregates are solved for. To free a parameter, use a `calibration` block."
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
