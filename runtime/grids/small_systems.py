"""Many small linear systems, one for each point. The points run along the last axis."""

import numpy as np

from ..arrays import Floats

POINTS_PER_UNKNOWN = 40  # from which it pays to eliminate at all points at once, and not to call LAPACK for each
LARGEST_MULTIPLIER = 4


def solve_each(matrices: Floats, right: Floats) -> Floats:
    """Not finite where a matrix is singular. `right` may be the same for all points."""
    size, _, count = matrices.shape
    right = np.broadcast_to(right, (*right.shape[:2], count))
    if count < POINTS_PER_UNKNOWN * size:
        return one_by_one(matrices.transpose(2, 0, 1), right.transpose(2, 0, 1)).transpose(1, 2, 0)
    # Most entries are zero at every point, and most points can share their pivots, so few rows need any work.
    rows = np.concatenate([matrices, right], axis=1)
    for k, pivot in enumerate(rows):
        below = [row for row in rows[k + 1 :] if row[k].any()]
        for row in below:
            if (better := np.abs(row[k]) > LARGEST_MULTIPLIER * np.abs(pivot[k])).any():
                pivot[k:], row[k:] = np.where(better, row[k:], pivot[k:]), np.where(better, pivot[k:], row[k:])
        pivot[k + 1 :] /= pivot[k]
        for row in below:
            row[k + 1 :] -= row[k] * pivot[k + 1 :]
    for k in range(size - 1, 0, -1):
        for row in rows[:k]:
            if row[k].any():
                row[size:] -= row[k] * rows[k, size:]
    return rows[:, size:]


def one_by_one(matrices: Floats, right: Floats) -> Floats:
    """The systems run along the first axis."""
    try:
        return np.asarray(np.linalg.solve(matrices, right), float)
    except np.linalg.LinAlgError:
        regular = np.abs(np.linalg.slogdet(matrices)[1]) < np.inf
        solutions = np.full(right.shape, np.nan)
        solutions[regular] = np.linalg.solve(matrices[regular], right[regular])
        return solutions
