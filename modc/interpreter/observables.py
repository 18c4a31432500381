"""The blocks that describe data, groups of shocks, and the paths of a conditional forecast."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from modc.errors import ModelFileError, counted
from modc.interpreter.session import Session
from modc.methods.scenarios.timeline import DatedShock
from modc.model.functions import builtin
from modc.model.model import Kind
from modc.syntax.expression import PRECEDENCE, Call, Expr, Name, Number, names_in, rewrite
from modc.syntax.options import Options
from modc.syntax.tree import Clause, Command


def _clauses(command: Command) -> list[Clause]:
    return [entry for entry in command.entries if isinstance(entry, Clause)]


def observe(session: Session, **changes: Any) -> None:
    session.empirics = session.empirics._replace(observation=session.empirics.observation._replace(**changes))


def varobs(session: Session, command: Command, options: Options) -> None:
    """The session has the names from its start, since they hold for the whole file."""
    for position, name in enumerate(command.names):
        if name.name in (earlier.name for earlier in command.names[:position]):
            raise ModelFileError(f"`{name.name}` is listed twice", name.place)


def set_time(session: Session, command: Command, options: Options) -> None:
    if "" not in options:
        raise ModelFileError("`set_time` takes a date, as in `set_time(1990Q1);`", command.place)
    session.empirics = session.empirics._replace(first_date=options[""])


def observation_trends(session: Session, command: Command, options: Options) -> None:
    """A slope follows its parameters. MATLAB's variables in it are taken as they are now."""

    def in_parameters(node: Expr) -> Expr:
        if isinstance(node, Name) and node.name in session.values:
            raise ModelFileError(f"a trend depends on parameters only, and `{node.name}` is a variable", node.place)
        if isinstance(node, Name) and node.name not in session.parameters:
            return Number(session.unfollowed_number(node, "this trend"), node.place)
        if isinstance(node, Call) and node.function not in PRECEDENCE:
            return builtin(node) or Number(session.unfollowed_number(node, "this trend"), node.place)
        return node

    trends = dict[str, Expr]()
    for entry in _clauses(command):
        (name,), (slope,) = entry.names, entry.values
        session.model.expect(name, Kind.ENDOGENOUS)
        if name.name in trends:
            raise ModelFileError(f"`{name.name}` has a trend already", name.place)
        if name.name not in session.empirics.observation.names:
            session.warn(f"`{name.name}` is not in `varobs`, so its trend is not used", name.place)
        trends[name.name] = rewrite(slope, in_parameters)
    observe(session, trends={**session.empirics.observation.trends, **trends})


def measurement_errors(session: Session, groups: Sequence[Sequence[Clause]]) -> None:
    """The entries of a `shocks` block that name endogenous variables. Correlations come last, as for shocks."""
    errors = dict(session.empirics.observation.errors)
    for group in sorted(groups, key=lambda group: group[0].word == "corr"):
        head, names = group[0], frozenset(name.name for name in group[0].names)
        if unobserved := sorted(names.difference(session.empirics.observation.names)):
            session.warn(f"`{unobserved[0]}` is not in `varobs`, so this measurement error is not used", head.place)
            continue
        shape = ([clause.word for clause in group], len(head.names), len(head.values))
        if shape not in ((["var", "stderr"], 1, 0), (["var"], 1, 1), (["var"], 2, 1), (["corr"], 2, 1)):
            hint = "Write `var y; stderr 0.1;`, `var y = 0.01;`, `var y, p = 0.005;` or `corr y, p = 0.5;`."
            raise ModelFileError("this measurement error is incomplete or out of order", head.place, hint)
        value = session.unfollowed_number(group[-1].values[0], "this measurement error")
        if head.word == "corr":
            if abs(value) > 1:
                raise ModelFileError(f"a correlation of {value:g} is outside -1 to 1", head.place)
            value *= math.prod(math.sqrt(errors.get(frozenset([name.name]), 0)) for name in head.names)
        errors[names] = value * value if len(group) > 1 else value
        if len(names) == 1 and not 0 <= errors[names] < math.inf:
            raise ModelFileError(f"the variance of this measurement error is {errors[names]:g}", head.place)
    observe(session, errors=errors)


def shock_groups(session: Session, command: Command, options: Options) -> None:
    groups, seen = dict[str, tuple[str, ...]](), dict[str, str]()
    for entry in _clauses(command):
        for name in entry.names:
            session.model.expect(name, Kind.EXOGENOUS)
            if seen.setdefault(name.name, entry.word) != entry.word:
                session.warn(f"`{name.name}` is in two groups, so they do not add up to the total", name.place)
        groups[entry.word] = (*groups.get(entry.word, ()), *(name.name for name in entry.names))
    blocks = {**session.empirics.groups, options.get("name", "default"): groups}
    session.empirics = session.empirics._replace(groups=blocks)


def conditional_forecast_paths(session: Session, command: Command, options: Options) -> None:
    entries, paths = _clauses(command), list[DatedShock]()
    for first in range(0, len(entries), 3):
        group = entries[first : first + 3]
        head = group[0]
        if [clause.word for clause in group] != ["var", "periods", "values"] or len(head.names) != 1 or head.values:
            raise ModelFileError("an entry of this block is `var y; periods ...; values ...;`", head.place)
        session.model.expect(head.names[0], Kind.ENDOGENOUS)
        name, spans, amounts = head.names[0].name, group[1].periods, group[2].values
        if len(spans) != len(amounts):
            cause = f"`{name}` has {counted(len(amounts), 'value')} for {len(spans)} in the list of `periods`"
            raise ModelFileError(cause, group[2].place, "Each period, or range such as 1:4, takes one value.")
        for (start, last), amount in zip(spans, amounts, strict=True):
            session.expose(read.name for read in names_in(amount))
            values = session.scope.numbers(amount, f"the value of `{name}`")
            if start < 1:
                raise ModelFileError("a forecast starts in period 1", group[1].place)
            if len(values) not in (1, last - start + 1):
                raise ModelFileError(f"{len(values)} values cannot fill the periods {start}:{last}", amount.place)
            paths.append(DatedShock(name, start, last, values, group[1].place))
    session.empirics = session.empirics._replace(conditions=tuple(paths))
