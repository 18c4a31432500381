"""Running a file over a grid of parameter values."""

from __future__ import annotations

import contextlib
import math
import numbers
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from modc import limits
from modc.commands.execution import RunOptions
from modc.errors import ModcError, Notice, UsageError
from modc.interpreter.checking import check_program
from modc.methods.context import silent
from modc.program.reading import Request
from modc.results import Run, store
from modc.results.studies import MOST_WITH_RESPONSES, Sweep
from modc.studies.chains import Chain, runners, solve_chain
from modc.studies.journal import Journal, Point
from modc.studies.runner import Runner
from modc.studies.workers import each
from modc.support import files
from modc.support.cache import content_key

LONGEST_CHAIN = 10


def axis_values(name: str, given: object) -> list[float]:
    """From numbers, or from a text: `0,28,56`, or `0:0.95:20` for 20 even points."""
    try:
        if isinstance(given, str) and ":" in given:
            first, last, count = given.split(":")
            _require_few_enough(int(count))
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


def _require_few_enough(count: int) -> None:
    if count > limits.SWEEP_POINTS:
        cause = f"this sweep has {count:,} points, past the limit of {limits.SWEEP_POINTS:,}"
        raise UsageError(cause, hint="Use a coarser grid, or sweep its parts one by one.")


def run_sweep(
    request: Request,
    options: RunOptions,
    over: Mapping[str, object],
    jobs: int | None,
    scheduler: str | None,
    out: Path | None = None,
    journal: Journal | None = None,
) -> Sweep:
    axes = {str(name): axis_values(name, values) for name, values in over.items()}
    sizes, tied = [len(values) for values in axes.values()], [name.split("+") for name in axes]
    swept = [name for names in tied for name in names]
    if not axes:
        raise UsageError("a sweep needs `over`, a parameter and its values", hint="For example: --over zeta=0,28,56")
    _require_few_enough(count := math.prod(sizes))
    if twice := [name for name in swept if swept.count(name) > 1 or name in options.parameters]:
        raise UsageError(f"`{twice[0]}` is given values twice")

    def point_at(step: int) -> dict[str, float]:
        chosen = zip(tied, axes.values(), _position(step, sizes), strict=True)
        return {name: values[index] for names, values, index in chosen for name in names}

    # One point here finds the faults of the file at once, and most files that a worker will need.
    with files.using(files.Bundle()) as bundle:
        runner, first = (
            Runner(repeats=True),
            replace(options, parameters={**options.parameters, **point_at(0)}, progress=silent),
        )
        check_program(runner.program(request), first)
        if scheduler:
            with contextlib.suppress(ModcError):
                runner.run(request, first)
    quiet, session = replace(options, progress=silent), os.urandom(8).hex()
    runners[session], measures = runner, runner.program(request).measures
    ignored = frozenset([out.resolve().name] if out else [])
    answer = partial(bundle.answer, ignored=ignored)
    # The chains depend on the grid alone, so that the table is the same however they are shared out.
    length = min(LONGEST_CHAIN, math.ceil(count / 8))
    table = _Table(axes, sizes)
    key = content_key(ascii((request, options.parameters, options.until, options.solvers, axes)))
    for start, points in journal.resume(key, answer).items() if journal else ():
        table.enter(start, points)

    def chain_at(start: int) -> Chain:
        points = [point_at(k) for k in range(start, min(start + length, count))]
        shipped = replace(bundle.copy(), sealed=bool(scheduler))
        return Chain(session, request, quiet, shipped, ignored, points, count <= MOST_WITH_RESPONSES)

    # All points see each file as `bundle` first saw it. A chain that saw another, or none, is solved again.
    options.progress(f"sweep: {table.done:,} of {count:,} points")
    while starts := [start for start in range(0, count, length) if start not in table.entered]:
        for number, solved in each(solve_chain, _Lazy(starts, chain_at), jobs, scheduler):
            if solved is None:
                table.enter(starts[number], [Point({}, "its worker died")] * min(length, count - starts[number]))
            elif {question: answer(question) for question in solved.read} == solved.read:
                table.enter(starts[number], solved.points)
                if journal:
                    journal.record(starts[number], solved.points, bundle.questions(), answer)
            options.progress(f"sweep: {table.done:,} of {count:,} points")
    runners.pop(session, None)
    return replace(table.as_sweep(request.path.name, measures.statistics), remark=journal.remark if journal else "")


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
        self.warnings: dict[int, tuple[Notice, ...]] = {}
        self._distinct: dict[tuple[Notice, ...], tuple[Notice, ...]] = {}  # most points repeat their neighbours'
        self.runs: dict[int, Run] = {}
        self.entered: set[int] = set()
        self.done = 0

    def enter(self, start: int, points: Sequence[Point]) -> None:
        self.entered.add(start)
        self.done += len(points)
        for step, point in enumerate(points, start=start):
            row = int(np.ravel_multi_index(_position(step, self.sizes), self.sizes))
            self.causes.update({row: point.cause} if point.cause else {})
            if point.responses:
                self.runs[row] = store.run_from(point.responses)
            if point.warnings:
                self.warnings[row] = self._distinct.setdefault(point.warnings, point.warnings)
            for name, value in point.values.items():
                if name not in self.columns:
                    self.columns[name] = np.full(math.prod(self.sizes), np.nan)
                self.columns[name][row] = value

    def as_sweep(self, file: str, statistics: Mapping[str, Any]) -> Sweep:
        titles = {name: (s.long_name, s.unit) for name, s in statistics.items()}
        causes, warnings = dict(sorted(self.causes.items())), dict(sorted(self.warnings.items()))
        return Sweep(file, self.axes, self.columns, causes, titles, warnings, dict(sorted(self.runs.items())))
