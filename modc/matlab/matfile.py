"""MAT files, and values as plain Python."""

from __future__ import annotations

import io
import struct
import zlib
from typing import Any

import numpy as np

from modc.errors import Place
from modc.matlab.problems import MISFITS, Unevaluable, Unknown
from modc.matlab.values import (
    EMPTY,
    Array,
    Object,
    Quoted,
    Struct,
    Value,
    array,
    cell,
    elements_of,
    fields_of,
    is_cell,
    is_char,
    is_struct,
    structs,
    texts,
)

LONGEST_NAME = 63


def _is_data(value: Value) -> bool:
    return not isinstance(value, Unknown | Object)


def _writable(value: Value) -> Any:
    if not _is_data(value):
        return EMPTY
    if type(value) is Quoted and value.parts:
        value = cell(value.parts)
    if is_cell(value):
        return cell(map(_writable, value.ravel("F").tolist()), value.shape)
    if is_struct(value):
        elements = elements_of(value)
        names = [name for name in fields_of(value) if _is_name(name) and all(_is_data(e[name]) for e in elements)]
        items = [{name: _writable(element[name]) for name in names} for element in elements]
        return items[0] if len(items) == 1 else structs(items, names, value.shape) if names else {}
    if is_char(value) and not isinstance(value, str):  # SciPy takes the last dimension as that of the texts
        return np.ascontiguousarray(value).view(f"<U{value.shape[-1]}")[..., 0] if value.size else ""
    return str(value) if isinstance(value, str) else array(value)


def _is_name(name: str) -> bool:
    return name.isascii() and 0 < len(name) <= LONGEST_NAME and name[0] != "_"


def mat_bytes(variables: Struct) -> bytes:
    """What is unknown, and handles and objects, are left out; a cell that holds one is empty."""
    from scipy.io import savemat

    kept = {name: _writable(value) for name, value in variables.items() if _is_data(value) and _is_name(name)}
    stream: Any = io.BytesIO()
    savemat(stream, kept, long_field_names=True)
    return bytes(stream.getvalue())


def is_mat(content: bytes) -> bool:
    """Version 4 has no mark, but starts with a small binary number."""
    if content[126:128] in (b"IM", b"MI") and content.startswith((b"MATLAB", b"Octave")):
        return True
    return len(content) > 20 and any(
        kind < 5000 and imaginary < 2 and 0 < name <= LONGEST_NAME + 1
        for kind, _, _, imaginary, name in (struct.unpack_from(f"{order}5I", content) for order in "<>")
    )


def variables_in(content: bytes, place: Place) -> Struct:
    from modc.matlab.mat_reader import Reader

    if content.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise Unevaluable("modc cannot read MAT files of version 7.3; save it with the option -v7")
    try:
        return Reader(content, place).variables()
    except (*MISFITS, struct.error, zlib.error) as problem:
        raise Unevaluable("the MAT file is damaged") from problem


def plain(value: Value) -> Any:
    """For Python: dicts, lists, texts, numbers and arrays without dimensions of length 1. What is unknown is left out
    of a structure, and is None in a list."""
    if not _is_data(value):
        return None
    if type(value) is dict:
        return {name: plain(item) for name, item in value.items() if _is_data(item)}
    if is_struct(value):
        return _nested(cell(map(plain, elements_of(value)), value.shape))
    if is_cell(value):
        return _nested(cell(map(plain, value.ravel("F").tolist()), value.shape))
    if is_char(value):
        lines = texts(value if isinstance(value, str) else value.reshape(len(value), -1 if value.size else 0))
        return str(lines[0]) if len(lines) == 1 else np.array(lines) if lines else ""
    if type(value) is np.ndarray:
        return value.squeeze().copy() if value.size else np.zeros(0, value.dtype)
    return value


def _nested(cells: Array) -> Any:
    return cells.squeeze().tolist() if cells.size else []
