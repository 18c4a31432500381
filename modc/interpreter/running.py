"""A whole file through the interpreter."""

from __future__ import annotations

from collections.abc import Container, Sequence

from modc.commands.execution import Enough, RunOptions
from modc.commands.registry import spec_of
from modc.commands.state import Inputs
from modc.errors import ModcError, UsageError, raise_all, suggestion
from modc.interpreter.leavings import FinalWorkspace, script_of
from modc.interpreter.session import Session
from modc.interpreter.statements import Interpreter, Watch
from modc.methods.grids.specification import check_grids
from modc.methods.households.permanent_types import without_shares
from modc.model.model import Model
from modc.program.reading import Program
from modc.results import Run, Variable
from modc.results.units import UNITS
from modc.syntax import keywords
from modc.syntax.tree import Command, Foreign, Statement


def run_program(
    program: Program, options: RunOptions, enough: Enough | None = None, watch: Watch = lambda *_: None
) -> Run:
    """The run ends early at `options.until`, or as soon as its steps are `enough`."""
    session, until = Session(program, options), last_command(options)
    check_ahead(program, until)
    try:
        Interpreter(session, until, enough=enough, watch=watch).run_file()
    except ModcError as error:
        error.run = results_of(session, str(error))
        raise
    session.warnings += options.closing_warnings(session.earlier.steps)
    return results_of(session)


def inputs_before(program: Program, options: RunOptions, commands: Container[str]) -> Inputs:
    """The file as it stands at the first of these commands, or else at its end."""
    session = Session(program, options)
    interpreter = Interpreter(session, before=commands)
    interpreter.run_file()
    if session.machine.blocker:
        raise session.machine.blocker
    return session.inputs(interpreter.matlab(frozen=True))


def last_command(options: RunOptions) -> str | None:
    return options.until and keywords.SAME_AS.get(str(options.until).lower(), str(options.until).lower())


def check_ahead(program: Program, until: str | None) -> None:
    """A slip in the last command should not wait for the first one's long work."""
    raise_all(command_faults(program.model, _up_to(program, until)))
    check_grids(program.systems, without_shares(program.households, program.grids))


def _up_to(program: Program, until: str | None) -> Sequence[Statement]:
    if until is None:
        return program.statements
    present = {i: s.keyword for i, s in enumerate(program.statements) if isinstance(s, Command | Foreign)}
    for position, keyword in present.items():
        if keywords.SAME_AS.get(keyword, keyword) == until:
            return program.statements[: position + 1]
    raise UsageError(
        f"{program.path.name} has no command `{until}` to stop after", hint=suggestion(until, present.values())
    )


def command_faults(model: Model, statements: Sequence[Statement]) -> list[ModcError]:
    errors = []
    for command in (statement for statement in statements if isinstance(statement, Command)):
        try:
            if spec := spec_of(command.keyword):
                spec.check(command, model)
        except ModcError as error:
            errors.append(error)
    return errors


def variables_of(session: Session) -> dict[str, Variable]:
    variables = {}
    for name in session.values:
        symbol = session.model.symbols[name]
        unit = symbol.attributes.get("response", "")
        if unit not in UNITS:
            session.warn(
                f"`response` is one of {', '.join(map(repr, filter(None, UNITS)))}; `{name}` is shown in levels",
                symbol.place,
            )
        variables[name] = Variable(symbol.attributes.get("long_name", ""), unit if unit in UNITS else "")
    return variables


def results_of(session: Session, stopped_by: str = "") -> Run:
    return Run(
        session.program.request.path.name,
        session.earlier.steps,
        variables_of(session),
        tuple(session.warnings),
        stopped_by,
        tuple(session.around.skipped.values()),
        session.documents,
        tuple(variant.name for variant in session.program.variants),
        script=script_of(session.around),
        final=FinalWorkspace(session.around),
    )
