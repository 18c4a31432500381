"""A file's commands and the numbers that they get, as functions of the parameters.

The interpreter goes through a file once, without solving, and notes the formula of each number that a statement sets.
At other parameters only the formulas that they reach are evaluated again. Where that would not do, because MATLAB has
read such a number or a formula has no valid value, `NeedsInterpreter` says so.
"""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from modc.commands.execution import Enough, RandomNumbers, RunOptions, execute
from modc.commands.registry import spec_of
from modc.commands.state import Earlier, Inputs
from modc.commands.targets import VIEWS, Covariance, Meaning, PastValue, Target, variance_of
from modc.errors import Notice
from modc.methods.scenarios.timeline import DatedShock, Past
from modc.model.functions import evaluate
from modc.results import Run
from modc.syntax import keywords
from modc.syntax.expression import Expr
from modc.syntax.options import Options
from modc.syntax.tree import Command

# MATLAB's names whose values depend on the commands that have run. `rand` stands for every draw.
RESULTS = VIEWS | {"info", "rand", "ys0_", "ex0_"}


class NeedsInterpreter(Exception):
    """Only the file itself can tell what happens at these parameters."""


class Line(NamedTuple):
    """How one number was set. Without an expression, it depends on nothing that a recipe can follow."""

    target: Target
    expression: Expr | None = None
    reads: Mapping[Target, float] = MappingProxyType({})  # with their values at the time
    meaning: Meaning = "value"

    def value(self, changed: Mapping[Target, Any]) -> float:
        assert self.expression is not None
        known = {key: changed.get(key, value) for key, value in self.reads.items()}
        found = float(evaluate(self.expression, lambda name: known[name.name]))
        if isinstance(self.target, Covariance):
            row, column = self.target
            if self.meaning == "correlation" and abs(found) <= 1:
                found *= math.sqrt(known[Covariance(row, row)] * known[Covariance(column, column)])
            elif self.meaning == "stderr":
                found = variance_of(found)
            elif self.meaning == "correlation" or (row == column and found < 0):
                raise NeedsInterpreter
        if not math.isfinite(found):
            raise NeedsInterpreter
        return found


class Stage(NamedTuple):
    """The statements up to a command, or up to the end, and the file as they left it."""

    lines: tuple[Line, ...]
    exposed: frozenset[str]  # the names that were read in a way that no line follows
    inputs: Inputs
    carried: Options  # the options that earlier statements left in force
    command: Command | None
    random: RandomNumbers | None  # None if the draws go on from those of the last command
    warnings: tuple[Notice, ...]

    def follow(self, changed: dict[Target, Any], overrides: Mapping[str, float]) -> None:
        """Bring `changed`, the numbers that differ from the noted ones, through these statements."""
        for line in self.lines:
            if line.target in overrides:
                continue
            if changed.keys().isdisjoint(line.reads):
                changed.pop(line.target, None)
            elif isinstance(line.target, DatedShock):
                changed[line.target] = replace(line.target, values=np.array([line.value(changed)]))
            else:
                changed[line.target] = line.value(changed)

    def inputs_with(self, changed: Mapping[Target, Any], overrides: Mapping[str, float]) -> Inputs:
        inputs, covariance, (levels, history, lags) = self.inputs, self.inputs.covariance.copy(), self.inputs.past
        for target in (target for target in changed if isinstance(target, Covariance)):
            covariance[target] = covariance[target[::-1]] = changed[target]
        point = inputs.point.at({name: value for name, value in changed.items() if isinstance(name, str)})
        return inputs._replace(
            point=point._replace(fixed=frozenset(overrides)),
            covariance=covariance,
            past=Past(
                levels and {name: changed.get(PastValue(name, None), value) for name, value in levels.items()},
                history and {key: changed.get(PastValue(*key), value) for key, value in history.items()},
                lags,
            ),
            shocks=tuple(changed.get(shock, shock) for shock in inputs.shocks),
            surprises=tuple(changed.get(shock, shock) for shock in inputs.surprises),
        )

    @property
    def solved_for(self) -> set[Target]:
        """What its command may change."""
        point = self.inputs.point
        in_closed_form = [line.target.name for line in point.model.steady_state_model or ()]
        in_closed_form += point.parameters if point.model.steady_state_file else ()
        sums = point.systems.households.sums if point.systems.households else ()
        moved = [move.name for move in self.inputs.homotopy]
        return {*point.model.endogenous, *sums, *in_closed_form, *moved, *self.inputs.rules.parameters, *RESULTS}


class Recipe(NamedTuple):
    overrides: Mapping[str, float]  # those under which it was noted. It serves wherever at least these are set
    stages: tuple[Stage, ...]
    results: Run | None  # without steps; None if an error cut the stages short

    def _differing(self, overrides: Mapping[str, float]) -> dict[Target, Any]:
        return {name: value for name, value in overrides.items() if self.overrides.get(name) != value}

    def _reach(self, starts: Iterable[Target], stages: Sequence[Stage], overrides: Container[Target]) -> set[Target]:
        """All that may differ from what was noted, by the last of these stages. MATLAB must have read none of it."""
        reached = set(starts)
        reached |= VIEWS if reached else set()
        for stage in stages:
            for line in stage.lines:
                if line.target not in overrides and not reached.isdisjoint(line.reads):
                    reached.add(line.target)
            if not reached.isdisjoint(stage.exposed):
                raise NeedsInterpreter
            if stage is not stages[-1] and stage.command and stage.command.keyword in keywords.NEED_VALUES:
                reached |= {target for target in stage.solved_for if target not in overrides}
        return reached

    def inputs_at(self, number: int, overrides: Mapping[str, float]) -> Inputs:
        """Those of a stage, but for what the commands before it would have solved for."""
        stages, changed = self.stages[: number + 1], self._differing(overrides)
        self._reach(changed, stages, overrides)
        for stage in stages:
            stage.follow(changed, overrides)
        return stages[-1].inputs_with(changed, overrides)

    def last_shocks(self, overrides: Mapping[str, float]) -> Inputs:
        """Inputs whose shocks are those at the end, provided that no solution goes into them."""
        solved = self._reach((), self.stages, overrides)
        if self.results is None or any(isinstance(target, Covariance | DatedShock) for target in solved):
            raise NeedsInterpreter
        return self.inputs_at(len(self.stages) - 1, overrides)

    def run(self, overrides: Mapping[str, float], options: RunOptions, enough: Enough | None = None) -> Run:
        """What the interpreter gives, except that a hint may not know where a value came from."""
        changed, earlier, random = self._differing(overrides), Earlier(neighbours=options.warm), RandomNumbers()
        if self.results is None:
            raise NeedsInterpreter
        self._reach(changed, self.stages, overrides)
        warnings: list[Notice] = []
        for stage in self.stages:
            stage.follow(changed, overrides)
            warnings += stage.warnings
            random = stage.random.copy() if stage.random else random
            if stage.command is None or (spec := spec_of(stage.command.keyword)) is None:
                break
            in_force, _ = spec.in_force(stage.command, stage.carried)
            inputs = stage.inputs_with(changed, overrides)
            point, earlier, notices, error = execute(stage.command, in_force, inputs, earlier, random, options)
            warnings += notices
            if error:
                found = tuple(dict.fromkeys(warnings))
                error.run = replace(self.results, steps=earlier.steps, warnings=found, stopped_by=str(error))
                raise error
            before = inputs.point.known
            changed |= {name: value for name, value in point.known.items() if value is not before[name]}
            if enough and spec.computes and earlier.steps and enough(earlier.steps):
                break
        warnings += [*options.closing_warnings(earlier.steps), *self.results.warnings]
        return replace(self.results, steps=earlier.steps, warnings=tuple(dict.fromkeys(warnings)))
