"""The stationary equilibrium with households: Newton's method on the aggregates, with the households solved inside."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from modc.commands.household_problem import AtRest, HouseholdModel
from modc.commands.session import Options, Session
from modc.commands.steady import apply_closed_form, require_model, steady_state_table
from modc.diagnosis.equations import worst_first
from modc.errors import SolveError, UnsupportedError, counted
from modc.results import Table
from modc.runtime.arrays import Floats, largest
from modc.runtime.grids.distribution import NOTICEABLE_MASS
from modc.runtime.grids.steps import Guess
from modc.runtime.households import policies
from modc.runtime.threads import single_threaded
from modc.syntax.tree import Command

TOLERANCE = 1e-10
SHORTEST_STEP = 1e-4
ROUGHNESS = 1e-2  # of a policy, as a share of the error of the aggregates


class Equilibrium(NamedTuple):
    model: HouseholdModel
    rest: AtRest
    summary: str


def equilibrium(session: Session, command: Command, options: Options) -> Equilibrium:
    """The last one serves while nothing has changed."""
    last: Equilibrium | None = session.prepared.get("households")
    return last if last and last.rest.known == session.known else find_equilibrium(session, command, options)


def find_equilibrium(session: Session, command: Command, options: Options) -> Equilibrium:
    """Leaves the aggregates and the sums in the session's values."""
    require_model(session, command, with_households=True)
    if conditions := session.model.conditions:
        raise UnsupportedError("with households, the aggregate equations take no bounds", conditions[0][1].place)
    apply_closed_form(session)
    model = HouseholdModel(session, command, not options.get("no_endogenous_grid"))
    session.require_values(session.systems.static.names_used)
    search, warm = _Search(session, model), session.run_options.warm
    key = (command.place, len(next(iter(model.coordinates.values()))))
    values, guesses = (warm or {}).get(key, (session.vector(search.names), []))
    with single_threaded():
        point, iterations = search.run(values, guesses, options)
    rest = point.rest
    session.values |= dict(
        zip((*search.names, *search.sums), (*point.values.tolist(), *rest.sums.tolist()), strict=True)
    )
    if warm is not None:
        warm[key] = point.values, [rest.stepped.guess]
    method = "time iteration" if rest.stepped.origins is None else "endogenous grid points"
    summary = (
        f"{counted(len(rest.mass), 'node')}, {method}, {counted(iterations, 'iteration')}, "
        f"largest residual {largest(point.residuals):.1e}"
    )
    found = session.prepared["households"] = Equilibrium(model, rest._replace(known=session.known), summary)
    _warn_of_edges(session, command, found)
    return found


class _Point(NamedTuple):
    values: Floats
    rest: AtRest
    shocks: Floats  # with the sums among them
    residuals: Floats


class _Search:
    def __init__(self, session: Session, model: HouseholdModel) -> None:
        assert session.program.households
        self.session, self.model, self.system = session, model, session.systems.static
        self.names, self.sums = session.model.endogenous, list(session.program.households.sums)
        self.sum_rows = [session.model.exogenous.index(name) for name in self.sums]
        self.inputs = sorted({self.names.index(n.name) for n in model.inputs.values() if n.name in self.names})

    def point(self, values: Floats, guesses: list[Guess], tolerance: float, is_trial: bool = False) -> _Point:
        session, aggregates = self.session, dict(zip(self.names, values.tolist(), strict=True))
        rest = self.model.at_rest(session.known | aggregates, guesses, max(tolerance, policies.TOLERANCE), is_trial)
        shocks = session.vector(session.model.exogenous)
        shocks[self.sum_rows] = rest.sums
        return _Point(values, rest, shocks, self.system.kernel(0, session.parameters, values).at_rest(values, shocks))

    def run(self, values: Floats, guesses: list[Guess], options: Options) -> tuple[_Point, int]:
        """Far from the equilibrium a rough policy serves. The search ends, either way, only on a precise one."""
        size, command, roughness, iteration = len(values), self.model.command, ROUGHNESS, 0
        progress, most = self.session.progress_for(command, options), options.get("households.maxit", 50)
        point, tolerance = self.point(values, guesses, roughness / 10), options.get("households.tolf", TOLERANCE)
        while True:
            progress(f"iteration {iteration}, largest residual {largest(point.residuals):.1e}")
            kernel = self.system.kernel(1, self.session.parameters, point.values)
            dense = kernel.dense_at_rest(point.values, point.shocks)
            scale = np.maximum(np.abs(dense[:, size : 2 * size]) @ np.maximum(np.abs(point.values), 1), 1)
            error = largest(point.residuals / scale)
            goes_on = error > tolerance and iteration < most
            if goes_on and (following := self.step(point, dense, scale, roughness * min(error, 0.1))):
                point, iteration = following, iteration + 1
            elif point.rest.precise:
                break
            else:
                point, roughness = self.point(point.values, [point.rest.stepped.guess], 0), 0
        if error <= options.get("households.tolf", 100 * TOLERANCE):
            return point, iteration
        worst = worst_first(point.residuals / scale)[:4]
        lines = [f"  {point.residuals[row]:10.3g}  {self.system.model.equations[row].title}" for row in worst]
        hint = "\n".join(["The largest residuals:", *lines, "Try other values in `initval`, or a wider grid."])
        raise SolveError(
            f"no stationary equilibrium found after {counted(iteration, 'iteration')}", command.place, hint
        )

    def step(self, point: _Point, dense: Floats, scale: Floats, tolerance: float) -> _Point | None:
        size, rest, units = len(point.values), point.rest, np.maximum(np.abs(point.values), 1)
        jacobian, by_sums = dense[:, size : 2 * size].copy(), dense[:, 3 * size :][:, self.sum_rows]
        slopes = {k: self.model.slopes_at_rest(rest, self.names[k]) for k in self.inputs}
        for k, (_, of_sums) in slopes.items():
            jacobian[:, k] += by_sums @ of_sums
        if not np.isfinite(jacobian).all():
            return None
        inverse = np.linalg.pinv(jacobian / scale[:, None], rcond=1e-13) / scale / units[:, None]
        step = -inverse @ point.residuals
        length = 1.0
        while length > SHORTEST_STEP:
            move = length * step * units
            foreseen = rest.stepped.policy + sum(move[k] * slope for k, (slope, _) in slopes.items())
            guesses = [Guess(foreseen, rest.stepped.origins), rest.stepped.guess]
            try:
                trial = self.point(point.values + move, guesses, tolerance, is_trial=True)
            except SolveError:
                length /= 5
                continue
            # Progress is judged by the next step, which the units of the equations do not affect.
            if np.linalg.norm(inverse @ trial.residuals) < np.linalg.norm(step):
                return trial
            length /= 2
        return None


def _warn_of_edges(session: Session, command: Command, found: Equilibrium) -> None:
    problem = found.rest.method.problem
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
