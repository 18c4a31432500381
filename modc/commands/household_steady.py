"""The stationary equilibrium with households: Newton's method on the aggregates, with the households solved inside."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from modc.commands.household_problem import AtRest, HouseholdModel
from modc.commands.session import Options, Session
from modc.commands.steady import apply_closed_form, require_model, steady_state_table
from modc.errors import SolveError, UnsupportedError, counted
from modc.results import Table
from modc.runtime.arrays import Floats, largest
from modc.syntax.tree import Command

TOLERANCE = 1e-10
NUDGE = 1e-6
NOTICEABLE_MASS = 1e-6


class Equilibrium(NamedTuple):
    model: HouseholdModel
    rest: AtRest
    summary: str


def equilibrium(session: Session, command: Command, options: Options) -> Equilibrium:
    """Leaves the aggregates and the sums in the session's values. The last result serves while nothing has changed."""
    last: Equilibrium | None = session.prepared.get("households")
    if last and last.rest.known == session.known:
        return last
    require_model(session, command, with_households=True)
    if conditions := session.model.conditions:
        raise UnsupportedError("with households, the aggregate equations take no bounds", conditions[0][1].place)
    apply_closed_form(session)
    model, system, block = (
        HouseholdModel(session, command, not options.get("no_endogenous_grid")),
        session.systems.static,
        session.program.households,
    )
    assert block
    session.require_values(system.names_used)
    names, warm, progress = session.model.endogenous, session.run_options.warm, session.progress_for(command, options)
    key, size = (command.place, len(next(iter(model.coordinates.values())))), len(names)
    values, guess = (warm or {}).get(key, (session.vector(names), None))
    sums = [session.model.exogenous.index(name) for name in block.sums]

    def evaluate(values: Floats, order: int, rest: AtRest) -> Floats:
        shocks = session.vector(session.model.exogenous)
        shocks[sums] = rest.sums
        kernel = system.kernel(order, session.parameters, values)
        entries = kernel.at_rest(values, shocks)
        if order == 0:
            return entries
        dense = np.zeros((size, 3 * size + len(shocks)))
        dense[tuple(kernel.kernel.index.T)] = entries
        return dense

    def households(values: Floats, start: AtRest | None) -> AtRest:
        known = session.known | dict(zip(names, values.tolist(), strict=True))
        return model.at_rest(known, start.stepped if start else guess)

    rest = households(values, None)
    residuals, inputs = (
        evaluate(values, 0, rest),
        sorted({names.index(n.name) for n in model.inputs.values() if n.name in names}),
    )
    answers, last_size = np.zeros((len(sums), size)), np.inf
    for iteration in range(options.get("households.maxit", 50) + 1):
        progress(f"iteration {iteration}, largest residual {largest(residuals):.1e}")
        dense = evaluate(values, 1, rest)
        scale = np.maximum(np.abs(dense[:, size : 2 * size]) @ np.maximum(np.abs(values), 1), 1)
        if (error := largest(residuals / scale)) <= TOLERANCE or not np.isfinite(dense).all():
            break
        # The households' derivatives are dear, and are kept while they serve.
        for k in inputs if iteration == 0 or error > last_size / 20 else ():
            nudge = NUDGE * max(abs(values[k]), 0.1)
            answers[:, k] = (households(values + nudge * np.eye(size)[k], rest).sums - rest.sums) / nudge
        jacobian, last_size = dense[:, size : 2 * size] + dense[:, 3 * size :][:, sums] @ answers, error
        inverse = (
            np.linalg.pinv(jacobian / scale[:, None], rcond=1e-13) / scale / np.maximum(np.abs(values), 1)[:, None]
        )
        step = -inverse @ residuals
        for length in 0.5 ** np.arange(10):
            trial = values + length * step * np.maximum(np.abs(values), 1)
            try:
                tried = households(trial, rest)
            except SolveError:
                continue
            # Progress is judged by the next step, which the units of the equations do not affect.
            if np.linalg.norm(inverse @ (missed := evaluate(trial, 0, tried))) < np.linalg.norm(step):
                values, rest, residuals = trial, tried, missed
                break
        else:
            break
    if not error <= 100 * TOLERANCE:
        worst = np.argsort(-np.nan_to_num(np.abs(residuals / scale), nan=np.inf))[:4]
        lines = [f"  {residuals[row]:10.3g}  {system.model.equations[row].title}" for row in worst]
        hint = "\n".join(["The largest residuals:", *lines, "Try other values in `initval`, or a wider grid."])
        raise SolveError(
            f"no stationary equilibrium found after {counted(iteration, 'iteration')}", command.place, hint
        )
    session.values |= dict(zip((*names, *block.sums), (*values.tolist(), *rest.sums.tolist()), strict=True))
    if warm is not None:
        warm[key] = values, rest.stepped
    method = "time iteration" if rest.stepped.origins is None else "endogenous grid points"
    summary = (
        f"{counted(len(rest.mass), 'node')}, {method}, {counted(iteration, 'iteration')}, "
        f"largest residual {largest(residuals):.1e}"
    )
    found = Equilibrium(model, AtRest(rest.households, rest.stepped, rest.mass, rest.sums, session.known), summary)
    session.prepared["households"] = found
    _warn_of_edges(session, command, found)
    return found


def _warn_of_edges(session: Session, command: Command, found: Equilibrium) -> None:
    problem = found.rest.households.problem
    for name, axis, chosen in zip(
        found.model.states, problem.space.axes, found.rest.stepped.policy[problem.states], strict=True
    ):
        for edge, node, beyond in (
            ("top", axis.nodes[-1], chosen > axis.nodes[-1] + 1e-9),
            ("bottom", axis.nodes[0], chosen < axis.nodes[0] - 1e-9),
        ):
            if (share := found.rest.mass @ beyond) > NOTICEABLE_MASS:
                message = (
                    f"{100 * share:.2g}% of households are held at the {edge} of the grid of `{name}`, {node:g}, "
                    "and what they would hold beyond it is lost; widen it"
                )
                session.warn(message, command.place)


def steady_tables(session: Session, found: Equilibrium) -> dict[str, Table]:
    model, rest, block = found.model, found.rest, session.program.households
    assert block
    columns = model.coordinates | dict(zip(model.variables, rest.stepped.policy, strict=True))
    rows = tuple(range(1, len(rest.mass) + 1))
    return {
        "steady_state": steady_state_table(session),
        "sums": Table.of_values("sum", list(block.sums), rest.sums),
        "policy": Table("node", rows, tuple(columns), np.column_stack(list(columns.values()))),
        "distribution": Table.of_values("node", rows, rest.mass, "probability"),
    }
