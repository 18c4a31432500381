"""Complementarity conditions as regimes, from the derivatives that a path's solver already has."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..kernel import Equations
from ..perturbation import first_order
from ..perturbation.first_order import Linearization, Verdict
from .news import NewsModel
from .regimes import TIE, Rules
from .window import Switching


def switching_of(
    equations: Equations, steady: Floats, shocks: Floats, units: Floats, held: Bools, criterium: float
) -> Switching | None:
    """Around a steady state in which the `held` variables are on a bound. None without a unique stable solution.

    State 0 of each constraint is that of the steady state. With one bound, state 1 is the other.
    """
    bounds, size = equations.bounds, equations.size
    slopes, residuals = equations.jacobian.dense_at_rest(steady, shocks), equations.residuals.at_rest(steady, shocks)
    # Each watched value is a row of slopes, then its steady state, then its unit.
    watched, replacements, moves = list[Floats](), list[tuple[int, int, int]](), list[tuple[int, int, int, int]]()
    for pair, (row, column) in enumerate(zip(bounds.equations, bounds.variables, strict=True)):
        variable, equation = np.eye(1, slopes.shape[1], size + column)[0], slopes[row].copy()
        reach = np.abs(equation[: 3 * size]) @ np.tile(units, 3) or 1.0
        sides = [(s, bound) for s, bound in ((-1, bounds.lower[pair]), (1, bounds.upper[pair])) if np.isfinite(bound)]
        resting = 1 + int(np.argmin([abs(steady[column] - bound) for _, bound in sides])) if held[pair] else 0
        for k, (sign, bound) in enumerate(sides, start=1):
            state, towards, away = 0 if k == resting else k, len(watched), len(watched) + 1
            watched.append(np.append(sign * variable, [sign * (steady[column] - bound), units[column]]))
            watched.append(np.append(sign * equation, [sign * residuals[row], reach]))
            moves += [(pair, resting, state, towards), (pair, state, resting, away)]
            replacements.append((pair, away if k == resting else towards, k))
        slopes[row] = variable if resting else equation
    if not watched or not np.isfinite(extra := np.array(watched)).all() or not np.isfinite(slopes).all():
        return None
    dated = np.bincount(equations.jacobian.kernel.index[:, 1], minlength=3 * size) > 0
    linear = _with_watched(np.vstack([slopes, extra[:, :-2]]), size, dated)
    levels, rows = np.concatenate([steady, extra[:, -2]]), size + np.arange(len(extra))
    result = first_order.solve(linear, levels, criterium, 1e-9)
    if result.verdict is not Verdict.UNIQUE:
        return None
    sizes = result.scales.equations if result.scales else np.ones((len(levels), 1))
    news = NewsModel.of(linear, result.rule, levels, bounds.equations, rows, sizes)
    (pairs, residual, states), (constraint, source, target, margin) = _columns(replacements), _columns(moves)
    requires = np.where(pairs[:, None] == np.arange(len(bounds)), states[:, None], -1)
    threshold = TIE * extra[margin, -1] + np.maximum(extra[margin, -2], 0) * (source == 0)
    rules = Rules(pairs, residual, requires, constraint, source, target, margin, threshold)
    return Switching(news, rules, None, np.concatenate([units, extra[:, -1]]))


def _columns(rows: Sequence[tuple[int, ...]]) -> list[Ints]:
    return list(np.array(rows, np.int64).T)


def _with_watched(slopes: Floats, size: int, dated: Bools) -> Linearization:
    """The rows beyond `size` define a variable each."""
    lag, now, lead = (np.pad(slopes[:, k * size : (k + 1) * size], ((0, 0), (0, len(slopes) - size))) for k in range(3))
    now[size:, size:] = -np.eye(len(slopes) - size)
    states, forward = np.flatnonzero(dated[:size]), np.flatnonzero(dated[2 * size : 3 * size])
    return Linearization(lag, now, lead, slopes[:, 3 * size :], states, forward)
