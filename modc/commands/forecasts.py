"""`forecast`, `conditional_forecast` and `plot_conditional_forecast`."""

from __future__ import annotations

import math
from dataclasses import replace

from modc.commands.call import Call
from modc.commands.shared_options import REPORTING
from modc.commands.spec import CommandSpec
from modc.commands.steady import at_steady_state
from modc.errors import ModelFileError, UnsupportedError, listing
from modc.methods.forecasts.settings import ConditionalSettings, ForecastSettings
from modc.methods.point import Point
from modc.methods.stochastic.settings import SimulationSettings
from modc.model.model import Kind
from modc.results import Step, Table
from modc.syntax import keywords
from modc.syntax.options import NAMES, POSITIVE_COUNT, Form, OptionTable, Setting, into, no_effect, one_of

SHARE = Form("a number between 0 and 1", lambda value: value if isinstance(value, float) and 0 < value < 1 else None)
DISPLAY = no_effect("nograph graph nodisplay graph_format")
PARAMETER_SETS = "calibration prior_mode prior_mean posterior_mode posterior_mean posterior_median mle_mode".split()
PARAMETER_SET: OptionTable = {
    "parameter_set": Setting(one_of(*PARAMETER_SETS), "Only `calibration`, the file's own values", once=True)
}


def require_calibration(call: Call) -> None:
    if (chosen := call.options.get("parameter_set", "calibration")) != "calibration":
        raise UnsupportedError(f"modc does not have `parameter_set={chosen}`", hint="It has `calibration` only.")


def last_step(call: Call, command: str) -> Step:
    for step in reversed(call.earlier.steps):
        if step.command == command:
            return step
    raise ModelFileError(f"`{call.command.keyword}` needs a `{command}` before it")


def _solved_last(call: Call) -> Step | None:
    solving = keywords.ON_DATA | {"conditional_forecast"}
    steps = reversed(call.earlier.steps)
    return next((step for step in steps if "decision_rules" in step.tables or step.command in solving), None)


def _point_of(call: Call, step: Step) -> Point:
    """As in Dynare, a forecast follows the last decision rule, whatever has been assigned since."""
    given = step.table("parameters").by_row() | step.table("exogenous").by_row()
    used, now = {str(name): value for name, value in given.items()}, call.point.known
    if changed := listing(name for name, value in used.items() if value != now[name] and not math.isnan(value)):
        call.warn(f"the forecast uses the solution of line {step.line}, from before the change of {changed}")
    resting = step.table("steady_state").by_row()
    return call.point.at(used | {str(name): math.exp(v) if step.in_logs else v for name, v in resting.items()})


def forecast(call: Call) -> Call:
    from modc.methods.forecasts.unconditional import forecast_step

    settings, inputs = call.settings(ForecastSettings), call.inputs
    if solved := _solved_last(call):
        steady, settings = (
            _point_of(call, solved),
            settings._replace(solution=settings.solution._replace(loglinear=solved.in_logs)),
        )
    else:
        call, steady = at_steady_state(call)
    observation = inputs.empirics.observation
    return call.report(forecast_step(call.problem(steady), settings, call.context, inputs.shocks, observation))


def conditional_forecast(call: Call) -> Call:
    from modc.methods.forecasts import conditional

    require_calibration(call)
    if call.inputs.shocks:
        call.warn("`conditional_forecast` takes no account of the `periods` and `values` in `shocks`, as in Dynare")
    call, steady = at_steady_state(call)
    settings, paths = call.settings(ConditionalSettings), call.inputs.empirics.conditions
    found = conditional.conditional_forecast(call.problem(steady), paths, settings, call.context)
    return call.report(conditional.conditional_step(found, settings))


def plot_conditional_forecast(call: Call) -> Call:
    step, periods = last_step(call, "conditional_forecast"), call.options.get("plotted_periods")
    tables = {
        key: Table(table.row_title, table.rows[:periods], table.columns, table.values[:periods])
        if "forecast/" in key
        else table
        for key, table in step.tables.items()
    }
    return call.report(
        replace(step, tables=tables, summary=f"figures of the forecast of line {step.line}", warnings=())
    )


COMMANDS = {
    "forecast": CommandSpec(
        "Forecasts from the steady state or from `histval`, with bands",
        {
            **into(SimulationSettings, periods=Setting(POSITIVE_COUNT, "The horizon; without any `periods`, 5")),
            **into(ForecastSettings, conf_sig=Setting(SHARE, "What the bands cover", field="forecasts.conf_sig")),
            **REPORTING,
            **DISPLAY,
        },
        forecast,
        computes=True,
        variables=(Kind.ENDOGENOUS,),
    ),
    "conditional_forecast_paths": CommandSpec("Sets the paths that `conditional_forecast` keeps variables on"),
    "conditional_forecast": CommandSpec(
        "Forecasts with the shocks that keep some variables on given paths",
        {
            **into(
                ConditionalSettings,
                controlled_varexo=Setting(NAMES, "A shock for each variable with a path, in their order", once=True),
                periods=Setting(POSITIVE_COUNT, "The horizon", once=True),
                conf_sig=Setting(SHARE, "What the bands cover", once=True),
            ),
            **PARAMETER_SET,
            **REPORTING,
            **no_effect("replic"),
        },
        conditional_forecast,
        computes=True,
    ),
    "plot_conditional_forecast": CommandSpec(
        "Draws the last conditional forecast of the listed variables",
        {
            "periods": Setting(POSITIVE_COUNT, "How many are drawn; by default all", "plotted_periods", once=True),
            **REPORTING,
        },
        plot_conditional_forecast,
        computes=True,
        variables=(Kind.ENDOGENOUS,),
    ),
}
