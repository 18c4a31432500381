"""`for` and `while`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

from modc.matlab import nodes, operators
from modc.matlab.expressions import condition, one
from modc.matlab.frame import Frame
from modc.matlab.indexing import folded, pick
from modc.matlab.library.registry import Builtin, Effect
from modc.matlab.problems import Lost, MatlabError, Unevaluable
from modc.matlab.values import ALL, EMPTY, Object, Quoted, Value, count_of, shape_of

Action: TypeAlias = Callable[[Frame], str | None]
PATIENCE = 20_000  # the rounds after which a loop that only an error could leave is taken to run on


def loop(node: nodes.For | nodes.While, body: Action) -> Action:
    cost = 1 + len(node.body)
    run = _for(node, body, cost) if isinstance(node, nodes.For) else _while(node, body, cost)

    def noting(frame: Frame) -> str | None:
        try:
            return run(frame)
        except (Lost, MatlabError) as stop:
            stop.remaining.append(node)
            raise

    return noting


def _can_leave(body: nodes.Body, frame: Frame) -> bool:
    """By anything but an error that ends the run."""
    parts = list(nodes.walk(body))
    if frame.machine.trying or any(isinstance(part, nodes.Jump | nodes.Evaluate | nodes.Hosted) for part in parts):
        return True
    for name in nodes.names_in(body):
        found = frame.find(name) if frame.has(name) else frame.machine.find_function(name, frame)
        if isinstance(found, Object) and not (isinstance(found, Builtin) and found.effect is Effect.NONE):
            return True
    return False


def _columns(value: Value) -> Iterable[Value]:
    if type(value) is Quoted and value.parts:
        return map(Quoted, value.parts)
    if isinstance(value, Object):
        return [value] if count_of(value) == 1 else (value.get("(", [k + 1.0]) for k in range(count_of(value)))
    rows, columns = folded(shape_of(value), 2)
    if columns and not rows:
        raise Unevaluable("MATLAB and Octave loop differently over a matrix without rows")
    return (pick(value, [ALL, k + 1.0]) for k in range(columns))


def _for(node: nodes.For, body: Action, cost: int) -> Action:
    name, over = node.name, node.over
    bounds = over.operands if isinstance(over, nodes.Operation) and over.symbol == ":" else ()
    parts = [one(part) for part in bounds or [over]]

    def numbers(frame: Frame, start: float, step: float, count: float) -> Iterator[float]:
        for k in range(int(min(count, 1e18))):
            if k == PATIENCE and not _can_leave(node.body, frame):
                frame.place = node.place
                frame.machine.budget.plan((count - k) * cost)
            yield start + k * step if k else start

    def run(frame: Frame) -> str | None:
        given, spend, last = [part(frame) for part in parts], frame.machine.budget.spend, None
        values: Iterable[Value]
        if bounds and all(type(bound) is float for bound in given):
            start, step, stop = operators.range_parts(*given)
            count = operators.range_length(start, step, stop)
            values = numbers(frame, start, step, count)
            if count and (start + (count - 1) * step - stop) * step > 0:  # the last one is past the end by rounding
                values = ((min if step > 0 else max)(value, stop) for value in values)
        else:
            values = _columns(operators.span(*given) if bounds else given[0])
        for last in values:
            frame.linked.get(name, frame.variables)[name] = last
            spend(cost)
            if (jump := body(frame)) and jump != "continue":
                return None if jump == "break" else jump
        if last is None:
            frame.store(name, EMPTY)
        return None

    return run


def _while(node: nodes.While, body: Action, cost: int) -> Action:
    test, tests_last, place = condition(node.test), node.tests_last, node.place

    def is_endless(frame: Frame) -> bool:
        """Whether the body cannot change the outcome of the test."""
        read, parts = nodes.names_in(node.test), list(nodes.walk((node.test, node.body)))
        targets = [target for part in parts if isinstance(part, nodes.Assign) for target in part.targets]
        changed = {nodes.dotted_name(target).partition(".")[0] for target in targets}
        changed |= {part.name for part in parts if isinstance(part, nodes.For | nodes.Try)}
        is_fixed = all(
            type(frame.find(name)) in (float, bool) if frame.has(name) else name in ("true", "false") for name in read
        )
        return is_fixed and not read & changed and not _can_leave(node.body, frame)

    def run(frame: Frame) -> str | None:
        spend, rounds = frame.machine.budget.spend, 0
        while (tests_last and not rounds) or test(frame) != tests_last:
            if rounds == PATIENCE and is_endless(frame):
                raise Lost("this loop never ends, and would run to the limit of steps", place)
            spend(cost)
            if (jump := body(frame)) and jump != "continue":
                return None if jump == "break" else jump
            rounds, frame.place = rounds + 1, place
        return None

    return run
