"""Markov chains, and AR(1) processes as chains."""

import math
from collections.abc import Iterable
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
