"""The sections of a sweep, and its table as CSV."""

from itertools import cycle

import numpy as np

from modc.errors import counted
from modc.report.content import COLOURS, Figure, Grid, HeatMap, Line, Panel, Section
from modc.report.csv_table import cell
from modc.report.items import MOST_PANELS
from modc.results.studies import Sweep
from modc.support.text import number

MOST_PRINTED, MOST_LISTED = 60, 2000


def sweep_csv(sweep: Sweep) -> bytes:
    columns = sweep.numbers()
    lines = [b",".join(map(cell, [*columns, "error"]))]
    for row, values in enumerate(np.column_stack(list(columns.values())).tolist()):
        lines.append(
            ",".join("" if value != value else repr(value) for value in values).encode()
            + b","
            + cell(sweep.causes.get(row, ""))
        )
    return b"\n".join([*lines, b""])


def sweep_sections(sweep: Sweep) -> list[Section]:
    columns, count = sweep.numbers(), int(np.prod([len(values) for values in sweep.axes.values()]))
    items: list[Grid | Figure] = list(_figures(sweep))
    values = np.column_stack(list(columns.values()))[:MOST_LISTED].tolist()
    rows = [["" if value != value else number(value, 5) for value in row] for row in values]
    note = f"The first {MOST_LISTED:,} points; sweep.csv has all." if count > MOST_LISTED else ""
    items.append(
        Grid("Points", list(columns), rows, text_columns=0, note=note, detail=count > MOST_PRINTED or len(columns) > 16)
    )
    if sweep.causes:
        failed = [
            [", ".join(f"{name}={columns[name][row]:g}" for name in sweep.axes), cause]
            for row, cause in sweep.causes.items()
        ]
        items.append(
            Grid(
                "Failed points",
                ["point", "cause"],
                failed[:MOST_LISTED],
                text_columns=2,
                detail=len(failed) > MOST_PRINTED,
            )
        )
    return [Section("Sweep", [f"{counted(count, 'point')}, {len(sweep.causes):,} failed"], items)]


def _figures(sweep: Sweep) -> list[Figure]:
    """Lines along the longest axis, and heat maps over the two longest. Further axes stay at their middle value."""
    names, sizes = list(sweep.axes), [len(values) for values in sweep.axes.values()]
    along, *others = sorted(range(len(names)), key=lambda axis: -sizes[axis])
    across = others[0] if others and sizes[others[0]] > 1 else None
    held = {axis: sizes[axis] // 2 for axis in others if axis != across}
    note = "; ".join(f"{names[axis]} = {sweep.axes[names[axis]][index]:g}" for axis, index in held.items())
    x = np.array(sweep.axes[names[along]])
    y = np.array(sweep.axes[names[across]] if across is not None else [0.0])
    x_order, y_order = np.argsort(x), np.argsort(y)
    lines, maps = [], []
    for name, column in list(sweep.columns.items())[:MOST_PANELS]:
        grid = np.moveaxis(column.reshape(sizes), along, -1)[
            tuple(held.get(axis, slice(None)) for axis in sorted(others))
        ]
        grid, (long_name, unit) = grid.reshape(len(y), len(x))[y_order][:, x_order], sweep.titles.get(name, ("", ""))
        rows = np.unique(np.linspace(0, len(y) - 1, len(COLOURS)).round().astype(int))
        labels = ["" if across is None else f"{names[across]} = {y[y_order[row]]:g}" for row in rows]
        lines.append(
            Panel(
                long_name or name,
                unit,
                [
                    Line(label, x[x_order], grid[row], colour)
                    for label, row, colour in zip(labels, rows, cycle(COLOURS))
                ],
                None,
            )
        )
        if across is not None:
            maps.append(Panel(long_name or name, unit, [], None, HeatMap(x[x_order], y[y_order], grid, names[across])))
    figures = [
        Figure(f"Statistics by {names[along]}", lines, x_label=names[along], note=note),
        Figure("Heat maps", maps, x_label=names[along], note=note),
    ]
    return [figure for figure in figures if figure.panels]
