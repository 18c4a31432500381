"""The variables of a MAT file of version 4 to 7.

SciPy's reader keeps either truth values or imaginary parts but not both, and trusts the sizes that a file claims.
"""

from __future__ import annotations

import math
import struct
import zlib
from collections.abc import Iterator

import numpy as np

from modc import limits
from modc.errors import Place
from modc.matlab.problems import Unevaluable, Unknown
from modc.matlab.values import EMPTY, Array, Struct, Value, array, as_characters, cell, simple, structs, within_limit

NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
NUMBER_TYPES |= {17: "u2", 18: "u4"}  # characters
OLD_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
MATRIX, COMPRESSED, UTF8 = 14, 15, 16
CELL, STRUCT, CHAR, SPARSE, OPAQUE = 1, 2, 4, 5, 17
NUMERIC = range(6, 16)
IS_COMPLEX, IS_LOGICAL = 0x800, 0x200
MOST_BYTES, MOST_PARTS = 8 * limits.MATRIX_ELEMENTS, 1_000_000

Element = tuple[int, memoryview]


class Reader:
    def __init__(self, content: bytes, place: Place) -> None:
        self.content, self.place = memoryview(content), place
        self.order = ">" if content[126:128] == b"MI" else "<"
        self.bytes_left, self.numbers_left, self.parts_left = MOST_BYTES, 2 * limits.MATRIX_ELEMENTS, MOST_PARTS

    def variables(self) -> Struct:
        if 0 in self.content[:4]:
            return dict(self._old_variables())
        found = (self._matrix(self._inflated(element)) for element in self._elements(self.content[128:]))
        return {name: value for name, value in found if name}

    def _charge(self, size: int = 0, numbers: int = 0, parts: int = 0) -> None:
        self.bytes_left -= size
        self.numbers_left -= numbers
        self.parts_left -= parts
        if min(self.bytes_left, self.numbers_left, self.parts_left) < 0:
            raise Unevaluable("the MAT file holds more than modc loads")

    def _elements(self, data: memoryview) -> Iterator[Element]:
        at = 0
        while at < len(data):
            kind, size = struct.unpack_from(f"{self.order}II", data, at)
            if kind >> 16:  # a small one, inside its tag
                yield kind & 0xFFFF, data[at + 4 : at + 4 + (kind >> 16)]
                at += 8
                continue
            if at + 8 + size > len(data) and kind != MATRIX:  # Octave overstates the size of some matrices
                raise ValueError("cut short")
            yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (-size % 8 if kind != COMPRESSED else 0)

    def _inflated(self, element: Element) -> Element:
        if element[0] != COMPRESSED:
            return element
        inflater = zlib.decompressobj()
        data = inflater.decompress(element[1], self.bytes_left + 1)
        self._charge(size=len(data))
        if not inflater.eof:
            raise ValueError("cut short")
        (inner,) = [found for _, found in zip([0], self._elements(memoryview(data)), strict=False)]
        return inner

    def _numbers(self, element: Element) -> Array:
        return np.frombuffer(element[1], self.order + NUMBER_TYPES[element[0]])

    def _matrix(self, element: Element) -> tuple[str, Value]:
        if element[0] != MATRIX:
            raise ValueError("not a matrix")
        if not element[1]:
            return "", EMPTY
        parts = self._elements(element[1])
        flags = int(self._numbers(_next(parts))[0])
        shape = () if flags & 0xFF == OPAQUE else tuple(self._numbers(_next(parts)).tolist())
        name = bytes(_next(parts)[1]).decode("latin-1")
        if flags & 0xFF not in (CELL, STRUCT, CHAR, SPARSE, *NUMERIC):
            return name, Unknown(self.place, "the file holds an object or a handle there, which modc cannot load")
        if min(shape) < 0:
            raise ValueError("a negative size")
        if math.prod(shape) > limits.MATRIX_ELEMENTS:
            return name, Unknown(self.place, "the file holds a matrix there that is larger than modc loads")
        self._charge(numbers=math.prod(shape))
        return name, simple(self._value(flags, shape, parts))

    def _value(self, flags: int, shape: tuple[int, ...], parts: Iterator[Element]) -> Value:
        kind, count = flags & 0xFF, math.prod(shape)
        if kind == CELL:
            self._charge(parts=count)
            return cell((self._matrix(_next(parts))[1] for _ in range(count)), shape)
        if kind == STRUCT:
            width, listed = int(self._numbers(_next(parts))[0]), bytes(_next(parts)[1])
            names = [listed[at : at + width].partition(b"\0")[0].decode() for at in range(0, len(listed), width or 1)]
            self._charge(parts=count * max(1, len(names)))
            items = [{name: self._matrix(_next(parts))[1] for name in names} for _ in range(count)]
            return items[0] if count == 1 else structs(items, list(dict.fromkeys(names)), shape)
        if kind == CHAR:
            return self._characters(_next(parts), shape) if count else as_characters(np.zeros(shape))
        if kind == SPARSE:
            rows, starts = (self._numbers(_next(parts)).astype(int) for _ in range(2))
        first = _next(parts)
        if kind == SPARSE and flags & IS_LOGICAL:  # whose type MATLAB misstates
            values: Array = np.ones(len(rows))
        else:
            values = self._numbers(first).astype(complex if flags & IS_COMPLEX else float)
        if flags & IS_COMPLEX:
            values.imag = self._numbers(_next(parts))
        if kind == SPARSE:
            if starts[-1] > len(values) or (np.diff(starts) < 0).any() or starts[0]:
                raise ValueError("wrong columns")
            dense = np.zeros(shape, values.dtype)
            dense[rows[: starts[-1]], np.repeat(np.arange(shape[1]), np.diff(starts))] = values[: starts[-1]]
            values = dense
        return (values != 0 if flags & IS_LOGICAL else values).reshape(shape, order="F")

    def _characters(self, element: Element, shape: tuple[int, ...]) -> Value:
        if not element[1]:
            return as_characters(np.full(shape, ord(" "), float))
        if element[0] != UTF8:
            return as_characters(self._numbers(element).astype(float).reshape(shape, order="F"))
        letters = bytes(element[1]).decode(errors="replace")
        if shape[0] == 1 and len(shape) == 2:
            return letters
        letters = letters if len(letters) == math.prod(shape) else bytes(element[1]).decode("latin-1")
        return array(letters).reshape(shape, order="F")

    def _old_variables(self) -> Iterator[tuple[str, Value]]:
        at, data = 0, self.content
        order = "<" if struct.unpack_from("<I", data)[0] < 1000 else ">"
        while at < len(data):
            code, rows, columns, imaginary, length = struct.unpack_from(f"{order}5I", data, at)
            name, at = bytes(data[at + 20 : at + 20 + length]).rstrip(b"\0").decode(), at + 20 + length
            stored = np.frombuffer(data, order + OLD_TYPES[code // 10 % 10], rows * columns * (1 + imaginary), at)
            values, at = stored[: rows * columns].astype(complex if imaginary else float), at + stored.nbytes
            if imaginary:
                values.imag = stored[rows * columns :]
            values = values.reshape((rows, columns), order="F")
            if code % 10 == 2:  # sparse: a row for each element, and one for the size
                entries, values = values[:-1], np.zeros(within_limit(*values[-1, :2]), complex)
                self._charge(numbers=values.size)
                values[tuple(entries[:, :2].T.astype(int) - 1)] = entries[:, 2:] @ np.array([1, 1j][: columns - 2])
            yield name, simple(as_characters(values) if code % 10 == 1 else values)


def _next(parts: Iterator[Element]) -> Element:
    if (element := next(parts, None)) is None:
        raise ValueError("cut short")
    return element
