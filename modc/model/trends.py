"""Detrending a model that is written with `trend_var` and deflators, and checking that it grows in balance."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from modc.errors import ModelFileError
from modc.model.functions import evaluate
from modc.model.model import Equation, Kind, Model, rewrite_equations
from modc.syntax.expression import Expr, Name, Number, call, minus, names_in, rewrite, shifted


@dataclass(frozen=True)
class Trend:
    """A variable's deflator, or a trend variable's growth factor."""

    expression: Expr
    additive: bool

    def applied(self, to: Expr, part: Expr) -> Expr:
        return call("+" if self.additive else "*", to, part)

    def removed(self, to: Expr, part: Expr) -> Expr:
        return minus(to, part) if self.additive else call("/", to, part)


def with_trends(
    equations: Sequence[Equation],
    deflators: Mapping[str, Trend],
    growth: Mapping[str, Trend],
    is_variable: Callable[[str], bool],
) -> tuple[Equation, ...]:
    """The equations in stationary variables and today's trend variables."""
    inflating: list[str] = []

    def inflated(node: Expr) -> Expr:
        if not (isinstance(node, Name) and node.name in deflators and not node.steady):
            return node
        if node.name in inflating:
            raise ModelFileError(f"the deflator of `{node.name}` depends on `{node.name}` itself", node.place)
        inflating.append(node.name)
        trend = deflators[node.name]
        deflator = rewrite(shifted(trend.expression, node.shift, is_variable), inflated)
        inflating.pop()
        return trend.applied(node, deflator)

    def from_today(node: Expr) -> Expr:
        if not (isinstance(node, Name) and node.name in growth):
            return node
        trend = growth[node.name]
        value: Expr = Name(node.name, node.place)
        for date in range(1, node.shift + 1):
            value = trend.applied(value, shifted(trend.expression, date, is_variable))
        for date in range(0, node.shift, -1):
            value = trend.removed(value, shifted(trend.expression, date, is_variable))
        return value

    for name, trend in growth.items():
        if trending := [
            other for other in names_in(trend.expression) if other.name in growth or other.name in deflators
        ]:
            raise ModelFileError(
                f"the growth factor of `{name}` must be stationary, and `{trending[0].name}` is not", trending[0].place
            )
    return rewrite_equations(rewrite_equations(equations, inflated), from_today)


def without_trends(equations: Sequence[Equation], growth: Mapping[str, Trend]) -> tuple[Equation, ...]:
    def neutral(node: Expr) -> Expr:
        is_trend = isinstance(node, Name) and node.name in growth
        return (
            Number(0.0 if growth[node.name].additive else 1.0, node.place)
            if is_trend and isinstance(node, Name)
            else node
        )

    return rewrite_equations(equations, neutral)


def check_balanced_growth(model: Model, known: Mapping[str, float]) -> None:
    """A higher trend may only scale an equation's residual, by the same factor wherever the variables stand."""
    random = np.random.default_rng(0)
    for equation in model.trending:
        names = names_in(equation.residual)
        moved = {name: random.uniform(0.001, 0.01, 4) for name in {(name.name, name.shift) for name in names}}
        for trend in {name.name for name in names if model.symbols[name.name].kind is Kind.TREND}:

            def value_of(name: Name, trend: str = trend, moved: dict[tuple[str, int], np.ndarray] = moved) -> object:
                if model.symbols[name.name].kind is Kind.TREND:
                    return np.array([[1.0], [1.5 if name.name == trend else 1.0]])
                varies = model.is_variable(name.name) and not name.steady
                return (
                    known[name.name] * (1 + moved[name.name, name.shift]) + 0.01 * moved[name.name, name.shift]
                    if varies
                    else known[name.name]
                )

            low, high = evaluate(equation.residual, value_of)
            with np.errstate(all="ignore"):
                unbalanced = np.ptp(high / low) > 1e-5 * np.abs(high / low).max()
            if unbalanced:
                cause = (
                    f"{equation.title} has no balanced growth path: its terms grow with `{trend}` at different rates"
                )
                raise ModelFileError(cause, equation.place, "Check the deflators of its variables.")
