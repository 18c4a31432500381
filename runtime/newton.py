"""The one Newton method: for equations and complementarity problems, static or stacked over time.

It takes full semismooth Newton steps on the median function while they make progress. Then it returns to the best
point and descends on the Fischer-Burmeister least-squares form (Kanzow and Petra 2004): by a shortened Newton step
where that works, and otherwise by Levenberg-Marquardt steps in a trust region. All of it is in the model's own units.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from . import complementarity
from .acceptance import NEAR_ZERO, NEARLY, ROUNDING, SMALL_STEP, TIGHT, relative_errors, roughly_met
from .arrays import Bools, Floats, Ints, largest
from .complementarity import Bounds, Reformulation
from .jacobian import Jacobian
from .problem import Problem

FREE_ABOVE = 1e-2
WORTH_JUDGING = 1e-7  # a scaled residual above this is not at rounding error, unless the terms have grown
TRUST_REGION_COST = 6
LONG_STEP, MOST_DRIFTING = 1e-2, 3


class Settings(NamedTuple):
    tolerance: float = 1e-5  # the largest residual accepted once no step improves it
    exact: bool = False  # accept only a residual at the level of rounding error
    max_iterations: int = 50
    patience: int = 5  # full steps in a row that may fail to improve on the best point
    descents: int = 10_000  # the most steps after those, where one in a trust region counts as several
    progress: Callable[[str], None] = lambda _: None
    as_start: float = 0.0  # a scaled residual that ends the search unjudged, if its result only starts another


class Outcome(NamedTuple):
    values: Floats
    violations: Floats
    errors: Floats  # the same as shares of the equations' terms
    converged: bool
    iterations: int
    precise: bool = False  # converged to rounding error, not just to the tolerance
    met_singularity: bool = False
    runs_off: bool = False  # the equations come ever closer to holding only as some variable goes to infinity

    @property
    def error(self) -> float:
        return largest(self.violations)


class Singularity(NamedTuple):
    free: Bools  # by variable and period
    passing: bool  # in some periods only, and due to derivatives that happen to vanish, as on one side of a kink


class _Point(NamedTuple):
    values: Floats
    residuals: Floats
    miss: float  # the largest scaled violation
    merit: float


def solve(problem: Problem, guess: Floats, settings: Settings) -> Outcome:
    with np.errstate(all="ignore"):
        return _Search(problem, guess, settings).run()


def judge(problem: Problem, values: Floats) -> Outcome:
    """How well `values` solve the problem."""
    with np.errstate(all="ignore"):
        search = _Search(problem, values, Settings(tolerance=0))
        return search.outcome(search.start, 0, search.errors(search.start, search.first_jacobian))


def would_move_on(problem: Problem, values: Floats, start: Floats, fallen: Ints, never_zero: bool) -> bool:
    """Whether Newton's step is long though the equations all but hold, as on the way to zero or infinity.

    Where variables have `fallen` almost to a pole, even the step that rounding error could ask for must be short.
    """
    with np.errstate(all="ignore"):
        search = _Search(problem, values, Settings())
        point, jacobian = search.start, search.first_jacobian
        if len(fallen):
            rounding = ROUNDING * problem.terms_at(values, point.residuals, jacobian)
            point = point._replace(residuals=point.residuals + rounding * np.cos(np.arange(len(values)))[:, None])
        elif not search.errors(point, jacobian).any():
            return False
        if (direction := search.newton_direction(point, jacobian)) is None:
            return False
        shares = (direction * search.units)[fallen] / values[fallen] * never_zero
        # At a pole the units are as wild as the slopes, and those at the start may be the stricter.
        units = np.minimum(search.units, _Search(problem, start, Settings()).units) if len(fallen) else search.units
        steps = direction * search.units / np.maximum(np.abs(values), NEAR_ZERO * units)
        is_long = max(largest(steps), largest(shares)) > LONG_STEP
    return is_long and singularity(problem, values) is None


def singularity(problem: Problem, values: Floats) -> Singularity | None:
    """None if `values` is locally the only solution."""
    with np.errstate(all="ignore"):
        search = _Search(problem, values, Settings())
        jacobian, _ = search.newton_system(search.start, search.first_jacobian)
        direction = jacobian.null_direction()
        if largest(direction) <= FREE_ABOVE:
            return None
        noise = np.random.default_rng(0).uniform(0.5, 1, jacobian.values.shape)
        free = direction > 0.01 * direction.max()
        near = np.convolve(free.any(axis=0), np.ones(3))[1:-1] > 0
        generic = replace(jacobian, values=np.where((jacobian.values == 0) & near, noise, jacobian.values))
        return Singularity(free, not free.all(axis=1).any() and largest(generic.null_direction()) <= FREE_ABOVE)


def _chained(jacobian: Jacobian, bounds: Bounds, pairs: Reformulation) -> Jacobian:
    """The Jacobian of the system in which each pair's equation is replaced by its reformulation."""
    weights = np.ones((jacobian.height, jacobian.periods))
    weights[bounds.equations] = pairs.by_equation
    return jacobian.scaled(weights).plus(bounds.equations, bounds.variables, pairs.by_variable)


class _Search:
    """Points hold the model's values and residuals. Steps and merits are scaled."""

    def __init__(self, problem: Problem, guess: Floats, settings: Settings) -> None:
        self.problem, self.settings = problem, settings
        self.first_jacobian = jacobian = problem.jacobian(guess).finite()
        self.scales = problem.scales or problem.scales_at(
            guess, jacobian, problem.terms_at(guess, problem.residuals(guess), jacobian)
        )
        self.units, self.sizes = self.scales
        self.bounds = problem.bounds.in_units(self.units) if problem.bounds else problem.bounds
        self.start = self.point(guess)
        self.damping, self.met_singularity, self.descents = 1e-3, False, settings.descents
        self.drifting = 0  # long steps in a row from points at which the equations all but hold

    def run(self) -> Outcome:
        point = best = self.start
        jacobian, patience, slow = self.first_jacobian, self.settings.patience, 0
        iteration, foreseen = 0, np.inf  # the second is the next step, judged from the last
        while np.isfinite(point.merit):
            if point.miss < self.settings.as_start:
                return Outcome(
                    point.values, self.violations(point), point.residuals / self.sizes, True, iteration, True
                )
            # A guess must hold by its own terms, or a value that should decay would stay at what is nearly zero.
            floor = iteration > 0 or jacobian.periods > 1
            errors = self.errors(point, jacobian, floor) if point.miss <= WORTH_JUDGING or not floor else None
            error, tight = np.inf if errors is None else largest(errors), min(TIGHT, self.settings.tolerance)
            if error == 0 or (error <= tight and foreseen <= SMALL_STEP):
                return self.outcome(point, iteration, errors)
            if iteration == self.settings.max_iterations or slow > 8 or (not patience and self.descents <= 0):
                return self.outcome(best, iteration)
            direction = self.newton_direction(point, jacobian)
            if error <= tight and (direction is None or self.length(direction, point) <= SMALL_STEP):
                return self.outcome(point, iteration, errors)
            iteration, self.descents = iteration + 1, self.descents - (not patience)
            following = self.full_step(point, direction) if patience else self.descend(point, jacobian, direction)
            stalls = following is None or following.merit > point.merit / 4
            if stalls and (not patience or point.miss <= NEARLY):
                errors = self.errors(point, jacobian)
                if largest(errors) <= NEARLY and self.drifting < MOST_DRIFTING:
                    return self.outcome(point, iteration, errors)
            if following is None and not patience:
                return self.outcome(best, iteration)
            taken = self.length((following.values - point.values) / self.units, point) if following else np.inf
            if following:
                self.drifting = (self.drifting + 1) * (point.miss <= 1e-6 and taken > LONG_STEP)
            if patience:
                improved = following is not None and following.merit < 0.8 * best.merit
                patience = self.settings.patience if improved else 0 if following is None else patience - 1
            else:
                slow = slow + 1 if following and following.merit > 0.99 * point.merit else 0
            best = following if following and following.merit < best.merit else best
            before, point = point, following if following and patience else best
            foreseen = taken * point.miss / before.miss if point is following and before.miss > 0 else np.inf
            jacobian = self.problem.jacobian(point.values).finite()
            self.settings.progress(f"iteration {iteration}, largest residual {largest(self.violations(point)):.1e}")
        return self.outcome(point, iteration)

    def point(self, values: Floats) -> _Point:
        values = self.problem.bounds.snapped(values, self.units)
        residuals = self.problem.residuals(values)
        scaled, weighted = values / self.units, residuals / self.sizes
        merit = float(np.square(self.least_squares_residuals(scaled, weighted)).sum())
        usable = np.isfinite(merit) and np.isfinite(values).all()
        miss = largest(complementarity.violations(self.bounds, scaled, weighted))
        return _Point(values, residuals, miss, merit if usable else np.inf)

    def least_squares_residuals(self, scaled: Floats, weighted: Floats) -> Floats:
        if not self.bounds:
            return weighted
        stacked = np.concatenate([weighted, complementarity.gap(self.bounds, scaled, weighted).residuals])
        stacked[self.bounds.equations] = complementarity.fischer_burmeister(self.bounds, scaled, weighted).residuals
        return stacked

    def length(self, step: Floats, point: _Point) -> float:
        """A scaled step beside the variables that it moves."""
        return largest(step / np.maximum(np.abs(point.values / self.units), NEAR_ZERO))

    def errors(self, point: _Point, jacobian: Jacobian, floor: bool = True) -> Floats:
        terms = self.problem.terms_at(point.values, point.residuals, jacobian)
        return relative_errors(self.problem.bounds, point.values, point.residuals, terms, jacobian, self.scales, floor)

    def violations(self, point: _Point) -> Floats:
        """In the model's own measure: an equation's residual, or its variable's distance from the bound."""
        if not self.bounds:
            return point.residuals
        pairs = complementarity.median(self.bounds, point.values / self.units, point.residuals / self.sizes)
        violations, rows = point.residuals.copy(), self.bounds.equations
        distances = pairs.residuals * self.units[self.bounds.variables]
        violations[rows] = np.where(pairs.by_variable > 0, distances, violations[rows])
        return violations

    def outcome(self, point: _Point, iterations: int, errors: Floats | None = None) -> Outcome:
        if self.bounds and point.miss <= self.settings.tolerance:
            inside = self.problem.bounds.project(point.values)
            point, errors = (point, errors) if np.array_equal(inside, point.values) else (self.point(inside), None)
        if errors is None:
            errors = self.errors(point, self.problem.jacobian(point.values).finite())
        violations, runs_off = self.violations(point), self.drifting >= MOST_DRIFTING
        usable = bool(np.isfinite(point.merit)) and not runs_off
        precise = usable and largest(errors) <= NEARLY
        roughly = (
            usable and not self.settings.exact and bool(roughly_met(violations, errors, self.settings.tolerance).all())
        )
        return Outcome(
            point.values, violations, errors, precise or roughly, iterations, precise, self.met_singularity, runs_off
        )

    def newton_system(self, point: _Point, jacobian: Jacobian) -> tuple[Jacobian, Floats]:
        jacobian, residuals = jacobian.in_units(*self.scales), point.residuals / self.sizes
        if self.bounds:
            pairs = complementarity.median(self.bounds, point.values / self.units, residuals)
            jacobian, residuals[self.bounds.equations] = _chained(jacobian, self.bounds, pairs), pairs.residuals
        return jacobian, residuals

    def newton_direction(self, point: _Point, jacobian: Jacobian) -> Floats | None:
        jacobian, residuals = self.newton_system(point, jacobian)
        direction = jacobian.solve(-residuals)
        self.met_singularity |= direction is None or largest(direction) > 1e9 * largest(residuals) * (
            1 + largest(point.values / self.units)
        )
        return direction

    def full_step(self, point: _Point, direction: Floats | None) -> _Point | None:
        """The Newton step, shortened only as far as the equations' domain demands."""
        if direction is None:
            return None
        trials = (self.point(point.values + direction * self.units / 2**halvings) for halvings in range(12))
        return next((trial for trial in trials if np.isfinite(trial.merit)), None)

    def descend(self, point: _Point, jacobian: Jacobian, direction: Floats | None) -> _Point | None:
        for length in (1, 1 / 2, 1 / 4, 1 / 8, 1 / 16) if direction is not None else ():
            assert direction is not None
            trial = self.point(point.values + length * direction * self.units)
            if trial.merit < (1 - length / 10) * point.merit:
                return trial
        return self.levenberg_marquardt(point, jacobian.in_units(*self.scales), direction is None)

    def levenberg_marquardt(self, point: _Point, jacobian: Jacobian, singular: bool) -> _Point | None:
        """One step in a trust region, whose size follows how well the linear model foresaw the last decrease."""
        scaled, weighted = point.values / self.units, point.residuals / self.sizes
        if self.bounds:
            jacobian = self.least_squares_jacobian(scaled, weighted, jacobian)
        residuals = self.least_squares_residuals(scaled, weighted)
        scale = np.sqrt(np.sqrt(point.merit)) / np.maximum(np.abs(scaled), 1)
        for attempt in range(10):
            # Where Newton's method has no step at all, these are the only ones.
            self.descents -= TRUST_REGION_COST * (not singular)
            if self.descents < 0 and not singular:
                break
            step = jacobian.least_squares(-residuals, np.sqrt(self.damping) * scale)
            if step is not None:
                trial = self.point(point.values + step * self.units)
                foreseen = point.merit - float(np.square(residuals + jacobian.dot(step)).sum())
                if not foreseen > 1e-12 * point.merit:
                    return None
                gain = (point.merit - trial.merit) / foreseen
                if gain > 1e-3:
                    self.damping = max(1e-12, self.damping * (0.1 if gain > 0.75 else 1 if gain > 0.25 else 2))
                    return trial
            self.damping *= 4 * 2**attempt
        return None

    def least_squares_jacobian(self, scaled: Floats, weighted: Floats, jacobian: Jacobian) -> Jacobian:
        bounds, gaps = self.bounds, complementarity.gap(self.bounds, scaled, weighted)
        entry, pair = np.nonzero(jacobian.rows[:, None] == bounds.equations)
        return (
            _chained(jacobian, bounds, complementarity.fischer_burmeister(bounds, scaled, weighted))
            .plus(
                jacobian.height + pair,
                jacobian.columns[entry],
                jacobian.values[entry] * gaps.by_equation[pair],
                jacobian.shifts[entry],
            )
            .plus(jacobian.height + np.arange(len(bounds)), bounds.variables, gaps.by_variable)
        )
