"""Keeping BLAS to one thread: on small matrices its threads only get in each other's way."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_limiting = threading.Lock()


@cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    from . import lapack  # noqa: F401  (the controller sees only the libraries that are loaded)

    return ThreadpoolController()


@contextmanager
def single_threaded() -> Iterator[None]:
    """The limit is the whole process's, and only the thread that sets it can lift it. So one at a time does."""
    if os.environ.get("OPENBLAS_NUM_THREADS") == "1" or not _limiting.acquire(blocking=False):
        yield
        return
    try:
        with _controller().limit(limits=1, user_api="blas"):
            yield
    finally:
        _limiting.release()
