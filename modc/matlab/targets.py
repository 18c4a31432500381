"""Assignments and their left sides, as closures."""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from modc.matlab import nodes
from modc.matlab.assignment import DELETE, Path, assigned, held_once, put
from modc.matlab.calls import first_of, step_into
from modc.matlab.expressions import key_of, leading, many, one, uses_end
from modc.matlab.frame import Frame
from modc.matlab.indexing import element_at, folded, positions
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import (
    EMPTY,
    Handle,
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
        if len(steps) == 1 and steps[0].kind == "(":
            self.set = self._set_elements

    def _set_variable(self, frame: Frame, value: Value) -> None:
        if self.name:
            frame.store(self.name, value)

    def path(self, frame: Frame) -> Path:
        path: list[tuple[str, Any]] = []
        for kind, key in self.keys:
            path.append((kind, key(frame, self._part(frame, path) if self.has_end and kind != "." else None)))
        return path

    def _part(self, frame: Frame, path: Path) -> Value:
        """What is there already, and otherwise `[]`."""
        if (value := known(frame.find(self.name))) is None and self.has_end:
            raise Unevaluable(f"`end` stands in an index of `{self.name}`, which does not exist yet")
        if value is None or not path:
            return EMPTY if value is None else value
        with contextlib.suppress(MatlabError):
            for kind, key in path:
                if isinstance(value, Handle):
                    break
                value = first_of(step_into(frame, value, kind, key))
            return value
        return EMPTY

    def _set_part(self, frame: Frame, value: Value) -> None:
        self.set_at(frame, self.path(frame), value)

    def _set_elements(self, frame: Frame, value: Value) -> None:
        """With a short way for one number."""
        name, variables = self.name, frame.variables
        indices = self.keys[0][1](frame, self._part(frame, ()) if self.has_end else None)
        if type(value) is float and name in variables and held_once(variables, name):
            old = variables[name]
            is_own = type(old) is np.ndarray and old.base is None and old.dtype.kind == "f" and old.flags.writeable
            if is_own and (at := element_at(old, indices)):
                old[at] = value
                return
            del old
        self.set_at(frame, (("(", indices),), value)

    def set_at(self, frame: Frame, path: Path, value: Value) -> None:
        name = self.name
        holder = frame.linked.get(name, frame.variables)
        alone = (name in holder or frame.find(name) is not None) and held_once(holder, name)
        holder[name] = assigned(holder.get(name), path, value, alone)

    def plan(self, frame: Frame) -> tuple[int, Callable[[list[Value]], None]]:
        """Among several targets: how many values it takes, as in `[c{1:2}] = ...`, and what stores them."""
        path = self.path(frame)
        kind, key = path[-1] if path else ("", "")
        outer = self._part(frame, path[:-1]) if kind in ("{", ".") else None
        if kind == "{":
            if (count := self._places(frame, path)) != 1:
                if count_of(outer) and not is_cell(outer):
                    raise Unevaluable("its braces index what is no cell array")
                cells, lengths = outer if is_cell(outer) else cell([], (0, 0)), folded(shape_of(outer), len(key))
                shape = (*map(len, map(positions, key, lengths)), 1)
                return count, lambda values: self.set_at(frame, path[:-1], put(cells, key, cell(values, shape)))
        elif kind == "." and len(path) > 1 and path[-2][0] == "(" and (count := self._places(frame, path[:-1])) > 1:
            if not is_struct(outer):
                raise Unevaluable("it assigns a field of several structures that do not exist yet")
            return count, self._storing_fields(frame, path, outer)
        elif kind == "." and is_struct(outer) and count_of(outer) != 1:
            return count_of(outer), self._storing_fields(frame, path, outer)
        return 1, lambda values: self.set_at(frame, path, values[0]) if path else self.set(frame, values[0])

    def _places(self, frame: Frame, path: Path) -> int:
        indices = path[-1][1]
        lengths = folded(shape_of(self._part(frame, path[:-1])), len(indices))
        return math.prod(len(positions(index, length)) for index, length in zip(indices, lengths, strict=True))

    def _storing_fields(self, frame: Frame, path: Path, records: Value) -> Callable[[list[Value]], None]:
        name = path[-1][1]

        def store(values: list[Value]) -> None:
            changed = [{**old, name: value} for old, value in zip(elements_of(records), values, strict=True)]
            names = list(dict.fromkeys([*fields_of(records), name]))
            if len(path) > 1 and path[-2][0] == "(" and name not in fields_of(records):
                first = [float(positions(index, 1)[0] + 1) for index in path[-2][1]]
                self.set_at(frame, [*path[:-2], ("(", first), path[-1]], EMPTY)  # gives all elements the field
            self.set_at(frame, path[:-1], structs(changed, names, shape_of(records)))

        return store


def assignment(node: nodes.Assign) -> Callable[[Frame], None]:
    targets, first = [Target(target) for target in node.targets], node.targets[0]
    takes_list = isinstance(first, nodes.Index) and first.steps[-1].kind != "("
    if len(targets) > 1 or (takes_list and node.bracketed):
        return _several(targets, node)
    value = (leading if isinstance(first, nodes.Name) else one)(node.value)
    name, store = targets[0].name, targets[0].set
    if isinstance(first, nodes.Index) and first.steps[-1].kind == "(" and _is_empty_literal(node.value):
        return lambda frame: store(frame, DELETE)
    if not isinstance(first, nodes.Name):
        return lambda frame: store(frame, value(frame))

    def run(frame: Frame) -> None:
        found = value(frame)
        frame.linked.get(name, frame.variables)[name] = found

    return run


def _is_empty_literal(node: nodes.Expr) -> bool:
    if isinstance(node, nodes.Matrix):
        return not (node.rows or node.of_cells)
    return isinstance(node, nodes.Constant) and isinstance(node.value, str) and not node.value


def _several(targets: list[Target], node: nodes.Assign) -> Callable[[Frame], None]:
    source = many(node.value)

    def run(frame: Frame) -> None:
        plans = [target.plan(frame) for target in targets]
        wanted = sum(count for count, _ in plans)
        if len(values := source(frame, wanted)) < wanted:
            raise MatlabError(f"{len(values)} values cannot fill {wanted} targets")
        if values and not wanted:
            raise Unevaluable("a value has no target, where MATLAB and Octave differ")
        rest = iter(values)
        for count, store in plans:
            store(list(itertools.islice(rest, count)))

    return run
