"""Expressions to Python closures over a frame. No source text is generated, so nothing can escape into Python."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from modc.matlab import nodes, operators
from modc.matlab.concatenation import cell_array, matrix
from modc.matlab.frame import Frame, Store, Unit
from modc.matlab.indexing import cell_contents, field_values, folded, pick
from modc.matlab.problems import BadSyntax, MatlabError, NeedsUnknown, Undefined, Unevaluable, Unknown
from modc.matlab.values import Handle, Object, Value, cell, count_of, known, shape_of, text, truth

One: TypeAlias = Callable[[Frame], Value]
Many: TypeAlias = Callable[[Frame, int], list[Value]]  # given the number of values that are wanted
Key: TypeAlias = Callable[[Frame, Value], Any]  # the indices or the name of a step, given what it applies to
Items: TypeAlias = Callable[[Frame], list[Value]]


def one(node: nodes.Expr) -> One:
    match node:
        case nodes.Constant(value):
            return lambda frame: value
        case nodes.Name(name):
            return _variable(name)
        case nodes.Operation(symbol, operands):
            return _operation(symbol, [one(operand) for operand in operands])
        case nodes.Index():
            return _element(node)
        case nodes.Matrix(rows, of_cells):
            built, parts = cell_array if of_cells else matrix, [items(row) for row in rows]
            return lambda frame: built([row(frame) for row in parts])
        case nodes.Lambda():
            body, names = many(node.body), nodes.names_in(node.body) - set(node.inputs)
            return lambda frame: Anonymous(node, body, _captured(frame, names), frame)
        case nodes.HandleTo(name):
            return lambda frame: frame.machine.handle_of(name, frame)
        case nodes.Mark("end"):
            return _end

    def fail(frame: Frame) -> Value:
        raise BadSyntax(node.reason if isinstance(node, nodes.Unreadable) else "it has `~` where a value belongs")

    return fail


def first_of(values: list[Value]) -> Value:
    if len(values) != 1:
        raise (Unevaluable if values else MatlabError)(f"{len(values) or 'no'} values stand where one belongs")
    return values[0]


def items(arguments: Sequence[nodes.Expr]) -> Items:
    """The values of a list, in which `c{:}` and `s.field` stand for any number."""
    parts = [(None, many(node)) if _may_be_list(node) else (one(node), None) for node in arguments]
    singles = [single for single, _ in parts if single]
    if len(singles) == len(parts):
        return lambda frame: [single(frame) for single in singles]

    def run(frame: Frame) -> list[Value]:
        found = []
        for single, several in parts:
            if single:
                found.append(single(frame))
            elif several:
                found += several(frame, 1)
        return found

    return run


def _may_be_list(node: nodes.Expr) -> bool:
    return isinstance(node, nodes.Index) and node.steps[-1].kind != "("


def _variable(name: str) -> One:
    def run(frame: Frame) -> Value:
        value = frame.variables.get(name)
        if value is None and (value := frame.elsewhere(name)) is None:
            return first_of(frame.machine.function(name, frame).call(frame, (), 1))
        if type(value) is Unknown:
            raise NeedsUnknown(value)
        return value

    return run


def _end(frame: Frame) -> Value:
    if not frame.ends:
        raise MatlabError("`end` stands outside an index")
    value, position, count = frame.ends[-1]
    return float(folded(shape_of(value), count)[position])


def _operation(symbol: str, operands: list[One]) -> One:
    left, right = operands[0], operands[-1]
    if symbol == "()":
        return left
    if symbol == ":":
        return lambda frame: operators.span(*[operand(frame) for operand in operands])
    if len(operands) == 1:
        quick: Callable[[Any], Any]
        plain, quick = {"-": (float, operator.neg), "~": (bool, operator.not_)}.get(symbol, (None, operator.pos))
        return lambda frame: quick(a) if type(a := left(frame)) is plain else operators.unary(symbol, a)
    if symbol == "||":
        return lambda frame: truth(left(frame)) or truth(right(frame))
    if symbol == "&&":
        return lambda frame: truth(left(frame)) and truth(right(frame))
    on_numbers, binary = operators.ON_NUMBERS.get(symbol), operators.binary
    if on_numbers is None:
        return lambda frame: binary(symbol, left(frame), right(frame))

    def run(frame: Frame) -> Value:
        a, b = left(frame), right(frame)
        return on_numbers(a, b) if type(a) is float and type(b) is float else binary(symbol, a, b)

    return run


def condition(node: nodes.Expr) -> Callable[[Frame], bool]:
    """In `if` and `while`, `|` and `&` stop at a single number that decides."""
    value = _deciding(node)
    return lambda frame: found if type(found := value(frame)) is bool else truth(found)


def _deciding(node: nodes.Expr) -> One:
    if not (isinstance(node, nodes.Operation) and node.symbol in ("|", "&")):
        return one(node)
    symbol, (left, right) = node.symbol, map(_deciding, node.operands)

    def run(frame: Frame) -> Value:
        if count_of(first := left(frame)) != 1:
            return operators.binary(symbol, first, right(frame))
        return truth(first) if truth(first) == (symbol == "|") else truth(right(frame))

    return run


def uses_end(step: nodes.Step) -> bool:
    return any(type(node) is nodes.Mark for node in nodes.walk(step.arguments))


def key_of(step: nodes.Step) -> Key:
    if step.kind == ".":
        name = one(step.arguments[0])
        return lambda frame, _: text(name(frame))
    if not uses_end(step):
        every = items(step.arguments)
        return lambda frame, _: every(frame)
    parts = [items([argument]) for argument in step.arguments]

    def run(frame: Frame, value: Value) -> list[Value]:
        found = []
        for position, part in enumerate(parts):
            is_call = isinstance(value, Handle)  # then `end` belongs to an index further out
            frame.ends += [(value, position, len(parts))] * (not is_call)
            try:
                found += part(frame)
            finally:
                del frame.ends[len(frame.ends) - (not is_call) :]
        return found

    return run


def _element(node: nodes.Index) -> One:
    """With a short way to one element of a matrix, and to the call of a function."""
    base, (step, *others) = node.base, node.steps
    if others or step.kind != "(" or not isinstance(base, nodes.Name):
        several = many(node)
        return lambda frame: first_of(several(frame, 1))
    name, key = base.name, key_of(step)

    def run(frame: Frame) -> Value:
        value = frame.variables.get(name)
        if value is None and (value := frame.elsewhere(name)) is None:
            return first_of(_call(frame, name, key, 1))
        indices = key(frame, known(value))
        if type(value) is np.ndarray and value.dtype.kind == "f" and (at := number_at(value, indices)):
            return value.item(at)
        return first_of(_bracketed(frame, value, indices, 1))

    return run


def number_at(values: Any, indices: list[Value]) -> tuple[int, ...] | None:
    """Where the indices point, if that is one element inside the array."""
    shape = values.shape
    if len(indices) == 1:
        index = indices[0]
        if type(index) is float and 1 <= index <= values.size and len(shape) == 2 and index.is_integer():
            column, row = divmod(int(index) - 1, shape[0])
            return row, column
    elif len(indices) == len(shape):
        for index, length in zip(indices, shape, strict=True):
            if not (type(index) is float and 1 <= index <= length and index.is_integer()):
                return None
        return tuple([int(index) - 1 for index in indices])
    return None


def _call(frame: Frame, name: str, key: Key, nargout: int) -> list[Value]:
    function = frame.machine.find_function(name, frame)
    try:
        arguments = key(frame, function or Missing(name))
    except Unevaluable:
        if function is None:
            raise Undefined(name) from None  # the first cause
        raise
    if arguments and isinstance(arguments[0], Object):
        function = arguments[0].method(name) or function
    if function is None:
        raise Undefined(name)
    return function.call(frame, arguments, nargout)


def _bracketed(frame: Frame, value: Value, indices: list[Value], nargout: int) -> list[Value]:
    if isinstance(value, Handle):
        return value.call(frame, indices, nargout)
    return [value.get("(", indices) if isinstance(value, Object) else pick(value, indices)]


def step_into(frame: Frame, value: Value, kind: str, key: Any, nargout: int = 1) -> list[Value]:
    if kind == "(":
        return _bracketed(frame, value, key, nargout)
    if isinstance(value, Object):
        return [value.get(kind, key)]
    return cell_contents(value, key) if kind == "{" else field_values(value, key)


def many(node: nodes.Expr) -> Many:
    if not isinstance(node, nodes.Name | nodes.Index):
        single = one(node)
        return lambda frame, nargout: [single(frame)]
    base, steps = (node, ()) if isinstance(node, nodes.Name) else node
    name, start = (base.name, None) if isinstance(base, nodes.Name) else ("", one(base))
    keys, dotted = [(step.kind, key_of(step)) for step in steps], nodes.dotted_name(node)

    def run(frame: Frame, nargout: int) -> list[Value]:
        value, done = start(frame) if start else frame.find(name), 0
        if value is None:
            called, done = _packaged(frame, dotted) if "." in dotted else (name, 0)
            key: Key = lambda frame, _: []  # noqa: E731
            if done < len(keys) and keys[done][0] == "(":
                key, done = keys[done][1], done + 1
            values = _call(frame, called, key, nargout if done == len(keys) else 1)
        else:
            values = [known(value)]
        while done < len(keys):
            (kind, key), value, done = keys[done], first_of(values), done + 1
            values = step_into(frame, value, kind, key(frame, value), nargout if done == len(keys) else 1)
            if kind == "." and isinstance(value, Object) and isinstance(method := values[0], Handle):
                bracketed = done < len(keys) and keys[done][0] == "("
                arguments, done = keys[done][1](frame, method) if bracketed else [], done + bracketed
                values = method.call(frame, [value, *arguments], nargout if done == len(keys) else 1)
        return values

    return run


def _packaged(frame: Frame, dotted: str) -> tuple[str, int]:
    """The function in a name such as `containers.Map`, and the number of fields that belong to it."""
    parts = dotted.split(".")
    for count in range(len(parts)):
        if frame.machine.find_function(name := ".".join(parts[: count + 1]), frame):
            return name, count
    return parts[0], 0


def _captured(frame: Frame, names: set[str]) -> Store:
    return {name: value for name in names if (value := frame.find(name)) is not None}


def bound_arguments(inputs: Sequence[str], arguments: Sequence[Value], name: str) -> Store:
    if inputs and inputs[-1] == "varargin":
        rest = arguments[len(inputs) - 1 :]
        return dict(zip(inputs[:-1], arguments, strict=False), varargin=cell(rest, None if rest else (0, 0)))
    if len(arguments) > len(inputs):
        raise MatlabError(f"`{name}` is called with {len(arguments)} arguments, and takes {len(inputs)}")
    return dict(zip(inputs, arguments, strict=False))


class Anonymous(Handle):
    def __init__(self, node: nodes.Lambda, body: Many, captured: Store, origin: Frame) -> None:
        self.node, self.body, self.captured = node, body, captured
        self.unit: Unit = origin.unit
        self.origin = origin if origin.function and origin.function.sees_nested else None

    def call(self, frame: Frame, arguments: Sequence[Value], nargout: int) -> list[Value]:
        machine = frame.machine
        given = bound_arguments(self.node.inputs, arguments, self.node.text)
        inner = Frame(machine, self.unit, self.captured | given, self.origin or frame)
        inner.nargin, inner.function = len(arguments), self.origin and self.origin.function
        machine.enter()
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
        return frame.machine.function(self.name, frame).call(frame, arguments, nargout)
