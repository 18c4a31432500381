"""The sections of a run's report."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from modc.report import scripts
from modc.report.content import Grid, Section, number
from modc.report.items import heading, table_grid
from modc.report.optimal_policy import rule_section, welfare_section
from modc.report.perturbation import check_section, stoch_simul_section
from modc.results import Run, Step, Variable
from modc.results.gaps import by_experiment
from modc.results.units import without_rounding

if TYPE_CHECKING:
    from modc.results.studies import Result

MOST_PRINTED = 40  # rows of a steady state; a longer one is on the page and in its CSV file


_latest: WeakKeyDictionary[Result, list[Section]] = WeakKeyDictionary()  # the folder and the terminal both ask


def as_result(result: Result | Step) -> Result:
    """A step by itself is shown as a run."""
    if not isinstance(result, Step):
        return result
    tables = [result.tables[key] for key in ("steady_state", "exogenous") if key in result.tables]
    variables = {str(name): Variable() for table in tables for name in table.rows} | dict(result.variables)
    return Run(result.label or result.command, (result,), variables, result.warnings)


def sections(result: Result) -> list[Section]:
    if (found := _latest.get(result)) is None:
        _latest.clear()
        found = _latest[result] = _sections(result)
    return found


def _sections(result: Result) -> list[Section]:
    if isinstance(result, Run):
        return _run_sections(result)
    from modc.report.comparison import comparison_sections
    from modc.report.sweep import sweep_sections
    from modc.results.studies import Comparison

    return comparison_sections(result) if isinstance(result, Comparison) else sweep_sections(result)


def _step_sections(run: Run) -> list[scripts.Placed]:
    """One section for each command, except that simulated paths share one, to be seen side by side."""
    groups = by_experiment(run.steps)
    paths = [
        step
        for step, *others in groups
        if step.solver and not others and "moments" not in step.tables and step.is_experiment
    ]
    found: list[scripts.Placed] = []
    for step, *others in groups:
        if not step.solver:
            found.append((run.steps.index(step), _section_of(step.command)(run, step)))
        elif step not in paths[1:]:
            from modc.report.experiments import experiments_section, solvers_section

            together = paths if step in paths else [step]
            section = solvers_section(run, [step, *others]) if others else experiments_section(run, together)
            found.append((run.steps.index(step), section))
    if run.script.calls and run.steps[0].table("parameters").rows:
        found.append((len(run.steps), Section("Parameters", [], [parameter_grid(run)], printed=False)))
    return found


def _run_sections(run: Run) -> list[Section]:
    placed = scripts.of_calls(run, _step_sections) if run.script.calls else _step_sections(run)
    found = [section for _, section in sorted([*placed, *scripts.of_script(run)], key=lambda pair: pair[0])]
    if run.calibrated:
        rows = [[name, number(value, 8)] for name, value in run.calibrated.items()]
        found.insert(0, Section("Calibration by targets", [], [Grid("Parameters", ["parameter", "value"], rows)]))
    if run.figures:
        published = any(figure.published is not None for figure in run.figures.values())
        rows = [
            [
                name,
                f.long_name,
                f.unit,
                number(f.value, 4),
                *["" if f.published is None else number(f.published, 4)] * published,
            ]
            for name, f in run.figures.items()
        ]
        remarks = [f"Variants: {', '.join(run.variants)}"] if run.variants else []
        found.append(
            Section(
                "Statistics",
                remarks,
                [Grid("Values", ["statistic", "", "unit", "value", *["published"] * published], rows, 3)],
            )
        )
    if run.steps and not run.script.calls and run.steps[0].table("parameters").rows:
        found.append(Section("Parameters", [], [parameter_grid(run)], printed=False))
    if run.skipped:
        found.append(Section("MATLAB and other lines", [], [skipped_lines(run)], printed=False))
    return found


def parameter_grid(run: Run) -> Grid:
    """The parameters, with a further column for each step at which one had changed."""
    columns: dict[str, list[str]] = {}
    for step in run.steps:
        values: list[str] = [number(value, 8) for value in step.table("parameters").values[:, 0]]
        if not columns or values != list(columns.values())[-1]:
            columns[f"{len(columns) + 1}: {step.label or step.command}, line {step.line}"] = values
    names = map(str, run.steps[0].table("parameters").rows)
    rows = [list(row) for row in zip(names, *columns.values(), strict=True)]
    return Grid("Values", ["parameter", *(columns if len(columns) > 1 else ["value"])], rows, detail=True)


def _steady_state(run: Run, step: Step) -> Section:
    values = step.table("steady_state").by_row()
    # Rounding error around zero is no information.
    rows = [
        [str(name), run.variables[str(name)].long_name, number(without_rounding(value))]
        for name, value in values.items()
    ]
    grid = Grid("Values", ["variable", "", "value"], rows, text_columns=2, detail=len(rows) > MOST_PRINTED)
    return Section(heading(step, "Steady state"), [f"{len(rows)} variables, {step.summary}"], [grid], step.printed)


def _residuals(run: Run, step: Step) -> Section:
    rows = [
        [str(row), step.notes[str(row)], number(value, 3)] for row, value in step.table("residuals").by_row().items()
    ]
    grid = Grid("Static equations", ["equation", "", "residual"], rows, text_columns=2)
    return Section(heading(step, "Residuals"), [step.summary], [grid], step.printed)


def _description(run: Run, step: Step) -> Section:
    grids = [table_grid("Variables", step.tables["structure"])] if "structure" in step.tables else []
    return Section("The model", [step.summary], [*grids], step.printed)


def skipped_lines(run: Run) -> Grid:
    rows = [
        [notice.place.line_in(run.file), notice.place.text.strip()[:80], notice.message]
        for notice in run.skipped
        if notice.place
    ]
    return Grid("Lines passed over", ["line", "text", "why"], rows, text_columns=3, detail=True)


SECTIONS: dict[str, Callable[[Run, Step], Section]] = {
    "steady": _steady_state,
    "resid": _residuals,
    "check": check_section,
    "stoch_simul": stoch_simul_section,
    "evaluate_planner_objective": welfare_section,
    "osr": rule_section,
    "model_info": _description,
    "model_diagnostics": _description,
}


def _section_of(command: str) -> Callable[[Run, Step], Section]:
    """The sections of slow commands are imported when needed, to keep a quick run's start short."""
    if command in SECTIONS:
        return SECTIONS[command]
    from modc.report.forecasts import forecast_section
    from modc.report.policies import global_section
    from modc.report.sequences import households_section, sequence_section
    from modc.report.smoother import decomposition_section, smoother_section

    return {
        **dict.fromkeys(("forecast", "conditional_forecast", "plot_conditional_forecast"), forecast_section),
        "calib_smoother": smoother_section,
        **dict.fromkeys(("shock_decomposition", "plot_shock_decomposition"), decomposition_section),
        "global_solver": global_section,
        "heterogeneity_compute_steady_state": households_section,
        **dict.fromkeys(("sequence_space", "heterogeneity_solve", "heterogeneity_simulate"), sequence_section),
    }[command]
