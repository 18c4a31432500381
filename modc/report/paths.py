"""The section on simulated paths: peak responses, binding spells and figures, with all experiments side by side."""

from dataclasses import dataclass
from itertools import cycle

import numpy as np

from modc.report.content import COLOURS, SHADES, Figure, Grid, Line, Panel, Section, Shading
from modc.report.text import number, runs, spells
from modc.report.units import response
from modc.results import Run, Step
from modc.runtime.arrays import Floats

MOST_SHOWN = 24
SETTLED = 0.1  # a figure ends where most responses have fallen to this share of their peak
NOISE = 1e-10


@dataclass(frozen=True)
class _Experiment:
    name: str
    step: Step
    levels: dict[str, Floats]
    reference: dict[str | int, float]

    @staticmethod
    def of(name: str, step: Step) -> "_Experiment":
        levels = {
            column: table.column(column)
            for table in (step.table("paths"), step.table("shocks"))
            for column in table.columns
        }
        return _Experiment(name, step, levels, step.table("reference").by_row())

    def change(self, variable: str) -> Floats:
        change = self.levels[variable] - self.reference[variable]
        return change if np.abs(change).max() > NOISE * max(1, abs(self.reference[variable])) else 0 * change

    def response(self, run: Run, variable: str) -> tuple[Floats, str]:
        reference = self.reference[variable]
        return response(reference + self.change(variable), reference, run.variables[variable].response)


def path_section(run: Run, steps: list[Step]) -> Section:
    labels = [step.label or f"line {step.line}" for step in steps]
    names = [label if labels.count(label) == 1 else f"{label} ({i})" for i, label in enumerate(labels, start=1)]
    experiments = [_Experiment.of(name, step) for name, step in zip(names, steps, strict=True)]
    every = steps[0].table("paths").columns
    chosen = list(dict.fromkeys(name for step in steps for name in step.shown)) or list(every[:MOST_SHOWN])
    others = [name for name in every if name not in chosen]
    window = _window(experiments, chosen)
    items: list[Grid | Figure] = [
        _figure(run, experiments, chosen, window, "Responses"),
        _peaks(run, experiments, chosen, "Peak responses"),
    ]
    if constraints := _constraints(experiments):
        items.append(constraints)
    if others:
        items.append(_figure(run, experiments, others, window, "Responses of the other variables", detail=True))
        items.append(_peaks(run, experiments, others, "Peak responses of the other variables", detail=True))
    remarks = [f"{experiment.name}: {experiment.step.summary}" for experiment in experiments]
    return Section("Paths", remarks, items, any(step.printed for step in steps))


def _are_opposite(experiments: list[_Experiment]) -> bool:
    """Whether there are two experiments whose shocks mirror each other, so that any gap in size is an asymmetry."""
    if len(experiments) != 2 or experiments[0].reference != experiments[1].reference:
        return False
    first, second = (np.array([e.change(name) for name in e.step.table("shocks").columns]) for e in experiments)
    return first.shape == second.shape and bool(first.any()) and np.allclose(first, -second, rtol=1e-9, atol=0)


def _window(experiments: list[_Experiment], variables: list[str]) -> int:
    ends = [20]
    for experiment in experiments:
        for name in variables:
            distance = np.abs(experiment.change(name) - experiment.change(name)[-1])
            ends += [int(np.flatnonzero(distance > SETTLED * distance.max())[-1]) + 1] if distance.any() else []
    shocked = [
        int(np.flatnonzero(moves)[-1]) + 5
        for experiment in experiments
        if (moves := np.diff(experiment.step.table("shocks").values, axis=0).any(axis=1)).any()
    ]
    return int(np.ceil(max(20, np.quantile(ends, 0.75), *shocked) / 10) * 10)


def _peaks(run: Run, experiments: list[_Experiment], variables: list[str], title: str, detail: bool = False) -> Grid:
    opposite = _are_opposite(experiments)
    rows = []
    for name in variables:
        responses = [experiment.response(run, name) for experiment in experiments]
        peaks = [(float(path[period := int(np.abs(path).argmax())]), period + 1) for path, _ in responses]
        cells = [cell for peak, period in peaks for cell in (number(peak, 4), str(period) if peak else "")]
        if opposite:
            cells.append(f"{abs(peaks[0][0] / peaks[1][0]):.2f}" if peaks[1][0] else "")
        rows.append([name, run.variables[name].long_name, responses[0][1], *cells])
    header = [
        "variable",
        "",
        "unit",
        *(cell for e in experiments for cell in (e.name, "period")),
        *["size ratio"] * opposite,
    ]
    note = "The largest distance from the values before the experiment, and the period in which it occurs."
    return Grid(title, header, rows, text_columns=3, note=note, detail=detail)


def _constraints(experiments: list[_Experiment]) -> Grid | None:
    bounded = [experiment for experiment in experiments if "binding" in experiment.step.tables]
    rows = [
        [name, experiment.step.notes[name], experiment.name, spells(experiment.step.table("binding").column(name) > 0)]
        for experiment in bounded
        for name in experiment.step.table("binding").columns
    ]
    return (
        Grid("Constraints", ["constraint", "binds when", "experiment", "binds in"], rows, text_columns=4)
        if rows
        else None
    )


def _figure(
    run: Run, experiments: list[_Experiment], variables: list[str], window: int, title: str, detail: bool = False
) -> Figure:
    opposite = _are_opposite(experiments)
    panels = []
    for name in variables:
        variable, lines = run.variables[name], []
        for experiment, colour in zip(experiments, cycle(COLOURS)):
            path, unit = experiment.response(run, name)
            if not variable.response:
                path, unit = experiment.reference[name] + path, "level"
            lines.append(Line(experiment.name, np.arange(1.0, len(path) + 1)[:window], path[:window], colour))
        baseline = 0.0 if variable.response else experiments[0].reference[name]
        if opposite:
            lines.append(
                Line(f"{lines[1].label}, mirrored", lines[1].x, 2 * baseline - lines[1].y, lines[1].colour, dashed=True)
            )
        panels.append(Panel(run.title_of(name), unit, lines, baseline))
    spans = {
        f"{constraint} binds" + (f" ({experiment.name})" if len(experiments) > 1 else ""): runs(
            table.column(constraint)[:window] > 0
        )
        for experiment in experiments
        if (table := experiment.step.tables.get("binding"))
        for constraint in table.columns
    }
    shadings = [Shading(label, spans[label], colour) for label, colour in zip(filter(spans.get, spans), cycle(SHADES))]
    note = (
        "In a symmetric model the dashed line would lie on the other solid one; the gap is the asymmetry."
        if opposite
        else ""
    )
    return Figure(title, panels, shadings, note=note, detail=detail)
