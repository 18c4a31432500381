"""Running several variants, or several files, to set them side by side."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from modc.commands.execution import RunOptions
from modc.errors import ModcError, SolveError, UsageError
from modc.measures.declarations import Plot
from modc.methods.context import silent
from modc.model.latex import typeset
from modc.model.model import Equation
from modc.program.reading import Program, Request
from modc.report.paths import distinct
from modc.results import Run
from modc.results.studies import Comparison, Layout
from modc.studies.naming import is_file_name, variants_in
from modc.studies.runner import Runner
from modc.studies.workers import each
from modc.support import files
from modc.support.shipped import find_model
from modc.syntax.expression import show
from modc.syntax.macro.expand import NAME
from modc.syntax.parser import base_of
from modc.syntax.source import read_text
from modc.syntax.variants import BASELINE, names_of

LONGEST_SIDE, LONGEST_TYPESET = 50_000, 5_000  # characters of an equation


class Case(NamedTuple):
    request: Request
    options: RunOptions
    bundle: files.Bundle  # so that all cases solve the same text, even if the user edits it meanwhile


def solve_case(case: Case) -> Run:
    """A case that cannot be solved is a run that says why."""
    try:
        with files.using(case.bundle.copy()):
            return replace(Runner().run(case.request, case.options), final=None)
    except SolveError as error:
        return replace(error.run or Run(case.request.path.name, (), stopped_by=str(error)), final=None)


def _equations(program: Program) -> dict[str, tuple[str, Equation]]:
    """Each equation with its text, under its name if it has one."""
    texts = {}
    for equation in program.model.original:
        condition = equation.condition
        parts = (condition.lower, condition.variable, condition.upper) if condition else ()
        chain = [part if isinstance(part, str) else show(part) for part in parts if part is not None]
        text = equation.text(LONGEST_SIDE) + (f" ⟂ {' <= '.join(chain)}" if chain else "")
        regime = "".join(
            f" [{tag}{f' {equation.tags[tag]}'.rstrip()}]"
            for tag in ("bind", "relax", "static")
            if tag in equation.tags
        )
        name = equation.tags.get("name", text) + regime
        texts[f"{name} ({equation.number})" if name in texts else name] = text, equation
    return texts


def _described(programs: Mapping[str, Program]) -> tuple[dict[str, dict[str, str]], dict[str, str]]:
    """The equations of each case, and the LaTeX of those that not all have."""
    found = {case: _equations(program) for case, program in programs.items()}
    texts = {case: {name: text for name, (text, _) in own.items()} for case, own in found.items()}
    latex: dict[str, str] = {}
    for case, own in found.items():
        for name, (text, equation) in own.items():
            is_changed = any(other.get(name) != text for other in texts.values())
            if is_changed and text not in latex and len(text) < LONGEST_TYPESET:
                latex[text] = typeset(programs[case].model, [equation], True)[0][1]
    return texts, latex


def _long_name(names: Sequence[str], program: Program) -> str:
    known = program.declared_variants
    return ", ".join((name in known and known[name].long_name) or name for name in names if name != BASELINE)


def run_comparison(request: Request, options: RunOptions, others: Sequence[str], jobs: int | None) -> Comparison:
    """`others` are combinations of variants, such as `fof+cut`, or files. Without any, the file says which."""
    with files.using(files.Bundle()) as bundle:
        return _compared(request, options, others, jobs, bundle)


def _compared(
    request: Request, options: RunOptions, others: Sequence[str], jobs: int | None, bundle: files.Bundle
) -> Comparison:
    runner, quiet = Runner(), replace(options, progress=silent)
    program = runner.program(request)
    cases: dict[str, Case] = {}
    by_content: dict[object, str] = {}
    long_names: dict[str, str] = {}

    def add(combination: str, parameters: Mapping[str, float] | None = None, common: Sequence[str] = ()) -> str:
        """The name of the case, which several figures may share."""
        names = tuple(name for name in variants_in(combination, request.path) if name != BASELINE)
        own = replace(request, variants=names, replacing=(*common, *request.variants))
        chosen = runner.program(own).variants
        key = (frozenset(variant.name for variant in chosen), tuple((parameters or {}).items()))
        if key not in by_content:
            parts = [
                *names,
                *(name for name in common if name in key[0]),
                *(f"{name}={value:g}" for name, value in key[1]),
            ]
            by_content[key] = "+".join(dict.fromkeys(parts)) or BASELINE
            long_names[by_content[key]] = _long_name(list(dict.fromkeys(parts)), program) or BASELINE
            cases[by_content[key]] = Case(
                own, replace(quiet, parameters={**options.parameters, **(parameters or {})}), bundle
            )
        return by_content[key]

    layouts: list[Layout] = []
    if others and all(_is_model_file(other, program) for other in others):
        paths = [request.path, *map(find_model, others)]
        labels = distinct([path.name for path in paths])
        cases = {
            label: Case(replace(request, path=path), quiet, bundle) for label, path in zip(labels, paths, strict=True)
        }
    elif others:
        for combination in others if len(others) > 1 else [BASELINE, *others]:
            add(combination)
    else:
        layouts = [_layout(plot, program, add) for plot in program.measures.plots]
        for published in program.measures.published:
            add("+".join(published.variants), published.parameters)
        for name in [BASELINE, *program.declared_variants] if not layouts else []:
            add(name)
    if len(cases) < 2:
        raise UsageError("there is nothing to compare", hint="Name some variants of the file, or a second file.")

    equations, latex = _described({name: runner.program(case.request) for name, case in cases.items()})
    runs: dict[int, Run] = {}
    options.progress(f"compare: 0 of {len(cases)} cases")
    for number, result in each(solve_case, list(cases.values()), jobs):
        runs[number] = result or Run(request.path.name, (), stopped_by="its worker died")
        options.progress(f"compare: {len(runs)} of {len(cases)} cases")
    by_case = {name: runs[k] for k, name in enumerate(cases)}
    return Comparison(request.path.name, by_case, equations, tuple(layouts), long_names, latex)


def _is_model_file(other: str, program: Program) -> bool:
    """Whether it names a file that stands by itself, as a variant file with `variant_of` does too."""
    if (
        other in program.declared_variants
        or other == BASELINE
        or (not is_file_name(other) and not NAME.fullmatch(other))
    ):
        return False
    try:
        text = read_text(path := find_model(other))
    except ModcError:
        return False
    return (
        base_of(text, str(path)) is not None
        or "var" in NAME.findall(text.split("shocks")[0].lower())
        or "@#include" in text
    )


def _layout(plot: Plot, program: Program, add: Callable[[str, None, Sequence[str]], str]) -> Layout:
    def title(combination: str) -> str:
        return _long_name(names_of(combination), program)

    curves = [
        (
            add(f"{variant}+{style}", None, plot.common),
            ", ".join(filter(None, (title(variant), title(style)))) or BASELINE,
            colour,
            dashes,
        )
        for (colour, variant), (dashes, style) in product(enumerate(plot.variants), enumerate(plot.by))
    ]
    return Layout(plot.label, plot.variables, plot.periods, tuple(curves))
