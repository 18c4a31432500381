"""Simulations side by side: figures, peak responses and binding spells."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np

from modc.report.content import COLOURS, SHADES, Figure, Grid, Line, Panel, Shading
from modc.report.items import MOST_PANELS, moves
from modc.results import Run, Step, Table
from modc.results.spells import runs, spells
from modc.results.units import response
from modc.runtime.arrays import Floats, largest
from modc.support.text import number

LONGEST_WINDOW = 400
SETTLED = 0.1  # a figure ends where most responses have fallen to this share of their peak


class Curves(NamedTuple):
    """The paths of one simulation, and how they are drawn."""

    name: str
    step: Step
    changes: Mapping[str, Floats]
    reference: Mapping[str | int, float]
    colour: int = 0
    dashes: int = 0
    binding: Table | None = None
    largest_change: float = 1.0

    @staticmethod
    def of(name: str, step: Step, key: str = "paths", colour: int = 0, dashes: int = 0) -> Curves:
        """`key` names the table: `paths`, `linear_paths`, or that of an impulse response."""
        if key.startswith("irfs/"):
            table = step.table(key)
            steady = step.table("steady_state").by_row()
            responses = {c: table.column(c) for c in table.columns if c in steady}
            return Curves(name, step, responses, steady, colour, dashes, None, largest(table.values))
        reference, baseline = step.table("reference").by_row(), step.tables.get("baseline_paths")
        changes = {
            column: table.column(column)
            - (baseline.column(column) if baseline and column in baseline.columns else reference[column])
            for table in (step.table(key), step.table("shocks"))
            for column in table.columns
        }
        binding = step.tables.get("binding") if key == "paths" else None
        return Curves(name, step, changes, reference, colour, dashes, binding, max(map(largest, changes.values())))

    def change(self, variable: str) -> Floats:
        change = self.changes[variable]
        return change if moves(change, self.reference[variable], self.largest_change) else 0 * change

    def response(self, run: Run, variable: str) -> tuple[Floats, str]:
        reference = self.reference[variable]
        unit = "" if self.step.in_logs else run.variables[variable].response
        return response(reference + self.change(variable), reference, unit)


def distinct(labels: Sequence[str]) -> list[str]:
    return [label if labels.count(label) == 1 else f"{label} ({i})" for i, label in enumerate(labels, start=1)]


def overlay(run: Run, curves: Sequence[Curves], subject: str = "", peaks: bool = True) -> list[Grid | Figure]:
    """`subject` is added to the titles, as in "Responses to e"."""
    every = [
        name
        for name in dict.fromkeys(name for c in curves for name in c.changes)
        if any(name in c.step.table("steady_state").rows for c in curves)
    ]
    shown = [
        name
        for name in dict.fromkeys(name for c in curves for name in c.step.shown)
        if any(name in c.changes for c in curves)
    ]
    chosen = shown or every[:MOST_PANELS]
    others, window = [name for name in every if name not in chosen], window_for(curves, chosen)
    items: list[Grid | Figure] = [figure(run, curves, chosen, window, f"Responses{subject}")]
    items += [_peaks(run, curves, chosen, f"Peak responses{subject}")] if peaks else []
    items += constraint_grids(curves)
    if others:
        items.append(
            figure(run, curves, others, window, f"Responses of the other variables{subject}")._replace(detail=True)
        )
    if others and peaks:
        items.append(
            _peaks(run, curves, others, f"Peak responses of the other variables{subject}")._replace(detail=True)
        )
    return items


def _are_opposite(curves: Sequence[Curves]) -> bool:
    """Whether there are two simulations whose shocks mirror each other, so that any gap in size is an asymmetry."""
    if len(curves) != 2 or curves[0].reference != curves[1].reference:
        return False
    first, second = (
        np.array([c.change(name) for name in c.changes if name not in c.step.table("steady_state").rows])
        for c in curves
    )
    return first.shape == second.shape and bool(first.any()) and np.allclose(first, -second, rtol=1e-9, atol=0)


def window_for(curves: Sequence[Curves], variables: Sequence[str]) -> int:
    ends, shocked = [20], [20]
    for one in curves:
        for name in one.changes:
            change = one.change(name)
            distance = np.abs(change - change[-1])
            if name not in one.step.table("steady_state").rows:
                shocked.append(int(np.flatnonzero(distance).max(initial=0)) + 5)
            elif name in variables and distance.any():
                ends.append(int(np.flatnonzero(distance > SETTLED * distance.max())[-1]) + 1)
    return min(LONGEST_WINDOW, int(np.ceil(max(np.quantile(ends, 0.75), *shocked) / 10) * 10))


def _peaks(run: Run, curves: Sequence[Curves], variables: Sequence[str], title: str) -> Grid:
    opposite, with_periods, rows = _are_opposite(curves), len(curves) <= 3, []
    for name in variables:
        responses = [c.response(run, name) if name in c.changes else (np.array([np.nan]), "") for c in curves]
        peaks = [(float(path[period := int(np.abs(path).argmax())]), period + 1) for path, _ in responses]
        cells = []
        for peak, period in peaks:
            cells += ["" if np.isnan(peak) else number(peak, 4), *[str(period) if abs(peak) > 0 else ""] * with_periods]
        if opposite:
            cells.append(f"{abs(peaks[0][0] / peaks[1][0]):.2f}" if peaks[1][0] else "")
        rows.append([name, run.variables[name].long_name, max(unit for _, unit in responses), *cells])
    header = [
        "variable",
        "",
        "unit",
        *(cell for c in curves for cell in (c.name, *["period"] * with_periods)),
        *["size ratio"] * opposite,
    ]
    return Grid(title, header, rows, text_columns=3, note=f"The largest distance from {_origin(curves)}.")


def _origin(curves: Sequence[Curves]) -> str:
    baselines = {c.name: c.step.baseline for c in curves if c.step.baseline}
    names = " or ".join(f"'{name}'" for name in dict.fromkeys(baselines.values()))
    if len(baselines) == len(curves):
        return f"the path of {names}"
    return "the values before the experiment" + (
        f"; for {', '.join(baselines)}, from the path of {names}" if baselines else ""
    )


def constraint_grids(curves: Sequence[Curves]) -> list[Grid]:
    rows = [
        [
            name,
            c.step.notes[name],
            c.name,
            f"{binds.mean():.1%} of periods"
            if len(runs(binds)) > 8
            else "; ".join(
                filter(
                    None,
                    (
                        spells(binds),
                        c.step.display.closest.get(name) if c.binding is c.step.tables.get("binding") else "",
                    ),
                )
            ),
        ]
        for c in curves
        if c.binding
        for name, binds in zip(c.binding.columns, c.binding.values.T > 0, strict=True)
    ]
    return (
        [Grid("Constraints", ["constraint", "binds when", "experiment", "binds in"], rows, text_columns=4)]
        if rows
        else []
    )


def figure(
    run: Run, curves: Sequence[Curves], variables: Sequence[str], window: int, title: str, shaded: bool = True
) -> Figure:
    opposite, panels = _are_opposite(curves), []
    for name in variables:
        present, lines = [c for c in curves if name in c.changes], []
        if not present:
            continue
        # Levels mean nothing for an impulse response, or for the distance from another path.
        in_levels = not run.variables[name].response and all(
            c.changes.keys() - set(c.step.table("steady_state").rows) and not c.step.baseline for c in present
        )
        # A variable that is absent from one case, and so zero throughout, has no say in the unit.
        unit = "level" if in_levels else max(present, key=lambda c: bool(c.change(name).any())).response(run, name)[1]
        for one in present:
            path = one.response(run, name)[0] + (one.reference[name] if in_levels else 0)
            lines.append(
                Line(
                    one.name,
                    np.arange(1.0, len(path) + 1)[:window],
                    path[:window],
                    COLOURS[one.colour % len(COLOURS)],
                    one.dashes,
                )
            )
        baseline = present[0].reference[name] if in_levels else 0.0
        if opposite:
            lines.append(lines[1]._replace(label=f"{lines[1].label}, mirrored", y=2 * baseline - lines[1].y, dashes=1))
        panels.append(Panel(run.title_of(name), unit, lines, baseline))
    note = "In a symmetric model the dashed line would lie on the other solid one; the gap is the asymmetry."
    return Figure(title, panels, _shadings(curves, window) if shaded else [], note=note if opposite else "")


def _shadings(curves: Sequence[Curves], window: int) -> list[Shading]:
    spans = {
        f"{constraint} binds" + f" ({c.name})" * (len(curves) > 1): runs(c.binding.column(constraint)[:window] > 0)
        for c in curves
        if c.binding
        for constraint in c.binding.columns
    }
    shadings = [Shading(label, spans[label], colour) for label, colour in zip(filter(spans.get, spans), cycle(SHADES))]
    return shadings[-len(SHADES) :]
