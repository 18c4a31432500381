"""The limits on the steps, time, memory and output of a run's MATLAB code."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from time import monotonic, thread_time

from modc import limits
from modc.matlab.problems import Lost

CHECK_SECONDS = 0.01


def _memory_in_use() -> int:
    try:
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    except (OSError, ValueError, AttributeError):
        try:
            import resource
        except ImportError:
            return 0
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # in bytes on macOS


class Budget:
    def __init__(self) -> None:
        try:
            self.factor = max(1.0, float(os.environ.get("MODC_MATLAB_LIMITS", "1")))
        except ValueError:
            self.factor = 1.0
        self.steps = int(min(1e18, self.factor * limits.MATLAB_STEPS))  # those that are left
        self._seconds, self._bytes, self._characters = 0.0, 0, 0
        self._since: float | None = None  # None while the clock stands
        self._memory: int | None = None
        self._next_check = 0.0

    def spend(self, steps: int) -> None:
        self.steps -= steps
        if self.steps < 0 or monotonic() > self._next_check:
            self._check()

    def plan(self, steps: float) -> None:
        if steps > self.steps:
            raise self._past(limits.MATLAB_STEPS, "steps")

    def spend_output(self, characters: int) -> None:
        self._characters += characters
        if self._characters > self.factor * limits.MATLAB_OUTPUT:
            raise self._past(limits.MATLAB_OUTPUT, "characters of output")

    def _past(self, limit: float, unit: str) -> Lost:
        return Lost(
            f"it takes MATLAB code past the limit of {self.factor * limit:,.0f} {unit}, "
            "which the environment variable MODC_MATLAB_LIMITS multiplies"
        )

    def _check(self) -> None:
        self.plan(0)
        now, memory = thread_time(), _memory_in_use()  # processor time, so that a busy machine refuses no more
        self._next_check = monotonic() + CHECK_SECONDS
        self._bytes += memory - (self._memory or memory)
        self._memory = memory
        if self._seconds + now - (self._since or now) > self.factor * limits.MATLAB_SECONDS:
            raise self._past(limits.MATLAB_SECONDS, "seconds")
        if self._bytes > self.factor * limits.MATLAB_BYTES:
            raise self._past(limits.MATLAB_BYTES / 1e9, "GB")

    @contextlib.contextmanager
    def counting(self, counts: bool = True) -> Iterator[None]:
        """The time and memory of the host's own work are not MATLAB's."""
        before = self._since is not None
        self._switch(counts)
        try:
            yield
        finally:
            self._switch(before)

    def _switch(self, counts: bool) -> None:
        now = thread_time()
        if counts != (self._since is not None):
            self._memory = None
        self._seconds += now - (self._since or now)
        self._since = now if counts else None
