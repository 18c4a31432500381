"""A forecast in which chosen shocks keep chosen variables on given paths."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modc.errors import ModelFileError, Notice, SolveError, counted, listing, suggestion
from modc.limits import require_memory
from modc.methods.context import Context, Warnings
from modc.methods.forecasts.bands import Band, initial_values
from modc.methods.forecasts.settings import ConditionalSettings
from modc.methods.perturbation.linear_rule import LinearRule, linear_rule
from modc.methods.scenarios.timeline import DatedShock
from modc.methods.stochastic.problem import StochasticProblem
from modc.results import Step
from modc.runtime.arrays import Floats
from modc.runtime.forecasts.linear import Uncontrollable, conditional
from modc.runtime.threads import single_threaded


class ConditionalForecast(NamedTuple):
    rule: LinearRule
    initial: Floats
    constrained: tuple[str, ...]
    conditional: Band
    unconditional: Band  # as in Dynare, with the controlled shocks at zero
    shocks: Band  # the controlled ones, up to the last period with a condition
    warnings: tuple[Notice, ...]


def _targets(paths: Sequence[DatedShock], periods: int) -> tuple[tuple[str, ...], Floats]:
    names = tuple(dict.fromkeys(path.name for path in paths))
    targets = np.full((periods, len(names)), np.nan)
    for path in paths:
        if path.last > periods:
            cause = f"`{path.name}` has a value for period {path.last}, and the forecast ends in period {periods}"
            raise ModelFileError(cause, path.place, "Raise `periods` of `conditional_forecast`.")
        targets[path.first - 1 : path.last, names.index(path.name)] = path.values
    return names, targets


def _check_controls(controls: Sequence[str], constrained: Sequence[str], shocks: Sequence[str]) -> None:
    for name in controls:
        if name not in shocks:
            raise ModelFileError(f"`{name}` in `controlled_varexo` is not a `varexo`", hint=suggestion(name, shocks))
    if len(set(controls)) != len(controls) or len(controls) != len(constrained):
        given = f"`controlled_varexo` has {listing(controls) or 'none'}"
        raise ModelFileError(f"the paths of {listing(constrained)} need a shock of their own each, and {given}")


def conditional_forecast(
    problem: StochasticProblem, paths: Sequence[DatedShock], settings: ConditionalSettings, context: Context
) -> ConditionalForecast:
    """The k-th controlled shock belongs to the k-th variable of `paths`, and is zero where that has no value."""
    model, controls = problem.steady.model, settings.controlled_varexo
    if not paths:
        raise ModelFileError("`conditional_forecast` needs a `conditional_forecast_paths` block before it")
    require_memory(12 * settings.periods * len(problem.steady.values), f"a forecast over {settings.periods:,} periods")
    names, targets = _targets(paths, settings.periods)
    _check_controls(controls, names, model.stochastic)
    with Warnings() as warnings, single_threaded(), np.errstate(all="ignore"):
        rule = linear_rule(problem, settings.solution, context)
        warnings.extend([*rule.solved.warnings, *problem.past.warnings(model)])
        initial = initial_values(problem, rule.solved, context, zero_logs=True)
        rows = np.array([rule.names.index(name) for name in names])
        columns = np.array([model.stochastic.index(name) for name in controls])
        if np.delete(rule.transition.covariance[columns], columns, axis=1).any():
            warnings.add("the bands leave out the correlation of the controlled shocks with the others")
        start = initial - rule.steady
        try:
            held, shocks = conditional(rule.transition, start, rows, columns, targets - rule.steady[rows])
        except Uncontrollable as failure:
            active = np.flatnonzero(~np.isnan(targets[failure.period - 1]))
            levers, moved = (listing(among[k] for k in active) for among in (controls, names))
            hint = "Each variable needs a shock that moves it on impact. They pair up in the order of their lists."
            raise SolveError(f"in period {failure.period}, {levers} cannot set {moved}", hint=hint) from None
        free, _ = conditional(rule.transition, start, rows, columns, np.full_like(targets, np.nan))
        last, coverage = max(path.last for path in paths), settings.conf_sig
        return ConditionalForecast(
            rule,
            initial,
            names,
            Band.of(rule.steady + held.mean, held.variance, coverage),
            Band.of(rule.steady + free.mean, free.variance, coverage),
            Band.of(shocks.mean[:last], shocks.variance[:last], coverage),
            warnings.found,
        )


def conditional_step(found: ConditionalForecast, settings: ConditionalSettings) -> Step:
    own, controls = found.rule.point.model.endogenous, settings.controlled_varexo
    tables = found.conditional.tables("forecast", own) | found.unconditional.tables("unconditional_forecast", own)
    summary = (
        f"{listing(found.constrained)} set by {listing(controls)}; {counted(settings.periods, 'period')}, "
        f"bands of {100 * settings.conf_sig:g}%, order 1"
    )
    tables |= found.shocks.tables("controlled_shocks", controls)
    return found.rule.step("conditional_forecast", tables, summary, found.warnings)
