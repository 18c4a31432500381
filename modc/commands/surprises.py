"""Unforeseen shocks: `occbin_setup`, `occbin_solver`, `occbin_graph` and `extended_path`."""

from __future__ import annotations

from collections.abc import Sequence

from modc.commands.experiments import EXPERIMENT_OPTIONS, blank_shocks, random_shocks, run_scenario, surprise_scenario
from modc.commands.linearization import at_steady_state
from modc.commands.options import COUNT, POSITIVE_COUNT, SEED, NoEffect, OptionTable, Refused, Setting, no_effect
from modc.commands.paths import NEWTON_OPTIONS, exact_solver, rplot
from modc.commands.scenario import LOOK_AHEAD
from modc.commands.session import CommandSpec, DatedShock, Options, Session
from modc.errors import ModelFileError, UnsupportedError
from modc.model.model import Kind
from modc.runtime.arrays import Floats
from modc.syntax.tree import Command


def _as_matrix(session: Session, command: Command, shocks: Sequence[DatedShock], periods: int) -> Floats:
    matrix = blank_shocks(session, command, max([periods, *(shock.last for shock in shocks)]))
    for shock in shocks:
        if shock.first < 1:
            raise ModelFileError("a surprise comes in period 1 at the earliest", shock.place)
        matrix[session.model.exogenous.index(shock.name), shock.first - 1 : shock.last] = shock.values
    return matrix


def occbin_setup(session: Session, command: Command, options: Options) -> None:
    session.prepared["surprises"] = list(session.surprises)


def occbin_solver(session: Session, command: Command, options: Options) -> None:
    shocks: list[DatedShock] | None = session.prepared.get("surprises")
    if shocks is None:
        raise ModelFileError("`occbin_solver` needs `occbin_setup;` before it", command.place)
    if list(map(id, shocks)) != list(map(id, session.surprises)):
        session.warn(
            "the surprises changed after `occbin_setup`; as in Dynare, this solves for the earlier ones", command.place
        )
    if session.shocks or not shocks:
        session.warn(
            "`occbin_solver` takes its shocks from `shocks(surprise)` alone" + ", and there are none" * (not shocks),
            command.place,
        )
    if session.history is not None:
        session.warn("as in Dynare, `occbin_solver` starts from the steady state and not from `histval`", command.place)
    with at_steady_state(session, command, options):
        surprises = _as_matrix(session, command, shocks, options.get("simul_periods", 100))
        scenario = surprise_scenario(session, command, surprises, from_history=False)
        # The nonlinear solver cannot lengthen its horizon, so it gets no shorter one than the default.
        run_scenario(
            session,
            command,
            options,
            scenario._replace(look_ahead=max(LOOK_AHEAD, options.get("simul_check_ahead_periods", 0))),
            "occbin",
        )


def extended_path(session: Session, command: Command, options: Options) -> None:
    periods = options.get("ep.sample")
    if not periods:
        raise ModelFileError(
            "`extended_path` needs the number of periods", command.place, "Write `extended_path(periods=100);`."
        )
    if options.get("ep.stochastic.order"):
        raise UnsupportedError("modc has `extended_path` at `order=0` only", command.place)
    with at_steady_state(session, command, options):
        if options.get("ep.calibrated"):
            levels = [shock._replace(values=shock.values - session.values[shock.name]) for shock in session.shocks]
            surprises = _as_matrix(session, command, levels, periods)[:, :periods]
        elif session.surprises and not session.covariance.any():
            surprises = _as_matrix(session, command, session.surprises, periods)
        else:
            if session.shocks or session.surprises or not session.covariance.any():
                message = (
                    "`extended_path` draws its shocks from their variances; "
                    "it takes `shocks(surprise)` if there are none"
                )
                session.warn(message, command.place)
            surprises = random_shocks(session, command, periods)
        scenario = surprise_scenario(session, command, surprises)._replace(
            look_ahead=options.get("ep.periods", LOOK_AHEAD),
            moving_horizon=True,
        )
        run_scenario(session, command, options, scenario, exact_solver(options))


def _in_results_folder(session: Session, command: Command, options: Options) -> None:
    session.skip(command.place, "the history of regimes is always in the results folder")


SIMULATION_OPTIONS: OptionTable = {
    **dict.fromkeys(("simul_periods", "simul_maxit", "simul_check_ahead_periods"), Setting(POSITIVE_COUNT)),
    **{name: Setting(POSITIVE_COUNT, f"simul_{name}") for name in ("periods", "maxit")},
    # These help Dynare's search along. Ours finds a sequence that meets the conditions, or fails.
    **no_effect(
        """simul_curb_retrench simul_periodic_solution simul_debug simul_reset_check_ahead_periods
        simul_max_check_ahead_periods simul_reset_regime_in_new_period"""
    ),
}
ESTIMATION_OPTIONS: OptionTable = {
    **no_effect("filter_use_relaxation"),
    **{
        f"{use}_{name}": NoEffect()
        for use in ("smoother", "likelihood")
        for name in """periods maxit check_ahead_periods max_check_ahead_periods curb_retrench periodic_solution debug
        inversion_filter piecewise_kalman_filter max_kalman_iterations first_period_occbin_update""".split()
    },
}
COMMANDS = {
    "occbin_setup": CommandSpec(occbin_setup, {**SIMULATION_OPTIONS, **ESTIMATION_OPTIONS}),
    "occbin_solver": CommandSpec(occbin_solver, {**SIMULATION_OPTIONS, **EXPERIMENT_OPTIONS}, computes=True),
    "occbin_graph": CommandSpec(
        rplot, no_effect("noconstant"), computes=True, variables=(Kind.ENDOGENOUS, Kind.EXOGENOUS)
    ),
    "occbin_write_regimes": CommandSpec(_in_results_folder, no_effect("periods filename simul smoother")),
    "extended_path": CommandSpec(
        extended_path,
        {
            **EXPERIMENT_OPTIONS,
            **NEWTON_OPTIONS,
            **SEED,
            "periods": Setting(POSITIVE_COUNT, "ep.sample", once=True),
            "solver_periods": Setting(POSITIVE_COUNT, "ep.periods"),
            "order": Setting(COUNT, "ep.stochastic.order"),
            "hybrid": Refused(),
            "use_first_order_solution": NoEffect(),
        },
        computes=True,
    ),
}
