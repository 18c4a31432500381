"""A global policy: found on the user's grid, and solved again on a finer one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from modc.errors import Notice, SolveError, counted
from modc.limits import require_memory
from modc.methods.context import Context, Warnings
from modc.methods.grids.diagnosis import no_policy
from modc.methods.grids.problem import GlobalModel, build
from modc.methods.grids.settings import GlobalSettings
from modc.methods.grids.specification import Grids
from modc.methods.perturbation.linearization import Expander, first_order
from modc.methods.perturbation.settings import RootSettings
from modc.methods.point import Point
from modc.methods.scenarios.binding import binding_table
from modc.methods.stochastic.problem import StochasticProblem
from modc.results import Table
from modc.runtime.arrays import Floats
from modc.runtime.grids import nodes, solver
from modc.runtime.grids.distribution import NOTICEABLE_MASS
from modc.runtime.grids.interpolation import Space
from modc.runtime.grids.nodes import Points, Problem
from modc.runtime.grids.steps import Guess, TimeIteration
from modc.runtime.perturbation.first_order import Verdict

REFINED_NODES, FINEST = 15_000, 50


class GlobalPolicy:
    """`neighbour` is the `policy` of a solution at similar parameters."""

    def __init__(
        self,
        stochastic: StochasticProblem,
        grids: Grids,
        settings: GlobalSettings,
        context: Context,
        neighbour: Floats | None = None,
    ) -> None:
        self.steady = stochastic.steady
        self.built = build(self.steady, stochastic.covariance, grids, settings.interpolation, context)
        problem = self.built.problem
        factor = settings.refine or _finest_fitting(problem)
        refined_nodes = len(problem.transition) * problem.space.size * factor ** len(problem.states)
        require_memory(refined_nodes * 8 * problem.size, "the refined grid")
        with Warnings() as warnings:
            guesses = _guesses(self.steady, self.built, settings.roots, context, warnings)
            self.problem = problem = nodes.with_units(problem, guesses[min(1, len(guesses) - 1)])
            self.built = replace(self.built, problem=problem)
            if neighbour is not None and neighbour.shape == guesses[0].shape:
                guesses.insert(0, neighbour)
            outcome = _fixed_point(self.built, guesses, settings, context)
            self.policy, self.future = outcome.last.policy, problem.future(outcome.last.policy[problem.ahead])
            self.summary = (
                f"{counted(len(outcome.last.solved), 'node')}, {counted(outcome.iterations, 'iteration')}, "
                f"within {outcome.distance:.0e} of the fixed point"
            )
            del outcome  # its derivative takes much memory
            self.fine = problem.space.refined(factor)
            points = problem.points(self.fine)
            self.values = self.exactly(points, self.interpolated(self.fine), "points between the nodes")
        self.space, self.warnings = Space((*self.built.chain_space.axes, *self.fine.axes)), warnings.found

    def interpolated(self, onto: Space) -> Floats:
        """The policy at the nodes of another grid of the states."""
        return self.problem.space.carried(self.policy, onto)

    def exactly(self, points: Points, guess: Floats, where: str) -> Floats:
        values, solved = nodes.solve(self.problem, points, guess, self.future)
        if not solved.all():
            first = int(solved.argmin())
            at = [*self.built.chain_space.nodes()[:, points.chain[first]], *points.states[:, first]]
            place = ", ".join(f"{name} = {value:.4g}" for name, value in zip(self.built.axis_names, at, strict=True))
            cause = f"the equations fail at {(~solved).sum():,} of {len(solved):,} {where}, first at {place}"
            raise SolveError(cause, hint="Try more nodes, or a grid that the states do not leave.")
        return values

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


def _fixed_point(
    built: GlobalModel, guesses: Sequence[Floats], settings: GlobalSettings, context: Context
) -> solver.Outcome:
    outcome = solver.solve(
        TimeIteration(built.problem, explicit=False),
        [Guess(policy) for policy in guesses],
        solver.Settings(settings.tolf, settings.maxit, settings.method, context.progress),
    )
    if not outcome.converged:
        points = Space((*built.chain_space.axes, *built.problem.space.axes)).nodes()
        coordinates = dict(zip(built.axis_names, points, strict=True))
        raise no_policy("no global solution found", built.model, built.problem, outcome, coordinates)
    return outcome


def _guesses(
    point: Point, built: GlobalModel, roots: RootSettings, context: Context, warnings: Warnings
) -> list[Floats]:
    """The first-order solution; the same with no variable changing its sign; the steady state."""
    problem, model, steady = built.problem, built.model, built.steady[:, None]
    points = problem.points()
    resting = np.repeat(steady, len(points.chain), axis=1)
    try:
        expander = Expander(point, point.systems.in_expectation, model.exogenous, context)
        linear = expander.linearization()
        result = first_order(linear, built.steady, roots)
    except SolveError:
        return [resting]
    if result.verdict is not Verdict.UNIQUE:
        warnings.add(
            "to first order the model has no unique stable solution, so it may have several global ones, or none"
        )
        return [resting]
    lags, shocks = 0 * resting, problem.shocks - point.vector(model.exogenous)[:, None]
    lags[problem.states] = points.states - steady[problem.states]
    for process in (process for process in built.processes if process.law):
        row = model.exogenous.index(process.shock)
        shocks[row] = (problem.shocks[row] - process.centre) / (
            process.impact * (process.centre if process.in_logs else 1) or 1
        )
    change = result.rule @ np.vstack([lags[linear.states], shocks[:, points.chain]])
    with np.errstate(all="ignore"):
        signed = np.where(
            (change * steady < 0) & (np.abs(steady) > 1e-8 * np.abs(change).max(axis=1, keepdims=True)),
            steady / (1 - change / steady),
            steady + change,
        )
    return [problem.bounds.project(guess) for guess in (steady + change, signed, resting)]
