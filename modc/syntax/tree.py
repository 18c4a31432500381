"""The statements of a model file, as written."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from modc.errors import Place
from modc.syntax.expression import Call, Expr, Name, nodes


class Span(NamedTuple):
    """The whole numbers `first:last`."""

    first: int
    last: int


OptionValue: TypeAlias = "float | str | Span | Expr | Option | tuple[OptionValue, ...] | None"


@dataclass(frozen=True)
class Option:
    """`name` or `name = value`: an option, an equation's tag or an attribute of a declared name."""

    name: str
    value: OptionValue
    place: Place
    written: str = ""  # the name in its own case


class DeclaredName(NamedTuple):
    name: str
    tex: str | None
    attributes: tuple[Option, ...]
    place: Place


class Declaration(NamedTuple):
    keyword: str
    options: tuple[Option, ...]
    names: tuple[DeclaredName, ...]
    place: Place


class Assignment(NamedTuple):
    target: Name
    value: Expr
    place: Place
    operator: str = "="


class EquationLine(NamedTuple):
    left: Expr
    right: Expr | None
    condition: Expr | None  # what follows ⟂
    tags: tuple[Option, ...]
    place: Place
    declares: bool = False  # whether it may hold an `x|e`


class Clause(NamedTuple):
    """A line of a block that starts with a word, such as `var e = 0.1` or `periods 1:4`."""

    word: str
    names: tuple[Name, ...]
    values: tuple[Expr, ...]
    place: Place
    periods: tuple[Span, ...] = ()


class Figure(NamedTuple):
    """A line of `statistics`: a definition or, with a `case`, a published value."""

    name: str
    value: Expr
    tags: tuple[Option, ...]
    case: tuple[Option, ...] | None
    place: Place


class Target(NamedTuple):
    """A line of `calibration`: `parameter: left = right`."""

    parameter: str
    left: Expr
    right: Expr
    place: Place


Entry: TypeAlias = Assignment | EquationLine | Clause | Figure | Target


class Command(NamedTuple):
    """A command, or a block if it has entries."""

    keyword: str
    options: tuple[Option, ...]
    names: tuple[Name, ...]
    place: Place
    entries: tuple[Entry, ...] = ()
    called_from_matlab: bool = False
    amends: bool = False  # a variant's `options` line, which adds to the file's commands of this name

    @property
    def listed(self) -> tuple[str, ...]:
        """The names after it, each once."""
        return tuple(dict.fromkeys(name.name for name in self.names))


class Foreign(NamedTuple):
    """A Dynare command or block that modc knows by name only."""

    keyword: str
    place: Place


class Native(NamedTuple):
    """A line that Dynare would hand to MATLAB, without its comments."""

    text: str
    place: Place


class VariantBlock(NamedTuple):
    name: str
    options: tuple[Option, ...]
    body: tuple[Statement, ...]
    place: Place


Statement: TypeAlias = Declaration | Assignment | Command | Foreign | Native | VariantBlock

DECLARED_BY = {
    "endogenous": "var",
    "exogenous": "varexo",
    "parameter": "parameters",
    "|e": "var",
    "|x": "varexo",
    "|p": "parameters",
}


def declared_in_passing(block: Command) -> Iterator[tuple[str, str, Place]]:
    """The declarations that a model block makes in tags and as `x|e`: keyword, name and place."""
    for line in block.entries:
        if isinstance(line, EquationLine):
            yield from (
                (DECLARED_BY[tag.name], str(tag.value), tag.place) for tag in line.tags if tag.name in DECLARED_BY
            )
        if isinstance(line, EquationLine) and line.declares:
            for node in nodes(line.left, line.right or line.left):
                if isinstance(node, Call) and node.function.startswith("|") and isinstance(node.arguments[0], Name):
                    yield DECLARED_BY[node.function], node.arguments[0].name, node.place
