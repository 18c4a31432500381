"""A column of dates in a data file: Dynare's, or days that stand for months, quarters or years."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence

import numpy as np

from modc.matlab.library.periods import Dates, dates_named
from modc.matlab.problems import Unevaluable

DAY = re.compile(r"(\d{4})-(0[1-9]|1[0-2])(-\d\d([ T]00:00(:00)?)?)?")
QUARTER = re.compile(r"(\d{4})[-: ](Q[1-4])", re.IGNORECASE)


def dates_in(entries: Sequence[object], path: str) -> Dates:
    """The spacing of days such as 2001-04-01 tells their frequency."""
    texts = [f"{e:%Y-%m}" if isinstance(e, datetime.date) else str(e).strip() for e in entries]
    days = [day for text in texts if (day := DAY.fullmatch(text))]
    if len(days) < max(2, len(texts)):
        return dates_named([QUARTER.sub(r"\1\2", text) for text in texts])
    months = np.array([12 * int(day[1]) + int(day[2]) - 1 for day in days])
    if (step := int(np.abs(np.diff(months)).min())) not in (1, 3, 6, 12):
        raise Unevaluable(f"the dates in {path} are not months, quarters, half-years or years")
    return Dates(12 // step, months // step)
