"""Splines on tensor grids. Outside a grid they go on along their tangent."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Axis:
    nodes: Floats
    degree: int = 1  # 1 or 3

    @cached_property
    def knots(self) -> Floats:
        """For a cubic spline, those of the not-a-knot condition."""
        skip, repeats = (self.degree + 1) // 2, self.degree + 1
        return np.concatenate([[self.nodes[0]] * repeats, self.nodes[skip:-skip], [self.nodes[-1]] * repeats])

    def interval(self, points: Floats) -> tuple[Ints, Floats]:
        """For each point, the first node and the width of the interval that holds it or is nearest."""
        below = self.nodes[1:-1].searchsorted(points, "right")
        return below, self.nodes[below + 1] - self.nodes[below]

    def basis(self, points: Floats) -> tuple[Ints, Floats, Floats]:
        """For each point, the B-splines that are not zero there, with their values and slopes (de Boor)."""
        if len(self.nodes) == 1:
            return np.zeros((len(points), 1), int), np.ones((len(points), 1)), np.zeros((len(points), 1))
        if self.degree == 1:
            below, width = self.interval(points)
            share = (points - self.nodes[below]) / width
            return (
                np.stack([below, below + 1], 1),
                np.stack([1 - share, share], 1),
                np.stack([-1 / width, 1 / width], 1),
            )
        knots, inside = self.knots, np.clip(points, self.nodes[0], self.nodes[-1])[:, None]
        last = np.minimum(np.searchsorted(knots, inside, "right"), len(self.nodes)) - 1
        values = slopes = np.ones((len(points), 1))
        for order in range(1, self.degree + 1):
            below, above = knots[last + np.arange(1 - order, 1)], knots[last + np.arange(1, order + 1)]
            shares = values / (above - below)
            values, slopes = np.zeros((2, len(points), order + 1))
            values[:, :-1], slopes[:, :-1] = shares * (above - inside), -order * shares
            values[:, 1:] += shares * (inside - below)
            slopes[:, 1:] += order * shares
        return last + np.arange(-self.degree, 1), values + slopes * (points[:, None] - inside), slopes

    @cached_property
    def fit(self) -> Any:
        """The function from values at the nodes to coefficients."""
        from scipy.sparse.linalg import splu

        return splu(Space((self,)).matrices(self.nodes[None])[0].tocsc()).solve


@dataclass(frozen=True, eq=False)
class Space:
    axes: tuple[Axis, ...]

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.nodes) for axis in self.axes)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def nodes(self) -> Floats:
        """A row for each axis, the last of which runs fastest."""
        places = np.indices(self.shape)
        return np.array([axis.nodes[own] for axis, own in zip(self.axes, places, strict=True)]).reshape(-1, self.size)

    def clipped(self, points: Floats) -> Floats:
        ends = np.array([axis.nodes[[0, -1]] for axis in self.axes]).reshape(-1, 2)
        return np.clip(points, ends[:, :1], ends[:, 1:])

    def refined(self, factor: int) -> Space:
        """With each interval cut into `factor` parts, for linear interpolation."""
        steps = [np.arange((count - 1) * factor + 1) / factor for count in self.shape]
        pairs = zip(steps, self.axes, strict=True)
        return Space(tuple(Axis(np.interp(at, np.arange(len(axis.nodes)), axis.nodes)) for at, axis in pairs))

    def thinned(self, factor: int, fewest: int) -> Space:
        """With about one in `factor` of each axis's nodes, its ends among them, unless fewer than `fewest` remain."""
        counts = [count // factor if count // factor >= fewest else count for count in self.shape]
        kept = [np.linspace(0, old - 1, new).round().astype(int) for old, new in zip(self.shape, counts, strict=True)]
        return Space(tuple(Axis(axis.nodes[own], axis.degree) for axis, own in zip(self.axes, kept, strict=True)))

    def coefficients(self, values: Floats) -> Floats:
        """From a row for each node, and a column for each function."""
        for k, axis in enumerate(self.axes):
            if axis.degree > 1 and values.size:
                moved = np.moveaxis(values.reshape(*self.shape, -1), k, 0)
                fitted = axis.fit(moved.reshape(len(moved), -1)).reshape(moved.shape)
                values = np.moveaxis(fitted, 0, k).reshape(values.shape)
        return np.ascontiguousarray(values)

    def matrices(self, points: Floats, slopes: bool = False) -> list[Any]:
        """The sparse matrix from coefficients to values at the points, then those to the slope along each axis."""
        count = points.shape[1]
        index, weights = np.zeros((count, 1), int), [np.ones((count, 1))] * (1 + slopes * len(self.axes))
        for k, axis in enumerate(self.axes):
            own, values, rises = axis.basis(points[k])
            width = index.shape[1] * own.shape[1]
            index = (index[:, :, None] * len(axis.nodes) + own[:, None]).reshape(count, width)
            weights = [
                (weight[:, :, None] * (rises if which == k + 1 else values)[:, None]).reshape(count, width)
                for which, weight in enumerate(weights)
            ]
        starts = np.arange(count + 1) * index.shape[1]
        return [csr_array((weight.ravel(), index.ravel(), starts), (count, self.size)) for weight in weights]

    def at(self, coefficients: Floats, points: Floats, slopes: bool = False) -> list[Floats]:
        """Each function's values at the points, in a row, and then the same for its slope along each axis."""
        if [(axis.degree, len(axis.nodes) > 1) for axis in self.axes] != [(1, True)]:
            return [(matrix @ coefficients).T for matrix in self.matrices(points, slopes)]
        (below, width), table = self.axes[0].interval(points[0]), np.ascontiguousarray(coefficients.T)
        values, rises = table.take(below, axis=1), table.take(below + 1, axis=1)
        rises -= values
        rises /= width
        values += rises * (points[0] - self.axes[0].nodes[below])
        return [values, rises][: 1 + slopes]

    def carried(self, policy: Floats, onto: Space) -> Floats:
        """A policy, with a row for each variable and the chain running slowest, at the nodes of another grid."""
        return self.interpolate(policy.reshape(-1, self.size).T, onto.nodes()).T.reshape(len(policy), -1)

    def interpolate(self, values: Floats, points: Floats) -> Floats:
        return np.asarray(self.matrices(points)[0] @ self.coefficients(values))
