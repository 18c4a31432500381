"""A DataFrame as data with dates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from modc.errors import UsageError
from modc.results import Table

if TYPE_CHECKING:
    import pandas as pd

FORMATS = {"Y": "%YY", "A": "%YY", "Q": "%FQ%q"}  # Dynare's, for pandas' frequencies


def table_of(data: Any, names: Sequence[str]) -> Table:
    """Columns that are not among `names` may hold anything."""
    import pandas as pd

    try:
        frame = pd.DataFrame(data)
    except (TypeError, ValueError):
        raise UsageError("`data` is a DataFrame with a column for each observable, or the name of a file") from None
    columns, values = [str(column) for column in frame.columns], np.full(frame.shape, np.nan)
    for name in (name for name in names if name in columns):
        if columns.count(name) > 1:
            raise UsageError(f"`data` has two columns `{name}`")
        column = frame.iloc[:, columns.index(name)]
        try:
            if column.dtype.kind in "cmM":
                raise TypeError
            values[:, columns.index(name)] = column.to_numpy(float, na_value=np.nan)
        except (TypeError, ValueError):
            raise UsageError(f"the column `{name}` of `data` must hold real numbers, with NaN for gaps") from None
    rows = _labels(frame.index)
    return Table("period" if all(isinstance(row, int) for row in rows) else "date", rows, tuple(columns), values)


def _labels(index: pd.Index[Any]) -> tuple[str | int, ...]:
    import pandas as pd

    if not index.is_unique or isinstance(index, pd.MultiIndex) or index.hasnans:
        raise UsageError("the index of `data` must have one date or number for each row, each once")
    is_ordered = isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) or pd.api.types.is_numeric_dtype(index)
    if is_ordered and not index.is_monotonic_increasing:
        raise UsageError("the rows of `data` are not in the order of time", hint="Call `data.sort_index()`.")
    if isinstance(index, pd.DatetimeIndex):
        steps = np.diff(index.year * 12 + index.month)
        if not (len(steps) and steps.all()):
            return tuple(str(time).removesuffix(" 00:00:00") for time in index)
        step = np.gcd.reduce(steps)
        index = index.tz_localize(None).to_period("Y" if step % 12 == 0 else "Q" if step % 3 == 0 else "M")
    if isinstance(index, pd.PeriodIndex):
        _require_even([period.ordinal for period in index], index)
        if (letter := index.freqstr[0]) in FORMATS:
            return tuple(index.strftime(FORMATS[letter]))
        return tuple(f"{p.year}M{p.month}" if index.freqstr == "M" else str(p) for p in index)
    if pd.api.types.is_integer_dtype(index):
        _require_even(index.tolist(), index)
        return tuple(index.tolist())
    return tuple(map(str, index))


def _require_even(numbers: list[int], index: pd.Index[Any]) -> None:
    """The filter takes each row for the period after the one above it."""
    steps = np.diff(numbers)
    if len(steps) and (steps > steps.min()).any():
        row = int((steps > steps.min()).argmax())
        hint = "Give each period a row, with NaN for what is not observed."
        raise UsageError(f"`data` has no rows between {index[row]} and {index[row + 1]}", hint=hint)
