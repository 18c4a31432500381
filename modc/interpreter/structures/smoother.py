"""What the smoother and the shock decomposition leave in `oo_`, computed again with Dynare's auxiliary variables."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from modc.interpreter.structures import rules
from modc.interpreter.structures.fields import absent
from modc.interpreter.structures.layout import Layout
from modc.interpreter.structures.record import Done
from modc.matlab.values import Struct, column, simple
from modc.methods.context import Context
from modc.methods.filtering.decomposition import decompose
from modc.methods.filtering.problem import FilterProblem
from modc.methods.filtering.sample import sample_of
from modc.methods.filtering.settings import SmootherSettings
from modc.methods.filtering.smoothing import Smoothing, smoothing
from modc.runtime.arrays import Floats
from modc.syntax.options import settings_from


def _by_name(names: Sequence[str], values: Floats) -> Struct:
    return {name: column(values[:, k]) for k, name in enumerate(names)}


def smoother_fields(done: Done, layout: Layout) -> Struct:
    settings, (observation, data, *_) = settings_from(SmootherSettings, done.options), done.inputs.empirics
    assert data
    solution, names = settings.filter.solution, layout.names
    sample = sample_of(data, observation.names, settings.filter.sample, solution.loglinear)
    problem = FilterProblem(rules.problem_of(done, layout), observation, sample)
    found = smoothing(problem, settings, Context(jit="never"))
    followed = np.flatnonzero(np.isin(layout.order, [*layout.states, *found.done.observed]))
    rule = rules.decision_rule(found.done.rule.solved, layout, solution.roots.qz_criterium)
    fields = {
        "dr": rule | {"restrict_var_list": column(followed + 1)},
        "Smoother": _description(found, layout, settings),
        "SmoothedVariables": _by_name(names, found.levels(found.variables)),
        "UpdatedVariables": _by_name(names, found.levels(found.updated)),
        "SmoothedShocks": _by_name(layout.shocks, found.shocks),
    }
    if observation.errors:
        fields["SmoothedMeasurementErrors"] = _by_name(observation.names, found.errors)
    if settings.horizons:
        fields |= _forecasts(found, names, settings)
    if done.command.keyword == "shock_decomposition":
        parts = decompose(found, done.options.get("init_state", 0))[:, : len(names)]
        fields["shock_decomposition"] = simple(parts.transpose(1, 2, 0))
    return fields


def _description(found: Smoothing, layout: Layout, settings: SmootherSettings) -> Struct:
    done, count = found.done, len(layout.names)
    slopes, constants = np.zeros(count), done.rule.steady[:count].copy()
    slopes[done.observed], constants[done.observed] = done.slopes, done.constants
    described = {
        "occbin": False,
        "loglinear": done.rule.in_logs,
        "SteadyState": column(layout.resting(done.rule.point)),
        "TrendCoeffs": column(slopes),
        "Trend": _by_name(layout.names, np.outer(done.sample.times, slopes)),
        "Constant": _by_name(layout.names, np.tile(constants, (len(found.variables), 1))),
    }
    if settings.filter_covariance:
        described["Variance"] = simple(found.predicted_covariances[:, :count, :count].transpose(1, 2, 0))
    if found.uncertainty is not None:
        described["State_uncertainty"] = simple(found.uncertainty[:, :count, :count].transpose(1, 2, 0))
    return described


def _forecasts(found: Smoothing, names: Sequence[str], settings: SmootherSettings) -> Struct:
    """The last axis is the period that is forecast. Where no period of the sample reaches it, it is at rest."""
    horizons, rule, count, periods = settings.horizons, found.done.rule, len(names), len(found.variables)
    ahead = np.tile(rule.steady[:count, None], (len(horizons), 1, periods + max(horizons)))
    for k, horizon in enumerate(horizons):
        ahead[k, :, horizon : horizon + periods] = found.forecasts(horizon)[:, :count].T
    fields = {
        "FilteredVariables": _by_name(names, found.forecasts(1)),
        "FilteredVariablesKStepAhead": simple(ahead),
        **absent("oo_", "FilteredVariablesShockDecomposition"),
    }
    if settings.filter_covariance:
        variances, covariances = np.zeros((len(horizons), count, *ahead.shape[1:])), found.predicted_covariances[1:]
        for horizon in range(1, max(horizons) + 1):
            if horizon in horizons:
                part = covariances[:, :count, :count].transpose(1, 2, 0)
                variances[horizons.index(horizon), :, :, horizon : horizon + periods] = part
            covariances = np.array(list(map(rule.transition.carried, covariances))) + rule.transition.impact
        fields["FilteredVariablesKStepAheadVariances"] = simple(variances)
    return fields
