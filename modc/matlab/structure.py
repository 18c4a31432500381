"""Nesting a file's statements by MATLAB's `if`, `for` and the like, which may enclose Dynare's commands."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from modc import limits
from modc.errors import ModelFileError, Place
from modc.syntax.tree import Command, Native, Statement

OPENERS = ("if", "for", "parfor", "while", "switch", "try", "function", "do", "unwind_protect")
CONTINUES = {"elseif": "if", "else": "if", "case": "switch", "otherwise": "switch", "catch": "try", "until": "do"}
CONTINUES["unwind_protect_cleanup"] = "unwind_protect"
COMMAND_CALL = re.compile(
    r"(steady|resid|check|perfect_foresight_setup|perfect_foresight_solver)(?:\(\))?;?"
    r"|(?:\[info,?oo_,?options_(?:,?M_)?\]=(?=stoch_simul\(M_,)|info=(?=stoch_simul\(var))"
    r"(stoch_simul)\((?:M_,options_,oo_,)?var_list_\);?"
)


@dataclass(eq=False, repr=False)
class Branch:
    word: str
    line: str  # the text that opens it
    place: Place
    body: list[Item] = field(default_factory=list)


@dataclass(eq=False, repr=False)
class Control:
    """`if`, `for`, `while`, `switch` or `try`. Its last branch is the `end`."""

    branches: list[Branch]

    @property
    def place(self) -> Place:
        return self.branches[0].place


Item: TypeAlias = Statement | Control


def _split(line: Native) -> Iterator[tuple[str, Native]]:
    """Its statements, each with its keyword."""
    from modc.matlab.lexer import pieces

    for piece in pieces(line.text):
        text = line.text[piece.start : piece.stop] + ";" * (not piece.shown)
        yield piece.word, Native(text, line.place.moved(min(piece.start, len(line.place.text))))


def nest(statements: Iterable[Statement]) -> tuple[Item, ...]:
    top: list[Item] = []
    opened: list[Control] = []
    for whole in statements:
        for word, statement in _split(whole) if isinstance(whole, Native) else [("", whole)]:
            body = opened[-1].branches[-1].body if opened else top
            branch = Branch(word, statement.text if isinstance(statement, Native) else "", statement.place)
            if word in OPENERS:
                opened.append(Control([branch]))
                body.append(opened[-1])
                if len(opened) > limits.MACRO_NESTING:
                    raise ModelFileError(
                        f"MATLAB blocks nest deeper than the limit of {limits.MACRO_NESTING}", branch.place
                    )
            elif word in CONTINUES and not (opened and opened[-1].branches[0].word == CONTINUES[word]):
                raise ModelFileError(f"this `{word}` has no `{CONTINUES[word]}` before it", branch.place)
            elif word == "end" and not opened:
                hint = "Is the word that opens its block misspelt?"
                raise ModelFileError("this `end` closes nothing", branch.place, hint)
            elif word in CONTINUES or word == "end":
                (opened.pop() if word in ("end", "until") else opened[-1]).branches.append(branch)
            else:
                body.append(_as_command(statement))
    if opened:
        raise ModelFileError(f"this `{opened[-1].branches[0].word}` is never closed by `end`", opened[-1].place)
    return tuple(top)


def _as_command(statement: Statement) -> Statement:
    """Dynare's commands are MATLAB functions too, and loops often call them as such."""
    found = COMMAND_CALL.fullmatch("".join(statement.text.split())) if isinstance(statement, Native) else None
    return Command(found[1] or found[2], (), (), statement.place, called_from_matlab=True) if found else statement


def flattened(items: Sequence[Item]) -> Iterator[Statement]:
    for item in items:
        if isinstance(item, Control):
            for branch in item.branches:
                yield from flattened(branch.body)
        else:
            yield item


def matlab_text(items: Sequence[Item]) -> Iterator[str]:
    for item in items:
        if isinstance(item, Control):
            for branch in item.branches:
                yield branch.line
                yield from matlab_text(branch.body)
        elif isinstance(item, Native):
            yield item.text
