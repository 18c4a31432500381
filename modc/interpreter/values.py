"""Parameter assignments, `initval`, `endval`, `histval` and `homotopy_setup`."""

import math
from collections.abc import Iterable

import numpy as np

from modc.commands.expressions import single
from modc.commands.targets import PastValue
from modc.errors import ModelFileError, UnsupportedError, listing
from modc.interpreter.session import Session
from modc.matlab.problems import Unknown, UnknownValueError
from modc.methods.scenarios.timeline import DatedShock
from modc.methods.steady.search import Move
from modc.model.model import Kind
from modc.syntax.expression import Expr, Name
from modc.syntax.options import Options
from modc.syntax.tree import Assignment, Clause, Command

VARIABLES = (Kind.ENDOGENOUS, Kind.EXOGENOUS)


def assign_parameter(session: Session, line: Assignment) -> None:
    if line.target.name in session.values:
        hint = "Its value belongs in an `initval` or `steady_state_model` block."
        raise ModelFileError(f"`{line.target.name}` is a variable, not a parameter", line.place, hint)
    session.model.expect(line.target, Kind.PARAMETER)
    _require_plain(line)
    _assign(session, line.target, line.value)
    # MATLAB lines read a copy, which later changes to the parameter leave as it is.
    name = line.target.name
    fault = session.faults.get(name)
    unknown = Unknown(fault.place or line.place, fault.cause) if isinstance(fault, UnsupportedError) else None
    unknown = fault.unknown if isinstance(fault, UnknownValueError) else unknown
    value = unknown or session.parameters[name]
    session.machine.base.supply(name, lambda: value)


def _assign(session: Session, target: Name, expression: Expr) -> None:
    """A value that is NaN or beyond modc is an error only if a command comes to use it."""
    if target.name in session.overrides:
        return
    label, scope = f"`{target.name}`", session.scope
    try:
        value = single(scope.value_of(expression, label), expression, label)
        fault = scope.explain_nan(expression, label) if math.isnan(value) else None
    except UnsupportedError as error:
        value, fault = math.nan, error
    session.assign(target.name, value, target.place, fault, expression)


def _require_plain(line: Assignment) -> None:
    if line.target.shift or line.operator != "=":
        raise ModelFileError("this line must have the form `name = expression;`", line.place)


def _lines(command: Command) -> list[Assignment]:
    return [entry for entry in command.entries if isinstance(entry, Assignment)]


def _require_all(command: Command, missing: Iterable[str]) -> None:
    if names := listing(missing):
        raise ModelFileError(f"`all_values_required` is set, but this block gives no value to {names}", command.place)


def set_values(session: Session, command: Command, options: Options) -> None:
    if options.get("learnt_in", 1) > 1:
        _revise(session, command, options["learnt_in"])
        return
    if command.keyword == "endval":
        for name in session.values:
            session.note(PastValue(name, None), Name(name, command.place))
        session.past = session.past._replace(levels=dict(session.values), lags=None)
        session.sources_before_endval = dict(session.sources)
    for line in _lines(command):
        if line.target.name not in session.model.symbols and (
            line.target.name in session.model.retired or not session.program.strict
        ):
            session.warn(f"`{line.target.name}` is not part of the model, so this value is not used", line.place)
            continue
        session.model.expect(line.target, *VARIABLES)
        _require_plain(line)
        _assign(session, line.target, line.value)
    if planner := session.model.planner:
        for name, value in planner.expected(session.point.known).items():
            session.assign(name, value, command.place, formula=planner.expectations[name])
    if options.get("all_values_required"):
        given = {line.target.name for line in _lines(command)}
        given.update(set(session.model.endogenous) - set(session.model.written))
        _require_all(command, (name for name in session.values if name not in given))


def _revise(session: Session, command: Command, period: int) -> None:
    for line in _lines(command):
        session.model.expect(line.target, Kind.EXOGENOUS)
        value = np.array([session.unfollowed_number(line.value, f"`{line.target.name}`")])
        operation = {"=": "values", "+=": "add", "*=": "multiply"}[line.operator]
        session.revisions.append(DatedShock(line.target.name, period, period, value, line.place, operation, period))


def histval(session: Session, command: Command, options: Options) -> None:
    history = {}
    for line in _lines(command):
        name, period = line.target.name, line.target.shift
        session.model.expect(line.target, *VARIABLES)
        if period > 0 or line.operator != "=":
            hint = "Period 1 is the first that is simulated, so the last one of history is 0."
            raise ModelFileError("a line of `histval` has the form `x(0) = ...;` or `x(-1) = ...;`", line.place, hint)
        history[name, period] = session.scope.number(line.value, f"`{name}({period})`")
        session.note(PastValue(name, period), line.value)
    session.past = session.past._replace(history=history)
    if options.get("all_values_required"):
        added = set(session.model.endogenous) - set(session.model.written)
        _require_all(command, (n for n in session.past.missing(session.model) if n.partition("(")[0] not in added))


def homotopy_setup(session: Session, command: Command, options: Options) -> None:
    session.homotopy = []
    if options.get("from_initval_to_endval"):
        if (levels := session.past.levels) is None:
            raise ModelFileError("`from_initval_to_endval` needs an `endval` block before it", command.place)
        session.expose(session.model.exogenous)
        session.homotopy = [Move(name, levels[name], session.values[name]) for name in session.model.exogenous]
    for entry in command.entries:
        assert isinstance(entry, Clause)
        (name,) = entry.names
        session.model.expect(name, Kind.PARAMETER, Kind.EXOGENOUS)
        if len(entry.values) > 2:
            raise ModelFileError("a line of this block is `name, final;` or `name, initial, final;`", entry.place)
        *start, end = (session.unfollowed_number(value, f"`{name.name}`") for value in entry.values)
        session.homotopy.append(Move(name.name, start[0] if start else None, end))
