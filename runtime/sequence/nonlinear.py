"""The aggregate equations along a path, exact and with their bounds, where the households answer linearly."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import complementarity
from ..arrays import Bools, Floats, largest
from ..kernel import Equations
from ..paths.experiment import Experiment
from ..scaling import Scales
from .system import Coupled, Derivatives, Singular

MOST_STEPS, FREE_STEPS, SHORTEST = 40, 12, 1e-3
REDUCTION, ROUNDING = 1e-3, 1e-12
STEP_PRECISION = 1e-4


@dataclass(frozen=True, eq=False)
class AggregatePath:
    """`levels` have a row for each variable and then each exogenous one, the sums among them."""

    equations: Equations
    system: Coupled
    initial: Floats
    terminal: Floats
    scales: Scales

    def _arguments(self, levels: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        size = self.system.size
        return Experiment(self.initial, self.terminal, levels[size:]).arguments(levels[:size])

    def errors(self, levels: Floats) -> tuple[Floats, Bools]:
        """The residuals as shares of their equations, a pair's being its median, and where pairs are on a bound."""
        (units, sizes), bounds = self.scales, self.equations.bounds
        errors = self.equations.residuals(*self._arguments(levels)) / sizes
        pairs = complementarity.median(bounds.in_units(units), levels[: len(units)] / units, errors)
        errors[bounds.equations] = pairs.residuals
        return errors, pairs.by_variable > 0

    def _derivatives(self, levels: Floats, held: Bools) -> Derivatives:
        (units, sizes), bounds, jacobian = self.scales, self.equations.bounds, self.equations.jacobian
        index, free = jacobian.kernel.index, np.ones((len(units), levels.shape[1]), bool)
        free[bounds.equations] = ~held
        entries = np.where(free[index[:, 0]], jacobian(*self._arguments(levels)), 0.0)
        return Derivatives.of(
            np.vstack([index, np.column_stack([bounds.equations, len(units) + bounds.variables])]),
            np.vstack([entries, held * sizes[bounds.equations] / units[bounds.variables]]),
            len(units),
        )

    def moved(self, levels: Floats, change: Floats) -> Floats:
        """With the first rows changed, and the sums by their linear answer."""
        whole = np.zeros_like(levels)
        whole[: len(change)] = change
        whole[self.system.sums] = self.system.sums_from(whole).sum(axis=1)
        return levels + whole

    def improved(self, levels: Floats) -> Floats:
        """By semismooth Newton steps. The first are taken in full: a new spell at a bound raises the error."""
        errors, held = self.errors(levels)
        best, least = levels, largest(errors)
        enough = max(REDUCTION * least, ROUNDING)
        for count in range(MOST_STEPS):
            if not least > enough:
                break
            try:
                step = self.system.solve(
                    -errors * self.scales.equations, self._derivatives(levels, held), STEP_PRECISION
                )
            except Singular:
                if count == 0:
                    raise
                break
            length, ceiling = 1.0, np.inf if count < FREE_STEPS else np.linalg.norm(errors)
            while not np.linalg.norm((found := self.errors(trial := self.moved(levels, length * step)))[0]) < ceiling:
                if (length := length / 2) < SHORTEST:
                    return best
            levels, (errors, held) = trial, found
            if largest(errors) < least:
                best, least = levels, largest(errors)
        return best
