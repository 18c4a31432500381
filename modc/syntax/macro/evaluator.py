"""Macro expressions: parsing them, and evaluating them against the macro variables."""

from __future__ import annotations

import re
from collections import ChainMap
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from modc import limits
from modc.errors import suggestion
from modc.syntax.macro import values
from modc.syntax.macro.values import MacroFault, Value

if TYPE_CHECKING:
    import lark

Node: TypeAlias = "lark.Tree[Any]"
BOOLEANS = {"true": True, "false": False}


@lru_cache(maxsize=4096)
def parse(text: str, start: str = "expression") -> Node:
    from modc.syntax.grammars import tree_or_position  # a file without macros needs no lark

    found = tree_or_position(
        Path(__file__).with_name("grammar.lark"), ("expression", "loop", "definition"), text, start
    )
    if found is None:
        raise MacroFault(f"the macro expression `{text.strip()}` is incomplete")
    if not isinstance(found, int):
        return found
    rest = text[found:].strip()
    hint = "Macro strings take double quotes." if rest.startswith("'") else ""
    if rest.startswith("@"):
        bare = re.sub(r"@\{\s*(\w+)\s*\}|@\{(.*?)\}", lambda braces: braces[1] or f"({braces[2]})", text.strip())
        hint = f"`@{{...}}` is not used inside a directive or another `@{{...}}`; write `{bare}`."
    if rest.startswith("^") and re.search(r"\^[^^]*\^", text):
        hint = "Write (a^b)^c or a^(b^c)."
    raise MacroFault(f"cannot read the macro expression from `{rest[:40]}`", hint)


class Function(NamedTuple):
    parameters: tuple[str, ...]
    body: Node


class Evaluator:
    """The macro variables and functions of one expansion, and its budget of steps."""

    def __init__(self) -> None:
        self.variables: ChainMap[str, Value] = ChainMap()
        self.functions: dict[str, Function] = {}
        self.names_read: set[str] = set()
        self._flags: set[str] = set()
        self._steps = 0
        self._depth = 0

    def spend(self, steps: int = 1) -> None:
        self._steps += steps
        if self._steps > limits.MACRO_STEPS:
            raise MacroFault(f"macro expansion is past its limit of {limits.MACRO_STEPS:,} steps")

    def is_defined(self, name: str) -> bool:
        self.names_read.add(name)
        return name in self.variables or name in self.functions

    def value_of(self, text: str) -> Value:
        return self.evaluate(parse(text))

    def define(self, text: str) -> str:
        """Carry out `NAME = VALUE` or `NAME(ARGUMENTS) = BODY`, and return the name."""
        node = parse(text, "definition")
        name, *rest = node.children
        if node.data == "function_definition":
            self.functions[str(name)] = Function(tuple(map(str, rest[0].children if rest[0] else ())), rest[1])
        elif rest[0] is None:
            self.variables[str(name)] = 1.0
            self._flags.add(str(name))
        else:
            self.variables[str(name)] = self.evaluate(rest[0])
            self._flags.discard(str(name))
        return str(name)

    def iterate(self, header: Node, condition: Node | None) -> Iterator[dict[str, Value]]:
        """Bind the variables of `NAMES in ARRAY` to each element that meets the condition."""
        if header.data != "member":
            raise MacroFault("a loop has the form `NAME in ARRAY`")
        target, source = header.children
        parts = [target.children[0], *self._children(target.children[1])] if target.data == "tuple" else [target]
        if any(part.data != "name" for part in parts):
            raise MacroFault("a loop runs over a name or a tuple of names")
        names = [str(part.children[0]) for part in parts]
        array = self.evaluate(source)
        if not isinstance(array, list):
            raise MacroFault(f"a loop runs over an array, not the {values.KINDS[type(array)]} {values.show(array)}")
        for element in array:
            self.spend(2)
            items = element if isinstance(element, tuple) and target.data == "tuple" else (element,)
            if len(items) != len(names):
                raise MacroFault(f"cannot unpack {values.show(element)} into ({', '.join(names)})")
            bound = dict(zip(names, items, strict=True))
            self.variables.update(bound)
            if condition is None or values.truth(self.evaluate(condition)):
                yield bound

    def evaluate(self, node: Node) -> Value:
        result: Value = getattr(self, f"_{node.data}")(*node.children)
        self.spend(1 if type(result) is float else 1 + values.size(result) // 8)
        return result

    @staticmethod
    def _children(items: Node | None) -> list[Any]:
        return items.children if items else []

    def _all(self, items: Node | None) -> list[Value]:
        return [self.evaluate(item) for item in self._children(items)]

    def _expression(self, node: Node) -> Value:
        return self.evaluate(node)

    def _number(self, text: str) -> Value:
        return float(text.lower().replace("d", "e"))

    def _string(self, text: str) -> Value:
        return str(text[1:-1])

    def _name(self, name: str) -> Value:
        if name.lower() in BOOLEANS:
            return BOOLEANS[name.lower()]
        self.names_read.add(str(name))
        if name in self.variables:
            return self.variables[name]
        if name.lower() in ("inf", "nan"):
            return float(name)
        hint = suggestion(name, self.variables) or f"Define it with `@#define {name} = ...` or `-D{name}=...`."
        raise MacroFault(f"the macro variable `{name}` is not defined", hint)

    def _either(self, left: Node, right: Node) -> Value:
        return values.truth(self.evaluate(left)) or values.truth(self.evaluate(right))

    def _both(self, left: Node, right: Node) -> Value:
        return values.truth(self.evaluate(left)) and values.truth(self.evaluate(right))

    def _binary(self, left: Node, symbol: str, right: Node) -> Value:
        a, b = self.evaluate(left), self.evaluate(right)
        # A bare `@#define X` is 1 in Dynare 5 and `true` from 6 on, so it equals both.
        if type(b) is bool and left.data == "name" and left.children[0] in self._flags:
            a = values.truth(a)
        return values.binary(str(symbol), a, b)

    def _unary(self, symbol: str, operand: Node) -> Value:
        return values.unary(str(symbol), self.evaluate(operand))

    def _member(self, item: Node, container: Node) -> Value:
        wanted, items = values.identity(self.evaluate(item)), self.evaluate(container)
        if not isinstance(items, list | tuple):
            raise MacroFault("the right side of `in` must be an array or a tuple")
        return wanted in map(values.identity, items)

    def _span(self, first: Node, second: Node, third: Node | None) -> Value:
        if third is None:
            return values.span(self.evaluate(first), 1.0, self.evaluate(second))
        return values.span(self.evaluate(first), self.evaluate(second), self.evaluate(third))

    def _tuple(self, first: Node, rest: Node | None) -> Value:
        return (self.evaluate(first), *self._all(rest))

    def _array(self, items: Node | None) -> Value:
        return self._all(items)

    def _index(self, name: str, positions: Node) -> Value:
        return values.index(self._name(name), self._all(positions))

    def _filtered(self, header: Node, condition: Node) -> Value:
        return [self.evaluate(header.children[0]) for _ in self.iterate(header, condition)]

    def _mapped(self, body: Node, loop: Node) -> Value:
        return [self.evaluate(body) for _ in self.iterate(*loop.children)]

    def _call(self, name: str, arguments: Node | None) -> Value:
        if name in self.functions:
            return self._apply(name, self._all(arguments))
        if name.lower() == "defined":
            match self._children(arguments):
                case [argument] if argument.data == "name":
                    return self.is_defined(str(argument.children[0]))
            raise MacroFault("`defined` takes one name")
        if name.lower() not in values.FUNCTIONS:
            raise MacroFault(
                f"there is no macro function `{name}`", suggestion(name, [*self.functions, *values.FUNCTIONS])
            )
        return values.call(name.lower(), self._all(arguments))

    def _apply(self, name: str, arguments: list[Value]) -> Value:
        parameters, body = self.functions[name]
        if len(arguments) != len(parameters):
            raise MacroFault(f"`{name}` takes ({', '.join(parameters)}), but is given {len(arguments)} values")
        if self._depth > limits.MACRO_NESTING:
            raise MacroFault(f"calls of `{name}` nest deeper than the limit of {limits.MACRO_NESTING}")
        outer = self.variables
        self.variables = ChainMap(dict(zip(parameters, arguments, strict=True)), outer.maps[-1])
        self._depth += 1
        try:
            return self.evaluate(body)
        finally:
            self.variables = outer
            self._depth -= 1
