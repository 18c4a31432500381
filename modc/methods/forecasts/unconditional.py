"""A forecast from the steady state or from `histval`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from modc.errors import counted, listing
from modc.methods.context import Context, Warnings
from modc.methods.filtering.observation import Observation
from modc.methods.forecasts import foreseen
from modc.methods.forecasts.bands import Band, initial_values
from modc.methods.forecasts.settings import ForecastSettings
from modc.methods.perturbation.linear_rule import linear_rule
from modc.methods.scenarios.timeline import DatedShock
from modc.methods.stochastic.problem import StochasticProblem
from modc.results import Step, Table
from modc.runtime.forecasts.linear import error_variances
from modc.runtime.threads import single_threaded


def forecast_step(
    problem: StochasticProblem,
    settings: ForecastSettings,
    context: Context,
    shocks: Sequence[DatedShock] = (),
    observation: Observation | None = None,
) -> Step:
    """As in Dynare, all is of first order, except the mean of a model with `varexo_det`."""
    point, periods, solution = problem.steady, settings.horizon, settings.solution
    model, known = point.model, foreseen.deterministic_names(point.model)
    with Warnings() as warnings, single_threaded(), np.errstate(all="ignore"):
        if ignored := listing(dict.fromkeys(shock.name for shock in shocks if shock.name not in known)):
            warnings.add(f"a forecast takes the `periods` and `values` of `varexo_det` only, and not of {ignored}")
        path = foreseen.known_path(point, shocks, periods)
        rule, changes = linear_rule(problem, solution, context), path - point.vector(known)
        warnings.extend([*rule.solved.warnings, *problem.past.warnings(model)])
        is_linear = model.linear or solution.linear or point.systems.first_order.first_nonlinear_equation is None
        if known and solution.order > 1 and not is_linear:
            mean, order = foreseen.second_order_mean(problem, changes, solution, context), "mean of order 2"
        else:
            start = initial_values(problem, rule.solved, context)
            mean, order = foreseen.first_order_mean(rule, start, changes, context), "order 1"
        own = model.endogenous
        mean, variance = mean[:periods, : len(own)], error_variances(rule.transition, periods)[:, : len(own)]
        tables = Band.of(mean, variance, settings.conf_sig).tables("forecast", own)
        if observation and (errors := observation.error_covariance().diagonal()).any():
            rows = [own.index(name) for name in observation.names]
            measured = Band.of(mean[:, rows], variance[:, rows] + errors, settings.conf_sig)
            tables |= measured.tables("measured_forecast", observation.names)
    if known:
        tables["shocks"] = Table.over_time(known, path[:periods].T)
    origin = "the steady state" if problem.past.history is None else "the given history"
    summary = f"{counted(periods, 'period')} from {origin}, bands of {100 * settings.conf_sig:g}%, {order}"
    return rule.step("forecast", tables, summary, warnings.found)
