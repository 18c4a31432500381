"""`sequence_space` and Dynare 7's `heterogeneity` commands, which import their solvers only when they run."""

import contextlib

from modc.commands.linearization import at_steady_state
from modc.commands.options import (
    COUNT,
    FLAG,
    POSITIVE,
    POSITIVE_COUNT,
    REPORTING,
    RESPONSES,
    SEED,
    TEXT,
    Kind,
    OptionTable,
    Refused,
    Setting,
    items_of,
    no_effect,
)
from modc.commands.session import CommandSpec, Options, Session
from modc.errors import ModelFileError
from modc.model import model
from modc.syntax.tree import Command

HORIZON = 300
HORIZON_NAMES = ("periods", "truncation_horizon")
SIZES = Kind(
    "numbers other than zero",
    lambda value: items_of(value) if all(isinstance(item, float) and item for item in items_of(value)) else None,
)
FROM_MATLAB = Refused("Grids and chains stand in a `grids` block, and first guesses in `initval`.")
STEADY_OPTIONS: OptionTable = {
    **REPORTING,
    **dict.fromkeys(("maxit", "calibration_max_iter"), Setting(POSITIVE_COUNT, "households.maxit")),
    "tolf": Setting(POSITIVE, "households.tolf"),
    "no_endogenous_grid": Setting(FLAG),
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


def _require_households(session: Session, command: Command) -> None:
    if not session.program.households:
        raise ModelFileError(
            f"`{command.keyword}` needs a `model(heterogeneity=...)` block",
            command.place,
            "Without households, use `steady` and `sequence_space`.",
        )


def sequence_space(session: Session, command: Command, options: Options) -> None:
    from modc.commands.sequence_results import Economy, add_responses, matrix_tables

    if options.get("around_path") and (session.program.households or "sequence.periods" in options):
        raise ModelFileError("`around_path` takes the periods of its path, and no households", command.place)
    settled = session.program.households or options.get("around_path")
    with contextlib.nullcontext() if settled else at_steady_state(session, command, options):
        economy = Economy(session, command, options, max(2, options.get("sequence.periods", HORIZON)))
        add_responses(economy, *matrix_tables(economy, options.get("keep")))


def compute_steady_state(session: Session, command: Command, options: Options) -> None:
    from modc.commands.household_paths import transfer_table
    from modc.commands.household_steady import find_equilibrium, steady_tables

    _require_households(session, command)
    found = find_equilibrium(session, command, options)
    tables = steady_tables(session, found)
    if name := options.get("mpc"):
        if name not in found.model.inputs:
            raise ModelFileError(
                f"`mpc` takes an aggregate that the households receive, and `{name}` is none", command.place
            )
        tables["mpc"] = transfer_table(session, found, name, options.get("mpc_sizes", (1e-6,)))
    session.add_step(
        command,
        options,
        tables,
        found.summary,
        {"states": " ".join(list(found.model.axes)[len(found.model.shocks) :]), "shocks": " ".join(found.model.shocks)},
    )


def solve(session: Session, command: Command, options: Options) -> None:
    from modc.commands.household_paths import input_names, linear_system
    from modc.commands.sequence_results import matrix_table
    from modc.commands.steady import steady_state_table

    _require_households(session, command)
    system, block = (
        linear_system(session, command, options, max(2, options.get("truncation_horizon", HORIZON))),
        session.program.households,
    )
    assert block
    tables = {
        f"matrices/{total} by {name}": matrix_table(matrix, options.get("keep"))
        for total, matrices in zip(block.sums, system.jacobians, strict=True)
        for name, matrix in zip(input_names(session, system), matrices, strict=True)
        if options.get("keep") != 0
    }
    summary = f"the households' Jacobians over {system.derivatives.periods:,} periods, by fake news"
    session.add_step(command, options, {"steady_state": steady_state_table(session), **tables}, summary)


def simulate(session: Session, command: Command, options: Options) -> None:
    from modc.commands.sequence_results import Economy, add_responses

    _require_households(session, command)
    add_responses(Economy(session, command, options, max(2, options.get("truncation_horizon", HORIZON))), {}, {})


VARIABLES = (model.Kind.ENDOGENOUS,)
COMMANDS = {
    "sequence_space": CommandSpec(
        sequence_space,
        {
            **REPORTING,
            **RESPONSES,
            **dict.fromkeys(HORIZON_NAMES, Setting(POSITIVE_COUNT, "sequence.periods", once=True)),
            "keep": Setting(COUNT, once=True),
            "around_path": Setting(FLAG, once=True),
        },
        computes=True,
        variables=VARIABLES,
    ),
    "heterogeneity_compute_steady_state": CommandSpec(
        compute_steady_state,
        {**STEADY_OPTIONS, "mpc": Setting(TEXT, once=True), "mpc_sizes": Setting(SIZES, once=True)},
        computes=True,
    ),
    "heterogeneity_solve": CommandSpec(
        solve,
        {
            **REPORTING,
            **dict.fromkeys(HORIZON_NAMES, Setting(POSITIVE_COUNT, "truncation_horizon")),
            "keep": Setting(COUNT, once=True),
        },
        computes=True,
    ),
    "heterogeneity_simulate": CommandSpec(
        simulate,
        {
            **REPORTING,
            **RESPONSES,
            "periods": Setting(COUNT, "households.periods", once=True),
            **SEED,
            "maxit": Setting(POSITIVE_COUNT, "transition.maxit"),
            "tolf": Setting(POSITIVE, "transition.tolf"),
            "nonlinear": Setting(FLAG, once=True),
            "relative_irf": Refused("Scale the shock's variance."),
        },
        computes=True,
        variables=VARIABLES,
    ),
}
