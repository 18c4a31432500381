"""The syntax tree of MATLAB code. Nodes are tuples, so one walk serves them all."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

from modc.errors import Place


class Constant(NamedTuple):
    value: Any


class Name(NamedTuple):
    name: str


class Mark(NamedTuple):
    """`end` in an index, or `~` among the targets of an assignment."""

    text: str


class Step(NamedTuple):
    kind: str  # "(", "{" or "."
    arguments: tuple[Expr, ...]  # for a field, its name


class Index(NamedTuple):
    base: Expr
    steps: tuple[Step, ...]


class Operation(NamedTuple):
    symbol: str
    operands: tuple[Expr, ...]


class Matrix(NamedTuple):
    rows: tuple[tuple[Expr, ...], ...]
    of_cells: bool


class Lambda(NamedTuple):
    inputs: tuple[str, ...]
    body: Expr
    text: str


class HandleTo(NamedTuple):
    name: str


class Unreadable(NamedTuple):
    reason: str
    names: tuple[Name, ...]  # those in its text


class Evaluate(NamedTuple):
    value: Expr
    shown: bool  # no semicolon follows
    place: Place
    written: str = ""  # for command syntax, which is an expression after all if its first word is a variable


class Assign(NamedTuple):
    """In Octave an expression too."""

    targets: tuple[Expr, ...]
    value: Expr
    shown: bool
    place: Place
    bracketed: bool = False  # its targets stand in square brackets


Expr: TypeAlias = Constant | Name | Mark | Index | Operation | Matrix | Lambda | HandleTo | Unreadable | Assign


class Clause(NamedTuple):
    test: Expr | None  # None for `else` and `otherwise`
    body: Body
    place: Place


class Choice(NamedTuple):
    """`if`, or with a subject `switch`."""

    subject: Expr | None
    clauses: tuple[Clause, ...]
    place: Place


class For(NamedTuple):
    name: str
    over: Expr
    body: Body
    place: Place


class While(NamedTuple):
    test: Expr
    body: Body
    place: Place
    tests_last: bool = False  # Octave's `do ... until`


class Try(NamedTuple):
    body: Body
    name: str
    handler: Body
    place: Place
    always: bool = False  # Octave's `unwind_protect`


class Jump(NamedTuple):
    word: str
    place: Place


class Declare(NamedTuple):
    word: str  # `global` or `persistent`
    names: tuple[tuple[str, Expr | None], ...]
    place: Place


class Function(NamedTuple):
    name: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    body: Body
    place: Place


class Hosted(NamedTuple):
    """A statement of another language among MATLAB's, which the host runs."""

    items: list[Any]  # the one statement, in a list that no walk enters
    place: Place


Statement: TypeAlias = Evaluate | Assign | Choice | For | While | Try | Jump | Declare | Function | Hosted
Body: TypeAlias = tuple[Statement, ...]


def walk(root: Any, into_functions: bool = False) -> Iterator[Any]:
    pending = [root]
    while pending:
        node = pending.pop()
        if type(node) is not tuple:
            yield node
        if into_functions or type(node) is not Function:
            pending += [part for part in reversed(node) if isinstance(part, tuple) and type(part) is not Place]


def names_in(root: Any) -> set[str]:
    return {node.name for node in walk(root) if type(node) in (Name, For)}


def dotted_name(node: Expr) -> str:
    """The variable or function that an expression starts with, and the fields that follow it at once."""
    if not isinstance(node, Index):
        return node.name if isinstance(node, Name) else ""
    name = dotted_name(node.base)
    for kind, arguments in node.steps:
        if not (name and kind == "." and isinstance(arguments[0], Constant)):
            break
        name += f".{arguments[0].value}"
    return name
