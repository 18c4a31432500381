"""Chebyshev polynomials on Smolyak's sparse grid (Judd, Maliar, Maliar and Valero 2014), and monomial quadrature."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from .interpolation import Axis

POINTS_AT_ONCE = 1024


def _degrees(level: int) -> range:
    """Those that a level adds along one axis. Each also numbers one new node."""
    return range(1, 3) if level == 1 else range(2 ** (level - 1) + 1, 2**level + 1)


def _terms(dimensions: int, level: int, first: int = 0) -> Iterator[tuple[tuple[int, int], ...]]:
    """Each polynomial as the axes and the degrees of its factors."""
    yield ()
    for axis, own in itertools.product(range(first, dimensions), range(1, level + 1)):
        for degree, rest in itertools.product(_degrees(own), _terms(dimensions, level - own, axis + 1)):
            yield ((axis, degree), *rest)


def node_count(dimensions: int, level: int) -> int:
    counts = np.ones(1)
    for _ in range(dimensions):
        counts = np.convolve(counts, [1, *(len(_degrees(own)) for own in range(1, level + 1))])[: level + 1]
    return int(counts.sum())


@dataclass(frozen=True, eq=False)
class SparseSpace:
    """It stands in for a `Space`. Only the ends of its axes count."""

    axes: tuple[Axis, ...]
    level: int

    @cached_property
    def _factors(self) -> tuple[Ints, Ints]:
        """Axes and degrees, by factor and polynomial."""
        padded = [[*term, *[(0, 0)] * (self.level - len(term))] for term in _terms(len(self.axes), self.level)]
        axes, degrees = np.array(padded).T
        return axes, degrees

    @cached_property
    def _box(self) -> tuple[Floats, Floats]:
        low, high = np.array([axis.nodes[[0, -1]] for axis in self.axes]).T[..., None]
        return (high + low) / 2, (high - low) / 2

    @property
    def size(self) -> int:
        return int(self._factors[0].shape[1])

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.size,)

    def nodes(self) -> Floats:
        added = [np.cos(np.pi * np.arange(1, 2**own, 2) / 2**own) for own in range(2, self.level + 1)]
        places, unit = np.concatenate([[0.0, -1.0, 1.0], *added]), np.zeros((len(self.axes), self.size))
        for axes, degrees in zip(*self._factors, strict=True):
            unit[axes, np.arange(self.size)] += places[degrees]
        return self._box[0] + self._box[1] * unit

    def clipped(self, points: Floats) -> Floats:
        return np.clip(points, self._box[0] - self._box[1], self._box[0] + self._box[1])

    def _chebyshev(self, points: Floats, slopes: bool) -> tuple[Floats, Floats]:
        unit = (points - self._box[0]) / self._box[1]
        values, rises = np.zeros((2, 2**self.level + 1, *unit.shape))
        values[0], values[1], rises[1] = 1, unit, 1
        for k in range(2, len(values)):
            values[k] = 2 * unit * values[k - 1] - values[k - 2]
            if slopes:
                rises[k] = 2 * (values[k - 1] + unit * rises[k - 1]) - rises[k - 2]
        return values, rises / self._box[1]

    def _basis(self, values: Floats) -> Floats:
        axes, degrees = self._factors
        basis: Floats = values[degrees[0], axes[0]]
        for k in range(1, self.level):
            basis *= values[degrees[k], axes[k]]
        return basis

    def matrices(self, points: Floats) -> list[Any]:
        return [self._basis(self._chebyshev(points, False)[0]).T]

    @cached_property
    def _inverse(self) -> Floats:
        return np.asarray(np.linalg.inv(self.matrices(self.nodes())[0]), float)

    def coefficients(self, values: Floats) -> Floats:
        return self._inverse @ values

    def at(self, coefficients: Floats, points: Floats, slopes: bool = False) -> list[Floats]:
        axes, degrees = self._factors
        found = np.zeros((1 + slopes * len(self.axes), coefficients.shape[1], points.shape[1]))
        for start in range(0, points.shape[1], POINTS_AT_ONCE):
            part = slice(start, start + POINTS_AT_ONCE)
            values, rises = self._chebyshev(points[:, part], slopes)
            found[0, :, part] = coefficients.T @ self._basis(values)
            for axis in range(len(found) - 1):
                factor, term = np.nonzero((axes == axis) & (degrees > 0))
                basis = rises[degrees[factor, term], axis]
                for other in ((factor + shift) % self.level for shift in range(1, self.level)):
                    basis *= values[degrees[other, term], axes[other, term]]
                found[1 + axis, :, part] = coefficients[term].T @ basis
        return list(found)

    def interpolate(self, values: Floats, points: Floats) -> Floats:
        return self.at(self.coefficients(values), points)[0].T


def monomial_rule(count: int, degree: int) -> tuple[Floats, Floats]:
    """Nodes by row and weights, exact to degree 3 or 5 in independent standard normals (Stroud 1971)."""
    eye = np.eye(count)
    if degree == 3:
        return math.sqrt(count) * np.hstack([eye, -eye]), np.full(2 * count, 0.5 / count)
    pairs = [a * eye[i] + b * eye[j] for i in range(count) for j in range(i) for a in (1, -1) for b in (1, -1)]
    reach = math.sqrt(count + 2)
    nodes = np.vstack([np.zeros(count), reach * eye, -reach * eye, *(reach / math.sqrt(2) * pair for pair in pairs)])
    weights = [2 * (count + 2), *[(4 - count) / 2] * (2 * count), *[1.0] * len(pairs)]
    return nodes.T, np.array(weights) / (count + 2) ** 2
