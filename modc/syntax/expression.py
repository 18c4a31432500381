"""Expressions: three kinds of node, and the walks that every pass is built on.

Nodes compare by identity and may be shared, so walks visit each once and need no recursion.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias, TypeVar

from modc.errors import Place

T = TypeVar("T")


@dataclass(frozen=True, eq=False, slots=True)
class Number:
    value: float
    place: Place

    def __reduce__(self) -> tuple[object, ...]:  # several times faster to pickle than a dataclass's own way
        return Number, (self.value, self.place)


@dataclass(frozen=True, eq=False, slots=True)
class Name:
    name: str
    place: Place
    shift: int = 0  # the lead (positive) or lag (negative)
    steady: bool = False  # inside STEADY_STATE()

    def __reduce__(self) -> tuple[object, ...]:
        return Name, (self.name, self.place, self.shift, self.steady)


@dataclass(frozen=True, eq=False, slots=True)
class Call:
    """A function or an operator. `+` and `*` take any number of arguments, and `-` negates its only one."""

    function: str
    arguments: tuple[Expr, ...]
    place: Place

    def __reduce__(self) -> tuple[object, ...]:
        return Call, (self.function, self.arguments, self.place)


Expr: TypeAlias = Number | Name | Call

COMPARISONS = ("<", ">", "<=", ">=", "==", "!=")
PRECEDENCE = {"==": 1, "!=": 1, "<": 2, ">": 2, "<=": 2, ">=": 2, "+": 3, "*": 4, "/": 4, "-": 5, "^": 6}
ATOM = 7


class Keyword(NamedTuple):
    name: str
    text: str | None
    value: Expr | None


def keyword_of(node: Expr) -> Keyword | None:
    """An argument `name=value` is a call of `=name`, and `name='text'` one of `=name=text`."""
    if not (isinstance(node, Call) and node.function.startswith("=") and node.function != "=="):
        return None
    name, _, text = node.function[1:].partition("=")
    return Keyword(name, None, node.arguments[0]) if node.arguments else Keyword(name, text, None)


def call(function: str, *arguments: Expr) -> Call:
    return Call(function, arguments, arguments[0].place)


def minus(left: Expr, right: Expr) -> Call:
    return call("+", left, call("-", right))


def nodes(*roots: Expr, known: Container[Expr] = ()) -> list[Expr]:
    """Every distinct node, arguments before the call that takes them, from left to right. Stops at `known` ones."""
    found: dict[Expr, None] = {}
    opened: list[tuple[Call, Iterator[Expr]]] = []
    rest: Iterator[Expr] = iter(roots)
    while True:
        for node in rest:
            if node not in found and node not in known:
                if type(node) is Call:
                    opened.append((node, rest))
                    rest = iter(node.arguments)
                    break
                found[node] = None
        else:
            if not opened:
                return list(found)
            finished, rest = opened.pop()
            found[finished] = None


def names_in(*roots: Expr) -> list[Name]:
    return [node for node in nodes(*roots) if isinstance(node, Name)]


def fold_all(roots: Sequence[Expr], combine: Callable[[Expr, list[T]], T]) -> list[T]:
    """Compute a value for each node from the values of its arguments, and return those of the roots."""
    done: dict[Expr, T] = {}
    for node in nodes(*roots):
        done[node] = combine(node, [done[a] for a in node.arguments] if isinstance(node, Call) else [])
    return [done[root] for root in roots]


def fold(root: Expr, combine: Callable[[Expr, list[T]], T]) -> T:
    return fold_all([root], combine)[0]


def with_arguments(node: Expr, arguments: Iterable[Expr]) -> Expr:
    changed = tuple(arguments)
    return Call(node.function, changed, node.place) if isinstance(node, Call) and changed != node.arguments else node


def rewrite_all(roots: Sequence[Expr], rule: Callable[[Expr], Expr]) -> list[Expr]:
    """Apply `rule` to every node from the leaves up. What it leaves alone stays shared."""
    changed: dict[Expr, Expr] = {}
    for node in nodes(*roots):
        new = node
        if type(node) is Call and not changed.keys().isdisjoint(node.arguments):
            new = Call(node.function, tuple(map(changed.get, node.arguments, node.arguments)), node.place)
        if (new := rule(new)) is not node:
            changed[node] = new
    return [changed.get(root, root) for root in roots]


def rewrite(root: Expr, rule: Callable[[Expr], Expr]) -> Expr:
    return rewrite_all([root], rule)[0]


def shifted(expression: Expr, periods: int, is_variable: Callable[[str], bool]) -> Expr:
    def moved(node: Expr) -> Expr:
        match node:
            case Name(name, place, shift, steady=False) if is_variable(name):
                return Name(name, place, shift + periods)
            case Call("expectation", (Number(date, place), expected)):
                return with_arguments(node, (Number(date + periods, place), expected))
        return node

    return rewrite(expression, moved) if periods else expression


def show_number(value: float) -> str:
    return repr(value).removesuffix(".0")


def show(root: Expr, most: int | None = None) -> str:
    """The expression in the model language, with the brackets that it needs, cut to `most` characters."""

    def text(node: Expr, parts: list[tuple[str, int]]) -> tuple[str, int]:
        shown, binding = show_node(node, parts)
        return (shown if most is None or len(shown) <= most else shown[: most - 3] + "..."), binding

    return fold(root, text)[0]


def show_node(node: Expr, parts: list[tuple[str, int]]) -> tuple[str, int]:
    """The text of one node and how tightly it binds, given the same for its arguments."""
    if isinstance(node, Number):
        return show_number(node.value), PRECEDENCE["-"] if node.value < 0 else ATOM
    if isinstance(node, Name) and node.steady:
        return f"STEADY_STATE({node.name})", ATOM
    if isinstance(node, Name):
        return node.name + (f"({node.shift:+d})" if node.shift else ""), ATOM
    if node.function == "expectation":
        return f"EXPECTATION({parts[0][0]})({parts[1][0]})", ATOM
    if node.function not in PRECEDENCE:
        name = node.function[1:].partition(":")[0] if node.function.startswith("@") else node.function
        return f"{name}({', '.join(text for text, _ in parts)})", ATOM
    binding = PRECEDENCE[node.function]
    if node.function == "-":  # -(a*b) and (-a)*b are one number, so a product needs no brackets
        text, inner = parts[0]
        bare = inner >= PRECEDENCE["*"] and not text.startswith("-")
        return (f"-{text}", min(binding, inner)) if bare else (f"-({text})", binding)
    first = binding + (node.function == "^")
    texts = [text if inner >= (binding + 1 if i else first) else f"({text})" for i, (text, inner) in enumerate(parts)]
    if node.function == "+":
        return texts[0] + "".join(f" - {t[1:]}" if t.startswith("-") else f" + {t}" for t in texts[1:]), binding
    return (f" {node.function} " if node.function in COMPARISONS else node.function).join(texts), binding
