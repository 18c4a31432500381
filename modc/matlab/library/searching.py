"""Finding, replacing, splitting and joining plain texts."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np

from modc.matlab.library.formatting import as_written, unescaped
from modc.matlab.library.registry import builtin
from modc.matlab.library.text import BLANK, each_text, listed, named_options, tested
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import (
    EMPTY,
    Quoted,
    Value,
    cell,
    cell_column,
    contents,
    is_cell,
    is_char,
    row,
    text,
    texts,
    truth,
    whole,
    within_limit,
)


def _starts(subject: str, wanted: str) -> list[int]:
    """From 0, with those that overlap."""
    found, at = [], subject.find(wanted) if wanted else -1
    while at >= 0:
        found.append(at)
        at = subject.find(wanted, at + 1)
    return found


def _list(value: Value) -> list[str]:
    return texts(value) if is_cell(value := listed(value)) else [text(value)]


@builtin("strfind")
def find_text(subject: Value, wanted: Value) -> Value:
    if is_cell(subject := listed(subject)):
        return each_text(subject, lambda item: find_text(item, wanted))
    (pattern,) = _list(wanted)
    fits = 0 < len(pattern) <= len(text(subject))
    return row([at + 1.0 for at in _starts(text(subject), pattern)]) if fits else EMPTY


@builtin("findstr")
def find_shorter(first: Value, second: Value) -> Value:
    shorter, longer = sorted((text(first), text(second)), key=len)
    return row([at + 1.0 for at in found]) if (found := _starts(longer, shorter)) else EMPTY


@builtin("strrep")
def replace_overlapping(subject: Value, old: Value, new: Value) -> Value:
    (wanted,), (replacement,) = _list(old), _list(new)

    def replaced(item: Value) -> Value:
        if not (starts := _starts(line := text(item), wanted)):
            return item
        within_limit(len(line) + len(starts) * len(replacement))
        ends = [0, *(start + len(wanted) for start in starts)]
        return replacement.join(line[end:start] for end, start in zip(ends, [*starts, len(line)], strict=True))

    return each_text(cell([subject]) if not is_cell(subject) and (is_cell(old) or is_cell(new)) else subject, replaced)


def _any_of(choices: list[str]) -> str:
    if not choices or not all(choices):
        raise Unevaluable("the text to look for is empty")
    return "|".join(map(re.escape, choices))


@builtin("replace")
def replace(subject: Value, old: Value, new: Value) -> Value:
    olds, news = _list(old), _list(new)
    table = dict(zip(olds, news * len(olds) if len(news) == 1 else news, strict=True))

    def replaced(item: Value) -> str:
        within_limit(len(text(item)) + sum(text(item).count(key) * len(value) for key, value in table.items()))
        return re.sub(_any_of(olds), lambda match: table[match[0]], text(item))

    return each_text(subject, replaced)


builtin("erase")(lambda subject, old: replace(subject, old, ""))


def _finder(test: Callable[[str, str], bool]) -> Callable[..., Value]:
    def run(subject: Value, wanted: Value, *options: Value) -> Value:
        fold = str.lower if truth(named_options(options, ignorecase=False)["ignorecase"]) else str
        choices = [fold(choice) for choice in _list(wanted)]
        return tested(subject, lambda line: any(test(fold(line), choice) for choice in choices))

    return run


builtin("contains")(_finder(str.__contains__))
builtin("startsWith")(_finder(str.startswith))
builtin("endsWith")(_finder(str.endswith))
builtin("matches")(_finder(str.__eq__))


def _extracted(subject: Value, mark: Value, after: bool) -> Value:
    def part(item: Value) -> str:
        line = text(item)
        if is_char(mark):
            before, found, rest = line.partition(text(mark))
            if not found and type(subject) is Quoted:
                raise Unevaluable("modc has no missing string")
            return (rest if after else before) if found else ""
        if not 0 <= (cut := whole(mark) - (not after)) <= len(line):
            raise MatlabError("the position lies outside the text")
        return line[cut:] if after else line[:cut]

    return each_text(subject, part)


builtin("extractAfter")(lambda subject, mark: _extracted(subject, mark, True))
builtin("extractBefore")(lambda subject, mark: _extracted(subject, mark, False))


@builtin("pad")
def pad(subject: Value, *given: Value) -> Value:
    rest, lines = list(given), _list(subject)
    width = whole(rest.pop(0)) if rest and not is_char(rest[0]) else max(map(len, lines), default=0)
    side, filler = [*map(text, rest), *("right", " ")[len(rest) :]]
    within_limit(len(lines), width)
    share = {"right": 0, "both": 1, "left": 2}[side]
    return each_text(
        subject, lambda item: (filler * ((width - len(text(item))) * share // 2) + text(item)).ljust(width, filler)
    )


def _delimiters(value: Value) -> list[str]:
    return [unescaped(as_written(item)) for item in (contents(value) if is_cell(value) else [value])]


@builtin("strsplit")
def split_text(subject: Value, *given: Value) -> Value:
    options = named_options(given[len(given) % 2 :], collapsedelimiters=True)
    if len(given) % 2 == 0 and re.search(r"[^\S ]", text(subject)):
        given = (cell(" \f\n\r\t\v"),)
    pattern = _any_of(sorted(_delimiters(given[0]) if len(given) % 2 else [" "], key=len, reverse=True))
    pieces = re.split(f"((?:{pattern}){'+' * truth(options['collapsedelimiters'])})", text(subject))
    return cell(pieces[::2]), cell(pieces[1::2])


@builtin("split")
def split(subject: Value, delimiter: Value | None = None) -> Value:
    pattern = r"\s" if delimiter is None else _any_of(_list(delimiter))
    if delimiter is None and any(re.search(r"\s\s|^\s|\s$", line) for line in _list(subject)):
        raise Unevaluable("give `split` its delimiter, since this text has runs of blanks")
    rows = [re.split(pattern, line) for line in _list(subject)]
    if len(rows) == 1:
        return cell_column(rows[0])
    if subject.shape[1:] != (1,) or len(set(map(len, rows))) != 1:
        raise Unevaluable("`split` takes one text, or a column of texts with as many parts each")
    return np.concatenate(list(map(cell, rows)))


builtin("splitlines")(lambda subject: cell_column(re.split(r"\r\n|[\r\n]", text(subject))))


def _joined(lines: list[str], between: list[str]) -> str:
    between = between * (len(lines) - 1) if len(between) == 1 else between
    within_limit(sum(map(len, lines)) + sum(map(len, between)))
    return "".join(a + b for a, b in zip(lines, [*between, ""], strict=True)) if lines else ""


@builtin("strjoin")
def join_texts(parts: Value, delimiter: Value = " ") -> Value:
    if not is_cell(parts := listed(parts)):
        raise Unevaluable("`strjoin` takes a list of texts")
    return _joined(texts(parts), texts(delimiter) if is_cell(delimiter) else _delimiters(delimiter))


@builtin("join")
def join(parts: Value, delimiter: Value = " ") -> Value:
    if not is_cell(parts):
        return Quoted(_joined(_list(parts), [text(delimiter)]))
    rows = [parts] if parts.shape[1:] == (1,) else list(parts)
    return cell_column(_joined(texts(line), [text(delimiter)]) for line in rows)


@builtin("strtok")
def first_token(subject: Value, delimiters: Value = BLANK) -> Value:
    if is_cell(subject):
        pairs = [first_token(item, delimiters) for item in contents(subject)]
        return tuple(cell((pair[k] for pair in pairs), subject.shape) for k in (0, 1))
    if not (marks := text(delimiters)):
        raise Unevaluable("`strtok` has no delimiter")
    line = text(subject).lstrip(marks)
    end = next((at for at, character in enumerate(line) if character in marks), len(line))
    return line[:end], line[end:]
