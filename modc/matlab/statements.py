"""Statements to Python closures. Each returns the word of the jump that it makes, or None."""

from __future__ import annotations

from modc.matlab import nodes
from modc.matlab.exceptions import attempt
from modc.matlab.expressions import condition, many, one
from modc.matlab.frame import Frame
from modc.matlab.loops import Action, loop
from modc.matlab.problems import MISFITS, Lost, MatlabError, Unevaluable
from modc.matlab.targets import assignment
from modc.matlab.values import EMPTY, Value, contents, count_of, is_cell, is_char, known, numeric, text

__all__ = ["Action", "block"]

FAILURES = (Unevaluable, MatlabError, *MISFITS)


def block(body: nodes.Body) -> Action:
    steps = [(_compiled(statement), statement.place) for statement in body]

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


def _compiled(node: nodes.Statement) -> Action:
    def refuse(frame: Frame) -> None:
        raise Unevaluable("its expression is too long")

    try:
        return _statement(node)
    except RecursionError:
        return refuse


def _statement(node: nodes.Statement) -> Action:
    match node:
        case nodes.Assign():
            return _shown(node, assignment(node)) if node.shown else assignment(node)
        case nodes.Evaluate():
            return _evaluation(node)
        case nodes.Choice():
            return _choice(node)
        case nodes.For() | nodes.While():
            return loop(node, block(node.body))
        case nodes.Try():
            return _protected(node) if node.always else _try(node)
        case nodes.Jump(word):
            return lambda frame: word
        case nodes.Declare():
            return _declaration(node)
        case nodes.Function():
            return lambda frame: frame.machine.define(node, frame)
    return lambda frame: frame.machine.run_hosted(node.items[0])


def _shown(node: nodes.Assign, action: Action) -> Action:
    def run(frame: Frame) -> None:
        action(frame)
        for dotted in filter(None, map(nodes.dotted_name, node.targets)):
            frame.machine.show(*_named_part(dotted, frame), frame)

    return run


def _named_part(dotted: str, frame: Frame) -> tuple[str, Value]:
    """As far as the fields lead to one value."""
    name, *fields = dotted.split(".")
    value = frame.find(name)
    for field in fields:
        if type(value) is not dict:
            break
        name, value = f"{name}.{field}", value[field]
    return name, known(value)


def _evaluation(node: nodes.Evaluate) -> Action:
    source, name = many(node.value), nodes.dotted_name(node.value).partition(".")[0]
    is_name = isinstance(node.value, nodes.Name)

    def run(frame: Frame) -> str | None:
        if node.written and frame.has(name):
            return frame.machine.evaluate(node.written + ";" * (not node.shown), frame, commands=False)
        is_variable = is_name and frame.has(name)
        for value in source(frame, 0):
            if not is_variable:
                frame.store("ans", value)
            if node.shown:
                frame.machine.show(name if is_variable else "ans", value, frame)
        jump, frame.machine.jump = frame.machine.jump, None
        return jump

    return run


def _matches(subject: Value, label: Value) -> bool:
    if type(subject) is type(label) and type(label) in (float, str):
        return bool(subject == label)
    if is_cell(label):
        return any(_matches(subject, choice) for choice in contents(label))
    if is_char(subject) != is_char(label) and count_of(subject) == count_of(label) < 2:
        sides = [numeric(side).tolist() for side in (subject, label)]
        if not count_of(label) or sides[0] == sides[1]:
            raise Unevaluable("`switch` compares a text with a number, where MATLAB and Octave differ")
    if is_char(subject) or is_char(label):
        return is_char(subject) and is_char(label) and text(subject) == text(label)
    if count_of(subject) == 1 and not count_of(label):
        return False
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
