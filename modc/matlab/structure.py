"""Nesting a file's statements by MATLAB's `if`, `for` and the like, which may enclose Dynare's commands."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from modc import limits
from modc.errors import ModelFileError, Place
from modc.matlab.subset.reader import split_line
from modc.syntax.tree import Command, Native, Statement

OPENERS = ("if", "for", "parfor", "while", "switch", "try", "function")
CONTINUES = {"elseif": "if", "else": "if", "case": "switch", "otherwise": "switch", "catch": "try"}
CLOSER = re.compile(r"end(if|for|while|switch|function|_try_catch)?")
COMMAND_CALL = re.compile(
    r"(steady|resid|check|perfect_foresight_setup|perfect_foresight_solver)(?:\(\))?"
    r"|(?:\[[\w\s,~]*\]|info)\s*=\s*(stoch_simul)\s*\((?:\s*M_\s*,\s*options_\s*,\s*oo_\s*,)?\s*(?:var_list_|\[\]|\{\})\s*\)"
)
FIRST_WORD = re.compile(r"\w*")


@dataclass(eq=False, repr=False)
class Branch:
    word: str
    header: str
    place: Place
    body: list[Item] = field(default_factory=list)


@dataclass(eq=False, repr=False)
class Control:
    """`if`, `for`, `while`, `switch` or `try`, up to its `end`."""

    branches: list[Branch]

    @property
    def place(self) -> Place:
        return self.branches[0].place


Item: TypeAlias = Statement | Control


class Jump(Exception):
    """`break`, `continue` or `return` on its way out."""


def first_word(text: str) -> str:
    found = FIRST_WORD.match(text)
    return found[0] if found else ""


def nest(statements: Iterable[Statement]) -> tuple[Item, ...]:
    top: list[Item] = []
    opened: list[Control] = []
    for whole in statements:
        for statement in split_line(whole) if isinstance(whole, Native) else [whole]:
            body = opened[-1].branches[-1].body if opened else top
            text = statement.text if isinstance(statement, Native) else ""
            word = first_word(text)
            branch = Branch(word, text[len(word) :].strip(), statement.place)
            if word in OPENERS:
                opened.append(Control([branch]))
                body.append(opened[-1])
                if len(opened) > limits.MACRO_NESTING:
                    raise ModelFileError(
                        f"MATLAB blocks nest deeper than the limit of {limits.MACRO_NESTING}", branch.place
                    )
            elif word in CONTINUES:
                if not opened or opened[-1].branches[0].word != CONTINUES[word]:
                    raise ModelFileError(f"this `{word}` has no `{CONTINUES[word]}` before it", branch.place)
                opened[-1].branches.append(branch)
            elif CLOSER.fullmatch(text):
                if not opened:
                    raise ModelFileError(
                        "this `end` closes nothing", branch.place, "Is the word that opens its block misspelt?"
                    )
                opened.pop()
            else:
                body.append(_as_command(statement))
    if opened:
        raise ModelFileError(f"this `{opened[-1].branches[0].word}` is never closed by `end`", opened[-1].place)
    return tuple(top)


def _as_command(statement: Statement) -> Statement:
    """Dynare's commands are MATLAB functions too, and loops often call them as such."""
    found = COMMAND_CALL.fullmatch(statement.text) if isinstance(statement, Native) else None
    return Command(found[1] or found[2], (), (), statement.place, called_from_matlab=True) if found else statement


def flattened(items: Sequence[Item]) -> Iterator[Statement]:
    for item in items:
        if isinstance(item, Control):
            for branch in item.branches:
                yield from flattened(branch.body)
        else:
            yield item
