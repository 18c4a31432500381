"""A perturbation solution under the user's names."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from modc.errors import SolveError, UsageError, suggestion
from modc.runtime.perturbation.policy import Policy

if TYPE_CHECKING:
    import pandas as pd

COMPILED_FROM_PERIODS = 50_000  # a step takes NumPy some microseconds, and numba needs half a second to start


@dataclass(frozen=True, eq=False)
class Solution:
    variables: tuple[str, ...]  # the first rows of the policy; the rest are helpers
    shocks: tuple[str, ...]
    policy: Policy

    def __repr__(self) -> str:
        return (
            f"Solution(order={self.order}, pruning={self.pruning}, variables={len(self.variables)}, "
            f"shocks={self.shocks})"
        )

    @property
    def order(self) -> int:
        return self.policy.order

    @property
    def pruning(self) -> bool:
        return self.policy.pruning

    def simulate(self, shocks: pd.DataFrame) -> pd.DataFrame:
        """The levels of the variables along the given shocks, from the deterministic steady state.

        `shocks` has a row for each period and a column for each shock that is not zero, as distances from the shocks'
        own steady state. The result has the same index, and is in logarithms under `loglinear`.
        """
        import pandas as pd

        try:
            given = pd.DataFrame(shocks).astype(float)
        except (TypeError, ValueError):
            raise UsageError("`simulate` takes a DataFrame of numbers, with a column for each shock") from None
        for name in given.columns:
            if name not in self.shocks:
                raise UsageError(f"`{name}` is not a shock of this model", hint=suggestion(str(name), self.shocks))
        if given.columns.has_duplicates or not np.isfinite(given.to_numpy()).all():
            raise UsageError("the shocks must be finite numbers, with one column for each")
        draws = given.reindex(columns=list(self.shocks), fill_value=0.0).to_numpy(float)[:, :, None]
        paths = self.policy.simulate(draws, jit=len(given) >= COMPILED_FROM_PERIODS)[:, : len(self.variables), 0]
        if not np.isfinite(paths).all():
            period = given.index[int(np.isfinite(paths).all(axis=1).argmin())]
            raise SolveError(
                f"the simulation explodes, and overflows in period {period}", hint="The option `pruning` prevents that."
            )
        return pd.DataFrame(paths, given.index, list(self.variables))
