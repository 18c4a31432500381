"""The numerical steady state: block by block and then all at once, on the guess's side of each pole if it can be."""

from typing import NamedTuple

import numpy as np

from .. import newton
from ..acceptance import NEARLY, TIGHT, errors_of
from ..arrays import Floats, Ints, largest
from ..complementarity import Bounds
from ..kernel import Equations
from ..newton import Outcome, Settings
from .attempts import first_success
from .blocks import Block, decompose, is_complete
from .static import Static


class SteadyState(NamedTuple):
    values: Floats
    violations: Floats
    errors: Floats  # the same as shares of the equations' terms
    converged: bool
    precise: bool
    failed_block: Block | None = None
    met_singularity: bool = False


def solve(
    equations: Equations, shocks: Floats, guess: Floats, settings: Settings, bounds_first: bool = False
) -> SteadyState:
    """A steady state that respects the complementarity conditions. A guess that is one stays.

    A bound often adds a second steady state, such as deflation at zero rates. The one where every equation holds
    is the usual one, so it is tried first, unless `bounds_first`.
    """
    settings = settings._replace(patience=0)
    with np.errstate(all="ignore"):
        if largest((at_guess := _judged(equations, shocks, guess, None)).errors) <= TIGHT:
            return at_guess
        kept = _with_bounds(equations, shocks, guess, settings, bounds_first, keep_sides=True)
        if kept.converged or not (len(equations.sides.variables) or len(equations.sides.equations)):
            return kept
        free = _with_bounds(equations, shocks, guess, settings, bounds_first, keep_sides=False)
        return free if free.converged else kept


def _judged(equations: Equations, shocks: Floats, values: Floats, failed: Block | None) -> SteadyState:
    problem, column = Static(equations, shocks, values).problem(), values[:, None]
    outcome = newton.judge(problem, column)
    values, violations, errors = (part[:, 0] for part in (outcome.values, outcome.violations, outcome.errors))
    return SteadyState(values, violations, errors, failed is None, outcome.precise, failed)


def _with_bounds(
    equations: Equations, shocks: Floats, guess: Floats, settings: Settings, bounds_first: bool, keep_sides: bool
) -> SteadyState:
    if not equations.bounds or bounds_first:
        return _solve(equations, shocks, guess, settings, keep_sides)
    plain = _solve(equations._replace(bounds=Bounds.none()), shocks, guess, settings, keep_sides, persist=False)
    inside = equations.bounds.project(plain.values[:, None])
    if plain.converged and (
        np.array_equal(inside[:, 0], plain.values)
        or largest(errors_of(Static(equations, shocks, guess).problem(), plain.values[:, None])) <= NEARLY
    ):
        return plain._replace(values=inside[:, 0])
    bounded = _solve(equations, shocks, guess, settings, keep_sides)
    if not bounded.converged and plain.converged:
        bounded = _solve(equations, shocks, inside[:, 0], settings, keep_sides)
    return plain if plain.converged and not bounded.converged else bounded


def _solve(
    equations: Equations, shocks: Floats, guess: Floats, settings: Settings, keep_sides: bool, persist: bool = True
) -> SteadyState:
    values, outcomes, failed = _by_blocks(equations, shocks, guess, settings, keep_sides, persist)
    if not all(outcome.precise for outcome in outcomes) and (failed is None or len(failed.equations) < equations.size):
        outcome = first_success(Static(equations, shocks, guess), settings, persist and failed is not None, keep_sides)
        if outcome.precise or (outcome.converged and failed is not None):
            values, outcomes, failed = outcome.values[:, 0], [outcome], None
    singular = any(outcome.met_singularity for outcome in outcomes)
    return _judged(equations, shocks, values, failed)._replace(met_singularity=singular)


def _by_blocks(
    equations: Equations, shocks: Floats, guess: Floats, settings: Settings, keep_sides: bool, persist: bool
) -> tuple[Floats, list[Outcome], Block | None]:
    """The values reached, the outcome of each block, and the block that failed, if one did."""
    index = equations.jacobian.kernel.index
    if not is_complete(*_pattern(index, equations.size), equations.size, equations.bounds):
        # A variable that cancels in an equation, as in a unit root, still belongs to it.
        index = np.vstack([index, equations.term_slopes().kernel.index])
    values, outcomes = guess.copy(), []
    for block in decompose(*_pattern(index, equations.size), equations.size, equations.bounds):
        outcome = first_success(Static(equations, shocks, values, block), settings, persist, keep_sides)
        values[block.variables] = outcome.values[:, 0]
        outcomes.append(outcome)
        if not outcome.converged:
            return values, outcomes, block
    return values, outcomes, None


def _pattern(index: Ints, size: int) -> tuple[Ints, Ints]:
    by_variable = index[index[:, 1] < 3 * size]
    return by_variable[:, 0], by_variable[:, 1] % size
