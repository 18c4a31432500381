"""A file that has been read once, and what it sets at any parameters."""

from __future__ import annotations

import pickle
from collections.abc import Container, Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import NamedTuple

from modc.commands.execution import RandomNumbers, RunOptions
from modc.commands.recipe import NeedsInterpreter, Recipe
from modc.commands.registry import spec_of
from modc.commands.state import Inputs, Neighbours
from modc.errors import NOWHERE, Notice, Place
from modc.interpreter.recording import record
from modc.interpreter.running import inputs_before
from modc.methods.experiments.settings import SolverSettings
from modc.methods.steady.settings import SteadySettings
from modc.program.reading import Request
from modc.studies.runner import Runner
from modc.support import files
from modc.syntax import keywords
from modc.syntax.options import Options, read_options, settings_from
from modc.syntax.tree import Assignment, Command, Foreign, Native

AT_EXPERIMENT = keywords.EXPERIMENTS | keywords.FOREIGN_COMPUTING
AT_COMPUTING = keywords.NEED_VALUES | keywords.FOREIGN_COMPUTING
SET_BY_MATLAB = {"Sigma_e": "shocks", "set_param_value": "parameters", "M_.params": "parameters"}
KEPT_UNPICKLED = 8


class Start(NamedTuple):
    """The file at its first computing command, under some overrides."""

    inputs: Inputs
    options: Options
    random: RandomNumbers  # to be copied, not drawn from


class CompiledFile:
    """Shared by a compiled model and all that derive from it. `bundle` has every file that it has read."""

    def __init__(self, request: Request, options: RunOptions, bundle: files.Bundle) -> None:
        self.request, self.options, self.runner = request, options, Runner()
        with files.using(bundle):
            self.program = self.runner.program(request)
            self.recipe = record(self.program, options, AT_EXPERIMENT)
        self.bundle = bundle
        self._commands = [s for s in self.program.statements if isinstance(s, Command)]
        self._prepare_kernels()

    def __reduce__(self) -> tuple[object, ...]:
        """Kernels cannot be pickled, so the texts travel and are compiled again."""
        return _unpickled, (pickle.dumps((self.request, self.options, self.bundle)),)

    def reading(self) -> AbstractContextManager[object]:
        return files.using(self.bundle.copy())

    def _prepare_kernels(self) -> None:
        systems = self.program.systems
        if self.program.model.equations:
            systems.static.kernels.of_order(0)
            systems.first_order.kernels.of_order(1)

    def start(self, overrides: Mapping[str, float]) -> Start:
        recipe = self.recipe
        try:
            inputs = recipe.inputs_at(_first_computing(recipe), overrides)
        except NeedsInterpreter:
            with self.reading():
                recipe = record(self.program, replace(self.options, parameters=overrides), AT_EXPERIMENT)
            inputs = recipe.stages[_first_computing(recipe)].inputs
        stages = recipe.stages[: _first_computing(recipe) + 1]
        random = next(stage.random for stage in reversed(stages) if stage.random)
        return Start(inputs, {**stages[-1].carried, **self._steady_state_options(recipe)}, random)

    def _steady_state_options(self, recipe: Recipe) -> Options:
        """The file's way to its steady state holds for every call."""
        commands = [stage.command for stage in recipe.stages if stage.command and stage.command.keyword == "steady"]
        command = next(iter(commands), None) or self.first_of(keywords.NEED_VALUES)
        given = read_options(command, spec.options) if command and (spec := spec_of(command.keyword)) else {}
        return {key: value for key, value in given.items() if key[0] is SteadySettings}

    def first_of(self, words: Container[str]) -> Command | None:
        return next((command for command in self._commands if command.keyword in words), None)

    @cached_property
    def set_later(self) -> Mapping[str, Place]:
        """What the file first sets between its first computing command and its first experiment, and where.

        That is "parameters", or the keyword of a block.
        """
        found, computing = dict[str, Place](), False
        for statement in self.program.statements:
            keyword = statement.keyword if isinstance(statement, Command | Foreign) else ""
            if keyword in AT_EXPERIMENT:
                break
            if isinstance(statement, Assignment):
                keyword = "parameters"
            elif isinstance(statement, Native):
                keyword = next((kind for text, kind in SET_BY_MATLAB.items() if text in statement.text), "")
            if computing:
                found.setdefault("shocks" if keyword == "mshocks" else keyword, statement.place)
            computing |= keyword in AT_COMPUTING
        return found

    def left_out(self, *kinds: str) -> list[Notice]:
        """A warning for each of these kinds that the file sets too late for its compiled model."""
        message = (
            "this follows the file's first computing command, so it is no part of the compiled model; `run` has it"
        )
        return [Notice(message, self.set_later[kind]) for kind in kinds if kind in self.set_later]

    def later_shocks(self, overrides: Mapping[str, float]) -> Inputs | None:
        """Inputs with the shocks of the first experiment, if the file gives any after its first computing command."""
        if "shocks" not in self.set_later:
            return None
        try:
            return self.recipe.last_shocks(overrides)
        except NeedsInterpreter:
            with self.reading():
                return inputs_before(self.program, replace(self.options, parameters=overrides), AT_EXPERIMENT)

    @cached_property
    def paths_start_at_rest(self) -> bool:
        """False if the file itself takes `initval` as it is for a path, without a `steady`."""
        first = self.first_of({"steady", *keywords.EXPERIMENTS})
        return first is None or first.keyword not in ("perfect_foresight_setup", "simul")

    def imposes_constraints(self, words: Container[str]) -> bool:
        """As the file's first such command does. Without one, a model's constraints are meant to hold."""
        command, model = self.first_of(words), self.program.model
        if command is None or (spec := spec_of(command.keyword)) is None:
            return bool(model.conditions or model.switches)
        options = {**self.recipe.stages[-1].carried, **read_options(command, spec.options)}
        return settings_from(SolverSettings, options).exact_solver == "lmmcp" or "lmmcp" in options.get("solver", ())

    def calibration(self, overrides: Mapping[str, float]) -> tuple[dict[str, float], Neighbours | None]:
        """The parameters that the file's targets decide, and the solutions that a variant's `steps` lead to."""
        with self.reading():
            options = self.runner.approach(self.program, replace(self.options, parameters=overrides))
            calibrated = self.runner.calibrate(self.program, options)
        first_of_each_kind = {(NOWHERE, kind): found for (_, kind), found in reversed((options.warm or {}).items())}
        return calibrated, first_of_each_kind or None


def _first_computing(recipe: Recipe) -> int:
    stages = enumerate(recipe.stages)
    return next(k for k, stage in stages if stage.command is None or stage.command.keyword in AT_COMPUTING)


@lru_cache(maxsize=KEPT_UNPICKLED)
def _unpickled(content: bytes) -> CompiledFile:
    """A worker gets the same file with each task."""
    return CompiledFile(*pickle.loads(content))
