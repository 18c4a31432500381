"""Minimising within bounds a function that is infinite wherever the model has no solution."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats

RESTARTS, TRIES, GAIN = 6, 20, 1e-10
MOST_FOR_SIMPLEX = 4  # parameters; beyond that it crawls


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
            best = Minimum(value, values, False)
            if len(first) > MOST_FOR_SIMPLEX:
                best = _quasi_newton(loss, best, lower, upper, most)
            found.append(best if best.converged else _simplex(loss, best, lower, upper, most))
    return sorted(found, key=lambda minimum: minimum.loss)


def _slopes(loss: Callable[[Floats], float], at: Minimum, steps: Floats, lower: Floats, upper: Floats) -> Floats:
    """By differences, to whichever side has a value."""
    slopes = np.zeros(len(steps))
    for k, step in enumerate(np.diag(steps)):
        for side in (1, -1):
            moved = at.values + side * step
            if lower[k] <= moved[k] <= upper[k] and (value := loss(moved)) < np.inf:
                slopes[k] = (value - at.loss) / (side * steps[k])
                break
    return slopes


def _quasi_newton(loss: Callable[[Floats], float], best: Minimum, lower: Floats, upper: Floats, most: int) -> Minimum:
    """BFGS, projected on the bounds. SciPy's line searches do not step back from an infinite value.

    It has not converged if it stops against such a value, since a better point may lie along that edge.
    """
    units = np.maximum(np.abs(best.values), 0.1)
    slopes, idle = _slopes(loss, best, 1e-7 * units, lower, upper), 0
    curvature = fresh = np.diag(10 * (np.abs(slopes * units).max() or 1.0) / units**2)
    for _ in range(most):
        free = ~(((best.values <= lower) & (slopes > 0)) | ((best.values >= upper) & (slopes < 0)))
        step, blocked, moved = np.zeros(len(units)), False, best
        step[free] = -np.linalg.lstsq(curvature[np.ix_(free, free)], slopes[free])[0]
        for share in 0.4 ** np.arange(TRIES):
            value = loss(values := np.clip(best.values + share * step, lower, upper))
            blocked |= value == np.inf
            if value < best.loss + 1e-4 * min(0.0, slopes @ (values - best.values)):
                moved = Minimum(value, values, False)
                break
        idle = idle + 1 if best.loss - moved.loss <= 100 * GAIN * abs(best.loss) else 0
        if idle == 3:
            return moved._replace(converged=not blocked)
        later = _slopes(loss, moved, 1e-7 * np.maximum(units, np.abs(moved.values)), lower, upper)
        step, change = moved.values - best.values, later - slopes
        if moved is best:
            curvature = fresh
        elif step @ change > 0:
            pulled = curvature @ step
            curvature = (
                curvature + np.outer(change, change) / (step @ change) - np.outer(pulled, pulled) / (step @ pulled)
            )
        best, slopes = moved, later
    return best


def _simplex(loss: Callable[[Floats], float], best: Minimum, lower: Floats, upper: Floats, most: int) -> Minimum:
    """Nelder and Mead's simplex may collapse early, so it starts afresh until that gains nothing."""
    from scipy.optimize import minimize

    def scaled(x: Floats, units: Floats) -> float:
        return loss(x * units)

    for _ in range(RESTARTS if len(lower) <= MOST_FOR_SIMPLEX else 1):
        units = np.minimum(np.maximum(np.abs(best.values), 0.1), np.where(upper > lower, upper - lower, 1.0))
        origin, steps = best.values / units, np.where(best.values + 0.2 * units <= upper, 0.2, -0.2)
        options: Any = {"xatol": 1e-7, "fatol": np.inf, "maxfev": most, "adaptive": len(units) > 2}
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
