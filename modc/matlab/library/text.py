"""Making, trimming and comparing texts."""

from __future__ import annotations

import re
import string
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from modc.matlab.library.formatting import EMPTY_ROW, general, number_to_text
from modc.matlab.library.registry import builtin
from modc.matlab.operators import broadcast
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import (
    EMPTY,
    Array,
    Handle,
    Object,
    Quoted,
    Value,
    array,
    as_characters,
    cell,
    cell_column,
    char_matrix,
    characters,
    contents,
    count_of,
    is_cell,
    is_char,
    is_struct,
    scalar,
    shape_of,
    simple,
    text,
    texts,
    whole,
    within_limit,
)

BLANK = string.whitespace + "\0"
KEYWORDS = (
    "break case catch classdef continue else elseif end for function global if otherwise parfor persistent return "
    "spmd switch try while"
).split()


def listed(value: Value) -> Value:
    """`["a", "b"]` as a cell array, and anything else as it is."""
    return cell(map(Quoted, value.parts)) if type(value) is Quoted and value.parts else value


def each_text(value: Value, function: Callable[[Value], Value]) -> Value:
    """Of one text, or of each in a cell array."""
    if is_cell(value):
        return cell((simple(each_text(item, function)) for item in contents(value)), value.shape)
    if type(value) is not Quoted:
        return function(value)
    parts = tuple(text(simple(function(str(part)))) for part in texts(value))
    result = Quoted("".join(parts))
    result.parts = parts if value.parts else ()
    return result


def named_options(given: Sequence[Value], **defaults: Value) -> dict[str, Value]:
    """Pairs of a name and a value. Names count in any case, and may be cut short."""
    for name, value in zip(given[::2], given[1::2], strict=True):
        fitting = [key for key in defaults if key.startswith(text(name).lower())]
        if len(fitting) != 1:
            raise Unevaluable(f"modc does not have the option '{name[:40]}' here")
        defaults[fitting[0]] = value
    return defaults


def _same(left: Value, right: Value, count: int | None, fold: bool) -> bool:
    if not (isinstance(left, str) and isinstance(right, str)):
        if not (is_char(left) and is_char(right)) or (count is None and shape_of(left) != shape_of(right)):
            return False
        left, right = characters(array(left)), characters(array(right))
    if count is not None:
        if min(len(left), len(right)) < count:
            if left.lower() == right.lower():
                raise Unevaluable("MATLAB and Octave differ on equal texts that are shorter than the count")
            return False
        left, right = left[:count], right[:count]
    return bool(left.lower() == right.lower() if fold else left == right)


def _compare(left: Value, right: Value, count: int | None = None, fold: bool = False) -> Value:
    left, right = listed(left), listed(right)
    if count is not None and count < 1:
        raise Unevaluable("the count of characters must be positive")
    if not is_cell(left):
        if not is_cell(right):
            return _same(left, right, count, fold)
        left, right = right, left
    if is_cell(right):
        others, shape = contents(right), right.shape
    elif is_char(right) and shape_of(right)[0] > 1:
        others, shape = texts(right), left.shape if left.size == len(right) else (len(right), 1)
    elif is_char(right):
        others, shape = [right], (1, 1)
    else:
        raise Unevaluable("a cell array is compared with something that is not a text")
    if left.shape != shape and 1 not in (left.size, len(others)):
        raise Unevaluable("the lists of texts differ in size")
    items, shape = contents(left), left.shape if len(others) == 1 else shape
    pairs = zip(
        items * len(others) if len(items) == 1 else items,
        others * len(items) if len(others) == 1 else others,
        strict=True,
    )
    return np.array([_same(a, b, count, fold) for a, b in pairs], bool).reshape(shape, order="F")


builtin("strcmp")(lambda left, right: _compare(left, right))
builtin("strcmpi")(lambda left, right: _compare(left, right, fold=True))
builtin("strncmp")(lambda left, right, count: _compare(left, right, whole(count)))
builtin("strncmpi")(lambda left, right, count: _compare(left, right, whole(count), True))


@builtin("strmatch")
def matching_rows(wanted: Value, among: Value, flag: Value | None = None) -> Value:
    (start,), lines = texts(wanted), texts(among)
    if flag is not None and text(flag) != "exact":
        raise Unevaluable("the flag of `strmatch` is 'exact'")
    if not start.strip() or not count_of(among):
        raise Unevaluable("MATLAB and Octave match empty texts differently")
    width = max(map(len, lines))
    if (
        flag is None
        and start.endswith(" ")
        and any(line.startswith(start.rstrip()) and not line.ljust(width).startswith(start) for line in lines)
    ):
        raise Unevaluable("MATLAB and Octave differ on the blanks at the end of the text to match")
    if flag is None:
        found = [k + 1.0 for k, line in enumerate(lines) if line.ljust(width).startswith(start)]
    else:
        found = [k + 1.0 for k, line in enumerate(lines) if line.rstrip(" \0") == start.rstrip(" \0")]
    return np.array(found).reshape(-1, 1) if found or len(lines) > 1 else EMPTY


def _lines_of(value: Value) -> list[str]:
    if is_cell(value := listed(value)):
        return [line for item in contents(value) for line in _lines_of(item)]
    if isinstance(value, Object):
        return _lines_of(_converted(value, "char"))
    return texts(simple(as_characters(value))) if count_of(value) else [""]


def _converted(value: Object, name: str) -> Value:
    if isinstance(value, Handle):
        return value.name or value.text()
    raise Unevaluable(f"modc has no `{name}` for a {value.class_name}")


@builtin("char setstr str2mat")
def to_characters(first: Value, *others: Value) -> Value:
    if others and any(is_cell(value) and not value.size for value in (first, *others)):
        raise Unevaluable("MATLAB and Octave differ on an empty cell array among texts")
    if others or is_cell(listed(first)) or isinstance(first, Object):
        return char_matrix([line for value in (first, *others) for line in _lines_of(value)])
    return as_characters(first)


@builtin("strvcat")
def stack_texts(*values: Value) -> Value:
    return char_matrix([line for value in values for line in _lines_of(value) if line])


@builtin("cellstr")
def to_cells(value: Value) -> Value:
    if is_cell(value := listed(value)):
        return cell(
            (str(item) if isinstance(item, str) else _characters(item) for item in contents(value)), value.shape
        )
    return cell_column(
        line.rstrip(BLANK)
        for line in (texts(value) if shape_of(value)[0] and (is_char(value) or count_of(value)) else [""])
    )


def _characters(value: Value) -> Value:
    if not is_char(value):
        raise Unevaluable("something other than a text stands where a text belongs")
    return value


@builtin("strcat")
def join_across(first: Value, *others: Value) -> Value:
    """Characters lose their trailing blanks, and texts in cells or double quotes keep them."""
    values = [listed(value) for value in (first, *others)]
    if any(map(is_cell, values)):
        cells = [value if is_cell(value) else cell_column(_stripped_rows(value)) for value in values]
        if len({part.shape for part in cells if part.size != 1}) > 1:
            raise MatlabError("the cell arrays of `strcat` differ in size")
        columns = np.broadcast_arrays(*broadcast(*cells))
        return cell(_joined_rows([texts(part) for part in columns]), columns[0].shape)
    if any(type(value) is Quoted for value in values):
        return Quoted(_joined_rows([[text(value)] for value in values])[0])
    parts = [_stripped_rows(value) for value in values]
    height = max(map(len, parts))
    return char_matrix(lines) if any(lines := _joined_rows([p * height if len(p) == 1 else p for p in parts])) else ""


def _stripped_rows(value: Value) -> list[str]:
    return [value] if type(value) is Quoted else [line.rstrip(" \t\n\r\v\f") for line in _lines_of(value)]


def _joined_rows(parts: list[list[str]]) -> list[str]:
    within_limit(sum(len(line) for part in parts for line in part))
    return ["".join(pieces) for pieces in zip(*parts, strict=True)]


def _trimmed(value: Value, leading: bool) -> Value:
    if isinstance(value, str):
        return value.strip(string.whitespace) if leading else value.rstrip(BLANK)
    if not count_of(value) and not leading:
        return value if not is_char(value) else ""
    lines = [line.rstrip(string.whitespace if leading else BLANK) for line in texts(_characters(value))]
    if not any(lines):
        return ""
    start = min(len(line) - len(line.lstrip(string.whitespace)) for line in lines if line) if leading else 0
    return value[:, start : max(map(len, lines))]


builtin("deblank")(lambda value: each_text(value, lambda item: _trimmed(item, False)))
builtin("strtrim")(lambda value: each_text(value, lambda item: _trimmed(item, True)))
builtin("blanks")(lambda count: " " * within_limit(whole(count))[0] or EMPTY_ROW)
builtin("newline")(lambda: "\n")


def _in_case(value: Value, change: Callable[[str], str]) -> Value:
    if is_struct(value) or isinstance(value, Object):
        raise Unevaluable("only a text has a case")
    if not is_char(value):
        return value
    changed = "".join(other if len(other := change(c)) == 1 else c for c in characters(array(value)))
    return array(changed).reshape(shape_of(value), order="F")


builtin("upper toupper")(lambda value: each_text(value, lambda item: _in_case(item, str.upper)))
builtin("lower tolower")(lambda value: each_text(value, lambda item: _in_case(item, str.lower)))


@builtin("strjust")
def justify(value: Value, side: Value = "right") -> Value:
    width, share = shape_of(_characters(value))[1], {"left": 0, "center": 1, "right": 2}[text(side)]
    lines = [line.strip(" \0") for line in texts(value)]
    return char_matrix([(" " * ((width - len(s)) * share // 2) + s).ljust(width) for s in lines]) if width else value


KINDS: dict[str, Callable[[str], bool]] = {
    "alpha": str.isalpha,
    "digit": str.isdecimal,
    "alphanum": str.isalnum,
    "upper": str.isupper,
    "lower": str.islower,
    "wspace": lambda character: character in string.whitespace,
}


@builtin("isstrprop")
def has_property(value: Value, kind: Value) -> Value:
    if is_cell(value):
        return each_text(value, lambda item: has_property(item, kind))
    test = KINDS[text(kind)]
    return np.array(list(map(test, characters(array(_characters(value))))), bool).reshape(shape_of(value), order="F")


def _is_of_kind(kind: str) -> Callable[[Value], Any]:
    return lambda value: (
        has_property(value, kind) if is_char(value) or is_cell(value) else np.zeros(shape_of(value), bool)
    )


builtin("isspace")(_is_of_kind("wspace"))
builtin("isletter isalpha")(_is_of_kind("alpha"))
builtin("isdigit")(_is_of_kind("digit"))


def tested(value: Value, test: Callable[[str], Any], dtype: type = bool) -> Array:
    """A number or a truth value for one text, or for each in a list."""
    value = listed(value)
    if not is_cell(value):
        return np.array([[test(text(value))]], dtype)
    return np.array(list(map(test, texts(value))), dtype).reshape(value.shape, order="F")


builtin("strlength")(lambda value: tested(value, len, float))


@builtin("string")
def to_string(value: Value) -> Value:
    """modc has single strings and rows of them."""
    if type(value) is bool:
        return Quoted(str(value).lower())
    if type(value) is float:
        return Quoted(number_to_text(value) if value.is_integer() else _short(scalar(value)))
    if isinstance(value, str):
        return value if type(value) is Quoted else Quoted(value)
    if is_cell(value) and value.size == 1:
        return to_string(contents(value)[0])
    raise Unevaluable("modc has no arrays of strings; use a cell array of texts")


def _short(number: float) -> str:
    if number != number:
        raise Unevaluable("modc has no missing string")
    return text(number_to_text(number)) if abs(number) < 1e15 else general(number, 5)


builtin("convertStringsToChars")(lambda *values: tuple(_unquoted(value) for value in values))


def _unquoted(value: Value) -> Value:
    return value if type(value) is not Quoted else cell(map(str, value.parts)) if value.parts else str(value)


def valid_name(name: str, illegal: Callable[[re.Match[str]], str] = lambda _: "_") -> str:
    name = re.sub(r"\s+([A-Za-z])", lambda match: match[1].upper(), name.strip())
    name = re.sub(r"[^A-Za-z0-9_]", illegal, re.sub(r"\s", "", name))
    if name in KEYWORDS:
        return f"x{name.capitalize()}"
    return (name if name[:1].isalpha() else f"x{name}")[:63]


builtin("matlab.lang.makeValidName")(lambda names: each_text(names, lambda name: valid_name(text(name))))
builtin("iskeyword")(lambda name: isinstance(name, str) and name in KEYWORDS)


@builtin("genvarname")
def new_names(names: Value, taken: Value = "") -> Value:
    used = set(texts(taken))

    def unused(given: Value) -> str:
        stem = name = valid_name(text(given), lambda match: f"0x{ord(match[0]):02X}")
        number = 0
        while name in used:
            number += 1
            name = f"{stem}{number}"
        used.add(name)
        return name

    return each_text(names, unused)
