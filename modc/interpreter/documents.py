"""The statements that write the model as LaTeX, or move values through files."""

from modc.commands.targets import VIEWS
from modc.errors import ModelFileError, Place
from modc.interpreter.session import Session
from modc.model.model import Equation
from modc.support.text import file_name
from modc.syntax.options import Options
from modc.syntax.source import read_text
from modc.syntax.tree import Command


def write_latex(session: Session, command: Command, options: Options) -> None:
    from modc.model import latex

    model, name = session.model, command.keyword.removeprefix("write_latex_")
    if name == "parameter_table":
        session.expose(VIEWS)
        text = latex.symbols_document(model, model.parameters, session.parameters)
    elif name == "definitions":
        text = latex.symbols_document(model, [*model.endogenous, *model.exogenous, *model.parameters])
    else:
        formulas = [Equation(line.target, line.value, line.place, 0) for line in model.steady_state_model or ()]
        equations = {"original_model": model.original, "dynamic_model": model.equations, "steady_state_model": formulas}
        chosen = equations.get(name, session.program.systems.static.model.equations)
        text = latex.equations_document(model, chosen, dated=name in ("original_model", "dynamic_model"))
    session.documents[f"{name}.tex"] = text


def save_values(session: Session, command: Command, options: Options) -> None:
    session.expose(VIEWS)
    lines = "".join(f"{name} {value!r}\n" for name, value in session.point.known.items())
    session.saved_values[options["filename"]] = session.documents[
        f"{file_name(options['filename'].removesuffix('.txt'))}.txt"
    ] = lines


def load_values(session: Session, command: Command, options: Options) -> None:
    path = session.program.path.parent / options["filename"]
    text = session.saved_values.get(options["filename"]) or read_text(path, command.place)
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
