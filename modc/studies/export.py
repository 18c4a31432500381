"""A plain file that Dynare 5.3 runs: no macros, variants, MATLAB or modc's additions, and every value a number.

The file is written while modc runs the model, so calibrated parameters and loops come out as they were computed.
"""

from __future__ import annotations

import math

import numpy as np

from modc.commands.execution import RunOptions
from modc.errors import UnsupportedError, printable
from modc.interpreter.running import run_program
from modc.interpreter.session import Session
from modc.methods.context import Context
from modc.methods.steady.settings import SteadySettings
from modc.methods.steady.solve import find_steady_state
from modc.model.model import Equation, Kind, Model, Planner, Symbol
from modc.program.reading import Program
from modc.studies.export_commands import Recorder
from modc.support.text import readable
from modc.syntax.expression import Call, Expr, Name, Number, call, minus, names_in, rewrite, show, show_number
from modc.syntax.parser import parse_expression
from modc.syntax.tree import Command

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
    # No text of Dynare 5.3 can hold a straight apostrophe, and the typographer's reads the same.
    return "'" + _plain(text).replace("'", "’") + "'"


def _plain(text: str) -> str:
    """Without what the macro processor would act on."""
    return printable(readable(text)).replace("@{", "@ {").replace("@#", "@ #")


def _declared(symbol: Symbol) -> str:
    attributes = ", ".join(f"{name}={_quoted(text)}" for name, text in symbol.attributes.items() if text)
    tex = f" ${_plain(symbol.tex)}$" if symbol.tex else ""
    return f"  {symbol.name}{tex}" + (f" ({attributes})" if attributes else "")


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


def _for_planner(formulas: list[str], planner: Planner, session: Session) -> list[str]:
    """In an ordinary model the block must also set the instruments and the multipliers."""
    values = find_steady_state(session.point, SteadySettings(), Context("export")).point.values
    first, last = (
        [f"  {name} = {show_number(values[name])};  // as modc found it" for name in names]
        for names in (planner.instruments, (*planner.expectations, *planner.multipliers))
    )
    return [*first, *formulas, *last]


def _model_lines(model: Model, session: Session, fixed: set[str]) -> list[str]:
    def declaration(keyword: str, names: list[str]) -> list[str]:
        return [keyword, *(_declared(model.symbols[name]) for name in names), ";"] if names else []

    bounds = session.program.systems.deterministic.bounds(session.parameters)
    pairs = {
        int(row): (float(low), float(high))
        for row, low, high in zip(bounds.equations, bounds.lower, bounds.upper, strict=True)
    }
    equations = [_equation(equation, pairs.get(row)) for row, equation in enumerate(model.equations)]
    equations += [_equation(e, None) for e in (*model.static_equations, *(a.equation for a in model.alternatives))]
    differenced = [f"differentiate_forward_vars=({', '.join(model.differenced)})"] * bool(model.differenced)
    options = ", ".join(["linear"] * model.linear + differenced)
    lines = [
        *declaration("var", list(model.endogenous)),
        *declaration("varexo", list(model.stochastic)),
        *declaration("varexo_det", [name for name in model.exogenous if name not in model.stochastic]),
        *declaration("parameters", list(model.names_of(Kind.PARAMETER))),
        "PARAMETERS",
        *["", f"model({options});" if options else "model;", *equations, "end;"],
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
        if model.planner and model.planner.multipliers:
            formulas = _for_planner(formulas, model.planner, session)
        lines += ["", "steady_state_model;", *formulas, "end;"]
    return lines


def dynare_file(program: Program, options: RunOptions) -> str:
    """`options` must hold the calibrated parameters among its own."""
    model, recorder, sessions = program.model, Recorder(), list[Session]()
    if program.households:
        raise UnsupportedError("cannot export households to Dynare 5.3", program.households.equations[0].place)
    if calls := [model.steady_state_file, *(node.place for node in model.matlab_calls)][not model.steady_state_file :]:
        raise UnsupportedError("cannot export a model that calls MATLAB functions as one plain file", calls[0])
    if model.planner and model.awaits_rule:
        raise UnsupportedError("cannot export `discretionary_policy` as an ordinary model", model.planner.place)
    if model.in_logs:
        raise UnsupportedError("cannot export `var(log)` to Dynare 5.3", model.symbols[model.in_logs[0]].place)

    def watch(session: Session, command: Command, after: bool) -> None:
        sessions[:] = [session]
        recorder(session, command, after)

    run_program(program, options, watch=watch)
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
    header.append(_plain(f"// {program.path.name}{f' ({chosen})' * bool(chosen)}, exported by modc for Dynare 5.3"))
    return "\n".join([*header, "", *lines, "", *recorder.lines, ""])
