"""The stationary equilibrium with households: Newton's method on the aggregates, with the households solved inside."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from modc.errors import Notice, SolveError, counted
from modc.methods.context import Context
from modc.methods.grids.specification import Grids
from modc.methods.households.problem import AtRest, HouseholdModel
from modc.methods.households.settings import EquilibriumSettings
from modc.methods.point import Point
from modc.methods.residuals import worst_first
from modc.methods.steady.closed_form import apply_closed_form
from modc.runtime import complementarity
from modc.runtime.arrays import Bools, Floats, largest
from modc.runtime.grids.distribution import NOTICEABLE_MASS
from modc.runtime.grids.steps import Guess
from modc.runtime.households import policies
from modc.runtime.scaling import Scales, scales_of
from modc.runtime.threads import single_threaded

TOLERANCE = 1e-10
SHORTEST_STEP = 1e-4
ROUGHNESS = 1e-2  # of a policy, as a share of the error of the aggregates


class Equilibrium(NamedTuple):
    point: Point  # with the aggregates and the sums
    model: HouseholdModel
    rest: AtRest
    summary: str
    warnings: tuple[Notice, ...]

    @property
    def restart(self) -> Restart:
        return Restart(self.point.vector(self.point.model.endogenous), self.rest.stepped.guess)


class Restart(NamedTuple):
    """Where the search can start at similar parameters."""

    aggregates: Floats
    policy: Guess


def find_equilibrium(
    guess: Point, grids: Grids, settings: EquilibriumSettings, context: Context, neighbour: Restart | None = None
) -> Equilibrium:
    guess = apply_closed_form(guess)
    model = HouseholdModel(guess, grids, not settings.no_endogenous_grid, context)
    guess.require_values(guess.systems.static.names_used)
    search = _Search(guess, model)
    values, guesses = guess.vector(search.names), []
    if neighbour and neighbour.policy.policy.shape[1] == len(next(iter(model.coordinates.values()))):
        values, guesses = neighbour.aggregates, [neighbour.policy]
    with single_threaded():
        last, iterations = search.run(values, guesses, settings, context)
    rest = last.rest
    point = guess.at(
        dict(zip((*search.names, *search.sums), (*last.values.tolist(), *rest.sums.tolist()), strict=True))
    )
    method = "time iteration" if rest.stepped.origins is None else "endogenous grid points"
    summary = (
        f"{counted(len(rest.mass), 'node')}, {method}, {counted(iterations, 'iteration')}, "
        f"largest residual {largest(last.residuals):.1e}"
    )
    return Equilibrium(
        point, model, rest._replace(known=point.known), summary, (*model.warnings, *_at_edges(model, rest))
    )


class _Trial(NamedTuple):
    values: Floats
    rest: AtRest
    shocks: Floats  # with the sums among them
    residuals: Floats


class _Search:
    def __init__(self, guess: Point, model: HouseholdModel) -> None:
        self.guess, self.model, self.system = guess, model, guess.systems.static
        self.names, self.sums = guess.model.endogenous, list(model.block.sums)
        self.first_scales: Scales | None = None
        self.bounds = self.system.bounds(guess.parameters)
        self.sum_rows = [guess.model.exogenous.index(name) for name in self.sums]
        self.inputs = sorted({self.names.index(n.name) for n in model.inputs.values() if n.name in self.names})

    def point(self, values: Floats, guesses: list[Guess], tolerance: float, is_trial: bool = False) -> _Trial:
        values = self.bounds.project(values[:, None])[:, 0]
        guess, aggregates = self.guess, dict(zip(self.names, values.tolist(), strict=True))
        rest = self.model.at_rest(guess.known | aggregates, guesses, max(tolerance, policies.TOLERANCE), is_trial)
        shocks = guess.vector(guess.model.exogenous)
        shocks[self.sum_rows] = rest.sums
        return _Trial(values, rest, shocks, self.system.kernel(0, guess.parameters, values).at_rest(values, shocks))

    def run(
        self, values: Floats, guesses: list[Guess], settings: EquilibriumSettings, context: Context
    ) -> tuple[_Trial, int]:
        """Far from the equilibrium a rough policy serves. The search ends, either way, only on a precise one."""
        roughness, iteration = ROUGHNESS, 0
        progress, most = context.progress, settings.maxit
        point, tolerance = self.point(values, guesses, roughness / 10), settings.tolf or TOLERANCE
        while True:
            progress(f"iteration {iteration}, largest residual {largest(point.residuals):.1e}")
            kernel = self.system.kernel(1, self.guess.parameters, point.values)
            dense = kernel.dense_at_rest(point.values, point.shocks)
            units, scale = (part[:, 0] for part in self.scales(point, dense))
            violations = self.violations(point, units, scale)[0]
            error = largest(violations / scale)
            goes_on = error > tolerance and iteration < most
            if goes_on and (following := self.step(point, dense, units, scale, roughness * min(error, 0.1))):
                point, iteration = following, iteration + 1
            elif point.rest.precise:
                break
            else:
                point, roughness = self.point(point.values, [point.rest.stepped.guess], 0), 0
        if error <= (settings.tolf or 100 * TOLERANCE):
            values = self.bounds.snapped(point.values[:, None], units[:, None])[:, 0]
            return point._replace(values=values, residuals=violations), iteration
        worst = worst_first(violations / scale)[:4]
        lines = [f"  {violations[row]:10.3g}  {self.system.model.equations[row].title}" for row in worst]
        hint = "\n".join(["The largest residuals:", *lines, "Try other values in `initval`, or a wider grid."])
        raise SolveError(f"no stationary equilibrium found after {counted(iteration, 'iteration')}", hint=hint)

    def violations(self, point: _Trial, units: Floats, scale: Floats) -> tuple[Floats, Bools]:
        """The residuals, with a pair's distance from holding in its equation's unit, and the pairs on a bound."""
        bounds, found = self.bounds.in_units(units[:, None]), point.residuals.copy()
        pairs = complementarity.median(bounds, (point.values / units)[:, None], (found / scale)[:, None])
        found[bounds.equations] = pairs.residuals[:, 0] * scale[bounds.equations]
        return found, pairs.by_variable[:, 0] > 0

    def scales(self, point: _Trial, dense: Floats) -> Scales:
        size = len(point.values)
        terms = self.system.terms(self.guess.parameters, point.values).at_rest(point.values, point.shocks)
        terms = np.maximum(terms, np.abs(dense[:, 3 * size :][:, self.sum_rows]) @ point.rest.gross)
        slopes, terms = (np.nan_to_num(np.abs(part), posinf=0) for part in (dense[:, size : 2 * size], terms))
        rows, columns = np.nonzero(slopes)
        own = scales_of(rows, columns, slopes[rows, columns], np.abs(point.values), terms)
        self.first_scales = first = self.first_scales or own  # they still measure what tends to zero
        return Scales(*(np.maximum(now, 1e-3 * then) for now, then in zip(own, first, strict=True)))

    def step(self, point: _Trial, dense: Floats, units: Floats, scale: Floats, tolerance: float) -> _Trial | None:
        size, rest = len(point.values), point.rest
        jacobian, by_sums = dense[:, size : 2 * size].copy(), dense[:, 3 * size :][:, self.sum_rows]
        slopes = {k: self.model.slopes_at_rest(rest, self.names[k]) for k in self.inputs}
        for k, (_, of_sums) in slopes.items():
            jacobian[:, k] += by_sums @ of_sums
        if not np.isfinite(jacobian).all():
            return None
        own_units, (violations, held) = units, self.violations(point, units, scale)
        rows, columns = self.bounds.equations[held], self.bounds.variables[held]
        jacobian[rows], jacobian[rows, columns] = 0, scale[rows] / units[columns]
        # A price that the aggregate equations see little or nothing of has its unit from the households' sums.
        reach = np.abs(jacobian / scale[:, None]).max(axis=0)
        of_sums, seen = 1 / np.where(reach > 0, reach, 1 / units), dense[:, size : 2 * size].any(axis=0)
        units = np.where(seen, np.minimum(units, of_sums), of_sums)
        inverse = np.linalg.pinv(jacobian * units / scale[:, None], rcond=1e-13) / scale
        step = -inverse @ violations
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
            if np.linalg.norm(inverse @ self.violations(trial, own_units, scale)[0]) < np.linalg.norm(step):
                return trial
            length /= 2
        return None


def _at_edges(model: HouseholdModel, rest: AtRest) -> Iterator[Notice]:
    problem = rest.method.problem
    for name, axis, chosen in zip(model.states, problem.space.axes, rest.stepped.policy[problem.states], strict=True):
        for edge, node, beyond in (
            ("top", axis.nodes[-1], chosen > axis.nodes[-1] + 1e-9 * np.ptp(axis.nodes)),
            ("bottom", axis.nodes[0], chosen < axis.nodes[0] - 1e-9 * np.ptp(axis.nodes)),
        ):
            if (share := rest.mass @ beyond) > NOTICEABLE_MASS:
                message = (
                    f"{100 * share:.2g}% of households are held at the {edge} of the grid of `{name}`, {node:g}, "
                    "and what they would hold beyond it is lost; widen it"
                )
                yield Notice(message)
