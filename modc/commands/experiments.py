"""Running a scenario with the solver of its command, or with each of those that the user chose."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from modc.commands.moments import sample_tables
from modc.commands.options import FLAG, REPORTING, Kind, OptionTable, Setting, items_of
from modc.commands.scenario import Belief, Scenario, Solved
from modc.commands.session import SOLVERS, Options, Session
from modc.commands.timeline import build_timeline
from modc.errors import ModelFileError
from modc.limits import require_memory
from modc.results import Table
from modc.runtime.arrays import Floats
from modc.runtime.tensors import cholesky
from modc.syntax.tree import Command

SOLVER_NAMES = Kind(
    f"one or more of {', '.join(SOLVERS)}",
    lambda value: items_of(value) if set(items_of(value)) <= set(SOLVERS) else None,
)
EXPERIMENT_OPTIONS: OptionTable = {
    **REPORTING,
    "solver": Setting(SOLVER_NAMES, once=True),
    "baseline": Setting(FLAG, once=True),
}
NEWTON = "newton"  # the exact solver with no complementarity imposed


def chosen_solvers(session: Session, options: Options) -> Sequence[str]:
    """Those of the call come before those of the file."""
    return session.run_options.solvers or options.get("solver", ())


def solve(session: Session, command: Command, options: Options, scenario: Scenario, solver: str) -> Solved:
    from modc.runtime.threads import single_threaded

    with single_threaded():
        if solver == "global":
            from modc.commands.global_paths import solve_globally

            return solve_globally(session, command, options, scenario)
        if solver in ("linear", "occbin"):
            from modc.commands.piecewise import solve_to_first_order

            return solve_to_first_order(session, command, options, scenario, piecewise=solver == "occbin")
        from modc.commands.nonlinear import solve_exactly

        return solve_exactly(session, command, options, scenario, lmmcp=solver == "lmmcp")


def run_scenario(session: Session, command: Command, options: Options, scenario: Scenario, usual_solver: str) -> Solved:
    """Add a step for each solver, and return the last solution."""
    for solver in chosen_solvers(session, options) or [usual_solver]:
        solved = solve(session, command, options, scenario, solver)
        tables = path_tables(session, scenario, solved)
        if scenario.is_random:
            tables |= sample_tables(
                command,
                {"drop": 0, "ar": min(5, max(0, scenario.periods - 3))},
                session.model.endogenous,
                solved.levels.T,
            )
        notes = {**solved.notes, **({"(is baseline)": ""} if options.get("baseline") else {})}
        baseline = next((s for s in reversed(session.steps) if "(is baseline)" in s.notes and s.solver == solver), None)
        if baseline and not options.get("baseline"):
            if len(baseline.table("paths").rows) != scenario.periods:
                raise ModelFileError(
                    f"this experiment needs as many periods as its baseline of line {baseline.line}", command.place
                )
            tables["baseline_paths"], notes["(baseline)"] = (
                baseline.table("paths"),
                baseline.label or f"line {baseline.line}",
            )
        session.add_step(command, options, tables, solved.summary, notes, solver=solver)
    return solved


def path_tables(session: Session, scenario: Scenario, solved: Solved) -> dict[str, Table]:
    model, own = session.model, session.model.endogenous
    initial = scenario.beliefs[0].timeline.sample(model, own, np.array([0]), {})[:, 0]
    return {
        "paths": Table.over_time(own, solved.levels),
        "shocks": Table.over_time(model.exogenous, scenario.realised_shocks(model)),
        "initial": Table.of_values("variable", own, initial),
        "steady_state": Table.of_values("variable", own, [scenario.beliefs[-1].terminal[name] for name in own]),
        "reference": Table.of_values("variable", list(scenario.reference), list(scenario.reference.values())),
        **({"binding": solved.binding} if solved.binding else {}),
        **solved.extra,
    }


def surprise_scenario(session: Session, command: Command, surprises: Floats, from_history: bool = True) -> Scenario:
    """Unforeseen shocks from the session's current values, which must be a steady state."""
    periods = surprises.shape[1]
    timeline = build_timeline(
        session, 1, command.place, with_shocks=False, with_past=from_history and session.history is not None
    )
    is_random = periods >= 50 and 2 * surprises.any(axis=0).sum() > periods
    return Scenario(
        periods,
        (Belief(1, timeline, dict(session.values)),),
        dict(session.values),
        surprises,
        is_random=bool(is_random),
    )


def shock_factor(session: Session, command: Command) -> Floats:
    """The Cholesky factor of the covariance of all exogenous variables."""
    factor = cholesky(session.covariance)
    if factor is None:
        hint = "Check the covariances and correlations in `shocks`."
        raise ModelFileError("the covariance matrix of the shocks is not positive semidefinite", command.place, hint)
    return factor


def blank_shocks(session: Session, command: Command, periods: int) -> Floats:
    require_memory(8 * periods * len(session.values), f"a simulation of {periods:,} periods", command.place)
    return np.zeros((len(session.model.exogenous), periods))


def random_shocks(session: Session, command: Command, periods: int) -> Floats:
    """The same draws as `stoch_simul` makes from the same seed."""
    shocks, rows = (
        blank_shocks(session, command, periods),
        [session.model.exogenous.index(name) for name in session.model.stochastic],
    )
    shocks[rows] = session.random.standard_normal((periods, len(rows))).T
    return shock_factor(session, command) @ shocks
