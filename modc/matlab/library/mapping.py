"""Calling a function on each cell, element or field."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from modc.matlab.exceptions import attempt
from modc.matlab.frame import Frame
from modc.matlab.indexing import pick
from modc.matlab.library.registry import Builtin, Call, builtin
from modc.matlab.library.text import listed, named_options
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import (
    Handle,
    Object,
    Quoted,
    Shape,
    Value,
    array,
    cell,
    class_of,
    contents,
    count_of,
    elements_of,
    is_cell,
    is_struct,
    known,
    shape_of,
    structs,
    truth,
)


def _split(given: Sequence[Value]) -> tuple[Sequence[Value], dict[str, Value]]:
    def is_option(value: Value) -> bool:
        return isinstance(value, str) and len(value) > 1 and any(name.startswith(value.lower()) for name in defaults)

    defaults = {"uniformoutput": True, "errorhandler": None}
    count = next((k for k in range(1, len(given) - 1) if is_option(given[k])), len(given))
    return given[:count], named_options(given[count:], **defaults)


def _results(call: Call, function: Value, rows: Iterable[Sequence[Value]], handler: Value | None) -> list[list[Value]]:
    """Those of each call."""
    handle, results = call.handle(function), list[list[Value]]()
    for arguments in rows:

        def run(frame: Frame, arguments: Sequence[Value] = arguments) -> None:
            is_method = isinstance(arguments[0], Object) and isinstance(handle, Builtin)
            chosen = (is_method and arguments[0].method(handle.name)) or handle
            results.append(chosen.call(frame, arguments, call.nargout))

        if handler is None:
            run(call.frame)
        elif (caught := attempt(call.frame, run)[1]) is not None:
            details = {key: caught.fields[key] for key in ("message", "identifier")} | {"index": len(results) + 1.0}
            results.append(call.invoke(handler, [details, *arguments], call.nargout))
    return results


def _uniform(items: list[Value], shape: Shape) -> Value:
    if set(map(type, items)) in ({float}, {bool}, set()):
        return np.array(items).reshape(shape, order="F")
    if any(count_of(item) != 1 or is_cell(item) or isinstance(item, Handle) for item in items):
        if any(type(item) is Quoted or is_cell(item) for item in items):
            raise Unevaluable("for results that are strings or cells, pass 'UniformOutput', false")
        raise MatlabError("each result must be one element, unless 'UniformOutput' is false")
    if len(set(map(class_of, items))) > 1:
        raise MatlabError("the results differ in class, and 'UniformOutput' is not false")
    if is_struct(items[0]):
        if any(item.keys() != items[0].keys() for item in items):
            raise MatlabError("the results are structures with different fields")
        return structs(items, list(items[0]), shape)
    return np.concatenate(list(map(array, items))).reshape(shape, order="F")


def _columns(call: Call, results: list[list[Value]]) -> list[list[Value]]:
    count = call.nargout or int(all(results))
    return [[result[k] for result in results] for k in range(count)]


def _mapped(call: Call, function: Value, inputs: Sequence[Value], items: list[list[Value]], options: Value) -> Value:
    if len(shapes := set(map(shape_of, inputs))) != 1:
        raise MatlabError("the arrays that a function is applied to differ in size")
    results = _results(call, function, zip(*items, strict=True), options["errorhandler"])
    gathered, shape = _uniform if truth(options["uniformoutput"]) else cell, shapes.pop()
    return tuple(gathered(values, shape) for values in _columns(call, results))


@builtin("cellfun", call=True)
def for_each_cell(call: Call, function: Value, *given: Value) -> Value:
    if isinstance(function, str) and function in ("isclass", "size") and len(given) == 2 and not is_cell(given[1]):
        given = given[0], cell([given[1]] * count_of(given[0]), shape_of(given[0]))
    inputs, options = _split(given)
    if not all(map(is_cell, inputs := list(map(listed, inputs)))):
        raise MatlabError("`cellfun` takes cell arrays")
    name = function if isinstance(function, str) else getattr(function, "name", "")
    if (
        not inputs[0].size
        and name in ("isempty", "islogical", "isreal", "isnumeric")
        and truth(options["uniformoutput"])
    ):
        return np.zeros(inputs[0].shape, bool)
    function = {"prodofsize": "numel", "isclass": "isa"}.get(name, function)
    return _mapped(call, function, inputs, list(map(contents, inputs)), options)


def _elements(value: Value) -> list[Value]:
    if type(value) is Quoted:
        return list(map(Quoted, value.parts or [value]))
    if isinstance(value, Object):
        raise Unevaluable(f"modc has no `arrayfun` over a {value.class_name}")
    if array(value).dtype.kind in "fb":
        return list(array(value).ravel("F").tolist())
    return elements_of(value) if is_struct(value) else [pick(value, [k + 1.0]) for k in range(count_of(value))]


@builtin("arrayfun", call=True)
def for_each_element(call: Call, function: Value, *given: Value) -> Value:
    inputs, options = _split(given)
    items = list(map(_elements, inputs))
    shaped = [cell(part) if type(value) is Quoted else value for value, part in zip(inputs, items, strict=True)]
    return _mapped(call, function, shaped, items, options)


@builtin("structfun", call=True)
def for_each_field(call: Call, function: Value, fields: Value, *given: Value) -> Value:
    if type(fields) is not dict:
        raise Unevaluable("`structfun` takes one structure")
    options = named_options(given, uniformoutput=True, errorhandler=None)
    columns = _columns(call, _results(call, function, ([known(v)] for v in fields.values()), options["errorhandler"]))
    if truth(options["uniformoutput"]):
        return tuple(_uniform(values, (len(fields), 1)) for values in columns)
    return tuple(dict(zip(fields, values, strict=True)) for values in columns)
