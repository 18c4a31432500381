"""MATLAB's variables, and the value of an expression in them."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from modc.errors import Place, UnsupportedError
from modc.matlab.subset import values
from modc.matlab.subset.functions import FUNCTIONS, shape_from
from modc.matlab.subset.reader import Node, Unevaluable, dotted_name
from modc.matlab.subset.values import Index, Value, matrix, scalar, truth


class Unknown(NamedTuple):
    """The value of a variable whose line could not be evaluated."""

    place: Place
    reason: str


class NeedsUnknown(Unevaluable):
    def __init__(self, unknown: Unknown) -> None:
        super().__init__(unknown.reason)
        self.unknown = unknown


class Undefined(Unevaluable):
    def __init__(self, name: str) -> None:
        super().__init__(f"`{name}` is neither a variable nor a function that modc has")
        self.name = name


class UnknownValueError(UnsupportedError):
    """Something is needed that comes from a line that could not be evaluated."""

    def __init__(self, unknown: Unknown, consequence: str) -> None:
        super().__init__(f"modc cannot evaluate this line: {unknown.reason}", unknown.place, consequence)
        self.args, self.unknown = (unknown, consequence), unknown


def unknown_from(problem: Unevaluable, place: Place) -> Unknown:
    return problem.unknown if isinstance(problem, NeedsUnknown) else Unknown(place, str(problem))


@contextlib.contextmanager
def as_unevaluable() -> Iterator[None]:
    """What NumPy refuses, MATLAB refuses too or computes in a way that is not ours."""
    try:
        with np.errstate(all="ignore"):
            yield
    except (ValueError, TypeError, IndexError, ArithmeticError, RecursionError):
        raise Unevaluable("its sizes, indices or arguments do not fit") from None


class Workspace:
    """Fields of structures are held under their dotted names. `outside` supplies `M_`, `oo_` and `options_`."""

    def __init__(self, outside: Callable[[str], Value | None], random: Callable[[], np.random.Generator]) -> None:
        self.variables: dict[str, Value | Unknown] = {}
        self.outside = outside
        self.functions = FUNCTIONS | {
            "randn": lambda *sizes: random().standard_normal(shape_from(*sizes)),
            "rand": lambda *sizes: random().random(shape_from(*sizes)),
        }
        self.names_read: set[str] = set()  # of variables, structures and functions
        self._ends: list[float] = []

    def store(self, name: str, value: Value | Unknown) -> None:
        for field in [key for key in self.variables if key.startswith(f"{name}.")]:
            del self.variables[field]
        self.variables[name] = value

    def find(self, name: str) -> Value | None:
        self.names_read.add(name.partition(".")[0])
        base = name
        while base not in self.variables and "." in base:
            base = base.rpartition(".")[0]
        found = self.variables.get(base)
        if isinstance(found, Unknown):
            raise NeedsUnknown(found)
        return found if found is not None and base == name else self.outside(name)

    def apply(self, name: str, arguments: Sequence[Index]) -> Value:
        """`name(arguments)`: elements of a variable, or else a call."""
        with as_unevaluable():
            if (variable := self.find(name)) is not None:
                return values.pick(variable, arguments)
            if name not in self.functions:
                raise Undefined(name)
            return self.functions[name](*arguments)

    def value_of(self, node: Node) -> Value:
        with as_unevaluable():
            return self._value(node)

    def indices(self, arguments: Node | None, into: Value | None) -> list[Index]:
        """The values of an index list, in which `end` is the last position of `into`."""
        nodes, found = arguments.children if arguments else [], list[Index]()
        for position, node in enumerate(nodes):
            if into is not None:
                whole = into.size if isinstance(into, np.ndarray) else len(into)
                self._ends.append(whole if len(nodes) == 1 else values.shape_of(into)[position])
            try:
                found.append(None if node.data == "everything" else self._value(node))
            finally:
                if into is not None:
                    self._ends.pop()
        return found

    def _value(self, node: Node) -> Value:
        if name := dotted_name(node):
            return matrix(self._ends[-1]) if name == "end" else self.apply(name, [])
        parts: list[Any] = node.children
        match node.data:
            case "number":
                return matrix(float(parts[0].lower().replace("d", "e")))
            case "string":
                return str(parts[0][1:-1].replace("''", "'"))
            case "binary":
                return values.binary(str(parts[1]), self._value(parts[0]), self._value(parts[2]))
            case "unary":
                operand = values.floats(self._value(parts[1]))
                return -operand if parts[0] == "-" else operand if parts[0] == "+" else matrix(operand == 0)
            case "either" | "both":
                return matrix((any if node.data == "either" else all)(truth(self._value(part)) for part in parts))
            case "transpose":
                return matrix(self._value(parts[0])).T
            case "span":
                start, *step, stop = (scalar(self._value(part)) for part in parts if part is not None)
                return values.span(start, step[0] if step else 1.0, stop)
            case "matrix" | "cells":
                rows = [[self._value(item) for item in row.children] for row in parts[0].children if row is not None]
                return values.concatenate(rows) if node.data == "matrix" else [item for row in rows for item in row]
            case "index" | "content":
                return self._indexed(parts[0], parts[1], node.data == "content")
        raise Unevaluable("it reads a field of a structure that modc does not keep")

    def _indexed(self, base: Node, arguments: Node | None, content: bool) -> Value:
        name = dotted_name(base)
        container = self.find(name) if name else self._value(base)
        if container is None:
            if name not in self.functions:
                raise Undefined(str(name))
            return self.apply(str(name), self.indices(arguments, None))
        picked = values.pick(container, self.indices(arguments, container))
        if content and not (isinstance(picked, list) and len(picked) == 1):
            raise Unevaluable("its braces do not pick one element of a cell array")
        return picked[0] if content and isinstance(picked, list) else picked
