"""MATLAB text to its tree. A line that cannot be read becomes a node that fails when it is reached."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import lark

from modc.errors import ModelFileError, Place
from modc.matlab import nodes
from modc.matlab.builder import Builder
from modc.matlab.lexer import HEADED, Token, pieces
from modc.syntax.grammars import load_parser

OPENERS = ("if", "for", "parfor", "while", "switch", "try", "function", "do", "unwind_protect")
KEYWORDS = {"parfor": "_FOR", **dict.fromkeys(("break", "continue", "return"), "JUMP")}
KEYWORDS |= dict.fromkeys(("global", "persistent"), "DECLARE")
MOST_UNREADABLE = 30


class Line(NamedTuple):
    word: str
    tokens: list[Token]
    shown: bool
    place: Place


@cache
def _parser() -> lark.Lark:
    return load_parser(Path(__file__).with_name("grammar.lark"), ["file"], Builder())


def lines_at(text: str, place: Place, commands: bool = True) -> list[Line]:
    """Those of a text that stands, as a whole, at one place."""
    return [Line(piece.word, piece.tokens, piece.shown, place) for piece in pieces(text, commands)]


def parse_file(text: str, file: str) -> nodes.Body:
    texts, starts, lines = text.split("\n"), [0, *(found.end() for found in re.finditer("\n", text))], []
    for piece in pieces(text):
        number = bisect_right(starts, piece.start)
        place = Place(file, number, piece.start - starts[number - 1] + 1, texts[number - 1][:1000])
        lines.append(Line(piece.word, piece.tokens, piece.shown, place))
    return parse_lines(_with_function_ends(_without_validation(lines)))


def _without_validation(lines: list[Line]) -> list[Line]:
    """An `arguments` block may give defaults and convert values, so its function cannot be run."""
    kept, skipping = list[Line](), False
    for line in lines:
        if not skipping and line.tokens == [Token("NAME", "arguments")] and kept and not line.word:
            kept.append(line._replace(tokens=[Token("NAME", "inputParser")]))
            skipping = True
        elif skipping:
            skipping = line.word != "end"
        else:
            kept.append(line)
    return kept


def _with_function_ends(lines: list[Line]) -> list[Line]:
    """In a file whose functions lack their `end`, each runs up to the next."""
    unclosed = sum((line.word in OPENERS) - (line.word in ("end", "until")) for line in lines)
    heads = [k for k, line in enumerate(lines) if line.word == "function"]
    if not heads or unclosed < len(heads):
        return lines
    ended = list(lines)
    for position in reversed([*heads[1:], len(lines)]):
        ended.insert(position, Line("end", [], False, lines[position - 1].place))
    return ended


def parse_lines(given: Sequence[Line]) -> nodes.Body:
    """Raises if the blocks do not nest."""
    lines, mended = list(given), dict[int, int]()
    while True:
        found = _tree_or_failure(lines)
        if isinstance(found, tuple):
            return found
        if found == len(lines):
            raise _unclosed(lines)
        mended[found] = mended.get(found, 0) + 1
        line = lines[found]
        if mended[found] > 2 or len(mended) > MOST_UNREADABLE or line.word not in ("", *HEADED):
            what = f"this `{line.word}`" if line.word else "this line"
            cause = "this `end` closes nothing" if line.word == "end" else f"{what} cannot be read here as MATLAB"
            raise ModelFileError(cause, line.place)
        lines[found] = line._replace(tokens=_as_unreadable(line, keeps_target=mended[found] == 1))


def _as_unreadable(line: Line, keeps_target: bool) -> list[Token]:
    kinds = [token.type for token in line.tokens]
    kept = kinds.index("_EQUALS") + 1 if keeps_target and "_EQUALS" in kinds else 0
    names = [nodes.Name(token.value) for token in line.tokens if token.type == "NAME"]
    names += [name for token in line.tokens if token.type == "UNREADABLE" for name in token.value.names]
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
