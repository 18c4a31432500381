"""The equations of all periods between given initial and terminal values, as one problem."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from ..jacobian import Jacobian
from ..kernel import Equations
from ..problem import Problem
from ..scaling import Scales, peaks, scales_of


class Experiment(NamedTuple):
    initial: Floats  # the variables in period 0
    terminal: Floats  # and in period T + 1
    shocks: Floats  # one column for each of the periods 1 to T
    scales: Scales | None = None
    signs: Floats | None = None  # a column of those that `sides` must keep, with 0 for any

    def arguments(self, values: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        padded = np.column_stack([self.initial, values, self.terminal])
        return padded[:, :-2], padded[:, 1:-1], padded[:, 2:], self.shocks

    def first(self, periods: int) -> Experiment:
        return self._replace(shocks=self.shocks[:, :periods])

    def towards(self, target: Experiment, share: float) -> Experiment:
        initial, terminal, shocks = (
            (1 - share) * easy + share * hard for easy, hard in zip(self[:3], target[:3], strict=True)
        )
        # A state that starts orders of magnitude away would otherwise cover most of them in the last step.
        ratios = target.initial / np.where(self.initial == 0, np.nan, self.initial)
        far = (ratios > 0) & (np.abs(np.log10(np.abs(ratios))) > 1) & (share < 1)
        initial = np.where(far, self.initial * np.abs(ratios) ** share, initial)
        return target._replace(initial=initial, terminal=terminal, shocks=shocks)


def stacked_problem(equations: Equations, experiment: Experiment) -> Problem:
    size, index = equations.size, equations.jacobian.kernel.index
    by_variable = np.flatnonzero(index[:, 1] < 3 * size)
    rows, inputs = index[by_variable].T

    def residuals(values: Floats) -> Floats:
        if experiment.signs is not None and (sides(equations, experiment, values) * experiment.signs < 0).any():
            return np.full(values.shape, np.nan)
        return equations.residuals(*experiment.arguments(values))

    def jacobian(values: Floats) -> Jacobian:
        entries = equations.jacobian(*experiment.arguments(values))[by_variable]
        return Jacobian(size, size, rows, inputs % size, inputs // size - 1, entries)

    def terms(values: Floats) -> Floats:
        return equations.terms(*experiment.arguments(values))

    return Problem(residuals, jacobian, equations.bounds, terms, experiment.scales)


def with_scales(equations: Equations, experiment: Experiment, values: Floats) -> Experiment:
    """Those at `values`. Periods that are like the one before add nothing, and most periods of a guess are."""
    arguments = experiment.arguments(values)
    differs = np.ones(values.shape[1], bool)
    differs[1:] = np.any([(part[:, 1:] != part[:, :-1]).any(axis=0) for part in arguments], axis=0)
    some, size = [part[:, differs] for part in arguments], equations.size
    index = equations.jacobian.kernel.index
    kept = index[:, 1] < 3 * size
    slopes, terms = peaks(equations.jacobian(*some))[kept], peaks(equations.terms(*some))
    return experiment._replace(scales=scales_of(index[kept, 0], index[kept, 1] % size, slopes, peaks(some[1]), terms))


def sides(equations: Equations, experiment: Experiment, values: Floats) -> Floats:
    """By period, what has a pole or the end of a root's domain at zero."""
    variables, expressions, _ = equations.sides
    return np.vstack([values[variables], *([expressions(*experiment.arguments(values))] if expressions else [])])


def lasting_signs(equations: Equations, experiment: Experiment, values: Floats) -> Floats:
    signs = np.sign(sides(equations, experiment, values))
    return np.where((signs == signs[:, :1]).all(axis=1, keepdims=True), signs[:, :1], 0.0)


def flipped(equations: Equations, experiment: Experiment, guess: Floats, values: Floats) -> Bools:
    """Where `sides` have left the sign that they had throughout the guess."""
    found = sides(equations, experiment, values)
    if not found.size:
        return found < 0
    return np.asarray(found * lasting_signs(equations, experiment, guess) < 0)
