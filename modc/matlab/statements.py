"""Statements to Python closures. Each returns the word of the jump that it makes, or None."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable
from typing import TypeAlias

from modc.errors import ModcError, UnsupportedError
from modc.matlab import nodes, operators
from modc.matlab.assignment import DELETE
from modc.matlab.expressions import condition, many, one
from modc.matlab.frame import Frame
from modc.matlab.indexing import pick
from modc.matlab.problems import MISFITS, Lost, MatlabError, Unevaluable
from modc.matlab.targets import Target
from modc.matlab.values import (
    ALL,
    EMPTY,
    Object,
    Quoted,
    Value,
    cell_column,
    contents,
    count_of,
    is_cell,
    is_char,
    numeric,
    shape_of,
    text,
)

Action: TypeAlias = Callable[[Frame], str | None]
FAILURES = (Unevaluable, MatlabError, *MISFITS)


def block(body: nodes.Body) -> Action:
    steps = [(_statement(statement), statement.place) for statement in body]

    def run(frame: Frame) -> str | None:
        number = 0
        try:
            for action, frame.place in steps:
                number += 1
                try:
                    if jump := action(frame):
                        return jump
                except FAILURES as problem:
                    from modc.matlab.doubts import recover

                    recover(frame, body[number - 1], problem)
        except (Lost, MatlabError) as stop:
            stop.place = stop.place or frame.place
            stop.remaining += body[number - (not stop.remaining) :]
            raise
        return None

    return run


def _statement(node: nodes.Statement) -> Action:
    match node:
        case nodes.Assign():
            return _shown(node, _assignment(node)) if node.shown else _assignment(node)
        case nodes.Evaluate():
            return _evaluation(node)
        case nodes.Choice():
            return _choice(node)
        case nodes.For():
            return _for(node)
        case nodes.While():
            return _while(node)
        case nodes.Try():
            return _protected(node) if node.always else _try(node)
        case nodes.Jump(word):
            return lambda frame: word
        case nodes.Declare():
            return _declaration(node)
        case nodes.Function():
            return lambda frame: frame.machine.define(node, frame)
    return lambda frame: frame.machine.run_hosted(node.items[0])


def _assignment(node: nodes.Assign) -> Action:
    targets, first = [Target(target) for target in node.targets], node.targets[0]
    takes_list = isinstance(first, nodes.Index) and first.steps[-1].kind != "("
    if len(targets) > 1 or (takes_list and node.bracketed):
        return _several(targets, node)
    value, name, store = one(node.value), targets[0].name, targets[0].set
    if isinstance(first, nodes.Index) and first.steps[-1].kind == "(" and _is_empty_literal(node.value):
        return lambda frame: store(frame, DELETE)
    if not isinstance(first, nodes.Name):
        return lambda frame: store(frame, value(frame))

    def run(frame: Frame) -> None:
        found = value(frame)
        frame.linked.get(name, frame.variables)[name] = found

    return run


def _is_empty_literal(node: nodes.Expr) -> bool:
    if isinstance(node, nodes.Matrix):
        return not (node.rows or node.of_cells)
    return isinstance(node, nodes.Constant) and isinstance(node.value, str) and not node.value


def _several(targets: list[Target], node: nodes.Assign) -> Action:
    source = many(node.value)

    def run(frame: Frame) -> None:
        plans = [target.plan(frame) for target in targets]
        wanted = sum(count for count, _ in plans)
        if len(values := source(frame, wanted)) < wanted:
            raise MatlabError(f"{len(values)} values cannot fill {wanted} targets")
        rest = iter(values)
        for count, store in plans:
            store(list(itertools.islice(rest, count)))

    return run


def _shown(node: nodes.Assign, action: Action) -> Action:
    def run(frame: Frame) -> None:
        action(frame)
        for name in filter(None, map(nodes.dotted_name, node.targets)):
            frame.machine.show(name, frame.machine.value_of(name, frame), frame)

    return run


def _evaluation(node: nodes.Evaluate) -> Action:
    source, name = many(node.value), nodes.dotted_name(node.value).partition(".")[0]

    def run(frame: Frame) -> str | None:
        if node.written and frame.has(name):
            return frame.machine.evaluate(node.written + ";" * (not node.shown), frame, commands=False)
        is_variable = isinstance(node.value, nodes.Name) and frame.has(name)
        for value in source(frame, 0):
            if not is_variable:
                frame.store("ans", value)
            if node.shown:
                frame.machine.show(name if is_variable else "ans", value, frame)
        jump, frame.machine.jump = frame.machine.jump, None
        return jump

    return run


def _matches(subject: Value, label: Value) -> bool:
    if is_cell(label):
        return any(_matches(subject, choice) for choice in contents(label))
    if is_char(subject) or is_char(label):
        return is_char(subject) and is_char(label) and text(subject) == text(label)
    if count_of(subject) != 1 or count_of(label) != 1:
        raise Unevaluable("`switch` compares one number or one text")
    return bool(numeric(subject) == numeric(label))


def _choice(node: nodes.Choice) -> Action:
    subject = node.subject and one(node.subject)
    clauses = [(test and (one if subject else condition)(test), block(body), at) for test, body, at in node.clauses]

    def run(frame: Frame) -> str | None:
        value = subject(frame) if subject else None
        for test, body, frame.place in clauses:
            if test is None or (_matches(value, test(frame)) if subject else test(frame)):
                return body(frame)
        return None

    return run


def _columns(value: Value) -> Iterable[Value]:
    if type(value) is Quoted and value.parts:
        return map(Quoted, value.parts)
    if isinstance(value, Object):
        return [value] if count_of(value) == 1 else (value.get("(", [k + 1.0]) for k in range(count_of(value)))
    rows, others = shape_of(value)[0], shape_of(value)[1:]
    if not rows and math.prod(others):
        raise Unevaluable("MATLAB and Octave loop differently over a matrix without rows")
    return (pick(value, [ALL, k + 1.0]) for k in range(math.prod(others)))


def _looping(node: nodes.For | nodes.While, run: Action) -> Action:
    def noting(frame: Frame) -> str | None:
        try:
            return run(frame)
        except (Lost, MatlabError) as stop:
            stop.remaining.append(node)
            raise

    return noting


def _for(node: nodes.For) -> Action:
    name, body, cost = node.name, block(node.body), 1 + len(node.body)
    is_range = isinstance(node.over, nodes.Operation) and node.over.symbol == ":"
    parts = list(map(one, node.over.operands if is_range and isinstance(node.over, nodes.Operation) else [node.over]))
    may_leave = any(isinstance(part, nodes.Jump | nodes.Evaluate) for part in nodes.walk(node.body))

    def run(frame: Frame) -> str | None:
        given, budget = [part(frame) for part in parts], frame.machine.budget
        if is_range and all(type(bound) is float for bound in given):
            start, step, stop = operators.range_parts(*given)
            count, nearer = operators.range_length(start, step, stop), min if step > 0 else max
            budget.plan(0 if may_leave else count * cost)
            values: Iterable[Value] = (nearer(start + k * step, stop) for k in range(int(min(count, 1e18))))
            if not count:
                frame.store(name, EMPTY)
        else:
            values = _columns(operators.span(*given) if is_range else given[0])
        for value in values:
            frame.linked.get(name, frame.variables)[name] = value
            budget.spend(cost)
            if (jump := body(frame)) and jump != "continue":
                return None if jump == "break" else jump
        return None

    return _looping(node, run)


def _while(node: nodes.While) -> Action:
    test, body, cost = condition(node.test), block(node.body), 1 + len(node.body)
    is_endless = isinstance(node.test, nodes.Constant) or node.test == nodes.Name("true")
    is_endless &= not node.tests_last and all(map(_cannot_leave, nodes.walk(node.body)))

    def run(frame: Frame) -> str | None:
        budget, first = frame.machine.budget, node.tests_last
        while first or test(frame) != node.tests_last:
            if is_endless and not frame.machine.trying:
                raise Lost("this loop never ends", node.place)
            budget.spend(cost)
            if (jump := body(frame)) and jump != "continue":
                return None if jump == "break" else jump
            first, frame.place = False, node.place
        return None

    return _looping(node, run)


def _cannot_leave(node: object) -> bool:
    return not isinstance(node, nodes.Jump | nodes.Evaluate | nodes.Hosted)


def exception_value(message: str, identifier: str) -> Value:
    return {"message": message, "identifier": identifier, "stack": cell_column([])}


def attempt(frame: Frame, body: Action) -> tuple[str | None, Value | None]:
    """The body's jump, or else the error that it raises."""
    machine = frame.machine
    machine.trying += 1
    try:
        return body(frame), None
    except MatlabError as error:
        caught = exception_value(error.message, error.identifier)
    except UnsupportedError:
        raise
    except ModcError as error:
        caught = exception_value(error.cause, "")
        machine.host.warn(f"`catch` goes on after this error: {error.cause}", error.place or frame.place)
    finally:
        machine.trying -= 1
    machine.last_error = caught
    return None, caught


def _try(node: nodes.Try) -> Action:
    body, handler = block(node.body), block(node.handler)

    def run(frame: Frame) -> str | None:
        jump, caught = attempt(frame, body)
        if caught is not None and node.name:
            frame.store(node.name, caught)
        return jump if caught is None else handler(frame)

    return run


def _protected(node: nodes.Try) -> Action:
    body, cleanup = block(node.body), block(node.handler)

    def run(frame: Frame) -> str | None:
        try:
            jump = body(frame)
        except MatlabError:
            cleanup(frame)
            raise
        return cleanup(frame) or jump

    return run


def _declaration(node: nodes.Declare) -> Action:
    declared = [(name, initial and one(initial)) for name, initial in node.names]

    def run(frame: Frame) -> None:
        machine = frame.machine
        store = machine.globals if node.word == "global" else machine.persistent.setdefault(frame.function, {})
        for name, initial in declared:
            own = frame.find(name) if name not in frame.linked else None
            frame.link(name, store)
            if name not in store and not (store is machine.globals and name in machine.provided):
                store[name] = initial(frame) if initial else EMPTY if own is None else own

    return run
