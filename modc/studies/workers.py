"""Running independent tasks here, on local cores, or on a Dask cluster. A worker that dies costs only a retry."""

from __future__ import annotations

import os
import sys
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, Generic, NamedTuple, TypeVar

from modc.errors import UsageError
from modc.version import __version__

Task = TypeVar("Task")
Result = TypeVar("Result")
ATTEMPTS = 3
WORTH_PROCESSES = 2.0  # seconds of remaining work; starting a process takes about half of one


class Done(NamedTuple, Generic[Result]):
    number: int
    result: Result | None  # None if its worker died every time


def each(
    work: Callable[[Task], Result], tasks: Sequence[Task], jobs: int | None, scheduler: str | None = None
) -> Iterator[Done[Result]]:
    """The results as they come. Without `jobs`, all cores are used once the first task shows that they will pay."""
    if jobs is not None and not (isinstance(jobs, int) and jobs >= 1):
        raise UsageError(f"`jobs` must be a whole number from 1 on, not {jobs!r}")
    if scheduler:
        yield from _on_cluster(work, tasks, scheduler)
        return
    pending, began = deque(range(len(tasks))), time.monotonic()
    while pending:
        done = len(tasks) - len(pending)
        remaining = (time.monotonic() - began) / done * len(pending) if done else 0
        if min(jobs or _cores(), len(pending)) > 1 and (jobs or remaining > WORTH_PROCESSES):
            yield from _on_cores(work, tasks, pending, min(jobs or _cores(), len(pending)))
            return
        yield Done(pending[0], work(tasks[pending.popleft()]))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _end_with(parent: int) -> None:
    """In a worker. A parent that is killed cannot tell it to stop."""

    def watch() -> None:
        if sys.platform == "win32":  # where an orphan keeps its parent's number
            import _winapi

            _winapi.WaitForSingleObject(_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent), _winapi.INFINITE)
        else:
            while os.getppid() == parent:
                time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _on_cores(
    work: Callable[[Task], Result], tasks: Sequence[Task], pending: deque[int], count: int
) -> Iterator[Done[Result]]:
    import loky  # unlike multiprocessing, it needs no `if __name__ == "__main__"` in the user's script

    def new_pool() -> Any:
        threads = {"OPENBLAS_NUM_THREADS": "1", "NUMBA_NUM_THREADS": "1"}
        return loky.ProcessPoolExecutor(1, env=threads, initializer=_end_with, initargs=(os.getpid(),))

    # A pool for each worker, so that a death is charged to the task that was running there.
    idle, running, deaths = [new_pool() for _ in range(count)], dict[Future[Result], tuple[int, Any]](), Counter[int]()
    try:
        while pending or running:
            while pending and idle:
                number, pool = pending.popleft(), idle.pop()
                try:
                    running[pool.submit(work, tasks[number])] = number, pool
                except loky.BrokenProcessPool:
                    pending.appendleft(number)
                    idle.append(new_pool())
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                number, pool = running.pop(future)
                idle.append(pool)
                if not isinstance(future.exception(), loky.BrokenProcessPool):
                    yield Done(number, future.result())
                    continue
                deaths[number] += 1
                if deaths[number] < ATTEMPTS:
                    pending.appendleft(number)
                else:
                    yield Done(number, None)
    finally:
        for pool in [*idle, *(pool for _, pool in running.values())]:
            pool.shutdown(kill_workers=True)


def _on_cluster(work: Callable[[Task], Result], tasks: Sequence[Task], address: str) -> Iterator[Done[Result]]:
    try:
        import distributed
    except ImportError:
        raise UsageError(
            "`scheduler` needs Dask", hint='Install it with `pip install ".[dask]"` in a clone of modc.'
        ) from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as problem:
        raise UsageError(f"cannot reach a Dask scheduler at {address}: {problem}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
            versions = set(client.run(_version).values())
        except (TimeoutError, ImportError) as problem:
            raise UsageError(f"the scheduler at {address} has no worker with modc installed: {problem}") from None
        if versions != {__version__}:
            raise UsageError(f"the workers have modc {', '.join(sorted(versions))}, and this is {__version__}")
        pending, running, arrivals = (
            deque(range(len(tasks))),
            dict[Any, int](),
            distributed.as_completed(loop=client.loop),
        )
        while pending or running:
            while pending and len(running) < 2 * max(1, sum(client.nthreads().values())):
                future = client.submit(work, tasks[pending[0]], pure=False)
                running[future] = pending.popleft()
                arrivals.add(future)
            future = next(arrivals)
            try:
                result = future.result()
            except distributed.KilledWorker:
                result = None
            except (distributed.CancelledError, OSError) as problem:
                raise UsageError(f"lost the Dask scheduler at {address}: {problem}") from None
            yield Done(running.pop(future), result)


def _version() -> str:
    return __version__
