"""The one reader of data: series, with their dates and entities, from a text file, a workbook or a DataFrame."""

from __future__ import annotations

import contextlib
import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from modc.data.cells import MISSING, is_numeric, number_from
from modc.data.dates import Dates, calendar, parse_dates, period_numbers
from modc.data.sheets import Sheet, read_sheet
from modc.errors import ModcError, ModelFileError, Notice, Place, UsageError, counted, listing, suggestion

TIME_NAMES = {"date", "dates", "time", "period", "quarter", "month", "year", "obs", "observation_date", "t", ""}


class _Table:
    """Columns by name, whose faults point to a line of the file or to a row of the frame."""

    def __init__(self, source: pd.DataFrame | Sheet, asked_at: Place | None) -> None:
        self.sheet, self.asked_at = source if isinstance(source, Sheet) else None, asked_at
        self.frame = (
            pd.DataFrame(source.rows[1:], None, source.rows[0], object) if isinstance(source, Sheet) else source
        )
        self.names = [" ".join(str(name).split()) for name in self.frame.columns]

    def adopt(self, wanted: Sequence[str]) -> Iterator[Notice]:
        """Take a column whose name differs only in case, if no other could be meant."""
        for name in (name for name in wanted if name not in self.names):
            alike = [other for other in self.names if other.casefold() == str(name).casefold()]
            if len(alike) == 1 and alike[0] not in wanted:
                self.names[self.names.index(alike[0])] = name
                yield Notice(f"the data have no column `{name}`, so `{alike[0]}` was read", self.place(-1))

    def position(self, name: str) -> int:
        if (count := self.names.count(name := " ".join(str(name).split()))) != 1:
            hint = suggestion(name, self.names) or f"They have: {listing(filter(None, self.names), 20)}."
            cause = f"the data need one column `{name}`, and have {count or 'none'}"
            raise UsageError(cause, self.sheet.places[0] if self.sheet else self.asked_at, "" if count else hint)
        return self.names.index(name)

    def column(self, name: str) -> pd.Series[Any]:
        return self.frame.iloc[:, self.position(name)]

    def place(self, row: int) -> Place | None:
        return self.sheet.places[row + 1] if self.sheet else self.asked_at

    def fault(self, row: int, cause: str, hint: str = "") -> ModcError:
        return UsageError(cause if self.sheet else f"in row {row + 1}, {cause}", self.place(row), hint)

    def texts(self, name: str) -> list[str]:
        """Empty where there is no value."""
        column = self.column(name)
        whole = [f"{cell:.0f}" if isinstance(cell, float) and cell.is_integer() else str(cell) for cell in column]
        return ["" if absent else " ".join(text.split()) for text, absent in zip(whole, column.isna(), strict=True)]

    def numbers(self, name: str) -> Any:
        column, position = self.column(name), self.position(name)
        if self.sheet:
            values = np.array([self.sheet.number(row, position) for row in range(1, len(self.sheet.rows))])
        elif pd.api.types.is_numeric_dtype(column):
            values = column.to_numpy(float, na_value=np.nan)
        else:
            values = np.empty(len(column))
            for row, text in enumerate(self.texts(name)):
                try:
                    values[row] = (
                        float(text)
                        if "," not in text and is_numeric(text)
                        else number_from(text.replace(",", "_"), ".")
                    )
                except ValueError:
                    raise self.fault(row, f"`{text[:40]}` in the column `{name}` is not a number") from None
        for row in np.flatnonzero(np.isinf(values)).tolist():
            raise self.fault(row, f"`{name}` is infinite", "Leave the cell empty if the value is missing.")
        return values

    def dates(self, name: str, rows: list[int], date_format: str | None) -> Dates:
        column = self.column(name).iloc[rows]
        if isinstance(column.dtype, pd.PeriodDtype):
            return Dates(pd.PeriodIndex(column))
        if pd.api.types.is_datetime64_any_dtype(column):
            return Dates(calendar(pd.DatetimeIndex(column)))
        texts = self.texts(name)
        return parse_dates([texts[row] for row in rows], date_format, lambda k, *why: self.fault(rows[k], *why))


def read_data(
    data: pd.DataFrame | str | os.PathLike[str],
    columns: Sequence[str] | str | None = None,
    *,
    time: str | None = None,
    entity: str | None = None,
    texts: Sequence[str] = (),
    sheet: str | None = None,
    decimal: str | None = None,
    date_format: str | None = None,
    asked_at: Place | None = None,
) -> pd.DataFrame:
    """The `columns` as numbers, with NaN for what is missing, and the columns `texts` as words, in the file's order.

    The index holds the `entity` and the `time`: periods for years, quarters and months, else times or whole numbers.
    Without `columns`, all are read, and a first one that is named like dates or holds no numbers gives the `time`.
    `attrs["warnings"]` says what was passed over or taken for granted. `asked_at` is the line that names the file.
    """
    wanted = [columns] if isinstance(columns, str) else list(dict.fromkeys(columns or ()))
    keys = [name for name in (entity, time) if name is not None]
    table = _open(data, [*wanted, *keys, *texts], sheet, decimal, asked_at)
    if table.frame.empty:
        raise UsageError("the data have no rows", asked_at)
    warnings = [*table.adopt([*wanted, *keys, *texts]), *(table.sheet.warnings if table.sheet else ())]
    if columns is None:
        first = next((name for name in table.names if name not in (entity, *texts)), None)
        if (
            time is None
            and first is not None
            and (first.lower() in TIME_NAMES or not is_numeric(table.texts(first)[0] or "0"))
        ):
            keys.append(time := first)
        wanted = [name for name in table.names if name and name not in (*keys, *texts)]
    if date_format is not None and time is None:
        raise UsageError("`date_format` needs `time`, the column of the dates")
    frame = pd.DataFrame({name: table.numbers(name) for name in wanted}, pd.RangeIndex(len(table.frame)))
    labels = {name: table.texts(name) for name in keys}
    rows = _dated_rows(table, labels, time, frame.notna().any(axis=1).tolist(), warnings)
    levels: list[Any] = []
    if entity is not None:
        levels.append(pd.Index([labels[entity][row] for row in rows]))
        warnings += _lookalikes(table, entity, labels[entity])
    if time is not None:
        index, remark = table.dates(time, rows, date_format)
        levels.append(index)
        warnings += [Notice(f"{remark}; `date_format` says otherwise", table.place(rows[0]))] if remark else []
    else:
        warnings += _doubts_without_dates(table, wanted)
    for name in texts:
        frame[name] = pd.Series(
            [None if text.lower() in MISSING - {"none"} else text for text in table.texts(name)], dtype=object
        )
    frame = frame.iloc[rows]
    if levels:
        frame.index = pd.MultiIndex.from_arrays(levels, names=keys) if levels[1:] else levels[0].rename(keys[0])
    for k in np.flatnonzero(frame.index.duplicated()).tolist() if time is not None else ():
        whose = f" for {labels[entity][rows[k]]}" if entity is not None else ""
        hint = "" if entity is not None else "For a panel, give `entity`."
        raise table.fault(rows[k], f"two rows have the date {labels[str(time)][rows[k]]}{whose}", hint)
    frame.attrs["warnings"] = tuple(warnings)
    return frame


def _open(data: object, names: list[str], sheet: str | None, decimal: str | None, asked_at: Place | None) -> _Table:
    if isinstance(data, str | os.PathLike):
        found = read_sheet(Path(data), asked_at, names=[str(n).strip() for n in names], sheet=sheet, decimal=decimal)
        if all(is_numeric(cell) for cell in found.rows[0] if cell) and not set(names) & set(found.rows[0]):
            raise ModelFileError("the data have no row of names", found.places[0], "Put one above the numbers.")
        return _Table(found, asked_at)
    if not isinstance(data, pd.DataFrame):
        raise UsageError(f"the data are a DataFrame or the name of a file, not {type(data).__name__}")
    if sheet is not None or decimal is not None:
        raise UsageError("`sheet` and `decimal` are for a file, and these data are a DataFrame")
    levels = [name for name in data.index.names if name not in data.columns and (name in names or not names)]
    is_plain = isinstance(data.index, pd.RangeIndex) and data.index.name is None
    if data.index.nlevels > 1:
        levels = [name for name in levels if name is not None]
    elif levels == [None] and not is_plain:
        data, levels = data.rename_axis(""), [""]
    return _Table((data.reset_index(levels) if levels and not is_plain else data).reset_index(drop=True), asked_at)


def _dated_rows(
    table: _Table, labels: dict[str, list[str]], time: str | None, has_values: list[bool], warnings: list[Notice]
) -> list[int]:
    """All but those that have neither their keys nor any value."""
    rows = []
    for row, has_value in enumerate(has_values):
        absent = [
            name for name, own in labels.items() if not own[row] or (name == time and own[row].lower() in MISSING)
        ]
        if absent and has_value:
            raise table.fault(row, f"this row has values, but no `{absent[0]}`", "Fill it in, or delete the row.")
        rows += [] if absent else [row]
    if not rows:
        raise UsageError(f"no row of the data has its {' and '.join(f'`{name}`' for name in labels)}", table.asked_at)
    if lost := sorted(set(range(len(has_values))) - set(rows)):
        warnings.append(
            Notice(f"passed over {counted(len(lost), 'row')} without a date or any value", table.place(lost[0]))
        )
    return rows


def _lookalikes(table: _Table, entity: str, names: list[str]) -> Iterator[Notice]:
    """Names that differ only in case, accents, punctuation or encoding are kept apart, though they may be one."""
    first: dict[str, str] = {}
    for name in dict.fromkeys(filter(None, names)):
        meant = name
        with contextlib.suppress(UnicodeError):
            meant = name.encode("cp1252").decode()  # UTF-8 that was taken for Windows-1252
        bare = "".join(c for c in unicodedata.normalize("NFKD", meant.casefold()) if c.isalnum())
        if not is_numeric(name) and (other := first.setdefault(bare, name)) != name:
            message = f"`{name}` and `{other}` in `{entity}` count as two; if they are one, spell them alike"
            yield Notice(message, table.place(names.index(name)))


def _doubts_without_dates(table: _Table, read: Sequence[str]) -> Iterator[Notice]:
    """The rows then count as consecutive periods, which the data themselves may belie."""
    if table.sheet and (empty := table.sheet.empty_rows):
        message = (
            f"passed over {counted(len(empty), 'empty row')}; for a period without values, write NA or give `time`"
        )
        yield Notice(message, empty[0])
    for name in table.names:
        if re.sub(r"\W", "", name.lower()) in TIME_NAMES - {""} and name not in read:
            with contextlib.suppress(ModcError):
                dates = table.dates(name, list(range(len(table.frame))), None).labels
                if dates.is_unique and (np.diff(period_numbers(dates)) != 1).any():
                    yield Notice(
                        f"the rows count as consecutive periods, and by `{name}` they are not; give it as `time`"
                    )
