"""The cells of an Excel workbook, old or new."""

from __future__ import annotations

import contextlib
import datetime
import warnings
from collections.abc import Iterator
from io import BytesIO
from typing import Any

from modc.errors import ModcError, ModelFileError, Place, UsageError

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
INSTALL = 'Install it with `pip install ".[excel]"` in a clone of modc.'
MOST_CELLS = 20_000_000


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, OLD_EXCEL))


def sheets_of(content: bytes, file: str, asked_at: Place | None) -> dict[str, list[list[float | str]]]:
    """By sheet, its rows. A date is its ISO text."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that the reader lacks
            return dict(_new(content, file) if content.startswith(ZIP) else _old(content))
    except ImportError as problem:
        raise UsageError(f"{file} is an Excel file, which needs {problem.name}", asked_at, INSTALL) from None
    except ModcError:
        raise
    except Exception as problem:  # whatever a reader makes of a damaged file
        hint = "Save it as .xlsx without a password, or as CSV."
        raise ModelFileError(f"cannot read {file} as an Excel workbook: {problem}", asked_at, hint) from None


def _new(content: bytes, file: str) -> Iterator[tuple[str, list[list[float | str]]]]:
    import openpyxl

    def sheets(data_only: bool) -> Iterator[tuple[str, list[tuple[Any, ...]]]]:
        with contextlib.closing(openpyxl.load_workbook(BytesIO(content), read_only=True, data_only=data_only)) as book:
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs state them wrongly
                rows, count = [], 0
                for row in sheet.iter_rows(values_only=True):
                    if (count := count + len(row) + 1) > MOST_CELLS:
                        raise ValueError(f"it has more than {MOST_CELLS:,} cells")
                    rows.append(row)
                yield sheet.title, rows

    # A program that writes formulas may leave out their values, which would read as missing.
    typed = dict(sheets(False))
    has_formulas = any(_is_formula(cell) for rows in typed.values() for row in rows for cell in row)
    for name, rows in sheets(True) if has_formulas else typed.items():
        if has_formulas and not any(
            _is_formula(a) and b is not None
            for x, y in zip(typed[name], rows, strict=True)
            for a, b in zip(x, y, strict=False)
        ):
            rows = typed[name]  # none has a value, so each is reported where it is read
        yield name, [list(map(_value, row)) for row in rows]


def _is_formula(cell: object) -> bool:
    return isinstance(cell, str) and cell.startswith("=")


def _old(content: bytes) -> Iterator[tuple[str, list[list[float | str]]]]:
    import xlrd

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return xlrd.error_text_from_code[cell.value] if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    book = xlrd.open_workbook(file_contents=content, logfile=_Silence())
    for sheet in book.sheets():
        yield sheet.name, [[_value(value(cell)) for cell in row] for row in sheet.get_rows()]


class _Silence:
    def write(self, text: str) -> None:
        """xlrd prints its remarks."""


def _value(cell: object) -> float | str:
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return cell
    return "" if cell is None else " ".join(str(cell).split())
