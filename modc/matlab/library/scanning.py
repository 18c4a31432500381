"""Text to numbers: `str2double`, `str2num` and `sscanf`."""

from __future__ import annotations

import math
import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from modc.matlab.frame import Frame
from modc.matlab.library.formatting import as_written, unescaped
from modc.matlab.library.registry import Call, Effect, builtin, exists_elsewhere
from modc.matlab.library.text import listed
from modc.matlab.problems import BadSyntax, MatlabError, Undefined, Unevaluable
from modc.matlab.values import (
    EMPTY,
    Value,
    as_characters,
    contents,
    count_of,
    is_cell,
    is_char,
    reals,
    text,
    texts,
    within_limit,
)

UNSIGNED = r"(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?|(?i:inf|nan)|NA)"
NUMBER = re.compile(f"[-+]?{UNSIGNED}")
COMPLEX = re.compile(rf"(?:([-+]?{UNSIGNED})(?=[-+]))?([-+]?)({UNSIGNED})?\*?[ij]")
FIELD = re.compile(r"%(\*?)(\d*)[lh]?([diuoxfegsc]|\[\^?\]?[^]]*\])|(\s+)|(%%|[^%])|%")
SHAPES = {"d": r"[-+]?\d+", "u": r"\+?\d+", "o": "[0-7]+", "x": "(?:0[xX])?[0-9a-fA-F]+", "s": r"\S+"}
SHAPES["i"] = r"[-+]?(?:0[xX][0-9a-fA-F]+|0[0-7]*|\d+)"
BLANKS = re.compile(r"\s*")


def number_in(word: str) -> float:
    """Of a word that `NUMBER` matches."""
    return math.nan if word.endswith("NA") else float(word.lower().replace("d", "e"))


def _number_or_nan(value: Value) -> complex:
    if not isinstance(value, str):
        return math.nan
    word = re.sub(r" ?([-+]) ?", r"\1", " ".join(value.replace(",", "").split()))
    if NUMBER.fullmatch(word) and not re.search("[eEdD] ", value):
        return number_in(word)
    if match := COMPLEX.fullmatch(word):
        return complex(number_in(match[1] or "0"), number_in(match[2] + (match[3] or "1")))
    if re.search(r"\d[ij][-+]|^[-+]{2}|[ij]\*|(?i:infinity)", word):
        raise Unevaluable(f"modc cannot tell which number '{value[:40]}' is")
    return math.nan


@builtin("str2double")
def text_to_double(value: Value) -> Value:
    if is_cell(value := listed(value)) and value.size:
        return np.array(list(map(_number_or_nan, contents(value)))).reshape(value.shape, order="F")
    if isinstance(value, str) or count_of(value) == 1 or (is_char(value) and not count_of(value)):
        return _number_or_nan(value)
    raise Unevaluable("`str2double` takes one text or a cell array of texts")


@builtin("str2num", call=True, effect=Effect.EVALUATES)
def text_to_numbers(call: Call, value: Value) -> Value:
    if not is_char(value):
        raise MatlabError("`str2num` takes a text")
    code, machine = ";".join(texts(value)), call.machine
    try:
        return machine.values_of(f"[{code}]", Frame(machine, call.frame.unit, {}, call.frame), 1)[0], True
    except MatlabError:
        return EMPTY, False
    except Unevaluable as problem:
        if isinstance(problem, BadSyntax) or (isinstance(problem, Undefined) and not exists_elsewhere(problem.name)):
            return EMPTY, False
        raise


class Field(NamedTuple):
    """`letter` is empty for what must merely be there."""

    letter: str
    shape: re.Pattern[str]
    width: int
    is_kept: bool


def set_pattern(written: str) -> str:
    """For `[^a-z]` in a format."""
    negated = written.startswith("[^")
    return f"[{'^' * negated}{re.escape(written[1 + negated : -1]).replace(re.escape('-'), '-')}]"


@lru_cache(maxsize=256)
def _fields(template: str) -> list[Field]:
    fields = []
    for match in FIELD.finditer(unescaped(template)):
        skipped, width, letter, blank, literal = match.groups()
        if blank or literal:
            fields.append(Field("", BLANKS if blank else re.compile(r"\s*" + re.escape(literal[0])), 0, False))
            continue
        if not letter:
            raise Unevaluable("modc does not have a conversion of this format")
        shape = SHAPES.get(letter, NUMBER.pattern.replace("dD", ""))
        shape = "(?s).+" if letter == "c" else set_pattern(letter) + "+" if letter[0] == "[" else shape
        fields.append(Field(letter[0], re.compile(shape), int(width or letter == "c"), not skipped))
    return fields


def _read(word: str, letter: str) -> list[float]:
    if letter in "sc[":
        return [float(ord(character)) for character in word]
    if letter in "feg":
        return [number_in(word)]
    digits = word.lstrip("+-").lower()
    base = {"o": 8, "x": 16, "i": 16 if digits.startswith("0x") else 8 if digits[0] == "0" else 10}.get(letter, 10)
    if abs(number := int(word, base)) >= 2**31:
        raise Unevaluable(f"{word} is too large for %{letter}; read it with %f")
    return [float(number)]


def scanned(call: Call, source: str, at: int, template: Value, size: Value) -> tuple[Value, int, int]:
    """The values, the number of conversions, and where it stopped."""
    fields, sizes = _fields(as_written(template)), reals(size).ravel().tolist()
    if len(sizes) not in (1, 2) or not all(length >= 1 for length in sizes):
        raise Unevaluable("the size to read is not one or two positive numbers")
    found: list[float] = []
    most, count, before = math.prod(sizes), 0, -1
    while at > before and len(found) < most:
        before = at
        call.machine.budget.spend(1)
        for letter, shape, width, is_kept in fields:
            if is_kept and len(found) >= most:
                break
            start = at if letter in "c[" else next(BLANKS.finditer(source, at)).end()
            if not (match := shape.match(source, start, start + width if width else len(source))):
                before = at = start
                break
            at = match.end()
            if is_kept:
                found += _read(match[0], letter)
                count += 1
    letters = {field.letter for field in fields if field.is_kept}
    is_text = bool(letters) and letters <= set("sc[")
    if len(found) > most:
        raise Unevaluable("MATLAB and Octave count the size of texts differently")
    if len(sizes) == 2 and len(found) > sizes[0]:
        lengths = within_limit(sizes[0], math.ceil(len(found) / sizes[0]))
        values = np.pad(found, (0, math.prod(lengths) - len(found))).reshape(lengths, order="F")
    else:
        values = np.array(found).reshape((1, -1) if is_text and len(sizes) == 1 else (-1, 1)) if found else EMPTY
    return as_characters(values) if is_text else values, count, at


@builtin("sscanf", call=True)
def scan_text(call: Call, source: Value, template: Value, size: Value = math.inf) -> Value:
    line = text(source)
    values, count, at = scanned(call, line, 0, template, size)
    return values, count, "the text does not match the format" * bool(line[at:].strip() and size == math.inf), at + 1
