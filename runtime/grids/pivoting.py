"""Newton's step that keeps the linearised complementarity conditions (Josephy 1979), at many points at once.

Where a portfolio is nearly undetermined, the plain step overshoots its limits so far that no shorter one helps.
"""

import numpy as np

from ..arrays import Floats
from ..complementarity import Bounds
from .small_systems import solve_each


def step_within(bounds: Bounds, residuals: Floats, jacobian: Floats, values: Floats, sizes: Floats) -> Floats:
    """From the equations without their bounds. Each round switches the first condition that the step breaks.

    It is NaN where the rounds do not end.
    """
    rows, variables, pairs = bounds.equations, bounds.variables, np.arange(len(bounds.equations))
    above, below = (distance / sizes[variables] for distance in bounds.distances(values))
    side = np.where(above < residuals[rows], 1, np.where(below < -residuals[rows], -1, 0))  # lower, upper or neither
    steps, points, slopes = np.full(values.shape, np.nan), np.arange(values.shape[1]), jacobian * sizes
    for _ in range(3 * len(pairs) + 2):
        matrix, right = slopes.copy(), -residuals
        matrix[rows] *= (side == 0)[:, None]
        matrix[rows, variables] += side != 0
        right[rows] = np.where(side > 0, -above, np.where(side < 0, below, right[rows]))
        step = solve_each(matrix, right[:, None])[:, 0]
        move, change = step[variables], np.einsum("evp,vp->ep", slopes[rows], step)
        room = np.where(side != 0, side * residuals[rows], np.where(move < 0, above, below))
        loss = np.where(side != 0, -side * change, np.abs(move))
        broken = loss > room + 1e-12
        done = ~broken.any(axis=0)
        steps[:, points[done]] = step[:, done]
        if done.all():
            break
        first = np.where(broken, np.maximum(room, 0) / np.maximum(np.abs(loss), 1e-300), np.inf).argmin(axis=0)
        side = np.where(pairs[:, None] == first, np.where(side != 0, 0, np.where(move < 0, 1, -1)), side)
        points, side = points[~done], side[:, ~done]
        above, below, residuals, slopes = (part[..., ~done] for part in (above, below, residuals, slopes))
    return np.asarray(steps * sizes)
