"""The points that a sweep has finished, on disk with all that they read, so that it can resume."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from modc.errors import Notice, Place, UsageError
from modc.support.files import Question, as_usage_error
from modc.support.writing import companion, locked, rename


class Point(NamedTuple):
    values: dict[str, float]
    cause: str = ""  # why it failed
    warnings: tuple[Notice, ...] = ()
    responses: str = ""  # a run that holds only these, as it is stored


class Journal:
    """A line names the sweep, and each further one holds a chain of points and the files that were new to it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.remark = ""  # what became of an earlier journal
        self._noted: set[Question] = set()

    def resume(self, key: str, answer: Callable[[Question], str]) -> dict[int, list[Point]]:
        """The finished chains by their first step, if this is the same sweep and no file answers differently now."""
        header, chains = key.encode() + b"\n", dict[int, list[Point]]()
        with as_usage_error(self.path):
            self._bring_forward(key)
            lines = self.path.read_bytes().splitlines(keepends=True) if self.path.exists() else [header]
            length = len(header)
            for line in lines[1:]:
                if (entry := _entry(line)) is None:  # a kill can leave half a line
                    break
                start, points, read = entry
                if changed := next((path for (kind, path), old in read.items() if answer((kind, path)) != old), None):
                    self.remark = f"{changed} has changed since the interrupted sweep, so every point was solved anew"
                    chains, length, self._noted = {}, len(header), set()
                    break
                chains[start], length = points, length + len(line)
                self._noted |= read.keys()
            with self.path.open("r+b" if self.path.exists() else "wb") as file:
                file.write(header)
                file.truncate(length)
        if chains:
            self.remark = f"{sum(map(len, chains.values())):,} of the points are those of the interrupted sweep"
        return chains

    def _bring_forward(self, key: str) -> None:
        """The journal of another sweep is kept aside, so that a slip in the command costs no work."""
        if self.path.exists():
            with self.path.open("rb") as file:
                other = file.readline(100).strip().decode(errors="replace")
            if other == key:
                return
            if other.isalnum() and other.isascii():
                rename(self.path, self._aside(other))
            self.path.unlink(missing_ok=True)
        if self._aside(key).exists():
            rename(self._aside(key), self.path)

    def _aside(self, key: str) -> Path:
        return self.path.with_name(f"{self.path.name}.{key[:16]}")

    def record(self, start: int, points: list[Point], asked: set[Question], answer: Callable[[Question], str]) -> None:
        read = [[*question, answer(question)] for question in sorted(asked - self._noted)]
        with as_usage_error(self.path), self.path.open("ab") as file:
            file.write(json.dumps([start, points, read]).encode() + b"\n")
        self._noted |= asked

    def discard(self) -> None:
        """Once the results are saved."""
        with contextlib.suppress(OSError):
            for path in self.path.parent.iterdir():
                if path.name.startswith(self.path.name) and len(path.name) - len(self.path.name) in (0, 17):
                    path.unlink()


def _entry(line: bytes) -> tuple[int, list[Point], Mapping[Question, str]] | None:
    def point(values: dict[str, float], cause: str, warnings: list[Any], responses: str) -> Point:
        notices = tuple(Notice(text, place and Place(*place[:4])) for text, place in warnings)
        return Point({name: float(value) for name, value in values.items()}, cause, notices, responses)

    try:
        start, points, read = json.loads(line)
        entry = int(start), [point(*fields) for fields in points], {(kind, path): old for kind, path, old in read}
    except (ValueError, TypeError, AttributeError):
        return None
    return entry if line.endswith(b"\n") else None


@contextlib.contextmanager
def journal_of(out: Path) -> Iterator[Journal]:
    """The journal of a results folder, which one sweep has at a time."""
    with contextlib.ExitStack() as stack:
        path = companion(out, "journal")
        with as_usage_error(path):
            is_ours = stack.enter_context(locked(companion(out, "sweeping"), wait=False))
        if not is_ours:
            hint = "Wait for it, or choose another folder with `--out`."
            raise UsageError(f"another sweep is running, and will write to {out}", hint=hint)
        yield Journal(path)
