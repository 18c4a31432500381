"""The one way in which a run reads files, so that what it read can be kept, or sent to a worker with another disk."""

import contextlib
import os
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from modc import limits
from modc.errors import UsageError


@dataclass(eq=False, repr=False)
class Bundle:
    """Files by the path under which they were asked for. What it knows is not asked of the disk again.

    A sealed bundle stands in for the disk: what it does not know is absent.
    """

    contents: dict[str, bytes] = field(default_factory=dict)
    exists: dict[str, bool] = field(default_factory=dict)
    sealed: bool = False
    listings: dict[str, list[str] | None] = field(default_factory=dict)

    def copy(self) -> "Bundle":
        return Bundle(dict(self.contents), dict(self.exists), self.sealed, dict(self.listings))


_bundle: ContextVar[Bundle | None] = ContextVar("bundle", default=None)


@contextlib.contextmanager
def using(bundle: Bundle) -> Iterator[Bundle]:
    token = _bundle.set(bundle)
    try:
        yield bundle
    finally:
        _bundle.reset(token)


def current_bundle() -> Bundle:
    return _bundle.get() or Bundle()


def is_file(path: Path) -> bool:
    bundle, key = _bundle.get() or Bundle(), path.as_posix()
    if key not in bundle.exists and not bundle.sealed:
        bundle.exists[key] = os.path.isfile(path)  # noqa: PTH113  (never raises, whatever the name)
    return bundle.exists.get(key, False)


def listing(folder: Path) -> list[str] | None:
    """The names in a folder, or None if it is not one."""
    bundle, key = _bundle.get() or Bundle(), folder.as_posix()
    if key not in bundle.listings and not bundle.sealed:
        try:
            bundle.listings[key] = sorted(path.name for path in folder.iterdir())
        except (OSError, ValueError):
            bundle.listings[key] = None
    return bundle.listings.get(key)


def read_bytes(path: Path) -> bytes:
    """At most one byte more than the limit, which is enough to refuse the file."""
    bundle, key = _bundle.get() or Bundle(), path.as_posix()
    if key not in bundle.contents and not bundle.sealed:
        with path.open("rb") as file:
            bundle.contents[key] = file.read(limits.FILE_BYTES + 1)
    return bundle.contents[key]


@contextlib.contextmanager
def as_usage_error(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as problem:
        raise UsageError(f"cannot write results to {folder}: {problem.strerror or problem}") from None
