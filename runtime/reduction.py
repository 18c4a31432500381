"""Taking variables out of a stacked linear system, for all periods at once.

Every period has the same pattern, so one sparse Gaussian elimination serves them all, with a row of T numbers in
place of each number. It takes the static variables, and those whose equation can be moved to their other dates
without reaching further. That leaves under half of a typical model, and the dense work falls with the cube of it.
"""

from collections import defaultdict
from functools import reduce

import numpy as np

from .arrays import Floats, Ints
from .elimination import eliminate

PIVOT_SHARE = 0.01  # of the largest entry of its variable, in every period
MOST_FILL = 100  # entries that taking out a variable with other dates may add
RIGHT_SIDE = (-1, 0)

Row = dict[tuple[int, int], Floats]  # by variable and shift


def reduce_and_eliminate(rows: Ints, columns: Ints, shifts: Ints, values: Floats, right: Floats) -> Floats | None:
    """As `eliminate`."""
    system = _System(right)
    used = values.any(axis=1)
    keys = zip(columns[used].tolist(), shifts[used].tolist(), strict=True)
    for row, key, value in zip(rows[used].tolist(), keys, values[used], strict=True):
        system.add(row, key, value)
    pivots: list[tuple[int, Row]] = []
    for column in sorted(range(len(right)), key=system.cost):
        if len(system.rows) > 1 and (pivot := system.pivot_row(column)) is not None:
            pivots.append((column, system.substitute(pivot, column)))
    kept = np.delete(np.arange(len(right)), [column for column, _ in pivots])
    reduced = _solve_remaining(list(system.rows.values()), kept)
    if reduced is None:
        return None
    padded = np.zeros((len(right), right.shape[1] + 2))
    padded[kept, 1:-1] = reduced
    dated = {-1: padded[:, :-2], 0: padded[:, 1:-1], 1: padded[:, 2:]}
    for column, definition in reversed(pivots):
        side = definition.pop(RIGHT_SIDE)
        dated[0][column] = sum(value * dated[shift][other] for (other, shift), value in definition.items()) - side
    return dated[0]


class _System:
    def __init__(self, right: Floats) -> None:
        self.rows: dict[int, Row] = {row: {RIGHT_SIDE: side} for row, side in enumerate(right)}
        self.holders: dict[tuple[int, int], set[int]] = defaultdict(set)

    def add(self, row: int, key: tuple[int, int], value: Floats) -> None:
        target = self.rows[row]
        if key in target:
            target[key] = target[key] + value
        else:
            target[key] = value
            self.holders[key].add(row)

    def cost(self, column: int) -> tuple[bool, int]:
        """Static variables come first, and of each kind those in few equations."""
        dated = len(self.holders[column, -1]) + len(self.holders[column, 1])
        return dated > 0, dated + len(self.holders[column, 0])

    def pivot_row(self, column: int) -> int | None:
        """The shortest row that can stand for the variable at all its dates, and is safe to divide by."""
        lagged, current, led = (self.holders[column, shift] for shift in (-1, 0, 1))
        candidates = current
        if lagged or led:
            # A state must stay one of last period's variables, or the periods could not be solved from the last back.
            barred, longest = (-1, 1) if lagged else (1,), MOST_FILL // (len(lagged) + len(current) + len(led))
            short = (row for row in current if len(self.rows[row]) <= longest)
            candidates = {row for row in short if not any(shift in barred for _, shift in self.rows[row])}
        if not candidates:
            return None
        sizes = {row: np.abs(self.rows[row][column, 0]) for row in current}
        others = [np.abs(_moved(self.rows[row][column, s], -s)) for s in (-1, 1) for row in self.holders[column, s]]
        least = PIVOT_SHARE * reduce(np.maximum, [*sizes.values(), *others])
        ordered = sorted(candidates, key=lambda row: (len(self.rows[row]), row))
        return next((row for row in ordered if (sizes[row] > least).all()), None)

    def substitute(self, row: int, column: int) -> Row:
        """Remove `row`, and `column` from all other rows. Returns the row over the negative of its pivot."""
        removed = self.rows.pop(row)
        for key in removed:
            self.holders[key].discard(row)
        scale = -1 / removed.pop((column, 0))
        definition = {key: value * scale for key, value in removed.items()}
        for shift in (-1, 0, 1):
            if not (holders := self.holders.pop((column, shift), None)):
                continue
            moved = {
                key if key == RIGHT_SIDE else (key[0], key[1] + shift): _moved(value, shift)
                for key, value in definition.items()
            }
            for other in holders:
                factor = self.rows[other].pop((column, shift))
                for key, value in moved.items():
                    self.add(other, key, factor * value)
        return definition


def _moved(values: Floats, shift: int) -> Floats:
    """In period t the value of period t + `shift`. Beyond the horizon a variable is fixed, so that is zero."""
    return values if not shift else np.concatenate([values[1:], [0.0]] if shift > 0 else [[0.0], values[:-1]])


def _solve_remaining(system: list[Row], kept: Ints) -> Floats | None:
    right = np.array([row.pop(RIGHT_SIDE) for row in system])
    index = np.array([(position, *key) for position, row in enumerate(system) for key in row], int).reshape(-1, 3)
    values = np.array([value for row in system for value in row.values()]).reshape(-1, right.shape[1])
    return eliminate(index[:, 0], np.searchsorted(kept, index[:, 1]), index[:, 2], values, right)
