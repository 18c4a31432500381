"""What a search for the best simple rule is given."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple


class RuleFamily(NamedTuple):
    """From `osr_params`, `osr_params_bounds` and `optim_weights`."""

    parameters: tuple[str, ...] = ()
    bounds: Mapping[str, tuple[float, float]] = MappingProxyType({})
    weights: Mapping[tuple[str, str], float] = MappingProxyType({})  # on covariances


class RuleSettings(NamedTuple):
    objective: str = ""  # a statistic, in place of the weighted variances
    maximize: bool = False
    starts: int = 1
    maxit: int = 2000
