"""The sections on `check` and `stoch_simul`."""

import numpy as np

from modc.report.content import COLOURS, Figure, Grid, Line, Panel, Section
from modc.report.text import heading, number
from modc.report.units import response
from modc.results import Run, Step, Table

WIDEST_PRINTED = 10
LONGEST_PRINTED = 60
LONGEST_SHOWN = 2000
SMALLEST_RESPONSE = 1e-10
MOST_PANELS = 24
PERIODS_DRAWN = 400


def table_grid(
    title: str, table: Table, digits: int = 4, note: str = "", hidden: bool = False, blank: str = "NaN"
) -> Grid:
    """A table too large for a terminal is only on the page, and one too large for that only in its file."""
    if len(table.rows) > LONGEST_SHOWN or table.values.size > 20 * LONGEST_SHOWN:
        return Grid(title, [], [], note=f"This table of {len(table.rows):,} rows is in its CSV file.", detail=True)
    values = np.where(np.abs(table.values) < 1e-13, 0, table.values).tolist()
    rows = [
        [str(label), *(number(value, digits) if value == value else blank for value in row)]
        for label, row in zip(table.rows, values, strict=True)
    ]
    large = len(table.columns) > WIDEST_PRINTED or len(rows) > LONGEST_PRINTED
    return Grid(title, [table.row_title, *table.columns], rows, note=note, detail=hidden or large)


def check_section(run: Run, step: Step) -> Section:
    return Section(
        heading(step, "Eigenvalues"), [step.summary], [table_grid("Roots", step.table("eigenvalues"))], step.printed
    )


def stoch_simul_section(run: Run, step: Step) -> Section:
    hidden, basis, tables = step.notes["not printed"].split(), step.notes["moments"], step.tables
    rules = tables["decision_rules"]
    kept = np.flatnonzero(np.abs(rules.values).max(axis=1, initial=0) >= float(step.notes["smallest shown"]))
    rules = Table(rules.row_title, tuple(rules.rows[k] for k in kept), rules.columns, rules.values[kept])
    shocks = [key.removeprefix("irfs/") for key in tables if key.startswith("irfs/")]
    items: list[Grid | Figure] = [
        figure for k, shock in enumerate(shocks) for figure in responses(run, step, shock, folded=k > 3)
    ]
    items.append(
        table_grid(
            "Decision rules", rules, 6, "States enter as distances from the steady state.", "decision_rules" in hidden
        )
    )
    titles = {
        "moments": f"Moments ({basis})",
        "variance_decomposition": "Variance decomposition (%)",
        **{
            key: f"Variance decomposition at horizon {key.partition('/')[2]} (%, first order)"
            for key in tables
            if key.startswith("conditional")
        },
        "correlations": "Correlations",
        "autocorrelations": "Autocorrelations",
    }
    items += [
        table_grid(title, tables[key], hidden=key in hidden)
        for key, title in titles.items()
        if key in tables and tables[key].columns
    ]
    items.append(table_grid("Covariance of the shocks", tables["shock_covariance"], hidden=True))
    if "paths" in tables:
        items.append(simulation(run, step))
    if "spectral_density" in tables:
        frequencies, *densities = tables["spectral_density"].values.T
        panels = [
            Panel(run.title_of(name), "", [Line("", frequencies, density, COLOURS[1])])
            for name, density in zip(rules.columns, densities, strict=True)
        ]
        items.append(Figure("Spectral densities", panels, x_label="frequency"))
    return Section(heading(step, "Perturbation"), [step.summary], items, step.printed)


def responses(run: Run, step: Step, shock: str, folded: bool, origin: str = "steady state") -> list[Figure]:
    table, steady = step.table(f"irfs/{shock}"), step.table("steady_state").by_row()
    periods, panels = np.arange(1.0, len(table.rows) + 1), []
    for name in table.columns:
        path, unit = table.column(name), run.variables[name].response if name in run.variables else ""
        if np.abs(path).max() > SMALLEST_RESPONSE:
            path, unit = (
                response(steady[name] + path, steady[name], unit)
                if unit and "logarithms" not in step.summary
                else (path, "")
            )
            panels.append(Panel(run.title_of(name), unit, [Line("", periods, path, COLOURS[1])]))
    title = f"{step.notes['irfs']} responses to {run.title_of(shock)}".strip()
    title, note = title[0].upper() + title[1:], f"Distances from the {origin} after {step.notes['irf size']}."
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
