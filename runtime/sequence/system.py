"""A model's linear equations over T periods, in which sums over households may tie all periods together."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import LinearOperator, gmres, splu

from ..arrays import Floats, Ints, largest
from ..scaling import Scales, evened


class Singular(Exception):
    """The equations do not determine the paths."""


@dataclass(frozen=True, eq=False)
class Derivatives:
    """Entry k in period t is that of equation `rows[k]` by input `columns[k]` at t + `shifts[k]`."""

    rows: Ints
    columns: Ints  # the variables, then the exogenous ones
    shifts: Ints
    values: Floats

    @staticmethod
    def of(index: Ints, values: Floats, size: int) -> Derivatives:
        """From the index of a kernel with `size` variables."""
        rows, inputs = index.T
        is_shock = inputs >= 3 * size
        columns = np.where(is_shock, inputs - 2 * size, inputs % size)
        return Derivatives(rows, columns, np.where(is_shock, 0, inputs // size - 1), values)

    @property
    def periods(self) -> int:
        return int(self.values.shape[1])

    def matrix(self, rows: list[int], columns: list[int]) -> Any:
        """The sparse matrix of these equations by these inputs, each with all its periods in a row."""
        periods, dates = self.periods, np.arange(self.periods)
        places = [
            np.array([own.index(k) if k in own else -1 for k in found.tolist()], int)
            for own, found in ((rows, self.rows), (columns, self.columns))
        ]
        reached = dates + self.shifts[:, None]
        kept = ((places[0] >= 0) & (places[1] >= 0))[:, None] & (reached >= 0) & (reached < periods)
        where = (places[0][:, None] * periods + dates)[kept], (places[1][:, None] * periods + reached)[kept]
        return coo_array((self.values[kept], where), (len(rows) * periods, len(columns) * periods)).tocsc()


def solve_sparse(matrix: Any, right: Floats, periods: int) -> Floats:
    """`matrix` has a block of `periods` rows for each equation, and one of as many columns for each variable."""
    entries, sizes = matrix.tocoo(), np.zeros((matrix.shape[0] // periods,) * 2)
    np.maximum.at(sizes, (entries.row // periods, entries.col // periods), np.abs(entries.data))
    units, rows = (np.repeat(np.exp2(np.round(np.log2(part))), periods, axis=0) for part in evened(sizes))
    scaled = entries.data * units[entries.col, 0] / rows[entries.row, 0]
    matrix, target = coo_array((scaled, (entries.row, entries.col)), entries.shape).tocsc(), (right.T / rows[:, 0]).T
    try:
        found = splu(matrix).solve(target)
    except RuntimeError:
        raise Singular from None
    if not largest(matrix @ found - target) <= 1e-7 * largest(target):
        raise Singular
    return np.asarray((found.T * units[:, 0]).T, float)


def _continued(coefficients: Floats, powers: Any) -> Any:
    """Their power series, going on geometrically from the middle, since the far ones feel the ends of the horizon.

    Wealth answers for longer than a usual horizon, and a series that is cut off there rings at low frequencies.
    """
    half = coefficients.shape[-1] // 2
    if half < 4:
        return coefficients @ powers
    last, before = coefficients[..., half - 1, None], coefficients[..., half - 2, None]
    ratio = np.divide(last, before, out=np.zeros_like(last), where=before != 0).clip(0, 1 - 0.5 / half)
    return coefficients[..., :half] @ powers[:half] + last * ratio * powers[half] / (1 - ratio * powers[0])


@dataclass(frozen=True, eq=False)
class Coupled:
    """The derivatives at a steady state, where the exogenous `sums` answer the `inputs` through dense `jacobians`."""

    derivatives: Derivatives
    size: int
    sums: list[int]
    inputs: list[int]
    jacobians: Floats  # by sum, input, date of the sum and date of the input

    def _matrices_of(self, derivatives: Derivatives) -> tuple[Any, Any]:
        own = list(range(self.size))
        return derivatives.matrix(own, own).tocsr(), derivatives.matrix(own, self.sums).tocsr()

    @cached_property
    def _matrices(self) -> tuple[Any, Any]:
        return self._matrices_of(self.derivatives)

    def sums_from(self, paths: Floats) -> Floats:
        """By sum, input and date, from the paths of all variables and exogenous ones."""
        return np.asarray((self.jacobians @ paths[self.inputs, :, None])[..., 0])

    def _padded(self, paths: Floats) -> Floats:
        return np.vstack([paths, np.zeros((max(self.inputs, default=0) + 1, paths.shape[1]))])

    def symbol(self, frequencies: Floats, with_tails: bool = False) -> Any:
        """By frequency, the matrix that the system tends to far from both ends of the horizon."""
        found, periods = self.derivatives, self.derivatives.periods
        width = 1 + max([int(found.columns.max()), *self.sums, *self.inputs])
        symbol = np.zeros((len(frequencies), self.size, width), complex)
        waves = np.exp(1j * frequencies[:, None] * found.shifts) * found.values[:, 0]
        for row, column, wave in zip(found.rows, found.columns, waves.T, strict=True):
            symbol[:, row, column] += wave
        diagonals = np.concatenate([self.jacobians[:, :, -1, :], self.jacobians[:, :, -2::-1, -1]], axis=2)
        powers = np.cumprod(np.broadcast_to(np.exp(1j * frequencies), (periods - 1, len(frequencies))), axis=0)
        ahead, back = diagonals[..., periods:], diagonals[..., periods - 2 :: -1]
        later, earlier = (_continued(part, powers) if with_tails else part @ powers for part in (ahead, back))
        answers = diagonals[..., periods - 1, None] + later + earlier.conj()
        symbol[:, :, self.inputs] += symbol[:, :, self.sums] @ answers.transpose(2, 0, 1)
        return symbol[:, :, : self.size]

    def winding_number(self) -> int:
        """Zero for a unique solution, negative for many and positive for none (Onatski 2006)."""
        angles = np.angle(np.linalg.slogdet(self.symbol(np.pi * np.linspace(0, 1, 1025) ** 2, with_tails=True))[0])
        turned = np.unwrap(angles)
        return -round(float(turned[-1] - turned[0]) / np.pi)

    @cached_property
    def scales(self) -> Scales:
        return evened(np.abs(self.symbol(np.array([0.1, 1.0]))).max(axis=0))

    @cached_property
    def _inverse_symbol(self) -> Any:
        """From scaled residuals to variables as they are."""
        periods, (units, sizes) = self.derivatives.periods, self.scales
        return units * np.linalg.pinv(self.symbol(2 * np.pi * (np.arange(periods) + 0.5) / periods) * (units.T / sizes))

    def solve(self, right: Floats, along: Derivatives | None = None, precision: float = 1e-12) -> Floats:
        """By GMRES. It is preconditioned with the same system on a circle of time, which Fourier transforms solve.

        The derivatives `along` a path take the place of those at rest, except for the households'.
        """
        own, by_sums = self._matrices_of(along) if along else self._matrices
        shape, right = right.shape, right / self.scales.equations
        twist = np.exp(1j * np.pi * np.arange(shape[1]) / shape[1])  # keeps off frequency zero, where a unit root is

        def on_circle(vector: Floats) -> Floats:
            waves = self._inverse_symbol @ np.fft.fft(vector.reshape(shape) / twist).T[:, :, None]
            return np.asarray((np.fft.ifft(waves[:, :, 0].T) * twist).real)

        def apply(vector: Floats) -> Floats:
            paths = on_circle(vector)
            residuals = own @ paths.ravel() + by_sums @ self.sums_from(self._padded(paths)).sum(axis=1).ravel()
            return np.asarray((residuals.reshape(shape) / self.scales.equations).ravel())

        operator = LinearOperator((right.size,) * 2, apply, dtype=float)
        found, _ = gmres(operator, right.ravel(), rtol=precision, restart=200, maxiter=3)
        if not largest(apply(found) - right.ravel()) <= max(1e-8, 100 * precision) * largest(right):
            raise Singular
        return on_circle(found)

    def respond(self, exogenous: Floats) -> Floats:
        """The paths of all variables and then of the exogenous ones, the sums among them."""
        paths = np.vstack([np.zeros((self.size, exogenous.shape[1])), exogenous])
        given, own = paths.copy(), list(range(self.size))
        given[self.sums] = self.sums_from(paths).sum(axis=1)
        direct = self.derivatives.matrix(own, list(range(self.size, len(paths)))) @ given[self.size :].ravel()
        paths[: self.size] = self.solve(-direct.reshape(self.size, -1))
        paths[self.sums] = self.sums_from(paths).sum(axis=1)
        return paths
