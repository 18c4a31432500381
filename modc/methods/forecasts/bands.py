"""Where a forecast starts, and its mean with the band around it."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from modc.errors import ModelFileError, SolveError, listing
from modc.methods.context import Context
from modc.methods.perturbation.solve import Perturbation
from modc.methods.scenarios.timeline import build_timeline
from modc.methods.stochastic.problem import StochasticProblem
from modc.results import Table
from modc.runtime.arrays import Floats


class Band(NamedTuple):
    """By period and variable."""

    mean: Floats
    lower: Floats
    upper: Floats

    @staticmethod
    def of(mean: Floats, variance: Floats, coverage: float) -> Band:
        if not (is_finite := np.isfinite(mean + variance).all(axis=1)).all():
            raise SolveError(f"the forecast explodes, and overflows in period {is_finite.argmin() + 1}")
        width = -NormalDist().inv_cdf((1 - coverage) / 2) * np.sqrt(variance)
        return Band(mean, mean - width, mean + width)

    def tables(self, family: str, names: Sequence[str]) -> dict[str, Table]:
        """For the first variables, which have these names."""
        return {f"{family}/{part}": Table.over_time(names, of.T[: len(names)]) for part, of in self._asdict().items()}


def initial_values(
    problem: StochasticProblem, solved: Perturbation, context: Context, zero_logs: bool = False
) -> Floats:
    """All variables in period 0: at rest, or as `histval` has them, which is zero where it is silent.

    With `zero_logs` that zero is the logarithm's under `loglinear`, as in Dynare's conditional forecast.
    """
    if problem.past.history is None:
        return solved.policy.steady
    timeline, names = build_timeline(problem.steady, 1, context, problem.past), solved.model.endogenous
    with np.errstate(all="ignore"):
        levels = timeline.sample(solved.model, names, np.array([0]), problem.steady.known)[:, 0]
        values = np.where(solved.logged & ~(zero_logs & (levels == 0)), np.log(levels), levels)
    if bad := [names[row] for row in solved.policy.states if not np.isfinite(values[row])]:
        raise ModelFileError(f"`histval` must give a positive value to {listing(bad)}, since logarithms are taken")
    return np.where(np.isfinite(values), values, 0.0)
