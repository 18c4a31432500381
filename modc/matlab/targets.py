"""The left sides of assignments, as closures."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from modc.matlab import nodes
from modc.matlab.assignment import Path, assigned, held_once, put
from modc.matlab.expressions import first_of, key_of, number_at, step_into, uses_end
from modc.matlab.frame import Frame
from modc.matlab.indexing import folded, positions
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import (
    EMPTY,
    Value,
    cell,
    count_of,
    elements_of,
    fields_of,
    is_cell,
    is_struct,
    known,
    shape_of,
    structs,
)

Setter: TypeAlias = Callable[[Frame, Value], None]


class Target:
    def __init__(self, node: nodes.Expr) -> None:
        self.name = nodes.dotted_name(node).partition(".")[0]  # empty for `~`
        steps = node.steps if isinstance(node, nodes.Index) else ()
        self.keys = [(step.kind, key_of(step)) for step in steps]
        self.has_end = any(map(uses_end, steps))
        self.set: Setter = self._set_part if steps else self._set_variable

    def _set_variable(self, frame: Frame, value: Value) -> None:
        if self.name:
            frame.store(self.name, value)

    def path(self, frame: Frame) -> Path:
        if not self.has_end:
            return [(kind, key(frame, None)) for kind, key in self.keys]
        path: list[tuple[str, Any]] = []
        for kind, key in self.keys:
            path.append((kind, key(frame, self._part(frame, path))))
        return path

    def _part(self, frame: Frame, path: Path) -> Value:
        """What is there already, and otherwise `[]`."""
        value = known(frame.find(self.name))
        with contextlib.suppress(MatlabError):
            for kind, key in path if value is not None else ():
                value = first_of(step_into(frame, value, kind, key))
            return EMPTY if value is None else value
        return EMPTY

    def _set_part(self, frame: Frame, value: Value) -> None:
        self.set_at(frame, self.path(frame), value)

    def set_at(self, frame: Frame, path: Path, value: Value) -> None:
        name = self.name
        holder = frame.holder(name)
        alone = frame.find(name) is not None and held_once(holder, name)
        old: Value = holder.get(name)
        is_one_number = type(value) is float and type(old) is np.ndarray and len(path) == 1 and path[0][0] == "("
        if (
            alone
            and is_one_number
            and old.base is None
            and old.dtype.kind == "f"
            and (at := number_at(old, path[0][1]))
        ):
            old[at] = value
            return
        holder[name] = assigned(old, path, value, alone)

    def plan(self, frame: Frame) -> tuple[int, Callable[[list[Value]], None]]:
        """Among several targets: how many values it takes, as in `[c{1:2}] = ...`, and what stores them."""
        path = self.path(frame)
        kind, key = path[-1] if path else ("", "")
        outer = self._part(frame, path[:-1]) if kind in ("{", ".") else None
        if kind == "{":
            counts = [len(positions(i, n)) for i, n in zip(key, folded(shape_of(outer), len(key)), strict=True)]
            if (count := int(np.prod(counts))) != 1:
                if count_of(outer) and not is_cell(outer):
                    raise Unevaluable("its braces index what is no cell array")
                cells, shape = outer if is_cell(outer) else cell([], (0, 0)), (*counts, 1)
                return count, lambda values: self.set_at(frame, path[:-1], put(cells, key, cell(values, shape)))
        elif kind == "." and is_struct(outer) and count_of(outer) != 1:

            def store(values: list[Value]) -> None:
                changed = [{**old, key: value} for old, value in zip(elements_of(outer), values, strict=True)]
                names = list(dict.fromkeys([*fields_of(outer), key]))
                self.set_at(frame, path[:-1], structs(changed, names, shape_of(outer)))

            return count_of(outer), store
        return 1, lambda values: self.set_at(frame, path, values[0]) if path else self.set(frame, values[0])
