"""The block-triangular form of a system: small systems that can be solved one after another."""

from __future__ import annotations

from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching

from ..arrays import Ints
from ..complementarity import Bounds


class Block(NamedTuple):
    equations: Ints
    variables: Ints


def _graph(sources: Ints, targets: Ints, shape: tuple[int, int]) -> csr_array[np.float64]:
    return csr_array((np.ones(len(sources)), (sources.astype(np.int32), targets.astype(np.int32))), shape=shape)


def matching(rows: Ints, columns: Ints, shape: tuple[int, int]) -> Ints:
    """For each variable an equation of its own that contains it, or -1 where none is left."""
    return np.asarray(maximum_bipartite_matching(_graph(rows, columns, shape), perm_type="row"), int)


def decompose(rows: Ints, columns: Ints, size: int, bounds: Bounds) -> list[Block]:
    """The blocks in solving order, for a system whose equation `rows[k]` contains variable `columns[k]`."""
    rows, columns = np.concatenate([rows, bounds.equations]), np.concatenate([columns, bounds.variables])
    equation_of = matching(rows, columns, (size, size))
    # A singular system, as with a unit root, leaves some over. They usually hold at any value, so any pairing serves.
    equation_of[equation_of < 0] = np.setdiff1d(np.arange(size), equation_of)
    # The added links keep a bounded variable in one block with its equation.
    needing = np.concatenate([rows, equation_of[bounds.variables]])
    needed = np.concatenate([equation_of[columns], bounds.equations])
    count, block_of = connected_components(_graph(needing, needed, (size, size)), connection="strong")
    earlier: dict[int, set[int]] = {block: set() for block in range(count)}
    for block, other in zip(block_of[needing].tolist(), block_of[needed].tolist(), strict=True):
        earlier[block] |= {other} - {block}
    order = TopologicalSorter(earlier).static_order()
    return [Block(np.flatnonzero(block_of == block), np.flatnonzero(block_of[equation_of] == block)) for block in order]
