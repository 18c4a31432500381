"""The block-triangular form of a system: small systems that can be solved one after another."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Ints
from ..complementarity import Bounds
from ..graphs import matching, strong_components


class Block(NamedTuple):
    equations: Ints
    variables: Ints


def is_complete(rows: Ints, columns: Ints, size: int, bounds: Bounds) -> bool:
    """Whether each equation can be paired with a variable of its own."""
    return len(matching(_contents(rows, columns, size, bounds))) == size


def _contents(rows: Ints, columns: Ints, size: int, bounds: Bounds) -> list[list[int]]:
    contains: list[list[int]] = [[] for _ in range(size)]
    entries = zip(
        [*rows.tolist(), *bounds.equations.tolist()], [*columns.tolist(), *bounds.variables.tolist()], strict=True
    )
    for row, column in sorted(set(entries)):
        contains[row].append(column)
    return contains


def decompose(rows: Ints, columns: Ints, size: int, bounds: Bounds) -> list[Block]:
    """The blocks in solving order, for a system whose equation `rows[k]` contains variable `columns[k]`."""
    contains = _contents(rows, columns, size, bounds)
    equation_of = matching(contains)
    # A singular system, as with a unit root, leaves some over. They usually hold at any value, so any pairing serves.
    left_over = (sorted(set(range(size)) - set(taken)) for taken in (equation_of, equation_of.values()))
    equation_of |= dict(zip(*left_over, strict=True))
    needs = [[equation_of[column] for column in own] for own in contains]
    # This keeps a bounded variable in one block with its equation.
    for row, column in zip(bounds.equations.tolist(), bounds.variables.tolist(), strict=True):
        needs[equation_of[column]].append(row)
    variable_of = np.argsort([equation_of[column] for column in range(size)])
    return [Block(np.array(block), np.sort(variable_of[block])) for block in strong_components(needs)]
