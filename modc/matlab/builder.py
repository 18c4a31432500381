"""The rules of grammar.lark to the nodes of the tree."""

from __future__ import annotations

from typing import Any

import lark

from modc.errors import NOWHERE
from modc.matlab import nodes as n
from modc.matlab.lexer import MOST_NESTED, Token
from modc.matlab.values import ALL

Parts = list[Any]


def _arguments(parts: Parts) -> tuple[n.Expr, ...]:
    return tuple(item for part in parts for item in (part if isinstance(part, list) else [part]))


def _targets(left: n.Expr) -> tuple[n.Expr, ...] | None:
    targets = left.rows[0] if isinstance(left, n.Matrix) and len(left.rows) == 1 and not left.of_cells else (left,)
    return targets if all(n.dotted_name(target) or isinstance(target, n.Mark) for target in targets) else None


def _assignment(left: n.Expr, value: n.Expr) -> n.Expr:
    if targets := _targets(left):
        return n.Assign(targets, value, False, NOWHERE, isinstance(left, n.Matrix))
    return n.Unreadable("nothing can be assigned to its left side", ())


class Builder(lark.Transformer[Any, Any]):
    """The value of a STOP is whether its statement is shown, and its place."""

    def file(self, parts: Parts) -> Any:
        return parts[0]

    def body(self, parts: Parts) -> n.Body:
        return tuple(parts)

    def evaluate(self, parts: Parts) -> n.Statement:
        return n.Evaluate(parts[0], *parts[1].value)

    def command(self, parts: Parts) -> n.Statement:
        (name, words, written), (shown, place) = parts[0].value, parts[1].value
        return n.Evaluate(n.Index(n.Name(name), (n.Step("(", tuple(map(n.Constant, words))),)), shown, place, written)

    def assign(self, parts: Parts) -> n.Statement:
        return self._placed(_assignment(*parts[:-1]), *parts[-1].value)

    def update(self, parts: Parts) -> n.Statement:
        return self._placed(self.updating(parts[:-1]), *parts[-1].value)

    def _placed(self, node: n.Expr, shown: bool, place: Any) -> n.Statement:
        return node._replace(shown=shown, place=place) if isinstance(node, n.Assign) else n.Evaluate(node, shown, place)

    def assigning(self, parts: Parts) -> n.Expr:
        """As an expression, which reads its target again."""
        if any(type(node) is n.Assign for node in n.walk(parts[0])):
            return n.Unreadable("modc takes no assignment inside the target of this one", ())
        return _assignment(*parts)

    def updating(self, parts: Parts) -> n.Expr:
        left, operator, value = parts
        return self.assigning([left, n.Operation(operator.value[:-1], (left, value))])

    def clause(self, parts: Parts) -> n.Clause:
        return n.Clause(parts[0], parts[2], parts[1].value[1])

    def otherwise(self, parts: Parts) -> n.Clause:
        return self.clause([None, *parts])

    def choice(self, parts: Parts) -> n.Statement:
        return n.Choice(None, tuple(filter(None, parts[:-1])), parts[0].place)

    def switch(self, parts: Parts) -> n.Statement:
        return n.Choice(parts[0], tuple(filter(None, parts[2:-1])), parts[1].value[1])

    def counted(self, parts: list[Token]) -> list[str]:
        return [part.value for part in parts]

    def counter(self, parts: Parts) -> tuple[list[str], n.Expr]:
        return (parts[0], parts[1]) if len(parts) > 1 else (["ans"], parts[0].value)

    def for_loop(self, parts: Parts) -> n.Statement:
        (names, over), stop, body, _ = parts
        if len(names) > 1:  # Octave's loop over the values and names of fields
            pair = n.Index(n.Name(names[0]), (n.Step("{", (n.Constant(ALL),)),))
            body = n.Assign(tuple(map(n.Name, names)), pair, False, stop.value[1], True), *body
            over = n.Operation("fields", (over,))
        return n.For(names[0], over, body, stop.value[1])

    def while_loop(self, parts: Parts) -> n.Statement:
        return n.While(*parts[0])

    def do_loop(self, parts: Parts) -> n.Statement:
        return n.While(parts[2], parts[1], parts[0].value[1], tests_last=True)

    def attempt(self, parts: Parts) -> n.Statement:
        stop, body, name, _, handler, _ = parts
        return n.Try(body, name.value if name else "", handler or (), stop.value[1])

    def protect(self, parts: Parts) -> n.Statement:
        return n.Try(parts[1], "", parts[3], parts[0].value[1], always=True)

    def jump(self, parts: Parts) -> n.Statement:
        return n.Jump(parts[0].value, parts[1].value[1])

    def declared(self, parts: Parts) -> tuple[str, n.Expr | None]:
        return parts[0].value, parts[1]

    def declare(self, parts: Parts) -> n.Statement:
        return n.Declare(parts[0].value, tuple(parts[1:-1]), parts[-1].value[1])

    def function(self, parts: Parts) -> n.Statement:
        (name, inputs, outputs), stop, body = parts[0].value, parts[1], parts[2]
        return n.Function(name, inputs, outputs, body, stop.value[1])

    def hosted(self, parts: Parts) -> n.Statement:
        return n.Hosted([parts[0].value], parts[1].value[1])

    def anonymous(self, parts: Parts) -> n.Expr:
        inputs, text = parts[0].value
        return n.Lambda(inputs, parts[1], text)

    def binary(self, parts: Parts) -> n.Expr:
        return n.Operation(parts[1].value, (parts[0], parts[2]))

    def span(self, parts: Parts) -> n.Expr:
        found = n.Operation(":", tuple(parts[:3]))
        for start in range(3, len(parts), 2):
            found = n.Operation(":", (found, *parts[start : start + 2]))
        return found

    def unary(self, parts: Parts) -> n.Expr:
        return n.Operation(parts[0].value, (parts[1],))

    def transpose(self, parts: Parts) -> n.Expr:
        return self.unary(parts[::-1])

    def grouped(self, parts: Parts) -> Any:
        """A variable in brackets is no target, and a call in brackets no command."""
        return n.Operation("()", (parts[0],)) if isinstance(parts[0], n.Name | n.Index) else parts[0]

    def index(self, parts: Parts) -> n.Expr:
        base, step = parts
        if isinstance(base, n.Index) and len(base.steps) > MOST_NESTED:
            return n.Unreadable(f"its fields and indices nest deeper than the limit of {MOST_NESTED}", ())
        return n.Index(base.base, (*base.steps, step)) if isinstance(base, n.Index) else n.Index(base, (step,))

    def brackets(self, parts: Parts) -> n.Step:
        return n.Step("(", _arguments(parts))

    def braces(self, parts: Parts) -> n.Step:
        return n.Step("{", _arguments(parts))

    def field(self, parts: list[Token]) -> n.Step:
        return n.Step(".", (n.Constant(parts[0].value),))

    def computed_field(self, parts: Parts) -> n.Step:
        return n.Step(".", (parts[0],))

    def named(self, parts: Parts) -> Parts:
        """MATLAB's `f(name=value)`."""
        return [n.Constant(parts[0].name), parts[1]] if isinstance(parts[0], n.Name) else [self.assigning(parts)]

    def constant(self, parts: list[Token]) -> n.Expr:
        return n.Constant(parts[0].value)

    def name(self, parts: list[Token]) -> n.Expr:
        return n.Name(parts[0].value)

    def mark(self, parts: list[Token]) -> n.Expr:
        return n.Mark(parts[0].value)

    def handle(self, parts: list[Token]) -> n.Expr:
        return n.HandleTo(parts[0].value)

    def unreadable(self, parts: list[Token]) -> Any:
        return parts[0].value

    def row(self, parts: Parts) -> tuple[n.Expr, ...]:
        return tuple(parts)

    def matrix(self, parts: Parts) -> n.Expr:
        return n.Matrix(tuple(filter(None, parts)), of_cells=False)

    def cells(self, parts: Parts) -> n.Expr:
        return n.Matrix(tuple(filter(None, parts)), of_cells=True)
