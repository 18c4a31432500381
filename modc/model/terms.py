"""What an equation's own form says of its size and of its domain."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from modc.model.model import Model
from modc.syntax.expression import Call, Expr, Name, Number, call, fold_all, nodes, show


def term_sizes(residuals: Sequence[Expr]) -> list[Expr]:
    """For each residual, the sum of the magnitudes of its terms, as if its products were multiplied out."""

    def size(node: Expr, parts: list[Expr]) -> Expr:
        match node:
            case Number(value):
                return Number(abs(value), node.place)
            case Call("+" | "*" as function):
                return Call(function, tuple(parts), node.place)
            case Call("-" | "abs"):
                return parts[0]
            case Call("/", (_, below)):
                return call("/", parts[0], call("abs", below))
            case Call("^", (_, Number(exponent))) if exponent > 0:
                return call("^", parts[0], parts[1])
            case Call("max" | "min" as function, (first, second)):
                return call("select", call(">" if function == "max" else "<", first, second), *parts)
            case Call("log" | "log10"):  # another unit of its argument adds a constant
                return call("+", call("abs", node), Number(1.0, node.place))
            case Call("exp"):
                return node
        return call("abs", node)

    return fold_all(residuals, size)


def first_term(side: Expr) -> Expr:
    while isinstance(side, Call) and side.function in ("+", "-"):
        side = side.arguments[0]
    return side


class Poles(NamedTuple):
    variables: frozenset[str]  # each stands by itself in a denominator, a power or a logarithm
    expressions: tuple[tuple[int, Expr], ...]  # with its equation: a sum that is divided by, or else zero


def factors(node: Expr) -> Iterator[Expr]:
    pending = [node]
    while pending:
        if isinstance(part := pending.pop(), Call) and part.function in ("*", "/", "-"):
            pending += part.arguments
        elif isinstance(part, Call) and part.function == "^" and isinstance(part.arguments[1], Number):
            pending.append(part.arguments[0])
        else:
            yield part


def poles_of(model: Model) -> Poles:
    variables, expressions, own = set[str](), dict[str, tuple[int, Expr]](), set(model.endogenous)
    for row, equation in enumerate(model.equations):
        for node in nodes(equation.residual):
            match node:
                case Call("^", (_, Number(exponent))) if exponent >= 0 and exponent.is_integer():
                    continue
                case Call("/", (_, base)) | Call("^", (base, _)) | Call("log" | "log10" | "sqrt", (base,)):
                    pass
                case _:
                    continue
            for factor in factors(base):
                if isinstance(factor, Name) and factor.name in own and not factor.steady:
                    variables.add(factor.name)
                elif isinstance(factor, Call) and factor.function == "+" and node.function in "/^":
                    if not any(isinstance(part, Name) and part.name in own for part in nodes(factor)):
                        continue
                    if node.function == "^":  # only a negative power has a pole
                        factor = call("*", factor, call("<", node.arguments[1], Number(0.0, node.place)))
                    expressions.setdefault(show(factor), (row, factor))
    return Poles(frozenset(variables), tuple(expressions.values()))
