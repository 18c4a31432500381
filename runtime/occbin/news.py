"""The linear model with a wedge in each equation that can switch.

Replacing an equation in some periods is the same as adding to it, in those periods, the foreseen wedges that make its
replacement hold (Holden and Paetz 2012). So one first-order solution serves every sequence of regimes, and each
sequence costs a linear system with one unknown for each period and equation that is replaced.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, largest
from ..perturbation.first_order import Linearization

FADED = 1e-5
LONGEST_TAIL = 1500


class Horizon(NamedTuple):
    """Responses over the L periods in which regimes may switch, and over a tail in which they must not.

    A wedge is numbered by equation and then period, and a watched value by variable and then period.
    Inputs are the lagged states and today's shocks, and `end` is the states in period L.
    """

    today_by_wedge: Floats
    watched_by_wedge: Floats
    end_by_wedge: Floats
    watched_by_input: Floats
    end_by_input: Floats
    tail_by_end: Floats


@dataclass(frozen=True)
class NewsModel:
    """y(t) = rule (y(t-1)[states], u(t)) + push wedge(t) + pull (the same sum for t+1, less its states)[forward]."""

    steady: Floats
    states: Ints
    forward: Ints
    rule: Floats
    push: Floats
    pull: Floats
    watched: Ints

    @staticmethod
    def of(
        model: Linearization, rule: Floats, steady: Floats, switching: Ints, watched: Ints, sizes: Floats
    ) -> NewsModel:
        """`sizes` is a column with that of each equation."""
        today = model.today(rule[model.forward, : len(model.states)])
        sides = np.hstack([np.eye(len(steady))[:, switching], -model.lead[:, model.forward]])
        both = np.linalg.solve(today / sizes, sides / sizes)
        push, pull = both[:, : len(switching)], both[:, len(switching) :]
        return NewsModel(steady, model.states, model.forward, np.ascontiguousarray(rule), push, pull, watched)

    def path(self, start: Floats, shocks: Floats, wedges: Floats, periods: int) -> Floats:
        """The distances from the steady state when `shocks` and `wedges`, by period, are all foreseen."""
        count, known = len(self.states), max(shocks.shape[1], wedges.shape[1])
        path = np.zeros((max(periods, known) + 1, len(self.steady)))
        path[: shocks.shape[1]] = (self.rule[:, count:] @ shocks).T
        path[: wedges.shape[1]] += (self.push @ wedges).T
        for t in reversed(np.arange(np.flatnonzero(path.any(axis=1)).max(initial=0))):
            path[t] += self.pull @ path[t + 1, self.forward]
        for t in range(periods):
            path[t] += self.rule[:, :count] @ (path[t - 1, self.states] if t else start)
        return path[:periods].T

    def horizon(self, length: int, least_tail: int = 1, fades: bool = True) -> Horizon:
        """If it `fades`, the tail lasts until the responses have."""
        count, (size, wedges) = len(self.states), self.push.shape
        today = np.empty((length, size, wedges))
        for s in range(length):
            today[s] = self.pull @ today[s - 1, self.forward] if s else self.push
        kept, split = np.concatenate([self.watched, self.states]), len(self.watched)
        onward, direct = self.rule[kept, :count], today[:, kept].transpose(1, 2, 0)

        by_wedge, by_input = np.zeros((len(kept), wedges * length)), self.rule[kept]
        watched_by_wedge = np.empty((split, length, wedges * length))
        watched_by_input = np.empty((split, length, self.rule.shape[1]))
        for t in range(length):
            by_wedge, by_input = onward @ by_wedge[split:], onward @ by_input[split:] if t else by_input
            by_wedge.reshape(len(kept), wedges, length)[:, :, t:] += direct[:, :, : length - t]
            watched_by_wedge[:, t], watched_by_input[:, t] = by_wedge[:split], by_input[:split]

        tail, peak, by_end = list[Floats](), 0.0, onward
        while len(tail) < least_tail or (fades and largest(by_end) > FADED * peak and len(tail) < LONGEST_TAIL):
            tail.append(by_end[:split])
            peak, by_end = max(peak, largest(by_end)), onward @ by_end[split:]
        parts = (
            today.transpose(2, 0, 1).reshape(wedges * length, size),
            watched_by_wedge.reshape(split * length, wedges * length).T,
            by_wedge[split:].T,
            watched_by_input.reshape(split * length, self.rule.shape[1]),
            by_input[split:],
            np.stack(tail, axis=1).reshape(split * len(tail), count),
        )
        return Horizon(*map(np.ascontiguousarray, parts))
