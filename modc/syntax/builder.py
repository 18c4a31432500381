"""One method per rule of grammar.lark, each making its node of the syntax tree."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

from lark import Token, Transformer, v_args

from modc.errors import ModelFileError, Place
from modc.syntax.expression import Call, Expr, Name, Number, call
from modc.syntax.tree import (
    Assignment,
    Clause,
    Command,
    Declaration,
    DeclaredName,
    EquationLine,
    Figure,
    Option,
    OptionValue,
    Span,
    Target,
    VariantBlock,
)

# The parser is built once with its builder, so the text being read cannot be an argument.
locate: ContextVar[Callable[[int], Place]] = ContextVar("locate")


def _place(token: Token) -> Place:
    return locate.get()(token.start_pos or 0)


def _whole(number: Number) -> int:
    if not number.value.is_integer():
        raise ModelFileError(f"a period must be a whole number, not {number.value:g}", number.place)
    return int(number.value)


@v_args(inline=True)
class Builder(Transformer[Token, Any]):
    def declaration(self, keyword: Token, settings: tuple[Option, ...] | None, *names: DeclaredName) -> Declaration:
        return Declaration(keyword.lower(), settings or (), names, _place(keyword))

    def declared(self, name: Token, tex: Token | None, attributes: tuple[Option, ...] | None) -> DeclaredName:
        return DeclaredName(str(name), tex[1:-1] if tex else None, attributes or (), _place(name))

    def command(self, keyword: Token, options: tuple[Option, ...] | None, *names: Name) -> Command:
        return Command(keyword.lower(), options or (), names, _place(keyword))

    def option(self, name: Token, value: OptionValue) -> Option:
        return Option(name.lower(), value, _place(name), str(name))

    setting = option

    def selector(self, choice: Token | tuple[Option, ...]) -> Option:
        """A value without a name, as in `model_remove('rule')`."""
        if isinstance(choice, tuple):
            return Option("", choice, choice[0].place)
        if choice.type == "DATE":
            return Option("", str(choice), _place(choice))
        return Option("", self.text(choice) if choice.type == "STRING" else self.number(choice).value, _place(choice))

    def tag(self, name: Token, value: Token | Number | None) -> Option:
        return Option(
            name.lower(), value.value if isinstance(value, Number) else value and self.text(value), _place(name)
        )

    def statistic(self, tags: tuple[Option, ...] | None, name: Token, value: Expr) -> Figure:
        return Figure(str(name), value, tags or (), None, _place(name))

    def published(self, word: Token, case: tuple[Option, ...], name: Token, value: Expr) -> Figure:
        if word.lower() != "published":
            raise ModelFileError(f"`{word}` is not expected here", _place(word), "Did you mean `published`?")
        return Figure(
            str(name), value, (), tuple(replace(option, name=option.written) for option in case), _place(name)
        )

    def target_entry(self, parameter: Token, left: Expr, right: Expr) -> Target:
        return Target(str(parameter), left, right, _place(parameter))

    def grid_entry(self, target: Name, kind: Token, *arguments: Expr) -> Assignment:
        return Assignment(target, Call(kind.lower(), arguments, _place(kind)), target.place)

    def grid_count(self, target: Name, count: Token) -> Assignment:
        return Assignment(target, Call("auto", (self.number(count),), _place(count)), target.place)

    def grid_target(self, *names: Name) -> Name:
        """Names that share a chain are joined by commas."""
        return Name(",".join(name.name for name in names), names[0].place)

    def matrix(self, text: Token) -> Call:
        rows = [row.replace(",", " ").split() for row in text[1:-1].replace("\n", ";").split(";")]
        lists = [Call("[]", tuple(Number(float(x), _place(text)) for x in row), _place(text)) for row in rows if row]
        return Call("[]", tuple(lists), _place(text)) if len(lists) > 1 else lists[0]

    def vector(self, *items: Expr) -> Call:
        return call("[]", *items)

    def variant(self, word: Token, name: Token, options: tuple[Option, ...] | None) -> VariantBlock:
        return VariantBlock(str(name), options or (), (), _place(word))

    def keyword(self, name: Token, value: Expr | Token) -> Call:
        """See `keyword_of`."""
        if isinstance(value, Token):
            return Call(f"={name}={self.text(value)}", (), _place(name))
        return Call(f"={name}", (value,), _place(name))

    def sequence(self, *items: object) -> tuple[object, ...]:
        return items

    options = settings = tags = sequence

    def option_number(self, number: Number) -> float:
        return number.value

    def word(self, token: Token) -> str:
        return str(token)

    def text(self, token: Token) -> str:
        return token[1:-1]

    def span(self, first: Token, last: Token) -> Span:
        span = Span(_whole(self.number(first)), _whole(self.number(last)))
        if span.last < span.first:
            raise ModelFileError(f"the range {first}:{last} runs backwards", _place(first))
        return span

    def single_period(self, period: Token) -> Span:
        return self.span(period, period)

    def signed_number(self, sign: Token | None, digits: Token) -> Number:
        number = self.number(digits)
        return Number(-number.value, _place(sign)) if sign and sign == "-" else number

    def assignment(self, target: Name, period: Number | None, operator: Token, value: Expr) -> Assignment:
        dated = Name(target.name, target.place, _whole(period)) if period else target
        return Assignment(dated, value, target.place, str(operator))

    def local(self, target: Name, operator: Token, value: Expr) -> Assignment:
        return self.assignment(target, None, operator, value)

    def equation(self, *parts: Any) -> EquationLine:
        *tags, left, right, condition = parts
        return EquationLine(left, right, condition, sum(tags, ()), left.place)

    def shock_head(self, word: Token, *parts: Any) -> Clause:
        *names, value = parts
        return Clause(word.lower(), tuple(names), (value,) if value else (), _place(word))

    def clause(self, word: Token, *values: Expr) -> Clause:
        return Clause(word.lower(), (), values, _place(word))

    def constraint_name(self, word: Token, name: Token) -> Clause:
        return Clause("name", (Name(self.text(name), _place(name)),), (), _place(word))

    def periods(self, word: Token, *spans: Span) -> Clause:
        return Clause("periods", (), (), _place(word), spans)

    def homotopy_entry(self, name: Name, *values: Expr) -> Clause:
        return Clause("", (name,), values, name.place)

    def group_entry(self, label: Token, *names: Name) -> Clause:
        return Clause(self.text(label) if label.type == "STRING" else str(label), names, (), _place(label))

    def weight_entry(self, first: Name, second: Name | None, weight: Expr) -> Clause:
        return Clause("", (first, second or first), (weight,), first.place)

    def binary(self, left: Expr, operator: Token, right: Expr) -> Call:
        return Call(str(operator), (left, right), left.place)

    def unary(self, sign: Token, operand: Expr) -> Expr:
        return Call("-", (operand,), _place(sign)) if sign == "-" else operand

    def sum(self, first: Expr, *rest: Any) -> Call:
        return call("+", first, *map(self.unary, rest[::2], rest[1::2]))

    def product(self, first: Expr, *rest: Any) -> Expr:
        factors = [first]
        for operator, factor in zip(rest[::2], rest[1::2], strict=True):
            if operator == "*":
                factors.append(factor)
            else:
                factors = [call("/", _multiplied(factors), factor)]
        return _multiplied(factors)

    def number(self, digits: Token) -> Number:
        return Number(float(digits.lower().replace("d", "e")), _place(digits))

    def variable(self, name: Token) -> Name:
        return Name(str(name), _place(name))

    def call(self, function: Token, *arguments: Expr | None) -> Call:
        return Call(str(function), tuple(filter(None, arguments)), _place(function))

    def typed(self, name: Token, kind: Token) -> Call:
        """`c|e` declares `c` where it is first used."""
        if kind not in ("e", "x", "p"):
            hint = "Put spaces around `_|_`." if kind.startswith("_") else "`|` takes `e`, `x` or `p`."
            raise ModelFileError(f"cannot read `{name}|{kind}`", _place(name), hint)
        return call(f"|{kind}", self.variable(name))


def _multiplied(factors: list[Expr]) -> Expr:
    return call("*", *factors) if len(factors) > 1 else factors[0]
