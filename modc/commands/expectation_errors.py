"""Perfect foresight with expectation errors: beliefs that are revised at given dates."""

from __future__ import annotations

import numpy as np

from modc.commands.call import Call
from modc.commands.experiments import run_scenario
from modc.commands.perfect_foresight import HORIZON_OPTION, PATH_OPTIONS, horizon_of
from modc.commands.spec import CommandSpec
from modc.commands.steady import remembering_steady_state, starts_of
from modc.errors import ModelFileError, Place
from modc.methods.scenarios.learning import News, learning_scenario, with_constant_length
from modc.methods.steady.settings import SteadySettings
from modc.model.model import Kind
from modc.runtime.arrays import Floats
from modc.syntax.expression import Name
from modc.syntax.options import FLAG, TEXT, Setting

SETUP = "perfect_foresight_with_expectation_errors_setup"


def setup(call: Call) -> Call:
    periods, inputs = horizon_of(call), call.inputs
    if inputs.past.history is not None:
        raise ModelFileError(f"`{SETUP}` cannot be used with `histval`")
    announced = _from_file(call, call.options["datafile"], periods) if "datafile" in call.options else {}
    if announced and (inputs.shocks or inputs.revisions):
        raise ModelFileError("the shocks come from `datafile` or from blocks, not from both")
    news, settings = News(inputs.shocks, inputs.revisions, announced), call.settings(SteadySettings)
    found = learning_scenario(call.point, inputs.past, news, periods, settings, call.context, starts_of(call))
    call.warn_of(found.warnings)
    return remembering_steady_state(call.with_parameters_of(found.steady), found.steady).leaving(
        learning=found.scenario
    )


def _from_file(call: Call, file: str, periods: int) -> dict[int, dict[str, Floats]]:
    """For each date of learning and each variable, the values of periods 1 to T and the terminal one."""
    from modc.data.sheets import read_sheet

    sheet = read_sheet(call.inputs.file.parent / file, call.command.place)
    if len(sheet.rows) != periods + 3:
        hint = "It has a row of names, a row of the dates of learning, a row for each period and a terminal row."
        raise ModelFileError(f"{file} has {len(sheet.rows)} rows, and {periods} periods need {periods + 3}", hint=hint)
    announced: dict[int, dict[str, Floats]] = {}
    for column, name in enumerate(sheet.rows[0][1:], start=1):
        call.point.model.expect(Name(name, sheet.places[0]), Kind.EXOGENOUS)
        learnt, *values = (sheet.number(row, column) for row in range(1, len(sheet.rows)))
        if learnt not in range(1, periods + 1) or name in announced.get(int(learnt), {}):
            raise ModelFileError(
                f"column {column + 1} needs a date of learning of its own, from 1 to {periods}", sheet.places[1]
            )
        if gaps := [row for row in range(int(learnt) - 1, periods + 1) if not np.isfinite(values[row])]:
            place: Place = sheet.places[gaps[0] + 2]
            raise ModelFileError(f"column {column + 1} has no value for `{name}` in this row", place)
        announced.setdefault(int(learnt), {})[name] = np.array(values)
    return announced


def solver(call: Call) -> Call:
    if (scenario := call.earlier.learning) is None:
        raise ModelFileError(f"`{call.command.keyword}` needs `{SETUP}(periods=...);` before it")
    if call.options.get("constant_simulation_length"):
        scenario = with_constant_length(scenario)
    return run_scenario(call, call.point, scenario)[0]


COMMANDS = {
    SETUP: CommandSpec(
        "Lays out what is believed from each date of learning",
        {**HORIZON_OPTION, "datafile": Setting(TEXT, "A table of the shocks, by date of learning", once=True)},
        setup,
        computes=True,
    ),
    "perfect_foresight_with_expectation_errors_solver": CommandSpec(
        "Solves the path anew at each date of learning",
        {**PATH_OPTIONS, "constant_simulation_length": Setting(FLAG, "Every belief looks as far ahead as the first")},
        solver,
        computes=True,
    ),
}
