"""Structures. A field that is unknown stays so, and hinders nothing else."""

from __future__ import annotations

import math

import numpy as np

from modc.matlab.concatenation import concatenate
from modc.matlab.library.registry import builtin
from modc.matlab.library.text import listed
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import (
    Object,
    Struct,
    Value,
    cell,
    cell_column,
    contents,
    elements_of,
    fields_of,
    is_cell,
    is_nothing,
    is_struct,
    known,
    padded,
    reals,
    shape_of,
    structs,
    text,
    texts,
    trimmed,
    whole,
)


def _field_name(name: Value) -> str:
    if not text(name):
        raise Unevaluable("a field needs a name")
    return str(name)


@builtin("struct")
def structure(*pairs: Value) -> Value:
    if len(pairs) == 1 and (is_struct(pairs[0]) or is_nothing(pairs[0])):
        return pairs[0] if is_struct(pairs[0]) else structs([], [], (0, 0))
    given = dict(zip(map(_field_name, pairs[::2]), pairs[1::2], strict=True))
    shapes = {value.shape for value in given.values() if is_cell(value) and value.size != 1}
    if len(shapes) > 1:
        raise MatlabError("the cell arrays of `struct` differ in size")
    shape = shapes.pop() if shapes else (1, 1)
    columns = {name: value.ravel("F").tolist() if is_cell(value) else [value] for name, value in given.items()}
    items = [{name: part[k % len(part)] for name, part in columns.items()} for k in range(math.prod(shape))]
    return items[0] if len(items) == 1 else structs(items, list(given), shape)


@builtin("fieldnames fields")
def field_names(value: Value) -> Value:
    if isinstance(value, Object):
        raise Unevaluable(f"modc cannot list the fields of a {value.class_name}")
    return cell_column(fields_of(value))


builtin("numfields")(lambda value: len(fields_of(value)) if is_struct(value) else 0)


@builtin("isfield")
def has_field(value: Value, name: Value) -> Value:
    if not is_struct(value):
        return False
    names = value if type(value) is dict else fields_of(value)
    if is_cell(name := listed(name)):
        found = [isinstance(item, str) and item in names for item in contents(name)]
        return np.array(found, bool).reshape(name.shape, order="F")
    return isinstance(name, str) and name in names


def _with_only(value: Value, names: list[str]) -> Value:
    if type(value) is dict:
        return {name: value[name] for name in names}
    return structs(elements_of(value), names, value.shape)


@builtin("rmfield")
def without_fields(value: Value, names: Value) -> Value:
    unwanted = {name.rstrip() for name in texts(names)}
    if missing := unwanted - set(fields_of(value)):
        raise MatlabError(f"the structure has no field `{min(missing)}`")
    return _with_only(value, [name for name in fields_of(value) if name not in unwanted])


@builtin("orderfields")
def order_fields(value: Value, model: Value | None = None) -> Value:
    names = fields_of(value)
    if model is None:
        order = sorted(names)
    elif is_struct(model) or is_cell(model):
        order = fields_of(model) if is_struct(model) else texts(model)
    else:
        order = [dict(enumerate(names, 1))[whole(k)] for k in reals(model).ravel().tolist()]
    if sorted(order) != sorted(names):
        raise MatlabError("the new order must name each field once")
    return _with_only(value, order), np.array([names.index(name) + 1.0 for name in order]).reshape(-1, 1)


def _path(steps: tuple[Value, ...]) -> list[tuple[str, Value]]:
    return [("(", contents(step)) if is_cell(step) else (".", _field_name(step)) for step in steps]


@builtin("getfield")
def get_field(value: Value, first: Value, *steps: Value) -> Value:
    from modc.matlab.indexing import field_values, pick

    for kind, key in _path((first, *steps)):
        if isinstance(value, Object):
            value = value.get(kind, key)
        else:
            (value,) = [pick(value, key)] if kind == "(" else field_values(value, key)
    return value


@builtin("setfield")
def set_field(value: Value, first: Value, second: Value, *others: Value) -> Value:
    from modc.matlab.assignment import assigned

    *steps, new = first, second, *others
    return assigned(value, _path(tuple(steps)), new, False)


@builtin("struct2cell")
def structure_to_cells(value: Value) -> Value:
    items = [item for element in elements_of(value) for item in element.values()]
    return cell(items, trimmed((len(fields_of(value)), *shape_of(value))))


@builtin("struct2array")
def structure_to_array(value: Value) -> Value:
    return concatenate([known(item) for element in elements_of(value) for item in element.values()], 1)


@builtin("cell2struct")
def cells_to_structure(cells: Value, fields: Value, dimension: Value = 1.0) -> Value:
    names, axis = [_field_name(name.rstrip()) for name in texts(fields)], whole(dimension) - 1
    if not is_cell(cells) or axis < 0 or padded(cells, min(axis, 30) + 1).shape[axis] != len(names):
        raise MatlabError("`cell2struct` needs a cell array with one cell for each field along the dimension")
    moved = np.moveaxis(padded(cells, axis + 1), axis, 0)
    columns = moved.reshape(len(names), math.prod(moved.shape[1:]), order="F").T.tolist()
    items: list[Struct] = [dict(zip(names, values, strict=True)) for values in columns]
    return structs(items, names, trimmed((*moved.shape[1:], 1)))
