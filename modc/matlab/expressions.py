"""Expressions to Python closures over a frame. No source text is generated, so nothing can escape into Python."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from modc.matlab import nodes, operators
from modc.matlab.calls import Anonymous, Key, Many, Missing, call_named, first_of, packaged, step_into
from modc.matlab.concatenation import cell_array, concatenate, matrix
from modc.matlab.frame import Frame, Store
from modc.matlab.indexing import element_at, folded, pick
from modc.matlab.problems import BadSyntax, MatlabError, NeedsUnknown, Unevaluable, Unknown
from modc.matlab.values import Handle, Object, Value, cell, count_of, fields_of, known, shape_of, sole_text, truth

__all__ = ["Anonymous", "Missing", "condition", "first_of", "key_of", "leading", "many", "one", "step_into", "uses_end"]

One: TypeAlias = Callable[[Frame], Value]
Items: TypeAlias = Callable[[Frame], list[Value]]


def one(node: nodes.Expr) -> One:
    match node:
        case nodes.Constant(value):
            return lambda frame: value
        case nodes.Name(name):
            return _variable(name)
        case nodes.Operation(symbol, (left, nodes.Constant(float() as number))) if symbol in operators.ON_NUMBERS:
            return _with_number(symbol, one(left), number)
        case nodes.Operation("unset", (nodes.Name(name),)):
            return lambda frame: not frame.has(name)
        case nodes.Operation(symbol, operands):
            return _operation(symbol, [one(operand) for operand in operands])
        case nodes.Index():
            return _element(node)
        case nodes.Matrix((only,), False):
            listed = items(only)
            return lambda frame: concatenate(listed(frame), 1)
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
        case nodes.Assign():
            return _assigning(node)

    def fail(frame: Frame) -> Value:
        raise BadSyntax(node.reason if isinstance(node, nodes.Unreadable) else "it has `~` where a value belongs")

    return fail


def _assigning(node: nodes.Assign) -> One:
    from modc.matlab.targets import assignment

    run, result = assignment(node), one(node.targets[0])
    return lambda frame: run(frame) or result(frame)


def items(arguments: Sequence[nodes.Expr]) -> Items:
    """The values of a list, in which `c{:}` and `s.field` stand for any number."""
    parts = [(None, many(node)) if _may_be_list(node) else (one(node), None) for node in arguments]
    singles = [single for single, _ in parts if single]
    if len(singles) == len(parts):
        if len(singles) not in (1, 2):
            return lambda frame: [single(frame) for single in singles]
        first, last = singles[0], singles[-1]
        return (lambda frame: [first(frame)]) if len(singles) == 1 else lambda frame: [first(frame), last(frame)]

    def run(frame: Frame) -> list[Value]:
        found = []
        for single, several in parts:
            if single:
                found.append(single(frame))
            elif several:
                found += several(frame, 1)
        return found

    return run


def leading(node: nodes.Expr) -> One:
    """As the right side of an assignment, which takes the first of a list."""
    if not _may_be_list(node):
        return one(node)
    several = many(node)
    return lambda frame: found[0] if (found := several(frame, 1)) else first_of(found)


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
    return float(count_of(value) if count == 1 else folded(shape_of(value), count)[position])


def _with_number(symbol: str, left: One, number: float) -> One:
    on_numbers, binary = operators.ON_NUMBERS[symbol], operators.binary
    return lambda frame: on_numbers(a, number) if type(a := left(frame)) is float else binary(symbol, a, number)


def _values_over_names(structure: Value) -> Value:
    if type(structure) is not dict:
        raise Unevaluable("it loops over the fields of what is not one structure")
    return cell([part for name in fields_of(structure) for part in (structure[name], name)], (2, len(structure)))


def _operation(symbol: str, operands: list[One]) -> One:
    left, right = operands[0], operands[-1]
    if symbol == "()":
        return left
    if symbol == "fields":
        return lambda frame: _values_over_names(left(frame))
    if symbol == ":":
        return lambda frame: operators.span(*[operand(frame) for operand in operands])
    if len(operands) == 1:
        if symbol == "-":
            return lambda frame: -a if type(a := left(frame)) is float else operators.unary(symbol, a)
        if symbol == "~":
            return lambda frame: not a if type(a := left(frame)) is bool else operators.unary(symbol, a)
        return lambda frame: operators.unary(symbol, left(frame))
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
    match step:
        case nodes.Step(".", (nodes.Constant(str() as field),)):
            return lambda frame, _: field
        case nodes.Step(".", (computed,)):
            name = one(computed)
            return lambda frame, _: sole_text(name(frame))
    if not uses_end(step):
        every = items(step.arguments)
        return lambda frame, _: every(frame)
    parts = [items([argument]) for argument in step.arguments]

    def run(frame: Frame, value: Value) -> list[Value]:
        if value is None or isinstance(value, Handle):  # in a call `end` belongs to an index further out
            return [item for part in parts for item in part(frame)]
        found, ends = [], frame.ends
        for position, part in enumerate(parts):
            ends.append((value, position, len(parts)))
            try:
                found += part(frame)
            finally:
                ends.pop()
            if len(found) != position + 1 and len(parts) > 1:
                raise Unevaluable("its indices have both `end` and a list of values")
        return found

    return run


def _element(node: nodes.Index) -> One:
    """With a short way to one element of a matrix, and to the call of a function."""
    base, (step, *others) = node.base, node.steps
    if others or step.kind != "(" or not isinstance(base, nodes.Name):
        several = many(node)
        return lambda frame: found[0] if len(found := several(frame, 1)) == 1 else first_of(found)
    name, key = base.name, key_of(step)

    def run(frame: Frame) -> Value:
        value = frame.variables.get(name)
        if value is None and (value := frame.elsewhere(name)) is None:
            found = call_named(frame, name, key, 1)
        elif type(value) is np.ndarray:
            indices = key(frame, value)
            at = element_at(value, indices) if value.dtype.kind == "f" else None
            return value.item(at) if at else pick(value, indices)
        else:
            found = step_into(frame, value, "(", key(frame, known(value)))
        return found[0] if len(found) == 1 else first_of(found)

    return run


def many(node: nodes.Expr) -> Many:
    if not isinstance(node, nodes.Name | nodes.Index):
        single = one(node)
        return lambda frame, nargout: [single(frame)]
    base, steps = (node, ()) if isinstance(node, nodes.Name) else node
    name, start = (base.name, None) if isinstance(base, nodes.Name) else ("", one(base))
    keys, dotted, count = [(step.kind, key_of(step)) for step in steps], nodes.dotted_name(node), len(steps)

    def arguments_at(done: int) -> tuple[Key, int]:
        return (keys[done][1], done + 1) if done < count and keys[done][0] == "(" else (_no_arguments, done)

    def run(frame: Frame, nargout: int) -> list[Value]:
        value, done = start(frame) if start else frame.find(name), 0
        if value is None:
            called, done = packaged(frame, dotted) if "." in dotted else (name, 0)
            key, done = arguments_at(done)
            values = call_named(frame, called, key, nargout if done == count else 1)
        else:
            values = [value]
        while done < count:
            (kind, key), value, done = keys[done], values[0] if len(values) == 1 else first_of(values), done + 1
            if kind == "." and type(value) is dict:
                field = key(frame, value)
                values = [value[field]] if field in value else step_into(frame, value, kind, field)
                continue
            if kind == "(" and type(value) is np.ndarray:
                values = [pick(value, key(frame, value))]
                continue
            values = step_into(frame, value, kind, key(frame, known(value)), nargout if done == count else 1)
            if kind == "." and isinstance(value, Object) and isinstance(method := values[0], Handle):
                key, done = arguments_at(done)
                values = method.call(frame, [value, *key(frame, None)], nargout if done == count else 1)
        if len(values) == 1 and type(values[0]) is Unknown:
            raise NeedsUnknown(values[0])
        return values

    if not name or count != 1 or keys[0][0] != "(":
        return run
    given = keys[0][1]
    return lambda frame, nargout: (
        call_named(frame, name, given, nargout) if frame.find(name) is None else run(frame, nargout)
    )


def _no_arguments(frame: Frame, value: Value) -> list[Value]:
    return []


def _captured(frame: Frame, names: set[str]) -> Store:
    return {name: value for name in names if (value := frame.find(name)) is not None}
