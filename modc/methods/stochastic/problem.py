"""A model with random shocks."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from modc.errors import ModelFileError
from modc.methods.point import Point
from modc.methods.scenarios.scenario import blank_surprises
from modc.methods.scenarios.timeline import Past
from modc.model.model import Model
from modc.runtime.arrays import Floats
from modc.runtime.tensors import cholesky

# The generator to draw from. It is asked for only when needed, since importing NumPy's takes a while.
Draws: TypeAlias = Callable[[], "np.random.Generator"]


class StochasticProblem(NamedTuple):
    steady: Point
    covariance: Floats  # of all exogenous variables
    variables: tuple[str, ...] = ()  # those that results are wanted for; by default all
    past: Past = Past()  # where a simulation starts, if it has a `history`

    @property
    def start(self) -> Past:
        return self.past if self.past.history is not None else Past()

    def factor(self) -> Floats:
        """The Cholesky factor of the covariance."""
        factor = cholesky(self.covariance)
        if factor is None:
            hint = "Check the covariances and correlations in `shocks`."
            raise ModelFileError("the covariance matrix of the shocks is not positive semidefinite", hint=hint)
        return factor

    def random_shocks(self, periods: int, random: Draws) -> Floats:
        """By exogenous variable and period. Perturbation makes the same draws from the same seed."""
        model, shocks = self.steady.model, blank_surprises(self.steady, periods)
        rows = [model.exogenous.index(name) for name in model.stochastic]
        shocks[rows] = random().standard_normal((periods, len(rows))).T
        return self.factor() @ shocks


def of_stochastic(model: Model, matrix: Floats) -> Floats:
    """The part for the stochastic shocks of a matrix over all exogenous variables."""
    rows = np.array([name in model.stochastic for name in model.exogenous], bool)
    return matrix.compress(rows, 0).compress(rows, 1)
