"""`check` and `stoch_simul`."""

from __future__ import annotations

import numpy as np

from modc.commands import options as kinds
from modc.commands.experiments import EXPERIMENT_OPTIONS, chosen_solvers
from modc.commands.linearization import Expander, at_steady_state, first_order
from modc.commands.moments import theoretical_moments
from modc.commands.options import (
    COUNT,
    FLAG,
    NOT_NEGATIVE,
    OFF,
    POSITIVE,
    POSITIVE_COUNT,
    REPORTING,
    RESPONSES,
    SEED,
    OptionTable,
    Refused,
    Setting,
    no_effect,
)
from modc.commands.perturbation import order_of, solve_perturbation
from modc.commands.perturbation_tables import decision_rules, impulse_tables, simulation_tables
from modc.commands.session import CommandSpec, Options, Session
from modc.commands.simulation import simulate_with
from modc.commands.steady import SOLVER_OPTIONS, steady_state_table
from modc.diagnosis.perturbation import no_unique_solution
from modc.errors import counted
from modc.model.model import Kind
from modc.results import Table
from modc.syntax.tree import Command


def check(session: Session, command: Command, options: Options) -> None:
    from modc.runtime.perturbation.first_order import Verdict

    with at_steady_state(session, command, options):
        system = session.systems.first_order
        expander = Expander(session, system, command, session.model.stochastic)
        linear = expander.linearization()
        result = first_order(linear, expander.steady, options)
        roots = np.column_stack([np.abs(result.roots), result.roots.real, result.roots.imag])
        table = Table("root", tuple(range(1, len(roots) + 1)), ("modulus", "real", "imaginary"), roots)
        summary = (
            f"{counted(result.unstable, 'root')} outside the unit circle for "
            f"{counted(len(linear.forward), 'forward-looking variable')}: the solution is unique"
        )
        if result.verdict is not Verdict.UNIQUE:  # no error, as in Dynare: a path may exist all the same
            failure = no_unique_solution(system.model, command, linear, result, expander)
            summary = failure.cause
            session.warn(f"{failure.cause}. {failure.hint}", command.place)
        session.add_step(command, options, {"steady_state": steady_state_table(session), "eigenvalues": table}, summary)


def stoch_simul(session: Session, command: Command, options: Options) -> None:
    from modc.runtime.threads import single_threaded
    from modc.solution import Solution

    if session.shocks:
        session.warn(
            "`stoch_simul` takes no account of shocks given by `periods` and `values`, as in Dynare", command.place
        )
    with at_steady_state(session, command, options), single_threaded():
        if solvers := chosen_solvers(session, options):
            simulate_with(session, command, options, solvers)
            return
        order = order_of(session, command, options)
        solved = solve_perturbation(session, command, options, order)
        own = session.model.endogenous
        tables = {
            "steady_state": Table.of_values("variable", own, solved.policy.steady[: len(own)]),
            "shock_covariance": Table("shock", solved.model.stochastic, solved.model.stochastic, solved.covariance),
            "decision_rules": decision_rules(solved),
        }
        if options.get("periods"):
            tables |= simulation_tables(session, command, options, solved)
        elif not options.get("nomoments"):
            tables |= theoretical_moments(session, command, options, solved)
        tables |= impulse_tables(session, command, options, solved)
        summary = (
            f"order {order}" + " with pruning" * solved.policy.pruning + ", in logarithms" * bool(solved.logged.any())
        )
        summary += (
            f"; {counted(len(own), 'variable')}, {counted(len(solved.policy.states), 'state')}, "
            f"{counted(len(solved.factor), 'shock')}"
        )
        session.add_step(
            command,
            options,
            tables,
            summary,
            _display_notes(options, order),
            Solution(own, solved.model.stochastic, solved.policy),
        )


def _display_notes(options: Options, order: int) -> dict[str, str]:
    basis = (
        f"{counted(options['periods'] - options.get('drop', 100), 'simulated period')}"
        if options.get("periods")
        else "theoretical"
    )
    if order == 2 and not options.get("periods") and not options.get("pruning"):
        basis += ", second moments to first order"
    for name, text in {"hp_filter": "HP filter", "one_sided_hp_filter": "one-sided HP filter"}.items():
        basis += f", {text} with lambda = {options[name]:g}" if options.get(name) else ""
    basis += ", band-pass filter" * bool(options.get("bandpass_filter"))
    hidden = {"decision_rules": options.get("nofunctions") or order > 2, "correlations": options.get("nocorr")}
    return {
        "moments": basis,
        "not printed": " ".join(name for name, hide in hidden.items() if hide),
        "smallest shown": str(options.get("dr_display_tol", 1e-6)),
        "irfs": "generalised" if order > 1 else "",
        "irf size": ("a shock of 0.01" if order > 1 else "a shock of 100")
        if options.get("relative_irf")
        else "one standard deviation",
    }


ROOT_OPTIONS: OptionTable = {
    **REPORTING,
    **SOLVER_OPTIONS,
    "nocheck": Setting(FLAG),
    "qz_criterium": Setting(POSITIVE),
    "qz_zero_threshold": Setting(POSITIVE),
}

STOCH_SIMUL_OPTIONS: OptionTable = {
    **ROOT_OPTIONS,
    **RESPONSES,
    **SEED,
    "solver": EXPERIMENT_OPTIONS["solver"],
    **dict.fromkeys(("order", "replic", "filtered_theoretical_moments_grid"), Setting(POSITIVE_COUNT)),
    **dict.fromkeys(("periods", "ar", "drop"), Setting(COUNT)),
    **dict.fromkeys(("hp_filter", "one_sided_hp_filter", "dr_display_tol"), Setting(NOT_NEGATIVE)),
    **dict.fromkeys(
        "linear pruning loglinear relative_irf nocorr nodecomposition nofunctions nomoments spectral_density".split(),
        Setting(FLAG),
    ),
    **{name: Setting(OFF, f"no{name}") for name in ("corr", "functions", "moments")},
    "hp_ngrid": Setting(POSITIVE_COUNT, "filtered_theoretical_moments_grid"),
    "bandpass_filter": Setting(kinds.BAND_OR_FLAG),
    "conditional_variance_decomposition": Setting(kinds.PERIODS),
    **no_effect(
        """contemporaneous_correlation k_order_solver
        aim_solver dr dr_algo simul_algo dr_cycle_reduction_tol dr_cycle_reduction_maxiter dr_logarithmic_reduction_tol
        dr_logarithmic_reduction_maxiter sylvester sylvester_fixed_point_tol lyapunov lyapunov_fixed_point_tol
        lyapunov_doubling_tol lyapunov_square_root_solver_tol schur_vec_tol nomodelsummary simul_replic"""
    ),
    "partial_information": Refused(),
}

COMMANDS = {
    "check": CommandSpec(check, ROOT_OPTIONS, computes=True),
    "stoch_simul": CommandSpec(
        stoch_simul, STOCH_SIMUL_OPTIONS, computes=True, defaults={"order": 2}, variables=(Kind.ENDOGENOUS,)
    ),
}
