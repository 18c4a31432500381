"""Running the statements of a file in order."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable, Container, Sequence
from functools import cached_property
from typing import TypeAlias

import numpy as np

from modc.commands.execution import Enough, RandomNumbers, execute
from modc.commands.registry import spec_of
from modc.commands.spec import CommandSpec
from modc.errors import Place, SolveError, UnsupportedError
from modc.interpreter import values
from modc.interpreter.blocks import BLOCKS
from modc.interpreter.session import Session
from modc.interpreter.structures.mirror import Mirror
from modc.interpreter.structures.record import Done
from modc.matlab.problems import Quit, Unknown, UnknownValueError
from modc.matlab.structure import Control, Item, matlab_text
from modc.matlab.values import Handle, Value
from modc.model.external import Matlab
from modc.results import Step
from modc.syntax import keywords
from modc.syntax.expression import Name
from modc.syntax.options import Options
from modc.syntax.tree import Assignment, Command, Foreign, Native

Watch: TypeAlias = Callable[[Session, Command, bool], None]  # called before each command, and with True after it
NEED_VARIANCES: tuple[str, ...] = ("stoch_simul", "extended_path", "global_solver", "sequence_space")
NEED_VARIANCES += (*keywords.ON_DATA, *keywords.FORECASTS, *keywords.SOLVES_FOR_PLANNER, "osr")
PATH_SOLVERS = ("simul", "perfect_foresight_solver")


class Return(Exception):
    """The file ends here."""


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
        self.mirror = Mirror(session)
        session.around.running = self
        session.around.generators[session.program.path.stem] = self._generated
        session.machine.found.clear()
        session.machine.state.pop("dynare seed", None)
        self.mirror.link()

    def _generated(self, name: str, kind: str, outputs: list[str]) -> Handle:
        from modc.interpreter.structures.generated import generated_function

        return generated_function(self.session.program, name, kind, outputs)

    def run_file(self) -> None:
        with contextlib.suppress(Return, Quit):
            self.run(self.session.program.items)

    def run(self, items: Sequence[Item]) -> None:
        for item in items:
            try:
                self.execute(item)
            except MemoryError:
                raise SolveError("this needs more memory than there is", item.place) from None

    def execute(self, item: Item) -> None:
        session = self.session
        if isinstance(item, Native | Control):
            from modc.interpreter.matlab_lines import run_item

            if run_item(session, item):
                raise Return
            return
        self.mirror.settle()
        match item:
            case Assignment():
                values.assign_parameter(session, item)
            case Command(keyword) | Foreign(keyword) if keyword in self.before:
                raise Return
            case Command(keyword) if spec := spec_of(keyword):
                self.run_command(self.with_listed(item), spec)
                suffices = self.enough and self.steps and spec.computes and self.enough(self.steps)
                if suffices or keywords.SAME_AS.get(keyword, keyword) == self.until:
                    raise Quit
            case Foreign(keyword, place) if keyword in keywords.INERT:
                session.skip(place, f"`{keyword}` has no effect on the commands that modc has")
            case Foreign(keyword, place):
                raise UnsupportedError(f"modc does not have `{keyword}`", place, "docs/dynare.md lists what it has.")
        self.mirror.settle()

    def with_listed(self, command: Command) -> Command:
        """MATLAB's `stoch_simul` takes its variables from `var_list_`."""
        if not (command.called_from_matlab and command.keyword == "stoch_simul" and not command.names):
            return command
        names = [Name(name, command.place) for name in self.mirror.listed(command.place)]
        return command._replace(names=tuple(names))

    def run_command(self, command: Command, spec: CommandSpec) -> None:
        session = self.session
        options, lasting = spec.in_force(command, session.options)
        if command.keyword == "perfect_foresight_solver":
            self.mirror.adopt_path(command.place)
        elif command.keyword in ("perfect_foresight_setup", "simul") and "datafile" in options:
            BLOCKS["initval_file"](session, command, options)
        if spec.computes and session.machine.blocker and not session.results_unknown:
            raise session.machine.blocker
        if session.variance_fault and command.keyword in NEED_VARIANCES and np.isnan(session.covariance).any():
            raise session.variance_fault
        if command.keyword in keywords.ON_DATA:
            from modc.interpreter.datafile import prepare_filter

            implied = prepare_filter(session, command, options, self.mirror.record.held["options_"])
            options, lasting = {**options, **implied}, {**lasting, **implied}
        if "simul_seed" in options:
            session.around.random = RandomNumbers(options["simul_seed"])
        self.watch(session, command, False)
        if spec.run:
            try:
                self.call(command, spec, options)
            finally:
                session.options = lasting
        else:
            session.options = lasting
            BLOCKS[command.keyword](session, command, options)
        self.watch(session, command, True)

    def matlab(self, frozen: bool = False) -> Matlab | None:
        """What runs the model's own MATLAB functions."""
        if not (self.session.model.steady_state_file or self.session.model.matlab_calls):
            return None
        from modc.interpreter.model_functions import FrozenFunctions, ModelFunctions

        return (FrozenFunctions if frozen else ModelFunctions)(self.mirror)

    def call(self, command: Command, spec: CommandSpec, options: Options) -> None:
        session, before = self.session, len(self.steps)
        inputs, around = session.inputs(self.matlab()), session.around
        outcome = execute(command, options, inputs, session.earlier, around.random, session.run_options)
        self.mirror.settle()
        session.adopt(outcome)
        error = outcome.error
        self.mirror.note(Done(command, options, inputs._replace(point=outcome.point), outcome.earlier, before, error))
        around.tolerated = error if spec.computes else around.tolerated
        if error and isinstance(error, SolveError) and self.looks_at_failure(command, options):
            around.warn(f"`{command.keyword}` fails, and the file goes on: {error.cause}", command.place)
        elif error:
            around.tolerated = None
            raise error

    @cached_property
    def _code(self) -> str:
        return "\n".join([self.session.around.source, *matlab_text(self.session.program.items)])

    def looks_at_failure(self, command: Command, options: Options) -> bool:
        """Dynare goes on after these failures. We do so only if the code asks how the command fared."""
        if command.keyword in PATH_SOLVERS:
            return "deterministic_simulation" in self._code
        is_silent = command.keyword == "stoch_simul" and bool(options.get("noprint"))
        return is_silent and (self.mirror.is_function or bool(re.search(r"\binfo\b", self._code)))

    @property
    def steps(self) -> tuple[Step, ...]:
        return self.session.earlier.steps

    def computes(self, item: Item) -> bool:
        if isinstance(item, Command):
            return bool((spec := spec_of(item.keyword)) and spec.computes)
        return isinstance(item, Foreign) and item.keyword not in keywords.INERT

    def structure(self, name: str) -> Value:
        return self.mirror.publish(name)

    def before_matlab(self) -> None:
        self.mirror.supply_variables()

    def spoil_parameter(self, name: str, unknown: Unknown, place: Place) -> bool:
        if name not in self.session.parameters:
            return False
        fault = UnknownValueError(unknown, f"The parameter `{name}` depends on it.")
        self.session.assign(name, float("nan"), place, fault)
        self.session.machine.base.store(name, unknown)
        self.session.machine.leave_undone(unknown, "this line is not evaluated", place)
        return True
