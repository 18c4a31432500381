"""Describing residuals and undefined values."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from modc.errors import printable
from modc.model.functions import evaluate_all
from modc.model.model import Equation
from modc.runtime.arrays import Floats
from modc.syntax.expression import Call, Expr, Name, names_in, nodes, show

SHOWN = 5
WORTH_SHOWING = 1e-9


def worst_first(residuals: Floats) -> list[int]:
    return [int(row) for row in np.argsort(-np.where(np.isnan(residuals), np.inf, np.abs(residuals)), kind="stable")]


def residual_lines(equations: Sequence[Equation], residuals: Floats, errors: Floats) -> str:
    """The equations that fail, those first whose residual is the largest share of their terms."""
    rows = [row for row in worst_first(errors) if not abs(errors[row]) <= WORTH_SHOWING]
    lines = [
        f"  {residuals[row]:>10.3g}  {printable(equations[row].title_and_line)}: {equations[row].text(45)}"
        for row in rows[:SHOWN]
    ]
    return "\n".join(lines + ([f"  ... and {len(rows) - SHOWN} more"] if len(rows) > SHOWN else []))


def first_undefined(
    expression: Expr, value_of: Callable[[Name], float], as_written: Callable[[Expr], Expr] = lambda part: part
) -> tuple[Expr, str] | None:
    """The innermost part that is NaN or infinite, and a sentence on it with the values of its inputs."""
    order = nodes(expression)
    values = dict(zip(order, map(float, evaluate_all(order, value_of)), strict=True))
    culprit = expression
    if math.isfinite(values[culprit]):
        return None
    while isinstance(culprit, Call) and (inner := [a for a in culprit.arguments if not math.isfinite(values[a])]):
        culprit = inner[0]
    inputs = {show(as_written(name)): values[name] for name in names_in(culprit) if name is not culprit}
    where = ", ".join(f"{name} = {value:.6g}" for name, value in list(inputs.items())[:8])
    outcome = "NaN" if math.isnan(values[culprit]) else "infinite"
    return culprit, f"`{show(as_written(culprit), 60)}` is {outcome}" + (f" at {where}" if where else "")
