"""The sections of a comparison."""

from modc.measures.responses import has_response
from modc.report.content import Figure, Grid, Section
from modc.report.experiments import name_of, side_by_side
from modc.report.items import MOST_PANELS, table_grid
from modc.report.paths import Curves, distinct, figure, window_for
from modc.results import Run, Step
from modc.results.studies import Comparison, Layout
from modc.support.text import number


def comparison_sections(comparison: Comparison) -> list[Section]:
    tables, runs = comparison.tables(), comparison.runs
    merged = Run(
        comparison.file, (), {name: variable for run in runs.values() for name, variable in run.variables.items()}
    )
    differences: list[Grid | Figure] = (
        [table_grid("Parameters", tables["parameters"], 6, blank="")] if tables["parameters"].rows else []
    )
    differences += _equations(comparison)
    results: list[Grid | Figure] = [table_grid("Steady states", tables["steady_states"], 6, blank="")]
    results += [table_grid("Statistics", tables["statistics"], blank="")] if tables["statistics"].rows else []
    found = [
        Section("What differs", [] if differences else ["The parameters and the equations are the same."], differences)
    ]
    found.append(Section("Results", [], [*results, *_published(comparison)]))
    if comparison.layouts:
        figures = [_declared_figure(merged, comparison, layout) for layout in comparison.layouts]
        found.insert(0, Section("Figures", [], [item for item in figures if item.panels], printed=False))
    else:
        steps = [(case, step, len(own)) for case, run in runs.items() for own in [_experiments(run)] for step in own]
        names = distinct([case if count == 1 else f"{case}: {name_of(step)}" for case, step, count in steps])
        if items := side_by_side(merged, {name: step for name, (_, step, _) in zip(names, steps, strict=True)}):
            found.append(Section("Responses", [], items))
    if failures := comparison.failures:
        rows = [[case, error.splitlines()[0].split(": ", 1)[-1]] for case, error in failures.items()]
        found.append(Section("Not solved", [], [Grid("Cases", ["case", "cause"], rows, text_columns=2)]))
    return found


def _experiments(run: Run) -> list[Step]:
    simulated = [step for step in run.steps if step.solver or step.stored_solution or has_response(step)]
    return [step for step in simulated if not step.is_baseline]


def _equations(comparison: Comparison) -> list[Grid]:
    """Each version of an equation that not all cases share, with the cases that have it."""
    versions: dict[tuple[str, str], list[str]] = {}
    for case, equations in comparison.equations.items():
        for name, text in equations.items():
            versions.setdefault((name, text), []).append(case)
    order = list(dict.fromkeys(name for name, _ in versions))
    rows = [
        ["" if name == text else name, ", ".join(cases), text]
        for (name, text), cases in sorted(versions.items(), key=lambda item: order.index(item[0][0]))
        if len(cases) < len(comparison.runs)
    ]
    return [Grid("Equations", ["equation", "in", "reads"], rows, text_columns=3, detail=len(rows) > 30)] if rows else []


def _published(comparison: Comparison) -> list[Grid]:
    order = list(dict.fromkeys(name for run in comparison.runs.values() for name in run.figures))
    rows = [
        [found.long_name or name, found.unit, case, number(found.published, 4), number(found.value, 3)]
        for name in order
        for case, run in comparison.runs.items()
        if (found := run.figures.get(name)) and found.published is not None
    ]
    return (
        [
            Grid(
                "Published figures beside ours",
                ["statistic", "unit", "case", "published", "ours"],
                rows,
                text_columns=3,
            )
        ]
        if rows
        else []
    )


def _declared_figure(merged: Run, comparison: Comparison, layout: Layout) -> Figure:
    curves, missing = [], []
    for case, label, colour, dashes in layout.curves:
        steps = _experiments(comparison.runs[case])
        keys = [key for key in (steps[0].tables if steps else ()) if key.startswith("irfs/") or key == "reference"]
        if keys:
            curves.append(Curves.of(label, steps[0], keys[0].replace("reference", "paths"), colour, dashes))
        else:
            missing.append(label)
    variables = (
        layout.variables
        or list(dict.fromkeys(name for c in curves for name in c.step.shown or c.changes))[:MOST_PANELS]
    )
    drawn = figure(
        merged,
        curves,
        [v for v in variables if v in merged.variables],
        layout.periods or window_for(curves, variables),
        layout.title,
        shaded=False,
    )
    return drawn._replace(note=f"Not solved: {'; '.join(missing)}." if missing else drawn.note)
