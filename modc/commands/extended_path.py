"""`extended_path`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from modc.commands.call import Call
from modc.commands.experiments import run_scenario, warn_of_shock_means
from modc.commands.shared_options import EXPERIMENT, LMMCP, NEWTON_ON_PATHS, REPORTING, SEED
from modc.commands.spec import CommandSpec
from modc.commands.steady import at_steady_state
from modc.errors import ModelFileError, UnsupportedError
from modc.methods.paths.settings import ExtendedPathSettings, PathSettings
from modc.methods.point import Point
from modc.methods.scenarios.scenario import dated_surprises, surprise_scenario
from modc.methods.scenarios.timeline import Past
from modc.runtime.arrays import Floats
from modc.syntax.options import (
    COUNT,
    POSITIVE_COUNT,
    OptionTable,
    Refused,
    Setting,
    into,
    no_effect,
    not_in_dynare,
    one_of,
)


def _surprises(call: Call, steady: Point, settings: ExtendedPathSettings) -> Floats:
    inputs, periods = call.inputs, settings.periods
    for shock in (shock for shock in inputs.shocks if shock.name not in steady.model.stochastic):
        cause = (
            f"`extended_path` takes every shock as a surprise, and `{shock.name}` is a `varexo_det`, known in advance"
        )
        raise UnsupportedError(cause, shock.place, "`perfect_foresight_solver` takes a known path.")
    if settings.innovation_distribution == "calibrated":
        distances = [replace(shock, values=shock.values - steady.values[shock.name]) for shock in inputs.shocks]
        return dated_surprises(steady, distances, periods)[:, :periods]
    if inputs.surprises and not inputs.covariance.any():
        return dated_surprises(steady, inputs.surprises, periods)
    if inputs.shocks or inputs.surprises or not inputs.covariance.any():
        call.warn(
            "`extended_path` draws its shocks from their variances; it takes `shocks(surprise)` if there are none"
        )
    return call.problem(steady).random_shocks(periods, call.random)


def _start(call: Call, steady: Point) -> Past:
    """As in Dynare: `histval`, or else the values that the file has last given to the variables."""
    given, own = call.point, call.point.model.endogenous
    if call.inputs.past.history is not None or given.origins.sources.keys().isdisjoint(own):
        return call.problem(steady).start
    if np.allclose(given.vector(own), steady.vector(own), rtol=1e-9, atol=0):
        return Past()
    call.warn("as in Dynare, `extended_path` starts from the present values, which are no steady state; see `steady`")
    return Past(given.values)


def extended_path(call: Call) -> Call:
    settings = call.settings(ExtendedPathSettings)
    if not settings.periods:
        raise ModelFileError("`extended_path` needs the number of periods", hint="Write `extended_path(periods=100);`.")
    if settings.order:
        raise UnsupportedError("modc has `extended_path` at `order=0` only")
    call, steady = at_steady_state(call)
    scenario = surprise_scenario(steady, _surprises(call, steady, settings), call.context, _start(call, steady))
    if settings.innovation_distribution != "calibrated":
        warn_of_shock_means(call, "adds each draw to that value, where Dynare puts the draw in its place")
    call.warn_of(call.inputs.past.warnings(steady.model))
    return run_scenario(call, steady, scenario._replace(look_ahead=settings.solver_periods, moving_horizon=True))[0]


OPTIONS: OptionTable = {
    **into(
        ExtendedPathSettings,
        periods=Setting(POSITIVE_COUNT, "The length of the simulation", once=True),
        solver_periods=Setting(POSITIVE_COUNT, "The horizon of each period's path", field="ep.periods"),
        order=Setting(COUNT, "The periods of foreseen risk; only 0", field="ep.stochastic.order"),
    ),
    **LMMCP,
    **not_in_dynare({**NEWTON_ON_PATHS, **REPORTING, **no_effect("use_first_order_solution")}),
    **EXPERIMENT,
    **SEED,
    "hybrid": Refused(),
}
FIELDS = {
    "maxit": Setting(POSITIVE_COUNT, record=PathSettings, field="ep.maxit"),
    "innovation_distribution": Setting(
        one_of("gaussian", "calibrated"), record=ExtendedPathSettings, field="ep.innovation_distribution"
    ),
}
COMMANDS = {
    "extended_path": CommandSpec(
        "Simulates surprises with an exact path in every period",
        OPTIONS,
        extended_path,
        computes=True,
        in_dynare=True,
        fields=FIELDS,
    )
}
