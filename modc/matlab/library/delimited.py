"""Text files whose layout the code states. Where MATLAB would stop early or misread one, modc refuses it."""

from __future__ import annotations

import itertools
import math
import re

import numpy as np

from modc.matlab.grids import Area, area_named
from modc.matlab.library.formatting import as_written, formatted, unescaped
from modc.matlab.library.registry import Call, Effect, builtin
from modc.matlab.library.saving import data_file, target_file
from modc.matlab.library.scanning import NUMBER, number_in
from modc.matlab.library.streams import decoded, reading
from modc.matlab.library.text import named_options
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import (
    Struct,
    Value,
    cell,
    cell_column,
    contents,
    count_of,
    is_cell,
    is_char,
    reals,
    scalar,
    simple,
    text,
    texts,
    truth,
    whole,
    within_limit,
)

SCANNING: Struct = {"delimiter": "", "headerlines": 0.0, "commentstyle": "", "whitespace": " \t"}
COMMENTS = {"matlab": "%", "shell": "#", "c++": "//"}


def _number(word: str, empty: float, where: str) -> float:
    if word and not NUMBER.fullmatch(word):
        raise Unevaluable(f"{where} has '{word[:20]}' where a number belongs; `readmatrix` finds out a file's layout")
    return number_in(word) if word else empty


def _area(corner: tuple[Value, ...]) -> Area:
    if not corner:
        return Area()
    if is_char(corner[-1]):
        return area_named(text(corner[-1]))
    numbers = [
        whole(x) for given in (corner if len(corner) == 2 else corner[-1:]) for x in reals(given).ravel().tolist()
    ]
    if min(numbers) < 0 or len(numbers) != (2 if len(corner) == 2 else 4):
        raise MatlabError("a range is [first row, first column, last row, last column], counted from 0")
    return Area(*numbers[:2], *(last + 1 for last in numbers[2:]))


@builtin("dlmread", call=True)
def read_delimited(call: Call, name: Value, given: Value = "", *corner: Value) -> Value:
    path, area = data_file(call, name), _area(corner)
    lines = list(enumerate(call.machine.disk.read_text(path).split("\n"), 1))
    if any(not line.strip() for _, line in lines[: area.top]):
        raise Unevaluable(f"MATLAB and Octave count the empty lines at the top of {path} differently")
    lines = [(number, line) for number, line in lines[area.top :] if line.strip()]
    lines = lines[: area.bottom and area.bottom - area.top]
    if not lines or (area.bottom and len(lines) < area.bottom - area.top):
        raise Unevaluable(f"{path} ends before the rows that are asked for")
    delimiter = unescaped(as_written(given)) if count_of(given) else next((c for c in ";," if c in lines[0][1]), None)
    rows = []
    for number, line in lines:
        if delimiter == "," and re.search(r"[;\t]", line.strip()):
            raise Unevaluable(f"line {number} of {path} is not separated by commas alone; read it with `readmatrix`")
        if delimiter == " " and re.search(r"^ |  ", line.rstrip()):
            raise Unevaluable(f"line {number} of {path} has runs of blanks; leave out the delimiter")
        words = line.rstrip(" ").removesuffix(delimiter or " ").split(delimiter)[area.left : area.right]
        rows.append([_number(word.strip(), 0.0, f"line {number} of {path}") for word in words])
    _, width = within_limit(len(rows), max(map(len, rows)))
    if area.right and width < area.right - area.left:
        raise Unevaluable(f"{path} has fewer columns than are asked for")
    return np.array([row + [0.0] * (width - len(row)) for row in rows])


@builtin("csvread", call=True)
def read_commas(call: Call, name: Value, *corner: Value) -> Value:
    return read_delimited(call, name, ",", *corner, *[0.0] * (len(corner) == 1))


@builtin("dlmwrite", call=True, effect=Effect.WRITES)
def write_delimited(call: Call, name: Value, value: Value, *given: Value) -> None:
    rest = [item for item in given if not (isinstance(item, str) and item == "-append")]
    options: Struct = {"delimiter": ",", "roffset": 0.0, "coffset": 0.0, "precision": 5.0, "newline": "unix"}
    if rest and text(rest[0]).lower() not in options:
        count = next((k for k in range(1, len(rest)) if is_char(rest[k])), len(rest))
        options, rest, given = options | dict(zip(options, rest[:count], strict=False)), rest[count:], given[count:]
    options = named_options(rest, **options)
    appends = any(isinstance(item, str) and item == "-append" for item in given)
    delimiter, precision = unescaped(as_written(options["delimiter"])), options["precision"]
    form = "%c" if is_char(value) else precision if is_char(precision) else f"%.{whole(precision)}g"
    values, top, left = reals(value), whole(options["roffset"]), whole(options["coffset"])
    within_limit(len(values) + top, values.shape[1] + left)
    lines = [delimiter * (left + values.shape[1] - 1)] * top
    lines += [delimiter * left + delimiter.join(formatted(form, [x]) for x in row) for row in values.tolist()]
    end, disk = {"unix": "\n", "pc": "\r\n"}[text(options["newline"])], call.machine.disk
    path = target_file(call, name)
    if not appends:
        disk.write(path, b"")
    disk.buffer(path).extend("".join(line + end for line in lines).encode(errors="replace"))


@builtin("csvwrite", call=True, effect=Effect.WRITES)
def write_commas(call: Call, name: Value, value: Value, row: Value = 0.0, column: Value = 0.0) -> None:
    write_delimited(call, name, value, ",", row, column)


def _words(line: str, delimiters: list[str], options: Struct) -> list[str]:
    if not delimiters:
        return re.findall(r'"[^"]*"|\S+', line) if options["quoted"] else line.split()
    between = "(?:{}){}".format(
        "|".join(map(re.escape, delimiters)), "+" * truth(options.get("multipledelimsasone", False))
    )
    quoted = r'\s*"[^"]*"|' * options["quoted"]
    words = re.findall(f"({quoted}.*?)(?:{between}|$)", line)[:-1]
    return [word.lstrip(unescaped(as_written(options["whitespace"]))) for word in words] or [""]


def _scanned_columns(source: str, template: Value, options: Struct) -> list[Value]:
    conversions = re.findall(r"%(\*?)(f|f64|n|d|u|s|q)(?![\w])", form := as_written(template))
    given = options["delimiter"]
    delimiters = [unescaped(text(d)) for d in contents(given)] if is_cell(given) else list(unescaped(as_written(given)))
    if re.sub(r"%\*?(f64|[fndusq])|\s", "", form):
        raise Unevaluable("modc scans files with %f, %d, %s and %q alone, and a 'Delimiter'")
    if unescaped(as_written(options["whitespace"])).strip() or (not delimiters and " " not in options["whitespace"]):
        raise Unevaluable("modc has no other 'Whitespace' than blanks")
    lines = re.split(r"\r\n|[\r\n]", source.removesuffix("\n").removesuffix("\r"))[whole(options["headerlines"]) :]
    if mark := COMMENTS.get(style := text(options["commentstyle"]), style):
        lines = [line.partition(mark)[0] for line in lines if not line.lstrip().startswith(mark)]
    if "\n" not in delimiters:
        lines = [line for line in lines if line.strip()]
    options = options | {"quoted": any(letter == "q" for _, letter in conversions)}
    rows = [_words(line, delimiters, options) for line in lines]
    conversions = conversions or [("", "f")] * len(rows[0])
    for row, line in zip(rows, lines, strict=True):
        row += [""] * bool(len(row) % len(conversions) and line.endswith(tuple(delimiters)))
    if any(len(row) % len(conversions) for row in rows):
        raise Unevaluable(f"a line does not have the {len(conversions)} values of the format")
    words, columns = [word for row in rows for word in row], list[Value]()
    missing, empty = texts(options.get("treatasempty", "")), scalar(options["emptyvalue"])
    for k, (skipped, letter) in enumerate(conversions):
        part = words[k :: len(conversions)]
        if letter in "sq":
            column = cell_column(word.strip('"') if letter == "q" else word for word in part)
        else:
            numbers = [_number("" if (w := word.strip()) in missing else w, empty, "the text") for word in part]
            if letter in "du" and not all(x.is_integer() and abs(x) < 2**31 for x in numbers):
                raise Unevaluable(f"%{letter} meets what is not a whole number; read it with %f")
            column = np.array(numbers).reshape(-1, 1)
        columns += [column] * (not skipped)
    return columns


@builtin("textscan", call=True, effect=Effect.WRITES)
def scan_columns(call: Call, source: Value, template: Value, *given: Value) -> Value:
    extra = {"emptyvalue": math.nan, "treatasempty": "", "collectoutput": False, "multipledelimsasone": False}
    options = named_options(given, **SCANNING, **extra, returnonerror=True)
    if not is_char(source):
        (stream := reading(call, source)).skip_mark()
        source = decoded(stream.content[stream.at :].encode("latin-1"))
        stream.at, stream.has_ended = len(stream.content), True
    columns = _scanned_columns(text(source), template, options)
    if truth(options["collectoutput"]):
        if re.search("%[du]", template):
            raise Unevaluable("modc collects only the output of %f and %s")
        columns = [np.hstack(list(alike)) for _, alike in itertools.groupby(columns, is_cell)]
    return cell(map(simple, columns))


@builtin("textread", call=True)
def read_columns(call: Call, name: Value, template: Value = "", *given: Value) -> Value:
    source = decoded(call.machine.disk.read_bytes(data_file(call, name)))
    columns = _scanned_columns(source, template, named_options(given, **SCANNING, emptyvalue=0.0))
    return tuple(columns) if text(template) else np.hstack(columns)
