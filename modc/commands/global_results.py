"""What follows from a global solution: its distribution, moments, errors and impulse responses."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

import numpy as np

from modc.commands.global_paths import chain_simulation
from modc.commands.global_policy import GlobalPolicy
from modc.commands.moments import moment_tables
from modc.commands.session import Options, Session
from modc.commands.steady import steady_state_table
from modc.errors import SolveError
from modc.global_solution import GlobalSolution
from modc.model.functions import evaluate_all
from modc.results import Table
from modc.runtime.arrays import Floats
from modc.runtime.grids import nodes
from modc.runtime.grids.distribution import Motion, raised
from modc.runtime.grids.interpolation import Axis, Space
from modc.runtime.statistics.filters import filtered_autocovariances, lags_for_filter
from modc.syntax.expression import Call, Expr, Name
from modc.syntax.tree import Command


def _distribution(solved: GlobalPolicy) -> GlobalSolution:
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


def _euler_errors(solved: GlobalPolicy, mass: Floats) -> Table:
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
    resting = session.known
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


def _responses(
    solved: GlobalPolicy, solution: GlobalSolution, names: Sequence[str], options: Options
) -> dict[str, Table]:
    """The change of each mean after the stationary distribution is shifted by a typical innovation."""
    tables, values = {}, solution.values[[solution.variables.index(name) for name in names]]
    for axis, process in enumerate(solved.built.processes):
        periods = options.get("irf", 40) * (process.shock in options.get("irf_shocks", [process.shock]))
        if periods and (size := process.chain.innovation()) > 0:
            change = raised(
                solution.mass.reshape(solved.space.shape), axis, process.chain.values, size * np.sign(process.impact)
            )
            means = [values @ mass for mass in solution.motion.path(change.ravel(), periods)]
            tables[f"irfs/{process.shock}"] = Table.over_time(names, np.array(means).T)
    return tables


def add_global_step(session: Session, command: Command, options: Options) -> None:
    solved = GlobalPolicy(session, command, options)
    solution, own = _distribution(solved), session.model.endogenous
    names = command.listed or own
    shown, lags, smoothing = (
        solution.values[[own.index(name) for name in names]].T,
        options.get("ar", 5),
        options.get("hp_filter", 0),
    )
    lagged = solution.motion.autocovariances(solution.mass, shown, lags + lags_for_filter(smoothing))
    lagged = filtered_autocovariances(lagged, smoothing)
    binding, notes = solved.binding(solved.values)
    coordinates = Space((*solved.built.chain_space.axes, *solved.problem.space.axes)).nodes()
    policy = dict(zip((*solved.built.axis_names, *own), (*coordinates, *solved.outcome.last.policy), strict=False))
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
        **_responses(solved, solution, names, options),
        **(chain_simulation(solved, solution, options["global.periods"]) if options.get("global.periods") else {}),
    }
    notes |= {"moments": "stationary distribution" + f", HP filter {smoothing:g}" * bool(smoothing)}
    notes |= {"irfs": "generalised impulse", "irf size": "one standard deviation"}
    session.add_step(command, options, tables, solved.summary, notes, solution)
