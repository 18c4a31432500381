"""Settings of the whole process that a computation needs for a while, whichever threads it runs in."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from functools import cache
from typing import Any


class SharedSetting:
    """The first thread to come makes the setting, and the last to leave undoes it."""

    def __init__(self, setting: Callable[[], AbstractContextManager[object]]) -> None:
        self._setting, self._made, self._users, self._lock = setting, ExitStack(), 0, threading.Lock()

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._made.enter_context(self._setting())
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._made.close()


@cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    from . import lapack  # noqa: F401  (the controller sees only the libraries that are loaded)

    return ThreadpoolController()


def _one_blas_thread() -> AbstractContextManager[object]:
    if os.environ.get("OPENBLAS_NUM_THREADS") == "1":
        return nullcontext()
    limit: AbstractContextManager[object] = _controller().limit(limits=1, user_api="blas")
    return limit


# On small matrices the threads of BLAS only get in each other's way.
single_threaded = SharedSetting(_one_blas_thread)
