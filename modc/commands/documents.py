"""Commands that describe the model or move values through files: `model_info`, `write_latex_*` and the like."""

import numpy as np

from modc.commands.options import REPORTING, TEXT, NoEffect, Setting, no_effect
from modc.commands.session import CommandSpec, Options, Session
from modc.commands.steady import require_model
from modc.errors import ModelFileError, Place, counted
from modc.model.model import Equation, Kind
from modc.results import Table
from modc.syntax.source import read_text
from modc.syntax.tree import Command


def write_latex(session: Session, command: Command, options: Options) -> None:
    from modc.report import latex

    model, name = session.model, command.keyword.removeprefix("write_latex_")
    if name == "parameter_table":
        text = latex.symbols_document(model, model.parameters, session.parameters)
    elif name == "definitions":
        text = latex.symbols_document(model, [*model.endogenous, *model.exogenous, *model.parameters])
    else:
        formulas = [Equation(line.target, line.value, line.place, 0) for line in model.steady_state_model or ()]
        equations = {"original_model": model.original, "dynamic_model": model.equations, "steady_state_model": formulas}
        chosen = equations.get(name, session.systems.static.model.equations)
        text = latex.equations_document(model, chosen, dated=name in ("original_model", "dynamic_model"))
    session.documents[f"{name}.tex"] = text


def model_info(session: Session, command: Command, options: Options) -> None:
    from modc.runtime.complementarity import Bounds
    from modc.runtime.steady.blocks import decompose

    require_model(session, command)
    model = session.model
    size, shifts = len(model.endogenous), {name: [0] for name in model.endogenous}
    for name in model.occurrences:
        shifts.get(name.name, []).append(name.shift)
    index = session.systems.static.kernels.of_order(1).index
    index = index[index[:, 1] < 3 * size]
    blocks = decompose(index[:, 0], index[:, 1] % size, size, Bounds.none())
    values = np.array([[-min(dates), max(dates), 0] for dates in shifts.values()], float)
    for number, block in enumerate(blocks, start=1):
        values[block.variables, 2] = number
    lagged, led = (values[:, :2] > 0).T
    summary = (
        f"{counted(size, 'variable')}: {lagged.sum()} with lags, {led.sum()} with leads, "
        f"{(~lagged & ~led).sum()} static; "
        f"the steady state has {counted(len(blocks), 'block')}, "
        f"the largest of {max(len(block.variables) for block in blocks)}"
    )
    session.add_step(
        command,
        options,
        {"structure": Table("variable", model.endogenous, ("lags", "leads", "block"), values)},
        summary,
    )


def save_values(session: Session, command: Command, options: Options) -> None:
    from modc.report.text import file_name

    lines = "".join(f"{name} {value!r}\n" for name, value in session.known.items())
    session.prepared[f"file {options['filename']}"] = session.documents[
        f"{file_name(options['filename'].removesuffix('.txt'))}.txt"
    ] = lines


def load_values(session: Session, command: Command, options: Options) -> None:
    path = session.program.path.parent / options["filename"]
    text = session.prepared.get(f"file {options['filename']}") or read_text(path, command.place)
    for number, line in enumerate(text.split("\n"), start=1):
        place = Place(str(path), number, 1, line)
        try:
            name, value = (line.split()[0], float(" ".join(line.split()[1:]))) if line.strip() else ("", 0.0)
        except ValueError:
            raise ModelFileError("a line of this file is a name and a number", place) from None
        if name in session.parameters or name in session.values:
            session.assign(name, value, place)
        elif name:
            session.warn(f"`{name}` is not declared, and its value is not used", place)


def _nothing(session: Session, command: Command, options: Options) -> None:
    session.skip(command.place, "only displays")


def _unit_root_vars(session: Session, command: Command, options: Options) -> None:
    session.options["nocheck"] = True


LATEX = "original_model dynamic_model static_model steady_state_model parameter_table definitions".split()
COMMANDS = {
    **{f"write_latex_{name}": CommandSpec(write_latex, no_effect("write_equation_tags")) for name in LATEX},
    "collect_latex_files": CommandSpec(_nothing),
    "model_info": CommandSpec(
        model_info,
        {**REPORTING, **no_effect("static dynamic block_static block_dynamic incidence"), "": NoEffect()},
        computes=True,
    ),
    "save_params_and_steady_state": CommandSpec(save_values, {"filename": Setting(TEXT, once=True)}),
    "load_params_and_steady_state": CommandSpec(load_values, {"filename": Setting(TEXT, once=True)}),
    "unit_root_vars": CommandSpec(_unit_root_vars, variables=(Kind.ENDOGENOUS,)),
}
