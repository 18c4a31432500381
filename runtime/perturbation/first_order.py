"""The stable solution of A y(t-1) + B y(t) + C E y(t+1) + D u(t) = 0 (Klein 2000, Villemot 2011)."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, largest
from ..lapack import lapack
from ..scaling import Scales, evened, scales_of
from ..tensors import accumulate

RANK_THRESHOLD = 1e-13
EVEN_ENTRIES, EVEN_SCALES = 1e7, 1e3  # ratios up to which sizes need no care


class Linearization(NamedTuple):
    lag: Floats
    now: Floats
    lead: Floats
    shock: Floats
    states: Ints  # the variables that appear with a lag
    forward: Ints  # and with a lead

    @staticmethod
    def of(index: Ints, values: Floats, size: int, shocks: int) -> Linearization:
        """From the outputs of a Jacobian kernel at one point."""
        dense = np.zeros((size, 3 * size + shocks))
        dense[index[:, 0], index[:, 1]] = values
        present = np.zeros(dense.shape[1], bool)
        present[index[:, 1]] = True
        lag, now, lead, shock = (
            dense[:, :size],
            dense[:, size : 2 * size],
            dense[:, 2 * size : 3 * size],
            dense[:, 3 * size :],
        )
        return Linearization(
            lag, now, lead, shock, np.flatnonzero(present[:size]), np.flatnonzero(present[2 * size : 3 * size])
        )

    def scales(self, values: Floats, shocks: Floats | float) -> Scales:
        """The model's own, given the magnitudes of its variables and of its shocks."""
        slopes = np.abs(self.lag) + np.abs(self.now) + np.abs(self.lead)
        rows, columns = np.nonzero(slopes)
        return scales_of(rows, columns, slopes[rows, columns], np.abs(values), np.abs(self.shock * shocks).sum(axis=1))

    def in_units(self, scales: Scales) -> Linearization:
        lag, now, lead = (block * (scales.variables.T / scales.equations) for block in self[:3])
        return Linearization(lag, now, lead, self.shock / scales.equations, self.states, self.forward)

    def today(self, rule: Floats) -> Floats:
        """B + C G: how the equations respond to y(t) once y(t+1) follows the rule. `rule` has a column per state."""
        matrix = self.now.copy()
        matrix[:, self.states] += self.lead[:, self.forward] @ rule
        return matrix


class Verdict(Enum):
    UNIQUE = "unique"
    INDETERMINATE = "too few unstable roots"
    UNSTABLE = "too many unstable roots"
    RANK = "the rank condition fails"
    SINGULAR = "the equations are dependent"


class FirstOrder(NamedTuple):
    verdict: Verdict
    roots: np.ndarray[tuple[int], np.dtype[np.complex128]]  # by rising modulus
    unstable: int
    rule: Floats  # y(t) by the lagged states and then the shocks; empty unless the verdict is UNIQUE
    scales: Scales | None = None  # powers of two that even out the entries, if these are far from even


def solve(model: Linearization, steady: Floats, criterium: float, zero_threshold: float) -> FirstOrder:
    sizes = reduce(np.maximum, map(np.abs, model[:3]))

    def own_units() -> Floats:
        unsized = (sizes @ np.abs(steady) == 0)[:, None]  # a shock gives its size only to an equation that has none
        return model._replace(shock=model.shock * unsized).scales(steady, 1.0).variables[:, 0]

    # Each choice of units has models that it fails on, and such a failure looks like a fault of the model.
    starts: list[Callable[[], Floats]] = [
        lambda: evened(sizes).variables[:, 0],
        own_units,
        lambda: np.ones(len(steady)),
    ]
    is_even = _spread(sizes[sizes > 0]) <= EVEN_ENTRIES
    results = (
        _solve(model, _equilibration(sizes, units()), criterium, zero_threshold)
        for units in (starts[::-1] if is_even else starts)
    )
    first = next(results)
    if first.verdict is Verdict.UNIQUE or (is_even and first.verdict not in (Verdict.SINGULAR, Verdict.RANK)):
        return first
    return next((result for result in results if result.verdict is Verdict.UNIQUE), first)


def _spread(sizes: Floats) -> float:
    return float(sizes.max() / sizes.min()) if sizes.size else 1.0


def _solve(model: Linearization, scales: Scales, criterium: float, zero_threshold: float) -> FirstOrder:
    states, nothing = len(model.states), np.empty((0, 0))
    model, columns = model.in_units(scales), scales.variables[:, 0]
    pencil = _pencil(model)
    if pencil is None:
        return FirstOrder(Verdict.SINGULAR, np.empty(0, complex), 0, nothing)
    alpha, beta, basis = _ordered_qz(*pencil, criterium)
    unstable = int((np.abs(alpha) >= criterium * beta).sum())
    with np.errstate(all="ignore"):
        roots = np.where(beta > 1e-14 * np.abs(alpha), alpha / beta, np.inf)
    roots = roots[np.argsort(np.abs(roots), kind="stable")]
    if (np.maximum(np.abs(alpha), beta) < zero_threshold).any():
        return FirstOrder(Verdict.SINGULAR, roots, unstable, nothing)
    if unstable != len(model.forward):
        return FirstOrder(
            Verdict.UNSTABLE if unstable > len(model.forward) else Verdict.INDETERMINATE, roots, unstable, nothing
        )
    expected = _solve_regular(basis[:states, :states].T, basis[states:, :states].T)
    sides = np.hstack([model.lag[:, model.states], model.shock])
    rule = None if expected is None else _solve_regular(model.today(expected.T), -sides)
    if rule is None:
        return FirstOrder(Verdict.RANK, roots, unstable, nothing)
    assert expected is not None
    if largest(rule[model.forward, :states] - expected.T) > 1e-13 * largest(expected):
        rule = _refined(model, rule)
    if uneven := max(map(_spread, scales)) > EVEN_SCALES:  # one more step makes small entries as precise as large ones
        today = model.today(rule[model.forward, :states])
        rule = rule - np.linalg.solve(today, today @ rule + sides)
    rule[:, :states] /= columns[model.states]
    return FirstOrder(Verdict.UNIQUE, roots, unstable, rule * columns[:, None], scales if uneven else None)


def _solve_regular(matrix: Floats, right: Floats) -> Floats | None:
    """The solution of a system whose entries are near one in size, or None if it is singular."""
    if not len(matrix):
        return right.copy()
    factors, pivots, failed = lapack.dgetrf(matrix)
    if failed or not lapack.dgecon(factors, 1.0)[0] > RANK_THRESHOLD:
        return None
    solution: Floats = lapack.dgetrs(factors, pivots, right)[0] if right.size else right
    return solution


def _equilibration(sizes: Floats, units: Floats) -> Scales:
    """Scales that bring the entries near one, so that no unit of measure decides a threshold."""
    rows, columns = 1 / np.where((peak := (sizes * units).max(axis=1)) > 0, peak, 1), units.copy()
    for _ in range(6):  # Ruiz (2001). Only the largest entries count, so rounding error in the others does not mislead.
        scaled = sizes * rows[:, None] * columns
        peaks = np.array([scaled.max(axis=1), scaled.max(axis=0)])
        peaks[peaks <= 1e-15] = 1
        if peaks.min() > 0.25 and peaks.max() < 4:
            break
        rows, columns = np.divide([rows, columns], np.sqrt(peaks))
    return Scales(np.exp2(np.round(np.log2(columns)))[:, None], np.exp2(-np.round(np.log2(rows)))[:, None])


def _refined(model: Linearization, rule: Floats) -> Floats:
    """Newton steps on the quadratic equation, which restore the digits that QZ loses on an ill-conditioned model."""
    count, lead = len(model.states), model.lead[:, model.forward]
    for _ in range(3):
        today = model.today(rule[model.forward, :count])
        known = np.hstack([model.lag[:, model.states], model.shock])
        solved = np.linalg.solve(today, -np.hstack([known, lead]))
        change, pull = solved[:, : known.shape[1]] - rule, solved[:, known.shape[1] :]
        if largest(change) <= 1e-12 * largest(rule):
            break
        ahead = accumulate(change[model.forward, :count], [pull[model.forward], rule[model.states, :count].T])
        if not np.isfinite(ahead).all():
            break
        rule = rule + change + pull @ ahead @ rule[model.states]
    return rule


def _pencil(model: Linearization) -> tuple[Floats, Floats] | None:
    """E and F in F w(t+1) = E w(t), for w(t) = (states at t-1, forward variables at t). None if statics are free."""
    states, forward = model.states, model.forward
    dynamic = np.zeros(len(model.now), bool)
    dynamic[states] = True
    only_forward = ~dynamic[forward]
    dynamic[forward] = True
    blocks = [model.lag[:, states], model.now[:, forward] * only_forward, model.now[:, states], model.lead[:, forward]]
    both_sides = np.hstack(blocks)
    if statics := int((~dynamic).sum()):
        factors, _, reflections, _, _ = lapack.dgeqp3(model.now[:, ~dynamic])
        if abs(factors[statics - 1, statics - 1]) < 1e-13:
            return None
        if both_sides.size:
            both_sides = lapack.dormqr("L", "T", factors, reflections, both_sides, 64 * both_sides.shape[1])[0]
        both_sides = both_sides[statics:]
    size = len(states) + len(forward)
    earlier, later = np.zeros((2, size, size))
    earlier[: len(both_sides)], later[: len(both_sides)] = -both_sides[:, :size], both_sides[:, size:]
    # A variable with a lag and a lead stands in w twice, and one more row says that the two are the same.
    twice = np.flatnonzero(~only_forward)
    links = len(both_sides) + np.arange(len(twice))
    earlier[links, len(states) + twice] = later[links, np.searchsorted(states, forward[twice])] = 1
    return earlier, later


def _ordered_qz(
    earlier: Floats, later: Floats, criterium: float
) -> tuple[np.ndarray[tuple[int], np.dtype[np.complex128]], Floats, Floats]:
    """The roots as alpha/beta, and the right Schur vectors with those of the stable roots first."""
    if not len(earlier):
        return np.empty(0, complex), np.empty(0), earlier
    s, t, _, real, imaginary, beta, _, z, _, failed = lapack.dgges(lambda *_: 0, earlier, later, jobvsl=0)
    stable = np.hypot(real, imaginary) < criterium * np.abs(beta)
    # If the roots are too ill-conditioned to separate, the zero basis makes that a rank failure.
    reordered = lapack.dtgsen(stable, s, t, z, z, ijob=0, wantq=0, lwork=4 * len(s) + 16, liwork=1)
    return real + 1j * imaginary, np.abs(beta), 0 * z if failed or reordered[-1] else reordered[6]
