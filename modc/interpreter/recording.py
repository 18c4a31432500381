"""Going through a file without solving, to note its recipe."""

from __future__ import annotations

import re
from collections.abc import Container, Sequence
from dataclasses import replace

from modc.commands.execution import RunOptions
from modc.commands.recipe import NeedsInterpreter, Recipe
from modc.commands.spec import CommandSpec
from modc.commands.targets import VIEWS
from modc.errors import ModcError
from modc.interpreter.running import check_ahead, last_command, results_of
from modc.interpreter.session import Session
from modc.interpreter.statements import Interpreter
from modc.interpreter.tape import Tape
from modc.matlab.problems import Unknown
from modc.matlab.structure import Control, Item, flattened, matlab_text
from modc.matlab.values import cell_column
from modc.program.reading import Program
from modc.results.script import Script
from modc.syntax import keywords
from modc.syntax.options import Options
from modc.syntax.tree import Command, Native

MOST_STAGES = 1_000  # a loop that waits for results would never end


def record(program: Program, options: RunOptions, before: Container[str] = ()) -> Recipe:
    """Up to `options.until`, or to the first command of `before`. An error up to the first computing one is raised."""
    until, tape = last_command(options), Tape()
    check_ahead(program, until)
    session = Session(program, options, tape)
    recorder = _Recorder(session, until, before)
    try:
        recorder.run_file()
        if before and session.machine.blocker:
            raise session.machine.blocker
    except (ModcError, NeedsInterpreter):
        if not any(stage.command and stage.command.keyword in keywords.NEED_VALUES for stage in tape.stages):
            raise
        return Recipe(session.overrides, tuple(tape.stages), None)
    recorder.close_stage(None)
    session.warnings = []  # the stages have them
    return Recipe(session.overrides, tuple(tape.stages), replace(results_of(session), script=Script(), final=None))


class _Recorder(Interpreter):
    has_computed = False

    def run(self, items: Sequence[Item]) -> None:
        """The MATLAB after the last command has no part in the steps, unless it computes or may stop the run."""
        last = max((k for k, item in enumerate(items) if not _is_only_matlab(item)), default=-1)
        super().run(items[: last + 1])
        if last + 1 < len(items) and (
            self.before or not self.has_computed or _may_matter(items[last + 1 :], self.session)
        ):
            super().run(items[last + 1 :])

    def execute(self, item: Item) -> None:
        if isinstance(item, Native | Control) and self.has_computed and self.session.model.steady_state_file:
            self.session.expose(VIEWS)  # that file may have set any variable
        super().execute(item)

    def call(self, command: Command, spec: CommandSpec, options: Options) -> None:
        if self.mirror.is_function:
            raise NeedsInterpreter
        self.close_stage(command)
        self.has_computed |= spec.computes
        base, unknown = self.session.machine.base, Unknown(command.place, "it needs results")
        if command.keyword in (*keywords.EXPERIMENTS, "perfect_foresight_solver"):
            for name in ("info", *self.session.model.endogenous):
                base.supply(name, lambda: unknown)
        if command.keyword in ("stoch_simul", "osr", *keywords.SOLVES_FOR_PLANNER):
            base.supply("var_list_", lambda: cell_column(command.listed))

    def close_stage(self, command: Command | None) -> None:
        session, tape, machine = self.session, self.session.tape, self.session.machine
        assert tape
        self.mirror.settle()
        inputs = session.inputs(self.matlab(frozen=True))
        tape.expose(machine.base.names_read | (VIEWS if machine.has_doubts and self.has_computed else set()))
        machine.base.names_read.clear()
        machine.has_doubts = False
        tape.close_stage(command, inputs, session.options, session.around.random, session.warnings)
        if len(tape.stages) > MOST_STAGES:
            raise NeedsInterpreter


def _is_only_matlab(item: Item) -> bool:
    return all(isinstance(statement, Native) for statement in flattened([item]))


def _may_matter(items: Sequence[Item], session: Session) -> bool:
    from modc.interpreter.matlab_lines import compiled
    from modc.matlab.doubts import effects_of
    from modc.matlab.library.registry import Effect

    code = tuple(compiled(item)[0] for item in items if isinstance(item, Native | Control))
    stops = any(re.search(r"\b(error|assert)\b", text) for text in matlab_text(items))
    return stops or Effect.COMPUTES in effects_of(code, session.machine.base)
