"""What follows from a global solution: its distribution, moments, errors and impulse responses."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

import numpy as np

from modc.commands import global_problem
from modc.commands.global_problem import GlobalModel
from modc.commands.moments import moment_tables
from modc.commands.nonlinear import binding_table
from modc.commands.session import Options, Session
from modc.commands.steady import steady_state_table
from modc.commands.timeline import require_memory
from modc.errors import SolveError, counted
from modc.global_solution import GlobalSolution
from modc.model.functions import evaluate_all
from modc.results import Table
from modc.runtime.arrays import Floats
from modc.runtime.grids import nodes
from modc.runtime.grids.distribution import Motion, raised
from modc.runtime.grids.interpolation import Axis, Space
from modc.runtime.grids.nodes import Points
from modc.runtime.statistics.filters import filtered_autocovariances, lags_for_filter
from modc.syntax.expression import Call, Expr, Name
from modc.syntax.tree import Command

REFINED_NODES, FINEST = 15_000, 50
NOTICEABLE_MASS = 1e-6


class Solved:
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
        self.future = problem.future(self.outcome.policy[problem.ahead])
        self.fine = problem.space.refined(factor)
        self.values = self.exactly(problem.points(self.fine), self.interpolated(self.fine), "points between the nodes")
        self.space = Space((*self.built.chain_space.axes, *self.fine.axes))

    def interpolated(self, onto: Space) -> Floats:
        """The policy at the nodes of another grid of the states."""
        by_node = self.outcome.policy.reshape(-1, self.problem.space.size).T
        return self.problem.space.interpolate(by_node, onto.nodes()).T.reshape(self.problem.size, -1)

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
            f"{counted(len(self.outcome.solved), 'node')}, {counted(self.outcome.iterations, 'iteration')}, "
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


def _distribution(solved: Solved) -> GlobalSolution:
    problem, built, own = solved.problem, solved.built, solved.session.model.endogenous
    next_states = solved.values[problem.states]
    motion = Motion(solved.fine, next_states, problem.transition)
    at_rest = solved.fine.matrices(solved.fine.clipped(built.steady[problem.states, None]))[0].toarray()[0]
    mass = motion.stationary(reduce(np.kron, [*(process.chain.stationary() for process in built.processes), at_rest]))
    if mass is None:
        raise SolveError(
            "the model is solved, but its distribution does not settle",
            solved.command.place,
            "Does a state have a unit root?",
        )
    solved.warn_of_leaving(next_states, mass, "the stationary distribution, which keeps it on the edge")
    count = len(built.processes)
    for name, today, chosen in zip(
        built.axis_names[count:], problem.points(solved.fine).states, solved.fine.clipped(next_states), strict=True
    ):
        # A lottery adds variance in every period, and persistence makes it pile up.
        added, (variance, lagged) = (
            mass @ (motion.lottery @ today**2 - chosen**2),
            motion.autocovariances(mass, today[:, None], 1).ravel(),
        )
        if (
            len(problem.transition) > 1
            and variance > 1e-20
            and added > 0.05 * variance * (1 - (lagged / variance) ** 2)
        ):
            message = f"the grid of `{name}` is coarse for its distribution, which overstates variances; raise `refine`"
            solved.session.warn(message, solved.command.place)
    axes = tuple(axis.nodes for axis in solved.space.axes)
    return GlobalSolution(
        own,
        built.axis_names[:count],
        built.axis_names[count:],
        axes,
        solved.values[: len(own)],
        next_states,
        problem.transition,
        mass,
    )


def _terms(expression: Expr) -> list[Expr]:
    is_sum = isinstance(expression, Call) and expression.function in ("+", "-")
    return (
        [term for part in expression.arguments for term in _terms(part)]
        if is_sum and isinstance(expression, Call)
        else [expression]
    )


def _euler_errors(solved: Solved, mass: Floats) -> Table:
    """Midway between the nodes, where the policy is interpolated. A residual is divided by its largest term."""
    problem, model, session = solved.problem, solved.built.model, solved.session
    between = Space(
        tuple(
            Axis((axis.nodes[1:] + axis.nodes[:-1]) / 2 if len(axis.nodes) > 1 else axis.nodes)
            for axis in problem.space.axes
        )
    )
    points, values = problem.points(between), solved.interpolated(between)
    parts = nodes.in_batches(
        problem,
        len(points.chain),
        lambda part: nodes.evaluate(problem, points.take(part), values[:, part], solved.future, False).residuals,
    )
    today = dict(zip((*model.endogenous, *model.exogenous), (*values, *problem.shocks[:, points.chain]), strict=True))
    resting = session.parameters | session.values
    weights = (
        np.maximum(solved.fine.interpolate(mass.reshape(-1, solved.fine.size).T, between.nodes()).T.ravel(), 0) + 1e-300
    )

    def value_of(name: Name) -> Floats | float:
        return resting[name.name] if name.steady or name.name not in today else today[name.name]

    rows = {}
    for row, residuals in zip(problem.forward.rows, np.hstack(parts)[problem.forward.rows], strict=True):
        sizes = np.nan_to_num(
            reduce(np.maximum, map(np.abs, evaluate_all(_terms(model.equations[row].residual), value_of)), 0 * weights)
        )
        errors = np.abs(residuals) / np.maximum(sizes, np.average(sizes, weights=weights) or 1)
        title = model.equations[row].title if row < len(session.model.equations) else model.endogenous[row]
        rows[title] = np.log10(np.maximum([np.average(errors, weights=weights), errors.max()], 1e-16))
    return Table("equation", tuple(rows), ("mean", "largest"), np.array(list(rows.values())).reshape(-1, 2))


def _responses(solved: Solved, solution: GlobalSolution, names: Sequence[str], periods: int) -> dict[str, Table]:
    """The change of each mean after the stationary distribution is shifted by a typical innovation."""
    tables, values = {}, solution.values[[solution.variables.index(name) for name in names]]
    for axis, process in enumerate(solved.built.processes):
        if periods and (size := process.chain.innovation()) > 0:
            change = raised(
                solution.mass.reshape(solved.space.shape), axis, process.chain.values, size * np.sign(process.impact)
            )
            means = [values @ mass for mass in solution.motion.path(change.ravel(), periods)]
            tables[f"irfs/{process.shock}"] = Table.over_time(names, np.array(means).T)
    return tables


def add_global_step(session: Session, command: Command, options: Options) -> None:
    from modc.commands.global_paths import chain_simulation

    solved = Solved(session, command, options)
    solution, own = _distribution(solved), session.model.endogenous
    names = tuple(dict.fromkeys(name.name for name in command.names)) or own
    shown, lags, smoothing = (
        solution.values[[own.index(name) for name in names]].T,
        options.get("ar", 5),
        options.get("hp_filter", 0),
    )
    lagged = solution.motion.autocovariances(solution.mass, shown, lags + lags_for_filter(smoothing))
    lagged = filtered_autocovariances(lagged, smoothing)
    binding, notes = solved.binding(solved.values)
    coordinates = Space((*solved.built.chain_space.axes, *solved.problem.space.axes)).nodes()
    policy = dict(zip((*solved.built.axis_names, *own), (*coordinates, *solved.outcome.policy), strict=False))
    with np.errstate(all="ignore"):
        autocorrelations = (np.diagonal(lagged, axis1=1, axis2=2)[1:] / np.diag(lagged[0])).T
        tables = moment_tables(names, {"mean": solution.mass @ shown}, lagged[0], autocorrelations)
    tables |= {
        "steady_state": steady_state_table(session),
        "policy": Table(
            "node", tuple(range(1, coordinates.shape[1] + 1)), tuple(policy), np.column_stack(list(policy.values()))
        ),
        "binding_frequency": Table.of_values("constraint", binding.columns, solution.mass @ binding.values),
        **({"euler_errors": _euler_errors(solved, solution.mass)} if solution.states else {}),
        **_responses(solved, solution, names, options.get("irf", 40)),
        **(chain_simulation(solved, solution, options["global.periods"]) if options.get("global.periods") else {}),
    }
    notes |= {"moments": "stationary distribution" + f", HP filter {smoothing:g}" * bool(smoothing)}
    notes |= {"irfs": "generalised impulse", "irf size": "one standard deviation"}
    session.add_step(command, options, tables, solved.summary, notes, solution)
