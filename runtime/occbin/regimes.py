"""Guessing and verifying a sequence of regimes. These functions run under NumPy and under numba.

A sequence has a row for each constraint and a column for each period, and holds the constraint's state.
State 0 is that of the steady state.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from ..arrays import Floats, Ints
from .news import Horizon

TIE = 1e-11  # of its unit: a margin this close to zero is zero

# Fills in the margins that are not linear in the variables, given the levels of all that are watched.
Margins: TypeAlias = Callable[[Floats], None] | None


class Rules(NamedTuple):
    """Replacement k takes the place of a switching equation while the constraints are in the states that it requires.
    Move k takes a constraint from one state to another when its margin exceeds its threshold."""

    equation: Ints
    residual: Ints  # the watched variable that the replacement sets to zero
    requires: Ints  # -1 where any state will do
    constraint: Ints
    source: Ints
    target: Ints
    margin: Ints
    threshold: Floats


def impose(regimes: Ints, levels: Floats, rules: Rules, horizon: Horizon) -> tuple[Ints, Floats, Floats, bool]:
    """The wedges that bring about `regimes`, their sizes, the watched levels with them, and whether they exist."""
    length = regimes.shape[1]
    active = np.ones((len(rules.equation), length), np.bool_)
    for k in range(len(rules.equation)):
        for constraint in np.flatnonzero(rules.requires[k] >= 0):
            active[k] &= regimes[constraint] == rules.requires[k, constraint]
    chosen = np.flatnonzero(active)
    wedges = rules.equation[chosen // length] * length + chosen % length
    if not len(wedges):
        return wedges, np.zeros(0), levels.copy(), True
    targets = rules.residual[chosen // length] * length + chosen % length
    effects, gaps = horizon.watched_by_wedge[wedges], levels.ravel()[targets]
    try:
        sizes = np.linalg.solve(effects[:, targets].T, -gaps)
    except Exception:  # singular; numba cannot name the exception
        return wedges, np.zeros(len(wedges)), levels.copy(), False
    moved = levels.ravel() + sizes @ effects
    exact = np.abs(moved[targets]).max() <= 1e-8 * np.abs(gaps).max() + 1e-14 * np.abs(levels).max()
    return wedges, sizes, moved.reshape(levels.shape), bool(exact)


def wanted(regimes: Ints, levels: Floats, rules: Rules, margins: Margins) -> Ints:
    """The states that the conditions call for at these levels."""
    if margins is not None:
        margins(levels)
    result = regimes.copy()
    for k in range(len(rules.constraint)):
        row = rules.constraint[k]
        # Written so that a NaN calls for a move, and a sequence that meets one never passes.
        moves = (regimes[row] == rules.source[k]) & ~(levels[rules.margin[k]] <= rules.threshold[k])
        result[row] = np.where(moves, rules.target[k], result[row])
    return result


def tail_is_calm(tail: Floats, constraints: int, rules: Rules, margins: Margins) -> bool:
    return not wanted(np.zeros((constraints, tail.shape[1]), np.int64), tail, rules, margins).any()


def surprises(
    rule: Floats, states: Ints, resting: Floats, rules: Rules, horizon: Horizon, margins: Margins, most_guesses: int,
    shocks: Floats, first: int, start: Floats, regimes: Ints, paths: Floats, history: Ints,
) -> int:  # fmt: skip
    """Fill `paths` and `history` from period `first` on. Returns the period that plain iteration could not settle,
    or the number of periods. `regimes` enters as the guess and leaves as the guess for the next period."""
    count, length = len(states), regimes.shape[1]
    inputs = np.zeros(rule.shape[1])
    inputs[:count] = start
    for t in range(first, len(shocks)):
        inputs[count:] = shocks[t]
        levels = resting + (horizon.watched_by_input @ inputs).reshape(len(resting), length)
        guess, settled = regimes.copy(), False
        for _ in range(most_guesses):
            wedges, sizes, moved, exists = impose(guess, levels, rules, horizon)
            update = wanted(guess, moved, rules, margins)
            settled = exists and bool((update == guess).all())
            if settled or not exists:
                break
            guess = update
        if not settled:
            return t
        today, end = rule @ inputs, horizon.end_by_input @ inputs
        if len(wedges):
            today, end = today + sizes @ horizon.today_by_wedge[wedges], end + sizes @ horizon.end_by_wedge[wedges]
        if count and not tail_is_calm(
            resting + (horizon.tail_by_end @ end).reshape(len(resting), -1), len(regimes), rules, margins
        ):
            return t
        paths[t], inputs[:count] = today, today[states]
        record(guess, history[t])
        regimes[:, :-1], regimes[:, -1] = guess[:, 1:], 0
    return len(shocks)


def record(regimes: Ints, row: Ints) -> None:
    """For each constraint: its state today, and in how many periods it is first and last expected out of state 0."""
    for constraint in range(len(regimes)):
        away = np.flatnonzero(regimes[constraint])
        row[constraint, 0] = regimes[constraint, 0]
        row[constraint, 1], row[constraint, 2] = (away[0], away[-1]) if len(away) else (-1, -1)
