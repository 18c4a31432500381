"""Running the statements of a file in order."""

import contextlib
from collections.abc import Iterator, Sequence

from modc.commands import paths, shocks, steady, values
from modc.commands.options import Setting, read_options, refuse_options
from modc.commands.session import CommandSpec, RunOptions, Session
from modc.errors import (
    ModcError,
    ModelFileError,
    Notice,
    SolveError,
    UnsupportedError,
    UsageError,
    raise_all,
    suggestion,
)
from modc.program import Program
from modc.report.units import UNITS
from modc.results import Run, Variable
from modc.syntax import keywords
from modc.syntax.tree import Assignment, Command, Foreign, Native, Statement

COMMANDS: dict[str, CommandSpec] = values.COMMANDS | shocks.COMMANDS | steady.COMMANDS | paths.COMMANDS
SAME_AS = {"simul": "perfect_foresight_solver"}


def run_program(program: Program, options: RunOptions) -> Run:
    session = Session(program, options)
    statements = _up_to(program, options.until)
    # A slip in the last command should not wait for the first one's long work.
    raise_all([error for statement in statements for error in _faults_of(session, statement)])
    try:
        for statement in statements:
            _execute(session, statement)
    except ModcError as error:
        error.run = _results(session, str(error))
        raise
    if not session.steps and options.until is None:
        session.warn("the file has no computing command, such as `steady;`, so there are no results")
    return _results(session)


def check_program(program: Program, options: RunOptions) -> tuple[Notice, ...]:
    """Go through the file without its computing commands, and raise all the faults met."""
    session = Session(program, options)
    errors: list[ModcError] = []
    for statement in program.statements:
        errors += _faults_of(session, statement)
        try:
            _execute(session, statement, computing=False)
        except UnsupportedError as error:
            session.warn(f"a run stops here: {error.cause}", error.place)
            break
        except ModcError as error:
            errors.append(error)
    raise_all(errors)
    return _results(session).warnings


def _up_to(program: Program, until: str | None) -> Sequence[Statement]:
    if until is None:
        return program.statements
    wanted = SAME_AS.get(str(until).lower(), str(until).lower())
    present = {i: s.keyword for i, s in enumerate(program.statements) if isinstance(s, Command | Foreign)}
    for position, keyword in present.items():
        if SAME_AS.get(keyword, keyword) == wanted:
            return program.statements[: position + 1]
    raise UsageError(
        f"{program.path.name} has no command `{until}` to stop after", hint=suggestion(wanted, present.values())
    )


def _faults_of(session: Session, statement: Statement) -> Iterator[ModcError]:
    if not isinstance(statement, Command) or statement.keyword not in COMMANDS:
        return
    spec = COMMANDS[statement.keyword]
    try:
        read_options(statement, spec.options)
        for name in statement.names:
            if not spec.variables:
                raise ModelFileError(
                    f"`{statement.keyword}` takes no list of names", name.place, "Is a `;` missing before it?"
                )
            session.expect(name, *spec.variables)
    except ModcError as error:
        yield error


def _execute(session: Session, statement: Statement, computing: bool = True) -> None:
    match statement:
        case Assignment():
            values.assign_parameter(session, statement)
        case Command(keyword) if keyword in COMMANDS:
            _run_command(session, statement, computing)
        case Foreign(keyword, place):
            raise UnsupportedError(f"modc does not have `{keyword}`", place)
        case Native(text, place) if text:
            word = text.split("(")[0].split("=")[0].strip(" ;")
            hint = suggestion(word, [*keywords.ALL, *session.model.symbols])
            raise UnsupportedError(
                "this line starts with no command or declared name, and modc does not run MATLAB", place, hint
            )


def _run_command(session: Session, command: Command, computing: bool) -> None:
    spec = COMMANDS[command.keyword]
    refuse_options(command, spec.options)
    given = read_options(command, spec.options)
    passing = {entry.key or name for name, entry in spec.options.items() if isinstance(entry, Setting) and entry.once}
    session.options |= {key: value for key, value in given.items() if key not in passing}
    if computing or not spec.computes:
        with _memory_as_error(command):
            spec.run(session, command, session.options | given)


@contextlib.contextmanager
def _memory_as_error(command: Command) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise SolveError(f"`{command.keyword}` ran out of memory", command.place) from None


def _results(session: Session, stopped_by: str = "") -> Run:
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
    return Run(session.program.path.name, tuple(session.steps), variables, tuple(session.warnings), stopped_by)
