"""The command's streams: their width, their failures, and the line that shows progress."""

from __future__ import annotations

import contextlib
import io
import math
import os
import re
import time
from collections.abc import Callable
from typing import TextIO

from modc.errors import printable
from modc.support.text import readable

QUIET_SECONDS = 0.5
NARROWEST = 20
COUNT = re.compile(r"(\d[\d,]*) of (\d[\d,]*)")


class Stream(io.TextIOBase):
    """Standard output or error, which may be closed, full, or short of letters. No failure ends the work."""

    def __init__(self, stream: TextIO | None) -> None:
        self.stream = stream
        self.failure: Exception | None = None

    def write(self, text: str) -> int:
        encoding = getattr(self.stream, "encoding", None) or "utf-8"
        self._try(lambda stream: stream.write(readable(text).encode(encoding, "backslashreplace").decode(encoding)))
        return len(text)

    def write_file(self, text: str) -> None:
        """As UTF-8, whatever the stream's encoding, unless a person reads it."""
        if isinstance(self.stream, io.TextIOWrapper) and not self.isatty():
            self.flush()
            self._try(lambda stream: stream.buffer.write(text.encode()))
        else:
            self.write(text)

    def flush(self) -> None:
        if self.stream is not None:
            self._try(lambda stream: stream.flush())

    def close(self) -> None:
        """The stream is the process's, and stays open."""

    def isatty(self) -> bool:
        with contextlib.suppress(ValueError):
            return self.stream is not None and self.stream.isatty()
        return False

    def _try(self, action: Callable[[TextIO], object]) -> None:
        if self.failure:
            return
        try:
            if self.stream is None:
                raise OSError(0, "it is closed")
            action(self.stream)
        except (OSError, ValueError) as problem:
            self.failure = problem
            # Python flushes the stream once more as it exits, and would fail again.
            with contextlib.suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                if self.stream is not None:
                    os.dup2(nowhere.fileno(), self.stream.fileno())

    @property
    def width(self) -> float:
        """COLUMNS, or else the terminal's. A file or a pipe takes lines of any length."""
        with contextlib.suppress(KeyError, ValueError):
            if (columns := int(os.environ["COLUMNS"])) > 0:
                return max(NARROWEST, columns)
        with contextlib.suppress(OSError, ValueError):
            if self.stream is not None and self.isatty():
                return max(NARROWEST, os.get_terminal_size(self.stream.fileno()).columns or 80)
        return math.inf


def wrapped(text: str, width: float) -> str:
    """Further lines are indented. A name, and the excerpt of a file under an error, stay whole."""
    if len(text) <= width:
        return text
    import textwrap

    def filled(line: str) -> str:
        if re.match(r" *\d* \| ", line):
            return line
        indent = " " * (len(line) - len(line.lstrip()) + 2)
        return textwrap.fill(line, int(width), subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)

    return "\n".join(map(filled, text.split("\n")))


def duration(seconds: float) -> str:
    minutes = round(seconds / 60)
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    return f"{minutes} min" if minutes < 90 else f"{minutes // 60} h {minutes % 60} min"


class ProgressLine:
    """Shows nothing during short work. After that it rewrites one line on a terminal, or adds a line now and then.

    Work that counts, as in "3 of 40", gets the time left at its pace so far; other work the time that it has taken.
    """

    def __init__(self, stream: Stream, clock: Callable[[], float] = time.monotonic) -> None:
        self.stream, self.clock, self.began = stream, clock, clock()
        self.next_at = self.began + QUIET_SECONDS
        self.width = 0
        self._task = ""
        self._first = (self.began, 0)  # when the task was first seen, and its count then
        self._done = 0

    def __call__(self, text: str) -> None:
        now = self.clock()
        left = self._left(text, now)
        if now < self.next_at:
            return
        ending = (
            f", {duration(now - self.began)} so far" if left is None else f", about {duration(left)} left" * (left > 0)
        )
        text = printable(text)[: max(0, int(min(self.stream.width, 200)) - 1 - len(ending))] + ending
        if self.stream.isatty():
            self.stream.write(f"\r{text.ljust(self.width)}")
            self.width = len(text)
        else:
            self.stream.write(f"{text}\n")
        self.stream.flush()
        self.next_at = now + (0.1 if self.stream.isatty() else 2.0)

    def _left(self, text: str, now: float) -> float | None:
        if (count := COUNT.search(text)) is None:
            return None
        done, total = (int(part.replace(",", "")) for part in count.groups())
        if (task := text[: count.start()] + count[2]) != self._task or done < self._done:
            self._task, self._first = task, (now, done)
        since, first = self._first
        self._done = done
        return (now - since) / (done - first) * (total - done) if done > first else None

    def __enter__(self) -> ProgressLine:
        return self

    def __exit__(self, *_: object) -> None:
        if self.width:
            self.stream.write(f"\r{' ' * self.width}\r")
            self.width = 0
