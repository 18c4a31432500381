"""`shocks` and `mshocks`: dated values of exogenous variables, and their covariance matrix."""

import math
from collections.abc import Iterator

import numpy as np

from modc.commands.targets import VIEWS, Covariance, Meaning, variance_of
from modc.errors import ModelFileError, counted
from modc.interpreter.observables import measurement_errors, observe
from modc.interpreter.session import Session
from modc.methods.scenarios.timeline import DatedShock
from modc.model.model import Kind
from modc.syntax.expression import Expr, Number
from modc.syntax.options import Options
from modc.syntax.tree import Clause, Command

FORMS = "Write `var e; periods 1:2; values 0.1;`, `var e; stderr 0.1;`, `var e = 0.01;` or `corr e, u = 0.5;`."


def _groups(command: Command) -> Iterator[list[Clause]]:
    """Each `var` or `corr` line with the lines that follow it."""
    group: list[Clause] = []
    for entry in command.entries:
        assert isinstance(entry, Clause)
        if entry.word in ("var", "corr") and group:
            yield group
            group = []
        group.append(entry)
    if group:
        yield group


def shocks(session: Session, command: Command, options: Options) -> None:
    learnt_in, dated = options.get("learnt_in", 1), session.surprises if options.get("surprise") else session.shocks
    only_dated = command.keyword == "mshocks" or learnt_in > 1 or options.get("surprise")
    if options.get("surprise") and learnt_in > 1:
        raise ModelFileError("a surprise is learnt when it occurs, so it takes no `learnt_in`", command.place)
    if options.get("overwrite"):
        dated[:] = [shock for shock in dated if shock.learnt_in != learnt_in]
        if not only_dated:
            if session.tape:
                session.tape.forget_covariances()
            session.covariance = np.zeros_like(session.covariance)
            observe(session, errors={})
    correlations, errors = [], []
    for group in _groups(command):
        head = group[0]
        shape = ([clause.word for clause in group], len(head.names), len(head.values))
        if (
            "periods" not in shape[0]
            and head.names
            and all(name.name in session.model.endogenous for name in head.names)
        ):
            errors.append(group)
            continue
        for name in head.names:
            session.model.expect(name, Kind.EXOGENOUS)
        if shape in [(["var", "periods", word], 1, 0) for word in ("values", "add", "multiply")]:
            dated += _dated(session, group, command, options)
        elif only_dated:
            raise ModelFileError("an entry of this block is `var e; periods ...; values ...;`", head.place)
        elif shape == (["var", "stderr"], 1, 0):
            stderr = _spread(session, group[1].values[0], "this standard error")
            _set_covariance(session, head, variance_of(stderr), group[1].values[0], "stderr")
        elif shape in ((["var"], 1, 1), (["var"], 2, 1)):
            _set_covariance(session, head, _spread(session, head.values[0], "this variance"), head.values[0], "value")
        elif shape == (["corr"], 2, 1):
            correlations.append(head)
        else:
            raise ModelFileError("this entry of `shocks` is incomplete or out of order", head.place, FORMS)
    measurement_errors(session, errors)
    for head in correlations:  # last, since they depend on the variances
        correlation = session.scope.number(head.values[0], "this correlation")
        if abs(correlation) > 1:
            raise ModelFileError(f"a correlation of {correlation:g} is outside -1 to 1", head.place)
        first, second = (session.covariance[i, i] for i in _positions(session, head))
        _set_covariance(session, head, correlation * math.sqrt(first * second), head.values[0], "correlation")


def _spread(session: Session, expression: Expr, what: str) -> float:
    """The steady-state file may be yet to set a parameter. Then only a command that needs the variance fails."""
    scope, file = session.scope, session.model.steady_state_file
    if not (file and np.isnan(scope.value_of(expression, what)).any()):
        return scope.number(expression, what)
    session.variance_fault = scope.explain_nan(expression, what)
    session.variance_fault.hint = f"If {session.model.closed_form_title} sets it, put `steady;` before this block."
    return math.nan


def _positions(session: Session, head: Clause) -> list[int]:
    return [session.model.exogenous.index(name.name) for name in (head.names[0], head.names[-1])]


def _set_covariance(session: Session, head: Clause, value: float, formula: Expr, meaning: Meaning) -> None:
    row, column = sorted(_positions(session, head))
    if row == column and value < 0:
        raise ModelFileError(f"the variance of `{head.names[0].name}` is negative: {value:g}", head.place)
    if session.tape:
        variances = {
            Covariance(k, k): float(session.covariance[k, k]) for k in (row, column) if meaning == "correlation"
        }
        session.tape.note(Covariance(row, column), formula, session.scope, meaning, dict(variances.items()))
    session.covariance[row, column] = session.covariance[column, row] = value


def _dated(session: Session, group: list[Clause], command: Command, options: Options) -> list[DatedShock]:
    head, dates, amounts = group
    name = head.names[0].name
    if len(dates.periods) != len(amounts.values):
        cause = (
            f"`{name}` has {counted(len(amounts.values), 'value')} for {len(dates.periods)} in the list of `periods`"
        )
        raise ModelFileError(cause, amounts.place, "Each period, or range such as 1:4, takes one value.")
    operation, learnt_in, scale = amounts.word, options.get("learnt_in", 1), 1.0
    if operation != "values" and (learnt_in == 1 or command.keyword == "mshocks"):
        raise ModelFileError(
            f"`{operation}` revises an expectation, and needs `shocks(learnt_in=2)` or later", amounts.place
        )
    if options.get("relative_to_initval"):
        session.expose(VIEWS)
        scale = (session.past.levels or session.values)[name]
    elif command.keyword == "mshocks":
        operation = "scale"
    dated = []
    for span, amount in zip(dates.periods, amounts.values, strict=True):
        values = session.scope.numbers(amount, f"the value of `{name}`")
        if len(values) not in (1, span.last - span.first + 1):
            raise ModelFileError(f"{len(values)} values cannot fill the periods {span.first}:{span.last}", amount.place)
        if learnt_in > max(1, span.first):
            raise ModelFileError(f"a shock of period {span.first} cannot be learnt in period {learnt_in}", dates.place)
        dated.append(DatedShock(name, span.first, span.last, scale * values, dates.place, operation, learnt_in))
        if session.tape and not isinstance(amount, Number):
            session.tape.note(dated[-1], amount, session.scope)
    return dated
