"""Responses in sequence space: to dated shocks, to impulses, and along random draws."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from modc.errors import UnsupportedError
from modc.methods.context import Context
from modc.methods.point import Point
from modc.methods.scenarios.timeline import DatedShock, Past, build_timeline
from modc.methods.sequence.economy import Economy
from modc.methods.stochastic.moments import whole_sample_tables
from modc.methods.stochastic.problem import StochasticProblem
from modc.methods.stochastic.settings import ResponseSettings
from modc.results import Table
from modc.runtime.arrays import Floats

# From the distances of the exogenous variables to those of all variables and exogenous ones, by period.
Respond: TypeAlias = Callable[[Floats], Floats]
CHANNEL_PERIODS = 40


def _channel_tables(economy: Economy, paths: Floats, title: str, periods: int) -> dict[str, Table]:
    """Each sum's response by the input that causes it."""
    if not economy.coupled:
        return {}
    return {
        f"channels/{name}{title}": Table.over_time(economy.inputs, parts[:, :periods])
        for name, parts in zip(economy.sums, economy.coupled.sums_from(paths), strict=True)
    }


def dated_tables(
    economy: Economy, respond: Respond, shocks: Sequence[DatedShock], context: Context, start: Point | None = None
) -> dict[str, Table]:
    """From the steady state `start`, if that is another than the economy's. No channel explains the way from there."""
    point, own, exogenous = economy.point, economy.point.model.endogenous, economy.point.model.exogenous
    timeline, resting = build_timeline(point, economy.periods, context, shocks=shocks), point.vector(exogenous)[:, None]
    paths = respond(timeline.sample(point.model, exogenous, np.arange(1, economy.periods + 1), {}) - resting)
    return {
        "paths": Table.over_time(own, point.vector(own)[:, None] + paths[: len(own)]),
        "shocks": Table.over_time(exogenous, resting + paths[len(paths) - len(exogenous) :]),
        "initial": (start or point).steady_state_table(),
        "reference": Table.of_values("variable", list(point.values), list((start or point).values.values())),
        **({} if start else _channel_tables(economy, paths, "", CHANNEL_PERIODS)),
    }


def impulse_tables(
    economy: Economy, respond: Respond, problem: StochasticProblem, settings: ResponseSettings
) -> dict[str, Table]:
    model, count, tables = economy.point.model, min(settings.irf, economy.periods), dict[str, Table]()
    names, factor = problem.variables or model.endogenous, problem.factor()
    for column, shock in enumerate(model.exogenous if count else ()):
        if shock in (settings.irf_shocks or model.stochastic) and factor[column, column] > 0:
            paths = respond(np.outer(factor[:, column], np.arange(economy.periods) == 0))
            rows = [economy.names.index(name) for name in names]
            tables[f"irfs/{shock}"] = Table.over_time(names, paths[rows, :count])
            tables |= _channel_tables(economy, paths, f" to {shock}", count)
    return tables


def random_tables(economy: Economy, shocks: Floats) -> dict[str, Table]:
    """A simulation, as the sum of the responses to all earlier shocks."""
    from scipy.signal import fftconvolve

    model, own, count = economy.point.model, economy.point.model.endogenous, shocks.shape[1]
    levels = np.repeat(economy.point.vector(own)[:, None], count, axis=1)
    for unit, draws in zip(np.eye(len(shocks)), shocks, strict=True):
        if draws.any():
            responses = economy.respond(np.outer(unit, np.arange(economy.periods) == 0))[: len(own)]
            levels += fftconvolve(responses, draws[None], axes=1)[:, :count]
    return {
        "paths": Table.over_time(own, levels),
        "shocks": Table.over_time(model.exogenous, shocks),
        **(whole_sample_tables(own, levels.T, 0.0) if count > 2 else {}),
    }


def require_start_at_rest(past: Past, context: Context) -> None:
    if past != Past():
        raise UnsupportedError(
            f"`{context.command}` starts and ends at the steady state, and takes no `endval` or `histval`"
        )
