"""The time-consistent rule of a linear-quadratic problem, by iteration on the rule (Dennis 2007).

Today's planner minimises y' W y + beta x' P x subject to A y(-1) + (B + C G) y + D u = 0, where x is the states.
G is the rule of its successors and P the loss that they incur.
"""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, largest
from ..perturbation.first_order import Linearization
from ..scaling import evened

ROUNDING, DOUBLINGS, LONGEST_CYCLE = 1e-14, 40, 12


class Ending(Enum):
    CONVERGED = "converged"
    CYCLES = "cycles"
    UNSETTLED = "does not settle"
    SINGULAR = "leaves the choice open"


class Discretion(NamedTuple):
    ending: Ending
    rule: Floats  # y by the lagged states and then the shocks
    iterations: int
    change: float  # of the rule in the last one, as a share of its largest coefficient


def solve(
    model: Linearization, rows: list[int], weights: Floats, discount: float, tolerance: float, most: int
) -> Discretion:
    """Only the equations in `rows` count. The negative of `weights` gives the same rule."""
    scales = evened(np.abs(model.lag) + np.abs(model.now) + np.abs(model.lead))
    units, even = scales.variables[:, 0], model.in_units(scales)
    even = Linearization(even.lag[rows], even.now[rows], even.lead[rows], even.shock[rows], even.states, even.forward)
    weights = weights * np.outer(units, units)
    weights = weights / (largest(weights) or 1.0)
    with np.errstate(all="ignore"):
        found = _iterate(even, weights, discount, tolerance, most, 1.0)
        if found.ending in (Ending.CYCLES, Ending.UNSETTLED):
            damped = _iterate(even, weights, discount, tolerance, most, 0.3)
            found = damped if damped.ending is Ending.CONVERGED else found
    inputs = np.concatenate([units[model.states], np.ones(model.shock.shape[1])])
    return found._replace(rule=found.rule * units[:, None] / inputs)


def _iterate(
    model: Linearization, weights: Floats, discount: float, tolerance: float, most: int, step: float
) -> Discretion:
    states, (equations, size) = model.states, model.now.shape
    count, given = len(states), -np.hstack([model.lag[:, states], model.shock])
    sides = np.vstack([np.zeros((size, given.shape[1])), given])
    rule, loss, change, recent = np.zeros((size, given.shape[1])), np.zeros((count, count)), np.inf, list[Floats]()
    for iteration in range(1, most + 1):
        total, today = weights.copy(), model.today(rule[model.forward, :count])
        total[np.ix_(states, states)] += discount * loss
        system = np.block([[total / (largest(total) or 1.0), today.T], [today, np.zeros((equations, equations))]])
        if not np.isfinite(system).all():
            return Discretion(Ending.UNSETTLED, rule, iteration, np.inf)
        # Early on the choice may be open, as when an instrument acts with a lag.
        solution, _, rank, _ = np.linalg.lstsq(system, sides, rcond=1e-14)
        before, change = change, largest(solution[:size] - rule) / (largest(solution[:size]) or 1.0)
        if change <= ROUNDING or (change <= tolerance and (change >= before or iteration == most)):
            ending = Ending.CONVERGED if rank == len(system) else Ending.SINGULAR
            return Discretion(
                ending, np.linalg.solve(system, sides)[:size] if rank == len(system) else rule, iteration, change
            )
        recent, rule = [*recent[-LONGEST_CYCLE:], rule], rule + step * (solution[:size] - rule)
        if change > tolerance and any(largest(rule - old) < 1e-9 * change * largest(rule) for old in recent[:-1]):
            return Discretion(Ending.CYCLES, rule, iteration, change)
        loss = _loss(rule[:, :count].T @ weights @ rule[:, :count], np.sqrt(discount) * rule[states, :count], loss)
    return Discretion(Ending.UNSETTLED, rule, most, change)


def _loss(flow: Floats, transition: Floats, earlier: Floats) -> Floats:
    """Of following a rule for ever or, if that has no finite loss, for one more period."""
    total, power = flow, transition
    for _ in range(DOUBLINGS):
        added = power.T @ total @ power
        total, power = total + added, power @ power
        if largest(added) <= ROUNDING * largest(total) < np.inf:
            return np.asarray(total)
    return np.asarray(flow + transition.T @ earlier @ transition)
