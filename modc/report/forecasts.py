"""The sections on forecasts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from modc.report.content import COLOURS, Figure, Grid, Line, Panel, Section
from modc.report.items import MOST_PANELS, heading, table_grid
from modc.results import Run, Step, Table

SHORT_TABLE = 12  # periods; a longer one stays off the terminal


def of_columns(table: Table, names: Sequence[str]) -> Table:
    kept = [name for name in names if name in table.columns]
    return Table(table.row_title, table.rows, tuple(kept), table.values[:, [table.columns.index(n) for n in kept]])


def in_figures(title: str, panels: list[Panel], x_label: str = "period", note: str = "") -> list[Figure]:
    figures = [
        Figure(title, panels[:MOST_PANELS], x_label=x_label, note=note),
        Figure(f"{title}: the others", panels[MOST_PANELS:], x_label=x_label, detail=True),
    ]
    return [figure for figure in figures if figure.panels]


def _band(step: Step, family: str, name: str, label: str, colour: str) -> list[Line]:
    mean, lower, upper = (step.table(f"{family}/{part}").column(name) for part in ("mean", "lower", "upper"))
    periods = np.arange(1.0, len(mean) + 1)
    ends = [Line(f"{label} band".strip(), periods, end, colour, 1) for end in (lower, upper) if (lower < upper).any()]
    return [*ends, Line(f"{label} mean".strip(), periods, mean, colour)]


def forecast_section(run: Run, step: Step) -> Section:
    means, steady = step.table("forecast/mean"), step.table("steady_state").by_row()
    names, unit = [name for name in step.shown or means.columns if name in means.columns], "log" * step.in_logs
    title, bands = "Forecast", [("forecast", "", COLOURS[1])]
    note = "The grey line is the steady state."
    if "controlled_shocks/mean" in step.tables:
        title = "Conditional forecast"
        bands = [("unconditional_forecast", "unconditional", COLOURS[0]), ("forecast", "conditional", COLOURS[1])]
        note += " Both bands come from the shocks that are not controlled."
    panels = [
        Panel(
            run.title_of(name),
            unit,
            [line for family, label, colour in bands for line in _band(step, family, name, label, colour)],
            steady[name],
        )
        for name in names
    ]
    items: list[Grid | Figure] = [*in_figures(title, panels, note=note)]
    if step.command != "plot_conditional_forecast":
        for part, name in (("mean", "Mean"), ("lower", "Lower end of the band"), ("upper", "Upper end of the band")):
            hidden = part != "mean" or len(means.rows) > SHORT_TABLE
            items.append(table_grid(name, of_columns(step.table(f"forecast/{part}"), names), 6, hidden=hidden))
        if "controlled_shocks/mean" in step.tables:
            items.append(table_grid("Controlled shocks", step.table("controlled_shocks/mean"), 6))
    return Section(heading(step, title), [step.summary], [*items], step.printed)
