"""With a unit root the steady states form a line, and where on it a path ends depends on the path.

The terminal values then follow the stable first-order solution from the states of the last period, around the steady
state that those states lead to.
"""

from __future__ import annotations

import numpy as np

from .. import newton
from ..acceptance import NEARLY, errors_of
from ..arrays import Floats, largest
from ..complementarity import Bounds
from ..jacobian import Jacobian
from ..kernel import Equations
from ..newton import Outcome, Settings
from ..perturbation import first_order
from ..perturbation.first_order import Linearization, Verdict
from ..problem import Problem
from ..scaling import Scales
from .experiment import Experiment, stacked_problem

UNIT_ROOT = 1e-6  # its distance from one
SINGULAR_BELOW = 1e-9
MOST_ROUNDS = 12


def errors_at_rest(equations: Equations, steady: Floats, shocks: Floats, scales: Scales | None) -> Floats:
    resting = Experiment(steady, steady, np.repeat(shocks[:, None], 3, axis=1), scales)
    return errors_of(stacked_problem(equations, resting), np.repeat(steady[:, None], 3, axis=1))[:, 1]


class Rest:
    """The model where it stays at `steady`."""

    def __init__(self, equations: Equations, steady: Floats, shocks: Floats, scales: Scales) -> None:
        self.equations, self.steady, self.shocks, self.scales = equations, steady, shocks, scales
        slopes, bounds = equations.jacobian, equations.bounds
        self.linear = Linearization.of(slopes.kernel.index, slopes.at_rest(steady, shocks), len(steady), len(shocks))
        self.residuals = equations.residuals.at_rest(steady, shocks)
        if bounds:
            errors = errors_at_rest(equations._replace(bounds=Bounds.none()), steady, shocks, scales)
            held = np.abs(errors[bounds.equations]) > NEARLY
            rows, columns = bounds.equations[held], bounds.variables[held]
            for block in (*self.linear[:4], self.residuals):
                block[rows] = 0
            self.linear.now[rows, columns] = 1
        blocks = [block * scales.variables.T for block in self.linear[:3]]
        gross = sum(np.abs(block).sum(axis=1, keepdims=True) for block in blocks)
        self.sizes = np.where(np.asarray(gross) > 0, gross, 1.0)
        self.static, self.lead = (blocks[0] + blocks[1] + blocks[2]) / self.sizes, blocks[2] / self.sizes

    def leaves_leads_free(self) -> bool:
        """Whether other steady states are as near as one likes, and differ in what the last period looks ahead to."""
        if not np.isfinite(self.static).all() or np.linalg.svd(self.static, compute_uv=False)[-1] > SINGULAR_BELOW:
            return False
        _, sizes, directions = np.linalg.svd(self.static)
        return largest(self.lead @ directions[sizes <= SINGULAR_BELOW].T) > UNIT_ROOT

    def rule(self) -> Floats | None:
        """The variables by the lagged states, if that solution is unique and has a unit root."""
        found = first_order.solve(self.linear, self.steady, 1 + UNIT_ROOT, 1e-6)
        usable = found.verdict is Verdict.UNIQUE and (np.abs(found.roots - 1) < UNIT_ROOT).any()
        return found.rule[:, : len(self.linear.states)] if usable else None

    def nearest(self, values: Floats) -> Rest:
        """At the steady state next to `values`."""
        rest = Rest(self.equations, values, self.shocks, self.scales)
        for _ in range(8):
            if not np.isfinite(rest.static).all() or not np.isfinite(rest.residuals).all():
                break
            step = np.linalg.lstsq(rest.static, -rest.residuals / rest.sizes[:, 0], rcond=SINGULAR_BELOW)[0]
            rest = Rest(self.equations, rest.steady + step * self.scales.variables[:, 0], self.shocks, self.scales)
            if largest(step) < 1e-13:
                break
        return rest


def _open_ended(equations: Equations, experiment: Experiment, rest: Rest, rule: Floats) -> Problem:
    states = rest.linear.states

    def closed(values: Floats) -> Problem:
        terminal = rest.steady + rule @ (values[states, -1] - rest.steady[states])
        return stacked_problem(equations, experiment._replace(terminal=terminal))

    def jacobian(values: Floats) -> Jacobian:
        own = closed(values).jacobian(values)
        leads, through = own.shifts > 0, np.zeros((own.height, len(states)))
        np.add.at(through, own.rows[leads], own.values[leads, -1:] * rule[own.columns[leads]])
        rows, columns = np.nonzero(through)
        entries = np.zeros((len(rows), own.periods))
        entries[:, -1] = through[rows, columns]
        return own.plus(rows, states[columns], entries)

    return stacked_problem(equations, experiment)._replace(
        residuals=lambda values: closed(values).residuals(values), jacobian=jacobian
    )


def led_to(experiment: Experiment, rest: Rest, guess: Floats, settings: Settings) -> tuple[Outcome, Floats] | None:
    """The path that comes to rest, and the steady state at which it does."""
    values, states = guess, rest.linear.states
    with np.errstate(all="ignore"):
        for _ in range(MOST_ROUNDS):
            if (rule := rest.rule()) is None:
                return None
            outcome = newton.solve(_open_ended(rest.equations, experiment, rest, rule), values, settings)
            if not outcome.converged:
                return None
            values, for_ever = outcome.values, np.linalg.matrix_power(rule[states], 2**22)
            move = rule @ for_ever @ (values[states, -1] - rest.steady[states])
            if largest(move / rest.scales.variables[:, 0]) <= NEARLY:
                return outcome, rest.steady + move
            rest = rest.nearest(rest.steady + move)
    return None
