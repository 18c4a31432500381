"""Printing, and files that are opened. What is written stays in the run's own view of the disk."""

from __future__ import annotations

import codecs
import math
from dataclasses import dataclass

import numpy as np

from modc.matlab.library.display import value_text
from modc.matlab.library.formatting import as_written, formatted
from modc.matlab.library.registry import Call, Effect, builtin
from modc.matlab.library.saving import data_file
from modc.matlab.library.scanning import scanned
from modc.matlab.problems import MatlabError, NeedsUnknown, Unevaluable
from modc.matlab.values import (
    EMPTY,
    Value,
    array,
    as_characters,
    characters,
    is_char,
    reals,
    text,
    whole,
    within_limit,
)

PRECISIONS = {"uchar": "u1", "char": "u1", "uint8": "u1", "int8": "i1", "double": "<f8", "float64": "<f8"}
PRECISIONS |= {"single": "<f4", "float32": "<f4", "int16": "<i2", "uint16": "<u2", "int32": "<i4", "uint32": "<u4"}


@dataclass
class Stream:
    path: str
    mode: str
    content: str = ""  # of one that is read, with a character for each byte
    at: int = 0
    has_ended: bool = False

    def skip_mark(self) -> None:
        """Before text is read."""
        if self.content.startswith(("\xff\xfe", "\xfe\xff")) or "\0" in self.content[:2]:
            raise Unevaluable(f"{self.path} is in UTF-16; save it as UTF-8")
        if not self.at and self.content.startswith(codecs.BOM_UTF8.decode("latin-1")):
            self.at = len(codecs.BOM_UTF8)


def decoded(content: bytes) -> str:
    try:
        return content.removeprefix(codecs.BOM_UTF8).decode()
    except UnicodeDecodeError:
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "cp1252", errors="replace")


def _streams(call: Call) -> dict[int, Stream]:
    return call.machine.state.setdefault("streams", {})  # type: ignore[no-any-return]


def _stream(call: Call, number: Value) -> Stream:
    if (found := _streams(call).get(whole(number))) is None:
        if number in (0, 1, 2):
            raise Unevaluable("modc reads nothing from the terminal")
        raise MatlabError(f"no open file has the number {number:g}")
    return found


def reading(call: Call, number: Value) -> Stream:
    if call.machine.unwritten:
        raise NeedsUnknown(call.machine.unwritten)
    if (stream := _stream(call, number)).mode != "r":
        raise Unevaluable("modc reads only from a file that was opened with 'r'")
    return stream


def _put(call: Call, number: Value, output: str | bytes) -> Value:
    content = output.encode(errors="replace") if isinstance(output, str) else output
    if whole(number) in (1, 2):
        call.machine.write(output if isinstance(output, str) else decoded(output))
    elif (stream := _stream(call, number)).mode == "r":
        raise Unevaluable("modc writes only to a file that was opened with 'w' or 'a'")
    else:
        within_limit(len(buffer := call.machine.disk.buffer(stream.path)) + len(content))
        buffer += content
    return len(content) if call.nargout else None


@builtin("fprintf", call=True, effect=Effect.PRINTS)
def print_formatted(call: Call, first: Value, *others: Value) -> Value:
    if is_char(first):
        return _put(call, 1.0, formatted(first, others))
    if not others:
        raise Unevaluable("`fprintf` has no format")
    return _put(call, first, formatted(others[0], others[1:]))


builtin("printf", True, Effect.PRINTS)(lambda call, template, *values: _put(call, 1.0, formatted(template, values)))
builtin("puts", True, Effect.PRINTS)(lambda call, line: _put(call._replace(nargout=0), 1.0, text(line)))
builtin("fputs", True, Effect.PRINTS)(lambda call, number, line: _put(call._replace(nargout=0), number, text(line)))
builtin("fdisp", True, Effect.PRINTS)(lambda call, number, value: _put(call, number, value_text(value, call.machine)))
builtin("stdout")(lambda: 1)
builtin("stderr")(lambda: 2)


@builtin("fopen", call=True, effect=Effect.WRITES)
def open_file(call: Call, name: Value, given: Value = "r", order: Value = "n", encoding: Value = "UTF-8") -> Value:
    disk, streams = call.machine.disk, _streams(call)
    mode = text(given).lower().replace("t", "").replace("b", "")
    if mode not in ("r", "w", "a", "w+", "a+") or text(order)[0] not in "nl" or text(encoding).upper() != "UTF-8":
        raise Unevaluable("modc opens files with 'r', 'w' or 'a', in the usual byte order and encoding")
    if mode == "r":
        if call.machine.unwritten:
            raise NeedsUnknown(call.machine.unwritten)
        if (path := disk.find(as_written(name))) is None:
            return -1, "No such file or directory"
        stream = Stream(path, mode, disk.read_bytes(path).decode("latin-1"))
    elif disk.is_folder(path := disk.path_of(as_written(name))):
        return -1, "Is a directory"
    else:
        disk.write(path, bytearray(disk.read_bytes(path) if mode[0] == "a" and disk.is_file(path) else b""))
        stream = Stream(path, mode)
    streams[number := next(k for k in range(3, len(streams) + 4) if k not in streams)] = stream
    return number, ""


@builtin("fclose", call=True)
def close_file(call: Call, number: Value) -> Value:
    if is_char(number) and text(number) == "all":
        _streams(call).clear()
    else:
        _stream(call, number)
        del _streams(call)[whole(number)]
    return 0


# Those that read have the effect WRITES too: if one is passed over, the place in its file is unknown.
@builtin("fgets", call=True, effect=Effect.WRITES)
def read_line(call: Call, number: Value) -> Value:
    (stream := reading(call, number)).skip_mark()
    start, stream.at = stream.at, stream.content.find("\n", stream.at) + 1 or len(stream.content)
    stream.has_ended = stream.at >= len(stream.content)
    line = decoded(stream.content[start : stream.at].encode("latin-1"))
    if "\r" in line.rstrip("\r\n"):
        raise Unevaluable(f"the lines of {stream.path} end in a carriage return alone")
    return line or -1


@builtin("fgetl", call=True, effect=Effect.WRITES)
def read_bare_line(call: Call, number: Value) -> Value:
    return line.rstrip("\r\n") if isinstance(line := read_line(call, number), str) else line


@builtin("fscanf", call=True, effect=Effect.WRITES)
def scan_file(call: Call, number: Value, template: Value, size: Value = math.inf) -> Value:
    (stream := reading(call, number)).skip_mark()
    values, count, stream.at = scanned(call, stream.content, stream.at, template, size)
    stream.has_ended = stream.at >= len(stream.content)
    return decoded(values.encode("latin-1")) if isinstance(values, str) else values, count


@builtin("fread", call=True, effect=Effect.WRITES)
def read_binary(call: Call, number: Value, size: Value = math.inf, precision: Value = "uchar") -> Value:
    size, precision = (math.inf, size) if is_char(size) else (size, precision)
    stored, _, wanted = text(precision).lstrip("*").partition("=>")
    wanted, stream = stored if precision.startswith("*") else wanted or "double", reading(call, number)
    dtype, sizes = np.dtype(PRECISIONS[stored]), reals(size).ravel().tolist()
    if wanted not in ("double", "char") or len(sizes) not in (1, 2) or not min(sizes) > 0:
        raise Unevaluable("modc's `fread` gives numbers or characters, in a column or a matrix")
    count = int(min(math.prod(sizes), (len(stream.content) - stream.at) // dtype.itemsize))
    start, stream.at = stream.at, stream.at + count * dtype.itemsize
    stream.has_ended = count < math.prod(sizes)
    values = np.frombuffer(stream.content[start : stream.at].encode("latin-1"), dtype).astype(float)
    height = int(min(sizes[0], count))
    values = np.pad(values, (0, -count % height)).reshape(height, -1, order="F") if count else EMPTY
    return as_characters(values) if wanted == "char" else values, count


@builtin("fwrite", call=True, effect=Effect.WRITES)
def write_binary(call: Call, number: Value, value: Value, precision: Value = "uchar") -> Value:
    dtype, values = np.dtype(PRECISIONS[text(precision)]), reals(value).ravel("F")
    if is_char(value) and dtype.itemsize == 1:
        _put(call, number, characters(array(value)))
    elif dtype.kind != "f" and (values.astype(dtype) != values).any():
        raise Unevaluable(f"a number does not fit into the type {precision}")
    else:
        _put(call, number, values.astype(dtype).tobytes())
    return values.size


@builtin("fseek", call=True, effect=Effect.WRITES)
def seek(call: Call, number: Value, offset: Value, origin: Value = "bof") -> Value:
    stream = reading(call, number)
    which = ("bof", "cof", "eof").index(origin) if is_char(origin) else -1
    if which < 0:
        raise Unevaluable("MATLAB and Octave number the origins of `fseek` differently; write 'bof', 'cof' or 'eof'")
    if not 0 <= (at := (0, stream.at, len(stream.content))[which] + whole(offset)) <= len(stream.content):
        return -1
    stream.at, stream.has_ended = at, False
    return 0


builtin("frewind", True, Effect.WRITES)(lambda call, number: seek(call, number, 0.0) or None)
builtin("ftell", call=True)(lambda call, number: reading(call, number).at)
builtin("feof", call=True)(lambda call, number: float(reading(call, number).has_ended))
builtin("fileread", call=True)(lambda call, name: decoded(call.machine.disk.read_bytes(data_file(call, name))))


@builtin("type", call=True, effect=Effect.PRINTS)
def print_file(call: Call, name: Value) -> None:
    call.machine.write(call.machine.disk.read_text(data_file(call, name, ("", ".m"))) + "\n")


@builtin("diary", call=True, effect=Effect.WRITES)
def diary(call: Call, given: Value | None = None) -> None:
    disk = call.machine.disk
    word = ("off" if disk.diary else "on") if given is None else as_written(given)
    if word not in ("on", "off"):
        call.machine.state["diary"] = disk.path_of(word)
    disk.diary = None if word == "off" else call.machine.state.get("diary", disk.path_of("diary"))
    disk.note("")
