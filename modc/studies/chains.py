"""A worker's share of a sweep: neighbouring points, and an account of the files that they read."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from modc.commands.execution import RunOptions
from modc.errors import ModcError, Notice, Place
from modc.program.reading import Request
from modc.results import Run, Table, store
from modc.results.responses import response_keys
from modc.studies.journal import Point
from modc.studies.runner import Runner
from modc.support import files

PERIODS_KEPT, NUMBERS_KEPT = 100, 100_000  # of one point
DRAWN_FROM = ("steady_state", "reference", "shocks", "baseline_paths", "binding")


@dataclass(frozen=True)
class Chain:
    """Neighbouring points, each starting from the one before. A worker needs nothing else."""

    session: str  # differs from sweep to sweep
    request: Request
    options: RunOptions
    bundle: files.Bundle
    ignored: frozenset[str]  # the sweep's own names in a folder
    points: list[dict[str, float]]
    keeps_responses: bool = False


class SolvedChain(NamedTuple):
    points: list[Point]
    read: dict[files.Question, str]  # what the chain's bundle did not know, and what the worker took it to be


runners: dict[str, Runner] = {}  # that of the last chain, by its session


def solve_chain(chain: Chain) -> SolvedChain:
    runner = runners.pop(chain.session, None) or Runner(repeats=True)
    warm: dict[tuple[Place, str], Any] = {}
    results = []
    with files.using(chain.bundle.copy()) as bundle:
        for point in chain.points:
            options = replace(chain.options, parameters={**chain.options.parameters, **point})
            for start in [warm, {}] if warm else [warm]:  # a neighbour's solution can also mislead
                try:
                    run = runner.run(chain.request, replace(options, warm=start))
                    responses = _responses_of(run) if chain.keeps_responses else ""
                    result, warm = Point(_columns_of(run), "", _warnings_of(run), responses), start
                    break
                except ModcError as error:
                    cause = f"{f'line {error.place.line}: ' if error.place else ''}{error.cause}"
                    result = Point({}, cause, _warnings_of(error.run) if error.run else ())
            results.append(result)
    new = bundle.questions() - chain.bundle.questions()
    runners.clear()
    if not new:  # or else it remembers what may turn out to be wrong
        runners[chain.session] = runner
    return SolvedChain(results, {question: bundle.answer(question, chain.ignored) for question in new})


def _responses_of(run: Run) -> str:
    """What figures need of the first periods."""
    own = [(step, keys) for step in run.steps if (keys := response_keys(step.tables))]
    width = sum(len(step.tables[key].columns) for step, keys in own for key in keys)
    if not (periods := width and min(PERIODS_KEPT, NUMBERS_KEPT // width)):
        return ""

    def shortened(table: Table) -> Table:
        rows = slice(periods if table.row_title == "period" else None)
        return replace(table, rows=table.rows[rows], values=table.values[rows])

    steps = tuple(
        replace(
            step,
            tables={key: shortened(table) for key, table in step.tables.items() if key in (*keys, *DRAWN_FROM)},
            stored_solution=None,
            warnings=(),
        )
        for step, keys in own
    )
    return store.run_text(Run(run.file, steps, run.variables))


def _warnings_of(run: Run) -> tuple[Notice, ...]:
    return tuple(dict.fromkeys(Notice(text, place and place._replace(trail=())) for text, place in run.warnings))


def _columns_of(run: Run) -> dict[str, float]:
    """The statistics; for a file without any, the steady state and the standard deviations."""
    if run.figures or not run.steps:
        return {**run.calibrated, **{name: figure.value for name, figure in run.figures.items()}}
    steady = next((step.tables["steady_state"].by_row() for step in run.steps if "steady_state" in step.tables), {})
    moments = next((step.tables["moments"] for step in run.steps if "moments" in step.tables), None)
    spreads = zip(moments.rows, moments.column("std").tolist(), strict=True) if moments else ()
    return {
        **run.calibrated,
        **{str(name): value for name, value in steady.items()},
        **{f"std({name})": value for name, value in spreads},
    }
