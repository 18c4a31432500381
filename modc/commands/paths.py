"""`perfect_foresight_setup`, `perfect_foresight_solver`, `simul` and `rplot`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from modc.commands.constraints import OFF_BOUND, binding_periods
from modc.commands.options import (
    COUNT,
    FLAG,
    LABEL,
    POSITIVE,
    POSITIVE_COUNT,
    PRINTING,
    OptionTable,
    Refused,
    Setting,
    no_effect,
)
from modc.commands.session import CommandSpec, DatedShock, Options, Session
from modc.commands.steady import LMMCP_ALGORITHM, SOLVER_OPTIONS, find_steady_state, require_model, steady_state_table
from modc.commands.timeline import Timeline, build_timeline, require_memory
from modc.diagnosis.paths import no_path, undetermined
from modc.errors import ModelFileError, counted
from modc.model.model import Kind, Model
from modc.report.text import spells
from modc.results import Table
from modc.runtime.arrays import Floats
from modc.runtime.complementarity import Bounds
from modc.syntax.tree import Command

if TYPE_CHECKING:
    from modc.runtime.paths.solver import Experiment

TOLERANCE = 1e-5  # Dynare's; the solver goes on to rounding error whenever it can


@dataclass(frozen=True)
class Setup:
    timeline: Timeline
    shocks: list[DatedShock]
    reference: dict[str, float]  # what responses are measured from


def setup(session: Session, command: Command, options: Options) -> None:
    require_model(session, command)
    periods = options.get("periods")
    if not periods:
        raise ModelFileError(
            f"`{command.keyword}` needs the number of periods",
            command.place,
            f"Write `{command.keyword}(periods=200);`.",
        )
    model = session.systems.deterministic.model
    lagged = len({name.name for name in model.occurrences if name.shift < 0})
    require_memory(
        periods * (len(model.endogenous) * (lagged + 40) + 10 * len(model.occurrences)),
        f"a path of {periods:,} periods",
        command.place,
    )
    if session.model.steady_state_model is not None or options.get("endval_steady"):
        # Dynare ends a path at the closed form whether or not that is a steady state.
        find_steady_state(session, command, options, required=bool(options.get("endval_steady")))
    timeline = build_timeline(session, periods, command.place)
    session.prepared["path"] = Setup(timeline, list(session.shocks), dict(session.before_endval or session.values))


def _experiment(session: Session, model: Model, timeline: Timeline) -> tuple[Experiment, Floats]:
    """The problem that a timeline states, and its values in between as the first guess."""
    from modc.runtime.paths.solver import Experiment

    known, dates = session.parameters | session.values, np.arange(timeline.periods + 2)
    values = timeline.sample(model, model.endogenous, dates, known)
    return Experiment(values[:, 0], values[:, -1], timeline.sample(model, model.exogenous, dates[1:-1], known)), values[
        :, 1:-1
    ]


def solver(session: Session, command: Command, options: Options) -> None:
    from modc.runtime.newton import Settings
    from modc.runtime.paths.solver import solve

    prepared: Setup | None = session.prepared.get("path")
    if prepared is None:
        raise ModelFileError(
            f"`{command.keyword}` needs `perfect_foresight_setup(periods=...);` before it", command.place
        )
    if list(map(id, prepared.shocks)) != list(map(id, session.shocks)):
        session.warn(
            "the shocks changed after `perfect_foresight_setup`; as in Dynare, this solves for the earlier ones",
            command.place,
        )
    system, timeline = session.systems.deterministic, prepared.timeline
    model = system.model
    session.require_values(system.names_used)
    experiment, guess = _experiment(session, model, timeline)
    calm, resting = _experiment(session, model, Timeline.constant(session.model, session.values, timeline.periods))
    equations = system.equations(session.parameters, resting[:, 0], session.compiles())
    bounds = equations.bounds
    lmmcp = options.get("lmmcp") or (options.get("stack_solve_algo"), options.get("solve_algo")) == (7, LMMCP_ALGORITHM)
    # Where no path exists the residual can still be tiny, so a loose one passes only if the file sets `tolf`.
    settings = Settings(
        tolerance=options.get("dynatol.f", TOLERANCE),
        exact="dynatol.f" not in options,
        max_iterations=options.get("simul.maxit", 50),
        progress=session.progress_for(command, options),
    )
    path = solve(
        equations if lmmcp else replace(equations, bounds=Bounds.none()),
        experiment,
        guess,
        settings,
        None if options.get("no_homotopy") else calm,
    )
    outcome = path.outcome
    if path.singularity and outcome.converged and path.singularity.passing:
        cause = undetermined(model, command, path.singularity.free).cause
        session.warn(f"{cause}; other values there would do as well as those shown", command.place)
    elif path.singularity and not path.singularity.passing and (outcome.converged or not path.share_reached):
        raise undetermined(model, command, path.singularity.free)
    if not outcome.converged:
        raise no_path(session, model, command, experiment, path)
    if not outcome.precise:
        session.warn(
            f"the path holds only to {outcome.error:.1e}: within `tolf`, but no exact one was found", command.place
        )

    own = session.model.endogenous
    tables = {
        "paths": Table.over_time(own, outcome.values[: len(own)]),
        "shocks": Table.over_time(model.exogenous, experiment.shocks),
        "initial": Table.of_values("variable", own, experiment.initial[: len(own)]),
        "steady_state": steady_state_table(session),
        "reference": Table.of_values("variable", list(prepared.reference), list(prepared.reference.values())),
    }
    notes: dict[str, str] = {}
    if bounds and lmmcp:
        tables["binding"], notes = binding_periods(model, bounds, outcome.values, resting[:, 0])
    elif bounds:
        _warn_of_bounds(session, command, bounds, outcome.values)
    method = ("LMMCP" if lmmcp and bounds else "Newton") + (" with homotopy" if path.share_reached else "")
    summary = (
        f"{counted(timeline.periods, 'period')}, {method}, {counted(outcome.iterations, 'iteration')}, "
        f"largest residual {outcome.error:.1e}"
    )
    session.add_step(command, options, tables, summary, notes)
    # A further solver command starts from this solution, as in Dynare.
    timeline.values[: len(own), 1 - timeline.first : 1 - timeline.first + timeline.periods] = outcome.values[: len(own)]


def _warn_of_bounds(session: Session, command: Command, bounds: Bounds, path: Floats) -> None:
    outside = np.minimum(*bounds.distances(path)) < -OFF_BOUND
    for (_, condition), periods in zip(session.model.conditions, outside, strict=True):
        effect = (
            f"`{condition.variable}` passes its bound in {spells(periods)}"
            if periods.any()
            else f"`{condition.variable}` keeps to its bound"
        )
        session.warn(
            f"without the option `lmmcp` the condition of line {condition.place.line} is not imposed, "
            f"as in Dynare: {effect}",
            command.place,
        )


def simul(session: Session, command: Command, options: Options) -> None:
    setup(session, command, options)
    solver(session, command, options)


def rplot(session: Session, command: Command, options: Options) -> None:
    """Choose the variables to show for the last simulation."""
    latest = next((i for i in reversed(range(len(session.steps))) if "paths" in session.steps[i].tables), None)
    if latest is None:
        raise ModelFileError("`rplot` needs a simulation before it", command.place)
    step = session.steps[latest]
    session.steps[latest] = replace(
        step, shown=tuple(dict.fromkeys([*step.shown, *(name.name for name in command.names)]))
    )


SETUP_OPTIONS: OptionTable = {
    "periods": Setting(POSITIVE_COUNT),
    "endval_steady": Setting(FLAG, once=True),
    **dict.fromkeys(("datafile", "first_simulation_period", "last_simulation_period"), Refused()),
}
PATH_OPTIONS: OptionTable = {
    **LABEL,
    **PRINTING,
    **SOLVER_OPTIONS,
    "lmmcp": Setting(FLAG),
    "maxit": Setting(POSITIVE_COUNT, "simul.maxit"),
    "tolf": Setting(POSITIVE, "dynatol.f"),
    "no_homotopy": Setting(FLAG),
    "stack_solve_algo": Setting(COUNT),
    **no_effect(
        "tolx markowitz minimal_solving_periods robust_lin_solve endogenous_terminal_period homotopy_initial_step_size "
        "homotopy_min_step_size homotopy_step_size_increase_success_count homotopy_alt_starting_point "
        "homotopy_linearization_fallback homotopy_marginal_linearization_fallback homotopy_exclude_varexo "
        "steady_solve_algo steady_maxit steady_tolf steady_tolx steady_markowitz preconditioner iter_tol "
        "iter_maxit gmres_restart"
    ),
    **dict.fromkeys(("linear_approximation", "homotopy_max_completion_share"), Refused()),
}
COMMANDS = {
    "periods": CommandSpec(lambda *_: None, {"periods": Setting(COUNT)}),
    "perfect_foresight_setup": CommandSpec(setup, SETUP_OPTIONS, computes=True),
    "perfect_foresight_solver": CommandSpec(solver, PATH_OPTIONS, computes=True),
    "simul": CommandSpec(simul, {**SETUP_OPTIONS, **PATH_OPTIONS}, computes=True),
    "rplot": CommandSpec(rplot, computes=True, variables=(Kind.ENDOGENOUS, Kind.EXOGENOUS)),
}
