"""Running the statements of a file in order."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Container, Sequence
from typing import TypeAlias

from modc.commands.execution import Enough, RandomNumbers, execute
from modc.commands.registry import spec_of
from modc.commands.spec import CommandSpec
from modc.errors import SolveError, UnsupportedError
from modc.interpreter import values
from modc.interpreter.blocks import BLOCKS
from modc.interpreter.session import Session
from modc.matlab.structure import Control, Item, Jump
from modc.matlab.subset.workspace import Unknown, UnknownValueError
from modc.syntax import keywords
from modc.syntax.options import Options
from modc.syntax.tree import Assignment, Command, Foreign, Native

Watch: TypeAlias = Callable[[Session, Command, bool], None]  # called before each command, and with True after it


class Interpreter:
    """It ends after the command `until`, before the first of `before`, or as soon as its steps are `enough`."""

    def __init__(
        self,
        session: Session,
        until: str | None = None,
        before: Container[str] = (),
        enough: Enough | None = None,
        watch: Watch = lambda *_: None,
    ) -> None:
        self.session, self.until, self.before, self.enough, self.watch = session, until, before, enough, watch

    def run_file(self) -> None:
        with contextlib.suppress(Jump):
            self.run(self.session.program.items)

    def run(self, items: Sequence[Item]) -> None:
        for item in items:
            try:
                self.execute(item)
            except MemoryError:
                raise SolveError("this needs more memory than there is", item.place) from None

    def execute(self, item: Item) -> None:
        session = self.session
        match item:
            case Assignment():
                values.assign_parameter(session, item)
            case Command(keyword) | Foreign(keyword) if keyword in self.before:
                raise Jump("return")
            case Command(keyword) if spec := spec_of(keyword):
                self.run_command(item, spec)
                steps = session.earlier.steps
                suffices = self.enough and steps and spec.computes and self.enough(steps)
                if suffices or keywords.SAME_AS.get(keyword, keyword) == self.until:
                    raise Jump("return")
            case Foreign(keyword, place) if keyword in keywords.INERT:
                session.skip(place, f"`{keyword}` has no effect on the commands that modc has")
            case Foreign(keyword, place):
                raise UnsupportedError(f"modc does not have `{keyword}`", place, "docs/dynare.md lists what it has.")
            case Native("break" | "continue" | "return"):
                raise Jump(item.text)
            case Native():
                from modc.interpreter.matlab_lines import run_statement

                run_statement(session, item)
            case Control():
                from modc.interpreter.control import Runner, run_control

                run_control(session, item, Runner(self.run, self.doubt))

    def doubt(self, statement: Command | Foreign, unknown: Unknown) -> None:
        spec = spec_of(statement.keyword)
        if (spec and spec.computes) or (isinstance(statement, Foreign) and statement.keyword not in keywords.INERT):
            raise UnknownValueError(
                unknown, f"Whether `{statement.keyword}` of line {statement.place.line} runs depends on it."
            )
        if spec:
            from modc.interpreter.matlab_lines import block_commands

            block_commands(self.session, unknown, statement.place)

    def run_command(self, command: Command, spec: CommandSpec) -> None:
        session = self.session
        options, lasting = spec.in_force(command, session.options)
        if spec.computes and session.matlab.blocker and not session.results_unknown:
            raise session.matlab.blocker
        if "simul_seed" in options:
            session.random = RandomNumbers(options["simul_seed"])
        self.watch(session, command, False)
        if spec.run:
            self.call(command, spec, options)
            session.options = lasting
        else:
            session.options = lasting
            BLOCKS[command.keyword](session, command, options)
        self.watch(session, command, True)

    def call(self, command: Command, spec: CommandSpec, options: Options) -> None:
        session = self.session
        outcome = execute(command, options, session.inputs(), session.earlier, session.random, session.run_options)
        session.adopt(outcome)
        if outcome.error:
            raise outcome.error
