"""`occbin_setup`, `occbin_solver` and `occbin_graph`."""

from __future__ import annotations

from modc.commands.call import Call
from modc.commands.experiments import SHOWING, run_scenario, warn_of_shock_means
from modc.commands.shared_options import EXPERIMENT, REPORTING, UNIQUENESS
from modc.commands.spec import CommandSpec, Needs
from modc.commands.steady import at_steady_state
from modc.errors import ModelFileError
from modc.methods.occbin.settings import OccbinSettings
from modc.methods.scenarios.scenario import LOOK_AHEAD, dated_surprises, surprise_scenario
from modc.syntax.options import POSITIVE_COUNT, Export, NoEffect, OptionTable, Setting, into, no_effect, not_in_dynare


def setup(call: Call) -> Call:
    return call.leaving(surprises=call.inputs.surprises)


def solver(call: Call) -> Call:
    if (shocks := call.earlier.surprises) is None:
        raise ModelFileError("`occbin_solver` needs `occbin_setup;` before it")
    if shocks != call.inputs.surprises:
        call.warn("the surprises changed after `occbin_setup`; as in Dynare, this solves for the earlier ones")
    if call.inputs.shocks or not shocks:
        call.warn(
            "`occbin_solver` takes its shocks from `shocks(surprise)` alone" + ", and there are none" * (not shocks)
        )
    if call.inputs.past.history is not None:
        call.warn("as in Dynare, `occbin_solver` starts from the steady state and not from `histval`")
    (call, steady), settings = at_steady_state(call), call.settings(OccbinSettings)
    warn_of_shock_means(call, "linearises around that value, where Dynare takes the shock for zero")
    scenario = surprise_scenario(steady, dated_surprises(steady, shocks, settings.simul_periods), call.context)
    # The nonlinear solver cannot lengthen its horizon, so it gets no shorter one than the default.
    look_ahead = max(LOOK_AHEAD, settings.simul_check_ahead_periods)
    return run_scenario(call, steady, scenario._replace(look_ahead=look_ahead), "occbin")[0]


SIMULATION_OPTIONS: OptionTable = {
    **into(
        OccbinSettings,
        periods=Setting(POSITIVE_COUNT, "The least length of the path", "simul_periods", export=Export.AS_FIELD),
        simul_periods=Setting(POSITIVE_COUNT, "The same", field="occbin.simul.periods"),
        maxit=Setting(POSITIVE_COUNT, "The most guesses of the regimes", "simul_maxit", export=Export.AS_FIELD),
        simul_maxit=Setting(POSITIVE_COUNT, "The same", field="occbin.simul.maxit"),
        simul_check_ahead_periods=Setting(
            POSITIVE_COUNT, "For how long conditions are checked at least", field="occbin.simul.check_ahead_periods"
        ),
    ),
    # These help Dynare's search along. Ours finds a sequence that meets the conditions, or fails.
    **no_effect("simul_curb_retrench simul_periodic_solution simul_debug"),
    **not_in_dynare(
        no_effect("simul_reset_check_ahead_periods simul_max_check_ahead_periods simul_reset_regime_in_new_period")
    ),
}
ESTIMATION_OPTIONS: OptionTable = {
    **no_effect("filter_use_relaxation"),
    **{
        f"{use}_{name}": NoEffect()
        for use in ("smoother", "likelihood")
        for name in """periods maxit check_ahead_periods curb_retrench periodic_solution inversion_filter
        piecewise_kalman_filter""".split()
    },
    **no_effect("smoother_debug likelihood_max_kalman_iterations"),
    **not_in_dynare(
        no_effect(
            """smoother_max_check_ahead_periods smoother_max_kalman_iterations smoother_first_period_occbin_update
            likelihood_max_check_ahead_periods likelihood_debug likelihood_first_period_occbin_update"""
        )
    ),
}
COMMANDS = {
    "occbin_setup": CommandSpec(
        "Takes the surprises for `occbin_solver`",
        {**SIMULATION_OPTIONS, **ESTIMATION_OPTIONS},
        setup,
        Needs.NOTHING,
        in_dynare=True,
    ),
    "occbin_solver": CommandSpec(
        "Gives the piecewise-linear path along the surprises",
        {**SIMULATION_OPTIONS, **not_in_dynare(REPORTING), **EXPERIMENT, **UNIQUENESS},
        solver,
        computes=True,
        in_dynare=True,
    ),
    "occbin_graph": SHOWING._replace(options=no_effect("noconstant")),
}
