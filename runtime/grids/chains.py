"""Markov chains, and AR(1) processes as chains."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats


class Chain(NamedTuple):
    values: Floats  # ascending
    transition: Floats  # from the row's state to the column's

    def stationary(self) -> Floats:
        """For a chain with several closed classes, the mixture of their distributions that is closest to even."""
        size = len(self.values)
        system = np.vstack([self.transition.T - np.eye(size), np.ones(size)])
        mass = np.maximum(np.linalg.lstsq(system, np.eye(size + 1)[size])[0], 0)
        return np.asarray(mass / mass.sum())

    def innovation(self) -> float:
        """The standard deviation of the error of a forecast one period ahead."""
        errors = self.values - (self.transition @ self.values)[:, None]
        return float(np.sqrt(self.stationary() @ (self.transition * errors**2).sum(axis=1)))


def constant(value: float) -> Chain:
    return Chain(np.array([value]), np.ones((1, 1)))


def rouwenhorst(count: int, persistence: float, innovation: float) -> Chain:
    """Matches the variance and the autocorrelation exactly (Kopecky and Suen 2010)."""
    stay, transition = (1 + persistence) / 2, np.ones((1, 1))
    for size in range(2, count + 1):
        grown = np.zeros((size, size))
        for row, column in np.ndindex(2, 2):
            grown[row : row + size - 1, column : column + size - 1] += transition * (
                stay if row == column else 1 - stay
            )
        transition = grown / grown.sum(axis=1, keepdims=True)
    reach = innovation * math.sqrt((count - 1) / (1 - persistence**2))
    return Chain(np.linspace(-reach, reach, count), transition)


def tauchen(count: int, persistence: float, innovation: float, width: float = 3) -> Chain:
    """Even nodes over `width` unconditional standard deviations on each side (Tauchen 1986)."""
    from scipy.special import ndtr

    values = np.linspace(-1, 1, count) * width * innovation / math.sqrt(1 - persistence**2)
    edges = np.concatenate([[-np.inf], (values[1:] + values[:-1]) / 2, [np.inf]])
    return Chain(values, np.diff(ndtr((edges - persistence * values[:, None]) / innovation)))


def quadrature(count: int, deviation: float) -> Chain:
    """Independent normal draws on Gauss-Hermite nodes."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(count)
    return Chain(nodes * deviation, np.tile(weights / weights.sum(), (count, 1)))


def with_state(chain: Chain, value: float, entry: float, leaving: float) -> Chain:
    """With one more state, entered from any other. Who leaves it draws from the chain's stationary distribution."""
    count = len(chain.values)
    transition = np.block(
        [
            [(1 - entry) * chain.transition, np.full((count, 1), entry)],
            [leaving * chain.stationary()[None], np.full((1, 1), 1 - leaving)],
        ]
    )
    values = np.append(chain.values, value)
    order = np.argsort(values)
    return Chain(values[order], transition[np.ix_(order, order)])


def joint_transition(chains: Iterable[Chain]) -> Floats:
    """Of independent chains, the last of which runs fastest."""
    joint: Floats = np.ones((1, 1))
    for chain in chains:
        joint = np.kron(joint, chain.transition).astype(float)
    return joint


def cell_chances(axes: Sequence[Floats], means: Floats, covariance: Floats) -> Floats:
    """For each column of `means`, the normal probability of the cell around each node of a tensor grid.

    Each axis is integrated exactly, given where the earlier ones lie within their cells, which is sampled evenly.
    """
    from scipy.special import ndtr, ndtri

    factor = np.linalg.cholesky(
        covariance + np.diag(1e-10 * np.diag(covariance) + [(1e-6 * np.ptp(a)) ** 2 for a in axes])
    )
    draws, total = 32, np.zeros((means.shape[1], math.prod(map(len, axes))))
    for draw in range(draws):
        chances, centres = np.ones((means.shape[1], 1)), means[:, :, None]
        for k, nodes in enumerate(axes):
            edges = np.concatenate([[-np.inf], (nodes[1:] + nodes[:-1]) / 2, [np.inf]])
            below = ndtr((edges - centres[k, ..., None]) / factor[k, k])
            within = np.diff(below)
            chances = (chances[..., None] * within).reshape(len(chances), -1)
            if k + 1 < len(axes):
                share = (draw * 7**k % draws + 0.5) / draws
                inside = np.clip(ndtri(below[..., :-1] + share * within), -9, 9)
                centres = (centres[..., None] + factor[:, k, None, None, None] * inside).reshape(
                    len(axes), *chances.shape
                )
        total += chances
    return np.asarray(total / total.sum(axis=1, keepdims=True))


def tilted(chances: Floats, nodes: Floats, means: Floats, covariance: Floats) -> Floats:
    """The nearest rows, in entropy, with these means and this covariance (Farmer and Toda 2017).

    Where the nodes cannot give both, as in a corner of the grid, a penalty lets the covariance give way first.
    """
    scale = np.maximum(np.sqrt(np.diag(covariance)), 0.02 * np.ptp(nodes, axis=1))
    first, second = np.triu_indices(len(nodes))
    target = (covariance / np.outer(scale, scale))[first, second, None]
    slack, rows = np.repeat([1e-7, 1e-4], [len(nodes), len(first)]), []
    for prior, mean in zip(np.log(chances + 1e-14), means.T, strict=True):
        apart = (nodes - mean[:, None]) / scale[:, None]
        gaps = np.vstack([apart, apart[first] * apart[second] - target])
        tilt = trial = step = np.zeros(len(gaps))
        best, row = np.inf, prior
        for _ in range(300):
            logs = prior + trial @ gaps
            weights = np.exp(logs - logs.max())
            if (value := logs.max() + np.log(weights.sum()) + slack @ trial**2 / 2) < best:
                best, tilt, row = value, trial, weights / weights.sum()
                missed = gaps @ row
                curvature = (gaps * row) @ gaps.T - np.outer(missed, missed) + np.diag(slack)
                step = np.linalg.solve(curvature, missed + slack * tilt)
            else:
                step = step / 4
            if np.abs(step).max() < 1e-7:
                break
            trial = tilt - step
        rows.append(row)
    return np.array(rows)
