"""The columns and the dates of a time series or a panel, from a DataFrame, a CSV file or a workbook."""

from __future__ import annotations

import os
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from modc.data.sheets import MISSING, read_sheet
from modc.errors import UsageError, listing, suggestion

INSTALL = 'Install it with `pip install ".[projections]"` in a clone of modc.'


def period_numbers(column: pd.Series[Any]) -> Any:
    """Consecutive numbers for consecutive periods: of whole numbers, quarters such as 2001Q3, or ISO dates."""
    numbers = pd.to_numeric(column, errors="coerce")
    if not pd.api.types.is_datetime64_any_dtype(column) and numbers.notna().all() and (numbers % 1 == 0).all():
        counts = numbers.to_numpy(int)
        if ((counts > 100_000) & (counts % 100 >= 1) & (counts % 100 <= 12)).all():  # such as 200103
            counts = counts // 100 * 12 + counts % 100
    else:
        texts = column.astype(str).str.strip()
        if (parts := texts.str.extract(r"^(\d{4})\W?([QqMm])(\d{1,2})$")).notna().all(axis=None):
            counts = (
                parts[0].astype(int) * np.where(parts[1].str.upper() == "Q", 4, 12) + parts[2].astype(int)
            ).to_numpy()
        elif (
            texts.str.match(r"\d{4}-\d\d").all()
            and (days := pd.to_datetime(texts, format="ISO8601", errors="coerce")).notna().all()
        ):
            months = (days.dt.year * 12 + days.dt.month).to_numpy()
            counts = months if len(set(months)) == days.nunique() else np.unique(days, return_inverse=True)[1]
        else:
            raise UsageError(
                f"cannot read the dates of `{column.name}`", hint="Use whole numbers, 2001Q3, 2001M7 or 2001-07-31."
            )
    return (counts - counts.min()) // max(1, np.gcd.reduce(counts - counts.min()))


def read_columns(data: pd.DataFrame | str | os.PathLike[str], series: list[str], keys: list[str]) -> pd.DataFrame:
    sheet = None
    if isinstance(data, pd.DataFrame):
        frame = data.reset_index() if any(name in keys for name in data.index.names) else data.reset_index(drop=True)
    elif Path(data).suffix.lower() in (".xlsx", ".xlsm"):
        frame = _workbook(Path(data), series[0])
    else:
        sheet = read_sheet(Path(data))
        frame = pd.DataFrame(sheet.rows[1:], columns=sheet.rows[0])
    for name in (*series, *keys):
        if list(frame.columns).count(name) != 1:
            known = [str(column) for column in frame.columns]
            raise UsageError(
                f"the data need one column `{name}`", hint=suggestion(name, known) or f"They have: {listing(known)}."
            )
    frame = frame.copy()
    for name in series:
        if sheet:
            frame[name] = [sheet.number(row, sheet.rows[0].index(name)) for row in range(1, len(sheet.rows))]
        numbers = pd.to_numeric(frame[name], errors="coerce").astype(float)
        if len(
            texts := frame[name][
                numbers.isna() & frame[name].notna() & ~frame[name].astype(str).str.lower().isin(MISSING)
            ]
        ):
            raise UsageError(f"`{texts.iloc[0]}` in the column `{name}` is not a number")
        frame[name] = numbers
    for name in keys:
        frame[name] = frame[name].mask(frame[name].astype(str) == "")
    if frame.empty:
        raise UsageError("the data have no rows")
    return frame


def _workbook(path: Path, known: str) -> pd.DataFrame:
    """The first sheet, from the row that names a known column."""
    try:
        cells = pd.read_excel(path, header=None, engine="openpyxl").dropna(how="all")
    except ImportError:
        raise UsageError("Excel files need openpyxl", hint=INSTALL) from None
    except (OSError, ValueError, KeyError, zipfile.BadZipFile) as problem:
        raise UsageError(f"cannot read {path}: {problem}") from None
    if cells.empty:
        raise UsageError(f"the first sheet of {path} is empty")
    header = int((cells == known).any(axis=1).to_numpy().argmax())
    return (
        cells.iloc[header + 1 :]
        .set_axis([str(name).strip() for name in cells.iloc[header]], axis=1)
        .reset_index(drop=True)
        .infer_objects()
    )
