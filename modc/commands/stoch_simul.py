"""`check` and `stoch_simul`."""

from __future__ import annotations

from modc.commands.call import Call
from modc.commands.experiments import simulate_with_solvers
from modc.commands.shared_options import MOMENTS, NOCHECK, REPORTING, RESPONSES, SEED, SOLVE_ALGO, SOLVER
from modc.commands.spec import CommandSpec
from modc.commands.steady import at_steady_state
from modc.errors import UnsupportedError, listing
from modc.methods.perturbation.settings import PerturbationSettings, RootSettings
from modc.methods.point import Point
from modc.methods.stochastic.settings import MomentSettings, ResponseSettings, SimulationSettings
from modc.model.model import Kind
from modc.syntax.options import (
    BAND,
    BAND_OR_FLAG,
    COUNT,
    FLAG,
    NOT_NEGATIVE,
    OFF,
    PERIODS,
    POSITIVE,
    POSITIVE_COUNT,
    Export,
    OptionTable,
    Refused,
    Setting,
    into,
    no_effect,
    not_in_dynare,
)


def check(call: Call) -> Call:
    from modc.methods.perturbation.steps import eigenvalues_step

    call, steady = at_steady_state(call)
    return call.report(eigenvalues_step(steady, call.settings(RootSettings), call.context))


def _at_target(call: Call) -> tuple[Call, Point]:
    """As in Dynare, a linear-quadratic problem is taken around shocks of zero, and by default variables of zero."""
    model = call.point.model
    if call.chosen_solvers:
        raise UnsupportedError("`solver` does not take a model under `discretionary_policy`; use `discretionary_model`")
    if moved := [name for name in model.stochastic if call.point.values[name]]:
        call.warn(f"under discretion {listing(moved)} rests at zero, and its value counts only for welfare in period 1")
    zeros = dict.fromkeys((*model.stochastic, *(() if model.has_closed_form else model.endogenous)), 0.0)
    solved, steady = at_steady_state(call.at(call.point.at(zeros)))
    return solved.at(call.point.at(steady.parameters)), steady


def stoch_simul(call: Call) -> Call:
    from modc.methods.perturbation.steps import perturbation_step

    if call.inputs.shocks:
        call.warn("`stoch_simul` takes no account of shocks given by `periods` and `values`, as in Dynare")
    call, steady = _at_target(call) if call.point.model.awaits_rule else at_steady_state(call)
    settings = call.settings(PerturbationSettings)
    if call.chosen_solvers:
        return simulate_with_solvers(call, steady, settings)
    step = perturbation_step(call.problem(steady), settings, call.context, call.random)
    if (utilities := call.inputs.measures.utilities) and steady.systems.first_order.first_nonlinear_equation:
        from modc.methods.policy.welfare import needs_second_order

        if any(needs_second_order(step, utility) for utility in utilities):
            call.warn(
                "welfare from a first-order solution leaves out how risk moves the means, "
                "and may rank policies wrongly; use `order=2`"
            )
    return call.report(step)


QZ_CRITERIUM = into(
    RootSettings, qz_criterium=Setting(POSITIVE, "The size up to which a root counts as stable", field="qz_criterium")
)
QZ_ZERO_THRESHOLD = into(
    RootSettings,
    qz_zero_threshold=Setting(POSITIVE, "Below this, both parts of a root count as zero", field="qz_zero_threshold"),
)
CHECK_OPTIONS = {**not_in_dynare({**REPORTING, **QZ_CRITERIUM}), **SOLVE_ALGO, **NOCHECK, **QZ_ZERO_THRESHOLD}
STOCH_SIMUL_OPTIONS: OptionTable = {
    **into(
        PerturbationSettings,
        order=Setting(POSITIVE_COUNT, "The order of the approximation, up to 3", field="order", resets=True),
        pruning=Setting(FLAG, "Keeps simulations above first order from exploding", field="pruning"),
        loglinear=Setting(FLAG, "At first order, results for the logarithms", field="loglinear"),
        linear=Setting(FLAG, "Takes the model for linear", export=Export.AS_FIELD),
        nofunctions=Setting(FLAG, "Keeps the decision rules off the terminal", field="nofunctions"),
        functions=Setting(OFF, "Undoes `nofunctions`", "nofunctions", export=Export.AS_FIELD),
        nocorr=Setting(FLAG, "Keeps the correlations off the terminal", field="nocorr"),
        corr=Setting(OFF, "Undoes `nocorr`", "nocorr", export=Export.AS_FIELD),
        dr_display_tol=Setting(NOT_NEGATIVE, "The smallest coefficient that is shown", field="dr_display_tol"),
    ),
    **into(
        SimulationSettings,
        periods=Setting(COUNT, "The length of a simulation, from which moments then come", field="periods"),
        drop=Setting(COUNT, "The first periods, which moments and generalised responses leave out", field="drop"),
    ),
    **RESPONSES,
    **into(
        ResponseSettings,
        relative_irf=Setting(FLAG, "Responses to a shock of 100, or of 0.01 above first order", field="relative_irf"),
        replic=Setting(POSITIVE_COUNT, "The simulations behind a response above first order", field="replic"),
    ),
    **MOMENTS,
    **into(
        MomentSettings,
        one_sided_hp_filter=Setting(
            NOT_NEGATIVE, "The smoothing of a one-sided HP filter", field="one_sided_hp_filter"
        ),
        bandpass_filter=Setting(BAND_OR_FLAG, "A band-pass filter, by default of 6 to 32 periods"),
        filtered_theoretical_moments_grid=Setting(
            POSITIVE_COUNT, "The frequencies behind filtered moments", field="filtered_theoretical_moments_grid"
        ),
        hp_ngrid=Setting(POSITIVE_COUNT, "The same", "filtered_theoretical_moments_grid", field="hp_ngrid"),
        spectral_density=Setting(FLAG, "Also gives spectral densities", field="SpectralDensity.trigger"),
        conditional_variance_decomposition=Setting(
            PERIODS, "The horizons of forecast errors to decompose", field="conditional_variance_decomposition"
        ),
        nomoments=Setting(FLAG, "Computes no moments", field="nomoments"),
        moments=Setting(OFF, "Undoes `nomoments`", "nomoments", export=Export.AS_FIELD),
        nodecomposition=Setting(FLAG, "Computes no variance decomposition", field="nodecomposition"),
    ),
    **REPORTING,
    **SEED,
    **SOLVER,
    **SOLVE_ALGO,
    **not_in_dynare(NOCHECK),
    **QZ_CRITERIUM,
    **QZ_ZERO_THRESHOLD,
    **no_effect(
        """contemporaneous_correlation k_order_solver aim_solver dr dr_cycle_reduction_tol dr_logarithmic_reduction_tol
        dr_logarithmic_reduction_maxiter sylvester sylvester_fixed_point_tol simul_replic"""
    ),
    **not_in_dynare(
        no_effect(
            """dr_algo simul_algo dr_cycle_reduction_maxiter lyapunov lyapunov_fixed_point_tol lyapunov_doubling_tol
            lyapunov_square_root_solver_tol schur_vec_tol nomodelsummary"""
        )
    ),
    "partial_information": Refused(),
}
COMMANDS = {
    "check": CommandSpec(
        "Gives the roots of the linearised model", CHECK_OPTIONS, check, computes=True, in_dynare=True
    ),
    "stoch_simul": CommandSpec(
        "Solves by perturbation, and gives moments and impulse responses",
        STOCH_SIMUL_OPTIONS,
        stoch_simul,
        computes=True,
        variables=(Kind.ENDOGENOUS,),
        in_dynare=True,
        fields={
            "bandpass_filter": Setting(FLAG, record=MomentSettings, field="bandpass.indicator"),
            "passband": Setting(BAND, record=MomentSettings, field="bandpass.passband"),
        },
    ),
}
