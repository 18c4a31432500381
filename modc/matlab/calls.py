"""Calling by name or by handle, and taking one step into a value."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from modc.matlab import nodes
from modc.matlab.frame import Frame, Store, Unit
from modc.matlab.indexing import cell_contents, field_values, pick
from modc.matlab.problems import MatlabError, Undefined, Unevaluable
from modc.matlab.values import Handle, Object, Value, cell

Many: TypeAlias = Callable[[Frame, int], list[Value]]  # given the number of values that are wanted
Key: TypeAlias = Callable[[Frame, Value], Any]  # the indices or the name of a step, given what it applies to
CALL_STEPS = 8  # what a call of the user's code costs, in simple statements


def first_of(values: list[Value]) -> Value:
    if len(values) != 1:
        raise (Unevaluable if values else MatlabError)(f"{len(values) or 'no'} values stand where one belongs")
    return values[0]


def call_named(frame: Frame, name: str, given: Key, nargout: int) -> list[Value]:
    function = frame.machine.find_function(name, frame)
    try:
        arguments = given(frame, None)
    except Unevaluable:
        if function is None:
            raise Undefined(name) from None  # the first cause
        raise
    if arguments and isinstance(arguments[0], Object):
        function = arguments[0].method(name) or function
    if function is None:
        raise Undefined(name)
    return function.call(frame, arguments, nargout)


def packaged(frame: Frame, dotted: str) -> tuple[str, int]:
    """The function in a name such as `containers.Map`, and the number of fields that belong to it."""
    parts = dotted.split(".")
    for count in range(len(parts)):
        if frame.machine.find_function(name := ".".join(parts[: count + 1]), frame):
            return name, count
    return parts[0], 0


def step_into(frame: Frame, value: Value, kind: str, key: Any, nargout: int = 1) -> list[Value]:
    if isinstance(value, Object):
        return value.call(frame, key, nargout) if kind == "(" and isinstance(value, Handle) else [value.get(kind, key)]
    if kind == "(":
        return [pick(value, key)]
    return cell_contents(value, key) if kind == "{" else field_values(value, key)


def bound_arguments(inputs: Sequence[str], arguments: Sequence[Value], name: str) -> Store:
    if inputs and inputs[-1] == "varargin":
        rest = arguments[len(inputs) - 1 :]
        return dict(zip(inputs[:-1], arguments, strict=False), varargin=cell(rest, None if rest else (0, 0)))
    if len(arguments) > len(inputs):
        raise MatlabError(f"`{name}` is called with {len(arguments)} arguments, and takes {len(inputs)}")
    return dict(zip(inputs, arguments))  # noqa: B905  (the keyword would double its time)


class Anonymous(Handle):
    def __init__(self, node: nodes.Lambda, body: Many, captured: Store, origin: Frame) -> None:
        self.node, self.body, self.captured = node, body, captured
        self.unit: Unit = origin.unit
        self.origin = origin if origin.function and origin.function.sees_nested else None

    def call(self, frame: Frame, arguments: Sequence[Value], nargout: int) -> list[Value]:
        machine = frame.machine
        given = bound_arguments(self.node.inputs, arguments, self.node.text)
        inner = Frame(machine, self.unit, self.captured | given, self.origin or frame)
        inner.nargin, inner.nargout, inner.function = len(arguments), nargout, self.origin and self.origin.function
        machine.enter(CALL_STEPS // 2)
        try:
            values = self.body(inner, nargout)
        finally:
            machine.depth -= 1
        if len(values) < nargout:
            raise MatlabError(f"`{self.node.text}` gives {len(values)} results, and {nargout} are wanted")
        return values

    def text(self) -> str:
        return self.node.text


class Missing(Handle):
    """A handle to a function that was not there when the handle was made."""

    def __init__(self, name: str) -> None:
        self.name = name

    def call(self, frame: Frame, arguments: Sequence[Value], nargout: int) -> list[Value]:
        return call_named(frame, self.name, lambda *_: list(arguments), nargout)
