"""The steps of perturbation: the roots of the linearised model, and a solution with all that follows from it."""

from __future__ import annotations

import numpy as np

from modc.errors import Notice, counted
from modc.methods.context import Context, Warnings
from modc.methods.perturbation.decision_rules import decision_rules
from modc.methods.perturbation.diagnosis import no_unique_solution
from modc.methods.perturbation.impulse_responses import impulse_tables
from modc.methods.perturbation.linearization import Expander, first_order
from modc.methods.perturbation.moments import theoretical_moments
from modc.methods.perturbation.settings import PerturbationSettings, RootSettings
from modc.methods.perturbation.simulation import simulation_tables
from modc.methods.perturbation.solve import solve_perturbation
from modc.methods.point import Point
from modc.methods.stochastic.problem import Draws, StochasticProblem
from modc.results import Display, Step, Table
from modc.results.perturbation_solution import Solution
from modc.runtime.perturbation.first_order import Verdict
from modc.runtime.perturbation.resting import stochastic_steady_state
from modc.runtime.threads import single_threaded

DETERMINACY = {Verdict.UNIQUE: 0.0, Verdict.INDETERMINATE: 1.0, Verdict.UNSTABLE: -1.0, Verdict.RANK: -1.0}


def eigenvalues_step(steady: Point, settings: RootSettings, context: Context) -> Step:
    """A model that fails Blanchard and Kahn's conditions gets only a warning: a path may exist all the same."""
    system = steady.systems.first_order
    expander = Expander(steady, system, steady.model.stochastic, context)
    linear = expander.linearization()
    result = first_order(linear, expander.steady, settings)
    roots = np.column_stack([np.abs(result.roots), result.roots.real, result.roots.imag])
    table = Table("root", tuple(range(1, len(roots) + 1)), ("modulus", "real", "imaginary"), roots)
    tables = {"steady_state": steady.steady_state_table(), "eigenvalues": table}
    tables["determinacy"] = Table.of_values("test", ["determinacy"], [DETERMINACY.get(result.verdict, np.nan)])
    if result.verdict is not Verdict.UNIQUE:
        failure = no_unique_solution(system.model, linear, result, expander)
        return steady.step("check", tables, failure.cause, warnings=(Notice(f"{failure.cause}. {failure.hint}"),))
    summary = (
        f"{counted(result.unstable, 'root')} outside the unit circle for "
        f"{counted(len(linear.forward), 'forward-looking variable')}: the solution is unique"
    )
    return steady.step("check", tables, summary)


def perturbation_step(
    problem: StochasticProblem, settings: PerturbationSettings, context: Context, random: Draws
) -> Step:
    """The decision rules, the moments or a simulation, and the impulse responses."""
    own, shocks = problem.steady.model.endogenous, problem.steady.model.stochastic
    with Warnings() as warnings, single_threaded():
        solved = solve_perturbation(problem, settings, context)
        warnings.extend(solved.warnings)
        tables = {
            "steady_state": Table.of_values("variable", own, solved.policy.steady[: len(own)]),
            "shock_covariance": Table("shock", shocks, shocks, solved.covariance),
            "decision_rules": decision_rules(solved),
        }
        if solved.order > 1 and (resting := stochastic_steady_state(solved.policy)) is not None:
            tables["stochastic_steady_state"] = Table.of_values("variable", own, resting[: len(own)])
        if settings.simulation.periods:
            tables |= simulation_tables(problem, solved, settings, context, random, warnings)
        elif not settings.moments.nomoments:
            tables |= theoretical_moments(solved, settings.moments, settings.roots.qz_criterium, warnings)
        if settings.moments.spectral_density and "spectral_density" not in tables:
            alone = settings.moments._replace(nodecomposition=True, conditional_variance_decomposition=())
            theory = theoretical_moments(solved, alone, settings.roots.qz_criterium, Warnings())
            tables["spectral_density"] = theory["spectral_density"]
        tables |= impulse_tables(solved, settings.responses, settings.simulation.drop, context, random, warnings)
    in_logs = bool(solved.logged.any())
    summary = (
        f"order {solved.order}{' with pruning' * solved.policy.pruning}{', in logarithms' * in_logs}; "
        f"{counted(len(own), 'variable')}, {counted(len(solved.policy.states), 'state')}, "
        f"{counted(len(shocks), 'shock')}"
    )
    return problem.steady.step(
        "stoch_simul",
        tables,
        summary,
        stored_solution=Solution(own, shocks, solved.policy),
        in_logs=in_logs,
        dropped=settings.simulation.drop if "moments" in tables and "paths" in tables else 0,
        display=_display(settings, solved.order),
        warnings=warnings.found,
    )


def _display(settings: PerturbationSettings, order: int) -> Display:
    (periods, drop), moments = settings.simulation, settings.moments
    basis = counted(periods - drop, "simulated period") if periods else "theoretical"
    if order == 2 and not periods and not settings.pruning:
        basis += ", second moments to first order"
    for name, smoothing in (("HP filter", moments.hp_filter), ("one-sided HP filter", moments.one_sided_hp_filter)):
        basis += f", {name} with lambda = {smoothing:g}" if smoothing else ""
    relative = "a shock of 0.01" if order > 1 else "a shock of 100"
    return Display(
        moments=basis + ", band-pass filter" * bool(moments.bandpass_filter),
        responses="generalised" if order > 1 else "",
        impulse=relative if settings.responses.relative_irf else Display.impulse,
        folded=("decision_rules",) * (settings.nofunctions or order > 2) + ("correlations",) * settings.nocorr,
        smallest_coefficient=settings.dr_display_tol,
    )
