"""The static equations, or a block of them, as a problem in one column."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..acceptance import ROUNDING
from ..arrays import Floats, Ints
from ..complementarity import Bounds
from ..jacobian import Jacobian
from ..kernel import BoundKernel, Equations
from ..problem import Problem
from .blocks import Block

NUDGE = 1e-3


class Static:
    """The equations of `block` in its variables, with the other variables held at `values`."""

    def __init__(self, equations: Equations, shocks: Floats, values: Floats, block: Block | None = None) -> None:
        self.equations, self.shocks, self.values = equations, shocks, values
        self.rows, self.unknowns = block or Block(np.arange(equations.size), np.arange(equations.size))
        self.row_at, self.column_at = _positions(self.rows, equations.size), _positions(self.unknowns, equations.size)
        self.wanted = None if len(self.rows) == equations.size else self.rows.tolist()
        sided = self.column_at[equations.sides.variables]
        self.sided: Ints = sided[sided >= 0]
        self.terms = self.outputs(equations.terms)

    def whole(self, column: Floats) -> Floats:
        every = self.values.copy()
        every[self.unknowns] = column[:, 0]
        return every

    def outputs(self, kernel: BoundKernel) -> Callable[[Floats], Floats]:
        return lambda column: kernel.at_rest(self.whole(column), self.shocks, self.wanted)[self.rows, None]

    def slopes(self, kernel: BoundKernel) -> Callable[[Floats], Jacobian]:
        index, size, count = kernel.kernel.index, self.equations.size, len(self.rows)
        rows, columns = self.row_at[index[:, 0]], self.column_at[index[:, 1] % size]
        kept = np.flatnonzero((rows >= 0) & (columns >= 0) & (index[:, 1] < 3 * size))
        pattern = count, count, rows[kept], columns[kept], np.zeros_like(kept)
        return lambda column: Jacobian(
            *pattern, kernel.at_rest(self.whole(column), self.shocks, self.wanted)[kept, None]
        )

    def sides(self, column: Floats) -> Floats:
        _, expressions, equations = self.equations.sides
        own = self.row_at[equations] >= 0
        others = [expressions.at_rest(self.whole(column), self.shocks)[own]] if expressions and own.any() else []
        return np.concatenate([column[self.sided, 0], *others])

    def problem(self) -> Problem:
        slopes, terms, bounds = self.slopes(self.equations.jacobian), self.terms, self.equations.bounds

        def jacobian(column: Floats) -> Jacobian:
            """A coefficient such as 1 - beta*R is rounding error, and must not decide a variable."""
            found = slopes(column)
            parts = np.abs(found.values * column[found.columns])
            suspect = (parts > 0) & (parts <= ROUNDING * terms(column)[found.rows])
            if not suspect.any():
                return found
            # Or else the variable is tiny. Its terms then move no more than their sum.
            noise, before = np.zeros_like(suspect), terms(column)
            for variable in set(found.columns[suspect[:, 0]].tolist()):
                moved = column.copy()
                moved[variable] *= 1 + NUDGE
                gross = np.abs(terms(moved) - before)[found.rows] / NUDGE
                noise |= (found.columns[:, None] == variable) & suspect & (parts <= ROUNDING * gross)
            return replace(found, values=np.where(noise, 0.0, found.values))

        own = self.row_at[bounds.equations] >= 0
        pairs = Bounds(
            self.row_at[bounds.equations[own]],
            self.column_at[bounds.variables[own]],
            bounds.lower[own],
            bounds.upper[own],
        )
        return Problem(self.outputs(self.equations.residuals), jacobian, pairs, terms)


def _positions(chosen: Ints, size: int) -> Ints:
    position = np.full(size, -1)
    position[chosen] = np.arange(len(chosen))
    return position
