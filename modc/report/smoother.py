"""The sections on the smoother and the shock decomposition."""

from __future__ import annotations

import datetime
import re

import numpy as np

from modc.report.content import COLOURS, Figure, Grid, Line, Panel, Section
from modc.report.forecasts import in_figures, of_columns
from modc.report.items import heading, table_grid
from modc.results import Run, Step, Table
from modc.runtime.arrays import Floats, largest

DATE = re.compile(r"(-?\d+)(?:Y|([HQM])(\d+))")
IN_A_YEAR = {"H": 2, "Q": 4, "M": 12}
MOST_LISTED = 6  # decompositions whose tables are on the page; all are in the results folder
NO_EFFECT = 1e-10  # of the largest part


def _year(label: str) -> float:
    if found := DATE.fullmatch(label):
        return int(found[1]) + ((int(found[3]) - 1) / IN_A_YEAR[found[2]] if found[2] else 0)
    day = datetime.datetime.fromisoformat(label)
    return day.year + (day - day.replace(month=1, day=1, hour=0, minute=0)) / datetime.timedelta(days=366)


def _axis(table: Table) -> tuple[Floats, str]:
    """The positions of its rows, and what they count."""
    if all(isinstance(row, int) for row in table.rows):
        return np.array(table.rows, float), "period"
    try:
        return np.array([_year(str(row)) for row in table.rows]), "year"
    except ValueError:
        return np.arange(1.0, len(table.rows) + 1), "period"


def _series(run: Run, title: str, table: Table) -> list[Figure]:
    x, label = _axis(table)
    moving = [name for name in table.columns if table.column(name).any()]
    panels = [Panel(run.title_of(name), "", [Line("", x, table.column(name), COLOURS[1])]) for name in moving]
    return in_figures(title, panels, label)


def _variable(run: Run, step: Step, name: str, x: Floats) -> Panel:
    smoothed, data = step.table("smoothed_variables").column(name), step.table("data")
    lines = [Line("smoothed", x, smoothed, COLOURS[1])]
    if "smoothed_std" in step.tables:
        width = 2 * step.table("smoothed_std").column(name)
        lines[:0] = [Line("two standard deviations", x, smoothed + sign * width, COLOURS[5], 3) for sign in (-1, 1)]
    if name in data.columns:
        lines.append(Line("data", x, data.column(name), COLOURS[0], 1))
    return Panel(run.title_of(name), "log" * step.in_logs, lines, None)


def _sizes(shocks: Table) -> Table:
    values = shocks.values
    columns = [values.mean(axis=0), values.std(axis=0), values.min(axis=0), values.max(axis=0)]
    return Table("shock", shocks.columns, ("mean", "std", "lowest", "highest"), np.column_stack(columns))


def smoother_section(run: Run, step: Step) -> Section:
    variables, shocks = step.table("smoothed_variables"), step.table("smoothed_shocks")
    names = [name for name in step.shown or variables.columns if name in variables.columns]
    x, label = _axis(variables)
    items: list[Grid | Figure] = [
        *in_figures("Smoothed variables", [_variable(run, step, name, x) for name in names], label),
        *_series(run, "Smoothed shocks", shocks),
    ]
    if "measurement_errors" in step.tables:
        items += _series(run, "Measurement errors", step.table("measurement_errors"))
    items += [
        table_grid("Size of the smoothed shocks", _sizes(shocks)),
        table_grid("Smoothed variables", of_columns(variables, names), 6, hidden=True),
        table_grid("Smoothed shocks", shocks, 6, hidden=True),
    ]
    return Section(heading(step, "Smoother"), [step.summary], [*items], step.printed)


def _parts(run: Run, name: str, table: Table, x: Floats) -> Panel:
    """The last two columns are the initial values and the total."""
    colours, (*parts, initial, total) = COLOURS[:-1], table.columns
    styles = {part: (colours[k % len(colours)], k // len(colours)) for k, part in enumerate(parts)}
    styles |= {initial: (COLOURS[-1], 3), total: ("#000000", 1)}
    lines = [
        Line(run.title_of(part), x, table.column(part), *style)
        for part, style in styles.items()
        if part == total or largest(table.column(part)) > NO_EFFECT * largest(table.values)
    ]
    return Panel(run.title_of(name), "", lines)


def decomposition_section(run: Run, step: Step) -> Section:
    every = step.family("grouped_decomposition") or step.family("decomposition")
    tables = {name: every[name] for name in step.shown or every if name in every}
    first = next(iter(every.values()))
    x, label = _axis(first)
    panels = [_parts(run, name, table, x) for name, table in tables.items()]
    latest = np.array([table.values[-1] for table in tables.values()]).reshape(-1, len(first.columns))
    items: list[Grid | Figure] = [
        *in_figures("Shock decomposition", panels, label, "Distances from the steady state and the trend."),
        table_grid(f"Parts in the last period, {first.rows[-1]}", Table("variable", (*tables,), first.columns, latest)),
    ]
    items += [table_grid(f"Parts of {name}", tables[name], hidden=True) for name in list(tables)[:MOST_LISTED]]
    return Section(heading(step, "Shock decomposition"), [step.summary], [*items], step.printed)
