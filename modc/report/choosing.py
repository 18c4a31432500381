"""From what the user asks `plot` for to the panels and lines of a figure."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from modc.errors import UsageError, listing, suggestion
from modc.report.comparison import declared_curves, left_out, merged_run
from modc.report.content import COLOURS, Figure, dashes_at, sentences
from modc.report.experiments import experiments_of, names_for
from modc.report.items import first_panels, not_drawn
from modc.report.paths import Curves, figure, window_for
from modc.report.sweep import sweep_figures
from modc.results import Run, Step
from modc.results.responses import response_keys
from modc.results.studies import MOST_WITH_RESPONSES, Comparison, Layout, Result, Sweep


class Choice(NamedTuple):
    """What is drawn."""

    names: Sequence[str] = ()
    periods: int | None = None
    experiment: Sequence[str] = ()
    shock: Sequence[str] = ()
    paths: bool = False  # a simulation, in place of the same step's impulse responses
    levels: bool = False
    spells: bool = False
    cases: Sequence[str] = ()
    figure: str | None = None
    along: str | None = None
    at: Mapping[str, float] = {}
    heat: bool = False

    def refuse(self, options: str, why: str) -> None:
        if given := [name for name in options.split() if getattr(self, name) != self._field_defaults[name]]:
            raise UsageError(f"`{given[0]}` {why}")


class Member(NamedTuple):
    case: str
    experiment: str
    shock: str
    step: Step
    key: str


class Labels:
    """The user's names for lines, and which of them were needed."""

    def __init__(self, given: Mapping[str, str]) -> None:
        self.given, self.known = given, dict[str, None]()

    def of(self, name: str, usual: str) -> str:
        self.known |= dict.fromkeys(filter(None, (name, usual)))
        return self.given.get(name, self.given.get(usual, usual))


def require_known(kind: str, wanted: Iterable[str], known: Iterable[str]) -> None:
    names = list(dict.fromkeys(filter(None, known)))
    for name in wanted:
        if name not in names:
            hint = suggestion(name, names) or f"Choose from: {listing(names, 30) or 'none'}."
            raise UsageError(f"there is no {kind} `{name}` to draw", hint=hint)


def chosen_figure(result: Result, choice: Choice, labels: Labels) -> Figure:
    if isinstance(result, Sweep):
        choice.refuse("cases figure", "is for a comparison, and this is a sweep")
        return _of_sweep(result, choice, labels)
    choice.refuse("along at heat", "is for a sweep")
    if isinstance(result, Run):
        choice.refuse("cases figure", "is for a comparison, and this is a single run")
        drawn = _of_runs(result, {"": result}, choice, labels)
        return drawn._replace(note=sentences(drawn.note, "The run stopped early." * bool(result.stopped_by)))
    if choice.figure is not None or (result.layouts and not choice.names and not choice.cases):
        return _declared(result, _layout_named(result, choice.figure), choice, labels)
    require_known("case", choice.cases, result.runs)
    runs = {case: result.runs[case] for case in choice.cases or result.runs}
    return _of_runs(merged_run(result), runs, choice, labels, result)


def _layout_named(comparison: Comparison, name: str | None) -> Layout:
    """By its label, or by whole words of it."""
    titles, words = [layout.title for layout in comparison.layouts], re.escape(name or "")
    found = [k for k, title in enumerate(titles) if title == name] or [
        k for k, title in enumerate(titles) if not name or re.search(rf"(?<!\w){words}(?!\w)", title, re.I)
    ]
    if len(found) != 1:
        cause = (
            f"`{name}` names {len(found) or 'none'} of the file's figures" if name else "name variables or a `figure`"
        )
        raise UsageError(cause, hint=f"The figures are: {'; '.join(titles) or 'none'}.")
    return comparison.layouts[found[0]]


def _declared(comparison: Comparison, layout: Layout, choice: Choice, labels: Labels) -> Figure:
    choice.refuse("paths", "cannot be combined with `figure`")
    if len(choice.experiment) > 1 or len(choice.shock) > 1:
        raise UsageError("a `figure` of the file shows one `experiment` and one `shock`")
    require_known("case", choice.cases, (case for case, *_ in layout.curves))
    lines = [(case, labels.of(case, label), colour, dashes) for case, label, colour, dashes in layout.curves]
    layout = layout._replace(curves=tuple(line for line in lines if line[0] in (choice.cases or line)))
    curves, note = declared_curves(
        comparison, layout, next(iter(choice.experiment), None), next(iter(choice.shock), None)
    )
    if not curves:
        raise UsageError(f"{layout.title} has nothing to draw", hint=note)
    choice = choice._replace(names=choice.names or layout.variables, periods=choice.periods or layout.periods)
    drawn = _panels(merged_run(comparison), {"": curves}, choice)
    return drawn._replace(note=sentences(note, drawn.note))


def _members(runs: Mapping[str, Run], choice: Choice) -> list[Member]:
    members, known = [], list[str]()
    for case, run in runs.items():
        steps = [step for step in run.steps if response_keys(step.tables)]
        usual = experiments_of(run) or steps
        for name, step in zip(names_for(steps), steps, strict=True):
            own = (name, step.label or step.command, step.solver)
            known += own
            if set(own) & set(choice.experiment) if choice.experiment else step in usual:
                keys = ["paths"] * ("paths" in step.tables) if choice.paths else response_keys(step.tables)
                members += [Member(case, name, key.partition("/")[2], step, key) for key in keys]
    require_known("experiment", choice.experiment, known)
    require_known("shock", choice.shock, (member.shock for member in members))
    if not (members := [member for member in members if member.shock in (choice.shock or [member.shock])]):
        hint = "They come from commands such as `simul` and `stoch_simul`."
        raise UsageError(f"there are no {'paths' if choice.paths else 'responses'} to draw", hint=hint)
    return members


def _of_runs(
    merged: Run, runs: Mapping[str, Run], choice: Choice, labels: Labels, comparison: Comparison | None = None
) -> Figure:
    """A colour for each case and a kind of line for each experiment. Shocks get panels of their own, if need be."""
    members = _members(runs, choice)
    own = {case: list(dict.fromkeys(m.experiment for m in members if m.case == case)) for case in runs}
    if max(map(len, own.values())) == 1:
        members = [member._replace(experiment="") for member in members]
    elif len(runs) > 1:  # lines differ from file to file
        members = [
            m if m.step.label else m._replace(experiment=f"{m.step.command} {own[m.case].index(m.experiment) + 1}")
            for m in members
        ]
    cases = [case for case in runs if own[case]]
    experiments, shocks = (
        list(dict.fromkeys(names)) for names in zip(*((m.experiment, m.shock) for m in members), strict=True)
    )
    shocks_as_lines = len(cases) == len(experiments) == 1
    groups: dict[str, list[Curves]] = {}
    for case, experiment, shock, step, key in members:
        shock_title = shock and labels.of(
            shock, (shock in merged.variables and merged.variables[shock].long_name) or shock
        )
        parts = [labels.of(case, comparison.label_of(case) if comparison else case), labels.of(experiment, experiment)]
        parts.append(shock_title * (shocks_as_lines and len(shocks) > 1))
        if len(cases) > 1 and len(experiments) > 1:
            colour = list(runs).index(case)
            dashes = experiments.index(experiment) + len(experiments) * (colour // len(COLOURS))
        else:
            colour = list(runs).index(case) + experiments.index(experiment) + shocks.index(shock) * shocks_as_lines
            dashes = dashes_at(colour)
        group = "" if shocks_as_lines or len(shocks) == 1 else shock_title
        groups.setdefault(group, []).append(Curves.of(", ".join(filter(None, parts)), step, key, colour, dashes))
    drawn, missing = _panels(merged, groups, choice), [case for case in runs if case not in cases]
    return drawn._replace(note=sentences(*left_out(comparison, missing) if comparison else (), drawn.note))


def _panels(merged: Run, groups: Mapping[str, Sequence[Curves]], choice: Choice) -> Figure:
    curves = [one for group in groups.values() for one in group]
    known = [name for one in curves for name in one.changes]
    if (absent := [name for name in choice.names if name not in known]) and absent[0] in merged.variables:
        hint = "If the command has a list of variables, add it there."
        raise UsageError(f"the results hold no response of `{absent[0]}`", hint=hint)
    require_known("variable", choice.names, known)
    names, others = first_panels(list(dict.fromkeys(name for c in curves for name in c.step.shown or c.variables)))
    names, others = (list(choice.names), "") if choice.names else (names, others)
    window, length = choice.periods or window_for(curves, names), max(one.periods for one in curves)
    panels, notes, shadings = [], list[str](), []
    for shock, own in groups.items():
        drawn = figure(merged, own, names, window, "", choice.spells, choice.levels)
        panels += [panel._replace(subject=shock) for panel in drawn.panels]
        notes, shadings = [*notes, drawn.note], list(drawn.shadings) if len(groups) == 1 else []
    if choice.spells and not shadings and not any(panel.strips for panel in panels):
        notes.append("No constraint binds in these periods." * any(one.binding for one in curves))
        if not notes[-1]:
            raise UsageError("`spells` needs a path with constraints, and these responses have none")
    short = f"The results hold {length:,} periods." * ((choice.periods or 0) > length)
    return Figure("", panels, shadings, note=sentences(*dict.fromkeys(notes), others, short))


def _of_sweep(sweep: Sweep, choice: Choice, labels: Labels) -> Figure:
    """Statistics against a parameter; or, for variables or with `periods`, a response for each point."""
    require_known("parameter", [*choice.at, *filter(None, [choice.along])], sweep.axes)
    fixed = {name: _position_of(name, value, sweep.axes[name]) for name, value in choice.at.items()}
    variables = {name: variable for run in sweep.runs.values() for name, variable in run.variables.items()}
    of_responses = choice.periods or choice.experiment or choice.shock or choice.paths or choice.levels or choice.spells
    if of_responses or any(name in variables and name not in sweep.columns for name in choice.names):
        choice.refuse("along heat", "is for a sweep's statistics, not for its responses")
        if not sweep.runs:
            hint = f"A sweep keeps them if it has up to {MOST_WITH_RESPONSES} points and its file simulates."
            raise UsageError("this sweep holds only statistics, so it has no responses and no `periods`", hint=hint)
        if statistics := [name for name in choice.names if name in sweep.columns and name not in variables]:
            raise UsageError(f"`{statistics[0]}` is a statistic, which has no `periods` and needs a figure of its own")

        def name_at(row: int) -> str:
            point = sweep.point(row)
            is_wanted = all(point[name] == sweep.axes[name][index] for name, index in fixed.items())
            shown = [name for name in point if name not in fixed] or point
            return ", ".join(f"{name} = {point[name]:g}" for name in shown) * is_wanted

        runs = {name_at(row): run for row, run in sweep.runs.items() if name_at(row)}
        drawn = _of_runs(Run(sweep.file, (), variables), runs, choice, labels)
        failed = not_drawn([name_at(row) for row in sweep.causes if name_at(row)], "since not solved")
        return drawn._replace(note=sentences(failed, drawn.note))
    require_known("statistic", choice.names, [*sweep.columns, *variables])
    if len(fixed) == len(sweep.axes) or choice.along in fixed:
        raise UsageError("`at` must leave a parameter to draw along")
    names, others = (choice.names, "") if choice.names else first_panels(list(sweep.columns))
    drawn = sweep_figures(sweep, names, choice.along, fixed)[choice.heat]
    if not drawn.panels:
        raise UsageError("`heat` needs two parameters that vary" if names else "no point of this sweep has any value")
    panels = [
        panel._replace(lines=[line._replace(label=labels.of(line.label, line.label)) for line in panel.lines])
        for panel in drawn.panels
    ]
    return drawn._replace(panels=panels, note=sentences(drawn.note, others))


def _position_of(name: str, value: object, values: Sequence[float]) -> int:
    if isinstance(value, numbers.Real):
        nearest = min(range(len(values)), key=lambda k: abs(values[k] - float(value)))
        if math.isclose(values[nearest], value, rel_tol=1e-5):  # as a table rounds it
            return nearest
    raise UsageError(f"the sweep has no {name} = {value}", hint=f"It has: {listing((f'{v:g}' for v in values), 30)}.")
