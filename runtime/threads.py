"""Keeping BLAS to one thread: on small matrices its threads only get in each other's way."""

import os
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any


@cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    from . import lapack  # noqa: F401  (the controller sees only the libraries that are loaded)

    return ThreadpoolController()


def single_threaded() -> AbstractContextManager[object]:
    if os.environ.get("OPENBLAS_NUM_THREADS") == "1":
        return nullcontext()
    limit: AbstractContextManager[object] = _controller().limit(limits=1, user_api="blas")
    return limit
