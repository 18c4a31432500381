"""Solving for the parameters that make steady-state values or statistics hit their targets."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from modc.commands.execution import Enough, RunOptions
from modc.errors import ModelFileError, SolveError, listing
from modc.measures.declarations import Goal
from modc.measures.evaluator import Evaluator, NotComputed
from modc.results import Run, Step
from modc.runtime.arrays import Floats
from modc.syntax.expression import show

RunFile: TypeAlias = Callable[[RunOptions, Enough], Run]
MakeEvaluator: TypeAlias = Callable[[tuple[Step, ...], RunOptions], Evaluator]

TOLERANCE = 1e-8  # relative to the target
STEP = 1e-6
LONGEST_STEP = 3  # times the size of a parameter
MOST_STEPS = 40


class _Trials:
    """Runs the file at given values, only as far as the targets need."""

    def __init__(self, goals: Sequence[Goal], options: RunOptions, evaluator: MakeEvaluator) -> None:
        self.goals, self.options, self.evaluator = goals, options, evaluator
        self.count = 0

    def sides(self, run: RunFile, values: Floats | None) -> tuple[Floats, Floats]:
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

        steps = run(trial, enough).steps
        if not found or isinstance(found[-1], NotComputed):
            what = found[-1] if found else "a computing command"
            raise ModelFileError(f"this target needs {what}, which the file does not compute", self.goals[0].place)
        return np.array([steps[-1].table("parameters").by_row()[goal.parameter] for goal in self.goals]), found[-1]


def calibrate(
    goals: Sequence[Goal], options: RunOptions, run: RunFile, run_again: RunFile, evaluator: MakeEvaluator
) -> dict[str, float]:
    """The file's own values are the first guess, which `run` tries. All further trials go to `run_again`."""
    trials = _Trials(goals, options, evaluator)
    start, sides = trials.sides(run, None)
    for goal, value, pair in zip(goals, start, sides, strict=True):
        if not np.isfinite([value, *pair]).all():
            raise ModelFileError(
                f"this target needs a first guess of `{goal.parameter}` at which it has a value", goal.place
            )
    left, right = np.abs(sides.T)
    scales = np.where(right != 0, right, np.where(left != 0, np.maximum(left, 1e-3), 1.0))

    def misses(values: Floats) -> Floats:
        try:
            return np.asarray(-np.diff(trials.sides(run_again, values)[1])[:, 0] / scales)
        except SolveError:
            return np.full(len(goals), np.nan)

    found, missed, slopes = _search(misses, start, (sides[:, 0] - sides[:, 1]) / scales)
    values = dict(zip((goal.parameter for goal in goals), found.tolist(), strict=True))
    if np.abs(missed).max() <= 100 * TOLERANCE:
        return values
    worst = int(np.abs(missed).argmax())
    idle = [goal.parameter for column, goal in enumerate(goals) if not slopes[:, column].any()]
    miss = missed[worst] * scales[worst]
    cause = f"no calibration found: `{show(goals[worst].left, 50)}` still misses its target by {miss:.3g}"
    hint = f"The search ended at {listing(f'{name} = {value:.6g}' for name, value in values.items())}. "
    advice = f"No target responds to {listing(idle)} there." if idle else "The target may be out of reach."
    raise SolveError(cause, goals[worst].place, hint + advice)


def _search(misses: Callable[[Floats], Floats], values: Floats, missed: Floats) -> tuple[Floats, Floats, Floats]:
    """Newton's method with the last values, misses and slopes.

    Each trial is a whole run, and one that has no solution is the dearest, so steps stay near and a stall ends it.
    """
    units, slopes, stalls = np.where(values != 0, np.abs(values), 1.0), np.ones((len(values),) * 2), 0
    for _ in range(MOST_STEPS):
        if np.abs(missed).max() <= TOLERANCE or stalls == 3:
            break
        sizes = np.maximum(units, np.abs(values))
        for column, nudge in enumerate(np.diag(STEP * sizes)):
            ahead = misses(values + nudge) - missed
            slopes[:, column] = (ahead if np.isfinite(ahead).all() else missed - misses(values - nudge)) / STEP
        if not np.isfinite(slopes).all() or not slopes.any():
            break
        step = np.linalg.lstsq(slopes, -missed)[0]
        step *= sizes / max(1, np.abs(step).max() / LONGEST_STEP)
        trials = ((length, misses(values + length * step)) for length in 0.4 ** np.arange(8))
        better = next((trial for trial in trials if np.linalg.norm(trial[1]) < np.linalg.norm(missed)), None)
        if better is None:
            break
        stalls = stalls + 1 if np.linalg.norm(better[1]) > 0.99 * np.linalg.norm(missed) else 0
        values, missed = values + better[0] * step, better[1]
    return values, missed, slopes
