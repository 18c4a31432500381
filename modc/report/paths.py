"""Simulations side by side: figures, peak responses and binding spells."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modc.errors import listing
from modc.report.content import DASHES, SHADE, Figure, Grid, Line, Panel, Shading, colour_at, number, sentences
from modc.report.items import MOST_PANELS, first_periods
from modc.results import Run, Step, Table
from modc.results.responses import Responses
from modc.results.spells import runs, spells
from modc.runtime.arrays import Floats

LONGEST_WINDOW = 400
SETTLED = 0.1  # a figure ends where most responses have fallen to this share of their peak


class Curves(NamedTuple):
    """The paths of one simulation, and how they are drawn."""

    name: str  # in tables
    label: str  # in legends
    step: Step
    key: str
    responses: Responses
    colour: int = 0
    dashes: int = 0
    binding: Table | None = None

    @staticmethod
    def of(name: str, step: Step, key: str = "paths", colour: int = 0, dashes: int = 0, label: str = "") -> Curves:
        """`key` names the table: `paths`, `linear_paths`, or that of an impulse response."""
        binding = step.tables.get("binding") if key == "paths" else None
        return Curves(name, label or name, step, key, step.responses_in(key), colour, dashes, binding)

    @property
    def changes(self) -> Mapping[str, Floats]:
        return self.responses.changes

    @property
    def variables(self) -> tuple[str, ...]:
        """Without the shocks."""
        return self.step.tables[self.key].columns

    @property
    def shocks(self) -> list[str]:
        return list(self.changes)[len(self.variables) :]

    @property
    def periods(self) -> int:
        return len(self.step.tables[self.key].rows)

    def levels(self, name: str) -> Floats:
        if self.step.baseline and name in self.variables and not self.key.startswith("irfs/"):
            return self.step.tables[self.key].column(name)
        return self.responses.reference[name] + self.responses.change(name)


def by_unit(curves: Sequence[Curves], name: str) -> dict[str, dict[int, Floats]]:
    """A variable's responses by their unit, then by the position of their simulation.

    Units differ where files disagree, or where a percentage is one of zero. Zero throughout fits any unit.
    """
    found = {k: one.responses.response(name) for k, one in enumerate(curves) if name in one.changes}
    moving = {k: unit for k, (path, unit) in found.items() if path.any()}
    usual = next(iter(moving.values()), None) or min(
        (u for _, u in found.values()), key="difference".__eq__, default=""
    )
    groups: dict[str, dict[int, Floats]] = {}
    for k, (path, _) in found.items():
        groups.setdefault(moving.get(k, usual), {})[k] = path
    return groups


def distinct(labels: Sequence[str]) -> list[str]:
    return [label if labels.count(label) == 1 else f"{label} ({i})" for i, label in enumerate(labels, start=1)]


def overlay(run: Run, curves: Sequence[Curves], subject: str = "", peaks: bool = True) -> list[Grid | Figure]:
    """`subject` is added to the titles, as in "Responses to e"."""
    every = list(dict.fromkeys(name for c in curves for name in c.variables))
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
    if len(curves) != 2 or curves[0].responses.reference != curves[1].responses.reference:
        return False
    first, second = (np.array([c.responses.change(name) for name in c.shocks]) for c in curves)
    return first.shape == second.shape and bool(first.any()) and np.allclose(first, -second, rtol=1e-9, atol=0)


def window_for(curves: Sequence[Curves], variables: Sequence[str]) -> int:
    ends, shocked = [20], [20]
    for one in curves:
        shocks = one.shocks
        for name in (name for name in (*variables, *shocks) if name in one.changes):
            change = one.responses.change(name)
            distance = np.abs(change - change[-1])
            if name in shocks:
                shocked.append(int(np.flatnonzero(distance).max(initial=0)) + 5)
            elif (distance > 0).any():
                ends.append(int(np.flatnonzero(distance > SETTLED * np.nanmax(distance))[-1]) + 1)
    return min(LONGEST_WINDOW, int(np.ceil(max(np.quantile(ends, 0.75), *shocked) / 10) * 10))


def _peaks(run: Run, curves: Sequence[Curves], variables: Sequence[str], title: str) -> Grid:
    opposite, with_periods, rows = _are_opposite(curves), len(curves) <= 3, []
    for name in variables:
        for unit, paths in by_unit(curves, name).items():
            peaks = {k: (float(path[at := int(np.abs(path).argmax())]), at + 1) for k, path in paths.items()}
            cells: list[str] = []
            for peak, period in (peaks.get(k, (np.nan, 0)) for k in range(len(curves))):
                cells.append(number(peak, 4) if period else "")
                cells += [str(period) if abs(peak) > 0 else ""] * with_periods
            if opposite:
                cells.append(
                    number(abs(peaks[0][0] / peaks[1][0]), decimals=2) if len(peaks) == 2 and peaks[1][0] else ""
                )
            rows.append([name, run.variables[name].long_name if name in run.variables else "", unit, *cells])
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
    run: Run,
    curves: Sequence[Curves],
    variables: Sequence[str],
    window: int,
    title: str,
    spells: bool = True,
    levels: bool | None = None,
) -> Figure:
    """Without a choice of `levels`, a variable that has no unit is drawn in them, and a mirrored shock is mirrored."""
    opposite, panels, notes = levels is None and _are_opposite(curves), [], []
    # Levels mean nothing for an impulse response, or for the distance from another path.
    have_levels = all(c.shocks and not c.step.baseline for c in curves)
    for name in variables:
        present = {k: c for k, c in enumerate(curves) if name in c.changes}
        if len(present) < len(curves):
            notes.append(f"{name} is not in {listing(c.label for k, c in enumerate(curves) if k not in present)}.")
        has_unit = any(c.step.variables[name].response for c in present.values() if name in c.step.variables)
        in_levels = have_levels and not has_unit if levels is None else levels
        groups = {} if in_levels else by_unit(curves, name)
        for k, one in present.items() if in_levels else ():
            groups.setdefault("log level" if one.step.in_logs else "level", {})[k] = one.levels(name)
        for unit, paths in groups.items():
            lines = [_line(curves[k], path[:window]) for k, path in paths.items()]
            baseline = curves[next(iter(paths))].responses.reference[name] if in_levels else 0.0
            if opposite and len(lines) == 2:
                lines.append(
                    lines[1]._replace(label=f"{lines[1].label}, mirrored", y=2 * baseline - lines[1].y, dashes=1)
                )
            panels.append(Panel(run.title_of(name), unit, lines, baseline, variable=name))
    if len({(colour_at(c.colour), c.dashes % len(DASHES)) for c in curves}) < len(curves):
        notes.insert(0, "There are more lines than kinds of line, so some look alike.")
    length = max((c.periods for c in curves), default=0)
    strips = _strips(curves, min(window, length)) if spells else []
    shadings = []
    if len(curves) == len(strips) == 1:  # nothing can overlap
        shadings, strips = [Shading(strips[0].title, strips[0].strips[0].spans, SHADE)], []
    symmetry = "In a symmetric model the dashed line would lie on the other solid one; the gap is the asymmetry."
    periods = first_periods(window, length) if levels is None else ""
    note = sentences(
        symmetry * opposite, periods, *notes[:5], f"{len(notes) - 5} more variables are not in all." * (len(notes) > 5)
    )
    return Figure(title, [*panels, *strips] if panels else [], shadings, note=note)


def _line(curves: Curves, path: Floats) -> Line:
    return Line(
        curves.label, np.arange(1.0, len(path) + 1), path, colour_at(curves.colour), curves.dashes % len(DASHES)
    )


def _strips(curves: Sequence[Curves], window: int) -> list[Panel]:
    """A panel for each constraint that binds at all, with a strip for each simulation that has it."""
    strips: dict[str, list[Shading]] = {}
    for one in curves:
        for name in one.binding.columns if one.binding else ():
            assert one.binding
            spans = runs(one.binding.column(name)[:window] > 0)
            strips.setdefault(name, []).append(Shading(one.label, spans, colour_at(one.colour)))
    return [
        Panel(f"{name} binds", "", [], None, strips=own, periods=window)
        for name, own in strips.items()
        if any(strip.spans for strip in own)
    ]
