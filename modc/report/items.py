"""The tables and figures that several sections share."""

from collections.abc import Sequence

import numpy as np

from modc.errors import listing
from modc.report.content import COLOURS, Figure, Grid, Line, Panel, number, sentences
from modc.results import Run, Step, Table
from modc.results.units import without_rounding

WIDEST_PRINTED = 10

LONGEST_PRINTED = 60

LONGEST_SHOWN = 2000

MOST_PANELS = 24

PERIODS_DRAWN = 400


def heading(step: Step, title: str) -> str:
    return f"{title}: {step.label}" if step.label else title


def first_panels(names: Sequence[str]) -> tuple[list[str], str]:
    """As many as one figure takes, and a note on the others."""
    return list(names[:MOST_PANELS]), not_drawn(names[MOST_PANELS:])


def not_drawn(names: Sequence[str], why: str = "") -> str:
    return f"Not drawn{f', {why}' * bool(why)}: {listing(names, 30)}." if names else ""


def first_periods(drawn: int, length: int) -> str:
    return f"The first {drawn:,} of {length:,} periods." if drawn < length else ""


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
    found, panels, still = step.responses_in(f"irfs/{shock}"), [], []
    for name in found.changes:
        path, unit = found.response(name)
        line = Line("", np.arange(1.0, len(path) + 1), path, COLOURS[1])
        if path.any():
            panels.append(Panel(run.title_of(name), "" if unit == "difference" else unit, [line], variable=name))
        else:
            still.append(name)
    title = f"{step.display.responses} responses to {run.title_of(shock)}".strip()
    title, note = title[0].upper() + title[1:], f"Distances from the {origin} after {step.display.impulse}."
    note = sentences(note, not_drawn(still, "since they do not move"))
    figures = [
        Figure(title, panels[:MOST_PANELS], note=note, detail=folded),
        Figure(f"{title}: the other variables", panels[MOST_PANELS:], detail=True),
    ]
    return [figure for figure in figures if figure.panels]


def simulation(run: Run, step: Step) -> Figure:
    paths, steady = step.table("paths"), step.table("steady_state").by_row()
    periods = np.arange(1.0, min(PERIODS_DRAWN, len(paths.rows)) + 1)
    names, note = first_panels([name for name in step.shown or paths.columns if name in paths.columns])
    panels = [
        Panel(
            run.title_of(name),
            "level",
            [Line("", periods, paths.column(name)[: len(periods)], COLOURS[1])],
            steady[name],
            variable=name,
        )
        for name in names
    ]
    note = sentences(first_periods(len(periods), len(paths.rows)), note)
    return Figure("The start of the simulation", panels, note=note, detail=True)
