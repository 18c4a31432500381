"""Taking the static variables out of a stacked linear system, for all periods at once.

A variable without leads or lags can be eliminated within each period. Every period has the same pattern, so one
sparse Gaussian elimination serves them all, with a row of T numbers in place of each number. About half the variables
of a typical model are static, and the dense work that remains falls with the cube of their count.
"""

from collections import defaultdict

import numpy as np

from .arrays import Floats, Ints
from .elimination import eliminate

PIVOT_SHARE = 0.01  # of the largest entry in its column, in every period
RIGHT_SIDE = (-1, 0)
Row = dict[tuple[int, int], Floats]  # by variable and shift


def eliminate_statics_first(rows: Ints, columns: Ints, shifts: Ints, values: Floats, right: Floats) -> Floats | None:
    """As `eliminate`."""
    system: dict[int, Row] = {row: {RIGHT_SIDE: side} for row, side in enumerate(right)}
    holders: dict[int, set[int]] = defaultdict(set)  # the rows that hold each variable at the current date
    used = values.any(axis=1)
    for row, column, shift, value in zip(
        rows[used].tolist(), columns[used].tolist(), shifts[used].tolist(), values[used], strict=True
    ):
        key = (column, shift)
        system[row][key] = system[row][key] + value if key in system[row] else value
        if shift == 0:
            holders[column].add(row)

    static = set(holders) - set(columns[used & (shifts != 0)].tolist())
    pivots: list[tuple[int, Row]] = []
    while static and len(system) > 1:
        column = min(static, key=lambda candidate: len(holders[candidate]))
        static.remove(column)
        if (row := _pivot_row(system, holders[column], column)) is not None:
            pivots.append((column, _substitute(system, holders, row, column)))

    kept = np.setdiff1d(np.arange(len(right)), [column for column, _ in pivots])
    reduced = _solve_remaining(list(system.values()), kept)
    if reduced is None:
        return None
    padded = np.zeros((len(right), right.shape[1] + 2))
    padded[kept, 1:-1] = reduced
    dated = {-1: padded[:, :-2], 0: padded[:, 1:-1], 1: padded[:, 2:]}
    for column, definition in reversed(pivots):
        side = definition.pop(RIGHT_SIDE)
        dated[0][column] = side - sum(value * dated[shift][other] for (other, shift), value in definition.items())
    return dated[0]


def _pivot_row(system: dict[int, Row], candidates: set[int], column: int) -> int | None:
    """The shortest row whose entry is safe to divide by in every period."""
    ordered = sorted(candidates, key=lambda row: len(system[row]))
    if not ordered:
        return None
    sizes = np.abs([system[row][column, 0] for row in ordered])
    safe = (sizes > PIVOT_SHARE * sizes.max(axis=0)).all(axis=1)
    return ordered[safe.argmax()] if safe.any() else None


def _substitute(system: dict[int, Row], holders: dict[int, set[int]], row: int, column: int) -> Row:
    """Remove `row`, and `column` from all other rows. Returns the row divided by its pivot."""
    removed = system.pop(row)
    pivot = removed.pop((column, 0))
    definition = {key: value / pivot for key, value in removed.items()}
    others = holders.pop(column) - {row}
    for other in others:
        target = system[other]
        factor = target.pop((column, 0))
        for key, value in definition.items():
            target[key] = target[key] - factor * value if key in target else -factor * value
    for variable, shift in definition:
        if shift == 0:
            holders[variable] = (holders[variable] - {row}) | others
    return definition


def _solve_remaining(system: list[Row], kept: Ints) -> Floats | None:
    right = np.array([row.pop(RIGHT_SIDE) for row in system])
    index = np.array([(position, *key) for position, row in enumerate(system) for key in row], int).reshape(-1, 3)
    values = np.array([value for row in system for value in row.values()]).reshape(-1, right.shape[1])
    return eliminate(index[:, 0], np.searchsorted(kept, index[:, 1]), index[:, 2], values, right)
