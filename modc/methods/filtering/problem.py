"""A solved model and a sample as a state space, and the filter's pass through it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from modc.errors import ModelFileError, Notice, SolveError, UnsupportedError, listing
from modc.limits import require_memory
from modc.methods.context import Context
from modc.methods.filtering import settings as kinds
from modc.methods.filtering.observation import Observation
from modc.methods.filtering.sample import Sample, period_name
from modc.methods.filtering.settings import FilterSettings
from modc.methods.perturbation.linear_rule import LinearRule, linear_rule
from modc.methods.stochastic.problem import StochasticProblem
from modc.model.model import Model
from modc.runtime.arrays import Bools, Floats, Ints
from modc.runtime.filtering import starts
from modc.runtime.filtering.kalman import Filtered, Floors, kalman_filter
from modc.runtime.filtering.state_space import Start, StateSpace
from modc.runtime.perturbation.transition import Transition

UNIT_ROOT_ABOVE = 1 - 1e-6
CONTRADICTS = 1e-4  # standard deviations, by which an observation that the model knows exactly may be off
STARTS = {
    kinds.STATIONARY: "stationary start",
    kinds.WIDE: "start with a wide variance",
    kinds.DIFFUSE: "exact diffuse start",
    kinds.SETTLED: "start at the settled variance",
    kinds.WIDE_ON_TRENDS: "start with a wide variance on unit roots",
}


class FilterProblem(NamedTuple):
    model: StochasticProblem
    observation: Observation
    sample: Sample


class Pass(NamedTuple):
    """A filter that has run."""

    rule: LinearRule
    sample: Sample
    observed: Ints  # the rows of the observables in the rule
    constants: Floats  # of the observables
    slopes: Floats
    space: StateSpace
    filtered: Filtered

    @property
    def expected(self) -> Floats:
        """The observables at rest, by period."""
        return np.asarray(self.constants + np.outer(self.sample.times, self.slopes))

    def contradictions(self) -> Bools:
        """Where the model knows an observation exactly from the others, and the data say otherwise."""
        found = self.filtered
        rounding = 1e-9 * (np.abs(self.sample.data.values) + np.abs(self.constants))
        return np.asarray(found.redundant & (np.abs(found.errors) > CONTRADICTS * found.spreads + rounding))

    def tie(self, where: Bools) -> str:
        data, (period, column) = self.sample.data, np.argwhere(where)[0]
        tied = listing(data.columns[k] for k in np.flatnonzero(where.any(axis=0)))
        gap = f"{abs(self.filtered.errors[period, column]):.3g} in {period_name(data.rows[period])}"
        return f"the model fixes {tied} exactly, given the other observations, and the data differ by {gap}"

    def warnings(self) -> Iterator[Notice]:
        yield from self.rule.solved.warnings
        resting = self.rule.steady[self.observed]
        if self.sample.means is not None and (away := np.abs(resting) > 1e-6 * self.filtered.spreads[0]).any():
            names = listing(self.sample.data.columns[k] for k in np.flatnonzero(away))
            yield Notice(f"`prefilter` puts the mean of the data in place of the steady state of {names}")


def start_kind(settings: FilterSettings) -> int:
    if settings.asks_for_diffuse and settings.lik_init == kinds.WIDE:
        raise ModelFileError("`lik_init=2` contradicts `diffuse_filter`, and `kalman_algo` above 2")
    return kinds.DIFFUSE if settings.asks_for_diffuse else settings.lik_init


def refuse_constraints(model: Model) -> None:
    if model.switches:
        cause = "modc does not have the filter and the smoother for a model with `occbin_constraints`"
        raise UnsupportedError(
            cause, hint=f"The constraint '{model.switches[0].name}' is at {model.switches[0].place}."
        )


def _start(rule: Transition, names: list[str], loadings: Floats, errors: Floats, settings: FilterSettings) -> Start:
    kind, above = start_kind(settings), min(UNIT_ROOT_ABOVE, 2 - settings.solution.roots.qz_criterium)
    if kind == kinds.WIDE:
        return starts.wide(rule, settings.harvey_scale_factor)
    if kind == kinds.WIDE_ON_TRENDS:
        return starts.wide_on_trends(rule, settings.harvey_scale_factor, above)
    start = starts.exact_diffuse(rule, above if kind != kinds.STATIONARY else UNIT_ROOT_ABOVE)
    if kind == kinds.STATIONARY and start.diffuse.size:
        trending = listing(names[row] for row in np.flatnonzero(starts.has_trend(rule, start)))
        cause = f"the filter has no stationary distribution to start from, since a unit root moves {trending}"
        raise SolveError(cause, hint="Add the option `diffuse_filter`.")
    if kind != kinds.SETTLED:
        return start
    if (settled := starts.settled(StateSpace(rule, loadings, errors, start))) is None:
        raise SolveError("the variance of the filter does not settle, as `lik_init=4` needs", hint="Choose another.")
    return settled


def run_filter(
    problem: FilterProblem, settings: FilterSettings, context: Context, whole: bool = True, covariances: bool = False
) -> Pass:
    """Unless `whole`, it follows only the states and the observables, which is all that a likelihood needs."""
    point, observation, sample = problem.model.steady, problem.observation, problem.sample
    refuse_constraints(point.model)
    rule = linear_rule(problem.model, settings.solution, context)
    observed = np.array([rule.names.index(name) for name in observation.names])
    rows = np.arange(len(rule.names)) if whole else np.union1d(rule.transition.states, observed)
    transition, loadings = rule.transition.restricted(rows), (observed[:, None] == rows).astype(float)
    size = 2 * sample.data.values.size + len(sample.times) * (6 + 3 * covariances * len(rows))
    require_memory(size * len(rows), f"a filter over {len(sample.times):,} periods")
    errors, slopes = observation.error_covariance(), observation.slopes(point)
    try:
        start = _start(transition, [rule.names[row] for row in rows], loadings, errors, settings)
    except np.linalg.LinAlgError as failure:
        raise SolveError(f"the filter cannot start: {failure}") from None
    space = StateSpace(transition, loadings, errors, start).with_independent_errors()
    constants = rule.steady[observed] if sample.means is None else sample.means
    data = sample.data.values - constants - np.outer(sample.times, slopes)
    floors = Floors(settings.kalman_tol, settings.diffuse_kalman_tol)
    filtered = kalman_filter(space, data, floors, covariances, context.compiles())
    if not (np.isfinite(filtered.updated).all() and np.isfinite(filtered.spreads).all()):
        raise SolveError("the filter overflows", hint="Check the size of the shocks and of the data.")
    return Pass(rule, sample, observed, constants, slopes, space, filtered)
