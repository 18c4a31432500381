"""MATLAB's `if`, `for`, `while`, `switch` and `try`, whose bodies may hold Dynare's commands."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from modc import limits
from modc.interpreter import matlab_lines
from modc.interpreter.session import Session
from modc.matlab.structure import Branch, Control, Item, Jump, flattened
from modc.matlab.subset.reader import Unevaluable, parse
from modc.matlab.subset.values import Value, floats, truth
from modc.matlab.subset.workspace import Unknown, UnknownValueError, unknown_from
from modc.syntax.tree import Assignment, Command, Foreign, Native

LOOP_HEADER = re.compile(r"(\()?\s*(\w+)\s*=(.*)(?(1)\))", re.S)


class Runner(NamedTuple):
    """How the interpreter runs a body, and how it deals with a command that may or may not be reached."""

    run: Callable[[Sequence[Item]], None]
    doubt: Callable[[Command | Foreign, Unknown], None]


def run_control(session: Session, control: Control, runner: Runner) -> None:
    head = control.branches[0]
    deciding = head
    try:
        if head.word == "try":
            runner.run(head.body)
        elif head.word in ("for", "parfor", "while"):
            _loop(session, head, runner)
        elif head.word != "function":
            for deciding in control.branches[head.word == "switch" :]:
                if _is_taken(session, head, deciding):
                    runner.run(deciding.body)
                    break
    except Unevaluable as problem:
        remaining = Control(control.branches[control.branches.index(deciding) :])
        unknown = unknown_from(problem, deciding.place)
        _give_up(session, remaining, unknown, runner)
        if isinstance(problem, _TooLong):
            matlab_lines.block_commands(session, unknown, deciding.place)


def _value(session: Session, text: str) -> Value:
    expression, assigned = parse(text)
    if assigned is not None:
        raise Unevaluable("it assigns where a value belongs")
    return session.workspace.value_of(expression)


def _is_taken(session: Session, head: Branch, branch: Branch) -> bool:
    if branch.word in ("else", "otherwise"):
        return True
    value = _value(session, branch.header)
    if branch.word != "case":
        return truth(value)
    subject = _value(session, head.header)
    return any(np.array_equal(subject, choice) for choice in (value if isinstance(value, list) else [value]))  # type: ignore[arg-type]


def _loop(session: Session, head: Branch, runner: Runner) -> None:
    def body_goes_on() -> bool:
        _spend(session, 1)
        try:
            runner.run(head.body)
        except Jump as jump:
            if str(jump) == "return":
                raise
            return str(jump) == "continue"
        return True

    if head.word == "while":
        while truth(_value(session, head.header)) and body_goes_on():
            pass
        return
    header = LOOP_HEADER.fullmatch(head.header)
    if header is None:
        raise Unevaluable("a loop has the form `for name = values`")
    over = _value(session, header[3])
    _spend(session, 0, planned=len(over) if isinstance(over, list) else floats(over).shape[1])
    for element in (
        ([item] for item in over) if isinstance(over, list) else (column[:, None] for column in floats(over).T)
    ):
        session.workspace.store(header[2], element)
        if not body_goes_on():
            break


class _TooLong(Unevaluable):
    pass


def _spend(session: Session, steps: int, planned: int = 0) -> None:
    session.matlab.loop_steps += steps
    if session.matlab.loop_steps + planned > limits.LOOP_STEPS:
        raise _TooLong(f"it takes MATLAB loops past their limit of {limits.LOOP_STEPS:,} steps")


def _give_up(session: Session, control: Control, unknown: Unknown, runner: Runner) -> None:
    """It is unknown what runs, so spoil all that any branch could change."""
    session.skip(control.place, f"not evaluated: {unknown.reason}")
    _spoil_headers(session, control, unknown)
    is_loop = control.branches[0].word in ("for", "parfor", "while")
    for statement in flattened([control]):
        if isinstance(statement, Native) and not (is_loop and statement.text in ("break", "continue")):
            matlab_lines.give_up(session, statement, unknown)
        elif isinstance(statement, Assignment):
            name = statement.target.name
            session.assign(
                name, np.nan, statement.place, UnknownValueError(unknown, f"The parameter `{name}` depends on it.")
            )
            session.workspace.store(name, unknown)
        elif isinstance(statement, Command | Foreign):
            runner.doubt(statement, unknown)


def _spoil_headers(session: Session, control: Control, unknown: Unknown) -> None:
    for branch in control.branches:
        if header := branch.word in ("for", "parfor") and LOOP_HEADER.fullmatch(branch.header):
            session.workspace.store(header[2], unknown)
        # A statement may follow a condition on the same line, with nothing between them.
        if re.search(r"[^=<>~!]=[^=]", header[3] if header else branch.header):
            matlab_lines.block_commands(session, unknown, branch.place)
        for item in branch.body:
            if isinstance(item, Control):
                _spoil_headers(session, item, unknown)
