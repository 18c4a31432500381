"""The peers that are no package: textbook methods in NumPy and SciPy."""

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import splu

from modc.runtime.complementarity import median
from modc.runtime.grids.chains import rouwenhorst


def semismooth_newton(problem, values):
    """Full steps on the median function, each by SuperLU on the stacked Jacobian."""
    bounds, (size, periods) = problem.bounds, values.shape
    rows, columns = ((own[:, None] + size * np.arange(periods)).ravel() for own in (bounds.equations, bounds.variables))
    for _ in range(50):
        residuals, weights = problem.residuals(values), np.ones_like(values)
        pairs = median(bounds, values, residuals)
        residuals[bounds.equations], weights[bounds.equations] = pairs.residuals, pairs.by_equation
        if np.abs(residuals).max() < 1e-10:
            return values
        matrix = diags_array(weights.ravel("F")) @ problem.jacobian(values).sparse()
        matrix += coo_array((pairs.by_variable.ravel(), (rows, columns)), matrix.shape)
        values = values - splu(matrix.tocsc()).solve(residuals.ravel("F")).reshape(values.shape, order="F")
    raise RuntimeError("the peer did not converge")


def time_iteration(nodes):
    """Consumption in `models.irreversible`, by Newton steps at all nodes at once and linear interpolation."""
    chain, grid = rouwenhorst(7, 0.9, 0.02), np.linspace(24, 40, nodes)
    level = np.exp(chain.values)
    wealth, least = level[:, None] * grid**0.33 + 0.975 * grid, np.tile(0.975 * grid + 0.6, (7, 1))
    capital = least + 0.1
    policy = np.stack([wealth - capital, 0 * capital])

    def gap(capital):
        below = np.clip(np.searchsorted(grid, capital) - 1, 0, nodes - 2)
        share = (capital - grid[below]) / (grid[1] - grid[0])
        c, lam = policy[:, :, below] * (1 - share) + policy[:, :, below + 1] * share
        value = (0.33 * level[:, None, None] * capital**-0.67 + 0.975) / c - 0.975 * lam
        return 1 / (wealth - capital) - 0.99 * np.einsum("st,tsk->sk", chain.transition, value)

    for _ in range(10_000):
        for _ in range(20):
            now = gap(capital)
            before, capital = capital, np.maximum(least, capital - now * 1e-6 / (gap(capital + 1e-6) - now))
            if np.abs(capital - before).max() < 1e-10:
                break
        last, policy = policy, np.stack([wealth - capital, np.where(capital > least, 0, gap(capital))])
        if np.abs(policy - last).max() < 1e-9:
            return policy[0].ravel()
    raise RuntimeError("the peer did not converge")
