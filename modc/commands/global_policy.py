"""A global policy, as its results and its simulations need it."""

from __future__ import annotations

import numpy as np

from modc.commands import global_problem
from modc.commands.binding import binding_table
from modc.commands.global_problem import GlobalModel
from modc.commands.session import Options, Session
from modc.errors import SolveError, counted
from modc.limits import require_memory
from modc.results import Table
from modc.runtime.arrays import Floats
from modc.runtime.grids import nodes
from modc.runtime.grids.distribution import NOTICEABLE_MASS
from modc.runtime.grids.interpolation import Space
from modc.runtime.grids.nodes import Points
from modc.syntax.tree import Command

REFINED_NODES, FINEST = 15_000, 50


class GlobalPolicy:
    """A policy on the user's grid, and the model solved again on a finer one."""

    def __init__(self, session: Session, command: Command, options: Options) -> None:
        self.session, self.command = session, command
        self.built: GlobalModel = global_problem.build(session, command, options)
        self.problem = problem = self.built.problem
        count = len(problem.transition)
        fitting = [
            k
            for k in range(1, FINEST + 1)
            if count * np.prod([(n - 1.0) * k + 1 for n in problem.space.shape]) <= REFINED_NODES
        ]
        factor = options.get("refine", max(fitting, default=1))
        require_memory(
            count * problem.space.size * factor ** len(problem.states) * 8 * problem.size,
            "the refined grid",
            command.place,
        )
        self.outcome = global_problem.solve(session, command, options, self.built)
        self.future = problem.future(self.outcome.last.policy[problem.ahead])
        self.fine = problem.space.refined(factor)
        self.values = self.exactly(problem.points(self.fine), self.interpolated(self.fine), "points between the nodes")
        self.space = Space((*self.built.chain_space.axes, *self.fine.axes))

    def interpolated(self, onto: Space) -> Floats:
        """The policy at the nodes of another grid of the states."""
        return self.problem.space.carried(self.outcome.last.policy, onto)

    def exactly(self, points: Points, guess: Floats, where: str) -> Floats:
        values, solved = nodes.solve(self.problem, points, guess, self.future)
        if not solved.all():
            first = int(solved.argmin())
            at = [*self.built.chain_space.nodes()[:, points.chain[first]], *points.states[:, first]]
            place = ", ".join(f"{name} = {value:.4g}" for name, value in zip(self.built.axis_names, at, strict=True))
            cause = f"the equations fail at {(~solved).sum():,} of {len(solved):,} {where}, first at {place}"
            raise SolveError(cause, self.command.place, "Try more nodes, or a grid that the states do not leave.")
        return values

    @property
    def summary(self) -> str:
        return (
            f"{counted(len(self.outcome.last.solved), 'node')}, {counted(self.outcome.iterations, 'iteration')}, "
            f"within {self.outcome.distance:.0e} of the fixed point"
        )

    def warn_of_leaving(self, points: Floats, weights: Floats, of_what: str) -> None:
        """`points` has the last rows of the coordinates."""
        axes, names = (
            self.space.axes[len(self.space.axes) - len(points) :],
            self.built.axis_names[len(self.space.axes) - len(points) :],
        )
        for name, axis, values in zip(names, axes, points, strict=True):
            low, high = axis.nodes[[0, -1]]
            outside = np.abs(values - np.clip(values, low, high)) > 1e-6 * (high - low) + 1e-12
            if (share := weights @ outside) > NOTICEABLE_MASS:
                message = (
                    f"`{name}` leaves its grid, {low:.4g} to {high:.4g}, in {100 * share:.2g}% of {of_what}; widen it"
                )
                self.session.warn(message, self.command.place)

    def binding(self, values: Floats) -> tuple[Table, dict[str, str]]:
        """For each constraint, where it binds and a text that says when."""
        return binding_table(self.built.model, self.problem.bounds, values, self.built.steady)
