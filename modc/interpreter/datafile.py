"""Reading the data of a command that filters, before it runs."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from modc.commands.empirics import OBSERVED_FILE
from modc.errors import ModcError, ModelFileError, Place, UnsupportedError, counted, listing
from modc.interpreter.matlab_lines import error_from
from modc.interpreter.observables import observe
from modc.interpreter.series import SUFFIXES
from modc.interpreter.session import Session
from modc.matlab.library.days import dates_in
from modc.matlab.library.periods import Dates, dates_named
from modc.matlab.library.series import YEAR_ONE, Series, series_from_file
from modc.matlab.machine import Machine
from modc.matlab.problems import Lost, MatlabError, Unevaluable
from modc.matlab.values import Struct, count_of, texts, truth
from modc.methods.filtering.problem import refuse_constraints
from modc.methods.filtering.sample import first_row
from modc.methods.filtering.settings import SampleSettings
from modc.methods.perturbation.settings import PerturbationSettings
from modc.model.model import Kind
from modc.program.reading import Program
from modc.results import Table
from modc.syntax.expression import Name
from modc.syntax.options import Key, Options
from modc.syntax.tree import Command, Foreign

# Other commands pass over these, and they would change what a filter finds.
LACKING_STATEMENTS = ("data", "filter_initial_state", "heteroskedastic_shocks")
LACKING_FIELDS = ("trend_coeffs", "heteroskedastic_filter", "selected_variables_only")
NOBS: Key = (SampleSettings, "nobs")
NOBS_LEFT = "nobs as the last smoother left it"


def refuse_lacking(program: Program) -> None:
    refuse_constraints(program.model)
    for statement in program.statements:
        if isinstance(statement, Foreign) and statement.keyword in LACKING_STATEMENTS:
            hint = "Name the data in the option `datafile`." * (statement.keyword == "data")
            raise UnsupportedError(f"modc does not have `{statement.keyword}` in its filter", statement.place, hint)


def _numbered_dates(series: Series, path: str) -> Dates | None:
    """Those of a first column of numbers, such as 1990 or 20010101, if it is named like dates."""
    if not (series.data.size and series.names[0].lower() in ("year", "quarter", "month", "date", "dates", "time")):
        return None
    try:
        dates = dates_in(series.data[:, 0].tolist(), path)
    except Unevaluable:
        return None
    steps = np.diff(dates.periods)
    if not ((steps == 1).all() or ((steps >= 0).all() and not steps.all())):  # years may repeat beside quarters
        raise Unevaluable(f"the dates in {path} do not follow each other without gaps")
    return dates if steps.all() else None


def read_data(machine: Machine, names: Sequence[str], options: Options, place: Place, first_date: str = "") -> Table:
    """The option `datafile`, by date, or by the number of the observation if it has no dates."""
    name, machine.base.place = options[OBSERVED_FILE], place
    reading = {"sheet": options.get("xls_sheet") or 1.0, "range": options.get("xls_range", "")}
    try:
        with machine.running():
            found = [name + suffix for suffix in SUFFIXES[1:] if machine.disk.find(name + suffix, ("",))]
            if len(found) > 1:
                raise ModelFileError(f"`{name}` may be any of {listing(found)}", hint="Give the extension too.")
            path = machine.disk.require(name, (*SUFFIXES[1:], ""))
            series = series_from_file(machine.base, path, names, reading)
            dates = series.dates
            is_undated = dates.frequency == YEAR_ONE.frequency and (dates.periods[:1] == YEAR_ONE.periods).all()
            if is_undated and set(series.names[:1]) - set(names) and (numbered := _numbered_dates(series, path)):
                dates, is_undated = numbered, False
            elif is_undated and first_date:
                dates, is_undated = dates_named([first_date]).onwards(len(series.data)), False
    except (MatlabError, Lost, Unevaluable) as problem:
        error = error_from(problem, place)
        if error.place == place and not isinstance(problem, Lost):
            error.cause = f"the data cannot be read: {problem}"
        raise error from None
    rows = range(1, len(series.data) + 1) if is_undated else dates.labels()
    return Table("period" if is_undated else "date", tuple(rows), tuple(series.names), np.array(series.data, float))


def _take_fields(session: Session, held: Struct, place: Place) -> None:
    """What MATLAB lines have put into `options_` that no option stands for."""
    try:
        for name in LACKING_FIELDS:
            if name in held and count_of(held[name]) and (name == "trend_coeffs" or truth(held[name])):
                raise UnsupportedError(f"modc does not have `options_.{name}`")
        for chosen in texts(held["parameter_set"]) if count_of(held.get("parameter_set", "")) else ():
            if chosen != "calibration":
                raise UnsupportedError(f"modc does not have `options_.parameter_set` at '{chosen}'")
        names = tuple(name.strip() for name in texts(held["varobs"])) if "varobs" in held else ()
    except (MatlabError, Unevaluable) as problem:
        raise error_from(problem, place) from None
    for name in names:
        session.model.expect(Name(name, place), Kind.ENDOGENOUS)
    if names:
        observe(session, names=names)


def prepare_filter(session: Session, command: Command, options: Options, held: Struct) -> Options:
    """Gives the session its data, and returns the options that Dynare's smoother sets for itself and later commands."""
    if session.results_unknown:
        return {}
    try:
        refuse_lacking(session.program)
        _take_fields(session, held, command.place)
        if not session.empirics.observation.names:
            raise ModelFileError(f"`{command.keyword}` needs observables", hint="List them, as in `varobs y p;`.")
        if not options.get(OBSERVED_FILE):
            raise ModelFileError(f"`{command.keyword}` needs the option `datafile`")
        session.around.before_matlab()
        empirics = session.empirics
        data = read_data(session.machine, empirics.observation.names, options, command.place, empirics.first_date)
        session.empirics = empirics._replace(data=data)
        return {(PerturbationSettings, "order"): 1, **_length(session, command, options, data)}
    except ModcError as error:
        error.place = error.place or command.place
        raise


def _length(session: Session, command: Command, options: Options, data: Table) -> Options:
    """Dynare keeps the length of one sample as `nobs`, which then cuts the next."""
    given = any(option.name == "nobs" for option in command.options)
    if (count := options.get(NOBS)) and (given or count != options.get(NOBS_LEFT)):
        return {NOBS_LEFT: None}
    rest = max(0, len(data.rows) - first_row(data, options.get((SampleSettings, "first_obs"), 1))) if data.rows else 0
    if count and count < rest:
        cause = f"as in Dynare, the sample is as long as the last one, {counted(count, 'period')}"
        session.warn(f"{cause}; `nobs={rest}` takes all the data", command.place)
    return dict.fromkeys((NOBS, NOBS_LEFT), min(count or rest, rest))
