"""Running the statements of a file in order."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from modc.commands import (
    control,
    inspection,
    matlab,
    values,
)
from modc.commands.options import Setting, read_options, refuse_options
from modc.commands.registry import spec_of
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
from modc.matlab.structure import Control, Item, flattened
from modc.matlab.workspace import Unknown
from modc.model.model import Kind
from modc.program import Program
from modc.report.units import UNITS
from modc.results import Run, Step, Variable
from modc.syntax import keywords
from modc.syntax.expression import Name
from modc.syntax.tree import Assignment, Command, Foreign, Native, Statement

Enough = Callable[[Sequence[Step]], bool]
SAME_AS = {"simul": "perfect_foresight_solver"}


def run_program(program: Program, options: RunOptions, enough: Enough | None = None) -> Run:
    """The run ends early at `options.until`, or as soon as its steps are `enough`."""
    session = Session(program, options)
    until = options.until and SAME_AS.get(str(options.until).lower(), str(options.until).lower())
    # A slip in the last command should not wait for the first one's long work.
    raise_all([error for statement in _up_to(program, until) for error in _faults_of(session, statement)])
    _check_grids(session)
    try:
        _Interpreter(session, until, enough=enough).run_file()
    except ModcError as error:
        error.run = _results(session, str(error))
        raise
    if options.solvers and not any(step.solver for step in session.steps):
        session.warn("no command that ran simulates anything, so `solver` had no effect")
    if not session.steps and until is None:
        session.warn("the file has no computing command, such as `steady;`, so there are no results")
    return _results(session)


def check_program(program: Program, options: RunOptions) -> tuple[Notice, ...]:
    """Go through the file without its computing commands, and raise all the faults met."""
    session = Session(program, options)
    errors = [error for statement in program.statements for error in _faults_of(session, statement)]
    try:
        _check_grids(session)
        _Interpreter(session, None, errors).run_file()
    except UnsupportedError as error:
        session.warn(f"a run stops here: {error.cause}", error.place)
    except ModcError as error:
        errors.append(error)
    raise_all(errors)
    return _results(session).warnings


def _check_grids(session: Session) -> None:
    if session.program.grids:
        from modc.commands.grids import check_grids

        check_grids(session)


def _up_to(program: Program, until: str | None) -> Sequence[Statement]:
    if until is None:
        return program.statements
    present = {i: s.keyword for i, s in enumerate(program.statements) if isinstance(s, Command | Foreign)}
    for position, keyword in present.items():
        if SAME_AS.get(keyword, keyword) == until:
            return program.statements[: position + 1]
    raise UsageError(
        f"{program.path.name} has no command `{until}` to stop after", hint=suggestion(until, present.values())
    )


def _faults_of(session: Session, statement: Statement) -> Iterator[ModcError]:
    if not isinstance(statement, Command) or not (spec := spec_of(statement.keyword)):
        return
    try:
        for shock in read_options(statement, spec.options).get("irf_shocks", ()):
            session.expect(Name(shock, statement.place), Kind.EXOGENOUS)
        for name in statement.names:
            if not spec.variables:
                raise ModelFileError(
                    f"`{statement.keyword}` takes no list of names", name.place, "Is a `;` missing before it?"
                )
            if name.name.removeprefix("LOG_") not in session.model.in_logs:
                session.expect(name, *spec.variables)
    except ModcError as error:
        yield error


class _Interpreter:
    """Given a list for `errors`, it only checks: it computes nothing, and collects faults instead of raising them."""

    def __init__(
        self, session: Session, until: str | None, errors: list[ModcError] | None = None, enough: Enough | None = None
    ) -> None:
        self.enough = enough
        self.session = session
        self.until = until
        self.errors = errors

    def run_file(self) -> None:
        try:
            self.run(self.session.program.items)
        except control.Jump:
            return

    def run(self, items: Sequence[Item]) -> None:
        for item in items:
            try:
                self.execute(item)
            except ModcError as error:
                if self.errors is None or isinstance(error, UnsupportedError):
                    raise
                self.errors.append(error)
            except MemoryError:
                raise SolveError("this needs more memory than there is", item.place) from None

    def execute(self, item: Item) -> None:
        session = self.session
        match item:
            case Assignment():
                values.assign_parameter(session, item)
            case Command(keyword) if spec := spec_of(keyword):
                self.run_command(item, spec)
                suffices = self.enough and session.steps and spec.computes and self.enough(session.steps)
                if suffices or SAME_AS.get(keyword, keyword) == self.until:
                    raise control.Jump("return")
            case Foreign(keyword, place) if keyword in keywords.INERT:
                session.skip(place, f"`{keyword}` has no effect on the commands that modc has")
            case Foreign(keyword, place):
                raise UnsupportedError(f"modc does not have `{keyword}`", place, "docs/dynare.md lists what it has.")
            case Native("break" | "continue" | "return"):
                raise control.Jump(item.text)
            case Native():
                matlab.run_statement(session, item)
            case Control() if self.errors is not None and session.results_unknown:
                self.check_commands(item)
            case Control():
                control.run_control(session, item, control.Runner(self.run, self.doubt))

    def check_commands(self, block: Control) -> None:
        """Without results it is unknown which branch runs, so look at the commands of all."""
        for statement in flattened([block]):
            if isinstance(statement, Foreign):
                self.execute(statement)
            elif isinstance(statement, Native) and statement.text not in ("break", "continue"):
                matlab.give_up(self.session, statement, Unknown(block.place, "it needs results"))

    def doubt(self, statement: Command | Foreign, unknown: Unknown) -> None:
        spec = spec_of(statement.keyword)
        if (spec and spec.computes) or (isinstance(statement, Foreign) and statement.keyword not in keywords.INERT):
            raise matlab.as_error(
                unknown, f"Whether `{statement.keyword}` of line {statement.place.line} runs depends on it."
            )
        if spec:
            matlab.block_commands(self.session, unknown, statement.place)

    def run_command(self, command: Command, spec: CommandSpec) -> None:
        session = self.session
        refuse_options(command, spec.options)
        given = read_options(command, spec.options)
        given = {**spec.defaults, **given} if not command.called_from_matlab else given
        entries = ((option.name, spec.options[option.name]) for option in command.options)
        passing = {entry.key or name for name, entry in entries if isinstance(entry, Setting) and entry.once}
        session.options |= {key: value for key, value in given.items() if key not in passing}
        if spec.computes and session.blocker and not session.results_unknown:
            raise session.blocker
        if spec.computes and self.errors is not None:
            inspection.check_inputs(session, command)
        else:
            if "simul_seed" in given:
                session.reseed(given["simul_seed"])
            watch = session.run_options.watch or (lambda *_: None)
            watch(session, command, False)
            spec.run(session, command, session.options | given)
            watch(session, command, True)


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
    return Run(
        session.program.request.path.name,
        tuple(session.steps),
        variables,
        tuple(session.warnings),
        stopped_by,
        tuple(session.skipped.values()),
        session.documents,
        tuple(variant.name for variant in session.program.variants),
    )
