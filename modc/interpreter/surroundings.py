"""What outlasts one model file in a run: MATLAB's machine, the random numbers, and all that has been said."""

from __future__ import annotations

import re
from collections import Counter
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from modc.commands.execution import RandomNumbers
from modc.errors import ModcError, Notice, Place
from modc.matlab.frame import Frame
from modc.matlab.host import Host
from modc.matlab.library.registry import Builtin, all_builtins
from modc.matlab.machine import Machine
from modc.matlab.problems import Unknown
from modc.matlab.values import Handle, Value
from modc.results import Step

if TYPE_CHECKING:
    from numpy.random import Generator

    from modc.program.reading import Program

DYNARE_FUNCTIONS: dict[str, Builtin] = {}  # the modules of `functions` fill it
FUNCTION_MODULES = ("parameters", "utilities", "rules", "solvers", "models")
GENERATED = re.compile(r"(?P<model>\w+)[._](?P<kind>static|dynamic)(?P<outputs>(?:_resid)?(?:_g[123])*)")
MOST_WARNINGS_OF_A_LINE = 20


def function_names() -> list[str]:
    """MATLAB's and Dynare's."""
    for module in FUNCTION_MODULES:
        import_module(f"modc.interpreter.functions.{module}")
    return sorted({*all_builtins(), *DYNARE_FUNCTIONS}, key=str.lower)


class Running(Protocol):
    """The interpreter of the model that `M_` describes."""

    def execute(self, item: Any) -> None: ...

    def computes(self, item: Any) -> bool: ...

    def structure(self, name: str) -> Value: ...

    def before_matlab(self) -> None: ...

    def spoil_parameter(self, name: str, unknown: Unknown, place: Place) -> bool: ...

    @property
    def steps(self) -> tuple[Step, ...]: ...


class Surroundings(Host):
    def __init__(self, folder: Path, is_driver: bool = False) -> None:
        super().__init__()
        self.machine = Machine(folder, self, strict=is_driver)
        self.random = RandomNumbers()
        self.running: Running | None = None
        self.programs: dict[str, Program] = {}  # the models that have run, by their names
        self.earlier_steps: list[Step] = []  # of the models that a driver ran before this one
        self.output: dict[int, list[str]] = {}  # by the number of steps before it
        self.is_lost = False  # no MATLAB line runs any more
        self.is_quiet = False  # results are not computed, so it is no news that they are unknown
        self.tolerated: ModcError | None = None  # the failure of the last command, which the file may look at
        self.is_in_steady_state_file = False
        self.source = ""  # the driver's text
        self._warned: Counter[Place] = Counter()

    def position(self) -> int:
        return len(self.earlier_steps) + (len(self.running.steps) if self.running else 0)

    def write(self, text: str) -> None:
        self.output.setdefault(self.position(), []).append(text)

    def warn(self, message: str, place: Place) -> None:
        notice, is_wanted = Notice(message, place), self._warned[place] < MOST_WARNINGS_OF_A_LINE and not self.is_quiet
        if is_wanted and notice not in self.warnings:
            self.warnings.append(notice)
            self._warned[place] += 1

    def generator(self) -> Generator:
        self.machine.base.names_read.add("rand")
        return self.random()

    def seed(self, seed: int) -> None:
        self.random = RandomNumbers(seed)

    def function(self, name: str) -> Handle | None:
        for module in FUNCTION_MODULES:
            if name not in DYNARE_FUNCTIONS:
                import_module(f"modc.interpreter.functions.{module}")
        return DYNARE_FUNCTIONS.get(name)

    def generated(self, name: str) -> Handle | None:
        found = self.programs and GENERATED.fullmatch(name)
        if not (found and found["model"] in self.programs):
            return None
        from modc.interpreter.functions.generated import generated_function

        return generated_function(self.programs[found["model"]], name, found["kind"], found["outputs"].split("_")[1:])

    def global_value(self, name: str) -> Value | None:
        self.machine.base.names_read.add(name)
        if not (self.running and name in self.machine.provided):
            return None
        with self.machine.budget.counting(False):
            return self.running.structure(name)

    def before_matlab(self) -> None:
        if self.running:
            self.running.before_matlab()

    def run(self, statement: Any) -> None:
        assert self.running
        self.running.execute(statement)
        self.before_matlab()

    def computes(self, statement: Any) -> bool:
        return bool(self.running and self.running.computes(statement))

    def spoil(self, call: Any, unknown: Unknown, frame: Frame) -> bool:
        from modc.matlab.nodes import Constant, Index, Name, Step

        match call:
            case Index(Name("set_param_value"), (Step("(", (Constant(str(name)), _)),)) if self.running:
                return self.running.spoil_parameter(name, unknown, frame.place)
        return False
