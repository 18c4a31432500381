"""Minimising within bounds a function that is infinite wherever the model has no solution."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats

RESTARTS, TRIES, GAIN = 6, 20, 1e-10


class Minimum(NamedTuple):
    loss: float
    values: Floats
    converged: bool


def minimise(
    loss: Callable[[Floats], float],
    first: Floats,
    lower: Floats,
    upper: Floats,
    starts: int,
    most: int,
    progress: Callable[[str], None],
) -> list[Minimum]:
    """What each start leads to, the best first. Further starts are spread over the bounds, or around `first`."""
    candidates = [first]
    if starts > 1:
        from scipy.stats import qmc

        reach = 3 * np.maximum(np.abs(first), 1.0)
        low, high = np.where(lower > -np.inf, lower, first - reach), np.where(upper < np.inf, upper, first + reach)
        candidates += list(low + (high - low) * qmc.Halton(len(first), scramble=False).random(TRIES * starts)[1:])
    found: list[Minimum] = []
    for values in candidates:
        if len(found) < starts and np.isfinite(value := loss(values)):
            progress(f"start {len(found) + 1} of {starts}")
            found.append(_descend(loss, Minimum(value, values, False), lower, upper, most))
    return sorted(found, key=lambda minimum: minimum.loss)


def _descend(loss: Callable[[Floats], float], best: Minimum, lower: Floats, upper: Floats, most: int) -> Minimum:
    """Nelder and Mead's simplex may collapse early, so it starts afresh until that gains nothing."""
    from scipy.optimize import minimize

    def scaled(x: Floats, units: Floats) -> float:
        return loss(x * units)

    for _ in range(RESTARTS):
        units = np.minimum(np.maximum(np.abs(best.values), 0.1), np.where(upper > lower, upper - lower, 1.0))
        origin, steps = best.values / units, np.where(best.values + 0.2 * units <= upper, 0.2, -0.2)
        options: Any = {"xatol": 1e-7, "fatol": np.inf, "maxiter": most, "adaptive": len(units) > 2}
        with np.errstate(all="ignore"):
            result = minimize(
                scaled,
                origin,
                args=(units,),
                method="Nelder-Mead",
                bounds=list(zip(lower / units, upper / units, strict=True)),
                options=options | {"initial_simplex": np.vstack([origin, origin + np.diag(steps)])},
            )
        values = result.x * units
        for bound in (lower, upper):
            values = np.where(np.abs(values - bound) < 1e-6 * units, bound, values)
        if not (value := loss(values)) < np.inf:
            values, value = result.x * units, float(result.fun)
        if not value < best.loss - GAIN * abs(best.loss):
            return best._replace(converged=True)
        best = Minimum(value, values, False)
    return best
