"""What follows when a statement cannot be evaluated: all that it could have changed becomes unknown."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from modc.errors import ModcError
from modc.matlab import nodes
from modc.matlab.assignment import assigned
from modc.matlab.expressions import Anonymous
from modc.matlab.frame import Frame
from modc.matlab.functions import Code, Nested, Script
from modc.matlab.library.registry import Builtin, Effect, changes_globals, exists_elsewhere, leaves_variables_alone
from modc.matlab.problems import (
    BadSyntax,
    Lost,
    MatlabError,
    NeedsUnknown,
    Undefined,
    Unevaluable,
    Unknown,
    unknown_from,
)
from modc.matlab.values import Handle, is_cell

DRAWING = {Effect.DRAWS, Effect.STYLES}
TAKE_NAMES = {"eval", "evalc", "evalin", "run", "feval", "str2func", "cellfun", "arrayfun", "fsolve", "fzero", "csolve"}


def effects_of(code: Any, frame: Frame) -> set[Effect]:
    """All that running these nodes could do besides assigning, through every function that they could reach."""
    found: set[Effect] = set()
    seen: set[int] = set()
    pending: list[tuple[Any, Frame]] = [(code, frame)]
    while pending:
        root, scope = pending.pop()
        every = list(nodes.walk(root))
        for hosted in (node for node in every if isinstance(node, nodes.Hosted)):
            found.add(Effect.COMPUTES if frame.machine.host.computes(hosted.items[0]) else Effect.ACTS)
        own = {name.partition(".")[0] for name in _assigned(every)}
        declared = {name for node in every if isinstance(node, nodes.Declare) for name, _ in node.names}
        statements = {_head(node.value) for node in every if isinstance(node, nodes.Evaluate)}
        if declared & own:
            found.add(Effect.ACTS)
        for name in _called(every) - (own - {name for name in own if scope.has(name)}) - declared:
            for function in _functions_behind(name, scope):
                if isinstance(function, Builtin) and function.effect not in (Effect.EVALUATES, Effect.LOADS):
                    found.add(function.effect)
                elif function is None or isinstance(function, Builtin):
                    is_free = name in statements and (function or not leaves_variables_alone(name))
                    found.add(Effect.ACTS if is_free or changes_globals(name) else Effect.NONE)
                elif id(function) not in seen:
                    seen.add(id(function))
                    found |= {Effect.ACTS} if isinstance(function, Script | Nested) else set()
                    pending += _code_of(function, frame)
    return found - {Effect.NONE}


def _code_of(function: Handle, frame: Frame) -> list[tuple[Any, Frame]]:
    if isinstance(function, Anonymous):
        given = dict.fromkeys(function.node.inputs, 0.0)
        return [(function.node.body, Frame(frame.machine, function.unit, function.captured | given))]
    code = function.function if isinstance(function, Nested) else function
    if not isinstance(code, Code):
        return []
    given = {} if isinstance(code, Script) else dict.fromkeys(getattr(code, "own_names", ()), 0.0)
    inner = [statement.body for statement in code.body if isinstance(statement, nodes.Function)]
    return [((code.body, *inner), Frame(frame.machine, code.unit, given))]


def _called(every: list[Any]) -> set[str]:
    names = {node.name for node in every if isinstance(node, nodes.Name | nodes.HandleTo)}
    if names & TAKE_NAMES:
        texts = [node.value for node in every if isinstance(node, nodes.Constant) and isinstance(node.value, str)]
        names |= {word for text in texts for word in re.findall(r"[A-Za-z]\w*", text)}
    return names


def _functions_behind(name: str, frame: Frame) -> Iterator[Handle | None]:
    """None stands for one that is not there."""
    if not frame.has(name):
        try:
            yield frame.machine.find_function(name, frame)
        except (ModcError, Unevaluable):
            yield None
        return
    pending = [frame.holder(name).get(name)]
    while pending:
        if isinstance(value := pending.pop(), Handle):
            yield value
        elif type(value) is dict:
            pending += value.values()
        elif is_cell(value) and value is not None:
            pending += value.ravel().tolist()


def _head(node: nodes.Expr) -> str:
    if isinstance(node, nodes.Unreadable):
        return node.names[0].name if node.names else ""
    return nodes.dotted_name(node).partition(".")[0]


def _assigned(every: list[Any]) -> Iterator[str]:
    """Each variable, with its fields as far as they are spelt out."""
    for node in every:
        if isinstance(node, nodes.Assign):
            yield from filter(None, map(nodes.dotted_name, node.targets))
        elif isinstance(node, nodes.For | nodes.Try) and node.name:
            yield node.name


def _escapes(statement: nodes.Statement) -> bool:
    """Whether a jump could leave it."""
    jumps = [node for node in nodes.walk(statement) if isinstance(node, nodes.Jump)]
    loops = [node for node in nodes.walk(statement) if isinstance(node, nodes.For | nodes.While)]
    inside = {id(node) for loop in loops for node in nodes.walk(loop)}
    return any(jump.word == "return" or id(jump) not in inside for jump in jumps)


def _drawing_effect(statement: nodes.Statement, frame: Frame) -> Effect | None:
    """Whether it is a call that only draws or styles, whatever becomes of the handle that it gives."""
    if not isinstance(statement, nodes.Evaluate | nodes.Assign):
        return None
    functions = list(_functions_behind(_head(statement.value), frame))
    effect = getattr(functions[0], "effect", None) if len(functions) == 1 else None
    return effect if effect in DRAWING and effects_of(statement, frame) <= DRAWING else None


def recover(frame: Frame, statement: nodes.Statement, problem: Exception) -> None:
    """Returns if the next statement can run."""
    machine, unknown = frame.machine, unknown_from(problem, frame.place)
    is_certain = isinstance(problem, BadSyntax) or (
        isinstance(problem, Undefined) and not exists_elsewhere(problem.name)
    )
    if is_certain and (machine.trying or (machine.strict and isinstance(problem, BadSyntax))):
        if isinstance(problem, Undefined):
            machine.host.warn(f"`catch` goes on, since {unknown.reason}", frame.place)
        raise MatlabError(unknown.reason, "Octave:undefined-function" * isinstance(problem, Undefined))
    is_error = isinstance(problem, MatlabError)
    if not (is_error and machine.trying) and (effect := _drawing_effect(statement, frame)):
        if effect is Effect.DRAWS:
            machine.leave_undone(unknown, "a figure lacks what this line draws", frame.place)
        else:
            machine.host.skip(frame.place, "only styles a figure")
        for name in _assigned([statement]):
            _spoil(frame, name, Unknown(unknown.place, unknown.reason, absent=True))
        return
    if is_error:
        raise problem
    if machine.trying or _escapes(statement):  # then it is unknown what runs next, too
        raise NeedsUnknown(unknown)
    effects, every = effects_of(statement, frame), list(nodes.walk(statement))
    is_simple = isinstance(statement, nodes.Assign | nodes.Evaluate)
    if is_simple and isinstance(statement, nodes.Evaluate) and machine.host.spoil(statement.value, unknown, frame):
        return
    if effects & {Effect.ACTS, Effect.COMPUTES}:
        raise Lost(unknown.reason, unknown.place)
    is_echo = is_simple and getattr(statement, "shown", False)
    prints = Effect.PRINTS in effects or (is_echo and (is_certain or isinstance(problem, NeedsUnknown)))
    if prints and is_simple and not machine.capturing:
        machine.needs(unknown, f"What line {frame.place.line} prints depends on it.")
    if prints and machine.capturing:
        raise NeedsUnknown(unknown)
    if Effect.WRITES in effects:
        machine.unwritten = machine.unwritten or unknown
    if prints or effects - {Effect.STYLES} or not isinstance(problem, NeedsUnknown) or problem.unknown.absent:
        machine.leave_undone(unknown, "this line is not evaluated", frame.place)
    else:
        machine.has_doubts = True
        machine.host.skip(frame.place, f"not evaluated: it needs line {unknown.place.line}")
    for name in [*_assigned(every), *["ans"] * isinstance(statement, nodes.Evaluate)]:
        _spoil(frame, name, unknown)


def _spoil(frame: Frame, dotted: str, unknown: Unknown) -> None:
    name, *fields = dotted.split(".")
    part, path = frame.find(name), []
    for field in fields:
        if part is not None and type(part) is not dict:
            break
        path.append((".", field))
        part = None if part is None else part.get(field)
    if hasattr(part, "spoil"):  # others hold the same map
        part.spoil(unknown)  # type: ignore[union-attr]
    frame.store(name, assigned(frame.find(name), path, unknown, False))
