"""The value of an expression outside the model block, from what the file has set so far."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Mapping
from functools import partial, reduce
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from modc.errors import ModcError, ModelFileError, UnsupportedError, suggestion
from modc.matlab.disk import Disk
from modc.matlab.machine import Machine
from modc.matlab.problems import MatlabError, Undefined, Unevaluable, UnknownValueError, unknown_from
from modc.matlab.values import Value, reals, simple
from modc.matlab.workspace import Workspace
from modc.methods.point import Point
from modc.model.functions import ARITIES, CONSTANTS, OPERATIONS, builtin
from modc.runtime.arrays import Floats
from modc.syntax.expression import PRECEDENCE, Call, Expr, Name, Number, fold, names_in, nodes, show


class Scope(NamedTuple):
    point: Point
    workspace: Workspace
    blocker: ModcError | None = None  # a line that was not evaluated and could have defined any name

    def value_of(self, expression: Expr, target: str) -> Floats:
        """The elements of the value. As in Dynare, a name that is not declared is one of MATLAB's."""

        def value(node: Expr, arguments: list[Any]) -> Any:
            try:
                return np.float64(node.value) if isinstance(node, Number) else self._apply(node, arguments)
            except Undefined as problem:
                known = [
                    *self.point.model.symbols,
                    *self.workspace.frame.names(),
                    *(ARITIES if isinstance(node, Call) else ()),
                ]
                what = "a function that modc has" if isinstance(node, Call) else "declared or assigned"
                error = UnsupportedError if isinstance(node, Call) or self.blocker else ModelFileError
                raise copy.copy(self.blocker) or error(
                    f"`{problem.name}` is not {what}", node.place, suggestion(problem.name, known)
                ) from None
            except (Unevaluable, MatlabError) as problem:
                raise UnknownValueError(
                    unknown_from(problem, node.place),
                    f"{target[0].upper()}{target[1:]} depends on it, at {node.place}.",
                ) from None

        with np.errstate(all="ignore"):
            return np.ravel(fold(expression, value), order="F")

    def _apply(self, node: Name | Call, arguments: list[Any]) -> Any:
        if isinstance(node, Name):
            for scope in (self.point.parameters, self.point.values, {node.name: CONSTANTS.get(node.name.lower())}):
                if scope.get(node.name) is not None:
                    return np.float64(scope[node.name])
            return _plain(self.workspace.apply(node.name, [], node.place))
        if node.function in self.point.model.symbols:
            hint = f"For a product, write `{node.function}*(...)`."
            raise ModelFileError(f"`{node.function}` takes no lead or lag outside the model block", node.place, hint)
        on_numbers = all(np.ndim(argument) == 0 for argument in arguments)
        if node.function in PRECEDENCE and (on_numbers or node.function == "-"):
            return OPERATIONS[node.function](*arguments)
        if node.function in PRECEDENCE:
            from modc.matlab.operators import binary

            return _plain(reduce(partial(binary, node.function.replace("!", "~")), map(simple, arguments)))
        known = builtin(node) if on_numbers else None
        return (
            OPERATIONS[known.function](*arguments)
            if known
            else _plain(self.workspace.apply(node.function, list(map(simple, arguments)), node.place))
        )

    def explain_nan(self, expression: Expr, target: str) -> ModcError:
        for name in names_in(expression):
            if math.isnan(self.point.parameters.get(name.name, self.point.values.get(name.name, 0))):
                if name.name in self.point.origins.places:
                    return self.point.origins.fault_of(name.name, name.place)
                return ModelFileError(
                    f"{target} is computed from `{name.name}`, which has no value at this point", name.place
                )
        return ModelFileError(f"{target} is NaN: `{show(expression, 60)}` has no real value", expression.place)

    def numbers(self, expression: Expr, target: str) -> Floats:
        """The elements of a value that must be finite."""
        if isinstance(expression, Number) and math.isfinite(expression.value):  # as thousands of shocks may be
            return np.array([expression.value])
        found = self.value_of(expression, target)
        if np.isnan(found).any():
            raise self.explain_nan(expression, target)
        if np.isinf(found).any():
            raise ModelFileError(f"{target} is infinite", expression.place)
        return found

    def number(self, expression: Expr, target: str) -> float:
        return single(self.numbers(expression, target), expression, target)


class FrozenScope(NamedTuple):
    """Those of MATLAB's variables that some expressions read, to evaluate them later at any point."""

    variables: Mapping[str, Value]
    disk: Disk
    blocker: ModcError | None

    @staticmethod
    def of(scope: Scope, expressions: Iterable[Expr]) -> FrozenScope:
        frame, named = scope.workspace.frame, [node for node in nodes(*expressions) if not isinstance(node, Number)]
        names = {(node.name if isinstance(node, Name) else node.function).partition(".")[0] for node in named}
        variables = {n: frame.find(n) for n in names if n not in scope.point.model.symbols and scope.workspace.has(n)}
        return FrozenScope(variables, frame.machine.disk.copy() if names else frame.machine.disk, scope.blocker)

    def at(self, point: Point) -> Scope:
        machine = Machine(Path())
        machine.disk = self.disk.copy()
        machine.base.variables |= self.variables
        return Scope(point, Workspace(machine.base), self.blocker)


def _plain(value: Value) -> Any:
    array = reals(value)
    return array.flat[0] if array.size == 1 else array


def single(found: Floats, expression: Expr, target: str) -> float:
    if len(found) != 1:
        raise ModelFileError(
            f"{target} must be one number, and `{show(expression, 60)}` holds {len(found)}", expression.place
        )
    return float(found[0])
