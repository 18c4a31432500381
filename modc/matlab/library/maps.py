"""`containers.Map`. Unlike all other values, one is shared by the variables that hold it."""

from __future__ import annotations

from typing import Any

import numpy as np

from modc.matlab.library.registry import Builtin, Effect, builtin
from modc.matlab.library.text import listed, named_options
from modc.matlab.problems import MatlabError, Unevaluable, Unknown
from modc.matlab.values import (
    Handle,
    Object,
    Shape,
    Value,
    cell,
    class_of,
    contents,
    count_of,
    is_cell,
    is_char,
    known,
    reals,
    scalar,
    text,
    truth,
)

METHODS: dict[str, Builtin] = {}
KEY_TYPES = ("char", "double", "int32", "uint32", "int64", "uint64")


class Map(Object):
    class_name = "containers.Map"

    def __init__(self, key_type: str = "char", value_type: str = "any") -> None:
        if key_type not in KEY_TYPES or value_type not in ("any", "char", "double", "logical"):
            raise Unevaluable(f"modc has no map from {key_type[:20]} to {value_type[:20]}")
        self.key_type, self.value_type = key_type, value_type
        self._entries: dict[Any, Value] | Unknown = {}

    @property
    def entries(self) -> dict[Any, Value]:
        return known(self._entries)  # type: ignore[no-any-return]

    def spoil(self, unknown: Unknown) -> None:
        """For all who hold it, after an assignment that could not be evaluated."""
        self._entries = unknown

    @property
    def shape(self) -> Shape:
        return len(self.entries), 1

    def key(self, given: Value) -> str | float:
        if is_char(given) != (self.key_type == "char"):
            raise MatlabError(f"the keys of this map have the class {self.key_type}")
        if is_char(given):
            return str(text(given))
        if (number := scalar(given)) != number or not (self.key_type == "double" or number.is_integer()):
            raise Unevaluable(f"{number:g} is not a key of the class {self.key_type}")
        return number

    def existing(self, given: Value) -> str | float:
        if (key := self.key(given)) not in self.entries:
            raise MatlabError(f"the map has no key {key!r}", "MATLAB:Containers:Map:NoKey")
        return key

    def get(self, kind: str, key: Any) -> Value:
        if kind == "(" and len(key) == 1:
            return known(self.entries[self.existing(key[0])])
        properties = {"Count": float(len(self.entries)), "KeyType": self.key_type, "ValueType": self.value_type}
        found = properties.get(key, METHODS.get(key)) if kind == "." else None
        return super().get(kind, key) if found is None else found

    def with_part(self, kind: str, key: Any, value: Value) -> Value:
        if kind != "(" or len(key) != 1:
            return super().with_part(kind, key, value)
        if self.value_type != "any" and not (
            class_of(value) == self.value_type and (is_char(value) or count_of(value) == 1)
        ):
            raise Unevaluable(f"the values of this map are of the class {self.value_type}")
        self.entries[self.key(key[0])] = value
        return self

    def method(self, name: str) -> Handle | None:
        return METHODS.get(name)

    def text(self) -> str:
        return f"  Map with {len(self.entries)} keys of the class {self.key_type}"


@builtin("containers.Map")
def new_map(*given: Value) -> Value:
    if not given or (isinstance(given[0], str) and given[0].lower() in ("keytype", "valuetype")):
        options = named_options(given, keytype="char", valuetype="any")
        return Map(text(options["keytype"]), text(options["valuetype"]))
    keys, values = listed(given[0]), listed(given[1])
    keys = contents(keys) if is_cell(keys) else [keys] if is_char(keys) else reals(keys).ravel("F").tolist()
    values = contents(values) if is_cell(values) else [values] if len(keys) == 1 else _elements(values)
    if len(keys) != len(values):
        raise MatlabError("a map needs as many values as keys")
    classes = {class_of(value) if is_char(value) or count_of(value) == 1 else "any" for value in values}
    is_uniform = truth(named_options(given[2:], uniformvalues=True)["uniformvalues"])
    is_uniform &= classes in ({"char"}, {"double"}, {"logical"})
    made = Map("char" if is_char(keys[0]) else "double", classes.pop() if is_uniform else "any")
    for key, value in zip(keys, values, strict=True):
        made.with_part("(", [key], value)
    return made


def _elements(values: Value) -> list[Value]:
    if class_of(values) not in ("double", "logical"):
        raise Unevaluable("the values of a map come in a cell array or a vector of numbers")
    return list(np.ravel(values, "F").tolist())


builtin("keys", table=METHODS)(lambda mapping: cell(sorted(mapping.entries)))
builtin("length", table=METHODS)(lambda mapping: len(mapping.entries))


@builtin("values", table=METHODS)
def map_values(mapping: Map, keys: Value | None = None) -> Value:
    keys = cell(sorted(mapping.entries)) if keys is None else keys
    if not is_cell(keys):
        raise MatlabError("`values` takes its keys in a cell array")
    return cell((mapping.get("(", [key]) for key in contents(keys)), keys.shape)


@builtin("isKey", table=METHODS)
def has_key(mapping: Map, key: Value) -> Value:
    if is_cell(key):
        return np.array([has_key(mapping, item) for item in contents(key)], bool).reshape(key.shape, order="F")
    return is_char(key) == (mapping.key_type == "char") and mapping.key(key) in mapping.entries


@builtin("remove", effect=Effect.ACTS)
@builtin("remove", table=METHODS)
def remove(mapping: Map, keys: Value) -> Value:
    for key in {mapping.existing(key) for key in (contents(keys) if is_cell(keys) else [keys])}:
        del mapping.entries[key]
    return mapping
