"""The ways to solve one block of static equations, from the quickest to the most patient."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product

import numpy as np

from .. import homotopy, newton
from ..acceptance import NEARLY, ROUNDING, SMALL_STEP, errors_of, roughly_met
from ..arrays import Bools, Floats, largest
from ..complementarity import Bounds
from ..jacobian import Jacobian
from ..newton import Outcome, Settings
from ..problem import Problem
from ..scaling import Scales
from .static import Static

MOST_REGIMES = 16
DWARFED, UNDERFLOW = 1e-4, 1e-290
VANISHED = 1e-9  # of a variable's size at the start


def first_success(static: Static, settings: Settings, persist: bool, keep_sides: bool) -> Outcome:
    """The first precise outcome, or else the best one."""
    tried: list[Outcome] = []
    for outcome in _attempts(static, settings, keep_sides):
        tried.append(outcome)
        if outcome.precise or (len(tried) >= 3 and (not persist or any(o.converged for o in tried))):
            break
    if any(outcome.converged for outcome in tried):
        return min(tried, key=lambda outcome: (not outcome.precise, not outcome.converged, largest(outcome.errors)))
    return next((outcome for outcome in tried if np.isfinite(outcome.error)), tried[0])


def _attempts(static: Static, settings: Settings, keep_sides: bool) -> Iterator[Outcome]:
    free, guess = static.problem(), static.values[static.unknowns, None]
    for start in _starts(free, guess):
        problem = free.kept_on_side(static.sides, start) if keep_sides else free

        def from_(values: Floats, problem: Problem = problem, start: Floats = start, patience: int = 0) -> Outcome:
            outcome = newton.solve(problem, values, settings._replace(patience=patience))
            return _verified(static, problem, outcome, start, settings, keep_sides)

        yield (first := from_(start))
        if not np.isfinite(first.error):
            continue
        if problem.bounds:
            yield from map(from_, _in_each_regime(problem, start, settings))
        else:
            every, sided = start[:, 0] != 0, np.isin(np.arange(len(start)), static.sided) & (start[:, 0] != 0)
            for logged in [every] if (every == sided).all() else [every, sided]:
                yield from_(_in_logarithms(static, problem, start, logged, settings))
        yield from_(start, patience=20)
        yield from_(start, problem._replace(scales=Scales(np.maximum(np.abs(start), 1), np.ones_like(start))))
        if (reached := _by_homotopy(problem, problem.bounds.project(start), settings)) is not None:
            yield from_(reached)


def _starts(problem: Problem, guess: Floats) -> Iterator[Floats]:
    yield guess
    # A variable without a guess starts at zero, where logarithms and quotients fail.
    yield from (np.where(guess == 0, value, guess) for value in (1.0, 0.5, 0.1) if (guess == 0).any())
    if not np.isfinite(problem.residuals(guess)).all():
        yield from (guess + shift for shift in (1.0, 0.1))
        yield from (np.where(guess == 0, 1, guess) * share for share in (0.5, 0.1))


def _verified(
    static: Static, problem: Problem, outcome: Outcome, start: Floats, settings: Settings, keep_sides: bool
) -> Outcome:
    """Judged anew in the units of the answer itself. An iterate that only tends to zero fails there."""
    if not outcome.converged or np.array_equal(outcome.values, start):
        return outcome
    problem = problem._replace(scales=None)
    values, errors = _with_exact_zeros(static, problem, outcome.values, start)
    if outcome.precise and largest(errors) > NEARLY:  # the start was far larger, and the search ended early
        polished = newton.solve(problem, values, settings._replace(max_iterations=min(5, settings.max_iterations)))
        outcome = outcome._replace(violations=polished.violations)
        values, errors = _with_exact_zeros(static, problem, polished.values, start)
    converged = bool(roughly_met(outcome.violations, errors, settings.tolerance).all())
    fallen = static.sided[((np.abs(values) < 1e-6 * np.abs(start)) & (values != 0))[static.sided, 0]]
    moves_on = (
        converged and largest(errors) <= SMALL_STEP and newton.would_move_on(problem, values, start, fallen, keep_sides)
    )
    if moves_on or (converged and _has_run_off(problem, values, start)):
        return outcome._replace(
            converged=False,
            precise=False,
            values=start,
            violations=problem.residuals(start),
            errors=errors_of(problem, start),
        )
    return outcome._replace(values=values, errors=errors, precise=largest(errors) <= NEARLY, converged=converged)


def _has_run_off(problem: Problem, values: Floats, start: Floats) -> bool:
    """An equation seems to hold once free variables dwarf what it misses by, or have made all its terms underflow."""
    assert problem.terms is not None
    before, terms = problem.terms(start), problem.terms(values)
    unsure = np.maximum(np.abs(problem.residuals(values)), ROUNDING * terms)
    if not (((unsure > DWARFED * before) | (terms < UNDERFLOW)) & (before > 0)).any():
        return False
    grown = np.abs(values) > np.abs(start)
    return bool(grown.any() and (found := newton.singularity(problem, values)) and (found.free & grown).any())


def _with_exact_zeros(static: Static, problem: Problem, values: Floats, start: Floats) -> tuple[Floats, Floats]:
    """The values and their errors. What has all but vanished is zero, if the equations then hold as well."""
    errors = errors_of(problem, values)
    vanished = (values != 0) & (
        np.abs(values) <= VANISHED * np.where(start != 0, np.abs(start), largest(values - start))
    )
    vanished[static.sided] = False
    if vanished.any():
        zeroed = np.where(vanished, 0.0, values)
        if largest(other := errors_of(problem, zeroed)) <= min(NEARLY, largest(errors)):
            return zeroed, other
    return values, errors


def _in_each_regime(problem: Problem, start: Floats, settings: Settings) -> Iterator[Floats]:
    """Solutions with some variables put on a bound and the other equations as equalities, most on a bound first."""
    bounds = problem.bounds
    choices = [[*(b for b in pair if np.isfinite(b)), np.nan] for pair in zip(bounds.lower, bounds.upper, strict=True)]
    for regime in map(np.array, islice(product(*choices), MOST_REGIMES)):
        held = ~np.isnan(regime)
        fixed = Bounds(bounds.equations[held], bounds.variables[held], regime[held], regime[held])
        outcome = newton.solve(problem._replace(bounds=fixed), fixed.project(start), settings)
        if outcome.converged:
            yield outcome.values


def _in_logarithms(static: Static, problem: Problem, start: Floats, logged: Bools, settings: Settings) -> Floats:
    """Newton's method on the logarithm of each equation's positive terms over its negative ones.

    Products and powers are linear in that form and in the logarithms of the `logged` variables, however they were
    written. No equation can then be met by letting all of its terms vanish.
    """
    terms, term_slopes = static.terms, static.slopes(static.equations.term_slopes())
    sizes, in_logs = terms(start), logged[:, None]
    two_sided = sizes > np.abs(problem.residuals(start))
    units, plain_sizes = problem.scales_at(start, problem.jacobian(start), sizes)

    def levels(point: Floats) -> Floats:
        return np.where(in_logs, start * np.exp(point), start + units * point)

    def residuals(point: Floats) -> Floats:
        residuals, sizes = problem.residuals(levels(point)), terms(levels(point))
        return np.where(two_sided, np.arctanh(residuals / sizes), residuals / plain_sizes)

    def jacobian(point: Floats) -> Jacobian:
        values = levels(point)
        residuals, sizes = problem.residuals(values), terms(values)
        spread = (sizes + residuals) * (sizes - residuals)
        own = problem.jacobian(values).scaled(np.where(two_sided, sizes / spread, 1 / plain_sizes))
        gross = term_slopes(values).scaled(np.where(two_sided, -residuals / spread, 0.0))
        # A variable that cancels in an equation would grow until it dwarfs the residual.
        acts = np.isin(
            gross.rows * own.width + gross.columns, (own.rows * own.width + own.columns)[own.values[:, 0] != 0]
        )
        both = own.plus(gross.rows[acts], gross.columns[acts], gross.values[acts])
        return replace(both, values=both.values * np.where(in_logs, values, units)[both.columns])

    ones = np.ones_like(start)
    relative = Problem(residuals, jacobian, Bounds.none(), lambda _: ones, Scales(ones, ones))
    reached = levels(newton.solve(relative, 0 * ones, settings).values)
    return reached if np.isfinite(reached).all() else start


def _by_homotopy(problem: Problem, start: Floats, settings: Settings) -> Floats | None:
    """Shrink the residuals of `start` to zero step by step."""
    imbalance = homotopy.imbalance(problem, start)
    branch = homotopy.follow(lambda share: homotopy.offset(problem, (1 - share) * imbalance), start, settings)
    return branch.values if branch.reached == 1 else None
