"""How the data relate to a model's variables."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from modc.errors import ModelFileError
from modc.methods.point import Point
from modc.model.functions import evaluate
from modc.runtime.arrays import Floats
from modc.runtime.tensors import cholesky
from modc.syntax.expression import Expr, names_in


class Observation(NamedTuple):
    """An observable is its variable, plus a linear trend, plus a measurement error."""

    names: tuple[str, ...] = ()
    errors: Mapping[frozenset[str], float] = {}  # the variance of one name, or the covariance of two
    trends: Mapping[str, Expr] = {}  # the slopes, as formulas in the parameters

    def error_matrix(self) -> Floats:
        entries = [self.errors.get(frozenset((one, other)), 0.0) for one in self.names for other in self.names]
        return np.array(entries, float).reshape(len(self.names), len(self.names))

    def error_covariance(self) -> Floats:
        if cholesky(matrix := self.error_matrix()) is None:
            hint = "Check the covariances and correlations in `shocks`."
            raise ModelFileError("the covariance of the measurement errors is not positive semidefinite", hint=hint)
        return matrix

    def slopes(self, point: Point) -> Floats:
        point.require_values(list(names_in(*self.trends.values())))
        found = dict[str, float]()
        for name, formula in self.trends.items():
            with np.errstate(all="ignore"):
                found[name] = float(evaluate(formula, lambda parameter: point.parameters[parameter.name]))
            if not math.isfinite(found[name]):
                raise ModelFileError(f"the trend of `{name}` is {found[name]}", formula.place)
        return np.array([found.get(name, 0.0) for name in self.names])
