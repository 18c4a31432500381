"""Solving for the parameters that make steady-state values or statistics hit their targets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from modc.commands.interpreter import run_program
from modc.commands.session import RunOptions
from modc.errors import ModelFileError, SolveError, listing
from modc.measures.declarations import Goal
from modc.measures.evaluator import NotComputed
from modc.program import Program
from modc.results import Step
from modc.runtime import newton
from modc.runtime.arrays import Floats
from modc.runtime.complementarity import Bounds
from modc.runtime.jacobian import Jacobian
from modc.syntax.expression import show

if TYPE_CHECKING:
    from modc.studies.runner import MakeEvaluator

TOLERANCE = 1e-8  # relative to the target
STEP = 1e-6


class _Trials:
    """Runs the file at given values, only as far as the targets need."""

    def __init__(self, program: Program, goals: Sequence[Goal], options: RunOptions, evaluator: MakeEvaluator) -> None:
        self.program, self.goals, self.options, self.evaluator = program, goals, options, evaluator
        self.count = 0

    def sides(self, values: Floats | None) -> tuple[Floats, Floats]:
        """The parameters, and the two sides of each target."""
        given = (
            {} if values is None else dict(zip((goal.parameter for goal in self.goals), values.tolist(), strict=True))
        )
        self.count += 1
        trial = replace(
            self.options,
            parameters={**self.options.parameters, **given},
            until=None,
            progress=lambda text: self.options.progress(f"calibration, run {self.count}: {text}"),
        )
        found: list[Floats | NotComputed] = []

        def enough(steps: Sequence[Step]) -> bool:
            evaluator = self.evaluator(tuple(steps), trial)
            try:
                found.append(
                    np.array([[evaluator.value(goal.left), evaluator.value(goal.right)] for goal in self.goals])
                )
            except NotComputed as missing:
                found.append(missing)
            return not isinstance(found[-1], NotComputed)

        steps = run_program(self.program, trial, enough).steps
        if not found or isinstance(found[-1], NotComputed):
            what = found[-1] if found else "a computing command"
            raise ModelFileError(f"this target needs {what}, which the file does not compute", self.goals[0].place)
        return np.array([steps[-1].table("parameters").by_row()[goal.parameter] for goal in self.goals]), found[-1]


def calibrate(
    program: Program, goals: Sequence[Goal], options: RunOptions, evaluator: MakeEvaluator
) -> dict[str, float]:
    """The file's own values are the first guess."""
    trials = _Trials(program, goals, options, evaluator)
    start, sides = trials.sides(None)
    for goal, value, pair in zip(goals, start, sides, strict=True):
        if not np.isfinite([value, *pair]).all():
            raise ModelFileError(
                f"this target needs a first guess of `{goal.parameter}` at which it has a value", goal.place
            )
    units = np.where(start != 0, np.abs(start), 1.0)
    scales = np.where(
        sides[:, 1] != 0, np.abs(sides[:, 1]), np.where(sides[:, 0] != 0, np.maximum(np.abs(sides[:, 0]), 1e-3), 1.0)
    )
    seen = {(start / units).tobytes(): (sides[:, 0] - sides[:, 1]) / scales}

    def misses(column: Floats) -> Floats:
        if column.tobytes() not in seen:
            try:
                left, right = trials.sides(column[:, 0] * units)[1].T
                seen[column.tobytes()] = (left - right) / scales
            except SolveError:
                seen[column.tobytes()] = np.full(len(goals), np.nan)
        found = seen[column.tobytes()][:, None]
        return np.where(np.abs(found).max() <= TOLERANCE / 10, 0.0, found)

    def slopes(column: Floats) -> Jacobian:
        columns = []
        for unit in np.eye(len(goals))[:, :, None]:
            step = STEP if np.isfinite(misses(column + STEP * unit)).all() else -STEP
            columns.append((misses(column + step * unit) - misses(column))[:, 0] / step)
        rows, entries = np.indices((len(goals),) * 2).reshape(2, -1)
        return Jacobian(len(goals), len(goals), rows, entries, 0 * rows, np.transpose(columns).reshape(-1, 1))

    settings = newton.Settings(tolerance=TOLERANCE, max_iterations=30, patience=0)
    outcome = newton.solve(newton.Problem(misses, slopes, Bounds.none()), (start / units)[:, None], settings)
    values = dict(zip((goal.parameter for goal in goals), (outcome.values[:, 0] * units).tolist(), strict=True))
    if outcome.error <= 100 * TOLERANCE:
        return values
    worst = int(np.abs(outcome.violations[:, 0]).argmax())
    effects = slopes(outcome.values).values.reshape(len(goals), -1)
    idle = [goal.parameter for column, goal in enumerate(goals) if not effects[:, column].any()]
    cause = (
        f"no calibration found: `{show(goals[worst].left, 50)}` still misses its target by "
        f"{outcome.violations[worst, 0] * scales[worst]:.3g}"
    )
    hint = f"The search ended at {listing(f'{name} = {value:.6g}' for name, value in values.items())}. "
    hint += (
        f"No target responds to {listing(idle)} there."
        if idle
        else "The target may be out of reach; try other first guesses."
    )
    raise SolveError(cause, goals[worst].place, hint)
