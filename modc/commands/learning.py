"""Perfect foresight with expectation errors: beliefs that are revised at given dates."""

from __future__ import annotations

import numpy as np

from modc.commands.experiments import run_scenario
from modc.commands.options import FLAG, POSITIVE_COUNT, TEXT, Setting
from modc.commands.paths import PATH_OPTIONS, exact_solver, horizon_of
from modc.commands.scenario import Belief, Scenario, holding
from modc.commands.session import CommandSpec, Options, Session
from modc.commands.steady import find_steady_state
from modc.commands.timeline import Timeline, apply_shock, build_timeline
from modc.errors import ModelFileError, Place
from modc.model.model import Kind
from modc.runtime.arrays import Floats
from modc.syntax.expression import Name
from modc.syntax.tree import Command

SETUP = "perfect_foresight_with_expectation_errors_setup"


def setup(session: Session, command: Command, options: Options) -> None:
    periods = horizon_of(session, command, options)
    if session.history is not None:
        raise ModelFileError(f"`{SETUP}` cannot be used with `histval`", command.place)
    announced = _from_file(session, command, options["datafile"], periods) if "datafile" in options else {}
    if announced and (session.shocks or session.revisions):
        raise ModelFileError("the shocks come from `datafile` or from blocks, not from both", command.place)
    for item in (*session.shocks, *session.revisions):
        if item.learnt_in > periods:
            raise ModelFileError(
                f"this is learnt in period {item.learnt_in}, after the last one, {periods}", item.place
            )
    timeline, terminal, beliefs = (
        build_timeline(session, periods, command.place, with_shocks=False),
        dict(session.values),
        [],
    )
    initial = dict(session.before_endval or session.values)
    for period in sorted({1, *announced, *(item.learnt_in for item in (*session.shocks, *session.revisions))}):
        timeline = timeline._replace(values=timeline.values.copy())
        for revision in (revision for revision in session.revisions if revision.learnt_in == period):
            terminal[revision.name] = float(revision.applied_to(np.array([terminal[revision.name]]))[0])
            timeline.between(revision.name, period, timeline.last)[:] = terminal[revision.name]
        for name, values in announced.get(period, {}).items():
            terminal[name] = timeline.between(name, periods + 1, timeline.last)[:] = values[-1]
            timeline.between(name, period, periods)[:] = values[period - 1 : -1]
        for shock in (shock for shock in session.shocks if shock.learnt_in == period):
            scaled = shock.operation == "scale"
            apply_shock(
                timeline,
                shock._replace(values=shock.values * terminal[shock.name], operation="values") if scaled else shock,
                command.place,
            )
        with holding(session, terminal):
            find_steady_state(session, command, options)
            terminal = dict(session.values)
        for name in session.model.endogenous:
            timeline.between(name, 1, timeline.last)[:] = terminal[name]
        beliefs.append(Belief(period, timeline, dict(terminal)))
    session.prepared["beliefs"] = Scenario(periods, tuple(beliefs), initial)


def _from_file(session: Session, command: Command, file: str, periods: int) -> dict[int, dict[str, Floats]]:
    """For each date of learning and each variable, the values of periods 1 to T and the terminal one."""
    from modc.data import read_sheet

    sheet = read_sheet(session.program.path.parent / file, command.place)
    if len(sheet.rows) != periods + 3:
        hint = "It has a row of names, a row of the dates of learning, a row for each period and a terminal row."
        raise ModelFileError(
            f"{file} has {len(sheet.rows)} rows, and {periods} periods need {periods + 3}", command.place, hint
        )
    announced: dict[int, dict[str, Floats]] = {}
    for column, name in enumerate(sheet.rows[0][1:], start=1):
        session.expect(Name(name, sheet.places[0]), Kind.EXOGENOUS)
        learnt, *values = (sheet.number(row, column) for row in range(1, len(sheet.rows)))
        if learnt not in range(1, periods + 1) or name in announced.get(int(learnt), {}):
            raise ModelFileError(
                f"column {column + 1} needs a date of learning of its own, from 1 to {periods}", sheet.places[1]
            )
        if gaps := [row for row in range(int(learnt) - 1, periods + 1) if not np.isfinite(values[row])]:
            place: Place = sheet.places[gaps[0] + 2]
            raise ModelFileError(f"column {column + 1} has no value for `{name}` in this row", place)
        announced.setdefault(int(learnt), {})[name] = np.array(values)
    return announced


def solver(session: Session, command: Command, options: Options) -> None:
    scenario: Scenario | None = session.prepared.get("beliefs")
    if scenario is None:
        raise ModelFileError(f"`{command.keyword}` needs `{SETUP}(periods=...);` before it", command.place)
    if options.get("constant_simulation_length"):
        beliefs = tuple(
            belief._replace(timeline=_lengthened(belief.timeline, belief.period - 1)) for belief in scenario.beliefs
        )
        scenario = scenario._replace(periods=beliefs[-1].timeline.periods, beliefs=beliefs)
    run_scenario(session, command, options, scenario, exact_solver(options))


def _lengthened(timeline: Timeline, periods: int) -> Timeline:
    return timeline._replace(
        periods=timeline.periods + periods, values=np.pad(timeline.values, ((0, 0), (0, periods)), "edge")
    )


COMMANDS = {
    SETUP: CommandSpec(
        setup, {"periods": Setting(POSITIVE_COUNT), "datafile": Setting(TEXT, once=True)}, computes=True
    ),
    "perfect_foresight_with_expectation_errors_solver": CommandSpec(
        solver, {**PATH_OPTIONS, "constant_simulation_length": Setting(FLAG)}, computes=True
    ),
}
