"""The one way in which a run reads files, so that what it read can be kept, or sent to a worker with another disk."""

import contextlib
import errno
import hashlib
import os
from collections.abc import Container, Iterator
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
    unreadable: dict[str, tuple[int | None, str | None]] = field(default_factory=dict)  # the error's number and text

    def copy(self) -> "Bundle":
        return Bundle(dict(self.contents), dict(self.exists), self.sealed, dict(self.listings), dict(self.unreadable))

    def questions(self) -> set["Question"]:
        """All that has been asked of it."""
        kinds = {"exists": [*self.exists], "listing": [*self.listings], "content": [*self.contents, *self.unreadable]}
        return {(kind, path) for kind, paths in kinds.items() for path in paths}

    def answer(self, question: "Question", ignored: Container[str] = ()) -> str:
        """A short text that changes with the answer. Hidden and `ignored` names are no part of a listing."""
        kind, path = question[0], Path(question[1])
        with using(self):
            if kind == "exists":
                return str(is_file(path))
            if kind == "listing":
                names = listing(path)
                content = ascii(names and [n for n in names if n[0] != "." and n not in ignored]).encode()
            else:
                try:
                    content = read_bytes(path)
                except OSError:
                    return "unreadable"
        return hashlib.sha256(content).hexdigest()


Question = tuple[str, str]  # "exists", "listing" or "content", and a path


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
    if key not in bundle.exists:
        bundle.exists[key] = not bundle.sealed and os.path.isfile(path)  # noqa: PTH113  (never raises)
    return bundle.exists[key]


def listing(folder: Path) -> list[str] | None:
    """The names in a folder, or None if it is not one."""
    bundle, key = _bundle.get() or Bundle(), folder.as_posix()
    if key not in bundle.listings:
        try:
            bundle.listings[key] = None if bundle.sealed else sorted(path.name for path in folder.iterdir())
        except (OSError, ValueError):
            bundle.listings[key] = None
    return bundle.listings[key]


def read_bytes(path: Path) -> bytes:
    """At most one byte more than the limit, which is enough to refuse the file."""
    bundle, key = _bundle.get() or Bundle(), path.as_posix()
    if key not in bundle.contents and key not in bundle.unreadable:
        try:
            if bundle.sealed:
                raise OSError(errno.ENOENT, os.strerror(errno.ENOENT))
            with path.open("rb") as file:
                bundle.contents[key] = file.read(limits.FILE_BYTES + 1)
        except OSError as problem:
            bundle.unreadable[key] = problem.errno, problem.strerror
    if key not in bundle.contents:
        raise OSError(*bundle.unreadable[key], key)
    return bundle.contents[key]


@contextlib.contextmanager
def as_usage_error(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as problem:
        raise UsageError(f"cannot write results to {folder}: {problem.strerror or problem}") from None
    except UnicodeEncodeError as problem:
        hint = "Use a UTF-8 locale, or set PYTHONUTF8=1."
        raise UsageError(f"cannot write results to {folder}: {problem.encoding} lacks a letter", hint=hint) from None
