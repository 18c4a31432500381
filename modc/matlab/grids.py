"""The cells of a workbook or a delimited file, in rows of equal length."""

from __future__ import annotations

import csv
import datetime
import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from modc import limits
from modc.data.sheets import read_sheet
from modc.errors import ModelFileError
from modc.matlab.host import Host
from modc.matlab.problems import MatlabError, Unevaluable
from modc.syntax.source import decode

Entry: TypeAlias = float | bool | str | datetime.date | None
Grid: TypeAlias = list[list[Entry]]

MOST_CELLS = 2_000_000
CORNER = "(corner)"  # fills the cell above a column of dates, lest the row of names pass for a title
ERRORS = ("#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!")


class Area(NamedTuple):
    """Rows and columns from 0, with the ends outside. None is as far as the sheet goes."""

    top: int = 0
    left: int = 0
    bottom: int | None = None
    right: int | None = None

    def of(self, grid: Grid) -> Grid:
        rows = [row[self.left : self.right] for row in grid[self.top : self.bottom]]
        height = len(rows) if self.bottom is None else self.bottom - self.top
        return filled(rows + [[]] * (height - len(rows)), 0 if self.right is None else self.right - self.left)


def area_named(name: str) -> Area:
    """`B2:D9`, `B:D`, `2:9`, or `B2` and all beyond."""
    match = re.fullmatch(
        r"([A-Z]{0,3})([1-9]\d{0,6})?(?:(?::|\.\.)([A-Z]{0,3})([1-9]\d{0,6})?)?", name.upper().replace("$", "")
    )
    if not match:
        raise Unevaluable(f"'{name[:40]}' is not a range such as 'B2:D9'")
    left, right = (sum((ord(c) - 64) * 26**k for k, c in enumerate(reversed(match[n] or ""))) for n in (1, 3))
    area = Area(int(match[2] or 1) - 1, max(0, left - 1), int(match[4] or 0) or None, right or None)
    if (area.bottom or math.inf) <= area.top or (area.right or math.inf) <= area.left:
        raise Unevaluable(f"the range '{name}' runs backwards")
    return area


def filled(rows: Grid, least: int = 0) -> Grid:
    width = max([least, *map(len, rows)])
    if width * len(rows) > MOST_CELLS:
        raise Unevaluable(f"the sheet has more than {MOST_CELLS:,} cells")
    return [row + [None] * (width - len(row)) for row in rows]


def is_number(entry: Entry) -> bool:
    return isinstance(entry, float | bool)


def bounds(grid: Grid, counts: Any) -> Area:
    """The least area that holds all the entries that count."""
    rows = [k for k, row in enumerate(grid) if any(map(counts, row))]
    columns = [k for k, column in enumerate(zip(*grid, strict=True)) if any(map(counts, column))]
    return Area(rows[0], columns[0], rows[-1] + 1, columns[-1] + 1) if rows else Area(0, 0, 0, 0)


def used_part(grid: Grid) -> Grid:
    return bounds(grid, lambda entry: entry is not None).of(grid)


def package(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise Unevaluable(f"workbooks need the package {name}: pip install modc[excel]") from None


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x09\x00", b"\x09\x02", b"\x09\x04", b"\x09\x08"))


def _entry(found: Any) -> Entry:
    if isinstance(found, datetime.time | datetime.timedelta):
        return datetime.date.min
    return math.nan if found in ERRORS else float(found) if type(found) is int else None if found == "" else found


def _new_rows(content: bytes, sheet: str, computed: bool) -> list[list[Any]]:
    book = package("openpyxl").load_workbook(io.BytesIO(content), read_only=True, data_only=computed)
    (page := book[sheet]).reset_dimensions()  # files misstate them
    rows, count = [], 0
    for row in page.iter_rows():
        # A formula whose result is the empty text has the type "str".
        rows.append(["" if cell.value is None and cell.data_type == "str" else cell.value for cell in row])
        if (count := count + len(row) + 1) > 2 * MOST_CELLS:
            raise Unevaluable(f"the sheet has more than {MOST_CELLS:,} cells")
    return rows


def _new_sheet(content: bytes, sheet: str) -> Grid:
    rows = _new_rows(content, sheet, True)
    if any(None in row for row in rows):
        for number, (values, formulas) in enumerate(zip(rows, _new_rows(content, sheet, False), strict=True), 1):
            if any(value is None and formula for value, formula in zip(values, formulas, strict=True)):
                raise Unevaluable(f"row {number} has a formula without a result; save the file from a spreadsheet")
    return [list(map(_entry, row)) for row in rows]


def _old_sheet(book: Any, sheet: str) -> Grid:
    xlrd, page = package("xlrd"), book.sheet_by_name(sheet)
    readers = {xlrd.XL_CELL_BOOLEAN: bool, xlrd.XL_CELL_ERROR: lambda _: math.nan}
    readers[xlrd.XL_CELL_DATE] = lambda days: xlrd.xldate_as_datetime(days, book.datemode)
    return [[readers.get(cell.ctype, _entry)(cell.value) for cell in row] for row in page.get_rows()]


def sheets_in(content: bytes, path: str, wanted: Iterable[str | int] | None = None) -> dict[str, Grid]:
    """By name or by number from 1; by default all."""
    try:
        with warnings.catch_warnings(action="ignore"):
            if content.startswith(b"PK"):
                if (
                    sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).filelist)
                    > 10 * limits.FILE_BYTES
                ):
                    raise Unevaluable(f"{path} holds more than modc loads")
                names = package("openpyxl").load_workbook(io.BytesIO(content), read_only=True).sheetnames
                return {name: filled(_new_sheet(content, name)) for name in _chosen(names, wanted, path)}
            book = package("xlrd").open_workbook(file_contents=content, logfile=io.StringIO(), on_demand=True)
            return {name: filled(_old_sheet(book, name)) for name in _chosen(book.sheet_names(), wanted, path)}
    except (Unevaluable, MatlabError):
        raise
    except Exception as problem:  # the readers of ZIP, XML and BIFF each fail in many ways
        raise Unevaluable(f"{path} is damaged, or not a workbook") from problem


def _chosen(names: list[str], wanted: Iterable[str | int] | None, path: str) -> list[str]:
    by_key: dict[str | int, str] = {name.lower(): name for name in names}
    by_key.update(enumerate(names, 1))
    try:
        return names if wanted is None else [by_key[key.lower() if isinstance(key, str) else key] for key in wanted]
    except KeyError as missing:
        raise MatlabError(f"{path} has no sheet {missing}, only {', '.join(names)}") from None


@dataclass(frozen=True)
class Workbook:
    """One that is being written. Called, it gives the bytes."""

    sheets: dict[str, Grid]

    def __call__(self) -> bytes:
        book = package("openpyxl").Workbook()
        book.remove(book.active)
        for name, grid in self.sheets.items():
            page = book.create_sheet(name)
            for row, entries in enumerate(grid, 1):
                for column, entry in enumerate(entries, 1):
                    if isinstance(entry, str):
                        page.cell(row, column, re.sub(r"[\0-\x08\x0b\x0c\x0e-\x1f]", "", entry)).data_type = "s"
                    elif isinstance(entry, float) and math.isfinite(entry):  # openpyxl would keep only 16 digits
                        page.cell(row, column, repr(entry)).data_type = "n"
                    elif entry is not None and entry == entry:
                        page.cell(row, column, f"{entry:g}".title() if isinstance(entry, float) else entry)
        book.save(stream := io.BytesIO())
        return stream.getvalue()


def _with_separators(lines: list[str], delimiter: str) -> list[str]:
    """Columns that are set off by blanks get tabs, which a sheet knows."""
    last = next((line.strip() for line in reversed(lines) if line.strip(" \t,;")), "")
    is_spaced = (
        " " in last and not re.search(r'[;\t|"]|, | ,', last) and ("," not in last or re.search(r",\d+ +[-+\d]", last))
    )
    if delimiter == " " or (not delimiter and is_spaced and not re.search(r"\d:\d", last)):
        return ["\t".join(line.split()) for line in lines]
    if delimiter and last and delimiter not in last and re.search("[,;\t|]", last):
        raise Unevaluable(f"its columns are not separated by '{delimiter}'")
    return lines


def delimited_grid(
    host: Host, content: bytes, path: str, delimiter: str = "", skipped: int = 0
) -> tuple[Grid, list[int]]:
    """With the number of each row's line. Titles and empty lines are left out."""
    lines = _with_separators([""] * skipped + decode(content).split("\n")[skipped:], delimiter)
    first = next((k for k, line in enumerate(lines) if line.strip()), 0)
    lines[first] = re.sub(r'^("")?(?=[,;\t]"?[A-Za-z])', CORNER, lines[first])
    try:
        sheet = read_sheet(Path(path), content="\n".join(lines).encode())
    except ModelFileError as error:
        raise Unevaluable(f"{error.place or path}: {error.cause}") from None
    numbers = [place.line for place in sheet.places]
    for number in sorted(set(range(1, numbers[-1] + 1)) - set(numbers)):
        line = lines[number - 1].strip(" ")
        is_inside = number > numbers[0] and re.fullmatch(r'[,;\t"]+', line)
        if is_inside or re.fullmatch(r"[,;\t]*[-+]?[\d.]+[,;\t]+", line):
            raise Unevaluable(f"line {number} of {path} has too few values to tell whether it is a row of data")
    for notice in sheet.warnings:
        host.warn(notice.message, notice.place or sheet.places[0])

    def entry(row: int, column: int) -> Entry:
        if (written := sheet.rows[row][column]) in ("", CORNER):
            return None
        try:
            return sheet.number(row, column)
        except ModelFileError:
            return written

    return filled([[entry(i, j) for j in range(len(row))] for i, row in enumerate(sheet.rows)]), numbers


def header_height(grid: Grid) -> int:
    """The rows at the top that hold no number, or a text above a column of numbers."""
    first = next((k for k, row in enumerate(grid) if any(is_number(e) and e == e for e in row)), min(1, len(grid)))
    if len(grid) > 1 and not first:
        return int(any(isinstance(a, str) and is_number(b) for a, b in zip(grid[0], grid[1], strict=True)))
    while first > 1 and not any(
        isinstance(a, str) and is_number(b) for a, b in zip(grid[first - 1], grid[first], strict=True)
    ):
        first -= 1  # a row of missing values
    return first


def column_of_numbers(column: Iterable[Entry], path: str) -> list[float] | None:
    """None for one of texts or dates. A text among numbers is most likely a number that is written otherwise."""
    entries = list(column)
    odd = next((entry for entry in entries if entry is not None and not is_number(entry)), None)
    if odd is not None and any(is_number(entry) and entry == entry for entry in entries):
        raise Unevaluable(f"{path} has '{str(odd)[:40]}' in a column of numbers")
    if (
        isinstance(odd, str)
        and re.fullmatch(r"[-+(]?[$€£]?\s*\d[\d.,' ]*[%)$€£]?", odd)
        and not re.search(r"\d\.\d+\.\d{4}", odd)
    ):
        raise Unevaluable(f"{path} has '{odd[:40]}', which modc cannot read as a number")
    return None if odd is not None else [float(e) if isinstance(e, float | bool) else math.nan for e in entries]


def delimited_bytes(grid: Grid, delimiter: str) -> bytes:
    def written(entry: Entry) -> str:
        if isinstance(entry, float | bool):
            return f"{entry:.15g}".replace("nan", "NaN").replace("inf", "Inf")
        return "" if entry is None else str(entry)

    csv.writer(stream := io.StringIO(), delimiter=delimiter, lineterminator="\n").writerows(
        map(written, r) for r in grid
    )
    return stream.getvalue().encode(errors="replace")
