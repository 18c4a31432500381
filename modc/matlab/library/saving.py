"""`load` and `save`."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from modc.errors import ModcError
from modc.matlab.library.formatting import as_written, formatted
from modc.matlab.library.language import matching
from modc.matlab.library.registry import Call, Effect, builtin
from modc.matlab.matfile import is_mat, variables_in
from modc.matlab.problems import MatlabError, NeedsUnknown, Unevaluable
from modc.matlab.values import Array, Struct, Value, known, reals, simple, texts

FORMATS = {
    "-mat",
    "-v4",
    "-v6",
    "-v7",
    "-v7.3",
    "-6",
    "-7",
    "-binary",
    "-mat-binary",
    "-mat7-binary",
    "-nocompression",
    "-text",
}


def data_file(call: Call, name: Value, suffixes: tuple[str, ...] = ("",)) -> str:
    """The path of a file that is about to be read."""
    if call.machine.unwritten:
        raise NeedsUnknown(call.machine.unwritten)
    return call.machine.disk.require(as_written(name), suffixes)


def target_file(call: Call, name: Value, suffix: str = "") -> str:
    """The path of a file that is about to be written."""
    disk, given = call.machine.disk, as_written(name)
    path = disk.path_of(given if posixpath.splitext(given)[1] else given + suffix)
    if not given or disk.is_folder(path):
        raise MatlabError(f"'{given}' is not a name for a file")
    return path


def _numbers_in(content: bytes, path: str) -> Array:
    from modc.data.matrices import read_matrix

    try:
        return read_matrix(Path(path), content=content)
    except ModcError as error:
        raise Unevaluable(f"{error.place or path}: {error.cause}. {error.hint}".rstrip(". ")) from None


def file_contents(call: Call, path: str) -> Struct | Array:
    """Its variables, or the numbers of a plain table."""
    content = call.machine.disk.read(path)
    if not isinstance(content, bytes):
        return content
    try:
        if is_mat(content) or content.startswith(b"\x89HDF"):
            return variables_in(content, call.frame.place)
        if re.search(rb"^[#%] name: .*\n[#%] type: ", content[:2000], re.MULTILINE):
            from modc.matlab.octave_file import variables_in_text

            return variables_in_text(content, call.frame.place)
    except Unevaluable as problem:
        raise Unevaluable(f"{path}: {problem}") from None
    if path.lower().endswith(".mat") and b"\0" in content:
        raise Unevaluable(f"{path} is damaged, or not a MAT file of the versions 4 to 7")
    return _numbers_in(content, path)


def _words(given: tuple[Value, ...], options: set[str]) -> tuple[list[str], set[str]]:
    words = [word for value in given for word in ([as_written(value)] if isinstance(value, str) else texts(value))]
    return [word for word in words if word.lower() not in options], options & {word.lower() for word in words}


@builtin("load", call=True, effect=Effect.LOADS)
def load(call: Call, *given: Value) -> Value:
    (name, *patterns), _ = _words(given or ("matlab",), {*FORMATS, "-ascii"})
    path = data_file(call, name, ("", ".mat") if posixpath.splitext(name)[1] else (".mat", ""))
    if isinstance(found := file_contents(call, path), np.ndarray):
        if call.nargout:
            return found
        stem = re.sub(r"[^A-Za-z0-9_]", "_", posixpath.splitext(posixpath.basename(path))[0])
        found, patterns = {stem if stem[:1].isalpha() else f"X{stem}": simple(found)}, []
    names = matching(list(found), patterns or ["*"])
    for pattern in patterns if "-regexp" not in patterns else ():
        if not matching(names, [pattern]):
            call.machine.host.warn(f"{path} has no variable `{pattern}`", call.frame.place)
    if call.nargout:
        return {name: found[name] for name in names}
    for name in names:
        call.frame.store(name, found[name])
    return None


def _as_text(variables: Struct, options: set[str]) -> bytes:
    number = "%24.16e" if "-double" in options else "%16.7e"
    tables = [reals(known(value)) for value in variables.values()]
    separator = "\t" * ("-tabs" in options)
    if any(table.ndim > 2 for table in tables):
        raise Unevaluable("`save -ascii` takes matrices of two dimensions")
    return "".join(formatted((number + separator) * t.shape[1] + "\n", [t.T]) for t in tables if t.size).encode()


@builtin("save", call=True, effect=Effect.WRITES)
def save(call: Call, *given: Value) -> None:
    find: Callable[[str], Value]
    words, options = _words(given, {*FORMATS, "-ascii", "-double", "-tabs", "-append"})
    if "-struct" in words:
        at = words.index("-struct")
        if type(source := known(call.frame.find(words[at + 1]))) is not dict:
            raise MatlabError("`save -struct` needs the name of one structure")
        del words[at : at + 2]
        available, find = list(source), source.get
    else:
        available, find = call.frame.names(), call.frame.find
    name, *patterns = words or ["matlab"]
    if name.startswith("-"):
        raise Unevaluable(f"modc's `save` does not have the option {name[:20]}")
    groups = [patterns] if patterns[:1] == ["-regexp"] else [[pattern] for pattern in patterns or ["*"]]
    variables: Struct = {}
    for group in groups:
        if not (names := matching(available, group)) and group[0].isidentifier():
            raise Unevaluable(f"there is no variable `{group[0]}` to save")
        variables |= {name: value for name in names if (value := find(name)) is not None}
    disk, path = call.machine.disk, target_file(call, name, "" if "-ascii" in options else ".mat")
    appends = "-append" in options and disk.is_file(path)
    if "-ascii" in options:
        disk.write(path, (disk.read_bytes(path) if appends else b"") + _as_text(variables, options))
        return
    if not isinstance(before := file_contents(call, path) if appends else {}, dict):
        raise MatlabError(f"{path} is not a MAT file")
    disk.write(path, before | variables)
