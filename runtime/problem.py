"""A system of equations and complementarity conditions, static or stacked over time."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .arrays import Floats
from .complementarity import Bounds
from .jacobian import Jacobian
from .scaling import Scales, peaks, scales_of


class Problem(NamedTuple):
    residuals: Callable[[Floats], Floats]
    jacobian: Callable[[Floats], Jacobian]
    bounds: Bounds
    terms: Callable[[Floats], Floats] | None = None  # for each residual, the sum of the magnitudes of its terms
    scales: Scales | None = None  # by default those at the guess

    def terms_at(self, values: Floats, residuals: Floats, jacobian: Jacobian) -> Floats:
        terms = np.full(residuals.shape, np.nan) if self.terms is None else self.terms(values)
        if (known := np.isfinite(terms)).all():
            return terms
        # Terms without a value may cancel in the residual, as log(x) - log(x(-1)) does at rest.
        return np.where(known, terms, jacobian.absolute().dot(np.abs(values)) + np.abs(residuals))

    def scales_at(self, values: Floats, jacobian: Jacobian, terms: Floats) -> Scales:
        return scales_of(jacobian.rows, jacobian.columns, peaks(jacobian.values), peaks(values), peaks(terms))

    def kept_on_side(self, sides: Callable[[Floats], Floats], start: Floats) -> Problem:
        """The same problem, which has no value where one of `sides` has the opposite sign to that at `start`."""
        signs = np.sign(sides(start))

        def residuals(values: Floats) -> Floats:
            return np.full(values.shape, np.nan) if (sides(values) * signs < 0).any() else self.residuals(values)

        return self._replace(residuals=residuals) if signs.any() else self
