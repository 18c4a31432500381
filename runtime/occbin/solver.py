"""Finding the regimes: the look-ahead that lengthens by itself, and what to try when plain iteration goes round."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from ..arrays import Floats, Ints
from ..jit import loop
from . import regimes as steps
from .news import NewsModel
from .regimes import Margins, Rules

FIRST_LENGTH = 32
LONGEST = 2048
MOST_NUMBERS = 60_000_000
FIRST_STRETCH, LONGEST_STRETCH = 8, 64
PERIODS_PER_CALL = 2000  # so that progress shows and Ctrl-C is heard

# From the states, the shocks and the period: wedges and regimes that iteration has missed, or why there are none.
LastResort: TypeAlias = Callable[[Floats, Floats, int], tuple[Floats, Ints] | str]


@dataclass
class NoRegimes(Exception):
    """No sequence of regimes is consistent with its own path."""

    period: int  # from 0
    constraint: int
    tried: list[Ints] = field(default_factory=list)
    never_returns: bool = False
    finding: str = ""  # of the last resort


class Piecewise(NamedTuple):
    levels: Floats  # by variable and period
    history: Ints  # by period and constraint; see `regimes.record`


class Solver:
    def __init__(self, model: NewsModel, rules: Rules, margins: Margins, look_ahead: int, most_guesses: int) -> None:
        self.last_resort: LastResort = lambda *_: ""
        self.model, self.rules, self.margins = model, rules, margins
        self.look_ahead, self.most_guesses = look_ahead, most_guesses
        self.resting = model.steady[model.watched, None]
        self.constraints = rules.requires.shape[1]
        self.length = FIRST_LENGTH
        self.horizon = model.horizon(self.length, look_ahead)

    def foresee(self, start: Floats, shocks: Floats, periods: int) -> Piecewise:
        """The path from the states `start` when all of `shocks` is known in the first period."""
        wedges, regimes = self.settle(start, shocks, self.calm(), period=0)
        regimes = np.pad(regimes, ((0, 0), (0, periods)))
        history = np.empty((periods, self.constraints, 3), np.int64)
        for t in range(periods):
            steps.record(regimes[:, t:], history[t])
        return Piecewise(self.model.path(start, shocks, wedges, periods) + self.model.steady[:, None], history)

    def surprise(self, start: Floats, shocks: Floats, jit: bool, progress: Callable[[str], None]) -> Piecewise:
        """The path when each period's shocks come unforeseen."""
        model, draws, regimes = self.model, np.ascontiguousarray(shocks.T), self.calm()
        paths, history = (
            np.empty((len(draws), len(model.steady))),
            np.empty((len(draws), self.constraints, 3), np.int64),
        )
        compiled = jit and self.margins is None
        iterate = loop(steps.surprises, compiled, (steps.impose, steps.wanted, steps.tail_is_calm, steps.record))
        t = 0
        while t < len(draws):
            if not compiled and not regimes.any():
                t += self.coast(paths[t - 1, model.states] if t else start, draws[t:], paths[t:], history[t:])
            some = draws[: t + (PERIODS_PER_CALL if compiled else 1)]
            fixed = (model.rule, model.states, self.resting, self.rules, self.horizon, self.margins, self.most_guesses)
            t = iterate(*fixed, some, t, paths[t - 1, model.states] if t else start, regimes, paths, history)
            if t < len(some):
                states, today = paths[t - 1, model.states] if t else start, shocks[:, t : t + 1]
                wedges, found = self.settle(states, today, regimes, t)
                paths[t] = model.path(states, today, wedges, 1)[:, 0]
                steps.record(found, history[t])
                t, regimes = t + 1, np.pad(found[:, 1:], ((0, 0), (0, 1)))
            progress(f"period {t:,} of {len(draws):,}")
        return Piecewise(paths.T + model.steady[:, None], history)

    def coast(self, start: Floats, draws: Floats, paths: Floats, history: Ints) -> int:
        """Fill in the periods before the first in which a constraint is expected to switch, and return their number.

        Until then the model is linear, so many periods are checked at once.
        """
        model, horizon, count, watched = self.model, self.horizon, len(start), len(self.resting)
        ahead = (horizon.watched_by_input, horizon.tail_by_end @ horizon.end_by_input)
        by_input = np.concatenate([part.reshape(watched, len(part) // watched, -1) for part in ahead], axis=1)
        onward, done, stretch = model.rule[model.states], 0, FIRST_STRETCH
        while done < min(len(draws), PERIODS_PER_CALL):
            inputs = np.empty((min(stretch, len(draws) - done), onward.shape[1]))
            inputs[:, count:] = draws[done : done + stretch]
            for row in inputs:
                row[:count] = start
                start = onward @ row
            levels = self.resting + (by_input @ inputs.T).reshape(watched, -1)
            calm = np.zeros((self.constraints, levels.shape[1]), np.int64)
            switching = steps.wanted(calm, levels, self.rules, self.margins).reshape(-1, len(inputs)).any(axis=0)
            quiet = int(switching.argmax()) if switching.any() else len(inputs)
            paths[done : done + quiet], history[done : done + quiet] = inputs[:quiet] @ model.rule.T, (0, -1, -1)
            done, stretch = done + quiet, min(2 * stretch, LONGEST_STRETCH)
            if quiet < len(inputs):
                break
        return done

    def calm(self) -> Ints:
        return np.zeros((self.constraints, self.length), np.int64)

    def settle(self, start: Floats, shocks: Floats, guess: Ints, period: int) -> tuple[Floats, Ints]:
        """The wedges, by equation and period, and the regimes."""
        try:
            return self._settle(start, shocks, guess, period)
        except NoRegimes as failure:
            if isinstance(found := self.last_resort(start, shocks, period), str):
                failure.finding = found
                raise
        padding = ((0, 0), (0, max(0, self.length - found[1].shape[1])))
        return found[0], np.pad(found[1], padding)[:, : self.length]

    def _settle(self, start: Floats, shocks: Floats, guess: Ints, period: int) -> tuple[Floats, Ints]:
        model, no_wedges = self.model, np.zeros((self.model.push.shape[1], 0))
        while True:
            reach = max(self.length, shocks.shape[1]) + len(self.horizon.tail_by_end) // max(1, len(self.resting))
            levels = model.path(start, shocks, no_wedges, self.length)[model.watched] + self.resting
            regimes, wedges = self.search(np.ascontiguousarray(levels), guess, period)
            tail = model.path(start, shocks, wedges, reach)[model.watched, self.length :] + self.resting
            late = steps.wanted(np.zeros((self.constraints, tail.shape[1]), np.int64), tail, self.rules, self.margins)
            if not late.any():
                return wedges, regimes
            if self.length >= LONGEST or 4 * self.horizon.watched_by_wedge.size > MOST_NUMBERS:
                raise NoRegimes(period, int(late.any(axis=1).argmax()), [regimes], never_returns=True)
            guess = np.pad(regimes, ((0, 0), (0, self.length)))
            self.length *= 2
            self.horizon = model.horizon(self.length, self.look_ahead)

    def search(self, levels: Floats, first_guess: Ints, period: int) -> tuple[Ints, Floats]:
        tried: list[Ints] = []
        disputed = np.zeros(self.constraints)
        for guess, revise, most in self.strategies(first_guess):
            seen: set[bytes] = set()
            while guess.tobytes() not in seen and len(seen) < most:
                seen.add(guess.tobytes())
                chosen, sizes, moved, exists = steps.impose(guess, levels, self.rules, self.horizon)
                update = steps.wanted(guess, moved, self.rules, self.margins)
                if exists and (update == guess).all():
                    wedges = np.zeros((self.model.push.shape[1], self.length))
                    wedges.ravel()[chosen] = sizes
                    return guess, wedges
                if len(tried) < 6 and not any(np.array_equal(guess, earlier) for earlier in tried):
                    tried.append(guess)
                disputed += (update != guess).any(axis=1) if exists else guess.any(axis=1)
                guess = revise(guess, update) if exists else guess
        raise NoRegimes(period, int(disputed.argmax()), tried)

    def strategies(self, guess: Ints) -> Iterator[tuple[Ints, Callable[[Ints, Ints], Ints], int]]:
        """Each is a first guess, a way to revise it, and a number of tries."""
        yield guess, _all_at_once, max(self.most_guesses, self.length)
        yield self.calm(), _all_at_once, max(self.most_guesses, self.length)
        # One change at a time cannot cycle on a problem that always has a unique solution (Murty 1974).
        yield self.calm(), _earliest, 10 * self.length
        yield self.calm(), _latest, 10 * self.length
        for constraint, state in set(zip(self.rules.constraint.tolist(), self.rules.target.tolist(), strict=True)):
            for duration in range(1, min(self.length, 64)) if state else ():
                spell = self.calm()
                spell[constraint, :duration] = state
                yield spell, _all_at_once, 3


def _all_at_once(guess: Ints, update: Ints) -> Ints:
    return update


def _one_change(guess: Ints, update: Ints, which: int) -> Ints:
    period, constraint = np.argwhere((guess != update).T)[which]
    result = guess.copy()
    result[constraint, period] = update[constraint, period]
    return result


def _earliest(guess: Ints, update: Ints) -> Ints:
    return _one_change(guess, update, 0)


def _latest(guess: Ints, update: Ints) -> Ints:
    return _one_change(guess, update, -1)
