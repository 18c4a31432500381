"""What class a value has, and whether two are equal."""

from __future__ import annotations

import numpy as np

from modc.matlab.library.registry import builtin
from modc.matlab.library.text import listed
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import (
    Handle,
    Object,
    Quoted,
    Value,
    class_of,
    contents,
    elements_of,
    fields_of,
    is_cell,
    is_char,
    is_struct,
    known,
    numeric,
    shape_of,
    text,
    texts,
)

builtin("class")(lambda value: class_of(value))
builtin("ischar isstr")(lambda value: is_char(value))
builtin("iscell")(lambda value: is_cell(value))
builtin("isstruct")(lambda value: is_struct(value))
builtin("iscellstr")(lambda value: is_cell(value) and all(map(is_char, contents(value))))
builtin("isstring")(lambda value: type(value) is Quoted)
builtin("isStringScalar")(lambda value: type(value) is Quoted and not value.parts)
builtin("is_function_handle")(lambda value: isinstance(value, Handle))
builtin("isobject")(lambda value: isinstance(value, Object) and not isinstance(value, Handle))


@builtin("isa")
def is_of_class(value: Value, name: Value) -> Value:
    if text(name) == "string":
        return type(value) is Quoted
    return class_of(value) == ("double" if name in ("numeric", "float") else name)


def are_equal(left: Value, right: Value, with_nan: bool = False) -> bool:
    left, right = listed(known(left)), listed(known(right))
    if type(left) is type(right) and isinstance(left, str | float) and left == right:
        return True
    if isinstance(left, Object) or isinstance(right, Object):
        if class_of(left) != class_of(right):
            return False
        if isinstance(left, Handle) and (left is right or left.name or right.name):
            return bool(left.name == right.name)
        raise Unevaluable(f"modc cannot compare values of the class {class_of(left)}")
    if shape_of(left) != shape_of(right) or is_cell(left) != is_cell(right) or is_struct(left) != is_struct(right):
        return False
    if is_cell(left):
        return all(are_equal(a, b, with_nan) for a, b in zip(left.flat, right.flat, strict=True))
    if is_struct(left):
        pairs = zip(elements_of(left), elements_of(right), strict=True)
        alike = set(fields_of(left)) == set(fields_of(right))
        return alike and all(are_equal(a[name], b[name], with_nan) for a, b in pairs for name in a)
    first, second = numeric(left), numeric(right)
    return np.array_equal(first.real, second.real, with_nan) and np.array_equal(first.imag, second.imag, with_nan)


@builtin("isequal")
def is_equal(first: Value, second: Value, *others: Value) -> Value:
    return all(are_equal(first, other) for other in (second, *others))


@builtin("isequaln isequalwithequalnans")
def is_equal_with_nan(first: Value, second: Value, *others: Value) -> Value:
    return all(are_equal(first, other, True) for other in (second, *others))


@builtin("validatestring")
def valid_choice(given: Value, choices: Value, *_names_for_the_message: Value) -> Value:
    fitting = sorted((choice for choice in texts(choices) if choice.lower().startswith(text(given).lower())), key=len)
    if not fitting or not all(choice.lower().startswith(fitting[0].lower()) for choice in fitting):
        raise MatlabError(f"'{given}' does not pick one of {', '.join(texts(choices))}", deliberate=True)
    return fitting[0]
