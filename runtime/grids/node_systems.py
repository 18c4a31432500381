"""Sparse linear systems in which each node depends on its neighbours tomorrow, in every state of the chain.

Their factors fill in faster than the grid grows. Those of the links within one state of the chain hardly fill in at
all, and with them as its preconditioner GMRES takes the same few dozen steps on any grid.
"""

from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csc_array, eye_array
from scipy.sparse.linalg import LinearOperator, gmres, splu

from ..arrays import Floats

MOST_SOLVED_DIRECTLY = 5000  # unknowns


class NodeSystem:
    """`matrix` has one or more unknowns for each node, each with the chain running slowest."""

    def __init__(self, matrix: Any, chain_states: int, grid_size: int) -> None:
        self.matrix, self.chain = matrix.tocsc(), np.arange(matrix.shape[0]) // grid_size % chain_states
        self.is_small = matrix.shape[0] <= MOST_SOLVED_DIRECTLY or chain_states == 1

    @cached_property
    def factors(self) -> Any:
        """Raises RuntimeError if the matrix is singular."""
        return splu(self.matrix)

    @cached_property
    def _within_states(self) -> Any:
        links = self.matrix.tocoo()
        kept = self.chain[links.row] == self.chain[links.col]
        within = csc_array((links.data[kept], (links.row[kept], links.col[kept])), links.shape)
        return splu(within + 1e-4 * eye_array(len(self.chain), format="csc"))  # regular even if a state is never left

    def iterate(self, right: Floats, precision: float, with_sum: Floats | float = 0.0) -> Floats | None:
        """The x for which matrix x + `with_sum` sum(x) = `right`, or None if it is not found."""

        def apply(vector: Floats) -> Floats:
            solution = self._within_states.solve(vector)
            return np.asarray(self.matrix @ solution + with_sum * solution.sum())

        operator = LinearOperator(self.matrix.shape, apply, dtype=float)
        found, status = gmres(operator, right, rtol=precision, restart=100, maxiter=3)
        return None if status else self._within_states.solve(found)

    def solve(self, right: Floats, precision: float) -> Floats:
        found = None if self.is_small or "factors" in vars(self) else self.iterate(right, precision)
        return np.asarray(self.factors.solve(right) if found is None else found)
