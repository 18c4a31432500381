"""Reading, setting and comparing the fields of nested structures."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from modc.errors import NOWHERE
from modc.matlab.problems import Unknown
from modc.matlab.values import Object, Struct, Value, array, elements_of, is_cell, is_struct


def absent(structure: str, names: str) -> Struct:
    """Fields of Dynare's that modc does not have, so that reading one is unknown and not an error."""
    return {name: Unknown(NOWHERE, f"modc does not have `{structure}.{name}`", absent=True) for name in names.split()}


def field(structure: Value, dotted: str) -> Value | None:
    for name in dotted.split("."):
        if type(structure) is not dict:
            return structure if type(structure) is Unknown else None
        structure = structure.get(name)
    return structure


def with_field(structure: Value, dotted: str, value: Value) -> Struct:
    name, _, rest = dotted.partition(".")
    old = structure if type(structure) is dict else {}
    return {**old, name: with_field(old.get(name), rest, value) if rest else value}


def same(one: Value, other: Value) -> bool:
    if one is other:
        return True
    if any(side is None or isinstance(side, Object | Unknown) for side in (one, other)):
        return False
    if type(one) is dict and type(other) is dict:
        return one.keys() == other.keys() and all(same(value, other[name]) for name, value in one.items())
    a, b = array(one), array(other)
    if a.size != b.size or (a.shape != b.shape and a.size) or (is_cell(a), is_struct(a)) != (is_cell(b), is_struct(b)):
        return a.size == b.size == 0
    if is_cell(a) or is_struct(a):
        parts = [side.ravel().tolist() if is_cell(side) else elements_of(side) for side in (a, b)]
        return all(map(same, *parts))
    is_text = "U" in (a.dtype.kind, b.dtype.kind)
    return a.dtype == b.dtype and bool((a == b).all()) if is_text else np.array_equal(a, b, equal_nan=True)


def changes(given: Value, before: Value, dotted: list[str]) -> Iterator[tuple[str, Value]]:
    """Those of these fields that `given` has with another value."""
    for name in dotted:
        if (value := field(given, name)) is not None and not same(value, field(before, name)):
            yield name, value
