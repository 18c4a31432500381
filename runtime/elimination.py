"""Block elimination of a system that is tridiagonal in time (Laffargue 1990, Boucekkine 1995, Juillard 1996).

Period t reads A y(t-1) + B y(t) + C y(t+1) = r. Going backwards, y(t+1) = d - X y(t) is known from the period after,
so (B - C X) [X', d'] = [A, r - C d] gives this period's rule. A forward pass then applies the rules. Only the
columns of A and C that hold a lagged or a led variable take part, and the cost is linear in the horizon.
"""

import numpy as np

from .arrays import Floats, Ints
from .lapack import lapack

CHUNK_NUMBERS = 100_000  # dense blocks are assembled for a few periods at a time, so that they stay in the cache


def _first(chosen: Ints, size: int) -> tuple[Ints, int]:
    """New positions for 0 to size-1 that put the chosen ones first, and how many those are."""
    later = np.ones(size, bool)
    later[chosen] = False
    position = np.empty(size, int)
    position[np.argsort(later, kind="stable")] = np.arange(size)
    return position, size - int(later.sum())


def eliminate(rows: Ints, columns: Ints, shifts: Ints, values: Floats, right: Floats) -> Floats | None:
    """Solve for the entries of a square `Jacobian`. None if a period's block is singular."""
    size, periods = right.shape
    is_lead = shifts > 0
    column_at, lagged = _first(columns[shifts < 0], size)
    row_at, looking_ahead = _first(rows[is_lead], size)
    led, led_at = np.unique(column_at[columns[is_lead]], return_inverse=True)

    # One period's numbers, each matrix column by column as LAPACK wants them: B, then A, then r, then C.
    rule_start, lead_start = size * size, size * (size + lagged + 1)
    length = lead_start + len(led) * looking_ahead
    slots = (column_at[columns] + size * (shifts < 0)) * size + row_at[rows]
    slots[is_lead] = lead_start + led_at * looking_ahead + row_at[rows[is_lead]]
    slots = np.concatenate([slots, lead_start - size + row_at])
    numbers = np.concatenate([values, right]).T.copy()

    chunk = min(periods, max(1, CHUNK_NUMBERS // length))
    targets = (np.arange(chunk)[:, None] * length + slots).ravel()
    rules = np.empty((periods, lagged + 1, size))
    after = np.zeros((lagged + 1, len(led)))
    for stop in range(periods, 0, -chunk):
        start = max(0, stop - chunk)
        filled = numbers[start:stop].ravel()
        blocks = np.bincount(targets[: len(filled)], filled, (stop - start) * length).reshape(-1, length)
        squares = blocks[:, :rule_start].reshape(stop - start, size, size)
        sides = blocks[:, rule_start:lead_start].reshape(stop - start, lagged + 1, size)
        leads = blocks[:, lead_start:].reshape(stop - start, len(led), looking_ahead)
        for t in range(stop - start - 1, -1, -1):
            square, side, expected = squares[t], sides[t], after @ leads[t]
            square[:lagged, :looking_ahead] -= expected[:-1]
            side[-1, :looking_ahead] -= expected[-1]
            _, _, rule, failed = lapack.dgesv(square.T, side.T, overwrite_a=True, overwrite_b=True)
            if failed:
                return None
            rules[start + t] = rule.T
            after = rule.T[:, led]

    solution = rules[:, -1].copy()
    if lagged:
        for t in range(1, periods):
            solution[t] -= solution[t - 1, :lagged] @ rules[t, :-1]
    return np.ascontiguousarray(solution.T[column_at])
