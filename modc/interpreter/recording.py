"""Going through a file without solving, to note its recipe."""

from __future__ import annotations

from collections.abc import Container

from modc.commands.execution import RunOptions
from modc.commands.recipe import NeedsInterpreter, Recipe
from modc.commands.spec import CommandSpec
from modc.errors import ModcError
from modc.interpreter.running import check_ahead, last_command, results_of
from modc.interpreter.session import Session
from modc.interpreter.statements import Interpreter
from modc.interpreter.tape import Tape
from modc.program.reading import Program
from modc.syntax import keywords
from modc.syntax.options import Options
from modc.syntax.tree import Command

MOST_STAGES = 1_000  # a loop that waits for results would never end


def record(program: Program, options: RunOptions, before: Container[str] = ()) -> Recipe:
    """Up to `options.until`, or to the first command of `before`. An error up to the first computing one is raised."""
    until, tape = last_command(options), Tape()
    check_ahead(program, until)
    session = Session(program, options, tape)
    recorder = _Recorder(session, until, before)
    try:
        recorder.run_file()
        if before and session.matlab.blocker:
            raise session.matlab.blocker
    except (ModcError, NeedsInterpreter):
        if not any(stage.command and stage.command.keyword in keywords.NEED_VALUES for stage in tape.stages):
            raise
        return Recipe(session.overrides, tuple(tape.stages), None)
    recorder.close_stage(None)
    session.warnings = []  # the stages have them
    return Recipe(session.overrides, tuple(tape.stages), results_of(session))


class _Recorder(Interpreter):
    def call(self, command: Command, spec: CommandSpec, options: Options) -> None:
        self.close_stage(command)

    def close_stage(self, command: Command | None) -> None:
        session, tape = self.session, self.session.tape
        assert tape
        inputs = session.inputs()
        tape.expose(session.workspace.names_read)
        session.workspace.names_read.clear()
        tape.close_stage(command, inputs, session.options, session.random, session.warnings)
        if len(tape.stages) > MOST_STAGES:
            raise NeedsInterpreter
