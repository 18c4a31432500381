"""`calib_smoother` and `shock_decomposition`, and the statements around them."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from modc.commands.blocks import OBSERVATION
from modc.commands.call import Call
from modc.commands.empirics import OBSERVED_FILE
from modc.commands.forecasts import DISPLAY, PARAMETER_SET, last_step, require_calibration
from modc.commands.shared_options import REPORTING
from modc.commands.spec import CommandSpec
from modc.commands.steady import at_steady_state
from modc.errors import ModelFileError, UnsupportedError, suggestion
from modc.methods.filtering.settings import FilterSettings, SampleSettings, SmootherSettings
from modc.methods.perturbation.settings import PerturbationSettings
from modc.model.model import Kind
from modc.results import Step
from modc.syntax.options import (
    COUNT,
    FLAG,
    NAMES,
    NOT_NEGATIVE,
    PERIODS,
    POSITIVE,
    POSITIVE_COUNT,
    TEXT,
    Form,
    OptionTable,
    Refused,
    Setting,
    into,
    no_effect,
    one_of,
)

if TYPE_CHECKING:
    from modc.methods.filtering.smoothing import Smoothing


def _smoothed(call: Call) -> tuple[Call, Smoothing, Step]:
    """As in Dynare, the variables stay at their steady state afterwards."""
    from modc.methods.filtering.problem import FilterProblem
    from modc.methods.filtering.sample import sample_of
    from modc.methods.filtering.smoothing import smoother_step, smoothing

    require_calibration(call)
    settings, (observation, data, *_) = call.settings(SmootherSettings), call.inputs.empirics
    assert data
    sample = sample_of(data, observation.names, settings.filter.sample, settings.filter.solution.loglinear)
    if call.inputs.shocks:
        call.warn("the smoother takes no account of shocks given by `periods` and `values`, as in Dynare")
    call, steady = at_steady_state(call, required=not settings.filter.diffuse_filter)
    found = smoothing(FilterProblem(call.problem(steady), observation, sample), settings, call.context)
    return call.at(steady), found, smoother_step(found, settings)


def _grouped(call: Call, step: Step) -> Step:
    from modc.methods.filtering.decomposition import in_groups

    name, blocks = call.options.get("use_shock_groups"), call.inputs.empirics.groups
    if name and name not in blocks:
        raise ModelFileError(
            f"no `shock_groups` block before this has the name `{name}`", hint=suggestion(name, blocks)
        )
    return in_groups(step, blocks[name]) if name else step


def calib_smoother(call: Call) -> Call:
    call, _, step = _smoothed(call)
    return call.report(step)


def shock_decomposition(call: Call) -> Call:
    from modc.methods.filtering.decomposition import decomposition_step

    call, found, step = _smoothed(call)
    return call.report(_grouped(call, decomposition_step(step, found, call.options.get("init_state", 0))))


def plot_shock_decomposition(call: Call) -> Call:
    if (kind := call.options.get("type", "qoq")) != "qoq":
        raise UnsupportedError(f"modc does not have `type={kind}` of `plot_shock_decomposition`")
    step = last_step(call, "shock_decomposition")
    kept = ("decomposition", "steady_state", "parameters", "exogenous")
    tables = {key: table for key, table in step.tables.items() if key.partition("/")[0] in kept}
    return call.report(_grouped(call, replace(step, tables=tables, summary=f"that of line {step.line}", warnings=())))


def _between(least: int, most: int) -> Form:
    return Form(
        f"a whole number from {least} to {most}",
        lambda value: COUNT.read(value) if value in range(least, most + 1) else None,
    )


def _or_unset(form: Form, unset: int) -> Form:
    """In `options_`, NaN stands for an option that is not given."""
    return Form(
        form.wanted, lambda value: unset if isinstance(value, float) and math.isnan(value) else form.read(value)
    )


def _refused(names: str) -> OptionTable:
    return dict.fromkeys(names.split(), Refused())


SHEET = Form("a name or a number", OBSERVATION.read)
DATA_FILE: OptionTable = {
    "datafile": Setting(
        TEXT, "A .csv, .xls, .xlsx, .mat or .m file with a series for each observable", OBSERVED_FILE, field="datafile"
    ),
    "xls_sheet": Setting(SHEET, "The sheet of a workbook", field="xls_sheet"),
    "xls_range": Setting(TEXT, "Its cells, such as B1:D200, with the names in the first row", field="xls_range"),
}
FILTER: OptionTable = {
    **into(
        SampleSettings,
        first_obs=Setting(_or_unset(OBSERVATION, 1), "The first observation, or its date", field="first_obs"),
        nobs=Setting(_or_unset(POSITIVE_COUNT, 0), "How many are used; by default the rest", field="nobs"),
        prefilter=Setting(FLAG, "Takes the mean out of the data", field="prefilter"),
        logdata=Setting(FLAG, "Under `loglinear`, the data are logarithms already", field="logdata"),
    ),
    **into(
        PerturbationSettings,
        loglinear=Setting(FLAG, "Works on the logarithms of variables and data", field="loglinear"),
    ),
    **into(
        FilterSettings,
        presample=Setting(COUNT, "The first periods, which the likelihood leaves out", field="presample"),
        lik_init=Setting(
            _between(1, 5), "The start: 1 stationary, 2 wide, 3 diffuse, 4 settled, 5 wide on trends", field="lik_init"
        ),
        diffuse_filter=Setting(FLAG, "The exact diffuse start, for unit roots", field="diffuse_filter"),
        kalman_algo=Setting(_between(0, 4), "3 and 4 choose the diffuse start", field="kalman_algo"),
        harvey_scale_factor=Setting(POSITIVE, "The variance of a wide start", field="Harvey_scale_factor"),
        kalman_tol=Setting(NOT_NEGATIVE, "Skips an observation with no larger a variance", field="kalman_tol"),
        diffuse_kalman_tol=Setting(NOT_NEGATIVE, "The same for its diffuse part", field="diffuse_kalman_tol"),
    ),
}
SMOOTHER: OptionTable = {
    **DATA_FILE,
    **FILTER,
    **into(
        SmootherSettings,
        filtered_vars=Setting(FLAG, "Also gives each period's forecast of the next", field="filtered_vars"),
        filter_step_ahead=Setting(PERIODS, "The horizons of such forecasts", field="filter_step_ahead"),
        filter_covariance=Setting(FLAG, "Also gives the variance of their errors", field="filter_covariance"),
        smoothed_state_uncertainty=Setting(
            FLAG, "Also gives the variance of the smoothed variables", field="smoothed_state_uncertainty"
        ),
    ),
    **PARAMETER_SET,
    **REPORTING,
    **no_effect("smoother_redux"),
    **_refused("filter_decomposition heteroskedastic_filter"),
}
GROUPS: OptionTable = {
    "use_shock_groups": Setting(
        Form("no value, or a name", lambda value: "default" if value is None else TEXT.read(value)),
        "Adds up the shocks as this `shock_groups` block has them",
        once=True,
    ),
    **DISPLAY,
    **no_effect("colormap"),
}
COMMANDS = {
    "varobs": CommandSpec("Lists the observed variables", variables=(Kind.ENDOGENOUS,)),
    "observation_trends": CommandSpec("Sets the slopes of linear trends in the data"),
    "set_time": CommandSpec("Dates data that have no dates", {"": Setting(TEXT, "The first date", once=True)}),
    "shock_groups": CommandSpec(
        "Gives labels to groups of shocks", {"name": Setting(TEXT, "What `use_shock_groups` calls it", once=True)}
    ),
    "calib_smoother": CommandSpec(
        "Estimates all variables and shocks from data, at the file's parameters",
        SMOOTHER,
        calib_smoother,
        computes=True,
        variables=(Kind.ENDOGENOUS,),
    ),
    "shock_decomposition": CommandSpec(
        "Splits the smoothed variables by the shocks that caused them",
        {
            **SMOOTHER,
            **GROUPS,
            "init_state": Setting(_between(0, 1), "1 counts the first shocks among the initial values"),
            **_refused("with_epilogue forecast_type"),
        },
        shock_decomposition,
        computes=True,
        variables=(Kind.ENDOGENOUS,),
    ),
    "plot_shock_decomposition": CommandSpec(
        "Draws the last shock decomposition of the listed variables",
        {
            **GROUPS,
            **REPORTING,
            "type": Setting(one_of("qoq", "yoy", "aoa"), "Only `qoq`, the variables as they are", once=True),
            **no_effect("detail_plot interactive screen_shocks steadystate fig_name max_nrows write_xls"),
            **_refused("realtime vintage plot_init_date plot_end_date diff flip init2shocks"),
        },
        plot_shock_decomposition,
        computes=True,
        variables=(Kind.ENDOGENOUS,),
    ),
    "smoother2histval": CommandSpec(
        "Sets the values before period 1 to the smoothed ones",
        {
            "period": Setting(POSITIVE_COUNT, "The period of the sample; by default its last", once=True),
            "invars": Setting(NAMES, "The variables to take; the others are at their steady state", once=True),
            "outvars": Setting(NAMES, "The variables that get their values", once=True),
            "infile": Setting(TEXT, "A MAT file with the `oo_` of another run", once=True),
            "outfile": Setting(TEXT, "Writes a MAT file for `histval_file`, and sets nothing", once=True),
        },
    ),
}
