"""Numbers to text: `sprintf`, `num2str` and their kin."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from modc.matlab.library.registry import builtin
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import (
    CHARACTER,
    Array,
    Object,
    Quoted,
    Value,
    array,
    char_matrix,
    characters,
    count_of,
    is_char,
    numeric,
    reals,
    text,
    texts,
    whole,
    within_limit,
)

EMPTY_ROW: Array = np.zeros((1, 0), CHARACTER)
ESCAPE = re.compile(r"\\(x[0-9A-Fa-f]{1,2}|[0-7]{1,3}|.)", re.DOTALL)
ESCAPED = dict(zip("abfnrtv\\'\"", "\a\b\f\n\r\t\v\\'\"", strict=True))
CONVERSION = re.compile(r"%%|%(\d+\$)?([-+ 0#]*)(\d+|\*)?(?:\.(\*|\d*))?[lh]?([diuoxXfeEgGcs])?")
DIGITS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"


class Conversion(NamedTuple):
    flags: str
    width: str
    precision: str | None
    letter: str


class _Code(float):
    """A number that could be a character, and that others of the same array follow."""


def as_written(value: Value) -> str:
    """A text with the backslashes that Octave takes out between double quotes and MATLAB keeps."""
    return (value.written or str(value)) if type(value) is Quoted else text(value)


def unescaped(template: str) -> str:
    def character(match: re.Match[str]) -> str:
        if match[1][0] in "x01234567" and match[1] != "x":
            return chr(int(match[1][1:], 16) if match[1][0] == "x" else int(match[1], 8))
        return ESCAPED.get(match[1], match[0])

    return ESCAPE.sub(character, template)


@lru_cache(maxsize=1024)
def _pieces(template: str) -> tuple[str | Conversion, ...]:
    pieces: list[str | Conversion] = []
    at = 0
    for match in CONVERSION.finditer(template):
        pieces.append(unescaped(template[at : match.start()]))
        at = match.end()
        if match[1]:
            raise Unevaluable("modc has no numbered arguments in a format")
        if match[0] != "%%" and not match[5]:  # MATLAB stops at a stray percent sign
            return tuple(pieces)
        pieces.append(Conversion(match[2], match[3] or "", match[4], match[5]) if match[5] else "%")
    return (*pieces, unescaped(template[at:]))


def _items(arguments: Sequence[Value]) -> list[float | str]:
    """The last comes first. An empty argument is an empty text, since it uses up a conversion."""
    items: list[float | str] = []
    for value in arguments:
        if type(value) is float:
            items.append(value)
        elif isinstance(value, str):
            items += texts(value)
        elif isinstance(value, Object):
            raise Unevaluable(f"modc cannot format a {value.class_name}")
        elif is_char(value):
            items.append(characters(value))
        else:
            numbers = numeric(value).real.ravel("F").tolist()
            items += [_Code(x) if x.is_integer() and x >= 0 else x for x in numbers[:-1]] + (numbers[-1:] or [""])
    return items[::-1]


def _converted(item: float | str, flags: str, width: str, precision: str | None, letter: str) -> str:
    if not isinstance(item, str):
        if not math.isfinite(item):
            sign = "-" if item < 0 else "+" * ("+" in flags)
            item, precision = sign + ("NaN" if item != item else "Inf"), None
        elif letter in "cs" and item.is_integer() and 0 <= item < 0x110000:
            item = chr(int(item))
        elif letter in "cs" or (letter in "diuoxX" and not _suits(item, letter)):
            letter = "e"
    digits = "" if precision is None else f".{precision or 0}"
    if len(width) > 3 or len(digits) > 4:
        within_limit(int(width or 0) + int(precision or 0))
    if isinstance(item, str):
        return f"%{'-' * ('-' in flags)}{width}{digits * (letter == 's')}s" % item
    return (f"%{flags}{width}{digits}{letter}" % (int(item) if letter in "diuoxX" else item)).replace("0o", "0")


def _suits(number: float, letter: str) -> bool:
    return number.is_integer() and (abs(number) < 2**63 if letter in "di" else 0 <= number < 2**64)


def formatted(template: Value, arguments: Sequence[Value]) -> str:
    """The format is used again while there are arguments, and ends at the first conversion that finds none."""
    pieces = _pieces(
        characters(template) if type(template) is np.ndarray and is_char(template) else as_written(template)
    )
    items, output, length = _items(arguments), list[str](), 0
    if not items or items == [""]:
        return "".join(p if isinstance(p, str) else _converted("", "", p.width.strip("*"), None, "s") for p in pieces)
    while True:
        for piece in pieces:
            if not isinstance(piece, str):
                flags, width, precision, letter = piece
                if len(items) <= (width == "*") + (precision == "*"):
                    return "".join(output)
                if width == "*":
                    given = whole(items.pop())
                    flags, width = flags + "-" * (given < 0), str(abs(given) or "")
                if precision == "*":
                    precision = None if (given := whole(items.pop())) < 0 else str(given)
                if isinstance(item := items.pop(), str) and item and letter != "s":
                    items += [item[1:]] * (len(item) > 1)
                    item = float(ord(item[0]))
                elif letter == "s" and type(item) is _Code and len(pieces) + bool(pieces[0] or pieces[-1] or width) > 3:
                    raise Unevaluable("MATLAB and Octave differ on several whole numbers for one %s")
                piece = _converted(item, flags, width, precision, letter)
            output.append(piece)
            length += len(piece)
        if not items or all(isinstance(piece, str) for piece in pieces):
            return "".join(output)
        if length > 1e6:
            within_limit(length)


@builtin("sprintf")
def print_to_text(template: Value, *arguments: Value) -> Value:
    result = formatted(template, arguments)
    return (Quoted(result) if type(template) is Quoted and result else result or EMPTY_ROW), ""


def _trimmed_rows(lines: Sequence[str]) -> Value:
    """Without the columns of blanks on either side."""
    indent = min((len(line) - len(line.lstrip()) for line in lines if line.strip()), default=0)
    return char_matrix([line[indent:].rstrip() for line in lines])


def _rows(values: Array) -> list[list[float]]:
    return values.reshape(len(values), -1, order="F").tolist()


def _magnitude(values: Array) -> int:
    largest = np.abs(values[np.isfinite(values)]).max(initial=0)
    return math.floor(math.log10(largest)) if largest else 0


def general(number: float, digits: int, flags: str = "") -> str:
    return _converted(number, flags, "", str(digits), "g")


def complex_text(number: complex, digits: int) -> str:
    return f"{general(number.real, digits)}{general(number.imag, digits, '+')}i"


@builtin("num2str")
def number_to_text(value: Value, form: Value | None = None) -> Value:
    if type(value) is float and form is None and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if is_char(value):
        return value
    if not (values := numeric(value)).size:
        return ""
    if form is not None and is_char(form):
        lines = [formatted(form, [np.array([line])]) for line in _rows(reals(value))]
        if any("\n" in line.rstrip() for line in lines):
            raise Unevaluable("MATLAB and Octave treat a line break in the format of `num2str` differently")
        return _trimmed_rows(lines)
    magnitude = _magnitude(np.append(values.real, values.imag))
    is_whole = bool(((values == np.round(values)) | np.isnan(values)).all())
    digits = whole(form) if form is not None else 16 if is_whole else min(max(magnitude + 5, 5), 16)
    if values.dtype.kind == "c":
        if values.size > 1:
            raise Unevaluable("MATLAB and Octave lay out complex matrices differently")
        return complex_text(values.item(), digits)
    width = digits + 7
    if form is None and is_whole and magnitude < 15:
        values = values + 0.0  # no negative zero
        width = max(magnitude + 3, 0 if np.isfinite(values).all() else 5)
    within_limit(values.size, width)
    return _trimmed_rows(["".join(general(x, digits).rjust(width) for x in line) for line in _rows(values)])


@builtin("int2str")
def integer_to_text(value: Value) -> Value:
    if type(value) is float and value.is_integer() and 0 < value < 1e9:  # steady-state files do this for each name
        return str(int(value))
    if is_char(value):
        raise Unevaluable("`int2str` takes numbers")
    values = reals(value)
    wholes = np.trunc(values)
    return number_to_text(wholes + np.sign(values) * (np.abs(values - wholes) >= 0.5))


@builtin("mat2str")
def matrix_to_text(value: Value, precision: Value = 15.0) -> Value:
    values, digits = array(value), whole(precision)
    if values.ndim > 2:
        raise MatlabError("`mat2str` takes a matrix of two dimensions")
    if is_char(value):
        lines = ["'" + line.replace("'", "''") + "'" for line in texts(value)]
        return lines[0] if len(lines) == 1 else f"[{';'.join(lines)}]"
    if not numeric(value).size:
        return f"zeros({values.shape[0]},{values.shape[1]})"
    kind = values.dtype.kind
    body = ";".join(
        " ".join(str(x).lower() if kind == "b" else (complex_text if kind == "c" else general)(x, digits) for x in line)
        for line in values.tolist()
    )
    return body if values.size == 1 else f"[{body}]"


def _base(given: Value) -> int:
    if not 2 <= (base := whole(given)) <= len(DIGITS):
        raise MatlabError("a base lies between 2 and 36")
    return base


@builtin("dec2base")
def to_base(value: Value, base: Value, least: Value = 0.0) -> Value:
    numbers = reals(value).ravel("F")
    if not numbers.size or not ((numbers >= 0) & (numbers == np.floor(numbers)) & (numbers <= 2**53)).all():
        raise Unevaluable("only whole numbers from 0 to 2^53 are written in another base")
    lines = [np.base_repr(int(number), _base(base)) for number in numbers]
    _, width = within_limit(len(lines), max(whole(least), *map(len, lines)))
    return char_matrix([line.zfill(width) for line in lines])


@builtin("base2dec")
def from_base(value: Value, base: Value) -> Value:
    lines = [line.replace(" ", "").upper() for line in texts(value)]
    if not count_of(value) or any(set(line) - set(DIGITS[: _base(base)]) for line in lines):
        raise Unevaluable("a text is not a number in this base")
    return np.array([[float(int(line, _base(base)))] for line in lines])


builtin("dec2bin")(lambda value, least=0.0: to_base(value, 2.0, least))
builtin("dec2hex")(lambda value, least=0.0: to_base(value, 16.0, least))
builtin("bin2dec")(lambda value: from_base(value, 2.0))
builtin("hex2dec")(lambda value: from_base(value, 16.0))
