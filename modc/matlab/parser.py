"""MATLAB text to its tree. A line that cannot be read becomes a node that fails when it is reached."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import lark

from modc.errors import ModelFileError, Place
from modc.matlab import nodes
from modc.matlab.arguments import with_plain_arguments
from modc.matlab.builder import Builder
from modc.matlab.lexer import BETWEEN, HEADED, MOST_NESTED, Line, Token, pieces
from modc.syntax.grammars import load_parser

__all__ = ["Line", "lines_at", "parse_file", "parse_lines"]

OPENERS = ("if", "for", "parfor", "while", "switch", "try", "function", "do", "unwind_protect")
KEYWORDS = {"parfor": "_FOR", **dict.fromkeys(("break", "continue", "return"), "JUMP")}
KEYWORDS |= dict.fromkeys(("global", "persistent"), "DECLARE")
MOST_UNREADABLE = 30
MOST_READ_AGAIN = 200_000  # tokens, since the parser starts anew after each line that it cannot read


@cache
def _parser() -> lark.Lark:
    return load_parser(Path(__file__).with_name("grammar.lark"), ["file"], Builder())


def lines_at(text: str, place: Place, commands: bool = True) -> list[Line]:
    """Those of a text that stands, as a whole, at one place."""
    try:
        return [Line(piece.word, piece.tokens, piece.shown, place) for piece in pieces(text, commands)]
    except ModelFileError as error:
        raise ModelFileError(error.cause, place) from None


def parse_file(text: str, file: str) -> nodes.Body:
    lines, number, line_start, done = list[Line](), 1, 0, 0

    def place_at(position: int) -> Place:
        nonlocal number, line_start, done
        if breaks := text.count("\n", done, position):
            number, line_start = number + breaks, text.rfind("\n", done, position) + 1
        done, line = position, text[line_start : line_start + 1000].partition("\n")[0]
        return Place(file, number, position - line_start + 1, line)

    stop = 0
    try:
        for word, tokens, start, stop, shown in pieces(text):  # noqa: B007
            lines.append(Line(word, tokens, shown, place_at(start)))
    except ModelFileError as error:
        following = BETWEEN.match(text, stop)
        raise ModelFileError(error.cause, place_at(following.end() if following else stop)) from None
    return parse_lines(_with_function_ends(with_plain_arguments(lines)))


def _deepening(line: Line) -> int:
    return (line.word in OPENERS) - (line.word in ("end", "until"))


def _with_function_ends(lines: list[Line]) -> list[Line]:
    """In a file whose functions lack their `end`, each runs up to the next."""
    unclosed = sum(map(_deepening, lines))
    heads = [k for k, line in enumerate(lines) if line.word == "function"]
    if not heads or unclosed < len(heads):
        return lines
    ended = lines[: heads[0]]
    for start, stop in pairwise([*heads, len(lines)]):
        ended += [*lines[start:stop], Line("end", [], False, lines[stop - 1].place)]
    return ended


def parse_lines(given: Sequence[Line]) -> nodes.Body:
    """Raises if the blocks do not nest."""
    lines, mended, read, depth = list(given), dict[int, int](), 0, 0
    for line in lines:
        if (depth := depth + _deepening(line)) > MOST_NESTED:
            raise ModelFileError(f"blocks nest deeper than the limit of {MOST_NESTED}", line.place)
    while True:
        found = _tree_or_failure(lines)
        if isinstance(found, tuple):
            return found
        if found == len(lines):
            raise _unclosed(lines)
        mended[found] = mended.get(found, 0) + 1
        line = lines[found]
        read += sum(1 + len(before.tokens) for before in lines[:found])
        if (
            mended[found] > 2
            or len(mended) > MOST_UNREADABLE
            or read > MOST_READ_AGAIN
            or line.word not in ("", *HEADED)
        ):
            what = f"this `{line.word}`" if line.word else "this line"
            cause = "this `end` closes nothing" if line.word == "end" else f"{what} cannot be read here as MATLAB"
            raise ModelFileError(cause, line.place)
        lines[found] = line._replace(tokens=_as_unreadable(line, keeps_target=mended[found] == 1))


def _as_unreadable(line: Line, keeps_target: bool) -> list[Token]:
    kinds = [token.type for token in line.tokens]
    kept = kinds.index("_EQUALS") + 1 if keeps_target and "_EQUALS" in kinds else 0
    names = [nodes.Name(token.value) for token in line.tokens if token.type == "NAME"]
    names += [
        name
        for token in line.tokens
        if token.type == "UNREADABLE"
        for name in nodes.walk(token.value)
        if type(name) is nodes.Name
    ]
    reason = "it is not valid MATLAB"
    if sum(kind.startswith("_OPEN") - kind.startswith("_CLOSE") for kind in kinds):
        reason += ": its brackets do not match"
    return [*line.tokens[:kept], Token("UNREADABLE", nodes.Unreadable(reason, tuple(names)))]


def _tree_or_failure(lines: Sequence[Line]) -> nodes.Body | int:
    """The tree, or the number of the line at which the grammar fails."""
    feed: Any = _parser().parse_interactive(start="file").feed_token
    number = 0
    try:
        for word, tokens, shown, place in lines:
            if word:
                feed(Token(KEYWORDS.get(word) or f"_{word.upper()}", word))
            for token in tokens:
                feed(token)
            feed(Token("STOP", (shown, place)))
            number += 1
        body: nodes.Body = feed(Token("$END"))
    except lark.UnexpectedInput:
        return number
    return body


def _unclosed(lines: Sequence[Line]) -> ModelFileError:
    opened: list[Line] = []
    for line in lines:
        if line.word in OPENERS:
            opened.append(line)
        elif line.word in ("end", "until"):
            opened.pop()
    return ModelFileError(f"this `{opened[-1].word}` is never closed by `end`", opened[-1].place)
