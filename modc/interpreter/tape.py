"""Noting how a file's statements set their numbers, as the stages of a recipe."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType

from modc.commands.execution import RandomNumbers
from modc.commands.expressions import Scope
from modc.commands.recipe import Line, Stage
from modc.commands.state import Inputs
from modc.commands.targets import VIEWS, Covariance, Meaning, Target
from modc.errors import ModcError, Notice
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import Value, scalar
from modc.model.functions import CONSTANTS, builtin
from modc.syntax.expression import PRECEDENCE, Call, Expr, Name, Number, names_in, rewrite
from modc.syntax.options import Options
from modc.syntax.tree import Command


class Tape:
    def __init__(self) -> None:
        self.stages: list[Stage] = []
        self._lines: list[Line] = []
        self._exposed: set[str] = set()
        self._warnings = 0
        self._random: RandomNumbers | None = None

    def note(
        self,
        target: Target,
        expression: Expr | None,
        scope: Scope,
        meaning: Meaning = "value",
        also_reads: Mapping[Target, float] = MappingProxyType({}),
    ) -> None:
        """To be called before the target changes."""
        formula = _formula(expression, scope) if expression else None
        if formula is None:
            self.expose(name.name for name in (names_in(expression) if expression else ()))
            self.expose(VIEWS if also_reads else ())
            self._lines.append(Line(target))
            return
        parameters, values = scope.point.parameters, scope.point.values
        reads = {n.name: parameters[n.name] if n.name in parameters else values[n.name] for n in names_in(formula)}
        self._lines.append(Line(target, formula, dict([*reads.items(), *also_reads.items()]), meaning))

    def forget_covariances(self) -> None:
        lines = [*(line for stage in self.stages for line in stage.lines), *self._lines]
        self._lines += map(Line, {line.target for line in lines if isinstance(line.target, Covariance)})

    def expose(self, names: Iterable[str]) -> None:
        self._exposed.update(names)

    def close_stage(
        self,
        command: Command | None,
        inputs: Inputs,
        carried: Options,
        random: RandomNumbers,
        warnings: Sequence[Notice],
    ) -> None:
        """`warnings` are all so far."""
        seeded = None if random is self._random else random.copy()
        added = tuple(warnings[self._warnings :])
        self.stages.append(Stage(tuple(self._lines), frozenset(self._exposed), inputs, carried, command, seeded, added))
        self._lines, self._exposed, self._warnings, self._random = [], set(), len(warnings), random


class _Opaque(Exception):
    pass


def _formula(expression: Expr, scope: Scope) -> Expr | None:
    """In parameters, variables and the functions of the model language. None if it needs more of MATLAB's."""

    def resolved(node: Expr) -> Expr:
        if isinstance(node, Call) and node.function not in PRECEDENCE:
            if (known := builtin(node)) is None:
                raise _Opaque
            return known
        if isinstance(node, Name) and node.name not in scope.point.parameters and node.name not in scope.point.values:
            value = CONSTANTS.get(node.name.lower())
            return Number(scalar(_variable(node, scope)) if value is None else value, node.place)
        return node

    try:
        return rewrite(expression, resolved)
    except (_Opaque, Unevaluable, MatlabError, ModcError):
        return None


def _variable(node: Name, scope: Scope) -> Value:
    if not scope.workspace.has(node.name):
        raise _Opaque
    return scope.workspace.apply(node.name, [], node.place)
