"""Running the MATLAB of a model file, and what follows when MATLAB code cannot go on."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from modc.errors import ModcError, ModelFileError, Place, printable, suggestion
from modc.interpreter.session import Session
from modc.interpreter.surroundings import Surroundings
from modc.matlab import nodes
from modc.matlab.frame import Frame
from modc.matlab.lexer import Token
from modc.matlab.library.registry import Effect, exists_elsewhere
from modc.matlab.parser import Line, lines_at, parse_lines
from modc.matlab.problems import Lost, MatlabError, Unevaluable, Unknown, UnknownValueError, unknown_from
from modc.matlab.statements import Action, block
from modc.matlab.structure import Control, Item
from modc.syntax import keywords
from modc.syntax.tree import Native

# Dynare's preprocessor makes dates of these.
DATE = re.compile(r"""'[^'\n]*'|"[^"\n]*"|(?<![\w.$])(\d+(?:[YA]|Q[1-4]|M(?:1[0-2]|[1-9])))\b""", re.I)


def _lines(item: Item) -> Iterator[Line]:
    if isinstance(item, Control):
        for branch in item.branches:
            yield from _lines(Native(branch.line, branch.place))
            yield from (line for inner in branch.body for line in _lines(inner))
    elif isinstance(item, Native):
        text = DATE.sub(lambda found: f"dates('{found[1]}')" if found[1] else found[0], item.text)
        yield from lines_at(_old_covariance(text), item.place)
    else:
        yield Line("", [Token("HOSTED", item)], False, item.place)


def _old_covariance(text: str) -> str:
    """The statement `Sigma_e = [...]` gives a triangle of the covariance matrix, or all of it."""
    if not (found := re.fullmatch(r"Sigma_e\s*=\s*\[(.*)\];?", text, re.S)):
        return text
    rows = ", ".join(f"[{row}]" for row in re.split(r"[;\n]", found[1]) if row.strip())
    return f"set_covariance_triangle({rows});"


@lru_cache(maxsize=4096)
def compiled(item: Native | Control) -> tuple[nodes.Body, Action]:
    body = parse_lines(list(_lines(item)))
    return body, block(body)


def run_item(session: Session, item: Native | Control) -> bool:
    """Whether it returns from the file."""
    around, base = session.around, session.machine.base
    body, action = compiled(item)
    if around.is_lost:
        around.skip(item.place, "not evaluated, as an earlier line was not")
        _stop_if_computing(around, body, base)
        return False
    around.before_matlab()
    refuse_misspelt_command(body, base)
    for target in (t for node in nodes.walk(body) if isinstance(node, nodes.Assign) for t in node.targets):
        if isinstance(target, nodes.Name) and target.name in session.parameters:
            message = (
                f"this line starts as MATLAB, so as in Dynare it leaves the parameter `{target.name}` as it is; "
                "put the assignment at the start of a line"
            )
            session.warn(message, item.place)
    with running_matlab(around, base):
        return action(base) is not None
    return False


def refuse_misspelt_command(body: nodes.Body, frame: Frame) -> None:
    for statement in (statement for statement in body if isinstance(statement, nodes.Evaluate)):
        value = statement.value
        word = value.names[0].name if isinstance(value, nodes.Unreadable) and value.names else nodes.dotted_name(value)
        if len(word) < 4 or "." in word or frame.has(word):
            continue
        with contextlib.suppress(Unevaluable):
            is_known = frame.machine.find_function(word, frame) or exists_elsewhere(word)
            if near := "" if is_known else suggestion(word, keywords.ALL - keywords.INERT, cutoff=0.82):
                raise ModelFileError(f"there is no command `{word}`", statement.place, near)


def error_from(problem: Exception, place: Place) -> ModcError:
    if isinstance(problem, MatlabError):
        cause = "the file stops itself" if problem.deliberate else "this line is an error in MATLAB too"
        return ModelFileError(f"{cause}: {printable(problem.message)[:2000]}", problem.place or place)
    unknown = (
        Unknown(problem.place or place, problem.reason) if isinstance(problem, Lost) else unknown_from(problem, place)
    )
    return UnknownValueError(unknown, "What follows could depend on it.")


@contextlib.contextmanager
def running_matlab(around: Surroundings, frame: Frame) -> Iterator[None]:
    """Around code at the top of a file. After the last computing command, most failures are only warnings."""
    machine = around.machine
    try:
        with machine.running():
            yield
    except (MatlabError, Lost, Unevaluable) as problem:
        if machine.trying:  # a driver's `try` is around this model file
            raise
        error = error_from(problem, frame.place)
        if isinstance(problem, MatlabError) and (problem.deliberate or machine.strict):
            raise (around.tolerated or error) from None
        around.is_lost = machine.has_doubts = True
        machine.blocker = machine.blocker or error
        _stop_if_computing(around, tuple(getattr(problem, "remaining", ())), frame)
        place, cause = error.place or frame.place, error.cause.partition(": ")[2]
        what = "is an error in MATLAB too" if isinstance(problem, MatlabError) else "is not evaluated"
        around.skip(place, f"not evaluated: {cause}")
        around.warn(f"this line {what}, and so no MATLAB after it runs: {cause}", place)


def _stop_if_computing(around: Surroundings, code: Any, frame: Frame) -> None:
    from modc.matlab.doubts import effects_of

    if around.machine.blocker and not around.is_quiet and Effect.COMPUTES in effects_of(code, frame):
        raise around.machine.blocker from None
