"""The stretch of the data that a filter takes. It depends on no parameter, so it is made once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modc.errors import ModelFileError, counted, listing, suggestion
from modc.methods.filtering.settings import SampleSettings
from modc.results import Table
from modc.runtime.arrays import Floats


class Sample(NamedTuple):
    data: Table  # a column for each observable, with NaN for gaps; under `loglinear`, the logarithms
    times: Floats  # what the slope of a trend is multiplied by
    means: Floats | None  # under `prefilter`, these take the place of the steady state

    def table(self, names: Sequence[str], values: Floats) -> Table:
        """With the dates of the data, for the first columns of `values`."""
        return Table(self.data.row_title, self.data.rows, tuple(names), np.array(values[:, : len(names)]))

    @property
    def description(self) -> str:
        rows, gaps = self.data.rows, int(np.isnan(self.data.values).sum())
        span = f"{counted(len(rows), 'period')} from {rows[0]} to {rows[-1]}"
        return f"{span}, {counted(len(self.data.columns), 'observable')}" + f", {counted(gaps, 'gap')}" * bool(gaps)


def period_name(row: str | int) -> str:
    return f"period {row}" if isinstance(row, int) else row


def first_row(data: Table, first_obs: int | str) -> int:
    if isinstance(first_obs, int):
        return first_obs - 1
    if (date := first_obs.upper()) not in (dates := [str(row).upper() for row in data.rows]):
        raise ModelFileError(f"`first_obs` is {first_obs}, and the data run from {data.rows[0]} to {data.rows[-1]}")
    return dates.index(date)


def sample_of(data: Table, names: Sequence[str], settings: SampleSettings, loglinear: bool = False) -> Sample:
    if not names:
        raise ModelFileError("no variable is observed", hint="List the observables, as in `varobs y p;`.")
    if missing := [name for name in names if name not in data.columns]:
        hint = suggestion(missing[0], data.columns) or f"They have {listing(data.columns) or 'none'}."
        raise ModelFileError(f"the data have no series for {listing(missing)}", hint=hint)
    if not data.rows:
        raise ModelFileError("the data have no observations")
    first = first_row(data, settings.first_obs)
    stop = first + settings.nobs if settings.nobs else len(data.rows)
    if not first < stop <= len(data.rows):
        wanted = f"those from {first + 1} to {stop}" if settings.nobs else f"number {first + 1}"
        raise ModelFileError(f"the data have {counted(len(data.rows), 'observation')}, and not {wanted}")
    rows, values = data.rows[first:stop], np.column_stack([data.column(name)[first:stop] for name in names])
    takes_logs = loglinear and not settings.logdata
    for period, column in np.argwhere(np.isinf(values) | (takes_logs & (values <= 0)))[:1]:
        cause = f"`{names[column]}` is {values[period, column]:g} in {period_name(rows[period])} of the data"
        hint = "`loglinear` takes the logarithm of the data, unless `logdata` says that they are logarithms."
        raise ModelFileError(cause, hint=hint * takes_logs)
    is_empty = np.isnan(values).all(axis=0)
    if is_empty.all() or (settings.prefilter and is_empty.any()):
        empty = listing(names[k] for k in np.flatnonzero(is_empty).tolist())
        raise ModelFileError(f"the data have no value of {empty} from {rows[0]} to {rows[-1]}")
    values, times = np.log(values) if takes_logs else values, np.arange(first + 1.0, stop + 1)
    table = Table(data.row_title, rows, tuple(names), values)
    return (
        Sample(table, times - times.mean(), np.nanmean(values, 0)) if settings.prefilter else Sample(table, times, None)
    )
