"""Reading and writing whole sheets: workbooks, and delimited files whose layout is found out."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from modc.matlab import grids
from modc.matlab.grids import Area, Entry, Grid, Workbook, area_named, bounds, is_number
from modc.matlab.library.formatting import as_written, unescaped
from modc.matlab.library.registry import Call, Effect, builtin
from modc.matlab.library.saving import data_file, file_contents, target_file
from modc.matlab.library.text import listed, named_options
from modc.matlab.matfile import is_mat
from modc.matlab.problems import MatlabError, Unevaluable, Unknown
from modc.matlab.values import (
    EMPTY,
    Array,
    Struct,
    Value,
    array,
    cell,
    count_of,
    is_cell,
    is_char,
    known,
    reals,
    text,
    whole,
)

WORKBOOKS = (".xls", ".xlsx", ".xlsm")
DELIMITERS = {"comma": ",", "semi": ";", "tab": "\t", "space": " ", "bar": "|"}
READING: Struct = {
    "sheet": 1.0,
    "range": "",
    "numheaderlines": 0.0,
    "headerlines": 0.0,
    "delimiter": "",
    "filetype": "",
}
WRITING: Struct = {"sheet": 1.0, "range": "", "delimiter": ",", "writemode": "", "filetype": ""}


def _sheet_key(sheet: Value) -> str | int:
    return 1 if not count_of(sheet) else text(sheet) if is_char(sheet) else whole(sheet)


def _delimiter(given: Value) -> str:
    return DELIMITERS.get(text(given), unescaped(as_written(given)))


def sheet_at(call: Call, path: str, sheet: Value = 1.0) -> Grid:
    (grid,) = grids.sheets_in(call.machine.disk.read_bytes(path), path, [_sheet_key(sheet)]).values()
    return grid


def _cells(grid: Grid, value_of: Callable[[Entry], Value]) -> Array:
    shape = len(grid), len(grid[0]) if grid else 0
    return cell((value_of(entry) for column in zip(*grid, strict=True) for entry in column), shape)


def _numbers(grid: Grid) -> Array:
    return _cells(grid, lambda entry: entry if is_number(entry) else math.nan).astype(float)


def _texts(grid: Grid) -> Array:
    return _cells(grid, lambda entry: entry if isinstance(entry, str) else "")


def _split(grid: Grid, path: str) -> tuple[Array, Array, Array]:
    """The numbers and the texts, each without the outer rows and columns that hold none, and everything."""
    if any(isinstance(entry, datetime.date) for row in grid for entry in row):
        raise Unevaluable(
            f"{path} has cells with dates, which MATLAB reads as texts on Windows and as numbers elsewhere; "
            "give a range without them"
        )
    numbers = bounds(grid, lambda entry: is_number(entry) and entry == entry).of(grid)
    words = bounds(grid, lambda entry: isinstance(entry, str)).of(grid)
    return _numbers(numbers), _texts(words), _cells(grid, lambda entry: math.nan if entry is None else entry)


@builtin("xlsread", call=True)
def read_workbook(call: Call, name: Value, sheet: Value = 1.0, area: Value = "", mode: Value = "") -> Value:
    path = data_file(call, name, ("", *WORKBOOKS, ".csv"))
    if isinstance(sheet, str) and ":" in sheet and not count_of(area):
        sheet, area = 1.0, sheet
    if text(mode) not in ("", "basic"):
        raise Unevaluable("the last argument of `xlsread` is 'basic'")
    area = text(area) if count_of(area) else ""
    area = f"{area}:{area}" if area and ":" not in area else area
    grid = _whole_grid(call, path, READING | {"sheet": sheet, "range": area})
    return _split(grid, path)


@builtin("sheetnames", call=True)
def sheet_names(call: Call, name: Value) -> Value:
    path = data_file(call, name, ("", *WORKBOOKS))
    return cell(grids.sheets_in(call.machine.disk.read_bytes(path), path)).T


builtin("xlsfinfo", call=True)(lambda call, name: ("Microsoft Excel Spreadsheet", sheet_names(call, name).T))


def _whole_grid(call: Call, path: str, options: Struct) -> Grid:
    content, area = call.machine.disk.read_bytes(path), text(options["range"])
    skipped = whole(options["numheaderlines"]) or whole(options["headerlines"])
    if grids.is_workbook(content):
        grid = sheet_at(call, path, options["sheet"])[skipped:]
    else:
        grid, lines = grids.delimited_grid(call.machine.host, content, path, _delimiter(options["delimiter"]), skipped)
        if area and lines != list(range(1, len(lines) + 1)):
            raise Unevaluable(f"{path} has titles or empty lines, so it is unclear where the range lies")
    return area_named(area).of(grid) if area else grids.used_part(grid)


def read_grid(call: Call, name: Value, options: Struct) -> tuple[Grid, str]:
    """With the file's path."""
    path = data_file(call, name, ("", ".txt", ".csv", ".dat", *WORKBOOKS))
    return _whole_grid(call, path, options), path


@builtin("readmatrix", call=True)
def read_matrix(call: Call, name: Value, *given: Value) -> Value:
    grid, path = read_grid(call, name, options := named_options(given, **READING))
    body = grid if options["range"] else grid[grids.header_height(grid) :]
    columns = [grids.column_of_numbers(column, path) or [math.nan] * len(body) for column in zip(*body, strict=True)]
    return np.array(columns).T if columns else EMPTY


@builtin("readcell", call=True)
def read_cells(call: Call, name: Value, *given: Value) -> Value:
    unknown = Unknown(call.frame.place, "modc has no value for a cell that is empty or holds a date")
    grid, _ = read_grid(call, name, named_options(given, **READING))
    return _cells(grid, lambda entry: entry if isinstance(entry, float | bool | str) else unknown)


@builtin("importdata", call=True)
def import_data(call: Call, name: Value, delimiter: Value = "", header_lines: Value | None = None) -> Value:
    content = call.machine.disk.read_bytes(path := data_file(call, name))
    if is_mat(content) and isinstance(variables := file_contents(call, path), dict):
        return known(*variables.values()) if len(variables) == 1 else variables
    if grids.is_workbook(content):
        sheets = [grid for grid in map(grids.used_part, grids.sheets_in(content, path).values()) if grid]
        if len(sheets) != 1:
            raise Unevaluable(f"{path} has several sheets; read one with `xlsread`")
        numbers, words, _ = _split(grid := sheets[0], path)
        top, left = len(grid) - len(numbers), len(grid[0]) - numbers.shape[1]
    else:
        grid, lines = grids.delimited_grid(call.machine.host, content, path, _delimiter(delimiter))
        top = grids.header_height(grid) if header_lines is None else sum(k <= whole(header_lines) for k in lines)
        columns = [grids.column_of_numbers(column, path) for column in zip(*grid[top:], strict=True)]
        left = sum(column is None for column in columns)
        if None in columns[left:] or left == len(columns):
            raise Unevaluable(f"`importdata` takes texts only above and to the left of the numbers, unlike in {path}")
        numbers, words = np.array(columns[left:]).T, _texts(grid if left else grid[:top])[:, : None if top else left]
        if lines[0] > 1:
            return {"data": numbers, "textdata": Unknown(call.frame.place, f"modc does not keep the titles of {path}")}
    found = {"data": numbers, "textdata": words}
    if bool(top) != bool(left) and (top or left == 1):
        found |= {"colheaders": words[-1:]} if top else {"rowheaders": words}
    return found if words.size else numbers


def _entry(value: Value) -> Entry:
    if isinstance(known(value), float | bool | str):
        return value  # type: ignore[no-any-return]
    if count_of(value):
        raise Unevaluable("a cell that is written to a sheet must hold one real number or one text")
    return None


def grid_of(value: Value) -> Grid:
    if isinstance(value := listed(value), str):
        return [[value]]
    if array(value).ndim > 2 or count_of(value) > grids.MOST_CELLS or is_char(value):
        raise Unevaluable("only a matrix or a cell array of two dimensions and modest size is written to a sheet")
    rows: list[list[Any]] = (array(value) if is_cell(value) else reals(value)).tolist()
    return [list(map(_entry, row)) for row in rows]


def _put_in_workbook(call: Call, path: str, grid: Grid, sheet: Value, area: Area, mode: str = "") -> None:
    disk, key = call.machine.disk, _sheet_key(sheet)
    grids.package("openpyxl")
    before = disk.written.get(path)
    if mode == "replacefile" or not disk.is_file(path):
        sheets = {}
    else:
        sheets = dict(before.sheets) if isinstance(before, Workbook) else grids.sheets_in(disk.read_bytes(path), path)
    if isinstance(key, int):
        if not 1 <= key <= 255:
            raise Unevaluable("the number of a sheet lies between 1 and 255")
        sheets |= {f"Sheet{k + 1}": sheets.get(f"Sheet{k + 1}", []) for k in range(len(sheets), key)}
        key = list(sheets)[key - 1]
    if len(key) > 31 or re.search(r"[][:\\/?*\0-\x1f]", key):
        raise MatlabError(f"'{key[:40]}' is not a name for a sheet")
    key = next((name for name in sheets if name.lower() == str(key).lower()), key)
    old = [] if mode == "overwritesheet" else sheets.get(key, [])
    top, rows = len(old) if mode == "append" else area.top, grid[: area.bottom and area.bottom - area.top]
    rows = [row[: area.right and area.right - area.left] for row in rows]
    new = grids.filled(old + [[]] * (top + len(rows) - len(old)), area.left + max(map(len, rows), default=0))
    if len(new) > 2**20 or (new and len(new[0]) > 2**14):
        raise MatlabError("the data do not fit into a sheet")
    for target, row in zip(new[top:], rows, strict=False):
        target[area.left : area.left + len(row)] = row
    disk.write(path, Workbook(sheets | {key: new}))


@builtin("xlswrite", call=True, effect=Effect.WRITES)
def write_workbook(call: Call, name: Value, value: Value, sheet: Value = 1.0, area: Value = "") -> Value:
    if isinstance(sheet, str) and ":" in sheet and not text(area):
        sheet, area = 1.0, sheet
    grid, path = grid_of(cell(value) if isinstance(value, str) else value), target_file(call, name, ".xlsx")
    if path.lower().endswith(".csv"):
        call.machine.disk.write(path, grids.delimited_bytes(grid, ","))
    else:
        _put_in_workbook(call, path, grid, sheet, area_named(text(area)))
    return (True, {"message": "", "identifier": ""}) if call.nargout else None


def write_grid(call: Call, grid: Grid, name: Value, options: Struct) -> None:
    disk, path, mode = call.machine.disk, target_file(call, name, ".txt"), text(options["writemode"]).lower()
    if mode not in ("", "append", "overwrite", "inplace", "overwritesheet", "replacefile"):
        raise MatlabError(f"there is no WriteMode '{mode[:20]}'")
    if options["filetype"] == "spreadsheet" or path.lower().endswith(WORKBOOKS):
        _put_in_workbook(call, path, grid, options["sheet"], area_named(text(options["range"])), mode)
    elif mode == "append":
        disk.buffer(path).extend(grids.delimited_bytes(grid, _delimiter(options["delimiter"])))
    else:
        disk.write(path, grids.delimited_bytes(grid, _delimiter(options["delimiter"])))


@builtin("writematrix writecell", call=True, effect=Effect.WRITES)
def write_values(call: Call, value: Value, name: Value, *given: Value) -> None:
    write_grid(call, grid_of(value), name, named_options(given, **WRITING))
