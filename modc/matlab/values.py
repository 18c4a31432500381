"""MATLAB's values as Python's.

One number is a `float`, `complex` or `bool`, one row of characters a `str`, and one structure a `dict`. All else is
an array of two or more dimensions: of floats, complex numbers, truth values, characters (`U1`), cells (`object`) or
structures (a record of objects). `array` gives any of these as an array, and `simple` is the way back. Nobody
changes a value that another may hold.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from modc import limits
from modc.matlab.problems import MatlabError, NeedsUnknown, Unevaluable, Unknown

if TYPE_CHECKING:
    from modc.matlab.frame import Frame

Value: TypeAlias = Any
Array: TypeAlias = np.ndarray[Any, Any]
Struct: TypeAlias = dict[str, Value]
Shape: TypeAlias = tuple[int, ...]

EMPTY: Array = np.zeros((0, 0))
CHARACTER = np.dtype("<U1")
MOST_LEVELS = 100
CLASSES = {"f": "double", "c": "double", "b": "logical", "U": "char", "O": "cell", "V": "struct"}


class Quoted(str):
    """A text in double quotes: characters in Octave and a string in MATLAB. `parts` are those of `["a", "b"]`."""

    written: str = ""  # with its backslashes, which MATLAB keeps
    parts: tuple[str, ...] = ()


class Colon(str):
    """The index `:`, which a function receives as that text."""


ALL = Colon(":")


class Object:
    """A value of another class. What it does not override, it refuses."""

    class_name = "object"

    @property
    def shape(self) -> Shape:
        return 1, 1

    def get(self, kind: str, key: Any) -> Value:
        """`kind` is "(" or "{" with a list of indices, or "." with a name. A method is returned as a `Handle`."""
        raise Unevaluable(f"modc cannot read {f'`.{key}` of' if kind == '.' else 'this from'} a {self.class_name}")

    def with_part(self, kind: str, key: Any, value: Value) -> Value:
        raise Unevaluable(f"modc cannot assign to this part of a {self.class_name}")

    def operate(self, symbol: str, left: Value, right: Value) -> Value:
        raise Unevaluable(f"modc has no `{symbol}` for a {self.class_name}")

    def method(self, name: str) -> Handle | None:
        """What `name(object, ...)` calls in place of the library's function. It gets all the arguments."""
        return None

    def text(self) -> str:
        raise Unevaluable(f"modc cannot display a {self.class_name}")


class Handle(Object):
    """Anything that can be called."""

    class_name = "function_handle"
    name = ""

    def call(self, frame: Frame, arguments: Sequence[Value], nargout: int) -> list[Value]:
        """`frame` is the caller's. Returns at least `nargout` values, or for 0 perhaps none."""
        raise NotImplementedError

    def text(self) -> str:
        return f"@{self.name}"


def known(value: Value) -> Value:
    """A field, a cell or a variable may hold an `Unknown`, and whoever takes it out must not go on with it."""
    if type(value) is Unknown:
        raise NeedsUnknown(value)
    return value


def array(value: Value) -> Array:
    if type(value) is np.ndarray:
        return value
    if isinstance(value, str):
        codes = np.frombuffer(value.encode("utf-32-le", "surrogatepass"), CHARACTER)
        return codes.reshape(1 if value else 0, len(value))
    if type(value) is dict:
        return structs([value], list(value), (1, 1))
    if isinstance(known(value), Object):
        raise Unevaluable(f"a {value.class_name} stands where an array belongs")
    return np.array(value, ndmin=2)


def simple(result: Any) -> Value:
    """What NumPy or Python gave, as a value. Whole numbers become floats, and one dimension a row."""
    if type(result) is not np.ndarray:
        if type(result) is str or type(result) is bool:
            return result
        if isinstance(result, np.ndarray):
            return simple(np.asarray(result))
        result = result.item() if isinstance(result, np.generic) else result
        if type(result) is complex and not result.imag:
            return result.real
        return float(result) if type(result) is int else result
    kind = result.dtype.kind
    if kind == "f" and result.ndim == 2 and result.size != 1:
        return result
    if result.size == 1 and kind != "O":
        if kind == "V":
            return dict(zip(result.dtype.names or (), result.item(), strict=True))
        return characters(result) if kind == "U" else simple(result.item())
    if kind in "iu":
        result = result.astype(float)
    elif kind == "c" and not result.imag.any():
        result = result.real.copy()
    if result.ndim != 2:
        result = result.reshape(trimmed(result.shape) if result.ndim > 2 else (1, result.size))
    if kind == "U" and result.ndim == 2 and (result.shape == (0, 0) or (len(result) == 1 and result.size)):
        return characters(result)
    return result


def characters(codes: Array) -> str:
    """Those of an array, by columns."""
    return codes.tobytes("F").decode("utf-32-le", "surrogatepass")


def trimmed(shape: Sequence[int]) -> Shape:
    while len(shape) > 2 and shape[-1] == 1:
        shape = shape[:-1]
    return tuple(shape)


def padded(values: Array, dimensions: int) -> Array:
    """With ones after its own dimensions, where NumPy would put them before."""
    return values if values.ndim >= dimensions else values.reshape(values.shape + (1,) * (dimensions - values.ndim))


def shape_of(value: Value) -> Shape:
    if type(value) is np.ndarray or isinstance(value, Object):
        return tuple(value.shape)
    if type(value) is Quoted and value.parts:
        raise Unevaluable(AMBIGUOUS)
    return (int(bool(value)), len(value)) if isinstance(known(value), str) else (1, 1)


AMBIGUOUS = "a list of texts in double quotes is one text in Octave and several in MATLAB; write it in braces"


def count_of(value: Value) -> int:
    return value.size if type(value) is np.ndarray else math.prod(shape_of(value))


def size_text(shape: Shape) -> str:
    return "x".join(map(str, shape))


def class_of(value: Value) -> str:
    if type(value) is dict:
        return "struct"
    return value.class_name if isinstance(value, Object) else CLASSES[array(value).dtype.kind]


def is_cell(value: Value) -> bool:
    return type(value) is np.ndarray and value.dtype.kind == "O"


def is_struct(value: Value) -> bool:
    return type(value) is dict or (type(value) is np.ndarray and value.dtype.kind == "V")


def is_char(value: Value) -> bool:
    return isinstance(value, str) or (type(value) is np.ndarray and value.dtype.kind == "U")


def is_nothing(value: Value) -> bool:
    """Whether it is `[]`."""
    return type(value) is np.ndarray and value.shape == (0, 0) and value.dtype.kind == "f"


def numeric(value: Value) -> Array:
    """An array of floats or complex numbers. Truth values and characters count as their codes."""
    if type(value) is np.ndarray and value.dtype.kind == "f":
        return value
    if type(value) is Quoted and value.parts:
        raise Unevaluable(AMBIGUOUS)
    values = array(value)
    kind = values.dtype.kind
    if kind in "OV":
        raise MatlabError(f"a {CLASSES[kind]} stands where numbers belong")
    return values if kind in "fc" else (values.view("<u4") if kind == "U" else values).astype(float)


def reals(value: Value) -> Array:
    if (values := numeric(value)).dtype.kind == "c":
        raise Unevaluable("a complex number stands where a real one belongs")
    return values


def scalar(value: Value) -> float:
    """One real number. A text is refused, since in such a place it is an option."""
    if type(value) is float:
        return value
    if isinstance(value, str):
        raise Unevaluable(f"modc does not have the option '{value[:40]}' here")
    if (values := reals(value)).size != 1:
        raise Unevaluable(f"a {size_text(values.shape)} matrix stands where one number belongs")
    return float(values.item())


def whole(value: Value) -> int:
    if not (number := scalar(value)).is_integer():
        raise Unevaluable(f"{number:g} stands where a whole number belongs")
    return int(number)


def text(value: Value) -> str:
    """One row of characters."""
    if isinstance(value, str):
        return value
    if type(known(value)) is np.ndarray and value.dtype.kind == "U" and not value.size:
        return ""
    raise Unevaluable(f"a {size_text(shape_of(value))} {class_of(value)} stands where a text belongs")


def texts(value: Value) -> list[str]:
    """Those of a cell array by columns, the rows of a character matrix with their padding, or one text."""
    if isinstance(value, str):
        return list(value.parts) if type(value) is Quoted and value.parts else [value]
    if is_cell(value):
        return [text(item) for item in contents(value)]
    if is_char(value) and value.ndim == 2:
        whole, width = characters(value.T), value.shape[1]
        return [whole[row * width : (row + 1) * width] for row in range(len(value))]
    return [text(value)]


def sole_text(value: Value) -> str:
    """A field's name, also in one cell: `M_.param_names(i,:)` was a text before Dynare 4.6."""
    return text(value.flat[0] if is_cell(value) and value.size == 1 else value)


def as_characters(value: Value) -> Array:
    if is_char(value):
        return array(value)
    codes = reals(value)
    if not ((codes >= 0) & (codes < 0x110000) & (codes == np.floor(codes))).all():
        raise Unevaluable("a number is not the code of a character")
    return codes.astype("<u4").view(CHARACTER)


def char_matrix(lines: Sequence[str]) -> Value:
    """The lines as rows, filled up with spaces."""
    width = max(map(len, lines), default=0)
    within_limit(len(lines), width)
    return simple(array("".join(line.ljust(width) for line in lines)).reshape(len(lines), width))


def truth(value: Value) -> bool:
    """As a condition."""
    if type(value) is bool or (type(value) is float and value == value):
        return bool(value)
    if type(value) is np.ndarray and value.dtype.kind == "b":
        return bool(value.size and value.all())
    values = numeric(value)
    if np.isnan(values).any():
        raise MatlabError("NaN is neither true nor false")
    return bool(values.size and values.all())


def within_limit(*lengths: float) -> Shape:
    """The shape of an array that is about to be made. Every result that can outgrow its arguments must ask."""
    count, shape = 1.0, []
    for length in lengths:
        if length != length:
            raise MatlabError("a size is NaN")
        if length > 1 and (count := count * float(length)) > limits.MATRIX_ELEMENTS:
            raise Unevaluable(f"its matrix is past the limit of {limits.MATRIX_ELEMENTS:,} elements")
        shape.append(int(length) if length > 0 else 0)
    return tuple(shape)


def shape_from(sizes: Sequence[Value]) -> Shape:
    """As `zeros` reads its arguments."""
    if len(sizes) == 2 and all(type(size) is float and size.is_integer() for size in sizes):
        return within_limit(*sizes)
    lengths = [size for given in sizes for size in (reals(given).ravel() if len(sizes) == 1 else [given])]
    if len(sizes) == 1 and (isinstance(sizes[0], str) or not lengths):
        raise Unevaluable("its size is a text or empty")
    wholes = [whole(simple(length)) if count_of(simple(length)) else 0 for length in lengths] or [1]
    return trimmed(within_limit(*(wholes * 2 if len(wholes) == 1 else wholes)))


def row(numbers: Any) -> Value:
    return simple(np.array(numbers).reshape(1, -1))


def column(numbers: Any) -> Value:
    return simple(np.array(numbers).reshape(-1, 1))


def cell(items: Iterable[Value], shape: Shape | None = None) -> Array:
    """The items by columns; by default in a row."""
    listed = list(items)
    check_nesting(listed)
    return np.fromiter(listed, object, len(listed)).reshape(shape or (1, len(listed)), order="F")


def check_nesting(items: list[Value]) -> None:
    """Of what goes into cells or an array of structures. NumPy frees these by a recursion that has no limit."""
    for _ in range(MOST_LEVELS):
        inner = {id(item): item for item in items if type(item) is np.ndarray and item.dtype.hasobject}
        if not inner:
            return
        items = [item for held in inner.values() for item in held.ravel().tolist()]
        items = [part for item in items for part in (item if type(item) is tuple else (item,))]
    raise Unevaluable(f"its cells or structures nest deeper than the limit of {MOST_LEVELS}")


def cell_column(items: Iterable[Value]) -> Array:
    return cell(items).T


def contents(cells: Array) -> list[Value]:
    """By columns."""
    return [known(item) for item in cells.ravel("F").tolist()]


def record_type(names: Iterable[str]) -> np.dtype[Any]:
    return np.dtype([(name, object) for name in names])


def structs(items: Sequence[Struct], names: Sequence[str], shape: Shape) -> Array:
    """An array of structures, from its elements by columns."""
    rows = [tuple(item[name] for name in names) for item in items]
    check_nesting([value for values in rows for value in values])
    return np.array(rows, record_type(names)).reshape(shape, order="F")


def fields_of(value: Value) -> list[str]:
    if not is_struct(value):
        raise MatlabError(f"a {class_of(value)} stands where a structure belongs")
    return list(value if type(value) is dict else value.dtype.names or ())


def elements_of(value: Value) -> list[Struct]:
    """The structures of an array, by columns."""
    names = fields_of(value)
    return [value] if type(value) is dict else [dict(zip(names, r, strict=True)) for r in value.ravel("F").tolist()]


def blank(shape: Shape, dtype: np.dtype[Any]) -> Array:
    """What an array of this type grows by."""
    made = np.zeros(within_limit(*shape), dtype, order="F")
    for part in [made] if dtype.kind == "O" else [made[name] for name in dtype.names or ()]:
        part.fill(EMPTY)
    return made
