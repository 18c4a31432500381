"""The tables and figures that several sections share."""

import numpy as np

from modc.report.content import COLOURS, Figure, Grid, Line, Panel
from modc.results import Run, Step, Table
from modc.results.units import response, without_rounding
from modc.runtime.arrays import Floats, largest
from modc.support.text import number

WIDEST_PRINTED = 10

LONGEST_PRINTED = 60

LONGEST_SHOWN = 2000

NOISE = 1e-10  # of a variable's level, or else of the largest response

MOST_PANELS = 24

PERIODS_DRAWN = 400


def heading(step: Step, title: str) -> str:
    return f"{title}: {step.label}" if step.label else title


def moves(change: Floats, level: float, largest_change: float) -> bool:
    """Whether a response is more than rounding error."""
    return largest(change) > NOISE * (abs(without_rounding(level)) or min(1.0, 100 * largest_change))


def table_grid(
    title: str, table: Table, digits: int = 4, note: str = "", hidden: bool = False, blank: str = "NaN"
) -> Grid:
    """A table too large for a terminal is only on the page, and one too large for that only in its file."""
    if len(table.rows) > LONGEST_SHOWN or table.values.size > 20 * LONGEST_SHOWN:
        return Grid(title, [], [], note=f"This table of {len(table.rows):,} rows is in its CSV file.", detail=True)
    # A variable's moments are as small as its level is, and elsewhere a tiny number is rounding error.
    means = table.column("mean").tolist() if "mean" in table.columns else [0.0] * len(table.rows)
    typical = np.array([min(1.0, abs(without_rounding(mean)) or 1.0) ** 2 for mean in means])[:, None]
    values = np.where(np.abs(table.values) < 1e-13 * typical, 0, table.values).tolist()
    rows = [
        [str(label), *(number(value, digits) if value == value else blank for value in row)]
        for label, row in zip(table.rows, values, strict=True)
    ]
    large = len(table.columns) > WIDEST_PRINTED or len(rows) > LONGEST_PRINTED
    return Grid(title, [table.row_title, *table.columns], rows, note=note, detail=hidden or large)


def responses(run: Run, step: Step, shock: str, folded: bool, origin: str = "steady state") -> list[Figure]:
    table, steady = step.table(f"irfs/{shock}"), step.table("steady_state").by_row()
    periods, panels = np.arange(1.0, len(table.rows) + 1), []
    for name in table.columns:
        path, unit = table.column(name), run.variables[name].response if name in run.variables else ""
        if moves(path, steady.get(name, 0.0), largest(table.values)):
            path, unit = response(steady[name] + path, steady[name], unit) if unit and not step.in_logs else (path, "")
            panels.append(Panel(run.title_of(name), unit, [Line("", periods, path, COLOURS[1])]))
    title = f"{step.display.responses} responses to {run.title_of(shock)}".strip()
    title, note = title[0].upper() + title[1:], f"Distances from the {origin} after {step.display.impulse}."
    figures = [
        Figure(title, panels[:MOST_PANELS], note=note, detail=folded),
        Figure(f"{title}: the other variables", panels[MOST_PANELS:], detail=True),
    ]
    return [figure for figure in figures if figure.panels]


def simulation(run: Run, step: Step) -> Figure:
    paths, steady = step.table("paths"), step.table("steady_state").by_row()
    periods = np.arange(1.0, min(PERIODS_DRAWN, len(paths.rows)) + 1)
    names = [name for name in step.shown or paths.columns if name in paths.columns][:MOST_PANELS]
    panels = [
        Panel(
            run.title_of(name),
            "level",
            [Line("", periods, paths.column(name)[: len(periods)], COLOURS[1])],
            steady[name],
        )
        for name in names
    ]
    return Figure("The start of the simulation", panels, detail=True)
