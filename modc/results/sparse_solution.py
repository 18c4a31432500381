"""A global solution on a sparse grid, under the user's names."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from modc.errors import MissingResultError
from modc.results.global_solution import GlobalSolution
from modc.runtime.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class SparseSolution(GlobalSolution):
    """A polynomial through the `values` at Smolyak's nodes. Its shocks are among its states, so it has no chain.

    `axes` are even points over each state's range, and `marginals` the stationary distribution along each.
    """

    marginals: Floats = field(default_factory=lambda: np.empty(0))

    @cached_property
    def space(self) -> Any:
        from modc.runtime.grids.interpolation import Axis
        from modc.runtime.grids.smolyak import SparseSpace, node_count

        level = next(k for k in range(1, 10) if node_count(len(self.axes), k) == self.values.shape[1])
        return SparseSpace(tuple(map(Axis, self.axes)), level)

    def marginal(self, axis: int) -> Floats:
        return np.asarray(self.marginals[axis])

    @property
    def distribution(self) -> pd.DataFrame:
        raise MissingResultError("the nodes of a sparse grid carry no probabilities; simulate it with `periods`")
