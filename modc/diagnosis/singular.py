"""What a singular Jacobian says: which equations repeat each other, and which variables nothing fixes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from modc.errors import listing

if TYPE_CHECKING:
    from modc.commands.session import Session
    from modc.runtime.arrays import Floats

SINGULAR_BELOW = 1e-10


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


def static_singularities(session: Session, values: Mapping[str, float]) -> list[str]:
    system = session.systems.static
    model, size = system.model, len(system.model.endogenous)
    point, shocks = (np.array([values[name] for name in names], float) for names in (model.endogenous, model.exogenous))
    kernel = system.kernel(1, session.parameters, point)
    jacobian = np.zeros((size, 3 * size + len(shocks)))
    jacobian[tuple(kernel.kernel.index.T)] = kernel.at_rest(point, shocks)
    rows, columns = null_spaces(jacobian[:, size : 2 * size])
    if not rows:
        return []
    titles = listing(f"{model.equations[row].title} (line {model.equations[row].place.line})" for row in rows)
    return [
        f"at rest, {titles} {'are collinear' if len(rows) > 1 else 'restricts no variable'}",
        f"nothing fixes the level of {listing(model.endogenous[column] for column in columns)}; "
        "that is normal for a unit root",
    ]
