"""A plain file that Dynare 5.3 runs: no macros, variants, MATLAB or modc's additions, and every value a number.

The file is written while modc runs the model, so calibrated parameters and loops come out as they were computed.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from modc.commands.interpreter import COMMANDS, run_program
from modc.commands.options import read_options
from modc.commands.session import DatedShock, RunOptions, Session
from modc.commands.steady import TOLERANCE, static_residuals
from modc.commands.structures import OPTION_FIELDS
from modc.errors import UnsupportedError, printable
from modc.model.model import Equation, Kind, Model
from modc.program import Program
from modc.syntax import keywords
from modc.syntax.expression import Call, Expr, Name, Number, call, minus, names_in, rewrite, show, show_number
from modc.syntax.parser import parse_expression
from modc.syntax.tree import Assignment, Command, OptionValue, Span

IN_DYNARE = frozenset(
    """steady resid check stoch_simul perfect_foresight_setup perfect_foresight_solver simul extended_path occbin_setup
    occbin_solver model_info model_diagnostics""".split()
)
OURS_ONLY = ("label", "baseline", "non_zero", "endval_steady", "simul_seed", "linear", "")
REPLACED_FUNCTIONS = {
    "erfc": "1 - erf(x)",
    "sinh": "(exp(x) - exp(-x))/2",
    "cosh": "(exp(x) + exp(-x))/2",
    "tanh": "1 - 2/(exp(2*x) + 1)",
    "asinh": "log(x + sqrt(x^2 + 1))",
    "acosh": "log(x + sqrt(x^2 - 1))",
    "atanh": "log((1 + x)/(1 - x))/2",
}


def _text(expression: Expr) -> str:
    def older(node: Expr) -> Expr:
        if not (isinstance(node, Call) and node.function in REPLACED_FUNCTIONS):
            return node
        formula = parse_expression(REPLACED_FUNCTIONS[node.function], node.place)
        return rewrite(formula, lambda part: node.arguments[0] if isinstance(part, Name) else part)

    return show(rewrite(expression, older))


def _quoted(text: str) -> str:
    return "'" + printable(text).replace("'", "`").replace("@", " ") + "'"


def _option(value: OptionValue) -> str:
    if isinstance(value, Span):
        return f"[{value.first}:{value.last}]"
    if isinstance(value, tuple):
        items = [_option(item).strip("[]") for item in value]
        return f"({', '.join(items)})" if all(isinstance(item, str) for item in value) else f"[{' '.join(items)}]"
    return show_number(value) if isinstance(value, float) else printable(str(value))


class _Recorder:
    """Sees each command before it runs, and writes down what has changed since the last one."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.first: dict[str, float] | None = None
        self.parameters: dict[str, float] = {}
        self.options: dict[str, object] = {}
        self.shocks: list[str] = []

    def __call__(self, session: Session, command: Command, after: bool) -> None:
        if after and command.keyword in ("initval", "endval", "histval"):
            self.values(session, command)
        elif after and command.keyword in IN_DYNARE:
            if (
                command.keyword == "steady"
                and session.model.conditions
                and np.abs(static_residuals(session)[0]).max() > TOLERANCE
            ):
                self.lines[-1] = "steady(nocheck);" if session.model.steady_state_model else self.resting_block(session)
            self.parameters, self.options = dict(session.parameters), dict(session.options)
        elif not after and command.keyword in keywords.EXPERIMENTS | keywords.NEED_VALUES | IN_DYNARE:
            self.computing(session, command)

    def resting_block(self, session: Session) -> str:
        """Dynare's `steady` cannot rest on a bound, so it is given the result."""
        values = "".join(f"  {name} = {show_number(value)};\n" for name, value in session.values.items())
        return (
            f"{'initval' if session.before_endval is None else 'endval'};  // the steady state, "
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
                for (name, period), value in (session.history or {}).items()
            ]
        else:
            lines = [
                f"  {name} = {show_number(session.values[name])};" for name in dict.fromkeys(t.name for t in targets)
            ]
        self.lines += ["", f"{command.keyword};", *lines, "end;"] if lines else []

    def computing(self, session: Session, command: Command) -> None:
        given = {option.name: option for option in command.options}
        lacking = next((f"the option `{name}`" for name in ("solver", "homotopy_mode") if name in given), None)
        on_bounds = command.keyword == "occbin_solver" and session.model.conditions
        if command.keyword not in IN_DYNARE or lacking or on_bounds or session.prepared.get("edited path"):
            what = lacking or (
                "complementarity under OccBin"
                if on_bounds
                else "an edited path"
                if command.keyword in IN_DYNARE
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
        own = read_options(command, COMMANDS[command.keyword].options)
        for field, (key, _) in OPTION_FIELDS.items():
            value = session.options.get(key)
            if (
                key not in own
                and key != "order"
                and value != self.options.get(key)
                and value is not None
                and field != "hp_ngrid"
            ):
                self.lines.append(
                    f"options_.{field} = [{' '.join(map(show_number, np.atleast_1d(value).astype(float).tolist()))}];"
                )
        if command.keyword in keywords.EXPERIMENTS and (shocks := _shocks(session)) != self.shocks:
            self.shocks = shocks
            self.lines += shocks
        options = [
            name if option.value is None else f"{name}={_option(option.value)}"
            for name, option in given.items()
            if name not in OURS_ONLY
        ]
        names = [name.name for name in command.names if name.name in session.model.endogenous]
        self.lines += [f"// {printable(str(given['label'].value))}"] if "label" in given else []
        self.lines += ["steady;"] if "endval_steady" in given else []
        self.lines.append(" ".join([command.keyword + (f"({', '.join(options)})" if options else ""), *names]) + ";")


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


def _equation(equation: Equation, bounds: tuple[float, float] | None) -> str:
    tags = {
        name: value for name, value in equation.tags.items() if name in ("name", "bind", "relax", "static", "dynamic")
    }
    left, right, condition = equation.left, equation.right, equation.condition
    if condition and bounds and np.isfinite(bounds).all():
        # Dynare 5.3 takes one bound, so two become the kinks that they are.
        variable, (low, high) = (
            Name(condition.variable, condition.place),
            (Number(bound, condition.place) for bound in bounds),
        )
        left, right = variable, call("min", call("max", minus(variable, equation.residual), low), high)
    elif condition and bounds and np.isfinite(bounds).any():
        tags["mcp"] = (
            f"{condition.variable} {'>' if np.isfinite(bounds[0]) else '<'} "
            f"{show_number(bounds[int(not np.isfinite(bounds[0]))])}"
        )
    head = ", ".join(f"{name}={_quoted(value)}" if value else name for name, value in tags.items())
    return (f"  [{head}]\n" if head else "") + f"  {_text(left)} = {_text(right)};"


def _model_lines(model: Model, session: Session, fixed: set[str]) -> list[str]:
    def declaration(keyword: str, names: list[str]) -> list[str]:
        long_names = [model.symbols[name].attributes.get("long_name") for name in names]
        return (
            [
                keyword,
                *(
                    f"  {n}" + (f" (long_name={_quoted(text)})" if text else "")
                    for n, text in zip(names, long_names, strict=True)
                ),
                ";",
            ]
            if names
            else []
        )

    bounds = session.systems.deterministic.bounds(session.parameters)
    pairs = {
        int(row): (float(low), float(high))
        for row, low, high in zip(bounds.equations, bounds.lower, bounds.upper, strict=True)
    }
    equations = [_equation(equation, pairs.get(row)) for row, equation in enumerate(model.equations)]
    equations += [_equation(e, None) for e in (*model.static_equations, *(a.equation for a in model.alternatives))]
    lines = [
        *declaration("var", list(model.endogenous)),
        *declaration("varexo", list(model.stochastic)),
        *declaration("varexo_det", [name for name in model.exogenous if name not in model.stochastic]),
        *declaration("parameters", list(model.names_of(Kind.PARAMETER))),
        "PARAMETERS",
        *["", "model(linear);" if model.linear else "model;", *equations, "end;"],
    ]
    if model.switches:
        conditions = [
            f"  name {_quoted(s.name)};  bind {_text(s.bind)};" + (f"  relax {_text(s.relax)};" if s.relax else "")
            for s in model.switches
        ]
        lines += ["", "occbin_constraints;", *conditions, "end;"]
    if model.steady_state_model:
        formulas = [
            f"  {line.target.name} = {_text(line.value)};"
            for line in model.steady_state_model
            if line.target.name not in fixed
        ]
        lines += ["", "steady_state_model;", *formulas, "end;"]
    return lines


def dynare_file(program: Program, options: RunOptions) -> str:
    """`options` must hold the calibrated parameters among its own."""
    model, recorder, sessions = program.model, _Recorder(), list[Session]()
    if program.households:
        raise UnsupportedError("cannot export households to Dynare 5.3", program.households.equations[0].place)
    if model.in_logs:
        raise UnsupportedError("cannot export `var(log)` to Dynare 5.3", model.symbols[model.in_logs[0]].place)

    def watch(session: Session, command: Command, after: bool) -> None:
        sessions[:] = [session]
        recorder(session, command, after)

    run_program(program, replace(options, watch=watch))
    if not sessions:
        raise UnsupportedError(f"{program.path.name} has no command to export")
    values = recorder.first or sessions[0].parameters
    assignments = "".join(
        f"\n{name} = {show_number(value)};" for name, value in values.items() if not math.isnan(value)
    )
    lines = [
        assignments if line == "PARAMETERS" else line
        for line in _model_lines(model, sessions[0], set(options.parameters))
    ]
    used = {
        name.name
        for name in names_in(*(e.residual for e in model.equations), *(a.equation.residual for a in model.alternatives))
    }
    chosen = ", ".join(variant.name for variant in program.variants)
    header = ["// --+ options: nostrict +--"] * any(name not in used for name in model.exogenous)
    header.append(
        printable(f"// {program.path.name}{f' ({chosen})' * bool(chosen)}, exported by modc for Dynare 5.3").replace(
            "@", " "
        )
    )
    return "\n".join([*header, "", *lines, "", *recorder.lines, ""])
