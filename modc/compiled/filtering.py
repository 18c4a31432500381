"""A compiled model on data."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from modc.commands.empirics import OBSERVED_FILE
from modc.commands.recipe import NeedsInterpreter, Recipe
from modc.commands.state import Inputs
from modc.compiled.data import table_of
from modc.compiled.file import CompiledFile
from modc.errors import NOWHERE, ModelFileError, UsageError
from modc.interpreter.datafile import read_data, refuse_lacking
from modc.interpreter.recording import record
from modc.interpreter.running import inputs_before
from modc.interpreter.surroundings import Surroundings
from modc.methods.context import Context
from modc.methods.filtering.likelihood import log_likelihood
from modc.methods.filtering.problem import FilterProblem
from modc.methods.filtering.sample import Sample, sample_of
from modc.methods.filtering.settings import FilterSettings
from modc.methods.stochastic.problem import StochasticProblem
from modc.model.external import calling
from modc.model.model import Kind
from modc.runtime.threads import single_threaded
from modc.syntax import keywords
from modc.syntax.expression import Name
from modc.syntax.options import Options, settings_from

AT_DATA = keywords.ON_DATA | {"estimation"}
KEPT_RECIPES = 8


def _recorded(file: CompiledFile, overrides: Mapping[str, float]) -> Recipe:
    with file.reading():
        return record(file.program, replace(file.options, parameters=overrides), AT_DATA)


@lru_cache(maxsize=KEPT_RECIPES)
def _recipe(file: CompiledFile) -> Recipe:
    return _recorded(file, file.options.parameters)  # type: ignore[arg-type]


def _at_data(file: CompiledFile, overrides: Mapping[str, float]) -> Inputs:
    """The file at its first command on data, or at its end. It is run only if its shocks depend on results."""
    try:
        try:
            return _recipe(file).last_shocks(overrides)
        except NeedsInterpreter:
            return _recorded(file, overrides).last_shocks(overrides)
    except NeedsInterpreter:
        with file.reading():
            return inputs_before(file.program, replace(file.options, parameters=overrides), AT_DATA)


def with_data(
    file: CompiledFile,
    inputs: Inputs,
    overrides: Mapping[str, float],
    data: Any,
    varobs: Sequence[str] | None,
    options: Options,
) -> tuple[Inputs, Sample]:
    """`inputs` with the variances, measurement errors and trends that the file has for data, and with these data."""
    refuse_lacking(file.program)
    later, settings = _at_data(file, overrides), settings_from(FilterSettings, options)
    observation = later.empirics.observation
    try:
        if OBSERVED_FILE in options:
            raise UsageError("the data are the first argument, so there is no `datafile`")
        if options.get("parameter_set", "calibration") != "calibration":
            raise UsageError("`parameter_set` can only be `calibration`", hint="`with_parameters` gives other values.")
        if varobs is not None:
            observation = observation._replace(
                names=tuple(dict.fromkeys([varobs] if isinstance(varobs, str) else varobs))
            )
        for name in observation.names:
            file.program.model.expect(Name(str(name), NOWHERE), Kind.ENDOGENOUS)
        if isinstance(data, str | os.PathLike):
            machine, named = Surroundings(Path.cwd()).machine, {**options, OBSERVED_FILE: os.fspath(data)}
            table = read_data(machine, observation.names, named, NOWHERE, later.empirics.first_date)
        else:
            table = table_of(data, observation.names)
        sample = sample_of(table, observation.names, settings.sample, settings.solution.loglinear)
    except ModelFileError as error:
        raise UsageError(error.cause, hint=error.hint) from None
    empirics = later.empirics._replace(observation=observation, data=table)
    return inputs._replace(covariance=later.covariance, empirics=empirics), sample


def likelihood(resting: Inputs, sample: Sample, settings: FilterSettings, jit: str) -> float:
    """`resting` has the steady state."""
    problem = FilterProblem(StochasticProblem(resting.point, resting.covariance), resting.empirics.observation, sample)
    with calling(resting.matlab), single_threaded():
        return log_likelihood(problem, settings, Context("log_likelihood", jit=jit)).value
