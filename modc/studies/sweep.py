"""Running a file over a grid of parameter values."""

from __future__ import annotations

import contextlib
import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from modc import limits
from modc.commands.execution import RunOptions
from modc.errors import ModcError, Place, UsageError
from modc.interpreter.checking import check_program
from modc.methods.context import silent
from modc.program.reading import Request
from modc.results import Run
from modc.results.studies import Sweep
from modc.studies.journal import Point, open_journal, record
from modc.studies.runner import Runner
from modc.studies.workers import each
from modc.support import files
from modc.support.cache import content_key
from modc.support.files import as_usage_error

LONGEST_CHAIN = 10


@dataclass(frozen=True)
class Chain:
    """Neighbouring points, each starting from the one before. A worker needs nothing else."""

    key: str
    request: Request
    options: RunOptions
    bundle: files.Bundle
    points: list[dict[str, float]]


def axis_values(name: str, given: object) -> list[float]:
    """From numbers, or from a text: `0,28,56`, or `0:0.95:20` for 20 even points."""
    try:
        if isinstance(given, str) and ":" in given:
            first, last, count = given.split(":")
            if not 1 <= int(count) <= limits.SWEEP_POINTS:
                raise ValueError(count)
            values = [float(f"{value:.15g}") for value in np.linspace(float(first), float(last), int(count))]
        else:
            items: Any = (
                given.split(",") if isinstance(given, str) else [given] if isinstance(given, numbers.Real) else given
            )
            values = [float(item) for item in items]
    except (TypeError, ValueError):
        values = []
    if not values or not all(map(math.isfinite, values)):
        raise UsageError(
            f"cannot read the values of `{name}`",
            hint="Give numbers such as 0,28,56, or FIRST:LAST:COUNT such as 0:0.95:20.",
        )
    return list(dict.fromkeys(values))


def _position(step: int, sizes: Sequence[int]) -> tuple[int, ...]:
    """The grid point at a step of a walk that goes back and forth, so that it only ever moves to a neighbour."""
    position = []
    for size in reversed(sizes):
        step, index = divmod(step, size)
        position.append(size - 1 - index if step % 2 else index)
    return tuple(reversed(position))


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


_runners: dict[str, Runner] = {}


def solve_chain(chain: Chain) -> list[Point]:
    runner = _runners.get(chain.key) or Runner(repeats=True)
    _runners.clear()
    _runners[chain.key] = runner
    warm: dict[tuple[Place, str], Any] = {}
    results = []
    with files.using(chain.bundle):
        for point in chain.points:
            options = replace(chain.options, parameters={**chain.options.parameters, **point})
            for start in [warm, {}] if warm else [warm]:  # a neighbour's solution can also mislead
                try:
                    result, warm = Point(_columns_of(runner.run(chain.request, replace(options, warm=start)))), start
                    break
                except ModcError as error:
                    result = Point({}, f"{f'line {error.place.line}: ' if error.place else ''}{error.cause}")
            results.append(result)
    return results


def run_sweep(
    request: Request,
    options: RunOptions,
    over: Mapping[str, object],
    jobs: int | None,
    scheduler: str | None,
    out: Path | None,
) -> Sweep:
    axes = {str(name): axis_values(name, values) for name, values in over.items()}
    sizes, tied = [len(values) for values in axes.values()], [name.split("+") for name in axes]
    swept = [name for names in tied for name in names]
    if not axes or (count := math.prod(sizes)) > limits.SWEEP_POINTS:
        raise UsageError(
            f"a sweep needs `over`, with 1 to {limits.SWEEP_POINTS:,} points", hint="For example: --over zeta=0,28,56"
        )
    if twice := [name for name in swept if swept.count(name) > 1 or name in options.parameters]:
        raise UsageError(f"`{twice[0]}` is given values twice")

    def point_at(step: int) -> dict[str, float]:
        chosen = zip(tied, axes.values(), _position(step, sizes), strict=True)
        return {name: values[index] for names, values, index in chosen for name in names}

    # One point here finds the faults of the file at once, and every file that a worker will need.
    with files.using(files.Bundle()) as bundle:
        runner, first = (
            Runner(repeats=True),
            replace(options, parameters={**options.parameters, **point_at(0)}, progress=silent),
        )
        check_program(runner.program(request), first)
        if scheduler:
            with contextlib.suppress(ModcError):
                runner.run(request, first)
    quiet = replace(options, progress=silent)
    key = content_key(
        repr((request, options.parameters, options.until, options.solvers, axes, sorted(bundle.contents.items())))
    )
    _runners[key] = runner
    # The chains depend on the grid alone, so that the table is the same however they are shared out.
    length = min(LONGEST_CHAIN, math.ceil(count / 8))
    table = _Table(axes, sizes)
    with open_journal(out, key) as (finished, journal):
        for start, points in finished:
            table.enter(start, points)
        starts = [start for start in range(0, count, length) if start not in table.entered]
        shipped = replace(bundle, sealed=True) if scheduler else files.Bundle()
        chains = _Lazy(
            starts,
            lambda start: Chain(
                key, request, quiet, shipped, [point_at(k) for k in range(start, min(start + length, count))]
            ),
        )
        for number, result in each(solve_chain, chains, jobs, scheduler):
            points = result or [Point({}, "its worker died")] * len(chains[number].points)
            table.enter(starts[number], points)
            if journal and result:
                with as_usage_error(out or Path()):
                    record(journal, starts[number], points)
            options.progress(f"sweep: {table.done:,} of {count:,} points")
    return table.as_sweep(request.path.name, runner.program(request).measures.statistics)


class _Lazy(Sequence[Chain]):
    def __init__(self, starts: list[int], make: Any) -> None:
        self.starts, self.make = starts, make

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, number: Any) -> Any:
        return self.make(self.starts[number])


class _Table:
    def __init__(self, axes: dict[str, list[float]], sizes: list[int]) -> None:
        self.axes, self.sizes = axes, sizes
        self.columns: dict[str, np.ndarray[Any, Any]] = {}
        self.causes: dict[int, str] = {}
        self.entered: set[int] = set()
        self.done = 0

    def enter(self, start: int, points: Sequence[Point]) -> None:
        self.entered.add(start)
        self.done += len(points)
        for step, point in enumerate(points, start=start):
            row = int(np.ravel_multi_index(_position(step, self.sizes), self.sizes))
            self.causes.update({row: point.cause} if point.cause else {})
            for name, value in point.values.items():
                if name not in self.columns:
                    self.columns[name] = np.full(math.prod(self.sizes), np.nan)
                self.columns[name][row] = value

    def as_sweep(self, file: str, statistics: Mapping[str, Any]) -> Sweep:
        titles = {name: (s.long_name, s.unit) for name, s in statistics.items()}
        return Sweep(file, self.axes, self.columns, dict(sorted(self.causes.items())), titles)
