"""A store on disk for what is slow to make and follows from its key alone.

An entry is written under a temporary name and renamed, so runs may share the folder or be killed at any moment.
It starts with a checksum, so a damaged entry counts as absent. A folder that cannot be written only costs time.
"""

import contextlib
import hashlib
import os
import sys
from collections.abc import Callable
from pathlib import Path

from modc.version import __version__

CHECKSUM_BYTES = 32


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


def read(name: str) -> bytes | None:
    """None if the entry is absent or damaged."""
    with contextlib.suppress(OSError):
        stored = (cache_folder() / name).read_bytes()
        if hashlib.sha256(stored[CHECKSUM_BYTES:]).digest() == stored[:CHECKSUM_BYTES]:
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
    """Make `path` hold `content`, all at once, and say whether that worked."""
    with contextlib.suppress(OSError):
        if path.read_bytes() == content:
            return True
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        replace_file(path, content)
    except OSError:
        return False
    return True


def replace_file(path: Path, content: bytes) -> None:
    scratch = path.with_name(f".{path.name}.{os.urandom(6).hex()}")
    try:
        scratch.write_bytes(content)
        scratch.replace(path)
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()
