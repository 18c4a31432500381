"""Responses of a model with households: linear ones from its Jacobians, and nonlinear transitions."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator

import numpy as np

from modc.commands.household_steady import Equilibrium, equilibrium
from modc.commands.linearization import resting_values
from modc.commands.sequences import derivatives_at_rest
from modc.commands.session import Options, Session
from modc.errors import SolveError, counted
from modc.results import Table
from modc.runtime.arrays import Floats, largest
from modc.runtime.grids.distribution import NOTICEABLE_MASS
from modc.runtime.households import sums
from modc.runtime.paths.solver import Experiment, stacked_problem
from modc.runtime.sequence.system import Coupled, Singular
from modc.syntax.expression import Name
from modc.syntax.tree import Command

MOST_ITERATIONS = 40


def linear_system(session: Session, command: Command, options: Options, periods: int) -> Coupled:
    found, block = equilibrium(session, command, options), session.program.households
    last = session.prepared.get("household jacobians")
    if last and last[0] is found and last[1].derivatives.periods == periods:
        return last[1]  # type: ignore[no-any-return]
    assert block
    model = session.systems.deterministic.model
    names, by_input = [*model.endogenous, *model.exogenous], found.model.jacobians(found.rest, periods)
    jacobians = (
        np.stack(list(by_input.values()), axis=1) if by_input else np.zeros((len(block.sums), 0, periods, periods))
    )
    system = Coupled(
        derivatives_at_rest(session, command, periods),
        len(model.endogenous),
        [names.index(name) for name in block.sums],
        [names.index(name) for name in by_input],
        jacobians,
    )
    if turns := system.winding_number():
        kind = "many stable solutions" if turns < 0 else "no stable solution"
        session.warn(
            f"the winding number is {turns}, so the model has {kind}, "
            "or else a root too near one for this horizon; the responses may depend on the horizon",
            command.place,
        )
    session.prepared["household jacobians"] = found, system
    return system


@contextlib.contextmanager
def determined(command: Command) -> Iterator[None]:
    try:
        yield
    except Singular:
        raise SolveError("the equations do not determine the paths of the aggregates", command.place) from None


def input_names(session: Session, system: Coupled) -> tuple[str, ...]:
    model = session.systems.deterministic.model
    return tuple((*model.endogenous, *model.exogenous)[k] for k in system.inputs)


def channel_tables(session: Session, system: Coupled, paths: Floats, title: str, periods: int) -> dict[str, Table]:
    """Each sum's response by the input that causes it."""
    block, names = session.program.households, input_names(session, system)
    assert block
    return {
        f"channels/{name}{title}": Table.over_time(names, parts[:, :periods])
        for name, parts in zip(block.sums, system.sums_from(paths), strict=True)
    }


def transfer_table(session: Session, found: Equilibrium, name: str, sizes: tuple[float, ...]) -> Table:
    """Each sum's change per unit of an unforeseen, one-off rise of an aggregate, with all others fixed."""
    model, rest, block, columns = found.model, found.rest, session.program.households, []
    assert block
    for size in sizes:

        def value_of(used: Name, size: float = size) -> float:
            return rest.known[used.name] + size * (used.name == name and not used.shift and not used.steady)

        stepped = rest.method.with_shocks(model.shocks_from(value_of)).step(rest.stepped.ahead, rest.stepped.guess)
        totals = model.evaluate(model.terms, stepped.policy, rest.stepped.policy, value_of) @ rest.mass
        if not stepped.solved.all():
            raise SolveError(
                f"the households have no policy after a change of {size:g} in `{name}`", model.command.place
            )
        columns.append((totals - rest.sums) / size)
    return Table("sum", tuple(block.sums), tuple(f"{size:g}" for size in sizes), np.array(columns).T)


def transition(
    session: Session, command: Command, options: Options, system: Coupled, exogenous: Floats
) -> tuple[Floats, str]:
    """The distances from the steady state, by Newton steps with its Jacobian, mixed by Anderson's method."""
    found, aggregate = equilibrium(session, command, options), session.systems.deterministic
    model, rest, size, periods = found.model, found.rest, system.size, exogenous.shape[1]
    names = [*aggregate.model.endogenous, *aggregate.model.exogenous]
    steady = np.concatenate([resting_values(session, aggregate.model), session.vector(aggregate.model.exogenous)])
    equations = aggregate.equations(session.parameters, steady[:size])
    levels, policies = steady[:, None] + system.respond(exogenous), [rest.stepped] * periods
    tried, steps = list[Floats](), list[Floats]()

    def at(t: int) -> Callable[[Name], float]:
        def value_of(name: Name) -> float:
            inside = not name.steady and 0 <= t + name.shift < periods
            return float(levels[names.index(name.name), t + name.shift]) if inside else rest.known[name.name]

        return value_of

    for iteration in range(1, options.get("transition.maxit", MOST_ITERATIONS) + 1):
        try:
            levels[system.sums], leaving = sums.along(
                rest.method,
                rest.stepped,
                rest.mass,
                lambda t: model.shocks_from(at(t)),
                lambda t, policy: model.evaluate(model.terms, policy, rest.stepped.policy, at(t)),
                policies,
            )
        except sums.NoPolicy as failure:
            raise SolveError(
                f"no transition found: the households have no policy in period {failure.period}",
                command.place,
                "Try a smaller shock.",
            ) from None
        residuals = stacked_problem(equations, Experiment(steady[:size], steady[:size], levels[size:])).residuals(
            levels[:size]
        )
        session.progress_for(command, options)(f"iteration {iteration}, largest residual {largest(residuals):.1e}")
        if largest(residuals) <= options.get("transition.tolf", 1e-9 * max(1, largest(steady) / 10)):
            if leaving > NOTICEABLE_MASS:
                session.warn(
                    f"along the path, up to {100 * leaving:.2g}% of households are held on an edge of the grid",
                    command.place,
                )
            summary = f"nonlinear, {counted(iteration, 'iteration')}, largest residual {largest(residuals):.1e}"
            return levels - steady[:, None], summary
        if not np.isfinite(residuals).all():
            break
        tried, steps = [*tried[-5:], levels[:size].ravel().copy()], [*steps[-5:], -system.solve(residuals).ravel()]
        weights = np.linalg.lstsq(np.diff(steps, axis=0).T, steps[-1])[0]
        levels[:size] = (tried[-1] + steps[-1] - weights @ np.diff(np.add(tried, steps), axis=0)).reshape(size, periods)
    row, period = np.unravel_index(np.nan_to_num(np.abs(residuals), nan=np.inf).argmax(), residuals.shape)
    cause = (
        f"no transition found: the residual is {residuals[row, period]:.3g} in period {period + 1} of "
        f"{aggregate.model.equations[row].title}"
    )
    raise SolveError(cause, command.place, "Try a smaller shock, or a longer `truncation_horizon`.")
