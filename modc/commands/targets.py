"""The numbers that a file's statements set, as a recipe names them."""

import math
from typing import Literal, NamedTuple, TypeAlias

from modc.methods.scenarios.timeline import DatedShock

VIEWS = frozenset({"M_", "oo_"})  # the names through which MATLAB can see any of them


class Covariance(NamedTuple):
    row: int
    column: int


class PastValue(NamedTuple):
    name: str
    period: int | None  # None for the value before `endval`


Target: TypeAlias = str | Covariance | PastValue | DatedShock  # a text names a parameter or a variable


Meaning: TypeAlias = Literal["value", "stderr", "correlation"]


def variance_of(stderr: float) -> float:
    return math.inf if abs(stderr) >= 1e150 else stderr**2
