"""The section on a global solution."""

from collections.abc import Sequence

import numpy as np

from modc.report.content import COLOURS, Figure, Grid, Line, Panel, Section, number, sentences
from modc.report.items import first_panels, heading, responses, simulation, table_grid
from modc.results import Run, Step
from modc.results.global_solution import GlobalSolution


def global_section(run: Run, step: Step) -> Section:
    solution, tables = step.solution, step.tables
    assert isinstance(solution, GlobalSolution)
    names = step.shown or solution.variables
    moving = [k for k, nodes in enumerate(solution.axes) if len(nodes) > 1]
    along = [k for k in moving if k >= len(solution.shocks)] or moving
    items: list[Grid | Figure] = [_policies(run, solution, names, axis, moving) for axis in along]
    for axis in (axis for axis in along if axis >= len(solution.shocks)):
        nodes, name = solution.axes[axis], solution.states[axis - len(solution.shocks)]
        mass = solution.marginal(axis)
        panels = [
            Panel("Density", "", [Line("", nodes[1:-1], (mass / np.gradient(nodes))[1:-1], COLOURS[1])]),
            Panel("Distribution function", "", [Line("", nodes, np.cumsum(mass), COLOURS[1])]),
        ]
        note = f"The end nodes hold {100 * mass[0]:.1f}% and {100 * mass[-1]:.1f}%."
        items.append(Figure(f"Stationary distribution of {name}", panels[len(nodes) < 4 :], x_label=name, note=note))
    shocks = list(step.family("irfs"))
    items += [figure for shock in shocks for figure in responses(run, step, shock, False, "stationary mean")]
    items += [simulation(run, step)] if "paths" in tables else []
    items.append(table_grid(f"Moments ({step.display.moments})", tables["moments"]))
    items += [table_grid(key.capitalize(), tables[key], hidden=True) for key in ("correlations", "autocorrelations")]
    rows = [
        [str(name), step.notes[str(name)], number(100 * share, 3)]
        for name, share in tables["binding_frequency"].by_row().items()
    ]
    items += [Grid("Constraints", ["constraint", "binds when", "% of periods"], rows, 2)] if rows else []
    if "euler_errors" in tables:
        items.append(table_grid("Euler errors between the nodes (log10)", tables["euler_errors"], 3))
    return Section(heading(step, "Global solution"), [step.summary], items, step.printed)


def _policies(run: Run, solution: GlobalSolution, names: Sequence[str], axis: int, moving: list[int]) -> Figure:
    """Along one axis, at the low, middle and high node of the first other one."""
    names, left_out = first_panels(names)
    labels, nodes = (*solution.shocks, *solution.states), solution.axes[axis]
    cases: dict[str, dict[str, float]] = {"": {}}
    for other in [k for k in moving if k != axis][:1]:
        levels = solution.axes[other][[0, len(solution.axes[other]) // 2, -1]]
        cases = {f"{labels[other]} = {level:.3g}": {labels[other]: level} for level in levels}
    values = {label: solution.at({**case, labels[axis]: nodes})[1] for label, case in cases.items()}
    panels = [
        Panel(
            run.title_of(name),
            "level",
            [
                Line(label, nodes, own[solution.variables.index(name)], COLOURS[k])
                for k, (label, own) in enumerate(values.items())
            ],
            None,
            variable=name,
        )
        for name in names
    ]
    note = "Other states and shocks are at their means." * (len(moving) > 2)
    return Figure(f"Policy functions of {labels[axis]}", panels, x_label=labels[axis], note=sentences(note, left_out))
