"""The state that one command of a file leaves for the next."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from modc.commands.options import OptionTable
from modc.commands.structures import read_field
from modc.errors import ModcError, ModelFileError, Notice, Place, UsageError, raise_all, suggestion
from modc.matlab.workspace import Workspace
from modc.model.model import Kind
from modc.program import Program
from modc.results import Step, Table
from modc.runtime.arrays import Floats
from modc.syntax.expression import Name
from modc.syntax.tree import Command

if TYPE_CHECKING:
    from modc.global_solution import GlobalSolution
    from modc.solution import Solution

JIT_CHOICES = ("auto", "always", "never")
SOLVERS = ("linear", "occbin", "lmmcp", "global")
Options: TypeAlias = Mapping[str, Any]


def silent(text: str) -> None:
    """Shows no progress. Unlike a lambda, it can be sent to a worker."""


@dataclass(frozen=True)
class RunOptions:
    parameters: Mapping[str, object] = field(default_factory=dict)
    until: str | None = None
    jit: str = "auto"
    progress: Callable[[str], None] = silent
    solvers: tuple[str, ...] = ()
    warm: dict[object, Any] | None = None  # solutions of a similar run, which this one starts from and replaces
    watch: Callable[[Session, Command, bool], None] | None = None  # called before and after each command

    def __post_init__(self) -> None:
        for solver in self.solvers:
            if solver not in SOLVERS:
                raise UsageError(f"`solver` is one or more of {', '.join(SOLVERS)}, not {solver!r}")
        if self.jit not in JIT_CHOICES:
            raise UsageError(f"`jit` is one of {', '.join(JIT_CHOICES)}, not {self.jit!r}")


class CommandSpec(NamedTuple):
    """A command: what it does, and its options. One that `computes` is skipped by `modc check`."""

    run: Callable[[Session, Command, Options], None]
    options: OptionTable = MappingProxyType({})
    computes: bool = False
    defaults: Options = MappingProxyType({})  # options that do not carry over, but return to these values
    variables: tuple[Kind, ...] = ()  # the kinds of name that may be listed after it


class DatedShock(NamedTuple):
    name: str
    first: int
    last: int
    values: Floats  # one value, or one for each period
    place: Place
    operation: str = "values"  # or "add", "multiply", or "scale" for a factor on the steady state
    learnt_in: int = 1

    def applied_to(self, expected: Floats) -> Floats:
        if self.operation == "values":
            return self.values
        return expected + self.values if self.operation == "add" else expected * self.values


class Session:
    def __init__(self, program: Program, options: RunOptions) -> None:
        self.program = program
        self.model = model = program.model
        self.run_options = options
        self.systems = program.systems
        self.overrides = _checked_overrides(options.parameters, program)
        self.parameters = dict.fromkeys(model.parameters, math.nan) | self.overrides
        # The variables as `initval`, `endval` and `steady` left them, and as they were before `endval`.
        self.values = dict.fromkeys((*model.endogenous, *model.exogenous), 0.0)
        self.before_endval: dict[str, float] | None = None
        self.last_steady_state: dict[str, float] | None = None  # with its parameters
        self.history: dict[tuple[str, int], float] | None = None
        self.origins: dict[str, Place] = {}  # where each parameter or variable last got its value
        self.sources: dict[str, str] = {}  # the same for variables, in words, with `steady` among the sources
        self.sources_before_endval: dict[str, str] = {}
        self.faults: dict[str, ModcError] = {}  # why a value is NaN, in case a command needs it
        self.shocks: list[DatedShock] = []
        self.surprises: list[DatedShock] = []
        self.revisions: list[DatedShock] = []  # permanent changes, from `endval(learnt_in=...)`
        self.covariance = np.zeros((len(model.exogenous),) * 2)
        self.homotopy: list[tuple[str, float | None, float]] = []
        self.options: dict[str, Any] = {}
        self.prepared: dict[str, Any] = {}  # what a setup command leaves for its solver
        self.steps: list[Step] = []
        self.warnings = list(program.warnings)
        self.documents: dict[str, str] = {}
        self.seed = 0
        self.workspace = Workspace(lambda name: read_field(self, name), lambda: self.random)
        self.skipped: dict[tuple[str, int], Notice] = {}
        self.blocker: ModcError | None = None  # a line that was not evaluated and could have changed anything
        self.own_code: dict[str, str | None] = {}  # the `.m` files beside the model that have been looked at
        self.loop_steps = 0
        self.results_unknown = False  # true once `modc check` has passed over a computing command

    @cached_property
    def random(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    @property
    def known(self) -> dict[str, float]:
        """A copy of the current parameters and variables."""
        return self.parameters | self.values

    def reseed(self, seed: int) -> None:
        self.seed = abs(seed)
        vars(self).pop("random", None)

    def skip(self, place: Place, reason: str, warn: bool = False) -> None:
        self.skipped.setdefault((place.file, place.line), Notice(reason, place))
        if warn and not self.results_unknown:
            self.warn(f"this line is {reason}", place)

    def of_stochastic(self, matrix: Floats) -> Floats:
        """The part for the stochastic shocks of a matrix over all exogenous variables."""
        rows = np.array([name in self.model.stochastic for name in self.model.exogenous], bool)
        return matrix.compress(rows, 0).compress(rows, 1)

    def warn(self, message: str, place: Place | None = None) -> None:
        if (notice := Notice(message, place)) not in self.warnings:
            self.warnings.append(notice)

    def compiles(self, worthwhile: bool = False) -> bool:
        """Whether to run kernels under numba."""
        return self.run_options.jit == "always" or (self.run_options.jit == "auto" and worthwhile)

    def progress_for(self, command: Command, options: Options) -> Callable[[str], None]:
        title = options.get("label", command.keyword)
        return lambda text: self.run_options.progress(f"{title}: {text}")

    def expect(self, name: Name, *kinds: Kind) -> None:
        symbol = self.model.symbols.get(name.name)
        if symbol is None:
            known = [other for kind in kinds for other in self.model.names_of(kind)]
            raise ModelFileError(f"`{name.name}` is not declared", name.place, suggestion(name.name, known))
        if symbol.kind not in kinds:
            wanted = " or ".join(kind.value for kind in kinds)
            raise ModelFileError(f"`{name.name}` is {symbol.kind.value}, but {wanted} belongs here", name.place)

    def assign(self, name: str, value: float, place: Place, fault: ModcError | None = None) -> None:
        """Set a parameter or a variable. An override takes the place of every assignment of its parameter."""
        if name in self.overrides:
            return
        (self.parameters if name in self.parameters else self.values)[name] = value
        self.origins[name], self.sources[name] = place, f"line {place.line}"
        self.faults.pop(name, None)
        if fault is not None:
            self.faults[name] = fault

    def fault_of(self, name: str, used_at: Place) -> ModcError:
        """Why a parameter or a variable is NaN."""
        if name in self.faults:
            return self.faults[name]
        if name in self.origins:
            return ModelFileError(f"`{name}` is set to NaN here and used at {used_at}", self.origins[name])
        hint = f"Assign it before it is needed, or pass `--set {name}=VALUE`."
        return ModelFileError(f"the parameter `{name}` has no value", used_at, hint)

    def require_values(self, names: Sequence[Name]) -> None:
        missing = {name.name: name.place for name in reversed(names) if math.isnan(self.parameters.get(name.name, 0))}
        raise_all([self.fault_of(name, place) for name, place in reversed(missing.items())])

    def vector(self, names: Sequence[str]) -> Floats:
        return np.fromiter(map(self.known.__getitem__, names), float, len(names))

    def add_step(
        self,
        command: Command,
        options: Options,
        tables: Mapping[str, Table],
        summary: str = "",
        notes: Mapping[str, str] | None = None,
        solution: Solution | GlobalSolution | None = None,
        solver: str = "",
    ) -> None:
        parameters = Table.of_values("parameter", self.model.parameters, self.vector(self.model.parameters))
        exogenous = Table.of_values("variable", self.model.exogenous, self.vector(self.model.exogenous))
        if "moments" in tables and "paths" in tables and command.keyword == "stoch_simul":
            notes = {**(notes or {}), "(dropped)": str(options.get("drop", 100))}
        keyword = "perfect_foresight_solver" if command.keyword == "simul" else command.keyword
        self.steps.append(
            Step(
                keyword,
                options.get("label", ""),
                command.place.line,
                {**tables, "parameters": parameters, "exogenous": exogenous},
                summary,
                notes or {},
                shown=command.listed,
                printed=not options.get("noprint"),
                stored_solution=solution,
                solver=solver,
            )
        )


def _checked_overrides(given: Mapping[str, object], program: Program) -> dict[str, float]:
    model, overrides = program.model, {}
    for name, value in given.items():
        if name not in model.parameters:
            what = f"is {model.symbols[name].kind.value}, not" if name in model.symbols else "is not"
            raise UsageError(
                f"`{name}` {what} a parameter of {program.path.name}", hint=suggestion(str(name), model.parameters)
            )
        if not isinstance(value, numbers.Real) or math.isnan(value):
            raise UsageError(f"the value of the parameter `{name}` must be a number, not {value!r}")
        overrides[name] = float(value)
    return overrides
