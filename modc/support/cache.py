"""A store on disk for what is slow to make and follows from its key alone.

An entry is written under a temporary name and renamed, so runs may share the folder or be killed at any moment.
It starts with a checksum, so a damaged entry counts as absent. A folder that cannot be written only costs time.
Entries hold code, so none is read or written where anybody else could change it.
"""

import contextlib
import hashlib
import os
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path

from modc import limits
from modc.support.privacy import is_private, is_private_throughout
from modc.support.writing import replace_file, scratch_name
from modc.version import __version__

__all__ = ["cache_folder", "cached", "content_key", "digest_of", "read", "replace_file", "store", "write"]

CHECKSUM_BYTES = 32
ENTRY = re.compile(r"\.?([a-z]+_[0-9a-f]{32})")  # how the name of each file of the cache starts
NUMBA_FOLDER = "__pycache__"
DAY = 86_400
KEPT_SHARE = 0.8  # of the limit, after pruning
_room: dict[Path, float] = {}  # the bytes that this process may write before it looks at the size again


def cache_folder() -> Path:
    if chosen := os.environ.get("MODC_CACHE_DIR"):
        return Path(chosen)
    from platformdirs import user_cache_path

    return user_cache_path("modc", appauthor=False)


def content_key(*parts: str) -> str:
    """A name for `parts` under this modc and this Python, whose bytecode the entries hold."""
    text = "\0".join([__version__, sys.version, *parts])
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:32]


def digest_of(*files: Path) -> str:
    """Changes with the code that makes an entry, so that no upgrade meets a stale one."""
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def is_shared() -> bool:
    """Whether others can write to the folder, so that it goes unused."""
    try:
        return not is_private(cache_folder())
    except OSError:
        return False


def read(name: str) -> bytes | None:
    """None if the entry is absent, damaged, or open to others."""
    path = cache_folder() / name
    with contextlib.suppress(OSError):
        if not is_private(path.parent):
            return None
        with path.open("rb") as file:
            status = os.fstat(file.fileno())
            stored = file.read() if is_private(path, status) else b""
        if hashlib.sha256(stored[CHECKSUM_BYTES:]).digest() == stored[:CHECKSUM_BYTES]:
            if time.time() - status.st_mtime > DAY:
                with contextlib.suppress(OSError):
                    os.utime(path)  # what is in use is pruned last
            return stored[CHECKSUM_BYTES:]
    return None


def write(name: str, content: bytes) -> None:
    store(cache_folder() / name, hashlib.sha256(content).digest() + content)


def cached(name: str, make: Callable[[], bytes]) -> bytes:
    """The entry `name`, made and stored first if need be."""
    if (content := read(name)) is None:
        write(name, content := make())
    return content


def store(path: Path, content: bytes) -> bool:
    """Make a file of the cache hold `content`, all at once, and say whether that worked."""
    scratch = path.with_name(scratch_name(path.name))
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not is_private(path.parent):
            return False
        if path.is_file() and is_private(path) and path.read_bytes() == content:
            return True
        _make_room(path.parent, len(content))
        scratch.touch(0o600)
        scratch.write_bytes(content)
        scratch.replace(path)
    except OSError:
        return False
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()
    return True


def is_safe_for_numba(source: Path, chosen: str) -> bool:
    """Whether numba may keep the machine code of `source`, which it unpickles. `chosen` is NUMBA_CACHE_DIR."""
    folder = Path(chosen) if chosen else source.with_name(NUMBA_FOLDER)
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return is_private_throughout(folder) and all(map(is_private, folder.glob(f"{source.stem}.*")))
    except OSError:
        return False


def _make_room(folder: Path, size: int) -> None:
    _room[folder] = _room.get(folder, 0) - size
    if _room[folder] < 0:
        _room[folder] = (1 - KEPT_SHARE) / 2 * limits.CACHE_BYTES
        prune(folder, limits.CACHE_BYTES - _room[folder] - size)


def prune(folder: Path, most: float) -> None:
    """If the entries take more than `most` bytes, remove those unused the longest. Other files are left alone."""
    groups: dict[str, list[tuple[float, int, str]]] = {}
    for parent in (folder, folder / NUMBA_FOLDER):
        with contextlib.suppress(OSError), os.scandir(parent) as entries:
            for entry in entries:
                with contextlib.suppress(OSError):
                    if key := ENTRY.match(entry.name):
                        status = entry.stat(follow_symlinks=False)
                        groups.setdefault(key[1], []).append((status.st_mtime, status.st_size, entry.path))
    total = sum(size for group in groups.values() for _, size, _ in group)
    for group in sorted(groups.values(), key=max) if total > most else ():
        if total <= min(most, KEPT_SHARE * limits.CACHE_BYTES):
            break
        for _, size, path in group:
            total -= size
            with contextlib.suppress(OSError):
                Path(path).unlink()
