"""The likelihood of a sample under the first-order solution."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from modc.errors import ModelFileError, Notice, SolveError, counted
from modc.methods.context import Context
from modc.methods.filtering.problem import FilterProblem, Pass, run_filter
from modc.methods.filtering.settings import FilterSettings
from modc.runtime.arrays import Floats

SINGULAR = "Observe fewer variables, or add shocks or measurement errors."


class Likelihood(NamedTuple):
    value: float  # the logarithm, without the presample
    by_period: Floats
    warnings: tuple[Notice, ...]


def log_likelihood(problem: FilterProblem, settings: FilterSettings, context: Context) -> Likelihood:
    """One solution and one pass of the filter. Data that the model cannot produce are a `SolveError`."""
    return likelihood_of(run_filter(problem, settings, context, whole=False), settings.presample)


def likelihood_of(done: Pass, presample: int) -> Likelihood:
    if presample >= (periods := len(done.sample.times)):
        raise ModelFileError(f"`presample={presample}` leaves nothing of {counted(periods, 'period')}")
    if (where := done.contradictions()).any():
        raise SolveError(f"the likelihood is zero: {done.tie(where)}", hint=SINGULAR)
    with np.errstate(all="ignore"):
        densities = done.filtered.log_densities()
    if not math.isfinite(value := float(densities[presample:].sum())):
        raise SolveError("the likelihood underflows", hint="Check the size of the shocks and of the data.")
    return Likelihood(value, densities, tuple(done.warnings()))
