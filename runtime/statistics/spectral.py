"""Moments of a filtered first-order solution, from its spectrum on a grid of frequencies (Uhlig 2001)."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..perturbation.higher_order import Expansion
from .filters import Gain


class Filtered(NamedTuple):
    autocovariances: Floats
    variance_by_shock: Floats
    frequencies: Floats
    density: Floats  # by variable and frequency


def filtered_moments(
    expansion: Expansion, factor: Floats, rows: list[int], lags: int, gain: Gain, points: int
) -> Filtered:
    """`factor` is the Cholesky factor of the shocks. The grid has `points` frequencies around the circle."""
    count = len(expansion.states)
    g_x, g_u = expansion.g_v[:, :count], expansion.g_v[:, count:] @ factor
    steps = np.arange(points // 2 + 1)  # the other half mirrors these
    frequencies = steps * (2 * np.pi / points)
    weights, gains = np.where((steps == 0) | (2 * steps == points), 1.0, 2.0) / points, gain(frequencies)
    transfer = np.zeros((len(rows), len(steps), factor.shape[1]), complex)
    for k in np.flatnonzero(gains):
        delay = np.exp(-1j * frequencies[k])
        states = np.linalg.solve(np.eye(count) - delay * g_x[expansion.states], g_u[expansion.states])
        transfer[:, k] = gains[k] * (delay * g_x[rows] @ states + g_u[rows])
    flat = transfer.reshape(len(rows), -1).conj().T
    phases = weights * np.exp(1j * np.outer(np.arange(lags + 1), frequencies))
    autocovariances = np.array([((transfer * phase[:, None]).reshape(len(rows), -1) @ flat).real for phase in phases])
    power = np.abs(transfer) ** 2
    return Filtered(autocovariances, weights @ power, frequencies, power.sum(axis=2) / (2 * np.pi))
