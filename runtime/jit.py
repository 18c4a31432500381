"""Loops that run under NumPy as they stand, and under numba when the work repays compiling them."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

Loop = TypeVar("Loop", bound=Callable[..., Any])


@cache
def _compiled(function: Callable[..., Any], helpers: tuple[Callable[..., Any], ...]) -> Callable[..., Any]:
    import numba
    import numba.extending

    for helper in helpers:
        numba.extending.register_jitable(helper)

    def uncached() -> Any:
        return numba.njit(error_model="numpy", nogil=True)(function)

    try:
        compiled = numba.njit(cache=True, error_model="numpy", nogil=True)(function)
    except RuntimeError:  # no folder for numba's cache can be written
        compiled = uncached()

    def call(*arguments: Any) -> Any:
        nonlocal compiled
        try:
            return compiled(*arguments)
        except Exception:  # a damaged cache or a full disk; a fault of the loop itself comes again
            compiled = uncached()
            return compiled(*arguments)

    return call


def loop(function: Loop, jit: bool, helpers: tuple[Callable[..., Any], ...] = ()) -> Loop:
    """`helpers` are the functions that it calls. They must share its file, which is what numba's cache watches."""
    return cast(Loop, _compiled(function, helpers)) if jit else function
