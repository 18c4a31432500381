"""The decision rule as a polynomial, and simulating it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations_with_replacement
from math import factorial
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats, Ints
from ..jit import loop

if TYPE_CHECKING:
    from .higher_order import Expansion


@lru_cache(maxsize=4)
def monomials(width: int, degree: int) -> Ints:
    """One row of ascending indices for each product of `degree` out of `width` numbers."""
    return np.array(list(combinations_with_replacement(range(width), degree)), int).reshape(-1, degree)


def _coefficients(derivative: Floats | None, size: int) -> Floats:
    if derivative is None:
        return np.zeros((size, 0))
    terms = monomials(derivative.shape[1], derivative.ndim - 1)
    repeats = np.array([1 / factorial(k + 1) for k in range(terms.shape[1])])[(np.diff(terms) == 0).sum(axis=1)]
    return np.ascontiguousarray(derivative[(slice(None), *terms.T)] * repeats)


@dataclass(frozen=True)
class Policy:
    """y = steady + risk + (linear + risk_slope) v + quadratic (v v) + cubic (v v v), over distinct products.

    v is the lagged states less their steady state, and then the shocks.
    """

    steady: Floats
    states: Ints
    linear: Floats
    risk: Floats
    risk_slope: Floats
    quadratic: Floats
    cubic: Floats
    pruning: bool

    @staticmethod
    def of(expansion: Expansion, steady: Floats, pruning: bool) -> Policy:
        size = len(steady)
        return Policy(
            steady,
            expansion.states,
            np.ascontiguousarray(expansion.g_v),
            np.zeros(size) if expansion.g_ss is None else expansion.g_ss / 2,
            np.zeros(expansion.g_v.shape) if expansion.g_vss is None else np.ascontiguousarray(expansion.g_vss / 2),
            _coefficients(expansion.g_vv, size),
            _coefficients(expansion.g_vvv, size),
            pruning,
        )

    @property
    def order(self) -> int:
        return 1 + bool(self.quadratic.size) + bool(self.cubic.size)

    def simulate(self, shocks: Floats, start: Floats | None = None, jit: bool = False) -> Floats:
        """Levels by period, variable and replication, for shocks by period, shock and replication.

        `start` holds the states in period 0; by default the steady state.
        """
        width, (periods, _, batch) = self.linear.shape[1], shocks.shape
        parts = np.zeros((3, width, batch))
        if start is not None:
            parts[0, : len(self.states)] = (start - self.steady[self.states])[:, None]
        pairs = monomials(width if self.order > 1 else 0, 2).T.copy()
        triples = monomials(width if self.order > 2 else 0, 3).T.copy()
        paths = np.empty((periods, len(self.steady), batch))
        rule = (self.linear, self.risk[:, None].copy(), self.risk_slope, self.quadratic, self.cubic)
        with np.errstate(all="ignore"):
            loop(_iterate, jit)(
                rule, pairs, triples, self.states, self.pruning, parts, np.ascontiguousarray(shocks), paths
            )
        paths += self.steady[:, None]
        return paths


def _iterate(
    rule: tuple[Floats, ...],
    pairs: Ints,
    triples: Ints,
    states: Ints,
    pruning: bool,
    parts: Floats,
    shocks: Floats,
    paths: Floats,
) -> None:
    """Under pruning v is kept in parts of first, second and third order, and no product goes beyond the rule's order
    (Kim, Kim, Schaumburg and Sims 2008; Andreasen, Fernández-Villaverde and Rubio-Ramírez 2018)."""
    linear, risk, risk_slope, quadratic, cubic = rule
    v, v2, v3 = parts[0], parts[1], parts[2]
    count = len(states)
    for t in range(len(shocks)):
        v[count:] = shocks[t]
        first = total = linear @ v
        if pairs.shape[1]:
            left, right = v[pairs[0]], v[pairs[1]]
            second = risk + quadratic @ (left * right)
            if pruning:
                second += linear @ v2
            total = first + second
            if triples.shape[1]:
                third = risk_slope @ v + cubic @ (v[triples[0]] * v[triples[1]] * v[triples[2]])
                if pruning:
                    third += linear @ v3 + quadratic @ (left * v2[pairs[1]] + right * v2[pairs[0]])
                    v3[:count] = third[states]
                total += third
            if pruning:
                v2[:count] = second[states]
        v[:count] = first[states] if pruning else total[states]
        paths[t] = total


def impulse_responses(policy: Policy, impulses: Floats, periods: int) -> Floats:
    """The first-order responses to the columns of `impulses`, by period, variable and impulse."""
    count = len(policy.states)
    responses = np.empty((periods, len(policy.steady), impulses.shape[1]))
    current = policy.linear[:, count:] @ impulses
    for t in range(periods):
        responses[t], current = current, policy.linear[:, :count] @ current[policy.states]
    return responses


def generalised_responses(policy: Policy, impulses: Floats, draws: Floats, burn_in: int, jit: bool = False) -> Floats:
    """The mean difference that each impulse makes to simulations along `draws`, when it comes after `burn_in`."""
    baseline = policy.simulate(draws, jit=jit)[burn_in:]
    responses = np.empty((len(baseline), len(policy.steady), impulses.shape[1]))
    for column, impulse in enumerate(impulses.T):
        shocked = draws.copy()
        shocked[burn_in] += impulse[:, None]
        with np.errstate(all="ignore"):
            responses[:, :, column] = (policy.simulate(shocked, jit=jit)[burn_in:] - baseline).mean(axis=2)
    return responses
