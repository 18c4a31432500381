"""Time iteration for households with several states, where the linear systems of its jumps are most of the work."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import LinearOperator, bicgstab

from ..arrays import Floats
from ..grids.derivative import Derivative, Jump, is_banded
from ..grids.steps import Step, TimeIteration

MOST_STEPS = 300


class ShortRecurrence(Derivative):
    """A product with the stored effects costs less than keeping GMRES's basis orthogonal, so BiCGSTAB goes first."""

    def jump(self, change: Floats, reach: float, precision: float) -> Jump:
        if is_banded(self.problem) or not change.any():
            return super().jump(change, reach, precision)
        units = self.problem.units[self.problem.ahead]
        own, right = self.answers[self.problem.ahead] * ((1 - 1 / reach) / units[:, None]), (change / units).ravel()

        def apply(vector: Floats) -> Floats:
            effects = (self.effects @ (vector.reshape(change.shape) * units).ravel()).reshape(own.shape[1:])
            return np.asarray(vector - np.einsum("vep,ep->vp", own, effects).ravel())

        operator, size = LinearOperator((change.size,) * 2, apply, dtype=float), np.linalg.norm(right)
        with np.errstate(all="ignore"):
            found = size * bicgstab(operator, right / size, rtol=precision, maxiter=MOST_STEPS)[0]
            if not np.linalg.norm(apply(found) - right) <= 2 * precision * size:
                return super().jump(change, reach, precision)
        moved = found.reshape(change.shape) * units
        return Jump(moved, self.answer(self.effects @ moved.ravel()), True)


@dataclass(frozen=True, eq=False)
class HouseholdIteration(TimeIteration):
    def derivative(self, step: Step) -> Derivative:
        found = super().derivative(step)
        return ShortRecurrence(found.problem, found.effects, found.answers, found.by_shocks, found.regular)
