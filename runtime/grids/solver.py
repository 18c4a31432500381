"""Time iteration, accelerated until it is Newton's method on all nodes at once.

A step of time iteration changes the policy by d, and maps a small change u of tomorrow's policy to M u today. So
(1 - (1 - 1/h) M)^-1 d is about what h further steps would do, and for large h it is Newton's step. The reach h grows
while such jumps work. That keeps to the solution that time iteration leads to, in a few of its steps.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import largest
from .derivative import Derivative, Jump
from .steps import Guess, Step, TimeIteration

FULL_REACH = 1e9
SAME_DERIVATIVE = 1e-5  # after a smaller move the last derivative serves, with its factors
MOST_FAILING_STEPS = 40  # in a row, without fewer nodes failing
FEW = 0.02  # the share of failing nodes at which a tolerant search tries no other start
NOISE, NOISY_STEPS = 1e-9, 15  # steps this small that no longer shrink are rounding error
IDLE_STEPS = 60  # without a smaller step than any before, after which a tolerant search gives up


@dataclass(frozen=True)
class Settings:
    tolerance: float = 1e-8  # for the distance from the fixed point, not for the last step
    max_iterations: int = 20_000
    method: str = "auto"  # or "time_iteration" without jumps, or "newton" with full ones from the start
    progress: Callable[[str], None] = lambda _: None
    tolerant: bool = False  # whether to go on to the fixed point of the other nodes where some fail


class Outcome(NamedTuple):
    last: Step
    converged: bool
    iterations: int
    distance: float  # from the fixed point, or infinite if unknown
    change: float  # by the last step
    derivative: Derivative | None = None
    remainder: Jump | None = None  # the rest of the way, to first order


def solve(method: TimeIteration, guesses: Iterable[Guess], settings: Settings) -> Outcome:
    """Starts from the first guess at which no node fails, or else from the one at which fewest do."""
    starts, ahead, units = [], method.problem.ahead, method.problem.units
    for guess in guesses:
        starts.append(method.step(guess.policy[ahead], guess, persist=not settings.tolerant))
        if starts[-1].failures <= settings.tolerant * FEW * len(starts[-1].solved):
            break
    step = min(starts, key=lambda start: start.failures)
    if settings.tolerant and step.failures:
        step = method.step(step.ahead, step.guess)
    reach = {"auto": 4.0, "newton": FULL_REACH}.get(settings.method, 1.0)
    threshold, fewest, failing, iteration = settings.tolerance, step.failures, 0, 0
    linear, linear_at, smallest, idle = None, step.ahead, np.inf, 0
    while True:
        iteration += 1
        scale, change = np.maximum(np.abs(step.policy).max(axis=1, keepdims=True), 1e-3 * units), method.change(step)
        size = largest(change / scale[ahead])
        settings.progress(
            f"iteration {iteration}, step {size:.1e}" + f", {step.failures} nodes fail" * bool(step.failures)
        )
        if size == 0:
            return Outcome(step, not step.failures, iteration, 0.0, size)
        smallest, idle = min(smallest, size), (idle + 1) * (size >= smallest)
        at_noise = size <= NOISE and idle >= NOISY_STEPS
        threshold = max(threshold, size * at_noise)
        stale = linear is None or step.failures or largest((step.ahead - linear_at) / scale[ahead]) > SAME_DERIVATIVE
        if stale and (reach > 1 or size <= threshold):
            linear = None  # two may not fit into memory
            linear, linear_at = method.derivative(step), step.ahead
        if linear and size <= threshold:
            rest = linear.jump(change, FULL_REACH, 1e-4)
            distance = max(largest(rest.ahead / scale[ahead]), largest(rest.today / scale))
            distance = distance if rest.precise else max(distance, 1e5 * size)
            if distance <= settings.tolerance or at_noise or (step.failures and not settings.tolerant):
                return Outcome(step, not step.failures, iteration, distance, size, linear, rest)
            threshold = size * settings.tolerance / distance
        fewest, failing = min(fewest, step.failures), (failing + 1) * (0 < step.failures >= fewest)
        hopeless = failing > MOST_FAILING_STEPS
        if settings.tolerant:
            hopeless = (failing > 3 and step.failures > len(step.solved) / 2) or idle > IDLE_STEPS + iteration // 2
        if iteration >= settings.max_iterations or hopeless or not (scale < 1e15 * units).all():
            return Outcome(step, False, iteration, np.inf, size)
        step, reach = _advance(method, step, linear, reach)
        reach = 1.0 if settings.method == "time_iteration" else reach


def _advance(method: TimeIteration, step: Step, linear: Derivative | None, reach: float) -> tuple[Step, float]:
    """The next step and the next reach. After a jump that fails, some plain steps come first."""
    change, units = method.change(step), method.problem.units[method.problem.ahead]
    while linear and reach > 1:
        ahead, today, _ = linear.jump(change, reach, 1e-3 if reach > 1e3 else 1e-2)
        trial = method.step(step.ahead + ahead, Guess(step.policy + today, step.origins), persist=False)
        # If the map were linear, the next change would be the jump over its reach.
        growth, surprise = (
            np.linalg.norm((method.change(trial) - expected) / units) / np.linalg.norm(change / units)
            for expected in (0, ahead / reach)
        )
        if trial.failures <= step.failures and (growth < 1.2 or surprise < 0.5):
            miss = min(growth, surprise)
            factor = 10 if miss < 0.3 else 3 if miss < 1 else 0.5
            return trial, FULL_REACH if factor > 1 and reach * factor > 1e4 else reach * factor
        reach = min(reach / 8, 100)
    return method.step(step.policy[method.problem.ahead], step.guess), reach * 1.3
