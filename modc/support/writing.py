"""Writing a user's files so that a failure, or a second run in the same place, loses nothing."""

import contextlib
import errno
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from modc.support.files import as_usage_error

# Windows refuses to rename onto a file that is open, as it is for a moment under a virus scanner or an indexer.
PAUSES = (0.01, 0.03, 0.1, 0.3)


def scratch_name(name: str) -> str:
    return f".{name[:50]}.{os.urandom(6).hex()}"


def rename(source: Path, target: Path) -> None:
    for pause in PAUSES:
        try:
            source.replace(target)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    source.replace(target)


def move_file(source: Path, target: Path) -> None:
    """Where a reader keeps `target` from being replaced, its content usually can be."""
    try:
        rename(source, target)
    except PermissionError:
        target.write_bytes(source.read_bytes())
        source.unlink()


def replace_file(path: Path, content: bytes) -> None:
    """All at once. A link stays a link, and a pipe or a device is written to."""
    if path.exists() and not path.is_file():
        path.write_bytes(content)
        return
    path = path.resolve()
    scratch = path.with_name(scratch_name(path.name))
    try:
        scratch.write_bytes(content)
        move_file(scratch, path)
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def save_file(path: Path, content: bytes) -> None:
    """The file that the user named, with the folders that lead to it."""
    with as_usage_error(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        replace_file(path, content)


def companion(folder: Path, suffix: str) -> Path:
    """A hidden file that belongs to a results folder: beside it, or inside if its parent is read-only."""
    folder = folder.resolve()
    inside = folder.is_dir() and not os.access(folder.parent, os.W_OK)
    return (folder if inside else folder.parent) / f".{folder.name[:200]}.{suffix}"


@contextlib.contextmanager
def locked(path: Path, wait: bool = True) -> Iterator[bool]:
    """Whether this block has the lock, which the system frees if the process is killed.

    The library filelock would add asyncio to the imports of every run, and leave its files behind.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    while (handle := _acquire(path)) is None:
        if not wait:
            yield False
            return
        time.sleep(0.02)
    try:
        yield True
    finally:
        # Elsewhere the name must go while the lock is held; Windows removes only a file that nobody has open.
        if sys.platform == "win32":
            os.close(handle)
        with contextlib.suppress(OSError):
            path.unlink()
        if sys.platform != "win32":
            os.close(handle)


def _acquire(path: Path) -> int | None:
    while True:
        handle = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            _lock(handle)
        except OSError as problem:
            if problem.errno not in (errno.EAGAIN, errno.EACCES):  # a file system without locks
                return handle
            os.close(handle)
            return None
        with contextlib.suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(handle), path.stat()):
                return handle
        os.close(handle)  # its last holder has just removed it


def _lock(handle: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
