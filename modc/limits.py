"""Bounds on what a model file may ask for. Each is far above real use; docs/language.md lists them."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from modc.errors import ModelFileError, Place

FILE_BYTES = 20_000_000
EXPANDED_CHARACTERS = 20_000_000
MACRO_STEPS = 300_000
MACRO_NESTING = 50
EXPRESSION_DEPTH = 1_000
EXPRESSION_SIZE = 100_000_000
LEAD_OR_LAG = 1_000
MEMORY_SHARE = 0.8
LOOP_STEPS = 50_000
GRID_NODES = 1_000_000
CHAIN_STATES = 500
SWEEP_POINTS = 1_000_000
MATRIX_ELEMENTS = 25_000_000
MATLAB_STEPS = 20_000_000
MATLAB_SECONDS = 120
MATLAB_BYTES = 2_000_000_000
MATLAB_OUTPUT = 20_000_000
MATLAB_CALLS = 256
MATLAB_FILES = 2_000
CACHE_BYTES = 300_000_000


_recursing = threading.Lock()  # the limit is the whole process's
_limits_before: list[int] = []


@contextmanager
def deep_recursion() -> Iterator[None]:
    """Room on the stack for a recursive walk over the deepest expression allowed."""
    with _recursing:
        _limits_before.append(sys.getrecursionlimit())
        sys.setrecursionlimit(max(_limits_before[-1], 30 * EXPRESSION_DEPTH))
    try:
        yield
    finally:
        with _recursing:
            sys.setrecursionlimit(_limits_before.pop())


def physical_memory() -> int:
    """In bytes; 64 GB where the system does not say."""
    try:
        if sys.platform == "win32":
            return _windows_memory()
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return 64 * 10**9


def _windows_memory() -> int:
    import ctypes

    status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX, which starts with its own length
    if not vars(ctypes)["windll"].kernel32.GlobalMemoryStatusEx(status):
        raise OSError
    return int(status[1])


def require_memory(numbers: float, what: str, place: Place | None = None) -> None:
    """Refuse a problem of so many floating-point numbers if the machine cannot hold it."""
    available = physical_memory()
    if 8 * numbers > MEMORY_SHARE * available:
        raise ModelFileError(
            f"{what} would need about {8e-9 * numbers:,.0f} GB of memory, and there are {available / 1e9:.0f} GB", place
        )
