"""Equations solved by hand, as it were: one unknown at a time, by undoing what is done to it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

from modc.syntax.expression import Call, Expr, Name, Number, call, fold, minus, names_in, rewrite

Dated: TypeAlias = tuple[str, int]


class NoFormula(Exception):
    pass


def _uses(expression: Expr, unknown: Dated) -> int:
    def count(node: Expr, counts: list[int]) -> int:
        return int((node.name, node.shift) == unknown) if isinstance(node, Name) else sum(counts)

    return fold(expression, count)


def _inverse(expression: Expr) -> Expr:
    return call("/", Number(1.0, expression.place), expression)


def _joined(function: str, parts: Sequence[Expr]) -> Expr:
    return parts[0] if len(parts) == 1 else call(function, *parts)


def isolated(residual: Expr, unknown: Dated) -> Expr:
    """The unknown that stands once in a residual. Of a power it is the positive root, which the caller must check."""
    if _uses(residual, unknown) != 1:
        raise NoFormula
    side, value = residual, None
    while isinstance(side, Call):
        place = next(k for k, argument in enumerate(side.arguments) if _uses(argument, unknown))
        others = side.arguments[:place] + side.arguments[place + 1 :]
        known: Expr = value or Number(0.0, side.place)
        match side.function, place:
            case "+", _:
                value = minus(known, _joined("+", others)) if others else known
            case "-", _:
                value = call("-", known)
            case "*", _:
                value = call("/", known, _joined("*", others)) if others else known
            case "/", 0:
                value = call("*", known, *others)
            case "/", 1:
                value = call("/", *others, known)
            case "^", 0:
                value = call("^", known, _inverse(others[0]))
            case "exp", _:
                value = call("log", known)
            case "log", _:
                value = call("exp", known)
            case _:
                raise NoFormula
        side = side.arguments[place]
    return value or Number(0.0, side.place)


def _substituted(found: dict[Dated, Expr], node: Expr) -> Expr:
    return found.get((node.name, node.shift), node) if isinstance(node, Name) else node


def solved_in_turn(residuals: Sequence[Expr], unknowns: Sequence[Dated]) -> dict[Dated, Expr]:
    """Formulas for as many of the unknowns as some equation has alone, once the earlier ones are known."""
    found, left = dict[Dated, Expr](), list(residuals)
    while True:
        for residual in left:
            own = [unknown for unknown in unknowns if unknown not in found and _uses(residual, unknown)]
            if len(own) == 1:
                found[own[0]] = rewrite(isolated(residual, own[0]), partial(_substituted, found))
                left.remove(residual)
                break
        else:
            return found


def expectation(expression: Expr, is_open: Callable[[Name], bool], expected: Callable[[Expr], Expr]) -> Expr:
    """With the names that are open today taken out of it. `expected` stands in for each part that has leads."""

    def has_lead(part: Expr) -> bool:
        return any(name.shift > 0 for name in names_in(part))

    def is_mixed(part: Expr) -> bool:
        return has_lead(part) and any(map(is_open, names_in(part)))

    def factors(part: Expr) -> list[Expr]:
        match part:
            case Call("*", arguments) if is_mixed(part):
                return [factor for argument in arguments for factor in factors(argument)]
            case Call("/", (above, below)) if is_mixed(part):
                return [*factors(above), *map(_inverse, factors(below))]
            case Call("^", (base, power)) if is_mixed(base) and not has_lead(power):
                return [call("^", factor, power) for factor in factors(base)]
        return [part]

    def taken(part: Expr) -> Expr:
        if not is_mixed(part):
            return expected(part) if has_lead(part) else part
        assert isinstance(part, Call)
        if part.function in ("+", "-"):
            return call(part.function, *map(taken, part.arguments))
        own = factors(part)
        ahead = [factor for factor in own if has_lead(factor)]
        if len(own) == 1 or (len(ahead) > 1 and any(map(is_mixed, ahead))):
            raise NoFormula
        return _joined("*", [*(factor for factor in own if factor not in ahead), taken(_joined("*", ahead))])

    return taken(expression)
