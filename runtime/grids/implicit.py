"""States that are known only once tomorrow's shocks are: a wealth share, or a shock process without a chain.

Tomorrow's value x of such states solves g(today's variables, x, policy(x), tomorrow's shocks) = 0.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..kernel import BoundKernel
from .small_systems import solve_each

MOST_STEPS = 12


class Tomorrow(NamedTuple):
    """The last two axes of each array are tomorrow's state of the shocks, and the point."""

    states: Floats
    leads: Floats  # by variable with a lead
    slopes: Floats  # of those, first by state
    by_today: Floats  # of each state, by each of the `sources`
    by_policy: Floats  # of each implicit state, by a shift of each variable with a lead


@dataclass(frozen=True, eq=False)
class ImplicitStates:
    residuals: BoundKernel
    jacobian: BoundKernel
    axes: Ints  # their places among the states
    states: Ints  # all of them, as variables
    ahead: Ints
    lagged: Ints  # the variables whose lags the definitions read
    reads_policy: bool  # whether they read current variables other than the implicit states
    shocks: Floats  # the exogenous variables, by tomorrow's state

    @property
    def sources(self) -> Ints:
        """Today's variables that move tomorrow's states."""
        return np.union1d(np.delete(self.states, self.axes), self.lagged).astype(int)

    def _policy(self, space: Any, future: Floats, states: Floats, columns: Ints, total: int) -> Floats:
        """Values, then slopes. `future` has one layer for each state of tomorrow, or one for all.

        The points are these `columns` of a `total` in which the layers follow each other.
        """
        layers = future.shape[1] // max(len(self.ahead), 1)
        if not layers:
            return np.zeros((len(states) + 1, 0, states.shape[1]))
        parts = np.split(states, columns.searchsorted(np.arange(1, layers) * (total // layers)), axis=1)
        return np.concatenate(
            [space.at(future[:, k::layers], part, True) for k, part in enumerate(parts) if part.size], axis=2
        )

    def _slopes(self, entries: Floats, variables: Ints, first: int) -> Floats:
        found = np.zeros((len(self.axes), len(variables), entries.shape[1]))
        places = {variable + first: k for k, variable in enumerate(variables.tolist())}
        for entry, (equation, column) in zip(entries, self.jacobian.kernel.index.tolist(), strict=True):
            if column in places:
                found[equation, places[column]] = entry
        return found

    def solve(self, space: Any, future: Floats, today: Floats, shocks: Floats) -> tuple[Floats, Floats, Floats]:
        """Tomorrow's states by column, or NaN; and g's derivatives, as entries and by those states."""
        own, (size, total) = self.states[self.axes], today.shape
        spans = np.array([np.ptp(space.axes[k].nodes) for k in self.axes])[:, None]
        states, columns, last = today[self.states], np.arange(total), np.full(total, np.inf)
        entries, by_states = np.empty((len(self.jacobian.kernel.index), total)), np.empty((len(own), len(own), total))
        for _ in range(MOST_STEPS):
            which = slice(None) if len(columns) == total else columns
            lag, news, trial = today[:, which], shocks[:, which], states[:, which]
            now = lag.copy()
            if self.reads_policy:
                found = self._policy(space, future, trial, columns, total)
                now[self.ahead] = found[0]
            now[own] = trial[self.axes]
            entries[:, which] = outputs = self.jacobian(lag, now, now, news)
            slopes = self._slopes(outputs, own, size)
            if self.reads_policy:
                slopes += np.einsum("evp,kvp->ekp", self._by_policy(outputs, size), found[1 + self.axes])
            step = solve_each(slopes, self.residuals(lag, now, now, news)[:, None])[:, 0]
            moved = np.abs(step / spans).max(axis=0)
            trial[self.axes] -= step * np.where(moved > 0.9 * last[which], 0.5, 1.0)  # against cycles around a kink
            states[:, which], by_states[..., which], last[which] = trial, slopes, moved
            if not len(columns := columns[moved > 1e-9]):
                break
        return np.where(last <= 1e-9, states, np.nan), entries, by_states

    def _by_policy(self, entries: Floats, size: int) -> Floats:
        others = ~np.isin(self.ahead, self.states[self.axes])
        return self._slopes(entries, self.ahead, size) * others[:, None]

    def tomorrow(self, space: Any, future: Floats, values: Floats) -> Tomorrow:
        (size, count), cases, sources = values.shape, self.shocks.shape[1], self.sources
        shocks = np.repeat(self.shocks, count, axis=1)
        states, entries, by_states = self.solve(space, future, np.tile(values, cases), shocks)
        found = self._policy(space, future, states, np.arange(cases * count), cases * count)
        by_today = np.repeat((self.states[:, None] == sources)[..., None] * 1.0, cases * count, axis=2)
        by_today[self.axes] = 0
        by_policy, direct = self._by_policy(entries, size), self._slopes(entries, sources, 0)
        if self.reads_policy:
            direct += np.einsum("evp,kvp,ksp->esp", by_policy, found[1:], by_today, optimize=True)
            by_policy = -solve_each(by_states, by_policy)
        by_today[self.axes] = -solve_each(by_states, direct)
        parts = (states, found[0], found[1:], by_today, by_policy)
        return Tomorrow(*(part.reshape(*part.shape[:-1], cases, count) for part in parts))
