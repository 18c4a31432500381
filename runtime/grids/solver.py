"""Time iteration, accelerated until it is Newton's method on all nodes at once.

A step of time iteration changes the policy by d, and maps a small change u of tomorrow's policy to M u today. So
(1 - (1 - 1/h) M)^-1 d is about what h further steps would do, and for large h it is Newton's step. The reach h grows
while such jumps work. That keeps to the solution that time iteration leads to, in a few of its steps.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array, eye_array
from scipy.sparse.linalg import LinearOperator, gmres, splu

from ..arrays import Bools, Floats, largest
from . import nodes
from .nodes import Problem

FULL_REACH = 1e9
MOST_FACTORED = 300_000  # products of a node, a state of tomorrow, a derivative and a variable
MOST_FAILING_STEPS = 40  # in a row, without fewer nodes failing


@dataclass(frozen=True)
class Settings:
    tolerance: float = 1e-8  # for the distance from the fixed point, not for the last step
    max_iterations: int = 20_000
    method: str = "auto"  # or "time_iteration" without jumps, or "newton" with full ones from the start
    progress: Callable[[str], None] = lambda _: None


class Outcome(NamedTuple):
    policy: Floats
    solved: Bools
    iterations: int
    distance: float  # from the fixed point, or infinite if unknown
    step: float


class Step(NamedTuple):
    ahead: Floats  # tomorrow's policy
    policy: Floats  # and today's
    solved: Bools
    change: Floats

    @property
    def failures(self) -> int:
        return int((~self.solved).sum())


def step_back(problem: Problem, ahead: Floats, guess: Floats, persist: bool = True) -> Step:
    points, future = problem.points(), problem.future(ahead)
    policy, solved = nodes.solve(problem, points, guess, future)
    numbers, fresh = np.arange(len(solved)).reshape(*problem.chain_shape, *problem.space.shape), solved.copy()
    # A node that failed starts again from a neighbour that has just been solved.
    while persist and not solved.all() and fresh.any():
        source = np.full(len(solved), -1)
        for axis in range(numbers.ndim):
            lined = np.moveaxis(numbers, axis, 0)
            for near, own in ((lined[1:], lined[:-1]), (lined[:-1], lined[1:])):
                source[own[fresh[near]]] = near[fresh[near]]
        retried, fresh = np.flatnonzero(~solved & (source >= 0)), np.zeros_like(solved)
        if len(retried):
            found, fresh[retried] = nodes.solve(problem, points.take(retried), policy[:, source[retried]], future)
            policy[:, fresh], solved = found[:, fresh[retried]], solved | fresh
    return Step(ahead, policy, solved, np.where(solved, policy[problem.ahead] - ahead, 0.0))


class Linearised:
    """How today's policy answers a change of tomorrow's."""

    def __init__(self, problem: Problem, step: Step) -> None:
        points, future = problem.points(), problem.future(step.ahead)
        units = np.eye(problem.size)[:, problem.forward.rows]

        def linearise(part: slice) -> tuple[Floats, Floats]:
            _, jacobian, by_leads, _ = nodes.evaluate(problem, points.take(part), step.policy[:, part], future)
            inverse = nodes.solve_each(jacobian, np.broadcast_to(units, (len(jacobian), *units.shape)))
            kept = step.solved[part] & np.isfinite(inverse).all(axis=(1, 2)) & np.isfinite(by_leads).all(axis=(0, 2))
            return np.where(kept, -inverse.transpose(1, 2, 0), 0), np.where(kept[:, None], by_leads, 0)

        inverses, weights = zip(*nodes.in_batches(problem, len(step.solved), linearise), strict=True)
        self.problem, self.step, self.entries = problem, step, problem.lead_entries[1:]
        self.answers, self.by_leads = np.concatenate(inverses, axis=2), np.concatenate(weights, axis=1)
        self.at_next_states = problem.space.matrices(step.policy[problem.states])[0]

    def effects(self, change: Floats) -> Floats:
        """On the forward equations."""
        problem = self.problem
        leads = (self.at_next_states @ problem.future(change)).reshape(-1, len(problem.ahead), len(problem.transition))
        effects = np.zeros(self.answers.shape[1:])
        for weights, equation, variable in zip(self.by_leads, *self.entries, strict=True):
            effects[equation] += np.einsum("ps,ps->p", weights, leads[:, variable])
        return effects

    @property
    def _is_small(self) -> bool:
        """Whether the map is a sparse matrix whose factors cost less than an iterative solution."""
        problem = self.problem
        banded = len(problem.states) <= 1 and all(axis.degree == 1 for axis in problem.space.axes)
        return banded and 0 < self.by_leads.size * len(problem.ahead) <= MOST_FACTORED

    def _factors(self, reach: float) -> Any:
        problem, count = self.problem, len(self.step.solved)
        near, shares = (part.reshape(count, 1, -1) for part in (self.at_next_states.indices, self.at_next_states.data))
        targets = near + problem.space.size * np.arange(len(problem.transition))[:, None]
        rows = np.arange(self.step.change.size).reshape(-1, count, 1, 1)
        matrix: Any = eye_array(self.step.change.size, format="csc")
        for weights, equation, variable in zip(self.by_leads, *self.entries, strict=True):
            values = self.answers[problem.ahead, equation][:, :, None, None] * (weights[:, :, None] * shares)
            kept, places = values != 0, np.broadcast_arrays(rows, variable * count + targets)
            matrix -= coo_array(
                (values[kept] * (1 - 1 / reach), (places[0][kept], places[1][kept])), matrix.shape
            ).tocsc()
        try:
            return splu(matrix)
        except RuntimeError:
            return None

    def jump(self, reach: float, precision: float) -> tuple[Floats, Floats, bool]:
        """The changes of tomorrow's policy and of today's, and whether they are as precise as asked."""
        own, shape = self.answers[self.problem.ahead] * (1 - 1 / reach), self.step.change.shape

        def apply(change: Floats) -> Floats:
            return np.asarray(change - np.einsum("vep,ep->vp", own, self.effects(change.reshape(shape))).ravel())

        if self._is_small and (factors := self._factors(reach)):
            change = factors.solve(self.step.change.ravel()).reshape(shape)
            return change, np.einsum("vep,ep->vp", self.answers, self.effects(change)), True
        operator = LinearOperator((self.step.change.size,) * 2, apply, dtype=float)
        found, status = gmres(operator, self.step.change.ravel(), rtol=precision, restart=60, maxiter=10)
        change = found.reshape(shape)
        return change, np.einsum("vep,ep->vp", self.answers, self.effects(change)), status == 0


def solve(problem: Problem, guesses: Sequence[Floats], settings: Settings) -> Outcome:
    """Starts from the first guess at which no node fails, or else from the one at which fewest do."""
    starts = []
    for guess in guesses:
        starts.append(step_back(problem, guess[problem.ahead], guess))
        if not starts[-1].failures:
            break
    step = min(starts, key=lambda start: start.failures)
    reach = {"auto": 4.0, "newton": FULL_REACH}.get(settings.method, 1.0)
    threshold, fewest, failing, iteration = settings.tolerance, step.failures, 0, 0
    while True:
        iteration += 1
        scale = np.maximum(np.abs(step.policy).max(axis=1, keepdims=True), 1e-3)
        size = largest(step.change / scale[problem.ahead])
        settings.progress(
            f"iteration {iteration}, step {size:.1e}" + f", {step.failures} nodes fail" * bool(step.failures)
        )
        linear = Linearised(problem, step) if size > 0 and (reach > 1 or size <= threshold) else None
        if size <= threshold:
            ahead, today, precise = linear.jump(np.inf, 1e-4) if linear else (step.change, step.change, True)
            distance = max(largest(ahead / scale[problem.ahead]), largest(today / scale)) if linear else 0.0
            distance = distance if precise else max(distance, 1e5 * size)
            if distance <= settings.tolerance or step.failures:
                return Outcome(step.policy, step.solved, iteration, distance, size)
            threshold = size * settings.tolerance / distance
        fewest, failing = min(fewest, step.failures), (failing + 1) * (0 < step.failures >= fewest)
        if iteration >= settings.max_iterations or failing > MOST_FAILING_STEPS or not scale.max() < 1e15:
            return Outcome(step.policy, step.solved, iteration, np.inf, size)
        step, reach = _advance(problem, step, linear, reach)
        reach = 1.0 if settings.method == "time_iteration" else reach


def _advance(problem: Problem, step: Step, linear: Linearised | None, reach: float) -> tuple[Step, float]:
    """The next step and the next reach. After a jump that fails, some plain steps come first."""
    while linear and reach > 1:
        ahead, today, _ = linear.jump(reach, 1e-3 if reach > 1e3 else 1e-2)
        trial = step_back(problem, step.ahead + ahead, step.policy + today, persist=False)
        # If the map were linear, the next change would be the jump over its reach.
        growth, surprise = (
            np.linalg.norm(trial.change - expected) / np.linalg.norm(step.change) for expected in (0, ahead / reach)
        )
        if trial.failures <= step.failures and (growth < 1.2 or surprise < 0.5):
            miss = min(growth, surprise)
            return trial, min(FULL_REACH, reach * (10 if miss < 0.3 else 3 if miss < 1 else 0.5))
        reach = min(reach / 8, 100)
    return step_back(problem, step.policy[problem.ahead], step.policy), reach * 1.3
