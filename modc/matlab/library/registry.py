"""How a Python function becomes one of MATLAB's, and how it is found."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import Enum
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from modc.matlab.problems import MISFITS, Unevaluable
from modc.matlab.values import Handle, Value, simple

if TYPE_CHECKING:
    from modc.matlab.frame import Frame
    from modc.matlab.machine import Machine

Definition = TypeVar("Definition", bound=Callable[..., Any])

# They are imported in turn until one has the name, so these lead and the others follow by the alphabet.
COMMON = "elementary arrays language".split()


class Effect(Enum):
    """What a function does besides giving values, which decides what follows when a call cannot be evaluated."""

    NONE = "its results are unknown"
    STYLES = "nothing is lost"
    DRAWS = "a figure lacks something"
    WRITES = "a file is unknown"
    PRINTS = "a printed number is unknown"
    ACTS = "anything may have changed"
    EVALUATES = "as a statement, it may have done anything"
    LOADS = "as a statement, it may have set any variable"
    COMPUTES = "results are missing"


class Call(NamedTuple):
    """The first argument of a function that is registered with `call=True`."""

    frame: Frame
    nargout: int

    @property
    def machine(self) -> Machine:
        return self.frame.machine

    def handle(self, function: Value) -> Handle:
        """For a handle or a function's name."""
        return self.frame.machine.handle_of(function, self.frame)

    def invoke(self, function: Value, arguments: Sequence[Value], nargout: int = 1) -> list[Value]:
        return self.handle(function).call(self.frame, arguments, nargout)


class Builtin(Handle):
    def __init__(self, name: str, function: Callable[..., Any], takes_call: bool, effect: Effect) -> None:
        self.name, self.function, self.takes_call, self.effect = name, function, takes_call, effect

    @property
    def is_core(self) -> bool:
        return BUILTINS.get(self.name) is self

    def call(self, frame: Frame, arguments: Sequence[Value], nargout: int) -> list[Value]:
        frame.machine.budget.spend(1)
        try:
            result = self.function(Call(frame, nargout), *arguments) if self.takes_call else self.function(*arguments)
        except MISFITS as problem:
            raise Unevaluable(f"modc's `{self.name}` does not take these arguments") from problem
        if type(result) is float and nargout < 2:
            return [result]
        results = list(map(simple, result[: max(1, nargout)] if type(result) is tuple else [result]))
        results = [] if result is None else results
        if len(results) < nargout:
            raise Unevaluable(f"modc's `{self.name}` does not give {nargout} results here")
        return results


BUILTINS: dict[str, Builtin] = {}


def builtin(
    names: str, call: bool = False, effect: Effect = Effect.NONE, table: dict[str, Builtin] = BUILTINS
) -> Callable[[Definition], Definition]:
    """Register a function under these names.

    It gets MATLAB's arguments as values, after a `Call` if `call` is set. It returns one result, a tuple of several,
    or None; `simple` is applied to each. A form that its signature lacks, or on which NumPy fails, is refused.
    """

    def register(function: Definition) -> Definition:
        for name in names.split():
            assert name not in table, name
            table[name] = Builtin(name, function, call, effect)
        return function

    return register


@cache
def _modules() -> list[str]:
    return list(dict.fromkeys([*COMMON, *sorted(path.stem for path in Path(__file__).parent.glob("[a-z]*.py"))]))


def find_builtin(name: str) -> Builtin | None:
    for module in _modules():
        if name in BUILTINS:
            break
        import_module(f"{__package__}.{module}")
    return BUILTINS.get(name)


def all_builtins() -> dict[str, Builtin]:
    find_builtin("")
    return dict(sorted(BUILTINS.items()))


@cache
def _lacking() -> list[frozenset[str]]:
    sections = Path(__file__).with_name("lacking.txt").read_text(encoding="utf-8").split("\n#")
    return [frozenset(section.partition("\n")[2].split()) for section in sections]


def exists_elsewhere(name: str) -> bool:
    """Whether MATLAB, Octave or Dynare has a function of this name."""
    return any(name in names for names in _lacking())


def changes_globals(name: str) -> bool:
    return name in _lacking()[-1]


def leaves_variables_alone(name: str) -> bool:
    """Whether it is one of MATLAB's or Octave's own, which unlike a script changes only its results."""
    return name in _lacking()[0]
