"""Regular expressions, through the package `regex`, which unlike `re` can give up on one that runs away."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from modc.matlab.library.formatting import as_written, unescaped
from modc.matlab.library.registry import Call, builtin
from modc.matlab.library.text import each_text, listed
from modc.matlab.problems import Unevaluable
from modc.matlab.values import (
    EMPTY,
    Struct,
    Value,
    cell,
    contents,
    is_cell,
    row,
    simple,
    structs,
    text,
    within_limit,
)

SECONDS = 2.0
MOST_REPEATS = 100_000
OUTPUTS = ("start", "end", "tokenextents", "match", "tokens", "names", "split")
DEFAULTS = {"all", "matchcase", "dotall", "stringanchors", "literalspacing", "noemptymatch"}
OPTIONS = {"once", "ignorecase", "dotexceptnewline", "lineanchors", "freespacing", "emptymatch"}
SPELT_OTHERWISE = {r"\<": r"\b(?=\w)", r"\>": r"\b(?<=\w)"}


@lru_cache(maxsize=512)
def _compiled(pattern: str, options: frozenset[str]) -> Any:
    import regex

    if re.search(r"\(\?[?@]", pattern):
        raise Unevaluable("modc runs no code inside a regular expression")
    if math.prod(int(count) or 1 for count in re.findall(r"\{(\d+)", pattern)) > MOST_REPEATS:
        raise Unevaluable("the regular expression repeats too often")

    def respelt(match: re.Match[str]) -> str:
        if match[0] == "$" and "lineanchors" not in options and "(?m" not in pattern:
            return r"\Z"
        if match[0].startswith(r"\k"):
            return f"(?P={match[0][3:-1]})"
        if match[0] == r"\b":
            raise Unevaluable(r"`\b` is a backspace in MATLAB and a word's edge elsewhere; write `\<` or `\>`")
        return SPELT_OTHERWISE.get(match[0], match[0])

    flags = regex.DOTALL * ("dotexceptnewline" not in options) | regex.IGNORECASE * ("ignorecase" in options)
    flags |= regex.MULTILINE * ("lineanchors" in options) | regex.VERBOSE * ("freespacing" in options)
    try:
        return regex.compile(re.sub(r"\\k<\w+>|\\.|\[\^?\]?(?:\\.|[^]\\])*\]|\$", respelt, pattern), flags)
    except regex.error as problem:
        raise Unevaluable(f"the regular expression cannot be read: {problem}") from None


def matches(call: Call, pattern: str, subject: str, options: frozenset[str] = frozenset()) -> list[Any]:
    found = []
    try:
        for match in _compiled(pattern, options).finditer(subject, timeout=SECONDS):
            call.machine.budget.spend(1)
            if match[0] or "emptymatch" in options:
                found.append(match)
                if "once" in options:
                    break
    except TimeoutError:
        raise Unevaluable(f"the regular expression takes more than {SECONDS:g} seconds") from None
    return found


def _options(words: Sequence[str]) -> frozenset[str]:
    if odd := set(words) - OPTIONS - DEFAULTS:
        raise Unevaluable(f"modc does not have the option '{min(odd)[:40]}' here")
    return frozenset(word for word in words if word != "ignorecase" or "matchcase" not in words)


@lru_cache(maxsize=512)
def _nests_groups(pattern: str) -> bool:
    captures: list[bool] = []
    for piece in re.findall(r"\\.|\[\^?\]?(?:\\.|[^]\\])*\]|\((?:\?<\w|\?)?|\)", pattern):
        if piece[0] == "(":
            if piece != "(?" and any(captures):
                return True
            captures.append(piece != "(?")
        elif piece == ")":
            del captures[-1:]
    return False


def _spans(match: Any) -> list[tuple[int, int]]:
    if _nests_groups(match.re.pattern):
        raise Unevaluable("MATLAB and Octave number groups inside groups differently; write the inner as (?:...)")
    return [match.span(k) for k in range(1, match.re.groups + 1)] or [match.span()]


def _tokens(match: Any) -> Value:
    if (-1, -1) in (spans := _spans(match)):
        raise Unevaluable("MATLAB and Octave differ on the token of a group that takes no part in the match")
    return cell(match.string[start:end] for start, end in spans)


def _names(found: list[Any], names: list[str]) -> Value:
    items: list[Struct] = [{name: match[name] or "" for name in names} for match in found]
    return structs(items, names, (int(bool(items)), len(items))) if names else {}


def _output(kind: str, found: list[Any], subject: str, compiled: Any, once: bool) -> Value:
    if kind == "names":
        return _names(found, sorted(compiled.groupindex, key=compiled.groupindex.get))
    if kind == "split":
        ends = [0, *(end for match in found for end in match.span()), len(subject)]
        return cell(subject[start:end] for start, end in zip(ends[::2], ends[1::2], strict=True))
    parts: dict[str, tuple[Callable[[Any], Value], Value]] = {
        "start": (lambda match: match.start() + 1.0, EMPTY),
        "end": (lambda match: float(match.end()), EMPTY),
        "tokenextents": (lambda match: np.array(_spans(match), float) + np.array([1, 0]), EMPTY),
        "match": (lambda match: match[0], ""),
        "tokens": (_tokens, cell([], (0, 0))),
    }
    part, nothing = parts[kind]
    if once:
        return part(found[0]) if found else nothing
    return (row if kind in ("start", "end") else cell)(list(map(part, found)))


def _search(call: Call, subject: Value, pattern: Value, *given: Value) -> tuple[Value, ...]:
    subject, pattern = listed(subject), listed(pattern)
    if is_cell(subject) or is_cell(pattern):
        subjects, patterns = (value if is_cell(value) else cell([value]) for value in (subject, pattern))
        if 1 not in (subjects.size, patterns.size) and subjects.shape != patterns.shape:
            raise Unevaluable("the lists of texts and of patterns differ in size")
        subjects, patterns = np.broadcast_arrays(subjects, patterns)
        each = [_search(call, *pair, *given) for pair in zip(contents(subjects), contents(patterns), strict=True)]
        return tuple(cell((simple(one[k]) for one in each), subjects.shape) for k in range(max(1, call.nargout)))
    words = [text(word).lower() for word in given]
    options = _options([word for word in words if word not in OUTPUTS])
    kinds = [word for word in words if word in OUTPUTS] or OUTPUTS
    found, compiled = (
        matches(call, as_written(pattern), text(subject), options),
        _compiled(as_written(pattern), options),
    )
    return tuple(
        _output(kind, found, text(subject), compiled, "once" in options) for kind in kinds[: call.nargout or 1]
    )


builtin("regexp", call=True)(_search)
builtin("regexpi", call=True)(lambda call, *given: _search(call, *given, "ignorecase"))


def _replaced(call: Call, subject: str, pattern: str, replacement: str, options: frozenset[str]) -> str:
    if re.search(r"(?<!\\)\$[{`']", replacement):
        raise Unevaluable("modc runs no code inside a replacement")
    template = re.findall(r"\\(?:x[0-9A-Fa-f]{1,2}|.)|\$\d|\$<\w+>|[^\\$]+|.", replacement, re.DOTALL)

    def filled(piece: str, match: Any) -> str:
        if piece[0] == "\\":
            return unescaped(piece) if piece[1:2] in "abfnrtvx" else piece[1:]
        if piece[0] != "$" or piece == "$":
            return piece
        if piece[1] == "<" or piece == "$0":
            return match[piece[2:-1] or 0] or ""
        return subject[slice(*_spans(match)[int(piece[1]) - 1])]

    pieces, at, length = [], 0, 0
    for match in matches(call, pattern, subject, options):
        pieces += [subject[at : match.start()], new := "".join(filled(piece, match) for piece in template)]
        at, length = match.end(), length + len(new)
        within_limit(length)
    return "".join(pieces) + subject[at:]


@builtin("regexprep", call=True)
def replace_matches(call: Call, subject: Value, pattern: Value, replacement: Value, *given: Value) -> Value:
    options = _options([text(word).lower() for word in given])
    patterns, replacements = (
        list(map(as_written, contents(value) if is_cell(value) else [value]))
        for value in (listed(pattern), listed(replacement))
    )
    pairs = list(zip(patterns, replacements * len(patterns) if len(replacements) == 1 else replacements, strict=True))

    def replaced(item: Value) -> Value:
        for old, new in pairs:
            item = _replaced(call, text(item), old, new, options)
        return item

    return each_text(subject, replaced)


@builtin("regexptranslate")
def as_pattern(operation: Value, given: Value) -> Value:
    escaped = re.sub(r"[][(){}.*+?^$|\\]", r"\\\g<0>", text(given))
    return {"escape": escaped, "wildcard": escaped.replace(r"\*", ".*").replace(r"\?", ".")}[text(operation)]
