"""The variables of a script or of one call of a function."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from modc.errors import NOWHERE, Place
from modc.matlab.values import Handle, Value

if TYPE_CHECKING:
    from modc.matlab.machine import Machine

Store = dict[str, Value]


class Unit:
    """A file, with the functions that only its own code sees."""

    def __init__(self, file: str = "") -> None:
        self.file = file
        self.functions: dict[str, Handle] = {}


class Frame:
    __slots__ = "caller", "ends", "function", "linked", "machine", "nargin", "nargout", "place", "unit", "variables"

    def __init__(self, machine: Machine, unit: Unit, variables: Store, caller: Frame | None = None) -> None:
        self.machine, self.unit, self.variables, self.caller = machine, unit, variables, caller
        self.linked: dict[str, Store] = {}  # where the global, persistent and shared variables are kept
        self.place: Place = caller.place if caller else NOWHERE  # of the statement that is running
        self.ends: list[tuple[Value, int, int]] = []  # what `end` refers to: the value, the position and the count
        self.function: Any = None
        self.nargin = self.nargout = 0

    def find(self, name: str) -> Value | None:
        """The variable's value, which may be an `Unknown`, or None."""
        value = self.variables.get(name)
        return self.elsewhere(name) if value is None else value

    def elsewhere(self, name: str) -> Value | None:
        if name not in self.linked:
            return None
        try:
            return self.linked[name][name]
        except KeyError:
            return None

    def has(self, name: str) -> bool:
        return name in self.variables or name in self.linked.get(name, ()) or self.is_global(name)

    def is_global(self, name: str) -> bool:
        return self.linked.get(name) is self.machine.globals

    def holder(self, name: str) -> Store:
        return self.linked.get(name, self.variables)

    def store(self, name: str, value: Value) -> None:
        self.holder(name)[name] = value

    def link(self, name: str, store: Store) -> None:
        self.variables.pop(name, None)
        self.linked[name] = store

    def forget(self, name: str) -> None:
        self.variables.pop(name, None)
        self.linked.pop(name, None)

    def names(self) -> list[str]:
        return sorted(name for name in {*self.variables, *self.linked} if self.has(name))


class BaseFrame(Frame):
    """The base workspace. The host supplies some of its variables, each computed only if it is read."""

    __slots__ = "names_read", "supplied"

    def __init__(self, machine: Machine) -> None:
        super().__init__(machine, Unit(), {})
        self.supplied: dict[str, Callable[[], Value]] = {}
        self.names_read: set[str] = set()  # those looked for among the supplied

    def supply(self, name: str, value: Callable[[], Value]) -> None:
        if name in self.linked:
            self.store(name, value())
        else:
            self.variables.pop(name, None)
            self.supplied[name] = value

    def elsewhere(self, name: str) -> Value | None:
        self.names_read.add(name)
        if name in self.linked or name not in self.supplied:
            return super().elsewhere(name)
        value = self.variables[name] = self.supplied.pop(name)()
        return value

    def has(self, name: str) -> bool:
        return name in self.supplied or super().has(name)

    def forget(self, name: str) -> None:
        self.supplied.pop(name, None)
        super().forget(name)

    def names(self) -> list[str]:
        return sorted({*super().names(), *self.supplied})
