"""Any solver behind one call, from a scenario to its solution."""

from __future__ import annotations

from typing import TYPE_CHECKING

from modc.errors import UnsupportedError
from modc.methods.context import Context, Warnings
from modc.methods.experiments.settings import SolverSettings
from modc.methods.scenarios.scenario import Scenario, Solved
from modc.methods.stochastic.problem import StochasticProblem
from modc.runtime.arrays import Floats
from modc.runtime.threads import single_threaded

if TYPE_CHECKING:
    from modc.methods.grids.policy import GlobalPolicy
    from modc.methods.grids.specification import Grids


class Solver:
    """One of `SOLVERS`, or `NEWTON`, for a model. Its scenarios share a global policy, so they must end alike.

    `neighbour` is the `restart` of what the same solver found at similar parameters.
    """

    def __init__(
        self,
        name: str,
        problem: StochasticProblem,
        grids: Grids,
        settings: SolverSettings,
        context: Context,
        neighbour: Floats | None = None,
    ) -> None:
        self.name, self.problem, self.grids = name, problem, grids
        self.settings, self.context, self.neighbour = settings, context, neighbour
        self._policy: GlobalPolicy | None = None
        self._warnings = Warnings()  # of that policy

    def __call__(self, scenario: Scenario) -> Solved:
        point, settings = self.problem.steady, self.settings
        with single_threaded():
            if self.name == "global":
                return self._globally(scenario)
            if self.name in ("linear", "occbin"):
                from modc.methods.occbin.solve import solve_to_first_order

                return solve_to_first_order(point, scenario, settings.occbin, self.context, self.name == "occbin")
            from modc.methods.paths.solve import solve_exactly

            exact = settings.path._replace(lmmcp=self.name == "lmmcp")
            return solve_exactly(point, scenario, exact, self.context, self.neighbour)

    def _globally(self, scenario: Scenario) -> Solved:
        from modc.methods.grids.policy import GlobalPolicy, set_up
        from modc.methods.grids.search import fitting_policy
        from modc.methods.grids.simulation import follow_policy, require_surprises

        if scenario.uniqueness and scenario.uniqueness.all_paths:
            raise UnsupportedError("`all_paths` needs the solver `occbin` or `lmmcp`, and not `global`")
        require_surprises(self.problem.steady.model, scenario)
        if self._policy is None:
            problem = self.problem._replace(steady=self.problem.steady.at(scenario.beliefs[0].terminal))
            settings = self.settings.grids
            with self._warnings as warnings:
                setup = set_up(problem, self.grids, settings, self.context, warnings)
                self._policy = GlobalPolicy(setup, settings, self.context, self.neighbour)
                if any(own.free_nodes for own in self._policy.built.ranges.values()):
                    self._policy = fitting_policy(self._policy, setup, settings, self.context, warnings).solved
        return follow_policy(self._policy, scenario, self.context, self._warnings.found)
