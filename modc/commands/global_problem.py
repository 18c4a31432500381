"""An ordinary model and its grids as a problem for the global solver, and the solution of that problem."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from modc.codegen.kernels import Kernels
from modc.codegen.signature import Signature
from modc.commands import grids
from modc.commands.grids import Process
from modc.commands.linearization import Expander, first_order, resting_values
from modc.commands.session import Options, Session
from modc.diagnosis.nodes import no_policy
from modc.errors import ModelFileError, SolveError, UnsupportedError
from modc.limits import require_memory
from modc.model.model import Model
from modc.runtime.arrays import Floats, Ints
from modc.runtime.grids import solver
from modc.runtime.grids.chains import joint_transition
from modc.runtime.grids.interpolation import Axis, Space
from modc.runtime.grids.nodes import Group, Problem
from modc.runtime.grids.steps import Guess, TimeIteration
from modc.runtime.perturbation.first_order import Verdict
from modc.syntax.expression import Expr, Name, names_in
from modc.syntax.tree import Command

COMPILED_FROM_PAIRS = (
    2_000_000  # of a node and a state of tomorrow; below that, NumPy is done before numba has compiled
)


@dataclass(frozen=True)
class GlobalModel:
    model: Model  # with helpers, and with each process set to its chain
    processes: tuple[Process, ...]
    problem: Problem
    steady: Floats

    @property
    def chain_space(self) -> Space:
        return Space(tuple(Axis(process.level(process.chain.values)) for process in self.processes))

    @property
    def axis_names(self) -> tuple[str, ...]:
        lags = (self.model.dated(self.model.endogenous[state], -1) for state in self.problem.states)
        return (*(process.name for process in self.processes), *lags)


def _processes(session: Session, command: Command) -> tuple[Process, ...]:
    model, specs = session.systems.model, session.program.grids
    found = tuple(
        grids.process_of(session, name, spec) for name, spec in specs.items() if spec.function in grids.CHAINS
    )
    for process in (process for process in found if process.law):
        others = names_in(*(equation.residual for equation in model.equations if equation is not process.law))
        if process.shock in specs or any(name.name == process.shock for name in others):
            cause = f"the chain of `{process.name}` replaces `{process.shock}`, which therefore cannot stand elsewhere"
            hint = f"Give `{process.name}` nodes of its own, and `{process.shock}` a `quadrature`."
            raise ModelFileError(cause, specs[process.name].place, hint)
    used = {name.name for name in model.occurrences} - {process.shock for process in found}
    if left := [
        name for name, own in zip(model.exogenous, np.diag(session.covariance), strict=True) if own and name in used
    ]:
        hint = (
            "In `grids`, give the AR(1) variable that it drives `rouwenhorst(7)`, "
            f"or write `{left[0]} = quadrature(5);`."
        )
        raise ModelFileError(f"the shock `{left[0]}` has a variance but no chain", command.place, hint)
    for first, second in np.argwhere(np.triu(session.covariance, 1)):
        cause = (
            "a global solution needs independent shocks, "
            f"and `{model.exogenous[first]}` and `{model.exogenous[second]}` are correlated"
        )
        raise UnsupportedError(cause, command.place, "Write each as a sum of independent ones.")
    return found


def _axis(
    session: Session, command: Command, model: Model, name: str, processes: tuple[Process, ...], degree: int
) -> Axis:
    copied = model.helpers.get(name)
    own = copied.name if isinstance(copied, Name) and not name.startswith("E[") else name
    for process in (process for process in processes if process.name == own):
        return Axis(process.level(process.chain.values))
    if own not in session.program.grids:
        hint = (
            f"Add `grids; {own} = even(lowest, highest, 50); end;`." if own in model.symbols else "Make it a variable."
        )
        raise ModelFileError(f"the state `{model.dated(name, -1)}` has no grid", command.place, hint)
    nodes = grids.nodes_of(session, own, session.program.grids[own])
    if len(nodes) <= degree:
        raise ModelFileError(
            f"cubic interpolation needs four or more nodes for `{own}`", session.program.grids[own].place
        )
    return Axis(nodes, degree)


def equation_groups(
    session: Session, model: Model, residuals: Sequence[Expr], steady: Floats, jit: bool
) -> tuple[Group, Group]:
    """The equations without leads, and those with."""
    signature, parameters = (
        Signature(model.endogenous, model.exogenous, model.parameters),
        session.vector(model.parameters),
    )
    has_lead = np.array([any(name.shift > 0 for name in names_in(residual)) for residual in residuals])

    def group(rows: Ints) -> Group:
        kernels = Kernels([residuals[row] for row in rows], signature)
        return Group(rows, *(kernels.of_order(order, jit).bind(parameters, steady) for order in (0, 1)))

    return group(np.flatnonzero(~has_lead)), group(np.flatnonzero(has_lead))


def build(session: Session, command: Command, options: Options) -> GlobalModel:
    """The session's values must be the steady state."""
    system = session.systems.in_expectation
    if session.model.switches:
        hint = "Write each constraint as a complementarity condition."
        raise UnsupportedError("the global solver does not read `occbin_constraints`", command.place, hint)
    session.require_values(system.names_used)
    processes, equations = _processes(session, command), list(system.model.equations)
    for process in processes:
        if law := process.law:
            row = next(row for row, equation in enumerate(session.systems.model.equations) if equation is law)
            equations[row] = replace(law, left=Name(process.name, law.place), right=Name(process.shock, law.place))
    model = replace(system.model, equations=tuple(equations))
    states, ahead = model.rows_at(-1), model.rows_at(1)
    degree = 3 if options.get("interpolation") == "cubic" else 1
    space = Space(tuple(_axis(session, command, model, model.endogenous[k], processes, degree) for k in states))
    shape = tuple(len(process.chain.values) for process in processes)
    count, size, leads = math.prod(shape), len(model.endogenous), sum(name.shift > 0 for name in model.occurrences)
    per_node = (
        count * (2 * leads + 2 * len(ahead) + 2)
        + size * (2 * len(ahead) + 10)
        + 70 * len(ahead)
        + 4 * (degree + 1) ** len(states)
    )
    require_memory(count * space.size * per_node, f"a grid of {count * space.size:,} nodes", command.place)

    steady, jit = resting_values(session, system.model), session.compiles(count**2 * space.size >= COMPILED_FROM_PAIRS)
    groups = equation_groups(session, model, [equation.residual for equation in equations], steady, jit)
    problem = Problem(
        size,
        *groups,
        system.bounds(session.parameters),
        np.array(states, int),
        np.array(ahead, int),
        space,
        np.repeat(session.vector(model.exogenous)[:, None], count, axis=1),
        joint_transition(process.chain for process in processes),
        shape,
    )
    built = GlobalModel(model, processes, problem, steady)
    problem.shocks[[model.exogenous.index(process.shock) for process in processes]] = built.chain_space.nodes()
    return built


def _guesses(session: Session, command: Command, options: Options, built: GlobalModel) -> list[Floats]:
    """The first-order solution; the same with no variable changing its sign; the steady state."""
    problem, model, steady = built.problem, built.model, built.steady[:, None]
    points = problem.points()
    resting = np.repeat(steady, len(points.chain), axis=1)
    try:
        expander = Expander(session, session.systems.in_expectation, command, model.exogenous)
        linear = expander.linearization()
        result = first_order(linear, built.steady, options)
    except SolveError:
        return [resting]
    if result.verdict is not Verdict.UNIQUE:
        session.warn(
            "to first order the model has no unique stable solution, so it may have several global ones, or none",
            command.place,
        )
        return [resting]
    lags, shocks = 0 * resting, problem.shocks - session.vector(model.exogenous)[:, None]
    lags[problem.states] = points.states - steady[problem.states]
    for process in (process for process in built.processes if process.law):
        row = model.exogenous.index(process.shock)
        shocks[row] = (problem.shocks[row] - process.centre) / (
            process.impact * (process.centre if process.in_logs else 1) or 1
        )
    change = result.rule @ np.vstack([lags[linear.states], shocks[:, points.chain]])
    with np.errstate(all="ignore"):
        signed = np.where(
            (change * steady < 0) & (np.abs(steady) > 1e-8), steady / (1 - change / steady), steady + change
        )
    return [problem.bounds.project(guess) for guess in (steady + change, signed, resting)]


def solve(session: Session, command: Command, options: Options, built: GlobalModel) -> solver.Outcome:
    settings = solver.Settings(
        options.get("global.tolerance", 1e-8),
        options.get("global.maxit", 20_000),
        options.get("global.method", "auto"),
        session.progress_for(command, options),
    )
    guesses, warm = _guesses(session, command, options, built), session.run_options.warm
    key = (command.place, guesses[0].shape)
    starts = [Guess(policy) for policy in ([warm[key], *guesses] if warm and key in warm else guesses)]
    outcome = solver.solve(TimeIteration(built.problem, explicit=False), starts, settings)
    if not outcome.converged:
        points = Space((*built.chain_space.axes, *built.problem.space.axes)).nodes()
        raise no_policy(built.model, command, built.problem, outcome, dict(zip(built.axis_names, points, strict=True)))
    if warm is not None:
        warm[key] = outcome.last.policy
    return outcome._replace(derivative=None, remainder=None)  # they take much memory
