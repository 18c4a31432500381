"""Assigning to elements, cells and fields, with growth and deletion.

A value is changed in place if its variable `alone` holds it, which the count of its references tells. That keeps a
loop over the elements of a long vector linear.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from modc.matlab.indexing import block_at, checked_positions, element_at, folded, is_all, pick, positions, reach
from modc.matlab.problems import MatlabError, Unevaluable, Unknown
from modc.matlab.values import (
    EMPTY,
    Array,
    Object,
    Shape,
    Value,
    array,
    blank,
    cell,
    check_nesting,
    class_of,
    count_of,
    elements_of,
    fields_of,
    is_cell,
    is_struct,
    known,
    numeric,
    padded,
    record_type,
    shape_of,
    simple,
    size_text,
    structs,
    within_limit,
)

Path: TypeAlias = Sequence[tuple[str, Any]]  # "(" or "{" with the indices, or "." with the name
DELETE = object()  # the `[]` of `a(i) = []`


def held_once(holder: Any, key: Any) -> bool:
    return sys.getrefcount(holder[key]) == 2  # the holder's reference and the argument's


def assigned(old: Value | None, path: Path, value: Value, alone: bool) -> Value:
    """`old`, which is None if it does not exist yet, with `value` at the end of `path`."""
    if not path:
        return value
    (kind, key), rest = path[0], path[1:]
    if type(old) is dict and kind == ".":
        return _with_field(old, key, rest, value, alone)
    if alone and type(old) is np.ndarray and old.base is None and _changed_in_place(old, kind, key, rest, value):
        return old
    if isinstance(old := known(old), Object):
        return old.with_part(kind, key, assigned(old.get(kind, key), rest, value, False) if rest else value)
    if kind == ".":
        return _with_field(old, key, rest, value, alone)
    if kind == "{":
        if old is not None and not is_cell(old) and count_of(old):
            raise MatlabError(f"braces index a cell array, and this is a {class_of(old)}")
        cells = old if is_cell(old) else cell([], (0, 0))
        if any(count_of(index) != 1 and array(index).dtype.kind != "b" for index in key):
            raise Unevaluable("its braces pick several cells for one value")
        inner = _existing(cells, key) if rest else None
        return put(cells, key, cell([assigned(None if inner is None else inner.item(), rest, value, False)]), alone)
    if not rest:
        return (
            without(old, key) if value is DELETE else put(_start_for(value) if old is None else old, key, value, alone)
        )
    element = assigned(None if old is None else _existing(old, key), rest, value, False)
    if is_struct(element) and is_struct(old) and (added := [n for n in fields_of(element) if n not in fields_of(old)]):
        old, alone = _with_fields(array(old), [*fields_of(old), *added]), True
    if type(element) is dict and is_struct(old):
        element = {name: element.get(name, EMPTY) for name in fields_of(old)}
    return put(EMPTY if old is None else old, key, element, alone)


def _start_for(value: Value) -> Value:
    """What does not exist yet takes the class of its first element, and `[]` stays a matrix of numbers."""
    return EMPTY if isinstance(value, Object | Unknown) else blank((0, 0), array(value).dtype)


def _changed_in_place(values: Array, kind: str, key: Any, rest: Path, value: Value) -> bool:
    """The assignments that loops are made of, if this is one of them."""
    sort = values.dtype.kind
    if kind == "." or not (values.size and values.flags.writeable):
        return False
    if kind == "(" and not rest:
        is_number = (sort == "f" and type(value) is float) or (sort == "b" and type(value) is bool)
        if is_number and (at := element_at(values, key) or _appended(values, key) or block_at(values, key)):
            values[at] = value
            return True
        if sort == "f" and type(value) is np.ndarray and value.dtype.kind == "f" and (block := block_at(values, key)):
            part = values[block]
            if fits := part.shape == value.shape or part.squeeze().shape == value.squeeze().shape:
                part[...] = value.reshape(part.shape)
            return bool(fits)
        return False
    if kind == "(" and sort == "V" and rest[0][0] == "." and rest[0][1] in (values.dtype.names or ()):
        holder, rest = values[rest[0][1]], rest[1:]
    elif kind == "{" and sort == "O":
        holder = values
    else:
        return False
    if type(value) is np.ndarray and value.dtype.hasobject:
        check_nesting([value])
    if not (element := element_at(values, key) or (holder is values and not rest and _appended(values, key))):
        return False
    is_alone = held_once(holder, element)
    holder[element] = assigned(holder[element], rest, value, is_alone) if rest else value
    return True


def _appended(vector: Array, indices: Sequence[Value]) -> tuple[int, int] | None:
    """Lengthens it, if the index is just past its end. That is seldom a copy, so appending is cheap."""
    size = vector.size
    if len(indices) != 1 or type(indices[0]) is not float or indices[0] != size + 1 or size < 2:
        return None
    if vector.shape not in ((1, size), (size, 1)):
        return None
    within_limit(size + 1)
    is_row = len(vector) == 1
    vector.resize((1, size + 1) if is_row else (size + 1, 1), refcheck=False)
    return (0, size) if is_row else (size, 0)


def _existing(value: Value, indices: Sequence[Value]) -> Value | None:
    lengths = folded(shape_of(value), len(indices))
    if not count_of(value) or any(reach(positions(i, n)) > n for i, n in zip(indices, lengths, strict=True)):
        return None
    return pick(value, indices)


def _with_field(old: Value | None, name: str, rest: Path, value: Value, alone: bool) -> Value:
    if type(old) is not dict:
        if old is not None and (count_of(old) or (is_struct(old) and any(old.shape))):
            problem = MatlabError if is_struct(old) else Unevaluable
            raise problem(f"`.{name}` needs one structure, and this is a {size_text(shape_of(old))} {class_of(old)}")
        old, alone = dict.fromkeys(fields_of(old) if is_struct(old) else (), EMPTY), True
    if rest:
        inner_alone = alone and name in old and held_once(old, name)
        value = assigned(old.get(name), rest, value, inner_alone)
    if not alone:
        return {**old, name: value}
    old[name] = value
    return old


def _with_fields(records: Array, names: Sequence[str]) -> Array:
    result = blank(records.shape, record_type(names))
    for name in records.dtype.names or ():
        result[name] = records[name]
    return result


def _alike(old: Value, new: Value) -> tuple[Array, Array]:
    """Both as arrays of the type that the result has."""
    if is_cell(old):
        return old, new if is_cell(new) else cell([new])
    values, given = array(old), array(new)
    if values.dtype == given.dtype:
        return values, given
    if not values.size and given.dtype.kind in "OV" and not is_struct(old):
        return blank(values.shape, given.dtype), given
    if is_struct(old) and is_struct(new):
        if set(fields_of(old)) != set(fields_of(new)):
            raise Unevaluable("it assigns between structures with different fields")
        return values, structs(elements_of(new), fields_of(old), given.shape)
    if {values.dtype.kind, given.dtype.kind} & {"O", "V"}:
        raise MatlabError(f"a {class_of(new)} cannot be an element of a {class_of(old)} array")
    if values.dtype.kind == "b":  # MATLAB keeps the class, and Octave does not
        if ((given := numeric(given)) == (given != 0)).all():
            return values, given != 0
        raise Unevaluable("it puts a number among truth values, where MATLAB and Octave differ")
    if "U" in (values.dtype.kind, given.dtype.kind) and values.dtype.kind not in "fc":
        raise Unevaluable("it mixes numbers into a text, where MATLAB and Octave differ")
    values, given = numeric(values), numeric(given)
    return values.astype(np.result_type(values, given), copy=False), given


def put(old: Value, indices: Sequence[Value], new: Value, alone: bool = False) -> Value:
    """`old(indices) = new`."""
    if not indices:
        raise MatlabError("an assignment to elements needs an index")
    if isinstance(new, Object | Unknown) and not is_cell(old):
        if all(index == 1.0 for index in indices if type(index) is float) and not count_of(old):
            return new
        raise Unevaluable(f"modc has no arrays of the class {class_of(new)}")
    values, given = _alike(old, new)
    alone = alone and values is old and values.base is None and values.flags.writeable
    if len(indices) == 1:
        return _tidy(_put_linear(values, indices[0], given, alone), given)
    lengths = folded(values.shape, len(indices))
    wanted = _free_positions(indices, given.shape) if not any(values.shape) else list(map(positions, indices, lengths))
    counts = tuple(map(len, wanted))
    if given.size != 1 and [n for n in counts if n != 1] != [n for n in given.shape if n != 1]:
        if given.size or math.prod(counts):
            raise MatlabError(f"a {size_text(given.shape)} value cannot fill {size_text(counts)} places")
        return old
    if not any(values.shape):
        lengths = (0,) * len(indices)
    needed = tuple(max(n, reach(at)) for n, at in zip(lengths, wanted, strict=True))
    if needed != lengths or not any(values.shape):
        if len(indices) < values.ndim:
            raise MatlabError("an array cannot grow through fewer indices than it has dimensions")
        values = _grown(values, needed)
    elif not alone or len(indices) < values.ndim:
        values = values.copy(order="F")
    target = values.reshape(needed, order="F") if len(indices) < values.ndim else padded(values, len(indices))
    target[np.ix_(*wanted)] = given.reshape(counts if given.size != 1 else 1, order="F")
    return _tidy(values, given)


def _tidy(values: Array, given: Array) -> Value:
    is_plain = values.dtype.kind == "c" and given.size and given.dtype.kind == "c" and values.ndim == 2
    return values if is_plain and values.size > 1 else simple(values)


def _free_positions(indices: Sequence[Value], shape: Shape) -> list[Array]:
    """In an array without any size, `:` takes its length from the value."""
    open_ones = [k for k, index in enumerate(indices) if is_all(index) or len(positions(index, 0)) != 1]
    if len(open_ones) == len(indices) or len(open_ones) == len(shape):
        lengths = list(shape)
    else:
        lengths = [n for n in shape if n != 1]
    by_position = dict(zip(open_ones, lengths, strict=False))
    return [positions(index, by_position.get(k, 1)) for k, index in enumerate(indices)]


def _grown(values: Array, shape: Shape) -> Array:
    result = blank(shape, values.dtype)
    if values.size:
        values = padded(values, len(shape))
        result[tuple(map(slice, values.shape))] = values
    return result


def _put_linear(values: Array, index: Value, given: Array, alone: bool) -> Array:
    at = positions(index, values.size)
    if given.size not in (1, len(at)):
        raise MatlabError(f"{given.size} values cannot fill {len(at)} places")
    if (needed := reach(at)) > values.size:
        if values.ndim > 2 or (len(values) > 1 and values.shape[1] != 1):
            raise MatlabError(f"the index {needed} is past the end of a {size_text(values.shape)} matrix")
        if values.shape == (0, 1) and needed > 1:
            raise Unevaluable("an empty column grows into a column in MATLAB and into a row in Octave")
        values = _grown(values, (needed, 1) if len(values) > 1 else (1, needed))
    elif not alone:
        values = values.copy(order="F")
    if values.flags.f_contiguous:
        values.reshape(-1, order="F")[at] = given.ravel("F")
    elif at.size:
        values[np.unravel_index(at, values.shape, order="F")] = given.ravel("F")
    return values


def without(old: Value | None, indices: Sequence[Value]) -> Value:
    """`old(indices) = []`."""
    if old is None or not indices:
        raise Unevaluable("it deletes from a variable that does not exist")
    values = array(old)
    if len(indices) == 1:
        at = checked_positions(indices[0], values.size, values.shape)
        is_vector = values.ndim == 2 and values.shape.count(1) == 1
        is_one_number = values.ndim == 2 and (type(indices[0]) is float or values.size == count_of(indices[0]) == 1)
        if is_all(indices[0]) or (at.size and not (is_vector or is_one_number)):
            raise Unevaluable("it deletes by one index where MATLAB and Octave give different shapes")
        kept = np.delete(values.ravel("F"), at)
        return simple(kept[:, None] if len(values) > 1 == values.shape[1] else kept[None]) if at.size else old
    if len(indices) < values.ndim:
        raise Unevaluable("it deletes through fewer indices than the array has dimensions")
    values = padded(values, len(indices))
    wanted = [checked_positions(i, n, values.shape) for i, n in zip(indices, values.shape, strict=True)]
    partial = [axis for axis, index in enumerate(indices) if not is_all(index)]
    if len(partial) > 1:
        partial = [k for k in partial if not np.array_equal(wanted[k], np.arange(values.shape[k]))] or partial
    if len(partial) > 1:
        if not all(map(len, wanted)):
            return old
        raise Unevaluable("a deletion takes `:` in all indices but one")
    axis = partial[0] if partial else 0
    return simple(np.delete(values, wanted[axis], axis))
