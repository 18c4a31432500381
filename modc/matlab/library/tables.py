"""MATLAB's `table`, as far as scripts use it to read data and to print results."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from modc.matlab import grids
from modc.matlab.assignment import DELETE, put
from modc.matlab.concatenation import concatenate
from modc.matlab.indexing import checked_positions, pick
from modc.matlab.library.display import MOST_ROWS, summary
from modc.matlab.library.registry import Builtin, Call, Effect, builtin
from modc.matlab.library.spreadsheets import READING, WRITING, grid_of, read_grid, write_grid
from modc.matlab.library.text import listed, named_options, valid_name
from modc.matlab.problems import MatlabError, Unevaluable, Unknown
from modc.matlab.values import (
    ALL,
    EMPTY,
    Handle,
    Object,
    Quoted,
    Shape,
    Struct,
    Value,
    array,
    cell,
    cell_column,
    contents,
    count_of,
    elements_of,
    fields_of,
    is_cell,
    is_char,
    is_nothing,
    known,
    shape_of,
    simple,
    structs,
    texts,
    truth,
)

METHODS: dict[str, Builtin] = {}


@dataclass(frozen=True, eq=False)
class Table(Object):
    columns: Struct
    height: int
    row_names: list[str] = field(default_factory=list)

    class_name = "table"

    @property
    def shape(self) -> Shape:
        return self.height, len(self.columns)

    def _part(self, key: Sequence[Value]) -> Table:
        rows, columns = key
        at, names = _positions(rows, self.row_names, self.height), list(self.columns)
        index = simple(np.array([at]) + 1.0)
        chosen = [names[k] for k in _positions(columns, names, len(names))]
        parts = [c if type(c := self.columns[name]) is Unknown else pick(c, [index, ALL]) for name in chosen]
        return Table(_named(chosen, parts), len(at), [self.row_names[k] for k in at if self.row_names])

    def get(self, kind: str, key: Any) -> Value:
        if kind != ".":
            return self._part(key) if kind == "(" else table_to_array(self._part(key))
        if key == "Properties":
            rows = cell_column(self.row_names) if self.row_names else cell([], (0, 0))
            return {"VariableNames": cell(self.columns), "RowNames": rows}
        if key in self.columns:
            return known(self.columns[key])
        if key == "Variables":
            return table_to_array(self)
        raise Unevaluable(f"the table has no variable `{key}`")

    def with_part(self, kind: str, key: Any, value: Value) -> Value:
        if kind == "." and key == "Properties":
            if set(value) != {"VariableNames", "RowNames"}:
                raise Unevaluable("of a table's properties modc has VariableNames and RowNames")
            return _table(list(self.columns.values()), value["VariableNames"], value["RowNames"], self.height)
        if kind == "." and key != "Variables":
            columns = self.columns | {key: EMPTY if value is DELETE else value}
            if is_nothing(columns[key]):
                del columns[key]
            return _table(list(columns.values()), cell(columns), cell(self.row_names))
        if kind == "{" and value is not DELETE and len(chosen := self._part([ALL, key[1]]).columns) == 1:
            ((name, column),) = chosen.items()
            index = np.array([_positions(key[0], self.row_names, self.height)]) + 1.0
            return self.with_part(".", name, put(known(column), [simple(index), ALL], value))
        return super().with_part(kind, key, value)

    def operate(self, symbol: str, left: Value, right: Value) -> Value:
        if symbol != "[]" or right > 1 or not all(isinstance(part, Table) for part in left):
            return super().operate(symbol, left, right)
        parts = [part for part in left if part.columns] or [self]
        if right:
            if len({tuple(part.row_names) for part in parts if part.row_names}) > 1:
                raise Unevaluable("the tables have different names of rows")
            names, columns = [name for p in parts for name in p.columns], [c for p in parts for c in p.columns.values()]
            return _table(columns, cell(names), cell(max(part.row_names for part in parts)))
        if any(part.columns.keys() != parts[0].columns.keys() for part in parts):
            raise MatlabError("tables that are put below each other must have the same variables")
        columns = [concatenate([known(part.columns[name]) for part in parts], 0) for name in parts[0].columns]
        return _table(columns, cell(parts[0].columns), cell(name for part in parts for name in part.row_names))

    def method(self, name: str) -> Handle | None:
        return METHODS.get(name)

    def text(self) -> str:
        shown = range(min(self.height, MOST_ROWS))
        columns = [["", "", *(self.row_names[k] for k in shown)]] if self.row_names else []
        for name, column in self.columns.items():
            rows = [pick(known(column), [k + 1.0, ALL]) for k in shown]
            entries = [
                "    ".join(summary(x, "shortg") for x in ([r] if is_char(r) else array(r).ravel().tolist()))
                for r in rows
            ]
            columns.append([name, "_" * max(map(len, [name, *entries])), *entries])
        widths = [max(map(len, column)) for column in columns]
        lines = [
            "".join(
                f"    {entry:{'<' if self.row_names and not k else '>'}{widths[k]}}" for k, entry in enumerate(line)
            )
            for line in zip(*columns, strict=True)
        ]
        return "\n".join(lines + [f"    ... the first {MOST_ROWS} of {self.height} rows"] * (self.height > MOST_ROWS))


def _positions(index: Value, names: list[str], count: int) -> list[int]:
    if (is_cell(index := listed(index)) or is_char(index)) and not (isinstance(index, str) and index == ":"):
        if missing := set(texts(index)) - set(names):
            raise Unevaluable(f"the table has no row or variable `{min(missing)}`")
        return [names.index(name) for name in texts(index)]
    return list(checked_positions(index, count, (count, 1)).tolist())


def _named(names: list[str], columns: Sequence[Value]) -> Struct:
    if len(set(names)) != len(names) or len(names) != len(columns):
        raise Unevaluable("a table needs a name of its own for each variable")
    return dict(zip(map(str, names), columns, strict=True))


def _table(columns: Sequence[Value], names: Value, row_names: Value, height: int = 0) -> Table:
    rows = list(map(str, texts(row_names))) if count_of(listed(row_names)) else []
    if any(isinstance(column, Object) or getattr(column, "parts", ()) for column in columns):
        raise Unevaluable("the variables of modc's tables are matrices and cell arrays")
    heights = {shape_of(column)[0] for column in columns if type(column) is not Unknown} | ({len(rows)} - {0})
    if len(heights) > 1:
        raise Unevaluable("the variables of a table, and the names of its rows, must be equally long")
    return Table(_named(texts(names), columns), heights.pop() if heights else height, rows)


def _name_in_code(call: Call, value: Value, taken: list[str]) -> str | None:
    """That of the variable that is passed, if the argument is one."""
    frame, line = call.frame, call.frame.place.text
    holders = [name for name in (*frame.variables, *frame.linked) if frame.find(name) is value and name not in taken]
    written = [name for name in re.findall(r"[(,]\s*(\w+)\s*(?=[,)])", line) if name in holders]
    if holders and not written and not re.search(r"table\s*\(.*\)[^.]*$", line):
        return holders[0]  # the line does not show the whole call
    return written[0] if written else None


def _with_options(columns: Sequence[Value], names: list[str], given: Sequence[Value]) -> Table:
    options = named_options(given, variablenames=cell(names), rownames="")
    return _table(columns, options["variablenames"], options["rownames"])


@builtin("table", call=True)
def new_table(call: Call, *given: Value) -> Value:
    count = next(
        (
            k
            for k, value in enumerate(given)
            if type(value) is str or (type(value) is Quoted and value in ("VariableNames", "RowNames"))
        ),
        len(given),
    )
    names: list[str] = []
    for number, value in enumerate(given[:count], 1):
        names.append(_name_in_code(call, value, names) or f"Var{number}")
    return _with_options(given[:count], names, given[count:])


def _merged(items: list[Value]) -> Value:
    is_plain = set(map(type, items)) in ({float}, {bool})
    return concatenate(items, 0) if is_plain else cell_column(items)


def _from_columns(call: Call, value: Value, columns: list[Value], given: Sequence[Value]) -> Table:
    stem = _name_in_code(call, value, [])
    names = [stem] if stem and len(columns) == 1 else [f"{stem or 'Var'}{k + 1}" for k in range(len(columns))]
    return _with_options(columns, names, given)


@builtin("array2table", call=True)
def array_to_table(call: Call, value: Value, *given: Value) -> Value:
    _, width = shape_of(value)
    return _from_columns(call, value, [pick(value, [ALL, k + 1.0]) for k in range(width)], given)


@builtin("cell2table", call=True)
def cells_to_table(call: Call, cells: Value, *given: Value) -> Value:
    return _from_columns(call, cells, [_merged(contents(column)) for column in cells.T], given)


@builtin("struct2table")
def structure_to_table(value: Value, *given: Value) -> Value:
    options, names = named_options(given, asarray=False, rownames=""), fields_of(value)
    if type(value) is dict and not truth(options["asarray"]):
        return _table(list(value.values()), cell(names), options["rownames"])
    columns = [_merged([known(item[name]) for item in elements_of(value)]) for name in names]
    return _table(columns, cell(names), options["rownames"])


@builtin("table2array")
def table_to_array(table: Table) -> Value:
    if len({is_cell(known(column)) for column in table.columns.values()}) > 1:
        raise MatlabError("variables of numbers and of cells cannot be put into one array")
    return concatenate(list(table.columns.values()), 1)


@builtin("table2cell")
def table_to_cells(table: Table) -> Value:
    rows = [pick(known(column), [k + 1.0, ALL]) for column in table.columns.values() for k in range(table.height)]
    return cell((row.item() if is_cell(row) and row.size == 1 else row for row in rows), table.shape)


@builtin("table2struct")
def table_to_structure(table: Table, *given: Value) -> Value:
    if truth(named_options(given, toscalar=False)["toscalar"]):
        return dict(table.columns)
    items = [dict(zip(table.columns, row, strict=True)) for row in table_to_cells(table).tolist()]
    return structs(items, list(table.columns), (table.height, 1))


builtin("istable")(lambda value: isinstance(value, Table))
builtin("height")(lambda value: shape_of(value)[0])
builtin("width")(lambda value: shape_of(value)[1])
builtin("head", table=METHODS)(
    lambda table, count=8.0: table.get("(", [np.arange(1.0, min(count, table.height) + 1)[None], ALL])
)


@builtin("readtable", call=True)
def read_table(call: Call, name: Value, *given: Value) -> Value:
    extra = {"readvariablenames": None, "readrownames": False, "variablenamingrule": "modify"}
    options = named_options(given, **READING, **extra, preservevariablenames=False)
    grid, path = read_grid(call, name, options)
    top = grids.header_height(grid)
    if options["readvariablenames"] is not None:
        top = max(top, 1) if truth(options["readvariablenames"]) else top
    if top > 1:
        raise Unevaluable(f"{path} has {top} rows of headings; give a 'Range' or 'NumHeaderLines'")
    has_names = top and (options["readvariablenames"] is None or truth(options["readvariablenames"]))
    keeps = truth(options["preservevariablenames"]) or options["variablenamingrule"] == "preserve"
    written = [f"{entry:g}" if isinstance(entry, float) else str(entry or "") for entry in grid[0]]
    names = [(n if keeps else valid_name(n)) if n and has_names else f"Var{k}" for k, n in enumerate(written, 1)]
    columns = [_read_column(call, column, path) for column in zip(*grid[top:], strict=True)]
    first = int(truth(options["readrownames"]))
    return _table(columns[first:], cell(names[first:]), known(columns[0]) if first else "", len(grid) - top)


def _read_column(call: Call, entries: Sequence[grids.Entry], path: str) -> Value:
    if (numbers := grids.column_of_numbers(entries, path)) is not None:
        return simple(np.array(numbers).reshape(-1, 1))
    if any(isinstance(e, datetime.date) or re.match(r"\d+[-/.]\w+[-/.]\d+", str(e)) for e in entries):
        return Unknown(call.frame.place, "modc has no `datetime` for a column of dates")
    return cell_column(entry if isinstance(entry, str) else "" for entry in entries)


@builtin("writetable", call=True, effect=Effect.WRITES)
def write_table(call: Call, table: Table, name: Value, *given: Value) -> None:
    options = named_options(given, **WRITING, writevariablenames=None, writerownames=False)
    if truth(options["writerownames"]) and table.row_names:
        table = replace(table, columns={"Row": cell_column(table.row_names)} | table.columns)
    header: list[grids.Entry] = []
    rows: grids.Grid = [[] for _ in range(table.height)]
    for label, column in table.columns.items():
        part = grid_of(cell_column(texts(column)) if is_char(known(column)) else column)
        width = 1 if is_char(column) else shape_of(column)[1]
        header += [label] if width == 1 else [f"{label}_{k + 1}" for k in range(width)]
        rows = [row + more for row, more in zip(rows, part, strict=True)]
    wanted = options["writevariablenames"]
    has_header = options["writemode"] != "append" if wanted is None else truth(wanted)
    write_grid(call, [header] * has_header + rows, name, options)
