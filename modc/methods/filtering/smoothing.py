"""What the data say of every variable and shock."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from modc.errors import Notice, listing
from modc.limits import require_memory
from modc.methods.context import Context
from modc.methods.filtering.likelihood import SINGULAR, likelihood_of
from modc.methods.filtering.problem import CONTRADICTS, STARTS, FilterProblem, Pass, run_filter, start_kind
from modc.methods.filtering.settings import SmootherSettings
from modc.results import Step, Table
from modc.runtime.arrays import Floats
from modc.runtime.filtering.smoother import smooth, smoothed_covariances
from modc.runtime.filtering.starts import has_trend
from modc.runtime.threads import single_threaded


class Smoothing(NamedTuple):
    """By period. The variables are all those of the rule, as distances from their steady state and trend."""

    done: Pass
    variables: Floats
    shocks: Floats
    errors: Floats  # of measurement
    uncertainty: Floats | None  # the covariance of the variables given all the data

    def levels(self, distances: Floats, ahead: int = 0) -> Floats:
        """With the steady state, and for the observables the trend as it will be so many periods later."""
        done = self.done
        levels = distances + done.rule.steady
        levels[:, done.observed] = distances[:, done.observed] + done.expected + ahead * done.slopes
        return levels

    @property
    def updated(self) -> Floats:
        return self.done.filtered.updated[:, : self.variables.shape[1]]

    def forecasts(self, ahead: int) -> Floats:
        """The levels that are expected in each period for so many periods later."""
        rule = self.done.rule.transition
        between = np.linalg.matrix_power(rule.by_states[rule.states], ahead - 1)
        return self.levels(self.updated[:, rule.states] @ (rule.by_states @ between).T, ahead)

    @property
    def predicted_covariances(self) -> Floats:
        """Given the data before each period, up to period T + 1."""
        size = self.variables.shape[1]
        return self.done.filtered.covariances[:, :size, :size]


def smoothing(problem: FilterProblem, settings: SmootherSettings, context: Context) -> Smoothing:
    keeps = settings.filter_covariance or settings.smoothed_state_uncertainty
    periods, horizons = len(problem.sample.times), settings.horizons
    require_memory(len(horizons) * (periods + max(horizons, default=0)) * len(problem.model.steady.values), "filtering")
    with single_threaded():
        done = run_filter(problem, settings.filter, context, covariances=keeps)
        found, (size, count) = smooth(done.space, done.filtered), done.rule.transition.by_shocks.shape
        uncertainty = None
        if settings.smoothed_state_uncertainty:
            uncertainty = smoothed_covariances(done.space, done.filtered)[:, :size, :size]
    errors = found.variables[:, size:]
    if not errors.size:
        gaps = np.nan_to_num(problem.sample.data.values - done.expected - found.variables[:, done.observed])
        errors = gaps * (done.space.errors.diagonal() > 0)
    return Smoothing(done, found.variables[:, :size], found.shocks[:, :count], errors, uncertainty)


def _warnings(found: Smoothing) -> Iterator[Notice]:
    done, own = found.done, found.done.rule.point.model.endogenous
    yield from done.warnings()
    data, trending = done.sample.data, has_trend(done.space.rule, done.space.start, done.filtered.diffuse)
    gaps = np.abs(data.values - found.levels(found.variables)[:, done.observed] - found.errors)
    allowed = CONTRADICTS * done.filtered.spreads + 1e-8 * (np.abs(data.values) + np.abs(done.constants))
    if (where := done.contradictions()).any():
        yield Notice(f"{done.tie(where)}; such observations are left out. {SINGULAR}")
    elif (missed := (gaps > allowed).any(axis=0)).any():
        names = listing(data.columns[k] for k in np.flatnonzero(missed))
        yield Notice(f"the smoother misses the data of {names} by {np.nanmax(gaps):.3g}, as it is nearly singular")
    if unknown := listing(name for name, trends in zip(own, trending, strict=False) if trends):
        yield Notice(f"the data do not reveal the level of {unknown}, so it is arbitrary and only changes count")


def _spreads(covariances: Floats) -> Floats:
    return np.asarray(np.sqrt(np.maximum(covariances.diagonal(axis1=1, axis2=2), 0)))


def smoother_step(found: Smoothing, settings: SmootherSettings) -> Step:
    done, sample, model = found.done, found.done.sample, found.done.rule.point.model
    own = model.endogenous
    tables = {
        "data": sample.data,
        "smoothed_variables": sample.table(own, found.levels(found.variables)),
        "smoothed_shocks": sample.table(model.stochastic, found.shocks),
        "updated_variables": sample.table(own, found.levels(found.updated)),
        **{f"filtered_variables/{ahead}": sample.table(own, found.forecasts(ahead)) for ahead in settings.horizons},
    }
    if done.space.errors.any() or done.space.rule.size > len(done.rule.names):
        tables["measurement_errors"] = sample.table(sample.data.columns, found.errors)
    if found.uncertainty is not None:
        tables["smoothed_std"] = sample.table(own, _spreads(found.uncertainty))
    if settings.filter_covariance:
        tables["filtered_std"] = sample.table(own, _spreads(found.predicted_covariances[1:]))
    summary = f"{sample.description}; {STARTS[start_kind(settings.filter)]}"
    if not done.contradictions().any():
        likelihood = likelihood_of(done, settings.filter.presample)
        skipped = settings.filter.presample
        rows, densities = sample.data.rows[skipped:], likelihood.by_period[skipped:]
        tables["log_likelihood"] = Table.of_values(sample.data.row_title, rows, densities)
        summary += f"; log likelihood {likelihood.value:.4f}"
    return done.rule.step("calib_smoother", tables, summary, tuple(_warnings(found)))
