"""The files as MATLAB code sees them. What it writes, moves or deletes changes only this view."""

from __future__ import annotations

import os
import posixpath
from collections.abc import Callable, Iterator
from pathlib import Path

from modc import limits
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import Struct
from modc.support import files

# Bytes; the variables of a MAT file; or either, made when it is first read.
Content = bytes | bytearray | Struct | Callable[[], "bytes | Struct"]

MOST_WALKED = 50_000


class Disk:
    """A name is what the code wrote, and a path is what `path_of` makes of it."""

    def __init__(self, home: Path) -> None:
        self.home = self.folder = posixpath.normpath(home.as_posix())
        self.search_path: list[str] = []
        self.written: dict[str, Content] = {}
        self.unasked: set[str] = set()  # written by the host, and so not among the results
        self.deleted: set[str] = set()
        self.made_folders: set[str] = set()
        self.diary: str | None = None  # the file that gets a copy of what is printed
        self.version = 0  # grows when a name may have come to mean another function

    def copy(self) -> Disk:
        other = Disk(Path(self.home))
        vars(other).update({key: v.copy() if hasattr(v, "copy") else v for key, v in vars(self).items()})
        other.written = {path: bytes(c) if isinstance(c, bytearray) else c for path, c in self.written.items()}
        return other

    def path_of(self, name: str, folder: str | None = None) -> str:
        """One spelling for each file: relative, if the home folder was given so."""
        name = name.replace("\\", "/")
        if name.startswith("//") or "://" in name or "\0" in name:
            raise Unevaluable("modc reaches no network")
        path = posixpath.normpath(posixpath.join(folder or self.folder, name))
        if posixpath.isabs(self.home) or not (posixpath.isabs(path) or path.startswith("..")):
            return path
        try:
            return Path(os.path.relpath(path)).as_posix()
        except ValueError:  # on another drive
            return path

    def absolute(self, path: str) -> str:
        return Path(os.path.abspath(path)).as_posix()  # noqa: PTH100  (follows no links)

    def is_file(self, path: str) -> bool:
        return path in self.written or (path not in self.deleted and files.is_file(Path(path)))

    def is_folder(self, path: str) -> bool:
        return path in self.made_folders or (path not in self.deleted and files.listing(Path(path)) is not None)

    def listing(self, folder: str) -> list[str]:
        own = [posixpath.split(path) for path in (*self.written, *self.made_folders)]
        names = {*(files.listing(Path(folder)) or ()), *(name for parent, name in own if (parent or ".") == folder)}
        return sorted(name for name in names if self.path_of(name, folder) not in self.deleted)

    def in_any_case(self, path: str) -> str:
        """Projects from Windows and macOS spell names loosely."""
        folder, name = posixpath.split(path)
        if self.is_file(path) or self.is_folder(path) or name in ("", ".", ".."):
            return path
        folder = self.in_any_case(folder or ".")
        alike = [other for other in self.listing(folder) if other.lower() == name.lower()]
        return self.path_of(alike[0] if len(alike) == 1 else name, folder)

    def find(self, name: str, suffixes: tuple[str, ...] = ("",), exactly: bool = False) -> str | None:
        """The path of a file in the current folder or on the search path."""
        name = name[1:] if name[:1] == "\\" != name[1:2] else name  # MATLAB on Windows finds `\\data` on its path
        paths = [self.path_of(name + end, folder) for end in suffixes for folder in (self.folder, *self.search_path)]
        found = next(filter(self.is_file, paths), None)
        return found if found or exactly else next(filter(self.is_file, map(self.in_any_case, paths)), None)

    def require(self, name: str, suffixes: tuple[str, ...] = ("",)) -> str:
        if (path := self.find(name, suffixes)) is None:
            raise MissingFile(f"there is no file {name}")
        return path

    def read(self, path: str) -> bytes | Struct:
        if path in self.written:
            if callable(content := self.written[path]):
                content = self.written[path] = content()
            return bytes(content) if isinstance(content, bytearray) else content
        try:
            content = files.read_bytes(Path(path))
        except OSError as problem:
            raise Unevaluable(f"{path} cannot be read: {problem.strerror}") from None
        if content.startswith(b"version https://git-lfs"):
            raise Unevaluable(f"{path} only points to its data; fetch them with `git lfs pull`")
        if len(content) > limits.FILE_BYTES:
            raise Unevaluable(f"{path} is larger than the limit of {limits.FILE_BYTES:,} bytes")
        return content

    def read_bytes(self, path: str) -> bytes:
        from modc.matlab.matfile import mat_bytes

        content = self.read(path)
        return content if isinstance(content, bytes) else mat_bytes(content)

    def read_text(self, path: str) -> str:
        from modc.syntax.source import decode

        return decode(self.read_bytes(path))

    def write(self, path: str, content: Content, asked: bool = True) -> None:
        if asked and path not in self.written and len(self.written) - len(self.unasked) >= limits.MATLAB_FILES:
            raise Unevaluable(f"it writes more files than the limit of {limits.MATLAB_FILES:,}")
        self.written[path] = content
        self.deleted.discard(path)
        (self.unasked.discard if asked else self.unasked.add)(path)
        self.make_folder(posixpath.dirname(path) or ".")
        self.version += path.endswith(".m")

    def buffer(self, path: str) -> bytearray:
        """The bytes of a file, to be changed in place."""
        if not isinstance(content := self.written.get(path), bytearray):
            self.write(path, content := bytearray(self.read_bytes(path) if self.is_file(path) else b""))
        self.version += path.endswith(".m")
        return content

    def note(self, printed: str) -> None:
        if self.diary:
            self.buffer(self.diary).extend(printed.encode(errors="replace"))

    def below(self, folder: str) -> Iterator[str]:
        """The folder and all that it holds, each folder before its contents."""
        pending, count = [folder], 0
        while pending:
            yield (path := pending.pop())
            if (count := count + 1) > MOST_WALKED:
                raise Unevaluable(f"{folder} holds more than {MOST_WALKED:,} files")
            if not self.is_file(path):
                pending += [self.path_of(name, path) for name in reversed(self.listing(path))]

    def delete(self, path: str) -> None:
        self.written.pop(path, None)
        self.unasked.discard(path)
        self.made_folders.discard(path)
        self.deleted.add(path)
        self.version += 1

    def make_folder(self, path: str) -> None:
        while path and not self.is_folder(path):
            self.made_folders.add(path)
            self.deleted.discard(path)
            path = posixpath.dirname(path) if path.strip("/") else ""

    def change_folder(self, name: str) -> None:
        if not self.is_folder(path := self.in_any_case(self.path_of(name))):
            raise MissingFile(f"there is no folder {name}")
        self.folder = path
        self.version += 1

    def saved(self) -> Iterator[tuple[str, str]]:
        """What the code has written: each file's path, and its name from the home folder."""
        for path in (path for path in self.written if path not in self.unasked):
            inside = posixpath.relpath(self.absolute(path), self.absolute(self.home))
            yield path, posixpath.basename(path) if inside.startswith("..") else inside


class MissingFile(MatlabError):
    pass
