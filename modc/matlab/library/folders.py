"""Folders, file names and the search path, all in the run's own view of the disk."""

from __future__ import annotations

import fnmatch
import posixpath
import re

from modc.matlab.disk import Disk
from modc.matlab.library.formatting import as_written
from modc.matlab.library.registry import Call, Effect, builtin
from modc.matlab.library.text import listed, tested
from modc.matlab.problems import MatlabError, Unevaluable, Unknown
from modc.matlab.values import Struct, Value, cell, char_matrix, contents, is_cell, is_char, structs, text, whole

TEMPORARY = "/modc-temporary/"
ENTRY = ("name", "folder", "date", "bytes", "isdir", "datenum")

builtin("filesep")(lambda: "/")
builtin("pathsep")(lambda: ":")
builtin("pwd", call=True)(lambda call: call.machine.disk.absolute(call.machine.disk.folder))
builtin("isfile", call=True)(lambda call, names: tested(names, lambda name: _is_there(call, name, False)))
builtin("isfolder isdir", call=True)(lambda call, names: tested(names, lambda name: _is_there(call, name, True)))


def _located(disk: Disk, name: Value) -> str:
    return disk.in_any_case(disk.path_of(as_written(name)))


def _is_there(call: Call, name: str, as_folder: bool) -> bool:
    disk = call.machine.disk
    return bool(name) and (disk.is_folder if as_folder else disk.is_file)(_located(disk, name))


@builtin("tempdir", call=True)
def temporary_folder(call: Call) -> Value:
    call.machine.disk.make_folder(call.machine.disk.path_of(TEMPORARY))
    return TEMPORARY


@builtin("tempname", call=True)
def temporary_name(call: Call, folder: Value | None = None) -> Value:
    count = call.machine.state["temporary names"] = call.machine.state.get("temporary names", 0) + 1
    return full_file(temporary_folder(call) if folder is None else folder, f"tp{count:06d}")


@builtin("fullfile")
def full_file(*parts: Value) -> Value:
    for k, part in enumerate(map(listed, parts)):
        if is_cell(part):
            if any(map(is_cell, parts[k + 1 :])):
                raise Unevaluable("modc's `fullfile` takes one cell array")
            return cell((full_file(*parts[:k], item, *parts[k + 1 :]) for item in contents(part)), part.shape)
    return re.sub("/+", "/", "/".join(filter(None, map(as_written, parts))))


@builtin("fileparts")
def file_parts(path: Value) -> Value:
    cut = max(map((given := as_written(path)).rfind, "/\\"))
    stem, dot, suffix = (name := given[cut + 1 :]).rpartition(".")
    return given[: cut or 1] if cut >= 0 else "", stem if dot else name, dot + suffix if dot else ""


@builtin("cd chdir", call=True, effect=Effect.ACTS)
def change_folder(call: Call, name: Value | None = None) -> Value:
    before = call.machine.disk.absolute(call.machine.disk.folder)
    if name is not None:
        call.machine.disk.change_folder(as_written(name))
    return before if call.nargout else None


def _folders(disk: Disk, given: tuple[Value, ...]) -> list[str]:
    """Of lists that are separated as on any system. A drive's colon separates nothing."""
    names = [name for value in given for name in re.split(r";|(?<!\b[A-Za-z]):|:(?![/\\])", as_written(value))]
    return [_located(disk, name) for name in names if name and not name.startswith(("//", "\\\\"))]


def _is_dynare(disk: Disk, folder: str) -> bool:
    """modc has its own functions of the same names, which Dynare's would hide."""
    path = disk.absolute(folder)
    while not all(disk.is_file(disk.path_of(name, path)) for name in ("dynare.m", "dynare_config.m")):
        if path == (path := posixpath.dirname(path)) or not path:
            return False
    return True


def _path_text(disk: Disk) -> str:
    return ":".join(map(disk.absolute, disk.search_path))


@builtin("addpath", call=True, effect=Effect.ACTS)
def add_path(call: Call, *given: Value) -> Value:
    disk, last = call.machine.disk, given[-1]
    flag = whole(last) if not is_char(last) else {"-begin": 0, "-frozen": 0, "-end": 1}.get(text(last))
    before, folders = _path_text(disk), _folders(disk, given if flag is None else given[:-1])
    new = [folder for folder in dict.fromkeys(folders) if disk.is_folder(folder) and not _is_dynare(disk, folder)]
    others = [folder for folder in disk.search_path if folder not in new]
    disk.search_path = others + new if flag else new + others
    disk.version += 1
    return before if call.nargout else None


@builtin("rmpath", call=True, effect=Effect.ACTS)
def remove_path(call: Call, *given: Value) -> None:
    disk = call.machine.disk
    unwanted = _folders(disk, given)
    disk.search_path = [folder for folder in disk.search_path if folder not in unwanted]
    disk.version += 1


@builtin("restoredefaultpath", call=True, effect=Effect.ACTS)
def restore_path(call: Call) -> None:
    remove_path(call, _path_text(call.machine.disk))


@builtin("path", call=True, effect=Effect.ACTS)
def search_path(call: Call, *given: Value) -> Value:
    before = _path_text(call.machine.disk)
    if given:
        restore_path(call)
        add_path(call, *given, "-begin")
    return before if call.nargout or not given else None


@builtin("genpath", call=True)
def folders_below(call: Call, name: Value) -> Value:
    disk = call.machine.disk
    if not _is_there(call, as_written(name), True):
        return ""
    top = _located(disk, name)
    inner = [posixpath.relpath(path, top) for path in disk.below(top) if not disk.is_file(path)]
    kept = [path for path in inner[1:] if not re.search(r"(^|/)([@+.]|private(/|$))", path)]
    return ":".join([as_written(name), *(full_file(name, path) for path in kept)])


def _status(call: Call, failure: str = "") -> Value:
    if failure and not call.nargout:
        raise MatlabError(failure)
    return (not failure, failure, "") if call.nargout else None


def _expanded(disk: Disk, name: Value) -> list[str]:
    """The paths that exist and that a name with wildcards stands for."""
    folder, pattern = posixpath.split(path := _located(disk, name))
    if "*" in folder:
        raise Unevaluable("modc takes wildcards only in the last part of a path")
    if "*" not in pattern:
        return [path] * (disk.is_file(path) or disk.is_folder(path))
    names = [entry for entry in disk.listing(folder or ".") if fnmatch.fnmatchcase(entry, pattern.replace("[", "[[]"))]
    return [disk.path_of(entry, folder or ".") for entry in names]


@builtin("mkdir", call=True, effect=Effect.WRITES)
def make_folder(call: Call, first: Value, inner: Value = "") -> Value:
    disk = call.machine.disk
    if disk.is_file(path := disk.path_of(full_file(first, inner))):
        return _status(call, f"{path} is a file")
    disk.make_folder(path)
    return _status(call)


@builtin("rmdir", call=True, effect=Effect.WRITES)
def remove_folder(call: Call, name: Value, flag: Value = "") -> Value:
    disk = call.machine.disk
    if not {"": True, "s": True}.get(text(flag)):
        raise Unevaluable("the flag of `rmdir` is 's'")
    if not (paths := list(filter(disk.is_folder, _expanded(disk, name)))):
        # Dynare makes folders that modc does not, and scripts clear them away.
        return _status(call, f"there is no folder {name}") if call.nargout else None
    if not flag and any(map(disk.listing, paths)):
        return _status(call, f"the folder {name} is not empty")
    for path in [inner for folder in paths for inner in disk.below(folder)]:
        disk.delete(path)
    return _status(call)


@builtin("delete unlink", call=True, effect=Effect.WRITES)
def delete(call: Call, *names: Value) -> None:
    disk = call.machine.disk
    for name in filter(is_char, names):  # a number stands for something in a figure
        for path in filter(disk.is_file, _expanded(disk, name)):
            disk.delete(path)


def _transfer(call: Call, source: Value, target: Value, flag: Value, moves: bool) -> Value:
    disk = call.machine.disk
    if text(flag) != "f":
        raise Unevaluable("the flag for copying or moving is 'f'")
    if not (paths := _expanded(disk, source)):
        if not call.nargout:  # it may be one that only Dynare writes
            raise Unevaluable(f"there is no file {source}")
        return _status(call, f"there is no file {source}")
    goal, has_wildcard = _located(disk, target), "*" in source
    for path in paths:
        goes_inside = has_wildcard or (disk.is_folder(goal) and (moves or disk.is_file(path)))
        new = disk.path_of(posixpath.basename(path), goal) if goes_inside or target.endswith(("/", "\\")) else goal
        if f"{disk.absolute(new)}/".startswith(f"{disk.absolute(path)}/"):
            return _status(call, f"{source} cannot be put onto or into itself")
        for inner in list(disk.below(path)):
            call.machine.budget.spend(1)
            copy = disk.path_of(posixpath.relpath(inner, path), new)
            if disk.is_file(inner):
                content = disk.written.get(inner) or disk.read(inner)
                disk.write(copy, bytes(content) if isinstance(content, bytearray) else content)
            else:
                disk.make_folder(copy)
            if moves:
                disk.delete(inner)
    return _status(call)


builtin("copyfile", True, Effect.WRITES)(lambda call, old, new=".", flag="f": _transfer(call, old, new, flag, False))
builtin("movefile", True, Effect.WRITES)(lambda call, old, new=".", flag="f": _transfer(call, old, new, flag, True))


def _entries(call: Call, name: Value) -> list[Struct]:
    disk, unknown = call.machine.disk, Unknown(call.frame.place, "modc does not look at the dates and sizes of files")
    if disk.is_folder(folder := _located(disk, name)):
        names = [".", "..", *disk.listing(folder)]
    else:
        folder, names = posixpath.dirname(folder) or ".", list(map(posixpath.basename, _expanded(disk, name)))
    return [
        dict.fromkeys(ENTRY, unknown)
        | {"name": entry, "folder": disk.absolute(folder), "isdir": not disk.is_file(disk.path_of(entry, folder))}
        for entry in names
    ]


@builtin("dir", call=True)
def directory(call: Call, name: Value = ".") -> Value:
    entries = _entries(call, name)
    return structs(entries, ENTRY, (len(entries), 1)) if call.nargout else list_names(call, name)


@builtin("ls", call=True)
def list_names(call: Call, name: Value = ".") -> Value:
    names = [entry["name"] for entry in _entries(call, name) if not entry["name"].startswith(".")]
    return char_matrix(names) if call.nargout else call.machine.write("".join(f"{entry}\n" for entry in names))


@builtin("which", call=True)
def which(call: Call, name: Value) -> Value:
    disk = call.machine.disk
    if call.frame.has(text(name)):
        found = "variable"
    elif path := disk.find(name, (".m", "")):
        found = disk.absolute(path)
    else:
        found = f"built-in ({name})" if call.invoke("exist", [name])[0] in (2, 5) else ""
    return found if call.nargout else call.machine.write(f"{found or f'{name} is not found'}\n")
