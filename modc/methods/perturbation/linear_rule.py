"""The first-order solution as forecasts and filters use it."""

from __future__ import annotations

from typing import NamedTuple

from modc.errors import Notice
from modc.methods.context import Context
from modc.methods.perturbation.settings import PerturbationSettings
from modc.methods.perturbation.solve import Perturbation, solve_perturbation
from modc.methods.point import Point
from modc.methods.stochastic.problem import StochasticProblem
from modc.results import Step, Table
from modc.runtime.arrays import Floats
from modc.runtime.perturbation.transition import Transition


class LinearRule(NamedTuple):
    point: Point
    solved: Perturbation
    transition: Transition

    @property
    def names(self) -> tuple[str, ...]:
        """Of all rows: the user's variables, then the auxiliary ones."""
        return self.solved.model.endogenous

    @property
    def steady(self) -> Floats:
        """Under `loglinear`, its logarithm."""
        return self.solved.policy.steady

    @property
    def in_logs(self) -> bool:
        return bool(self.solved.logged.any())

    def step(self, command: str, tables: dict[str, Table], summary: str, warnings: tuple[Notice, ...]) -> Step:
        own = self.point.model.endogenous
        tables = {"steady_state": Table.of_values("variable", own, self.steady[: len(own)]), **tables}
        summary += ", in logarithms" * self.in_logs
        return self.point.step(command, tables, summary, in_logs=self.in_logs, warnings=warnings)


def linear_rule(problem: StochasticProblem, settings: PerturbationSettings, context: Context) -> LinearRule:
    """At first order, whatever the order of the settings."""
    solved = solve_perturbation(problem, settings._replace(order=1), context)
    rule, states = solved.policy.linear, solved.policy.states
    transition = Transition(rule[:, : len(states)], states, rule[:, len(states) :], solved.covariance)
    return LinearRule(problem.steady, solved, transition)
