"""The sections on simulations: experiments beside each other, or the solvers of one experiment."""

from collections.abc import Mapping, Sequence

from modc.measures.responses import has_response
from modc.report.content import Figure, Grid, Section, dashes_at, number, sentences
from modc.report.items import first_panels, not_drawn
from modc.report.paths import Curves, constraint_grids, distinct, figure, overlay, window_for
from modc.results import Run, Step
from modc.results.gaps import gaps_by_variable, largest_gaps

MOST_ALTERNATIVES_DRAWN = 5


def name_of(step: Step) -> str:
    return step.label or f"line {step.line}"


def experiments_of(run: Run) -> list[Step]:
    simulated = [step for step in run.steps if step.solver or step.stored_solution or has_response(step)]
    return [step for step in simulated if not step.is_baseline]


def names_for(steps: Sequence[Step]) -> list[str]:
    """Names that tell the steps of one run apart."""
    names = [name_of(step) for step in steps]
    solvers = {name: {s.solver for s in steps if name_of(s) == name} for name in names}
    return distinct([f"{n}, {s.solver}" if len(solvers[n]) > 1 else n for n, s in zip(names, steps, strict=True)])


def side_by_side(
    run: Run, steps: Mapping[str, Step], styles: Mapping[str, tuple[int, str]] | None = None
) -> list[Grid | Figure]:
    """Whatever the steps have in common: paths, impulse responses and moments.

    `styles` gives each step its position among the colours, and its name in the legend.
    """
    styles = styles or {name: (k, name) for k, name in enumerate(steps)}

    def curves_of(key: str, names: Sequence[str]) -> list[Curves]:
        return [
            Curves.of(name, steps[name], key, k, dashes_at(k) if len(steps) > 2 else 0, label)
            for name in names
            for k, label in [styles[name]]
        ]

    items: list[Grid | Figure] = []
    for key in dict.fromkeys(key for step in steps.values() for key in step.tables if key.startswith("irfs/")):
        curves = curves_of(key, [name for name, step in steps.items() if key in step.tables])
        first, *rest = overlay(run, curves, f" to {run.title_of(key.removeprefix('irfs/'))}")
        lacking = not_drawn([name for name, step in steps.items() if key not in step.tables], "without this shock")
        items += [first._replace(note=sentences(first.note, lacking)), *rest]
    simulated = {name: step for name, step in steps.items() if step.is_experiment}
    curves = curves_of("paths", list(simulated))
    if len(curves) == 1 and "linear_paths" in curves[0].step.tables:
        curves.append(Curves.of("without constraints", curves[0].step, "linear_paths", colour=1, dashes=1))
    random = any("moments" in step.tables for step in simulated.values())
    items += overlay(run, curves, peaks=not random) if curves else []  # the peak of a random simulation says nothing
    for name, step in simulated.items():
        items += _alternatives(run, step, f" of {name}" * (len(simulated) > 1))
    return [*items, *_moments(run, {name: step for name, step in steps.items() if "moments" in step.tables})]


def _alternatives(run: Run, step: Step, subject: str) -> list[Grid | Figure]:
    others = [
        Curves.of(f"alternative {number}", step, f"alternatives/{number}", colour=int(number), dashes=1)._replace(
            binding=step.tables.get(f"alternative_binding/{number}")
        )
        for number in step.family("alternatives")
    ]
    if not others:
        return []
    curves = [Curves.of("chosen", step), *others]
    names, note = first_panels(
        [name for name in step.shown if name in curves[0].changes] or step.table("paths").columns
    )
    drawn, title = curves[: 1 + MOST_ALTERNATIVES_DRAWN], f"The other paths{subject}"
    shown = figure(run, drawn, names, window_for(drawn, names), title, spells=False)
    return [
        shown._replace(note=sentences(shown.note, note, not_drawn([c.name for c in curves[len(drawn) :]]))),
        *(grid._replace(title=title) for grid in constraint_grids(curves)),
    ]


def _moments(run: Run, steps: Mapping[str, Step]) -> list[Grid]:
    tables = {name: step.table("moments") for name, step in steps.items()}
    kinds = ("mean", "std", "skewness") if len(tables) == 1 else ("mean", "std")
    columns = {
        f"{kind}, {name}" if len(tables) > 1 else kind: dict(zip(table.rows, table.column(kind).tolist(), strict=True))
        for kind in kinds
        for name, table in tables.items()
        if kind in table.columns
    }
    variables = dict.fromkeys(row for table in tables.values() for row in table.rows)
    rows = [
        [str(row), *(number(column[row], 4) if row in column else "" for column in columns.values())]
        for row in variables
    ]
    return [Grid("Moments", ["variable", *columns], rows)] if rows else []


def experiments_section(run: Run, steps: Sequence[Step]) -> Section:
    named = dict(zip(distinct([name_of(step) for step in steps]), steps, strict=True))
    remarks = [f"{name}: {step.summary}" for name, step in named.items()]
    return Section("Paths", remarks, side_by_side(run, named), any(step.printed for step in steps))


def solvers_section(run: Run, group: Sequence[Step]) -> Section:
    remarks = [f"{step.solver}: {step.summary}" for step in group]
    items = side_by_side(run, {step.solver: step for step in group})
    shown = [gap for gap in gaps_by_variable(group) if gap.variable in group[0].shown]
    for title, gaps, detail in (("Largest gap", largest_gaps(group), False), ("Largest gap by variable", shown, True)):
        rows = [
            [
                gap.solver,
                gap.against,
                gap.table.replace("irfs/", "response to "),
                gap.variable,
                str(gap.period),
                number(gap.gap, 3),
            ]
            for gap in gaps
        ]
        note = "In the units of the variable itself."
        items += (
            [Grid(title, ["solver", "against", "in", "variable", "period", "gap"], rows, 4, note, detail)]
            if rows
            else []
        )
    return Section(f"Solvers compared: {name_of(group[0])}", remarks, items, any(step.printed for step in group))
