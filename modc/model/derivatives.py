"""Sparse symbolic derivatives of any order, on SymEngine, the compiled core of SymPy.

SymEngine does the algebra and the smooth functions. Powers, roots and kinks enter it as opaque symbols and get their
derivatives from the chain rule here, because its own rules are wrong at the edges: it writes the derivative of
(x*y)^p as p*(x*y)^p/x, which is NaN at zero, and has none for `max`.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import symengine as se

from modc import limits
from modc.errors import NOWHERE
from modc.model.external import Use
from modc.model.functions import OPERATIONS
from modc.syntax.expression import COMPARISONS, Call, Expr, Name, Number, fold_all

Symbolic: TypeAlias = Any
Gradient: TypeAlias = dict[int, Symbolic]

SMOOTH = "exp log sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf erfc".split()
LONG_SUM = 32  # SymEngine walks a whole sum for each variable in it, so a longer one is differentiated term by term


class Derivative(NamedTuple):
    equation: int
    inputs: tuple[int, ...]
    value: Expr


def differentiate(residuals: Sequence[Expr], inputs: Mapping[tuple[str, int], int], order: int) -> list[Derivative]:
    """The non-zero derivatives of one order, each once, with its inputs ascending. Order 0 gives the residuals.

    `inputs` numbers each pair of variable and date. Every other name is a constant. Equal parts of the results
    are one node.
    """
    with limits.deep_recursion():
        algebra = _Algebra(inputs)
        entries: list[tuple[int, tuple[int, ...], Symbolic]] = [
            (row, (), value) for row, value in enumerate(fold_all(residuals, algebra.convert))
        ]
        for _ in range(order):
            entries = [
                (row, (*taken, column), derivative)
                for row, taken, value in entries
                for column, derivative in sorted(algebra.gradient(value, taken[-1] if taken else 0).items())
            ]
        trees = _Trees(algebra)
        return [Derivative(row, taken, trees.of(value)) for row, taken, value in entries]


def _number(value: float) -> Symbolic:
    return se.Integer(int(value)) if value in (0, 1, -1) else se.RealDouble(float(value))


def _is_zero(value: Symbolic) -> bool:
    return bool(value.is_Number and float(value) == 0)


class _Algebra:
    def __init__(self, inputs: Mapping[tuple[str, int], int]) -> None:
        self.inputs = inputs
        self.leaves: dict[Symbolic, Name] = {}
        self.columns: dict[Symbolic, int] = {}
        self.definitions: dict[Symbolic, tuple[str, tuple[Symbolic, ...]]] = {}
        self._symbols: dict[object, Symbolic] = {}
        self._gradients: dict[Symbolic, Gradient] = {}

    def _symbol(self, key: object) -> Symbolic:
        # Numbered, so that no user's name can meet one of SymEngine's own, such as `I`, `E` or `pi`.
        if key not in self._symbols:
            self._symbols[key] = se.Symbol(f"s{len(self._symbols)}")
        return self._symbols[key]

    def convert(self, node: Expr, arguments: list[Symbolic]) -> Symbolic:
        if isinstance(node, Number):
            return _number(node.value)
        if isinstance(node, Call):
            return self.apply(node.function, *arguments)
        symbol = self._symbol((node.name, node.shift, node.steady))
        self.leaves[symbol] = node
        if not node.steady and (node.name, node.shift) in self.inputs:
            self.columns[symbol] = self.inputs[node.name, node.shift]
        return symbol

    def apply(self, function: str, *arguments: Symbolic) -> Symbolic:
        is_external = function.startswith("@")
        # In floats, where log(-1) is NaN and not complex.
        if not is_external and all(argument.is_Number for argument in arguments):
            with np.errstate(all="ignore"):
                return _number(OPERATIONS[function](*(np.float64(float(argument)) for argument in arguments)))
        first, last = arguments[0], arguments[-1]
        match function:
            case "+" if len(arguments) <= LONG_SUM:
                return se.Add(*arguments)
            case "*":
                return se.Mul(*arguments)
            case "-":
                return -first
            case "/":
                return first * (self.apply("/", se.Integer(1), last) if last.is_Number else 1 / last)
            case "^" if last.is_Number and float(last) in (0, 1):
                return first if float(last) else se.Integer(1)
            case "log10":
                return se.log(first) / math.log(10)
            case "normcdf" | "normpdf":
                return self._normal(function, *arguments)
            case _ if function in SMOOTH:
                return getattr(se, function)(first)
        symbol = self._symbol((function, arguments))
        self.definitions[symbol] = (function, arguments)
        return symbol

    def _normal(self, function: str, x: Symbolic, mean: Symbolic = 0, deviation: Symbolic = 1) -> Symbolic:
        precision = self.apply("/", se.Integer(1), se.sympify(deviation))
        z = (x - mean) * precision
        if function == "normcdf":
            return self.apply("erfc", z * -math.sqrt(0.5)) * 0.5
        return self.apply("exp", z * z * -0.5) * precision / math.sqrt(2 * math.pi)

    def gradient(self, value: Symbolic, first_column: int = 0) -> Gradient:
        terms: dict[int, list[Symbolic]] = {}
        for symbol in value.free_symbols:
            inner = {column: part for column, part in self._gradient_of(symbol).items() if column >= first_column}
            outer = value.diff(symbol) if inner else None
            for column, part in inner.items():
                terms.setdefault(column, []).append(outer * part)
        return _summed(terms)

    def _gradient_of(self, symbol: Symbolic) -> Gradient:
        if symbol not in self._gradients:
            if symbol in self.definitions:
                self._gradients[symbol] = self._chain_rule(symbol, *self.definitions[symbol])
            else:
                self._gradients[symbol] = {self.columns[symbol]: se.Integer(1)} if symbol in self.columns else {}
        return self._gradients[symbol]

    def _chain_rule(self, value: Symbolic, function: str, arguments: tuple[Symbolic, ...]) -> Gradient:
        if function == "sign" or function in COMPARISONS:
            return {}
        inner = [self.gradient(argument) for argument in arguments]
        if function in ("max", "min", "select"):
            # A choice and not a sum of products, so that a NaN on the side not taken does no harm.
            # At a tie the second argument counts, as in Dynare.
            test = arguments[0] if function == "select" else self.apply(">" if function == "max" else "<", *arguments)
            taken, other, zero = inner[-2], inner[-1], se.Integer(0)
            return {
                c: self.apply("select", test, taken.get(c, zero), other.get(c, zero)) for c in sorted({*taken, *other})
            }
        terms: dict[int, list[Symbolic]] = {}
        for position, gradient in enumerate(inner):
            outer = self._partial(value, function, arguments, position, varies=bool(inner[-1])) if gradient else None
            for column, part in gradient.items():
                terms.setdefault(column, []).append(outer * part)
        return _summed(terms)

    def _partial(
        self, value: Symbolic, function: str, arguments: tuple[Symbolic, ...], position: int, varies: bool
    ) -> Symbolic:
        if function.startswith("@"):
            use = Use.of(function)
            return self.apply(use._replace(by=(*use.by, position)).function, *arguments)
        base, exponent = arguments[0], arguments[-1]
        match function:
            case "+":
                return se.Integer(1)
            case "abs":
                return self.apply("sign", base)
            case "sqrt":
                return 0.5 / value
            case "cbrt":
                return 1 / (3.0 * value * value)
            case "^" if position == 1:
                return value * self.apply("log", base)
        # A constant exponent stops falling at zero. Then the third derivative of x^p, for p = 2 and x = 0,
        # is 0 * x^0 and not 0 * x^-1.
        lowered = exponent - (1 if varies else self.apply("!=", exponent, se.Integer(0)))
        return exponent * self.apply("^", base, lowered)


def _summed(terms: dict[int, list[Symbolic]]) -> Gradient:
    totals = {column: se.Add(*parts) for column, parts in terms.items()}
    return {column: total for column, total in totals.items() if not _is_zero(total)}


class _Trees:
    """The way back from SymEngine to expressions."""

    def __init__(self, algebra: _Algebra) -> None:
        self.algebra = algebra
        self.done: dict[Symbolic, Expr] = dict(algebra.leaves)
        self.calls: dict[tuple[str, tuple[Expr, ...]], Call] = {}
        self.varying: set[Expr] = {algebra.leaves[symbol] for symbol in algebra.columns}

    def of(self, value: Symbolic) -> Expr:
        # SymEngine hashes whole numbers, and products with them, all alike.
        first = value if value.is_Number else value.args[0] if value.is_Mul else None
        key = (value, float(first)) if first is not None and first.is_Number else value
        tree = self.done.get(key)
        if tree is None:
            tree = self.done[key] = self._build(value)
        return tree

    def _call(self, function: str, *arguments: Expr) -> Expr:
        node = self.calls.get((function, arguments))
        if node is None:
            node = self.calls[function, arguments] = Call(function, arguments, NOWHERE)
            if not self.varying.isdisjoint(arguments):
                self.varying.add(node)
        return node

    def _build(self, value: Symbolic) -> Expr:
        if value.is_Symbol:
            function, arguments = self.algebra.definitions[value]
            return self._call(function, *[self.of(part) for part in arguments])
        parts = value.args
        if not parts or value.is_Number:
            return Number(float(value), NOWHERE)
        if value.is_Add:
            return self._grouped("+", [self.of(part) for part in parts])
        if value.is_Mul or (value.is_Pow and parts[1].is_Number and float(parts[1]) < 0):
            return self._quotient(parts if value.is_Mul else [value])
        if value.is_Pow and parts[0] == se.E:
            return self._call("exp", self.of(parts[1]))
        # Not `map`: Python 3.12 has a low, fixed limit on recursion through C.
        return self._call("^" if value.is_Pow else type(value).__name__.lower(), *[self.of(part) for part in parts])

    def _quotient(self, factors: Sequence[Symbolic]) -> Expr:
        above: list[Expr] = []
        below: list[Expr] = []
        negated = False
        for factor in factors:
            if factor.is_Number and abs(float(factor)) == 1:
                negated = float(factor) < 0
            elif factor.is_Pow and (exponent := factor.args[1]).is_Number and float(exponent) < 0:
                below.append(self.of(factor.args[0] ** -exponent))
            else:
                above.append(self.of(factor))
        result = self._grouped("*", above) if above else self.of(se.Integer(1))
        result = self._call("/", result, self._grouped("*", below)) if below else result
        return self._call("-", result) if negated else result

    def _grouped(self, function: str, parts: list[Expr]) -> Expr:
        """A sum or product with its constant parts in a node of their own, which a kernel evaluates only once."""
        constant = [part for part in parts if part not in self.varying]
        if 1 < len(constant) < len(parts):
            parts = [self._call(function, *constant), *(part for part in parts if part in self.varying)]
        return parts[0] if len(parts) == 1 else self._call(function, *parts)
