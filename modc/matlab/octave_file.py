"""The text format in which Octave saves variables by default."""

from __future__ import annotations

import math
import re

import numpy as np

from modc.errors import Place
from modc.matlab.operators import span
from modc.matlab.problems import MISFITS, Unevaluable, Unknown
from modc.matlab.values import (
    Array,
    Struct,
    Value,
    array,
    cell,
    char_matrix,
    simple,
    structs,
    within_limit,
)

START = re.compile(rb"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)\n", re.MULTILINE)
KEYWORD = re.compile(rb"\s*[#%] (?!name:)(\w+): *(\d+)\n")
NUMBERS = re.compile(r"(float |u?int\d+ )?(complex )?(scalar|matrix|diagonal matrix)|bool( matrix)?|null_matrix")


def variables_in_text(content: bytes, place: Place) -> Struct:
    reader = _Reader(content.replace(b"\r\n", b"\n") if b"\r\n" in content[:200] else content, place)
    found: Struct = {}
    try:
        while START.search(reader.content, reader.at):
            name, found[name] = reader.variable()
    except MISFITS as problem:
        raise Unevaluable("the file of Octave's is damaged") from problem
    return found


class _Reader:
    def __init__(self, content: bytes, place: Place) -> None:
        self.content, self.place, self.at = content, place, 0

    def _keywords(self, *wanted: str) -> dict[str, int]:
        found: dict[str, int] = {}
        while (match := KEYWORD.match(self.content, self.at)) and match[1].decode() in set(wanted) - set(found):
            found[match[1].decode()], self.at = int(match[2]), match.end()
        return found

    def _take(self, count: int) -> bytes:
        """And the line break after it."""
        taken, self.at = self.content[self.at : self.at + count], self.at + count + 1
        return taken

    def _shape(self) -> tuple[tuple[int, ...], bool]:
        """And whether the elements come by columns."""
        if "ndims" in (given := self._keywords("ndims", "rows", "columns")):
            return within_limit(*map(int, self._take(self.content.index(b"\n", self.at) - self.at).split())), True
        return within_limit(given.get("rows", 1), given.get("columns", 1)), False

    def _numbers(self) -> Array:
        end = following.start() if (following := START.search(self.content, self.at)) else len(self.content)
        body, self.at = re.sub(rb"(?m)^[#%].*", b"", self.content[self.at : end]).replace(b"NA", b"NaN"), end
        pairs = [[float(part) for part in word.strip(b"()").split(b",")] for word in body.split()]
        return np.array([complex(*pair) if len(pair) > 1 else pair[0] for pair in pairs])

    def variable(self) -> tuple[str, Value]:
        if not (start := START.search(self.content, self.at)):
            raise ValueError("cut short")
        self.at = start.end()
        return start[1].decode(), simple(self._value(start[2].decode()))

    def _value(self, kind: str) -> Value:
        if kind.endswith("string"):
            return self._characters()
        if kind.endswith("range"):
            first, last, step = self._numbers().tolist()[:3]
            return span(first, step, last)
        self._keywords("nnz")
        shape, by_columns = self._shape()
        if kind == "cell":
            return cell([self.variable()[1] for _ in range(math.prod(shape))], shape)
        if kind.endswith("struct"):
            fields = dict(self.variable() for _ in range(self._keywords("length")["length"]))
            if kind != "struct":
                return fields
            items = [{name: part.T.flat[k] for name, part in fields.items()} for k in range(math.prod(shape))]
            return structs(items, list(fields), shape)
        if kind.startswith("sparse"):
            entries = self._numbers().reshape(-1, 3)
            values = np.zeros(shape, entries.dtype)
            values[tuple(entries[:, :2].real.T.astype(int) - 1)] = entries[:, 2]
        elif "diagonal" in kind:
            np.fill_diagonal(values := np.zeros(shape, complex), self._numbers())
        elif NUMBERS.fullmatch(kind):
            values = self._numbers().reshape(shape, order="F" if by_columns else "C")
        elif kind in ("function handle", "permutation matrix"):
            return self._passed_over(kind)
        else:
            raise Unevaluable(f"modc cannot load Octave's type '{kind[:40]}'")
        return values != 0 if "bool" in kind else values

    def _passed_over(self, kind: str) -> Unknown:
        end = following.start() if (following := START.search(self.content, self.at)) else len(self.content)
        captured, self.at = re.search(rb"# length: (\d+)", self.content[self.at : end]), end
        for _ in range(int(captured[1]) if captured else 0):
            self.variable()
        return Unknown(self.place, f"the file holds a {kind} there, which modc cannot load")

    def _characters(self) -> Value:
        if (count := self._keywords("elements").get("elements")) is None:
            shape, _ = self._shape()
            return array(self._take(math.prod(shape)).decode("latin-1")).reshape(shape, order="F")
        lines = [self._take(self._keywords("length")["length"]).decode(errors="replace") for _ in range(count)]
        return char_matrix(lines)
