"""MATLAB's `arguments` blocks and Octave's `f(x = 1)`, rewritten as ordinary statements."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from modc.matlab import nodes
from modc.matlab.lexer import Line, Token
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import ALL, Handle, Value, array, class_of, count_of, numeric, shape_of, simple

if TYPE_CHECKING:
    from modc.matlab.frame import Frame

VALIDATORS: dict[str, Callable[[Value], Any]] = {
    "mustBeNumeric": lambda value: class_of(value) == "double",
    "mustBeNonempty": count_of,
    "mustBeReal": lambda value: numeric(value).dtype.kind == "f",
    "mustBeFinite": lambda value: np.isfinite(numeric(value)),
    "mustBeInteger": lambda value: numeric(value) % 1 == 0,
    "mustBePositive": lambda value: numeric(value) > 0,
    "mustBeNonnegative": lambda value: numeric(value) >= 0,
}


class Declaration(Handle):
    """What stands between an argument's name and its default. A call gives the value as the function gets it."""

    def __init__(self, name: str, tokens: Sequence[Token]) -> None:
        self.name = name
        self.sizes = [token.value for token in tokens if token.type == "CONSTANT"]
        self.words = [token.value for token in tokens if token.type in ("NAME", "FIELD")]

    def call(self, frame: Frame, arguments: Sequence[Value], nargout: int) -> list[Value]:
        value = arguments[0]
        for word in self.words:
            if word in VALIDATORS and not np.all(VALIDATORS[word](value)):
                raise MatlabError(f"the argument `{self.name}` fails `{word}`")
            if word not in (*VALIDATORS, class_of(value)):
                raise Unevaluable(f"modc does not apply `{word}` to the argument `{self.name}`")
        if not self.sizes or self._fits(shape := shape_of(value)):
            return [value]
        if 1 in shape and self._fits(shape[::-1]):
            return [simple(array(value).T)]
        raise Unevaluable(f"the argument `{self.name}` does not have its declared size")

    def _fits(self, shape: Sequence[int]) -> bool:
        return len(shape) == len(self.sizes) and all(
            size in (ALL, n) for size, n in zip(self.sizes, shape, strict=True)
        )


class _Refusal(Handle):
    def call(self, frame: Frame, arguments: Sequence[Value], nargout: int) -> list[Value]:
        raise Unevaluable("modc has neither named nor repeating arguments in an `arguments` block")


def with_plain_arguments(lines: Sequence[Line]) -> list[Line]:
    plain, declaring = list[Line](), False
    for line in lines:
        if line.word == "arguments":
            declaring = True
            plain += _refusal(line) if Token("NAME", "Repeating") in line.tokens else []
            is_of_outputs = Token("NAME", "Output") in line.tokens
        elif declaring:
            declaring = line.word != "end"
            plain += _declared(line) if declaring and not is_of_outputs else []
        elif line.word == "function" and len(line.tokens) > 1:
            plain += _header_with_defaults(line)
        else:
            plain.append(line)
    return plain


def _expression(node: nodes.Expr) -> Token:
    return Token("UNREADABLE", node)  # the one token that holds a finished node


def _refusal(line: Line) -> Iterator[Line]:
    """An unknown condition for `return` makes all results of the function unknown."""
    yield Line("if", [_expression(nodes.Index(nodes.Constant(_Refusal()), (nodes.Step("(", ()),)))], False, line.place)
    yield from (Line(word, [], False, line.place) for word in ("return", "end"))


def _default(tokens: list[Token], line: Line) -> Iterator[Line]:
    """For `name = value`."""
    yield Line("if", [_expression(nodes.Operation("unset", (nodes.Name(tokens[0].value),)))], False, line.place)
    yield Line("", tokens, False, line.place)
    yield Line("end", [], False, line.place)


def _declared(line: Line) -> Iterator[Line]:
    tokens, kinds = line.tokens, [token.type for token in line.tokens]
    if kinds[:1] != ["NAME"] or kinds[1:2] in (["FIELD"], ["_DOT"]):
        yield from _refusal(line)
        return
    name, equals = tokens[0].value, kinds.index("_EQUALS") if "_EQUALS" in kinds else len(kinds)
    if equals < len(kinds):
        yield from _default([tokens[0], *tokens[equals:]], line)
    if equals > 1:
        call = nodes.Index(nodes.Constant(Declaration(name, tokens[1:equals])), (nodes.Step("(", (nodes.Name(name),)),))
        yield Line("", [tokens[0], Token("_EQUALS"), _expression(call)], False, line.place)


def _header_with_defaults(line: Line) -> Iterator[Line]:
    inputs: list[list[Token]] = [[]]
    depth = 0
    for token in line.tokens[2:-1]:
        depth += token.type.startswith("_OPEN") - token.type.startswith("_CLOSE")
        if token.type == "_COMMA" and not depth:
            inputs.append([])
        else:
            inputs[-1].append(token)
    if not all(tokens and tokens[0].type in ("NAME", "MARK") for tokens in inputs):
        yield line
        return
    name, _, outputs = line.tokens[0].value
    yield line._replace(tokens=[Token("HEADER", (name, tuple(tokens[0].value for tokens in inputs), outputs))])
    for tokens in inputs:
        yield from _default(tokens, line) if tokens[1:] else ()
