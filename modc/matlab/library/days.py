"""A column of dates in a data file: Dynare's, or days that stand for months, quarters or years."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence

import numpy as np

from modc.errors import ModcError, UsageError
from modc.matlab.library.periods import Dates, dates_named
from modc.matlab.problems import Unevaluable

DYNARE_DATE = re.compile(r"-?\d+([YA]|[QMHS]\d+)", re.IGNORECASE)


def dates_in(entries: Sequence[object], path: str) -> Dates:
    """The spacing of days such as 2001-04-01 tells their frequency."""
    texts = list(map(_written, entries))
    if all(map(DYNARE_DATE.fullmatch, texts)):  # without pandas, and from the year 1 too
        return dates_named(texts)
    import pandas as pd

    from modc.data.dates import parse_dates

    try:
        labels = parse_dates(texts, None, lambda _, cause, __: UsageError(cause)).labels
    except ModcError as error:
        raise Unevaluable(f"in {path}, {error.cause}") from None
    if pd.api.types.is_integer_dtype(labels) and labels.min() >= 1000 and labels.max() < 3000:
        return Dates(1, labels.to_numpy(int))
    if not isinstance(labels, pd.PeriodIndex):
        raise Unevaluable(f"the dates in {path} are not months, quarters, half-years or years")
    months = 12 * labels.year.to_numpy(int) + labels.month.to_numpy(int) - 1
    step = {"Y": 12, "Q": 3, "M": 1}[labels.freqstr[0]]
    step = 6 if len(months) > 1 and (np.diff(months) == 6).all() else step
    return Dates(12 // step, months // step)


def _written(entry: object) -> str:
    if isinstance(entry, datetime.date):
        return f"{entry:%Y-%m-%d}"
    return f"{entry:.12g}" if isinstance(entry, float) else str(entry).strip()
