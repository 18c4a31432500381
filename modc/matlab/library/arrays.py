"""Making arrays, asking for their sizes, and rearranging them."""

from __future__ import annotations

import numpy as np

from modc.matlab.library.registry import builtin
from modc.matlab.values import Value, shape_from


@builtin("zeros")
def zeros(*sizes: Value) -> Value:
    return np.zeros(shape_from(sizes))
