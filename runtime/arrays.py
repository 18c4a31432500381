"""The array types of the runtime. Variables run down the rows and periods along the columns."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[Any]  # of float64; NumPy's own annotations lose the precision in most operations
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]


def largest(values: Floats) -> float:
    """The largest magnitude, with NaN counted as infinite so that no test of the form `< tolerance` passes it."""
    peak = float(np.abs(values).max(initial=0.0))
    return math.inf if math.isnan(peak) else peak
