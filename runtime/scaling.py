"""A unit for each variable and a size for each equation, taken from the model itself.

A variable's unit is the least change of it that matters to some equation: as much as that equation's terms. So units
follow any change of measure, and a variable that is zero gets one from those that it is added to.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Bools, Floats, Ints
from .graphs import matching

NEGLIGIBLE_SHARE = 1e-8  # of an equation's terms
FAR_BELOW = 9.0  # in logarithms


class Scales(NamedTuple):
    """Columns, to divide arrays with a column for each period by."""

    variables: Floats
    equations: Floats


def peaks(values: Floats) -> Floats:
    """The largest finite magnitude in each row."""
    sizes = np.abs(values)
    return np.asarray(np.where(sizes < np.inf, sizes, 0.0).max(axis=1, initial=0.0))


def scales_of(rows: Ints, columns: Ints, slopes: Floats, values: Floats, terms: Floats) -> Scales:
    """From finite magnitudes: of the derivatives in `rows` by `columns`, of the variables, and of each row's terms."""
    if not slopes.all():
        rows, columns, slopes = rows[slopes > 0], columns[slopes > 0], slopes[slopes > 0]
    parts = slopes * values[columns]
    sizes = np.maximum(terms, np.bincount(rows, parts, len(terms)))
    negligible = parts <= NEGLIGIBLE_SHARE * sizes[rows]
    if (negligible & (parts > 0)).any():
        sizes[_rounding_error(rows, columns, negligible, values > 0)] = 0
    units = np.zeros(len(values))
    while True:  # outwards from the equations that have a size
        found, reaching = np.full(len(values), np.inf), sizes[rows]
        np.minimum.at(found, columns, np.where(reaching > 0, reaching / slopes, np.inf))
        new = (units == 0) & (found < np.inf)
        units[new] = found[new]
        if units.all() or not new.any():
            break
        sizes = np.where(sizes > 0, sizes, np.bincount(rows, slopes * units[columns], len(terms)))
    units = np.where(units > 0, units, np.where(values > 0, values, 1.0))
    sizes = np.maximum(sizes, np.bincount(rows, slopes * units[columns], len(terms)))
    return Scales(units[:, None], np.where(sizes > 0, sizes, 1.0)[:, None])


def evened(sizes: Floats) -> Scales:
    """For a matrix of magnitudes, with no levels at hand: least squares in logarithms (Curtis and Reid 1972).

    Entries that stay far below the others, as rounding error does, count for less in each round.
    """
    present = sizes > 0
    logs, weights = np.log(np.where(present, sizes, 1.0)), present * 1.0
    for _ in range(3):
        totals = np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
        centred = logs - (weights * logs).sum(axis=1, keepdims=True) / totals
        normal = np.diag(weights.sum(axis=0) + 1e-9) - weights.T @ (weights / totals)
        columns = -np.linalg.solve(normal, (weights * centred).sum(axis=0))
        scaled = np.where(present, logs + columns, -np.inf)
        below = np.where(present, scaled.max(axis=1, keepdims=True, initial=-1e300) - scaled, 0.0)
        if below.max(initial=0) < FAR_BELOW:
            break
        weights = present / np.maximum(1, 2 * below / FAR_BELOW) ** 4
    units = np.exp(columns)
    reach = (sizes * units).max(axis=1, keepdims=True)
    return Scales(units[:, None], np.where(reach > 0, reach, 1.0))


def _rounding_error(rows: Ints, columns: Ints, negligible: Bools, non_zero: Bools) -> list[int]:
    """The equations whose terms are only what rounding has left of zero, as of a difference and all that it drives.

    Without the negligible entries, their variables are more than they can determine (Dulmage and Mendelsohn 1958).
    """
    rows_of: list[list[int]] = [[] for _ in non_zero]
    for row, column in zip(rows[~negligible].tolist(), columns[~negligible].tolist(), strict=True):
        rows_of[column].append(row)
    variable_of = matching(rows_of)
    reached, found = sorted(set(np.flatnonzero(non_zero).tolist()) - set(variable_of.values())), dict[int, None]()
    for column in reached:
        new = [row for row in rows_of[column] if row not in found]
        found |= dict.fromkeys(new)
        reached += [variable_of[row] for row in new if row in variable_of]
    return list(found) if set(reached) & set(columns[negligible].tolist()) else []
