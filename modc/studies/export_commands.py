"""The commands of a run in Dynare 5.3's syntax, with every value a number."""

from __future__ import annotations

import math

import numpy as np

from modc.commands.registry import option_fields, spec_of
from modc.commands.spec import CommandSpec
from modc.errors import UnsupportedError, printable
from modc.interpreter.session import Session
from modc.methods.scenarios.timeline import DatedShock
from modc.methods.steady.balance import balance
from modc.methods.steady.settings import TOLERANCE
from modc.syntax import keywords
from modc.syntax.expression import show_number
from modc.syntax.options import Export, Options, Setting, read_options
from modc.syntax.tree import Assignment, Command, OptionValue, Span


def _option(value: OptionValue) -> str:
    if isinstance(value, Span):
        return f"[{value.first}:{value.last}]"
    if isinstance(value, tuple):
        items = [_option(item).strip("[]") for item in value]
        return f"({', '.join(items)})" if all(isinstance(item, str) for item in value) else f"[{' '.join(items)}]"
    return show_number(value) if isinstance(value, float) else printable(str(value))


class Recorder:
    """Sees each command before it runs, and writes down what has changed since the last one."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.first: dict[str, float] | None = None
        self.parameters: dict[str, float] = {}
        self.options: Options = {}
        self.shocks: list[str] = []

    def __call__(self, session: Session, command: Command, after: bool) -> None:
        spec = spec_of(command.keyword)
        assert spec
        if after and command.keyword in ("initval", "endval", "histval"):
            self.values(session, command)
        elif after and spec.in_dynare:
            if (
                command.keyword == "steady"
                and session.model.conditions
                and balance(session.point, with_bounds=False).fails(TOLERANCE)
            ):
                self.lines[-1] = "steady(nocheck);" if session.model.steady_state_model else self.resting_block(session)
            self.parameters, self.options = dict(session.parameters), session.options
        elif not after and (spec.in_dynare or command.keyword in keywords.NEED_VALUES):
            self.computing(session, command, spec)

    def resting_block(self, session: Session) -> str:
        """Dynare's `steady` cannot rest on a bound, so it is given the result."""
        values = "".join(f"  {name} = {show_number(value)};\n" for name, value in session.values.items())
        return (
            f"{'initval' if session.past.levels is None else 'endval'};  // the steady state, "
            f"as modc found it\n{values}end;"
        )

    def values(self, session: Session, command: Command) -> None:
        if any(option.name == "learnt_in" for option in command.options):
            return
        targets = [
            entry.target
            for entry in command.entries
            if isinstance(entry, Assignment) and entry.target.name in session.values
        ]
        if command.keyword == "histval":
            lines = [
                f"  {name}({period}) = {show_number(value)};"
                for (name, period), value in (session.past.history or {}).items()
            ]
        else:
            lines = [
                f"  {name} = {show_number(session.values[name])};" for name in dict.fromkeys(t.name for t in targets)
            ]
        self.lines += ["", f"{command.keyword};", *lines, "end;"] if lines else []

    def computing(self, session: Session, command: Command, spec: CommandSpec) -> None:
        given = {option.name: option for option in command.options}
        lacking = next((f"the option `{name}`" for name in given if spec.options[name].export is Export.REFUSED), None)
        on_bounds = command.keyword == "occbin_solver" and session.model.conditions
        if not spec.in_dynare or lacking or on_bounds or session.edited_path:
            what = lacking or (
                "complementarity under OccBin"
                if on_bounds
                else "an edited path"
                if spec.in_dynare
                else f"`{command.keyword}`"
            )
            raise UnsupportedError(
                f"cannot export {what} to Dynare 5.3", command.place, "`--until` exports the commands before it."
            )
        if self.first is None:
            self.first = self.parameters = dict(session.parameters)
        for name, number in session.parameters.items():
            if number != self.parameters[name] and not math.isnan(number):
                self.lines.append(f"{name} = {show_number(number)};")
        unparsed = [name for name in given if spec.options[name].export is Export.AS_FIELD]
        self.fields(session, command, spec, unparsed)
        if command.keyword in keywords.EXPERIMENTS and (shocks := _shocks(session)) != self.shocks:
            self.shocks = shocks
            self.lines += shocks
        options = [
            name if option.value is None else f"{name}={_option(option.value)}"
            for name, option in given.items()
            if name not in unparsed
        ]
        for name, entry in spec.options.items() if command.called_from_matlab else ():
            if isinstance(entry, Setting) and entry.resets and entry.key_of(name) in session.options:
                options.append(f"{name}={session.options[entry.key_of(name)]}")  # a field would not outlast the command
        names = [name.name for name in command.names if name.name in session.model.endogenous]
        self.lines += [f"// {printable(str(given['label'].value))}"] if "label" in given else []
        self.lines += ["steady;"] if "endval_steady" in given else []
        self.lines.append(" ".join([command.keyword + (f"({', '.join(options)})" if options else ""), *names]) + ";")

    def fields(self, session: Session, command: Command, spec: CommandSpec, unparsed: list[str]) -> None:
        """The options that have changed, or that the command gives, and that will not stand on it."""
        own = read_options(command, spec.options)
        moved = read_options(
            command._replace(options=tuple(o for o in command.options if o.name in unparsed)), spec.options
        )
        changed = {
            key: value for key, value in session.options.items() if key not in own and value != self.options.get(key)
        } | moved
        for field, (key, _) in option_fields().items() if changed else ():
            if isinstance(value := changed.get(key), str):
                self.lines.append(f"options_.{field} = '{value}';")
            elif value is not None:
                numbers = np.atleast_1d(value).astype(float).tolist()
                self.lines.append(f"options_.{field} = [{' '.join(map(show_number, numbers))}];")


def _dated(shocks: list[DatedShock]) -> list[str]:
    by_name: dict[str, dict[str, float]] = {}
    for shock in shocks:
        periods = range(shock.first, shock.last + 1)
        constant = (
            len(shock.values) == 1 and sum(other.name == shock.name for other in shocks) == 1 and len(periods) > 1
        )
        dates = [f"{shock.first}:{shock.last}"] if constant else list(map(str, periods))
        by_name.setdefault(shock.name, {}).update(
            zip(dates, np.broadcast_to(shock.values, len(dates)).tolist(), strict=True)
        )
    return [
        f"  var {name};  periods {' '.join(values)};  values {' '.join(map(show_number, values.values()))};"
        for name, values in by_name.items()
    ]


def _shocks(session: Session) -> list[str]:
    names, covariance = session.model.exogenous, session.covariance
    entries = [
        f"  var {names[i]}{f', {names[j]}' if i != j else ''} = {show_number(float(covariance[i, j]))};"
        for i, j in np.argwhere(np.triu(covariance))
    ]
    lines = [
        "",
        "shocks(overwrite);",
        *entries,
        *_dated([s for s in session.shocks if s.operation == "values"]),
        "end;",
    ]
    for header, shocks in (
        ("mshocks", [s for s in session.shocks if s.operation == "scale"]),
        ("shocks(surprise, overwrite)", session.surprises),
    ):
        lines += [f"{header};", *_dated(shocks), "end;"] if shocks else []
    return lines
