"""The one Newton method: for equations and complementarity problems, static or stacked over time.

It takes full semismooth Newton steps on the median function while they make progress. Then it returns to the best
point and descends on the Fischer-Burmeister least-squares form (Kanzow and Petra 2004): by a shortened Newton step
where that works, and otherwise by Levenberg-Marquardt steps in a trust region.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from . import complementarity
from .arrays import Bools, Floats, largest
from .complementarity import Bounds, Reformulation
from .jacobian import Jacobian

TIGHT = 1e-11  # aimed at, whatever the user would accept: near a solution one more step is cheap
NEGLIGIBLE = 1e-14
ROUNDING = 20 * np.finfo(float).eps
NEARLY = 1e-9
FREE_ABOVE = 1e-2


class Problem(NamedTuple):
    residuals: Callable[[Floats], Floats]
    jacobian: Callable[[Floats], Jacobian]
    bounds: Bounds


class Settings(NamedTuple):
    tolerance: float = 1e-5  # the largest residual accepted once no step improves it
    exact: bool = False  # accept only a residual at the level of rounding error
    max_iterations: int = 50
    patience: int = 5  # full steps in a row that may fail to improve on the best point
    equilibrate: bool = False  # weigh each equation by its sensitivity at the guess
    progress: Callable[[str], None] = lambda _: None


class Outcome(NamedTuple):
    values: Floats
    violations: Floats
    converged: bool
    iterations: int
    precise: bool = False  # converged to rounding error, not just to the tolerance
    met_singularity: bool = False

    @property
    def error(self) -> float:
        return largest(self.violations)


class Singularity(NamedTuple):
    free: Bools  # by variable and period
    passing: bool  # in some periods only, and due to derivatives that happen to vanish, as on one side of a kink


class _Point(NamedTuple):
    values: Floats
    residuals: Floats
    violations: Floats
    merit: float


def solve(problem: Problem, guess: Floats, settings: Settings) -> Outcome:
    with np.errstate(all="ignore"):
        return _Search(problem, settings).run(guess)


def singularity(problem: Problem, values: Floats) -> Singularity | None:
    """None if `values` is locally the only solution."""
    with np.errstate(all="ignore"):
        jacobian = _finite(problem.jacobian(values))
        if problem.bounds:
            pairs = complementarity.median(problem.bounds, values, problem.residuals(values))
            jacobian = _chained(jacobian, problem.bounds, pairs)
        direction = jacobian.null_direction()
        if largest(direction) <= FREE_ABOVE:
            return None
        noise = np.random.default_rng(0).uniform(0.5, 1, jacobian.values.shape)
        generic = replace(jacobian, values=np.where(jacobian.values == 0, noise, jacobian.values))
        free = direction > 0.01 * direction.max()
        return Singularity(free, not free.all(axis=1).any() and largest(generic.null_direction()) <= FREE_ABOVE)


def _finite(jacobian: Jacobian) -> Jacobian:
    # At the edge of a function's domain the other derivatives still show a way out.
    usable = np.isfinite(jacobian.values)
    return jacobian if usable.all() else replace(jacobian, values=np.where(usable, jacobian.values, 0.0))


def _chained(jacobian: Jacobian, bounds: Bounds, pairs: Reformulation) -> Jacobian:
    """The Jacobian of the system in which each pair's equation is replaced by its reformulation."""
    weights = np.ones((jacobian.height, jacobian.periods))
    weights[bounds.equations] = pairs.by_equation
    return jacobian.scaled(weights).plus(bounds.equations, bounds.variables, pairs.by_variable)


class _Search:
    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem = problem
        self.bounds = problem.bounds
        self.settings = settings
        self.weights = np.ones((1, 1))
        self.damping = 1e-3
        self.met_singularity = False

    def run(self, guess: Floats) -> Outcome:
        self.weights = np.ones_like(guess)
        if self.settings.equilibrate:
            sensitivity = _finite(self.problem.jacobian(guess)).absolute().dot(np.maximum(np.abs(guess), 1))
            self.weights = 1 / np.where(sensitivity > NEGLIGIBLE * 100, sensitivity, 1.0)
        point = best = self.point(guess)
        patience, slow, iteration = self.settings.patience, 0, 0
        while np.isfinite(point.merit) and largest(point.violations) > NEGLIGIBLE:
            jacobian = _finite(self.problem.jacobian(point.values))
            if self.meets(point, jacobian, min(TIGHT, self.settings.tolerance)):
                return self.outcome(point, iteration)
            if iteration == self.settings.max_iterations or slow > 8:
                return self.outcome(best, iteration)
            iteration += 1
            following = self.full_step(point, jacobian) if patience else self.descend(point, jacobian)
            if (following is None or following.merit > point.merit / 4) and self.meets(point, jacobian, NEARLY, True):
                return self.outcome(min(point, following or point, key=lambda p: p.merit), iteration)
            if following is None and not patience:
                return self.outcome(best, iteration)
            if patience:
                improved = following is not None and following.merit < 0.8 * best.merit
                patience = self.settings.patience if improved else 0 if following is None else patience - 1
            else:
                slow = slow + 1 if following and following.merit > 0.99 * point.merit else 0
            best = following if following and following.merit < best.merit else best
            point = following if following and patience else best
            self.settings.progress(f"iteration {iteration}, largest residual {largest(point.violations):.1e}")
        return self.outcome(point, iteration)

    def point(self, values: Floats) -> _Point:
        residuals = self.problem.residuals(values)
        merit = float(np.square(self.least_squares_residuals(values, residuals)).sum())
        usable = np.isfinite(merit) and np.isfinite(values).all()
        return _Point(
            values, residuals, complementarity.violations(self.bounds, values, residuals), merit if usable else np.inf
        )

    def least_squares_residuals(self, values: Floats, residuals: Floats) -> Floats:
        weighted = residuals * self.weights
        if not self.bounds:
            return weighted
        stacked = np.concatenate([weighted, complementarity.gap(self.bounds, values, weighted).residuals])
        stacked[self.bounds.equations] = complementarity.fischer_burmeister(self.bounds, values, weighted).residuals
        return stacked

    def meets(self, point: _Point, jacobian: Jacobian, tolerance: float, relative: bool = False) -> bool:
        """Whether every residual is small. An equation that barely responds to its variables has to be closer still."""
        if not largest(point.violations) <= max(self.settings.tolerance, 10 * TIGHT):
            return False
        sizes, magnitudes = np.abs(point.values), jacobian.absolute()
        sensitivity = magnitudes.dot(np.maximum(sizes, 1))
        sensitivity[self.bounds.equations] = np.maximum(sensitivity[self.bounds.equations], 1e-3)
        scale = np.where(sensitivity > 0, sensitivity if relative else np.minimum(sensitivity, 1), 1.0)
        allowed = np.maximum(tolerance * scale, ROUNDING * magnitudes.dot(sizes) + NEGLIGIBLE)
        return bool((np.abs(point.violations) <= allowed).all())

    def outcome(self, point: _Point, iterations: int) -> Outcome:
        if self.bounds and largest(point.violations) <= self.settings.tolerance:
            point = self.point(self.bounds.project(point.values))
        converged = precise = np.isfinite(point.merit) and largest(point.violations) <= NEGLIGIBLE
        if np.isfinite(point.merit) and not converged:
            jacobian = _finite(self.problem.jacobian(point.values))
            precise = self.meets(point, jacobian, NEARLY, relative=True)
            converged = precise or (not self.settings.exact and self.meets(point, jacobian, self.settings.tolerance))
        return Outcome(point.values, point.violations, bool(converged), iterations, bool(precise), self.met_singularity)

    def newton_direction(self, point: _Point, jacobian: Jacobian) -> Floats | None:
        residuals = point.residuals * self.weights
        jacobian = jacobian.scaled(self.weights) if self.settings.equilibrate else jacobian
        if self.bounds:
            pairs = complementarity.median(self.bounds, point.values, residuals)
            jacobian, residuals[self.bounds.equations] = _chained(jacobian, self.bounds, pairs), pairs.residuals
        direction = jacobian.solve(-residuals)
        self.met_singularity |= direction is None or largest(direction) > 1e9 * largest(residuals) * (
            1 + largest(point.values)
        )
        return direction

    def full_step(self, point: _Point, jacobian: Jacobian) -> _Point | None:
        """The Newton step, shortened only as far as the equations' domain demands."""
        direction = self.newton_direction(point, jacobian)
        if direction is None:
            return None
        trials = (self.point(point.values + direction / 2**halvings) for halvings in range(12))
        return next((trial for trial in trials if np.isfinite(trial.merit)), None)

    def descend(self, point: _Point, jacobian: Jacobian) -> _Point | None:
        direction = self.newton_direction(point, jacobian)
        for length in (1, 1 / 2, 1 / 4, 1 / 8, 1 / 16) if direction is not None else ():
            assert direction is not None
            trial = self.point(point.values + length * direction)
            if trial.merit < (1 - length / 10) * point.merit:
                return trial
        return self.levenberg_marquardt(point, jacobian.scaled(self.weights))

    def levenberg_marquardt(self, point: _Point, jacobian: Jacobian) -> _Point | None:
        """One step in a trust region, whose size follows how well the linear model foresaw the last decrease."""
        if self.bounds:
            jacobian = self.least_squares_jacobian(point, jacobian)
        residuals = self.least_squares_residuals(point.values, point.residuals)
        scale = np.sqrt(np.sqrt(point.merit)) / np.maximum(np.abs(point.values), 1)
        for attempt in range(10):
            step = jacobian.least_squares(-residuals, np.sqrt(self.damping) * scale)
            if step is not None:
                trial = self.point(point.values + step)
                foreseen = point.merit - float(np.square(residuals + jacobian.dot(step)).sum())
                if not foreseen > 1e-12 * point.merit:
                    return None
                gain = (point.merit - trial.merit) / foreseen
                if gain > 1e-3:
                    self.damping = max(1e-12, self.damping * (0.1 if gain > 0.75 else 1 if gain > 0.25 else 2))
                    return trial
            self.damping *= 4 * 2**attempt
        return None

    def least_squares_jacobian(self, point: _Point, jacobian: Jacobian) -> Jacobian:
        bounds, weighted = self.bounds, point.residuals * self.weights
        gaps = complementarity.gap(bounds, point.values, weighted)
        entry, pair = np.nonzero(jacobian.rows[:, None] == bounds.equations)
        return (
            _chained(jacobian, bounds, complementarity.fischer_burmeister(bounds, point.values, weighted))
            .plus(
                jacobian.height + pair,
                jacobian.columns[entry],
                jacobian.values[entry] * gaps.by_equation[pair],
                jacobian.shifts[entry],
            )
            .plus(jacobian.height + np.arange(len(bounds)), bounds.variables, gaps.by_variable)
        )
