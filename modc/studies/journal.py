"""The points that a sweep has finished, on disk, so that it can resume."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

import orjson

from modc.support.files import as_usage_error


class Point(NamedTuple):
    values: dict[str, float]
    cause: str = ""  # why it failed


def journal_path(out: Path) -> Path:
    return out.resolve().with_name(f".{out.resolve().name}.journal")


@contextlib.contextmanager
def open_journal(out: Path | None, key: str) -> Iterator[tuple[Iterable[tuple[int, list[Point]]], BinaryIO | None]]:
    """The chains that an interrupted sweep of the same files and grid finished, and the file to add more to."""
    if out is None:
        yield (), None
        return
    path, header = journal_path(out), key.encode() + b"\n"
    with as_usage_error(out):
        path.parent.mkdir(parents=True, exist_ok=True)
        content = path.read_bytes() if path.exists() else b""
        # A kill can leave half a line, and a changed file makes all of them stale.
        content = content[: content.rfind(b"\n") + 1] if content.startswith(header) else header
        try:
            finished = [
                (start, [Point({k: float(v) for k, v in values.items()}, cause) for values, cause in points])
                for start, points in map(orjson.loads, content.splitlines()[1:])
            ]
        except (ValueError, TypeError, AttributeError):
            content, finished = header, []
        path.write_bytes(content)
        file = path.open("ab", buffering=0)
    with file:
        yield finished, file


def record(journal: BinaryIO, start: int, points: list[Point]) -> None:
    entries = [[{name: repr(value) for name, value in point.values.items()}, point.cause] for point in points]
    journal.write(orjson.dumps([start, entries]) + b"\n")
