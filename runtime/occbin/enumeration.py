"""All paths within a window, by mixed-integer programming (Holden 2023).

A binary stands for each state of each constraint in each period. The levels without wedges get a weight, and the
wedges are bounded by one, so that no large constant is needed: a path is the wedges over the weight. A weight that
cannot be positive proves that there is none.
"""

from __future__ import annotations

import time
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from ..arrays import Bools, Floats, Ints, largest
from . import regimes as steps
from .window import Found, Window

LEAST_WEIGHT = 1e-5  # so a path's wedges may be 100,000 times those that the shock and the bounds suggest
SHARE_WEIGHT = 1e-3
TAIL = 20  # periods after the window that the program sees; each path is then checked for longer
MOST_PATHS, MOST_ROUNDS = 300, 1000
NEAR_KINK = 1e-5
INFEASIBLE = 2  # SciPy's status


class Enumeration(NamedTuple):
    paths: list[Found]
    complete: bool


class _Program:
    """The unknowns are the wedges, the weights of the steady state and of the shock, and the binaries."""

    def __init__(self, window: Window) -> None:
        self.window, rules, length, news = window, window.rules, window.length, window.news
        reach, units = length + TAIL, window.model.units[news.watched, None]
        effects = news.horizon(reach, fades=False).watched_by_wedge.reshape(-1, reach, len(units), reach)[:, :length]
        resting = np.repeat(news.steady[news.watched, None], reach, axis=1)
        shock = window.path(np.zeros((len(effects), 0)), reach)[news.watched] - resting
        parts = np.concatenate([effects.reshape(-1, len(units), reach), [0 * shock, shock]])
        if window.model.margins is not None:
            parts = _linearised(window, parts, resting, units)
        parts[-2] = resting
        read = np.union1d(rules.residual, rules.margin)
        sizes = np.abs(parts[:-2, read] / units[read]).reshape(len(effects), -1).max(axis=1)
        typical = largest(parts[-2:, read] / units[read]) or 1.0
        parts[:-2] *= np.repeat(typical / np.where(sizes > 0, sizes, 1.0), length)[:, None, None]
        self.parts, self.wedges, self.states = parts, len(parts) - 2, int(rules.target.max()) + 1
        self.binaries = len(parts) + np.arange(window.constraints * self.states * length).reshape(
            -1, self.states, length
        )
        self.width = len(parts) + self.binaries.size
        self.rows, self.limits = list[Floats](), list[Floats]()
        self._add_regimes()

    def _at_most(self, limit: float, continuous: Floats | float, *binaries: Ints, sign: float = 1) -> None:
        """For each period: the continuous part and these binaries add up to no more than `limit`."""
        rows = np.zeros((len(binaries[0]) if binaries else np.shape(continuous)[0], self.width))
        rows[:, : len(self.parts)] = continuous
        for columns in binaries:
            rows[np.arange(len(rows)), columns] += sign
        self.rows.append(rows)
        self.limits.append(np.full(len(rows), limit))

    def _watched(self, row: int) -> Floats:
        """By period, scaled to be at most one."""
        rows = self.parts[:, row].T
        sizes = np.abs(rows).sum(axis=1, keepdims=True)
        return np.asarray(rows / np.maximum(sizes, 1e-9 * sizes.max() or 1.0))

    def _add_regimes(self) -> None:
        rules, length, chosen = self.window.rules, self.window.length, self.binaries
        for states in chosen:
            self._at_most(1, 0, *states)
            self._at_most(-1, 0, *states, sign=-1)
        for constraint, source, margin in zip(rules.constraint, rules.source, rules.margin, strict=True):
            self._at_most(1, self._watched(margin)[:length], chosen[constraint, source])
            if source == 0:
                self._at_most(0, self._watched(margin)[length:])
        needs = [[chosen[c, state] for c, state in enumerate(requires) if state >= 0] for requires in rules.requires]
        for residual, required in zip(rules.residual, needs, strict=True):
            for sign in (1, -1):
                self._at_most(len(required), sign * self._watched(residual)[:length], *required)
        for equation in range(self.wedges // length):
            own = np.eye(len(self.parts))[equation * length : (equation + 1) * length]
            # Without a replacement in force the wedge is zero: whichever of its requirements each one fails.
            for failed in product(*(needs[k] for k in np.flatnonzero(rules.equation == equation))):
                for sign in (1, -1):
                    self._at_most(0, sign * own, *failed, sign=-1)

    def exclude(self, regimes: Ints, compared: Bools) -> None:
        """Any sequence that agrees with `regimes` where they are `compared`."""
        row = np.zeros((1, self.width))
        row[0, np.take_along_axis(self.binaries, regimes[:, None], axis=1)[:, 0][compared]] = 1
        self.rows.append(row)
        self.limits.append(np.array([compared.sum() - 1.0]))

    def solve(self, seconds: float, for_share: bool = False) -> tuple[Any, Ints | None]:
        """Makes the shock's weight largest: the steady state's is the same, or else `for_share` it is fixed."""
        lower, upper, cost = np.zeros(self.width), np.ones(self.width), np.zeros(self.width)
        lower[: self.wedges], cost[self.wedges + 1] = -1, -1
        possible = np.zeros(self.binaries.shape[:2], bool)
        possible[self.window.rules.constraint, self.window.rules.source] = True
        upper[self.binaries[~possible]] = 0
        weights = np.zeros(self.width)
        weights[self.wedges : self.wedges + 2] = 1, -1
        lower[self.wedges], upper[self.wedges] = (SHARE_WEIGHT, SHARE_WEIGHT) if for_share else (LEAST_WEIGHT, 1)
        matrix = np.vstack(self.rows)
        result = milp(
            cost / (SHARE_WEIGHT if for_share else 1),
            integrality=(np.arange(self.width) >= len(self.parts)).astype(int),
            bounds=Bounds(lower, upper),
            constraints=[
                LinearConstraint(csr_array(matrix * (np.abs(matrix) > 1e-12)), ub=np.concatenate(self.limits)),
                LinearConstraint(weights, 0, np.inf if for_share else 0),
            ],
            options={"time_limit": max(seconds, 0.01), "mip_rel_gap": 1e-3 if for_share else 0.5},
        )
        return result, None if result.x is None else result.x[self.binaries].argmax(axis=1)


def _linearised(window: Window, parts: Floats, resting: Floats, units: Floats) -> Floats:
    """With the margins that are not linear taken to first order."""
    margins = window.model.margins
    assert margins is not None
    moved = resting[:, :1] + 1e-6 * units * np.hstack([np.zeros_like(units), np.eye(len(units))])
    margins(moved)
    return np.asarray((moved[:, 1:] - moved[:, :1]) / (1e-6 * units.T) @ parts)


def _off_kinks(window: Window, path: Found) -> Bools:
    """Where the path is not so near a kink that the neighbouring regime would give it too."""
    rules, watched = window.rules, path.levels[window.news.watched, : window.length]
    if window.model.margins is not None:
        window.model.margins(watched)
    clear = np.ones_like(path.regimes, bool)
    for constraint, source, margin in zip(rules.constraint, rules.source, rules.margin, strict=True):
        size = max(largest(watched[margin]), window.model.units[window.news.watched[margin]])
        clear[constraint] &= (path.regimes[constraint] != source) | (watched[margin] < -NEAR_KINK * size)
    return clear


def all_paths(window: Window, seconds: float, most: int = MOST_PATHS) -> Enumeration:
    """Each round finds one sequence of regimes, checks it exactly, and excludes it from the next."""
    found = window.single_spells()
    if found and window.has_p_matrix():
        return Enumeration(found, True)
    program, deadline, every = _Program(window), time.monotonic() + seconds, np.ones_like(window.calm(), bool)
    for known in found:
        program.exclude(known.regimes, every)
    complete = window.model.margins is None
    for _ in range(MOST_ROUNDS):
        if len(found) >= most or (left := deadline - time.monotonic()) <= 0:
            break
        result, regimes = program.solve(left)
        if regimes is None:
            return Enumeration(found, complete and result.status == INFEASIBLE)
        program.exclude(regimes, every)
        if (path := window.solution(regimes, most_guesses=5)) is None:
            continue
        if not window.is_among(path, found):
            found.append(path)
            program.exclude(path.regimes, every)
        elif ((clear := _off_kinks(window, path)) <= (regimes == path.regimes)).all():
            # Periods on a kink fit either regime, in too many combinations to exclude one by one.
            program.exclude(path.regimes, clear)
            complete &= bool(clear.sum() >= clear.size - 1)
    return Enumeration(found, False)


def largest_share(window: Window, seconds: float) -> float | None:
    """Of the shock, that has a path. None if the search has not ended in time."""
    result, regimes = _Program(window).solve(seconds, for_share=True)
    if regimes is None or result.status:
        return None
    rough, rules, resting = -float(result.fun), window.rules, window.news.steady[window.news.watched, None]
    # Within these regimes every margin is linear in the share, so the first to reach zero gives it exactly.
    none, whole = (
        steps.impose(regimes, levels, rules, window.horizon)[2]
        for levels in (resting + 0 * window.levels, window.levels)
    )
    watching = regimes[rules.constraint] == rules.source[:, None]
    start, rise = none[rules.margin][watching], (whole - none)[rules.margin][watching]
    exact = float((-start[rise > 0] / rise[rise > 0]).min(initial=np.inf))
    return exact if abs(exact - rough) < 0.01 else rough
