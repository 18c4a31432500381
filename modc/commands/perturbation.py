"""`check` and `stoch_simul`."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from modc.commands import options as kinds
from modc.commands.experiments import EXPERIMENT_OPTIONS, chosen_solvers, shock_factor
from modc.commands.linearization import Expander, at_steady_state, first_order
from modc.commands.moments import simulated_moments, theoretical_moments
from modc.commands.options import (
    COUNT,
    FLAG,
    LABEL,
    NOT_NEGATIVE,
    OFF,
    POSITIVE,
    POSITIVE_COUNT,
    PRINTING,
    OptionTable,
    Refused,
    Setting,
    no_effect,
)
from modc.commands.session import CommandSpec, Options, Session
from modc.commands.simulation import simulate_with
from modc.commands.steady import SOLVER_OPTIONS, steady_state_table
from modc.commands.timeline import build_timeline, require_memory
from modc.diagnosis.perturbation import no_unique_solution
from modc.errors import ModelFileError, SolveError, UnsupportedError, counted, listing
from modc.model.model import Kind, Model
from modc.results import Table
from modc.runtime.arrays import Bools, Floats
from modc.syntax.expression import Name
from modc.syntax.tree import Command

if TYPE_CHECKING:
    from modc.runtime.perturbation.higher_order import Expansion
    from modc.runtime.perturbation.policy import Policy

HIGHEST_ORDER = 3


class Perturbation(NamedTuple):
    """A solved model, with what its results are computed from."""

    model: Model
    expansion: Expansion
    policy: Policy
    covariance: Floats
    factor: Floats  # the shocks, orthogonalised in the order of their declaration
    names: tuple[str, ...]  # the variables that results are given for
    rows: list[int]
    logged: Bools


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


def _order(session: Session, command: Command, options: Options) -> int:
    order: int = options.get("order", 2)
    if session.model.linear or options.get("linear"):
        if (curved := session.systems.first_order.first_nonlinear_equation()) is not None:
            session.warn(f"the model is declared `linear`, but {curved.title} is not; it is linearised", curved.place)
        return 1
    if order > 1 and session.systems.first_order.first_nonlinear_equation() is None:
        return 1
    if order > HIGHEST_ORDER:
        raise UnsupportedError(f"modc has perturbation up to order {HIGHEST_ORDER}, not order {order}", command.place)
    if order > 1 and options.get("loglinear"):
        raise ModelFileError(
            "`loglinear` needs `order=1`", command.place, "At higher orders, declare the variables with `var(log)`."
        )
    return order


def solve_perturbation(session: Session, command: Command, options: Options, order: int) -> Perturbation:
    """Solve around the session's current values, which must be a steady state."""
    from modc.runtime.perturbation.first_order import Verdict
    from modc.runtime.perturbation.higher_order import Expansion, SparseDerivatives, expand
    from modc.runtime.perturbation.policy import Policy

    system = session.systems.first_order if order == 1 else session.systems.higher_order
    model, expander = system.model, Expander(session, system, command, session.model.stochastic)
    covariance = session.stochastic_covariance()
    stochastic = np.isin(model.exogenous, model.stochastic)
    factor = shock_factor(session, command)[stochastic][:, stochastic]
    expander.warn_of_kinks(session.model)
    for switch in session.model.switches:
        session.warn(
            f"`{command.keyword}` keeps the constraint '{switch.name}' relaxed; `solver=occbin` imposes it",
            switch.place,
        )
    linear = expander.linearization()
    result = first_order(linear, expander.steady, options)
    if result.verdict is not Verdict.UNIQUE:
        raise no_unique_solution(model, command, linear, result, expander)
    expansion, steady = Expansion(linear.states, result.rule), expander.steady
    if order > 1:
        require_memory(6 * len(steady) * result.rule.shape[1] ** order, f"a solution of order {order}", command.place)
        second, *third = (SparseDerivatives(*expander.derivatives(k), len(steady)) for k in range(2, order + 1))
        with np.errstate(all="ignore"):
            expansion = expand(linear, result.rule, covariance, second, third[0] if third else None)
        if not all(np.isfinite(part).all() for part in expansion if part is not None):
            raise SolveError(
                f"the terms of order {order} are not determined: the model has roots on or beyond the unit circle",
                command.place,
            )
    logged = _logged(session, model, steady) if options.get("loglinear") else np.zeros(len(steady), bool)
    if logged.any():
        scale = np.where(logged, steady, 1.0)
        g_v = result.rule / scale[:, None] * np.concatenate([scale[linear.states], np.ones(len(covariance))])
        expansion, steady = expansion._replace(g_v=g_v), np.where(logged, np.log(scale), steady)
    names = tuple(dict.fromkeys(name.name for name in command.names)) or session.model.endogenous
    policy = Policy.of(expansion, steady, bool(options.get("pruning")) and order > 1)
    return Perturbation(
        model, expansion, policy, covariance, factor, names, [model.endogenous.index(name) for name in names], logged
    )


def _logged(session: Session, model: Model, steady: Floats) -> Bools:
    """Which variables `loglinear` takes in logarithms: the user's, and their longer lags."""
    if bad := [name for name in session.model.endogenous if not session.values[name] > 0]:
        values = listing(f"{name} = {session.values[name]:g}" for name in bad)
        raise SolveError(f"`loglinear` needs a positive steady state, and it has {values}", model.symbols[bad[0]].place)
    copies = [isinstance(value, Name) and value.name in session.model.endogenous for value in model.helpers.values()]
    return np.array([True] * (len(steady) - len(copies)) + copies)


def stoch_simul(session: Session, command: Command, options: Options) -> None:
    from modc.runtime.threads import single_threaded
    from modc.solution import Solution

    if "simul_seed" in options:
        session.reseed(options["simul_seed"])
    if session.shocks:
        session.warn(
            "`stoch_simul` takes no account of shocks given by `periods` and `values`, as in Dynare", command.place
        )
    with at_steady_state(session, command, options), single_threaded():
        for name in options.get("irf_shocks", ()):
            session.expect(Name(name, command.place), Kind.EXOGENOUS)
        if solvers := chosen_solvers(session, options):
            simulate_with(session, command, options, solvers)
            return
        order = _order(session, command, options)
        solved = solve_perturbation(session, command, options, order)
        own = session.model.endogenous
        tables = {
            "steady_state": Table.of_values("variable", own, solved.policy.steady[: len(own)]),
            "shock_covariance": Table("shock", solved.model.stochastic, solved.model.stochastic, solved.covariance),
            "decision_rules": _decision_rules(solved),
        }
        if options.get("periods"):
            tables |= _simulation(session, command, options, solved)
        elif not options.get("nomoments"):
            tables |= theoretical_moments(session, command, options, solved)
        tables |= _impulse_responses(session, command, options, solved)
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


def _decision_rules(solved: Perturbation) -> Table:
    from modc.runtime.perturbation.policy import monomials

    model, policy = solved.model, solved.policy
    inputs = [*(model.dated(model.endogenous[row], -1) for row in policy.states), *model.stochastic]
    terms = ["constant", *["(correction)"] * (policy.order > 1), *inputs]
    terms += [
        "*".join(inputs[k] for k in term)
        for degree in range(2, policy.order + 1)
        for term in monomials(len(inputs), degree).tolist()
    ]
    columns = [
        policy.steady + policy.risk,
        *[policy.risk] * (policy.order > 1),
        policy.linear + policy.risk_slope,
        policy.quadratic,
        policy.cubic,
    ]
    values = np.column_stack([part[solved.rows] for part in columns]).T
    # A state that only a helper's equation brought in moves nothing.
    kept = np.flatnonzero(
        (np.abs(values).max(axis=1) > 0) | (np.arange(len(terms)) < len(inputs) + 1 + (policy.order > 1))
    )
    return Table("term", tuple(terms[k] for k in kept), solved.names, values[kept])


def _simulation(session: Session, command: Command, options: Options, solved: Perturbation) -> dict[str, Table]:
    from modc.solution import COMPILED_FROM_PERIODS

    periods, model, policy = options["periods"], solved.model, solved.policy
    require_memory(
        5 * periods * (len(policy.steady) + len(solved.factor)), f"a simulation of {periods:,} periods", command.place
    )
    start = None
    if session.history is not None:
        timeline = build_timeline(session, 1, command.place, with_shocks=False)
        levels = timeline.sample(model, model.endogenous, np.array([0]), session.parameters | session.values)[:, 0]
        with np.errstate(all="ignore"):
            start = np.where(solved.logged, np.log(levels), levels)[policy.states]
        if not np.isfinite(start).all():
            raise ModelFileError(
                "`histval` must give every state that is taken in logarithms a positive value", command.place
            )
    normals = session.random.standard_normal((periods, len(solved.factor)))
    jit = session.compiles(periods * (1 + len(solved.factor)) * policy.order >= COMPILED_FROM_PERIODS)

    def simulate(draws: Floats) -> Floats:
        return policy.simulate((draws @ solved.factor.T)[:, :, None], start, jit)[:, :, 0]

    paths, own = simulate(normals), session.model.endogenous
    shocks = normals @ solved.factor.T + session.vector(model.stochastic)
    if not np.isfinite(paths).all():
        period = int(np.isfinite(paths).all(axis=1).argmin()) + 1
        session.warn(
            f"the simulation explodes by period {period}, so it gives no paths or moments; `pruning` prevents that",
            command.place,
        )
        return {}
    tables = {"paths": Table.over_time(own, paths.T[: len(own)]), "shocks": Table.over_time(model.stochastic, shocks.T)}
    return (
        tables
        if options.get("nomoments")
        else tables | simulated_moments(command, options, solved, paths, normals, simulate)
    )


def _impulse_responses(session: Session, command: Command, options: Options, solved: Perturbation) -> dict[str, Table]:
    from modc.runtime.perturbation.policy import generalised_responses, impulse_responses

    periods, policy, shocks = options.get("irf", 40), solved.policy, solved.model.stochastic
    wanted = [
        k for k, name in enumerate(shocks) if name in options.get("irf_shocks", shocks) and solved.covariance[k, k] > 0
    ]
    if not solved.covariance.any():
        session.warn("no shock has a variance, so nothing moves; give one in a `shocks` block", command.place)
    if not periods or not wanted:
        return {}
    impulses, burn_in, replications = solved.factor[:, wanted], options.get("drop", 100), options.get("replic", 50)
    if options.get("relative_irf"):
        own_size = np.diag(solved.factor)[wanted]
        impulses = impulses / np.where(own_size > 0, own_size, 1) * (100 if policy.order == 1 else 0.01)
    depth = len(wanted) * periods + (policy.order > 1) * 3 * (periods + burn_in) * replications
    require_memory(3 * depth * len(policy.steady), f"impulse responses over {periods:,} periods", command.place)
    if policy.order == 1:
        responses = impulse_responses(policy, impulses, periods)
    else:
        draws = solved.factor @ session.random.standard_normal((burn_in + periods, len(shocks), replications))
        responses = generalised_responses(policy, impulses, draws, burn_in, session.compiles())
    tables = {}
    for column, k in enumerate(wanted):
        if np.isfinite(responses[:, :, column]).all():
            tables[f"irfs/{shocks[k]}"] = Table.over_time(solved.names, responses[:, solved.rows, column].T)
        else:
            session.warn(
                f"the simulations for the response to `{shocks[k]}` explode, so there is none; `pruning` prevents that",
                command.place,
            )
    return tables


ROOT_OPTIONS: OptionTable = {
    **LABEL,
    **PRINTING,
    **SOLVER_OPTIONS,
    "nocheck": Setting(FLAG),
    "qz_criterium": Setting(POSITIVE),
    "qz_zero_threshold": Setting(POSITIVE),
}
STOCH_SIMUL_OPTIONS: OptionTable = {
    **ROOT_OPTIONS,
    "solver": EXPERIMENT_OPTIONS["solver"],
    **dict.fromkeys(("order", "replic", "filtered_theoretical_moments_grid"), Setting(POSITIVE_COUNT)),
    **dict.fromkeys(("irf", "periods", "ar", "drop"), Setting(COUNT)),
    **dict.fromkeys(("hp_filter", "one_sided_hp_filter", "dr_display_tol"), Setting(NOT_NEGATIVE)),
    **dict.fromkeys(
        "linear pruning loglinear relative_irf nocorr nodecomposition nofunctions nomoments spectral_density".split(),
        Setting(FLAG),
    ),
    **{name: Setting(OFF, f"no{name}") for name in ("corr", "functions", "moments")},
    "hp_ngrid": Setting(POSITIVE_COUNT, "filtered_theoretical_moments_grid"),
    "bandpass_filter": Setting(kinds.BAND_OR_FLAG),
    "irf_shocks": Setting(kinds.NAMES),
    "conditional_variance_decomposition": Setting(kinds.PERIODS),
    "simul_seed": Setting(COUNT, once=True),
    **no_effect(
        """nograph graph nodisplay graph_format tex irf_plot_threshold contemporaneous_correlation k_order_solver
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
