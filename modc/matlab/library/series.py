"""Dynare's `dseries`: named time series over the same periods."""

from __future__ import annotations

import math
import posixpath
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from modc.matlab import grids
from modc.matlab.frame import Frame
from modc.matlab.indexing import checked_positions
from modc.matlab.library.days import dates_in
from modc.matlab.library.display import MOST_ROWS
from modc.matlab.library.formatting import number_to_text
from modc.matlab.library.periods import Dates, dates_named
from modc.matlab.library.registry import Builtin, Call, builtin
from modc.matlab.library.saving import data_file, file_contents
from modc.matlab.library.spreadsheets import READING, read_grid
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import (
    EMPTY,
    Array,
    Handle,
    Object,
    Shape,
    Struct,
    Value,
    cell_column,
    count_of,
    is_char,
    known,
    reals,
    simple,
    text,
    texts,
    whole,
    within_limit,
)

METHODS: dict[str, Builtin] = {}
YEAR_ONE = dates_named(["1Y"])
ARITHMETIC = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}


@dataclass(frozen=True, eq=False)
class Series(Object):
    names: list[str]
    data: Array  # by period and variable
    dates: Dates

    class_name = "dseries"

    @property
    def shape(self) -> Shape:
        return len(self.data), len(self.names)

    def of(self, names: Sequence[str]) -> Series:
        if missing := [name for name in names if name not in self.names]:
            raise Unevaluable(f"the dseries has no variable `{missing[0][:40]}`")
        return Series(list(names), self.data[:, [self.names.index(name) for name in names]], self.dates)

    def over(self, dates: Dates) -> Series:
        """With NaN where it has no value."""
        data = np.full(within_limit(len(dates.periods), len(self.names)), math.nan)
        _, there, here = np.intersect1d(self.dates.alike(dates), self.dates.periods, return_indices=True)
        data[there] = self.data[here]
        return Series(self.names, data, dates)

    def _rows(self, dates: Dates) -> Array:
        rows = self.dates.alike(dates) - self.dates.periods[0]
        if not rows.size or (np.diff(rows) != 1).any() or rows[0] < 0 or rows[-1] >= len(self.data):
            raise Unevaluable(f"{dates.text()} is not a range inside that of the dseries, {self.dates.text()}")
        return np.asarray(rows)

    def _names_in(self, key: Sequence[Value]) -> list[str]:
        if all(map(is_char, key)):
            return list(map(text, key))
        (index,) = key
        return [self.names[k] for k in checked_positions(index, len(self.names), (1, len(self.names)))]

    def get(self, kind: str, key: Any) -> Value:
        if kind == "{":
            return self.of(self._names_in(key))
        if kind == "(":
            (index,) = key
            if isinstance(index, Dates):
                return Series(self.names, self.data[self._rows(index)], index)
            return _shifted(self, -whole(index))
        if key in PROPERTIES:
            return simple(PROPERTIES[key](self))
        return METHODS.get(key) or self.of([key])

    def with_part(self, kind: str, key: Any, value: Value) -> Value:
        if kind == "(" and len(key) == 1 and isinstance(key[0], Dates):
            data, rows = self.data.copy(), self._rows(key[0])
            data[rows] = value.data[value._rows(key[0])] if isinstance(value, Series) else reals(value)
            return replace(self, data=data)
        names = [key] if kind == "." else self._names_in(key) if kind == "{" else []
        if not isinstance(value, Series) or len(names) != len(value.names) or set(names) & {*PROPERTIES, *METHODS}:
            return super().with_part(kind, key, value)
        kept = self.of([name for name in self.names if name not in names])
        return _side_by_side([kept, replace(value, names=names)]).of(sorted({*self.names, *names}))

    def operate(self, symbol: str, left: Value, right: Value) -> Value:
        if symbol == "[]" and right < 2 and all(isinstance(part, Series) for part in left):
            return _side_by_side(left) if right else _one_after_another(left)
        if symbol not in ARITHMETIC or right is None:
            return super().operate(symbol, left, right)
        sides = [side for side in (left, right) if isinstance(side, Series)]
        dates, widest = _span(sides), max(sides, key=lambda side: len(side.names))
        a, b = (side.over(dates).data if isinstance(side, Series) else reals(side) for side in (left, right))
        if (data := ARITHMETIC[symbol](a, b)).shape != (len(dates.periods), len(widest.names)):
            raise Unevaluable("the sizes of the dseries and the matrix do not fit")
        if symbol == "^" and ((a < 0) & (b % 1 > 0)).any():
            raise Unevaluable("modc's dseries hold only real numbers")
        return Series(widest.names, data, dates)

    def method(self, name: str) -> Handle | None:
        return METHODS.get(name)

    def text(self) -> str:
        rows = zip(self.dates.labels()[:MOST_ROWS], self.data.tolist(), strict=False)
        lines = [["", *self.names], *([label, *map(number_to_text, row)] for label, row in rows)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        shown = [" | ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
        return "\n".join(
            shown + [f"... the first {MOST_ROWS} of {len(self.data)} periods"] * (len(self.data) > MOST_ROWS)
        )


PROPERTIES: dict[str, Callable[[Series], Value]] = {
    "data": lambda series: series.data,
    "dates": lambda series: series.dates,
    "name": lambda series: cell_column(series.names),
    "nobs": lambda series: len(series.data),
    "vobs": lambda series: len(series.names),
    "freq": lambda series: series.dates.frequency,
    **dict.fromkeys(("init", "firstdate"), lambda series: series.dates.at(series.dates.periods[0])),
    **dict.fromkeys(("last", "lastdate"), lambda series: series.dates.at(series.dates.periods[-1])),
}


def _span(parts: Sequence[Series]) -> Dates:
    periods = np.concatenate([parts[0].dates.alike(part.dates) for part in parts])
    return parts[0].dates.at(periods.min()).onwards(*within_limit(periods.max() - periods.min() + 1))


def _side_by_side(given: Sequence[Series]) -> Series:
    parts = [part for part in given if len(part.data)] or given
    return _series(
        np.hstack([p.over(_span(parts)).data for p in parts]), _span(parts), [n for p in parts for n in p.names]
    )


def _one_after_another(parts: Sequence[Series]) -> Series:
    periods = np.concatenate([parts[0].dates.alike(part.dates) for part in parts])
    if (np.diff(periods) != 1).any() or any(set(part.names) != set(parts[0].names) for part in parts):
        raise Unevaluable("dseries that are put below each other must have the same variables and follow in time")
    within_limit(len(periods), len(parts[0].names))
    return Series(
        parts[0].names, np.vstack([part.of(parts[0].names).data for part in parts]), parts[0].dates.at(periods)
    )


def _shifted(series: Series, lag: int) -> Series:
    return replace(series, data=series.over(series.dates.at(series.dates.periods - lag)).data, dates=series.dates)


def _series(data: Array, start: Dates, names: list[str] | None) -> Series:
    names = [f"Variable_{k + 1}" for k in range(data.shape[1])] if names is None else names
    if data.ndim != 2 or len(names) != data.shape[1] or len(set(names)) != len(names):
        raise Unevaluable("a dseries needs a name of its own for each column")
    return Series(names, data, start.onwards(len(data)))


def _from_variables(variables: Struct, path: str, wanted: Sequence[str] = ()) -> Series:
    start = known(variables.get("INIT__", YEAR_ONE))
    start = start if isinstance(start, Dates) else dates_named([text(start)])
    if whole(known(variables.get("FREQ__", float(start.frequency)))) != start.frequency:
        raise MatlabError(f"FREQ__ and INIT__ in {path} do not agree")
    own = [name for name in variables if name not in ("INIT__", "FREQ__", "NAMES__", "TEX__", "OPS__", "TAGS__")]
    names = texts(known(variables["NAMES__"])) if "NAMES__" in variables else None
    if "DATA__" in variables:
        return _series(reals(variables["DATA__"]), start, names)
    if missing := [name for name in wanted or names or () if name not in variables]:
        raise MatlabError(f"{path} has no variable `{missing[0]}`")
    columns = {name: reals(variables[name]) for name in wanted or names or own}
    for name, values in columns.items():
        if values.size != max(values.shape) or values.size != next(iter(columns.values())).size:
            raise MatlabError(f"`{name}` in {path} is not a vector as long as the others")
    return _series(np.column_stack([values.ravel() for values in columns.values()]), start, list(columns))


def _from_grid(grid: grids.Grid, path: str) -> Series:
    top = grids.header_height(grid)
    columns = [grids.column_of_numbers(column, path) for column in zip(*grid[top:], strict=True)]
    if top > 1 or not columns or None in columns[1:]:
        raise Unevaluable(f"{path} must have one row of names, perhaps one column of dates, and else only numbers")
    left, start = int(columns[0] is None), YEAR_ONE
    if left:
        start = dates_in([row[0] for row in grid[top:]], path)
        if (np.diff(start.periods) != 1).any():
            raise Unevaluable(f"the dates in {path} do not follow each other without gaps")
    if top and not all(isinstance(name, str) for name in grid[0][left:]):
        raise Unevaluable(f"a column of numbers in {path} has no name")
    return _series(np.array(columns[left:]).T, start, list(map(str, grid[0][left:])) if top else None)


def series_from_file(frame: Frame, path: str, wanted: Sequence[str] = (), reading: Struct | None = None) -> Series:
    """From a script, a MAT file, a CSV file or a workbook. `path` is a name as the code would write it.

    If only some series are `wanted`, the other variables or columns may be anything.
    """
    call = Call(frame, 1)
    found = data_file(call, path)
    match posixpath.splitext(found)[1].lower():
        case ".m":
            inner = Frame(frame.machine, frame.unit, {}, frame)
            frame.machine.code_at(found).call(inner, (), 0)
            return _from_variables({name: inner.find(name) for name in inner.names()}, found, wanted)
        case ".mat" if isinstance(variables := file_contents(call, found), dict):
            return _from_variables(variables, found, wanted)
        case ".csv" | ".xls" | ".xlsx":
            grid, found = read_grid(call, path, READING | (reading or {}))
            if wanted and grid and set(wanted) <= set(grid[0]):
                grid = [[entry for k, entry in enumerate(row) if not k or grid[0][k] in wanted] for row in grid]
            return _from_grid(grid, found)
    raise Unevaluable(f"a dseries is read from a .m, .mat, .csv, .xls or .xlsx file, and not from {found}")


@builtin("dseries", call=True)
def new_series(
    call: Call, data: Value = EMPTY, start: Value = EMPTY, names: Value = EMPTY, _tex: Value = EMPTY
) -> Value:
    if isinstance(data, str):
        series = series_from_file(call.frame, data)
        return _series(series.data, _start(start), series.names) if count_of(start) else series
    if isinstance(data, Dates):
        return Series([], np.zeros((len(data.periods), 0)), data)
    if not count_of(data):
        return Series([], EMPTY, dates_named([]))
    values, first = reals(data), _start(start) if count_of(start) else YEAR_ONE
    if len(first.periods) > 1:
        if len(values) not in (1, len(first.periods)) or (np.diff(first.periods) != 1).any():
            raise Unevaluable("a dseries needs one date, or a range with one for each row")
        values = np.broadcast_to(values, within_limit(len(first.periods), values.shape[1])).copy()
    return _series(values, first, [name.strip() for name in texts(names)] if count_of(names) else None)


def _start(given: Value) -> Dates:
    return given if isinstance(given, Dates) else dates_named([text(given) if is_char(given) else f"{whole(given)}Y"])


builtin("isdseries")(lambda value: isinstance(value, Series))


def _method(names: str, function: Callable[..., Any]) -> None:
    builtin(names, table=METHODS)(function)


def _on_data(name: str, function: Callable[[Array], Array]) -> None:
    def run(series: Series) -> Series:
        if name in ("log", "sqrt") and (series.data < 0).any():
            raise Unevaluable("modc's dseries hold only real numbers")
        return replace(series, data=function(series.data))

    _method(name, run)


def _change(periods: Callable[[Series], int], relative: bool) -> Callable[[Series], Series]:
    def run(series: Series) -> Series:
        before = _shifted(series, periods(series)).data
        return replace(series, data=series.data / before - 1 if relative else series.data - before)

    return run


def _distance(given: Value) -> int:
    if (count := whole(given)) < 0:
        raise MatlabError("a lead or a lag cannot be negative")
    return count


for _name, _function in {"log": np.log, "exp": np.exp, "abs": np.abs}.items():
    _on_data(_name, _function)
_method("lag", lambda series, count=1.0: _shifted(series, _distance(count)))
_method("lead", lambda series, count=1.0: _shifted(series, -_distance(count)))
_method("diff", _change(lambda series: 1, False))
_method("ydiff", _change(lambda series: series.dates.frequency, False))
_method("ygrowth", _change(lambda series: series.dates.frequency, True))
_method("qdiff", _change(lambda series: {4: 1, 12: 3}[series.dates.frequency], False))
_method("qgrowth", _change(lambda series: {4: 1, 12: 3}[series.dates.frequency], True))
_method("mean", lambda series: series.data.sum(axis=0) / len(series.data))
_method("double", lambda series: series.data)
_method("isempty", lambda series: not series.data.size)
_method("extract", lambda series, *names: series.of(list(map(text, names))))
_method("remove", lambda series, name: series.of([other for other in series.names if other != text(name)]))
_method("set_names", lambda series, *names: _series(series.data, series.dates, list(map(text, names))))
for _name in ("nobs", "vobs", "firstdate", "lastdate"):
    _method(_name, PROPERTIES[_name])
