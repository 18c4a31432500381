"""The sections of a sweep, and its table as CSV."""

from collections.abc import Mapping, Sequence

import numpy as np

from modc.errors import counted
from modc.report.content import Figure, Grid, HeatMap, Line, Panel, Section, colour_at, dashes_at, number, sentences
from modc.report.csv_table import cell
from modc.report.items import first_panels
from modc.results.studies import Sweep

MOST_PRINTED, MOST_LISTED, MOST_LINES = 60, 2000, 10


def sweep_csv(sweep: Sweep) -> bytes:
    columns, texts = sweep.numbers(), sweep.texts()
    lines = [b",".join(map(cell, [*columns, *texts]))]
    for row, values in enumerate(np.column_stack(list(columns.values())).tolist()):
        numbers = ",".join("" if value != value else repr(value) for value in values).encode()
        lines.append(b",".join([numbers, *(cell(column.get(row, "")) for column in texts.values())]))
    return b"\n".join([*lines, b""])


def sweep_sections(sweep: Sweep) -> list[Section]:
    columns, count = sweep.numbers(), int(np.prod([len(values) for values in sweep.axes.values()]))
    names, left_out = first_panels(list(sweep.columns))
    figures = (figure._replace(note=sentences(figure.note, left_out)) for figure in sweep_figures(sweep, names))
    items: list[Grid | Figure] = [figure for figure in figures if figure.panels]
    values = np.column_stack([column[:MOST_LISTED] for column in columns.values()]).tolist()
    rows: list[list[str]] = [["" if value != value else number(value, 5) for value in row] for row in values]
    header = [f"{name} ({unit})" if (unit := sweep.titles.get(name, ("", ""))[1]) else name for name in columns]
    if sweep.point_warnings:
        header.append("warnings")
        rows = [[*cells, str(len(sweep.point_warnings.get(row, ())))] for row, cells in enumerate(rows)]
    items.append(
        Grid("Points", header, rows, 0, _the_first(count), count > MOST_PRINTED or len(columns) > 16, len(sweep.axes))
    )
    if sweep.causes:
        failed = [[sweep.name_of(row), sweep.causes[row]] for row in list(sweep.causes)[:MOST_LISTED]]
        note = _the_first(len(sweep.causes))
        items.append(Grid("Failed points", ["point", "cause"], failed, 2, note, len(failed) > MOST_PRINTED))
    warned = f", {len(sweep.point_warnings):,} with warnings" * bool(sweep.point_warnings)
    return [Section("Sweep", [f"{counted(count, 'point')}, {len(sweep.causes):,} failed{warned}"], items)]


def _the_first(count: int) -> str:
    return f"The first {MOST_LISTED:,} points; sweep.csv has all." if count > MOST_LISTED else ""


def sweep_figures(
    sweep: Sweep, shown: Sequence[str], along: str | None = None, fixed: Mapping[str, int] | None = None
) -> tuple[Figure, Figure]:
    """Lines along one axis, by default the longest, and heat maps over that and the next.

    Further axes stay at their position in `fixed`, or at their middle value.
    """
    axes, fixed = sweep.axes, fixed or {}
    along, *others = sorted(axes, key=lambda name: (name != along, name in fixed, -len(axes[name])))
    across = next((name for name in others if name not in fixed and len(axes[name]) > 1), None)
    held = {name: fixed.get(name, len(axes[name]) // 2) for name in others if name != across}
    x, y = np.array(axes[along]), np.array(axes[across] if across else [0.0])
    x_order, y_order = np.argsort(x), np.argsort(y)
    rows = np.unique(np.linspace(0, len(y) - 1, MOST_LINES).round().astype(int)).tolist()
    labels = [f"{across} = {y[y_order[row]]:g}" if across else "" for row in rows]
    lines, maps = [], []
    for name in shown:
        whole = sweep.columns[name].reshape([len(values) for values in axes.values()])
        grid = whole[tuple(held.get(axis, slice(None)) for axis in axes)]
        grid = grid.T if across and list(axes).index(along) < list(axes).index(across) else grid
        grid, (long_name, unit) = grid.reshape(len(y), len(x))[y_order][:, x_order], sweep.titles.get(name, ("", ""))
        drawn = [Line(labels[k], x[x_order], grid[row], colour_at(k), dashes_at(k)) for k, row in enumerate(rows)]
        lines.append(Panel(long_name or name, unit, drawn, None, variable=name))
        if across:
            maps.append(lines[-1]._replace(lines=[], heat=HeatMap(x[x_order], y[y_order], grid, across)))
    at = ", ".join(f"{name} = {axes[name][index]:g}" for name, index in held.items() if name not in fixed)
    note = sentences(f"At {at}." * bool(at), f"{counted(len(sweep.causes), 'point')} failed." * bool(sweep.causes))
    some = f"{len(rows)} of the {len(y):,} values of {across} are drawn." * (len(rows) < len(y))
    return (
        Figure(f"Statistics by {along}", lines, x_label=along, note=sentences(note, some)),
        Figure("Heat maps", maps, x_label=along, note=note),
    )
