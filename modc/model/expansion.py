"""The value and the derivatives of one expression at a point."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from modc.model.derivatives import differentiate
from modc.model.functions import evaluate_all
from modc.runtime.arrays import Bools, Floats, largest
from modc.syntax.expression import Expr


def to_second_order(expression: Expr, names: Sequence[str], known: Mapping[str, float]) -> tuple[float, Floats, Floats]:
    """The value, the gradient and the Hessian by today's `names`."""
    inputs = {(name, 0): column for column, name in enumerate(names)}
    entries = [entry for order in (1, 2) for entry in differentiate([expression], inputs, order)]
    with np.errstate(all="ignore"):
        level, *values = evaluate_all([expression, *(e.value for e in entries)], lambda name: known[name.name])
    gradient, hessian = np.zeros(len(names)), np.zeros((len(names), len(names)))
    for entry, value in zip(entries, values, strict=True):
        part = gradient if len(entry.inputs) == 1 else hessian
        part[entry.inputs] = part[entry.inputs[::-1]] = value
    return float(level), gradient, hessian


def is_quadratic(expression: Expr, names: Sequence[str]) -> bool:
    return not differentiate([expression], {(name, 0): column for column, name in enumerate(names)}, 3)


def has_slope(gradient: Floats, hessian: Floats, values: Floats) -> Bools:
    """For each variable, whether the slope is more than what rounding errors in `values` would leave."""
    return np.asarray(np.abs(gradient) > 1e-8 * np.abs(hessian).sum(axis=1) * largest(values))
