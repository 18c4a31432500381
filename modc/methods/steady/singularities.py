"""What a singular Jacobian says: which equations repeat each other, and which variables nothing fixes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from modc.errors import listing
from modc.methods.point import Point
from modc.syntax.expression import names_in

if TYPE_CHECKING:
    from modc.runtime.arrays import Floats

SINGULAR_BELOW = 1e-10
LARGEST_EXAMINED = 500  # equations, unless `model_diagnostics` asks


def null_spaces(matrix: Floats) -> tuple[list[int], list[int]]:
    """The rows that take part in a linear dependence, and the columns that do."""
    matrix = np.where(np.isfinite(matrix) & (np.abs(matrix) > 1e-14), matrix, 0)
    for axis in (1, 0):
        largest = np.abs(matrix).max(axis=axis, keepdims=True)
        matrix = matrix / np.where(largest > 0, largest, 1)
    left, sizes, right = np.linalg.svd(matrix)
    null = sizes < SINGULAR_BELOW
    rows, columns = (
        np.flatnonzero(np.abs(vectors).max(axis=1, initial=0) > 1e-6).tolist()
        for vectors in (left[:, null], right[null].T)
    )
    return rows, columns


def _static_jacobian(point: Point) -> tuple[Floats, Floats]:
    system = point.systems.static
    model, size = system.model, len(system.model.endogenous)
    values, shocks = point.vector(model.endogenous), point.vector(model.exogenous)
    jacobian = system.kernel(1, point.parameters, values).dense_at_rest(values, shocks)
    residuals = system.kernel(0, point.parameters, values).at_rest(values, shocks)
    for row, condition in model.conditions:
        if abs(residuals[row]) > 1e-8:  # the bound holds in its place
            jacobian[row], residuals[row] = (
                np.arange(jacobian.shape[1]) == size + model.endogenous.index(condition.variable),
                0,
            )
    return jacobian[:, size : 2 * size], residuals


def drifts(point: Point) -> list[str]:
    """The equations that no constant values can meet, because their variables cancel at rest."""
    model, (jacobian, residuals) = point.model, _static_jacobian(point)
    return [
        f"{equation.title_and_line} has a drift of {-residuals[row]:.3g} a period, "
        f"so {listing(moving)} "
        "never comes to rest: write the model in growth rates or in ratios to the trend, or declare a `trend_var`"
        for row, equation in enumerate(model.equations)
        if abs(residuals[row]) > 1e-10 and not (np.abs(jacobian[row]) > 1e-13).any()
        if (
            moving := {
                name.name: None for name in names_in(equation.residual) if name.shift and name.name in model.endogenous
            }
        )
    ]


def static_singularities(point: Point) -> list[str]:
    model = point.systems.static.model
    rows, columns = null_spaces(_static_jacobian(point)[0])
    if not rows:
        return []
    titles = model.titles(rows)
    return [
        f"at rest, {titles} {'are collinear' if len(rows) > 1 else 'restricts no variable'}",
        f"nothing fixes the level of {listing(model.endogenous[column] for column in columns)}; "
        "that is normal for a unit root",
    ]
