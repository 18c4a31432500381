"""The sections on sequence space and on households."""

import numpy as np

from modc.report.content import COLOURS, Figure, Grid, HeatMap, Line, Panel, Section, colour_at, dashes_at, sentences
from modc.report.experiments import side_by_side
from modc.report.items import MOST_PANELS, first_panels, first_periods, heading, responses, table_grid
from modc.results import Run, Step
from modc.runtime.arrays import Floats

PERIODS_DRAWN = 40


def _lines(paths: dict[str, Floats]) -> list[Line]:
    periods = np.arange(1.0, PERIODS_DRAWN + 1)
    return [
        Line(name, periods[: len(path)], path[:PERIODS_DRAWN], colour_at(k), dashes_at(k))
        for k, (name, path) in enumerate(paths.items())
    ]


def _figure(title: str, panels: list[Panel], length: int, x_label: str = "period") -> list[Figure]:
    note = sentences(first_periods(PERIODS_DRAWN, length), first_panels([panel.title for panel in panels])[1])
    return [Figure(title, panels[:MOST_PANELS], x_label=x_label, note=note)] if panels else []


def sequence_section(run: Run, step: Step) -> Section:
    items: list[Grid | Figure] = [
        figure for shock in step.family("irfs") for figure in responses(run, step, shock, False)
    ]
    items += side_by_side(run, {step.label or "path": step}) if step.is_experiment else []
    items += [table_grid("Moments of the simulation", step.tables["moments"])] if "moments" in step.tables else []
    channels = [
        Panel(
            name,
            "difference",
            _lines({"total": table.values.sum(axis=1), **dict(zip(table.columns, table.values.T, strict=True))}),
        )
        for name, table in step.family("channels").items()
    ]
    length = max((len(t.rows) for kind in ("channels", "matrices") for t in step.family(kind).values()), default=0)
    items += _figure("Sums by the price that moves them, to first order", channels, length)
    maps, figures = [], dict[str, dict[str, Floats]]()
    for name, table in step.family("matrices").items():
        title, corner = step.display.matrix_titles.get(name, name), table.values[:PERIODS_DRAWN, :PERIODS_DRAWN]
        if table.columns == ("value",):
            figures.setdefault(step.display.matrix_figures.get(name, "Paths"), {})[title] = corner[:, 0]
        else:
            dates = np.arange(1.0, len(corner) + 1)
            maps.append(Panel(title, "", [], None, HeatMap(dates, dates, corner, "period of the response")))
    for title, paths in figures.items():
        items += _figure(title, [Panel(title, "", _lines(paths))], length)
    items += _figure("Matrices", maps, length, "period of the change")
    return Section(heading(step, "Sequence space"), [step.summary], items, step.printed)


def households_section(run: Run, step: Step) -> Section:
    policy, mass = step.table("policy"), step.table("distribution").values[:, 0]
    shocks, states = step.grid_shocks, step.grid_states
    items: list[Grid | Figure] = [
        table_grid("Aggregates", step.table("steady_state"), 6),
        table_grid("Sums", step.table("sums"), 6),
    ]
    items += (
        [table_grid("Change per unit of a one-off transfer, by its size", step.tables["mpc"])]
        if "mpc" in step.tables
        else []
    )
    for state in states:
        nodes, places = np.unique(policy.column(state), return_inverse=True)
        cumulative = np.cumsum(np.bincount(places, mass))
        shown = slice(max(5, int(np.searchsorted(cumulative, 0.95)) + 1))
        panels = [Panel("Distribution function", "", [Line("", nodes[shown], cumulative[shown], COLOURS[-1])])]
        count = len(mass) // len(nodes)
        for name in policy.columns[len(shocks) + len(states) :] if len(states) == 1 else ():
            lines = [
                Line(
                    ", ".join(f"{shock} = {policy.column(shock)[row * len(nodes)]:.3g}" for shock in shocks),
                    nodes[shown],
                    policy.column(name).reshape(count, -1)[row, shown],
                    colour,
                )
                for row, colour in zip(
                    np.unique(np.linspace(0, count - 1, 4).round().astype(int)), COLOURS, strict=False
                )
            ]
            panels.append(Panel(name, "level", lines, None))
        some = f"Four of the {count} states of the shocks are drawn." * (len(states) == 1 and count > 4)
        items.append(
            Figure(f"Households by {state}", panels, x_label=state, note=sentences("Up to the richest 5%.", some))
        )
    return Section(heading(step, "Stationary equilibrium"), [step.summary], items, step.printed)
