"""What the static equations leave free, and how it is kept at its guess."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .. import newton
from ..acceptance import NEARLY, errors_of
from ..arrays import Floats, largest
from ..complementarity import Bounds
from ..scaling import evened
from .static import Static

SINGULAR_BELOW = 1e-10
TAKES_PART = 1e-6  # of a null vector's length
LARGEST_EXAMINED = 500  # equations, unless the user asks


def determining_slopes(static: Static) -> Floats:
    """The Jacobian in the model's own units. A bound that holds stands in the place of its equation."""
    problem, column = static.problem(), static.values[static.unknowns, None]
    with np.errstate(all="ignore"):
        jacobian = problem.jacobian(column).finite()
        if not column.all():  # only away from zero do terms show that they cancel
            cancelled = problem.jacobian(np.where(column == 0, 1e-3, column)).values == 0
            jacobian = replace(jacobian, values=np.where(cancelled, 0.0, jacobian.values))
        scaled = jacobian.in_units(*problem.scales_at(column, jacobian, static.terms(column)))
    dense, bounds = np.zeros((scaled.height, scaled.width)), problem.bounds
    np.add.at(dense, (scaled.rows, scaled.columns), scaled.values[:, 0])
    if bounds:
        held = np.abs(errors_of(problem._replace(bounds=Bounds.none()), column)[bounds.equations, 0]) > NEARLY
        dense[bounds.equations[held]] = np.eye(len(dense))[bounds.variables[held]]
    return dense


def null_bases(matrix: Floats) -> tuple[Floats, Floats]:
    """As columns: the combinations of rows that vanish, and those of columns. Poor units must not explain them."""
    if not (found := _null_bases(matrix))[0].size:
        return found
    units, sizes = evened(np.abs(matrix))
    return min(found, _null_bases(matrix * units.T / sizes), key=lambda bases: bases[0].size)


def _null_bases(matrix: Floats) -> tuple[Floats, Floats]:
    for axis in (1, 0):
        peaks = np.abs(matrix).max(axis=axis, keepdims=True)
        matrix = matrix / np.where(peaks > 0, peaks, 1)
    left, sizes, right = np.linalg.svd(matrix)
    null = sizes < SINGULAR_BELOW
    return left[:, null], right[null].T


def taking_part(basis: Floats) -> list[int]:
    return np.flatnonzero(np.abs(basis).max(axis=1, initial=0) > TAKES_PART).tolist()


def _independent(basis: Floats, candidates: Sequence[int]) -> list[int]:
    """The first candidates whose rows span those of `basis`."""
    chosen = []
    for candidate in candidates:
        if (length := np.linalg.norm(basis[candidate])) > TAKES_PART:
            direction = basis[candidate] / length
            basis = basis - np.outer(basis @ direction, direction)
            chosen.append(candidate)
    return chosen


def nearest_to_guess(static: Static, guess: Floats, stocks: Sequence[int], settings: newton.Settings) -> Floats:
    """Among the solutions around that of `static`, the one in which as many variables as are free keep their guess.

    These are first the variables of an equation that says nothing at rest, and then the `stocks`.
    """
    slopes = determining_slopes(static)
    equations, variables = null_bases(slopes)
    if not variables.size:
        return static.values
    rows = _independent(equations, np.argsort(-np.abs(equations).max(axis=1), kind="stable").tolist())
    pattern = static.slopes(static.equations.term_slopes())(static.values[:, None])
    of_void = pattern.columns[~slopes[pattern.rows].any(axis=1)].tolist()
    first = sorted(of_void, key=lambda column: column not in stocks)
    held = _independent(variables, [*first, *stocks, *range(len(guess))])
    if len(rows) != len(held) or np.array_equal(static.values[held], guess[held]):
        return static.values
    problem, pins = static.problem(), Bounds(np.array(rows), np.array(held), guess[held], guess[held])
    outcome = newton.solve(problem._replace(bounds=pins), pins.project(static.values[:, None]), settings)
    kept_sides = (static.sides(outcome.values) * static.sides(static.values[:, None]) >= 0).all()
    solved = outcome.precise and kept_sides and largest(errors_of(problem, outcome.values)) <= NEARLY
    return outcome.values[:, 0] if solved else static.values
