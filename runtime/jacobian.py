"""The Jacobian of a system over T periods, in which a period touches only the one before and the one after.

A static system is the case T = 1. Vectors have one row per variable or equation and one column per period.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from .arrays import Floats, Ints, largest
from .elimination import eliminate
from .reduction import reduce_and_eliminate

if TYPE_CHECKING:
    from scipy.sparse import csc_array

BACKWARD_ERROR = 1e-9
WORTH_REDUCING = 60
LONG_ROWS = 300  # periods, from which a loop over the entries is faster than arrays that leave the cache


@dataclass(frozen=True, eq=False, repr=False)
class Jacobian:
    """Entry k in period t is the derivative of equation `rows[k]` by variable `columns[k]` at t + `shifts[k]`.

    Entries that reach outside the T periods belong to fixed values and are ignored. Repeated entries add up.
    """

    height: int
    width: int
    rows: Ints
    columns: Ints
    shifts: Ints
    values: Floats

    @property
    def periods(self) -> int:
        return int(self.values.shape[1])

    def dot(self, vector: Floats) -> Floats:
        padded = np.zeros((self.width, self.periods + 2))
        padded[:, 1:-1] = vector
        if self.periods >= LONG_ROWS:
            sums = np.zeros((self.height, self.periods))
            places = zip(self.rows.tolist(), self.columns.tolist(), (self.shifts + 1).tolist(), strict=True)
            for (row, column, first), values in zip(places, self.values, strict=True):
                sums[row] += values * padded[column, first : first + self.periods]
            return sums
        dated = np.concatenate([padded[:, :-2], vector, padded[:, 2:]])
        terms = self.values * dated[self.columns + (self.shifts + 1) * self.width]
        targets = self.rows[:, None] * self.periods + np.arange(self.periods)
        total = np.bincount(targets.ravel(), terms.ravel(), self.height * self.periods)
        return total.reshape(self.height, self.periods).astype(float, copy=False)

    def absolute(self) -> Jacobian:
        return replace(self, values=np.abs(self.values))

    def finite(self) -> Jacobian:
        """At the edge of a function's domain, the other derivatives still show a way out."""
        usable = np.isfinite(self.values)
        return self if usable.all() else replace(self, values=np.where(usable, self.values, 0.0))

    def in_units(self, variables: Floats, equations: Floats) -> Jacobian:
        """Both are columns of what each is divided by."""
        return replace(self, values=self.values * (variables[self.columns] / equations[self.rows]))

    def transposed(self) -> Jacobian:
        values = np.zeros_like(self.values)
        values[self.shifts == 0] = self.values[self.shifts == 0]
        values[self.shifts < 0, :-1] = self.values[self.shifts < 0, 1:]
        values[self.shifts > 0, 1:] = self.values[self.shifts > 0, :-1]
        return Jacobian(self.width, self.height, self.columns, self.rows, -self.shifts, values)

    def scaled(self, weights: Floats) -> Jacobian:
        """Each equation times its weight, which may differ by period."""
        return replace(self, values=self.values * weights[self.rows])

    def plus(self, rows: Ints, columns: Ints, values: Floats, shifts: Ints | None = None) -> Jacobian:
        """With further entries, by default at the current date. They may lie in new rows and columns."""
        return Jacobian(
            max(self.height, int(rows.max(initial=0)) + 1),
            max(self.width, int(columns.max(initial=0)) + 1),
            np.concatenate([self.rows, rows]),
            np.concatenate([self.columns, columns]),
            np.concatenate([self.shifts, np.zeros_like(rows) if shifts is None else shifts]),
            np.concatenate([self.values, np.broadcast_to(values, (len(rows), self.periods))]),
        )

    def sparse(self) -> csc_array[np.float64]:
        """The stacked matrix, ordered by period."""
        from scipy.sparse import coo_array

        dates = np.arange(self.periods)
        reached = dates + self.shifts[:, None]
        inside = (reached >= 0) & (reached < self.periods) & (self.values != 0)
        rows, columns = self.rows[:, None] + dates * self.height, self.columns[:, None] + reached * self.width
        shape = (self.height * self.periods, self.width * self.periods)
        return coo_array((self.values[inside], (rows[inside], columns[inside])), shape=shape).tocsc()

    def solve(self, right: Floats) -> Floats | None:
        """The x with J x = `right`, or None if J is singular."""
        sizes = self.absolute().dot(np.ones((self.width, self.periods)))
        if not (np.isfinite(sizes).all() and sizes.all()):
            return None
        system, target = self.scaled(1 / sizes), right / sizes
        method = reduce_and_eliminate if min(self.periods, 2 * self.width) >= WORTH_REDUCING else eliminate
        solution = method(system.rows, system.columns, system.shifts, system.values, target)
        if self.periods > 1 and not system._is_solved_by(solution, target):
            # Elimination pivots only within a period, so it can fail on a regular system.
            solution = system._solve_sparse(target)
        return solution if solution is not None and np.isfinite(solution).all() else None

    def _is_solved_by(self, solution: Floats | None, right: Floats) -> bool:
        if solution is None or not np.isfinite(solution).all():
            return False
        return largest(self.dot(solution) - right) <= BACKWARD_ERROR * (largest(solution) + largest(right))

    def _solve_sparse(self, right: Floats) -> Floats | None:
        from scipy.sparse.linalg import splu

        try:
            stacked = splu(self.sparse()).solve(right.ravel(order="F"))
        except RuntimeError:
            return None
        return np.asarray(stacked, float).reshape(right.shape, order="F")

    def least_squares(self, right: Floats, damping: Floats) -> Floats | None:
        """The x that minimises |J x - `right`|^2 + |`damping` x|^2.

        The system in (r, x), r + J x = right and J'r - damping^2 x = 0, keeps the structure in time and the
        conditioning of J, both of which the normal equations would lose.
        """
        height, flipped = self.height, self.transposed()
        diagonal = np.arange(height + self.width)
        system = replace(self, columns=self.columns + height)
        system = system.plus(flipped.rows + height, flipped.columns, flipped.values, flipped.shifts)
        system = system.plus(diagonal, diagonal, np.concatenate([np.ones_like(right), -(damping**2)]))
        both = system.solve(np.concatenate([right, np.zeros_like(damping)]))
        return None if both is None else both[height:]

    def null_direction(self) -> Floats:
        """Magnitudes near one where J leaves a variable undetermined, and near zero elsewhere."""
        sizes = self.absolute().dot(np.ones((self.width, self.periods)))
        system = self.scaled(1 / np.where(sizes > 0, sizes, 1.0))
        direction = np.random.default_rng(0).uniform(0.5, 1.5, (self.width, self.periods))
        for _ in range(2):
            determined = system.least_squares(system.dot(direction), np.full_like(direction, 1e-9))
            direction = direction - (0.0 if determined is None else determined)
        return np.abs(direction)
