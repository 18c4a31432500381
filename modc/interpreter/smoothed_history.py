"""`smoother2histval`."""

from __future__ import annotations

import numpy as np

from modc.commands.recipe import NeedsInterpreter
from modc.errors import ModelFileError, UnsupportedError, counted, listing, suggestion
from modc.interpreter.matlab_lines import error_from
from modc.interpreter.session import Session
from modc.interpreter.structures.fields import field
from modc.interpreter.structures.layout import layout_of
from modc.matlab.library.registry import Call
from modc.matlab.library.saving import data_file, file_contents
from modc.matlab.problems import Lost, MatlabError, Unevaluable
from modc.matlab.values import Value, cell_column, known, reals, truth
from modc.runtime.arrays import Floats
from modc.syntax.expression import Name
from modc.syntax.options import Options
from modc.syntax.tree import Command


def _results(session: Session, command: Command, options: Options) -> Value:
    """`oo_`, where MATLAB lines may have changed the smoothed series, or that of `infile`."""
    machine = session.machine
    if "infile" not in options:
        assert session.around.running
        return session.around.running.structure("oo_")
    machine.base.place = command.place
    with machine.running():
        call = Call(machine.base, 1)
        results = field(file_contents(call, data_file(call, options["infile"], ("", ".mat"))), "oo_")
    if field(results, "SmoothedVariables") is None:
        raise ModelFileError(f"{options['infile']} has no `oo_.SmoothedVariables`", command.place)
    return results


def _smoothed(session: Session, command: Command, options: Options) -> dict[str, Floats]:
    """In levels."""
    layout = layout_of(session.program)
    try:
        results = _results(session, command, options)
        variables, shocks = (known(field(results, key)) for key in ("SmoothedVariables", "SmoothedShocks"))
        if type(variables) is not dict or type(shocks) is not dict:
            raise ModelFileError("`smoother2histval` needs a `calib_smoother` before it", command.place)
        series = {name: reals(values).ravel() for name, values in (variables | shocks).items()}
        logged = layout.in_logs & truth(field(results, "Smoother.loglinear") or False)
    except (MatlabError, Lost, Unevaluable) as problem:
        raise error_from(problem, command.place) from None
    series |= {name: np.exp(series[name]) for name in np.array(layout.names)[logged].tolist() if name in series}
    return series | {name: series[name] + session.values[name] for name in layout.shocks if name in series}


def smoother2histval(session: Session, command: Command, options: Options) -> None:
    if session.tape:
        raise NeedsInterpreter
    if session.results_unknown:
        return
    if session.machine.blocker:
        raise session.machine.blocker
    layout, place, series = layout_of(session.program), command.place, _smoothed(session, command, options)
    if any(name.startswith("AUX_EXPECT") for name in layout.names):
        raise UnsupportedError("modc does not have `smoother2histval` for a model with `EXPECTATION`", place)
    sources = options.get("invars", tuple(series))
    if len(targets := options.get("outvars", sources)) != len(sources):
        raise ModelFileError("`outvars` needs a name for each of `invars`", place)
    values = session.values | dict(zip(layout.names, layout.resting(session.point).tolist(), strict=True))
    for source, target in zip(sources, targets, strict=True):
        for name, among in ((source, series), (target, values)):
            if name not in among:
                raise ModelFileError(f"`{name}` is not a smoothed variable or shock", place, suggestion(name, among))
        if (period := options.get("period", len(series[source]))) > len(series[source]):
            raise ModelFileError(
                f"`period` is {period}, and the sample has {counted(len(series[source]), 'period')}", place
            )
        values[target] = float(series[source][period - 1])
    states = {read.name for read in session.model.occurrences if read.shift < 0}
    if trending := listing(name for name in session.empirics.observation.trends if name in sources and name in states):
        session.warn(f"as in Dynare, the history of {trending} includes the trend, which the model lacks", place)
    meanings = {name: layout.form.helpers.get(name, Name(name, place)) for name in values}
    past = {
        (of.name, of.shift): values[name] for name, of in meanings.items() if isinstance(of, Name) and of.shift <= 0
    }
    if "outfile" in options:
        _write(session, options["outfile"], past, command)
    else:
        session.past, session.edited_path = session.past._replace(history=past), True


def _write(session: Session, name: str, past: dict[tuple[str, int], float], command: Command) -> None:
    """As a saved dseries, with a row for each period that the model looks back."""
    lags, resting = max([1, *(-read.shift for read in session.model.occurrences)]), session.values
    rows = [[past.get((variable, period), resting[variable]) for variable in resting] for period in range(1 - lags, 1)]
    saved = {"DATA__": np.array(rows), "NAMES__": cell_column(resting), "INIT__": "1Y", "FREQ__": 1.0}
    try:
        session.machine.disk.write(session.machine.disk.path_of(name.removesuffix(".mat") + ".mat"), saved)
    except (MatlabError, Unevaluable) as problem:
        raise error_from(problem, command.place) from None
