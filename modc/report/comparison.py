"""The sections of a comparison."""

from collections.abc import Iterator, Sequence

import numpy as np

from modc.errors import listing
from modc.report.content import Figure, Formula, Grid, Section, number, sentences
from modc.report.experiments import experiments_of, names_for, side_by_side
from modc.report.items import first_panels, not_drawn, table_grid
from modc.report.paths import Curves, distinct, figure, window_for
from modc.results import Run, Step, Table
from modc.results.responses import response_keys
from modc.results.studies import Comparison, Layout

MOST_TOGETHER = 4  # curves of different experiments in one figure


def merged_run(comparison: Comparison) -> Run:
    """It knows the names of every case's variables."""
    variables = {name: variable for run in comparison.runs.values() for name, variable in run.variables.items()}
    return Run(comparison.file, (), variables)


def comparison_sections(comparison: Comparison) -> list[Section]:
    tables, merged = comparison.tables(), merged_run(comparison)
    note = "As each case's first command has them."
    differences = [table_grid("Parameters", tables["parameters"], 6, note, blank="")] * bool(tables["parameters"].rows)
    differences += _equations(comparison)
    remarks = [] if differences else ["The parameters and the equations are the same."]
    if any(comparison.label_of(case) != case for case in comparison.runs):
        rows = [[case, comparison.label_of(case)] for case in comparison.runs]
        differences.insert(0, Grid("Cases", ["case", "in figures"], rows, text_columns=2, detail=len(rows) > 12))
    results = [table_grid("Steady states", tables["steady_states"], 6, blank=""), *_statistics(comparison)]
    found = [
        Section("What differs", remarks, [*differences]),
        Section("Results", [], [*results, *_published(comparison)]),
    ]
    if comparison.layouts:
        figures = [_declared_figure(merged, comparison, layout) for layout in comparison.layouts]
        empty = [f"{item.title} has nothing to draw. {item.note}" for item in figures if not item.panels]
        found.insert(0, Section("Figures", empty, [item for item in figures if item.panels], printed=False))
    else:
        found += _responses(merged, comparison)
    if failures := comparison.failures:
        rows = [[case, error.splitlines()[0].split(": ", 1)[-1]] for case, error in failures.items()]
        found.append(Section("Not solved", [], [Grid("Causes", ["case", "cause"], rows, text_columns=2)]))
    return found


def _responses(merged: Run, comparison: Comparison) -> Iterator[Section]:
    """A section for each experiment that cases share, unless all fit in one. A case keeps its colour throughout."""
    own = {case: experiments_of(run) for case, run in comparison.runs.items()}
    groups: dict[str, list[tuple[str, str, Step]]] = {}
    for case, steps in own.items():
        # Lines differ from file to file, so experiments without a label are matched by their order.
        keys = distinct([step.label or step.command for step in steps])
        for key, name, step in zip(keys, names_for(steps), steps, strict=True):
            groups.setdefault(name if step.label else key, []).append((case, name, step))
    every = [member for group in groups.values() for member in group]
    apart = len(every) > MOST_TOGETHER and any(len(steps) > 1 for steps in own.values())
    shared = {key: group for key, group in groups.items() if apart and len(group) > 1}
    rest = [member for key, group in groups.items() if key not in shared for member in group]
    rest.sort(key=lambda member: list(own).index(member[0]))
    for key, group in [*shared.items(), ("", rest)]:
        cases, steps_by_name, styles = [case for case, _, _ in group], {}, {}
        for k, (case, name, step) in enumerate(group):
            suffix = "" if key or len(own[case]) == 1 else f": {name}"
            position = list(own).index(case) if len(set(cases)) == len(cases) else k
            steps_by_name[case + suffix], styles[case + suffix] = step, (position, comparison.label_of(case) + suffix)
        missing = [case for case in own if case not in cases and (key or not shared)]
        if items := side_by_side(merged, steps_by_name, styles):
            yield Section(f"Responses: {key}" if key else "Responses", left_out(comparison, missing), [*items])


def left_out(comparison: Comparison, cases: Sequence[str]) -> list[str]:
    failed = [comparison.label_of(case) for case in cases if case in comparison.failures]
    others = [comparison.label_of(case) for case in cases if case not in comparison.failures]
    return [
        note for note in (not_drawn(failed, "since not solved"), not_drawn(others, "without this experiment")) if note
    ]


def _equations(comparison: Comparison) -> list[Grid]:
    """Each version of an equation that not all cases share, with the cases that have it."""
    versions: dict[tuple[str, str], list[str]] = {}
    for case, equations in comparison.equations.items():
        for name, text in equations.items():
            versions.setdefault((name, text), []).append(case)
    order = {name: k for k, name in enumerate(dict.fromkeys(name for name, _ in versions))}
    rows = [
        [
            name.removeprefix(text).strip(),
            _some_of(cases, comparison),
            Formula.of(text, comparison.typeset.get(text, "")),
        ]
        for (name, text), cases in sorted(versions.items(), key=lambda item: order[item[0][0]])
        if len(cases) < len(comparison.runs)
    ]
    return [Grid("Equations", ["equation", "in", "reads"], rows, text_columns=3, detail=len(rows) > 30)] if rows else []


def _some_of(cases: Sequence[str], comparison: Comparison) -> str:
    others = [case for case in comparison.runs if case not in cases]
    return f"all but {', '.join(others)}" if len(others) + 1 < len(cases) else ", ".join(cases)


def _statistics(comparison: Comparison) -> list[Grid]:
    """A row for each statistic and unit, since a variant may define one anew."""
    by_case = {case: run.figures for case, run in comparison.runs.items()}
    titles = {(name, f.unit): f.long_name for own in by_case.values() for name, f in own.items()}
    if not titles:
        return []
    values = [
        [own[name].value if name in own and own[name].unit == unit else np.nan for own in by_case.values()]
        for name, unit in titles
    ]
    grid = table_grid(
        "Statistics", Table("statistic", tuple(name for name, _ in titles), tuple(by_case), np.array(values)), blank=""
    )
    if not grid.rows:
        return [grid]
    rows = [[row[0], title, unit, *row[1:]] for row, ((_, unit), title) in zip(grid.rows, titles.items(), strict=True)]
    note = "A blank is a statistic that the case lacks, or that has no value." * bool(np.isnan(values).any())
    return [grid._replace(header=["statistic", "", "unit", *by_case], rows=rows, text_columns=3, note=note)]


def _published(comparison: Comparison) -> list[Grid]:
    order = list(dict.fromkeys(name for run in comparison.runs.values() for name in run.figures))
    rows = [
        [
            found.long_name or name,
            found.unit,
            comparison.label_of(case),
            number(found.published, 4),
            number(found.value, 3),
        ]
        for name in order
        for case, run in comparison.runs.items()
        if (found := run.figures.get(name)) and found.published is not None
    ]
    note = f"Without the cases that were not solved: {listing(comparison.failures, 30)}." * bool(comparison.failures)
    header = ["statistic", "unit", "case", "published", "ours"]
    return [Grid("Published figures beside ours", header, rows, text_columns=3, note=note)] if rows else []


def declared_curves(
    comparison: Comparison, layout: Layout, experiment: str | None = None, shock: str | None = None
) -> tuple[list[Curves], str]:
    """Of each case the first response, or the first of that experiment and shock; and a note on what is left out."""
    curves, missing, further = [], dict[str, str](), False
    for case, label, colour, dashes in layout.curves:
        found = [
            (step, key)
            for step in experiments_of(comparison.runs[case])
            for key in response_keys(step.tables)
            if experiment in (None, step.label, step.command) and shock in (None, key.partition("/")[2])
        ]
        further |= len(found) > 1
        if found:
            curves.append(Curves.of(label, *found[0], colour, dashes))
        else:
            missing[label] = "Not solved" if case in comparison.failures else "Without this experiment"
    notes = [f"{why}: {'; '.join(n for n in missing if missing[n] == why)}." for why in dict.fromkeys(missing.values())]
    return curves, sentences(*notes, "Only the first experiment or shock of each case is drawn." * further)


def _declared_figure(merged: Run, comparison: Comparison, layout: Layout) -> Figure:
    curves, note = declared_curves(comparison, layout)
    names, others = first_panels(list(dict.fromkeys(name for c in curves for name in c.step.shown or c.variables)))
    names, others = (list(layout.variables), "") if layout.variables else (names, others)
    drawn = figure(merged, curves, names, layout.periods or window_for(curves, names), layout.title)
    return drawn._replace(note=sentences(note, drawn.note, others))
