"""The numerical steady state: block by block, then all at once, then by homotopy."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .. import complementarity, homotopy, newton
from ..arrays import Floats, Ints
from ..complementarity import Bounds
from ..jacobian import Jacobian
from ..kernel import Equations
from ..newton import Outcome, Problem, Settings
from .blocks import Block, decompose


class SteadyState(NamedTuple):
    values: Floats
    violations: Floats
    converged: bool
    precise: bool
    failed_block: Block | None = None


def static_problem(equations: Equations, shocks: Floats, values: Floats, block: Block | None = None) -> Problem:
    """The equations of `block` in its variables, as one column, with the other variables held at `values`."""
    rows, unknowns = block or (np.arange(equations.size),) * 2
    row_at, column_at = _positions(rows, equations.size), _positions(unknowns, equations.size)
    index = equations.jacobian.kernel.index
    entry_rows, entry_columns = row_at[index[:, 0]], column_at[index[:, 1] % equations.size]
    kept = np.flatnonzero((entry_rows >= 0) & (entry_columns >= 0) & (index[:, 1] < 3 * equations.size))
    wanted = None if len(rows) == equations.size else rows.tolist()

    def whole(column: Floats) -> Floats:
        every = values.copy()
        every[unknowns] = column[:, 0]
        return every

    def residuals(column: Floats) -> Floats:
        return equations.residuals.at_rest(whole(column), shocks, wanted)[rows, None]

    def jacobian(column: Floats) -> Jacobian:
        entries = equations.jacobian.at_rest(whole(column), shocks, wanted)[kept, None]
        # A coefficient such as 1 - beta*R is rounding error, and must not decide a variable.
        entries[np.abs(entries) < 1e-15] = 0
        return Jacobian(len(rows), len(rows), entry_rows[kept], entry_columns[kept], np.zeros_like(kept), entries)

    bounds = equations.bounds
    own = row_at[bounds.equations] >= 0
    pairs = Bounds(
        row_at[bounds.equations[own]], column_at[bounds.variables[own]], bounds.lower[own], bounds.upper[own]
    )
    return Problem(residuals, jacobian, pairs)


def _positions(chosen: Ints, size: int) -> Ints:
    position = np.full(size, -1)
    position[chosen] = np.arange(len(chosen))
    return position


def solve(
    equations: Equations, shocks: Floats, guess: Floats, settings: Settings, bounds_first: bool = False
) -> SteadyState:
    """A steady state that respects the complementarity conditions.

    A bound often adds a second steady state, such as deflation at zero rates. The one where every equation holds
    is the usual one, so it is tried first, unless `bounds_first`.
    """
    with np.errstate(all="ignore"):
        if not equations.bounds or bounds_first:
            return _solve(equations, shocks, guess, settings)
        plain = _solve(equations._replace(bounds=Bounds.none()), shocks, guess, settings, persist=False)
        column = plain.values[:, None]
        if plain.converged and np.allclose(equations.bounds.project(column), column, rtol=1e-9, atol=1e-9):
            return plain._replace(values=equations.bounds.project(column)[:, 0])
        bounded = _solve(equations, shocks, guess, settings)
        if not bounded.converged and plain.converged:
            bounded = _solve(equations, shocks, equations.bounds.project(column)[:, 0], settings)
        return plain if plain.converged and not bounded.converged else bounded


def _solve(
    equations: Equations, shocks: Floats, guess: Floats, settings: Settings, persist: bool = True
) -> SteadyState:
    settings = settings._replace(patience=0)
    whole = static_problem(equations, shocks, guess)
    at_guess = newton.solve(whole, guess[:, None], settings._replace(max_iterations=0))
    if at_guess.precise and at_guess.error <= newton.TIGHT:
        return SteadyState(at_guess.values[:, 0], at_guess.violations[:, 0], converged=True, precise=True)
    values, precise, failed = _by_blocks(equations, shocks, guess, settings, persist)
    if failed is not None or not precise:
        outcome = _first_success(
            whole, guess[:, None], settings, persist and failed is not None and len(failed.equations) < equations.size
        )
        if outcome.precise or (outcome.converged and failed is not None):
            values, precise, failed = outcome.values[:, 0], outcome.precise, None
    column = values[:, None]
    violations = complementarity.violations(equations.bounds, column, whole.residuals(column))[:, 0]
    return SteadyState(values, violations, failed is None, precise, failed)


def _by_blocks(
    equations: Equations, shocks: Floats, guess: Floats, settings: Settings, persist: bool
) -> tuple[Floats, bool, Block | None]:
    """The values reached, whether they are precise, and the block that failed, if one did."""
    index = equations.jacobian.kernel.index
    index = index[index[:, 1] < 3 * equations.size]
    values, precise = guess.copy(), True
    for block in decompose(index[:, 0], index[:, 1] % equations.size, equations.size, equations.bounds):
        problem = static_problem(equations, shocks, values, block)
        outcome = _first_success(problem, values[block.variables, None], settings, persist)
        values[block.variables] = outcome.values[:, 0]
        precise &= outcome.precise
        if not outcome.converged:
            return values, False, block
    return values, precise, None


def _first_success(problem: Problem, guess: Floats, settings: Settings, persist: bool) -> Outcome:
    """The first precise outcome, or else the best one."""
    tried: list[Outcome] = []
    for outcome in _attempts(problem, guess, settings):
        tried.append(outcome)
        if outcome.precise or (len(tried) >= 2 and (not persist or any(o.converged for o in tried))):
            break
    return min(tried, key=lambda outcome: (not outcome.precise, not outcome.converged, outcome.error))


def _attempts(problem: Problem, guess: Floats, settings: Settings) -> Iterator[Outcome]:
    # A variable without a guess starts at zero, where logarithms and quotients fail.
    starts = [guess] + [np.where(guess == 0, value, guess) for value in (1.0, 0.5, 0.1) if (guess == 0).any()]
    starts += [guess + shift for shift in (1.0, 0.1) if not np.isfinite(problem.residuals(guess)).all()]
    for start in starts:
        first = newton.solve(problem, start, settings)
        yield first
        if np.isfinite(first.error):
            yield newton.solve(problem, start, settings._replace(equilibrate=True))
            yield newton.solve(problem, start, settings._replace(patience=20))
            yield _by_homotopy(problem, problem.bounds.project(start), settings) or first


def _by_homotopy(problem: Problem, start: Floats, settings: Settings) -> Outcome | None:
    """Shrink the residuals of `start` to zero step by step."""
    imbalance = homotopy.imbalance(problem, start)
    outcome, _ = homotopy.follow(
        lambda share: homotopy.offset(problem, (1 - share) * imbalance), start, settings._replace(equilibrate=True)
    )
    return outcome if outcome.converged else None
