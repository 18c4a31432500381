"""The sections on welfare and on the best simple rule."""

import math

from modc.report.content import Grid, Section, number
from modc.report.items import heading, table_grid
from modc.results import Run, Step


def welfare_grid(step: Step) -> Grid:
    return table_grid(f"The planner's objective ({step.notes['welfare']})", step.table("welfare"), 8)


def welfare_section(run: Run, step: Step) -> Section:
    return Section(heading(step, "Welfare"), [], [welfare_grid(step)], step.printed)


def rule_section(run: Run, step: Step) -> Section:
    rule = step.table("rule")
    rows = [
        [str(name), step.notes.get(str(name), ""), *(number(value) if math.isfinite(value) else "" for value in values)]
        for name, values in zip(rule.rows, rule.values.tolist(), strict=True)
    ]
    grids = [
        Grid("Parameters", ["parameter", "", *rule.columns], rows, 2),
        table_grid("Objective", step.table("objective"), 8),
    ]
    return Section(heading(step, "Optimal simple rule"), [step.summary], [*grids], step.printed)
