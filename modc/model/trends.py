"""Detrending a model that is written with `trend_var` and deflators, and checking that it grows in balance."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from modc.errors import ModelFileError
from modc.model.functions import evaluate
from modc.model.model import Equation, Model, Trend, rewrite_equations
from modc.runtime.arrays import Floats
from modc.syntax.expression import Expr, Name, Number, names_in, rewrite, shifted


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
    """Moving along the growth path may only scale an equation's residual, wherever the variables stand."""
    if not model.growth:
        return
    with np.errstate(all="ignore"):
        factors = {
            name: evaluate(trend.expression, lambda node: known[node.name]) for name, trend in model.growth.items()
        }
        rates = np.array(
            [factor if model.growth[name].additive else np.log(factor) for name, factor in factors.items()]
        )
    # Without any growth in the steady state, the trends move together.
    steps = dict(zip(factors, rates / np.abs(rates).max() if rates.any() else np.ones(len(rates)), strict=True))
    random, moves = np.random.default_rng(0), dict[tuple[str, int], Floats]()

    def value_of(name: Name) -> Floats | float:
        if name.name in steps:
            level = np.array([[0.0], [0.4 * steps[name.name]]])
            return level if model.growth[name.name].additive else np.exp(level)
        if name.steady or not model.is_variable(name.name):
            return known[name.name]
        move = moves.setdefault((name.name, name.shift), random.uniform(0.001, 0.01, 4))
        return np.asarray(known[name.name] * (1 + move) + 0.01 * move)

    for equation in model.trending:
        before, after = np.broadcast_to(evaluate(equation.residual, value_of), (2, 4))
        with np.errstate(all="ignore"):
            unbalanced = np.ptp(after / before) > 1e-5 * np.abs(after / before).max()
        if unbalanced:
            cause = f"{equation.title} has no balanced growth path: its terms grow at different rates"
            raise ModelFileError(cause, equation.place, "Check the deflators of its variables.")
