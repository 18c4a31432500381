"""The functions that a kernel may call, for arrays under NumPy and for single numbers under numba."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import numpy as np

Function: TypeAlias = Callable[..., Any]

# NumPy's own functions work in both modes. `maximum` and `minimum` pass a NaN on, which Python's `max` does not.
SHARED: dict[str, Function] = {
    **{name: getattr(np, name) for name in "exp log log10 sqrt cbrt abs sign sin cos tan sinh cosh tanh".split()},
    **{f"a{name}": getattr(np, f"arc{name}") for name in "sin cos tan sinh cosh tanh".split()},
    "max": np.maximum,
    "min": np.minimum,
}


def _special(name: str) -> Function:
    def apply(x: Any) -> Any:
        if np.ndim(x) == 0:
            return np.float64(getattr(math, name)(x))
        import scipy.special  # slow to import, and few models need it

        return getattr(scipy.special, name)(x)

    return apply


def _select_each(condition: Any, if_true: Any, if_false: Any) -> Any:
    return np.where(condition, if_true, if_false) * 1.0


def _select_one(condition: float, if_true: float, if_false: float) -> float:
    return if_true if condition != 0 else if_false


ON_ARRAYS: dict[str, Function] = SHARED | {
    "erf": _special("erf"),
    "erfc": _special("erfc"),
    "select": _select_each,
}


@cache
def under_numba() -> dict[str, Function]:
    import numba

    return SHARED | {"erf": math.erf, "erfc": math.erfc, "select": numba.njit(_select_one)}
