"""A global policy: found on the user's grid, and solved again on a finer one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from modc.errors import ModelFileError, Notice, SolveError, counted
from modc.limits import require_memory
from modc.methods.context import Context, Warnings
from modc.methods.grids.diagnosis import no_policy
from modc.methods.grids.guesses import first_policies, standing_still
from modc.methods.grids.linear_rule import linear_rule
from modc.methods.grids.problem import GlobalModel, Setup, build, require_solvable
from modc.methods.grids.settings import GlobalSettings
from modc.methods.grids.shocks import shocks_of
from modc.methods.grids.specification import Grids
from modc.methods.grids.states import Range
from modc.methods.scenarios.binding import binding_table
from modc.methods.stochastic.problem import StochasticProblem
from modc.results import Table
from modc.runtime.arrays import Bools, Floats
from modc.runtime.grids import nodes, solver
from modc.runtime.grids.distribution import NOTICEABLE_MASS
from modc.runtime.grids.interpolation import Space
from modc.runtime.grids.nodes import Points, Problem
from modc.runtime.grids.steps import Guess, TimeIteration, solve_on

REFINED_NODES, FINEST = 15_000, 50


def set_up(
    stochastic: StochasticProblem,
    grids: Grids,
    settings: GlobalSettings,
    context: Context,
    warnings: Warnings,
    at_rest: bool = True,
) -> Setup:
    point = stochastic.steady
    require_solvable(point)
    if settings.interpolation == "smolyak" or settings.level or settings.integration != "auto":
        raise ModelFileError("a sparse grid, `level` and `integration` need `global_solver(interpolation=smolyak)`")
    stochastic.factor()  # refuses what is no covariance
    shocks = shocks_of(point, stochastic.covariance, grids, warnings)
    linear = linear_rule(point, settings.roots, context, warnings) if at_rest else None
    return Setup(point, stochastic.covariance, grids, shocks, linear)


class GlobalPolicy:
    """It has settled, but some nodes may have no solution: whoever uses it must see whether they matter.

    `neighbour` is the `policy` of a solution at similar parameters, and `earlier` one on other `ranges`.
    """

    problem: Problem
    policy: Floats

    def __init__(
        self,
        setup: Setup,
        settings: GlobalSettings,
        context: Context,
        neighbour: Floats | None = None,
        ranges: Mapping[str, Range] | None = None,
        earlier: GlobalPolicy | None = None,
    ) -> None:
        self.steady, built = setup.point, build(setup, settings.interpolation, context, ranges)
        problem = built.problem
        factor = settings.refine or _finest_fitting(problem)
        refined_nodes = len(problem.transition) * problem.space.size * factor ** len(problem.states)
        require_memory(refined_nodes * 8 * problem.size, "the refined grid")
        starts = [] if neighbour is None else [neighbour]
        if earlier:
            starts = [problem.bounds.project(earlier.problem.space.carried(earlier.policy, problem.space))]
        self.built, outcome = fixed_point(built, setup, starts, settings, context)
        self.problem = problem = self.built.problem
        self.outcome = outcome._replace(derivative=None, remainder=None)  # those take much memory
        del outcome
        self.policy, self.summary = self.outcome.last.policy, summary_of(self.outcome)
        self.future, self.fine = problem.future(self.policy[problem.ahead]), problem.space.refined(factor)
        self.values, self.fine_solved = solve_on(problem, self.fine, self.interpolated(self.fine), self.future)
        self.space = Space((*self.built.chain_space.axes, *self.fine.axes))
        self.next_states = self.chosen(self.values)

    def chosen(self, values: Floats) -> Floats:
        """Tomorrow's states by point. If some are implicit, they are first by tomorrow's state of the chain."""
        problem = self.problem
        if not (implicit := problem.implicit):
            return values[problem.states]

        def following(part: slice) -> Floats:
            found = implicit.tomorrow(problem.space, self.future, values[:, part]).states
            return np.where(np.isfinite(found), found, values[problem.states, None, part])

        return np.concatenate(nodes.in_batches(problem, values.shape[1], following), axis=2)

    def exactly(self, points: Points, guess: Floats) -> tuple[Floats, Bools]:
        """The variables at any points, and where they were found. The nodes around a point are further guesses."""
        values, met = nodes.solve(self.problem, points, guess, self.future)
        if len(open_points := np.flatnonzero(~met)):
            near = self.fine.matrices(points.states[:, open_points])[0].indices.reshape(len(open_points), -1)
            for corner in (near + self.fine.size * points.chain[open_points, None]).T[:8]:
                if len(left := open_points[(waiting := ~met[open_points])]):
                    found, met[left] = nodes.solve(
                        self.problem, points.take(left), self.values[:, corner[waiting]], self.future
                    )
                    values[:, left] = np.where(met[left], found, values[:, left])
        return values, met

    def on_failed_nodes(self, points: Points) -> Floats:
        """For each point, the weight of the nodes without a solution among those around it."""
        if not self.outcome.last.failures:
            return np.zeros(len(points.chain))
        space = self.problem.space.refined(1)
        failed = ~self.outcome.last.solved.reshape(-1, space.size).T
        return space.interpolate(failed * 1.0, space.clipped(points.states))[np.arange(len(points.chain)), points.chain]

    def failure(self, remark: str) -> SolveError:
        error = failure_of(self.built, self.outcome)
        return SolveError(f"{error.cause}, {remark}", hint=error.hint)

    def interpolated(self, onto: Space) -> Floats:
        """The policy at the nodes of another grid of the states."""
        return self.problem.space.carried(self.policy, onto)

    def leaving(self, points: Floats, weights: Floats, of_what: str) -> Iterator[Notice]:
        """Warnings of what leaves the grid. `points` has the last rows of the coordinates."""
        axes, names = (
            self.space.axes[len(self.space.axes) - len(points) :],
            self.built.axis_names[len(self.space.axes) - len(points) :],
        )
        for name, axis, values in zip(names, axes, points, strict=True):
            low, high = axis.nodes[[0, -1]]
            outside = np.abs(values - np.clip(values, low, high)) > 1e-6 * (high - low) + 1e-12 * abs(high)
            if (share := weights @ outside) > NOTICEABLE_MASS:
                message = (
                    f"`{name}` leaves its grid, {low:.4g} to {high:.4g}, in {100 * share:.2g}% of {of_what}; widen it"
                )
                yield Notice(message)

    def binding(self, values: Floats) -> tuple[Table, dict[str, str]]:
        """For each constraint, where it binds and a text that says when."""
        return binding_table(self.built.model, self.problem.bounds, values, self.built.steady, self.problem.units)


def _finest_fitting(problem: Problem) -> int:
    count, shape = len(problem.transition), problem.space.shape
    fitting = [k for k in range(1, FINEST + 1) if count * np.prod([(n - 1.0) * k + 1 for n in shape]) <= REFINED_NODES]
    return max(fitting, default=1)


def summary_of(outcome: solver.Outcome) -> str:
    return (
        f"{counted(len(outcome.last.solved), 'node')}, {counted(outcome.iterations, 'iteration')}, "
        f"within {outcome.distance:.0e} of the fixed point"
    )


def failure_of(built: GlobalModel, outcome: solver.Outcome) -> SolveError:
    points = built.problem.points()
    coordinates = dict(
        zip(built.axis_names, (*built.chain_space.nodes()[:, points.chain], *points.states), strict=True)
    )
    return no_policy("no global solution found", built.model, built.problem, outcome, coordinates)


def fixed_point(
    built: GlobalModel, setup: Setup, starts: Sequence[Floats], settings: GlobalSettings, context: Context
) -> tuple[GlobalModel, solver.Outcome]:
    """The model with its units, and a policy that has settled. `starts` are tried before the usual guesses."""
    guesses = first_policies(built, setup.point, setup.linear, setup.covariance)
    typical = guesses[min(1, len(guesses) - 1)]
    # What rounding left of a zero, as of a portfolio on its bound, would give a variable a unit of that size.
    is_zero = (np.abs(typical) < 1e-14 * np.abs(typical).max(axis=0)) & (built.problem.signs == 0)
    problem = nodes.with_units(built.problem, np.where(is_zero, 0.0, typical))
    built = replace(built, problem=problem)

    def in_turn() -> Iterator[Guess]:
        yield from (Guess(start) for start in starts if start.shape == guesses[0].shape)
        yield from map(Guess, guesses)
        yield Guess(standing_still(problem, guesses[-1]))

    outcome = solver.solve(
        TimeIteration(problem, explicit=False),
        in_turn(),
        solver.Settings(settings.tolf, settings.maxit, settings.method, context.progress, tolerant=True),
    )
    if not np.isfinite(outcome.distance) or not outcome.last.solved.any():
        raise failure_of(built, outcome)
    return built, outcome
