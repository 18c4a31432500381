"""The one way in which a run reads files, so that what it read can be sent to a worker that has another disk."""

import contextlib
import os
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from modc import limits


@dataclass
class Bundle:
    """Files by the path under which they were asked for. A sealed bundle stands in for the disk."""

    contents: dict[str, bytes] = field(default_factory=dict)
    sealed: bool = False


_bundle: ContextVar[Bundle | None] = ContextVar("bundle", default=None)


@contextlib.contextmanager
def using(bundle: Bundle) -> Iterator[Bundle]:
    token = _bundle.set(bundle)
    try:
        yield bundle
    finally:
        _bundle.reset(token)


def is_file(path: Path) -> bool:
    bundle = _bundle.get()
    if bundle and bundle.sealed:
        return path.as_posix() in bundle.contents
    return os.path.isfile(path)  # noqa: PTH113  (never raises, whatever the name)


def read_bytes(path: Path) -> bytes:
    """At most one byte more than the limit, which is enough to refuse the file."""
    bundle = _bundle.get()
    if bundle and bundle.sealed:
        return bundle.contents[path.as_posix()]
    with path.open("rb") as file:
        content = file.read(limits.FILE_BYTES + 1)
    if bundle:
        bundle.contents[path.as_posix()] = content
    return content
