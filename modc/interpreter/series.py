"""`initval_file` and `histval_file`."""

from __future__ import annotations

import numpy as np

from modc.errors import ModelFileError, counted, listing
from modc.interpreter.matlab_lines import error_from
from modc.interpreter.session import Session
from modc.matlab.library.periods import dates_named
from modc.matlab.library.series import Series, series_from_file
from modc.matlab.problems import Lost, MatlabError, Unevaluable
from modc.matlab.values import known
from modc.methods.scenarios.timeline import Timeline
from modc.syntax.options import Options
from modc.syntax.tree import Command

SUFFIXES = ("", ".m", ".mat", ".xls", ".xlsx", ".csv")


def _source(session: Session, command: Command, options: Options) -> Series:
    machine = session.machine
    if ("series" in options) == ("datafile" in options):
        raise ModelFileError(f"`{command.keyword}` takes either `datafile` or `series`", command.place)
    session.around.before_matlab()
    machine.base.place = command.place
    try:
        with machine.running():
            if "datafile" in options:
                return series_from_file(machine.base, machine.disk.require(options["datafile"], SUFFIXES))
            if not isinstance(series := known(machine.base.find(options["series"])), Series):
                raise MatlabError(f"`{options['series']}` is not a dseries")
            return series
    except (MatlabError, Lost, Unevaluable) as problem:
        raise error_from(problem, command.place) from None


def _chosen(series: Series, lags: int, leads: int, command: Command, options: Options) -> Series:
    def position(name: str) -> int | None:
        if not isinstance(given := options.get(name), str):
            return None if given is None else int(given) - 1
        try:
            return int(series.dates.alike(dates_named([given]))[0] - series.dates.periods[0])
        except (MatlabError, Unevaluable):
            raise ModelFileError(f"`{name}` is not a date of these series", command.place) from None

    first, simulated, last = map(position, ("first_obs", "first_simulation_period", "last_obs"))
    count, ending = options.get("nobs"), position("last_simulation_period")
    if ending is not None and last not in (None, ending + leads):
        raise ModelFileError(f"the options of `{command.keyword}` disagree on its last observation", command.place)
    last = last if ending is None else ending + leads
    firsts = {
        first,
        None if simulated is None else simulated - lags,
        last - count + 1 if count and last is not None else None,
    }
    if len(firsts := firsts - {None}) > 1:
        raise ModelFileError(f"the options of `{command.keyword}` disagree on its first observation", command.place)
    first = next(iter(firsts), 0) or 0
    stop = last + 1 if last is not None else first + count if count else len(series.data)
    if not 0 <= first < stop <= len(series.data):
        cause = f"the data have {counted(len(series.data), 'observation')}, and not those from {first + 1} to {stop}"
        raise ModelFileError(cause, command.place)
    return Series(series.names, series.data[first:stop], series.dates.at(series.dates.periods[first:stop]))


def read_series(session: Session, command: Command, options: Options) -> None:
    """The data start as many periods before period 1 as the model has lags."""
    if session.machine.blocker:
        raise session.machine.blocker
    shifts, names = [0, *(name.shift for name in session.model.occurrences)], tuple(session.values)
    lags = -min(shifts)
    series = _chosen(_source(session, command, options), lags, max(shifts), command, options)
    if missing := [name for name in names if name not in series.names]:
        raise ModelFileError(f"the data of `{command.keyword}` have no series for {listing(missing)}", command.place)
    values = series.data[:, [series.names.index(name) for name in names]].T
    session.edited_path = True
    if command.keyword != "histval_file":
        session.series, session.given_path = series, Timeline(names, 1 - lags, len(series.data) - lags, values)
        return
    if len(series.data) < lags:
        raise ModelFileError(f"the model has {counted(lags, 'lag')}, and the data fewer observations", command.place)
    history = {
        (name, k + 1 - lags): float(row[k]) for name, row in zip(names, values, strict=True) for k in range(lags)
    }
    session.past = session.past._replace(history={key: value for key, value in history.items() if not np.isnan(value)})
