"""Dynare 7's calibration: the aggregates stay as given, and some parameters move until some equations hold."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from modc.errors import ModelFileError, Notice, SolveError, counted, listing, suggestion
from modc.methods.context import Context
from modc.methods.grids.specification import Grids
from modc.methods.households.problem import HouseholdModel
from modc.methods.households.settings import EquilibriumSettings, FreeParameter
from modc.methods.point import Point
from modc.runtime.arrays import Floats, largest
from modc.runtime.grids.steps import Guess
from modc.runtime.households import policies
from modc.runtime.threads import single_threaded
from modc.syntax.expression import names_in

TOLERANCE = 1e-8  # of an equation's terms
NUDGE, SHORTEST_STEP = 1e-6, 1e-4


def _target_rows(point: Point, targets: Sequence[str | int]) -> list[int]:
    """By default the equations with a `SUM`."""
    equations, block = point.systems.static.model.equations, point.systems.households
    assert block
    if not targets:
        return [row for row, e in enumerate(equations) if any(n.name in block.sums for n in names_in(e.residual))]
    rows: dict[str | int, int] = {e.number: row for row, e in enumerate(equations)}
    rows |= {e.tags["name"]: row for row, e in enumerate(equations) if "name" in e.tags}
    for target in (target for target in targets if target not in rows):
        hint = suggestion(str(target), [name for name in rows if isinstance(name, str)])
        raise ModelFileError(f"the aggregate model has no equation {target!r}", hint=hint)
    return list(dict.fromkeys(rows[target] for target in targets))


def calibrated(
    point: Point,
    grids: Grids,
    free: Sequence[FreeParameter],
    targets: Sequence[str | int],
    settings: EquilibriumSettings,
    context: Context,
) -> Point:
    names, rows, system = [own.name for own in free], _target_rows(point, targets), point.systems.static
    if len(rows) != len(names):
        cause = f"there are {counted(len(names), 'free parameter')} for {counted(len(rows), 'target equation')}"
        raise ModelFileError(cause, hint="Name as many equations in `calibration_target_equations`.")
    for name in (name for name in names if name in point.fixed):
        raise ModelFileError(f"`{name}` is a free parameter, so it cannot be set from outside")
    values, lower, upper = np.array([own[1:] for own in free]).T

    def at(values: Floats, guesses: list[Guess]) -> tuple[Floats, Floats, list[Guess]]:
        """The targets' residuals and terms, and the policy."""
        moved = point.at(dict(zip(names, values.tolist(), strict=True)))
        moved.require_values(system.names_used)
        model = HouseholdModel(moved, grids, not settings.no_endogenous_grid, context)
        rest = model.at_rest(moved.known, guesses, policies.TOLERANCE, is_trial=False)
        aggregates, found = moved.vector(moved.model.endogenous), []
        for kernel, sums in (
            (system.kernel(0, moved.parameters, aggregates), rest.sums),
            (system.terms(moved.parameters, aggregates), rest.gross),
        ):
            shocks = moved.at(dict(zip(model.block.sums, sums.tolist(), strict=True))).vector(moved.model.exogenous)
            found.append(kernel.at_rest(aggregates, shocks)[rows])
        return found[0], found[1], [rest.stepped.guess]

    with single_threaded():
        residuals, terms, guesses = at(values, [])
        for iteration in range(settings.maxit + 1):
            context.progress(f"calibration {iteration}, largest residual {largest(residuals):.1e}")
            if (np.abs(residuals) <= TOLERANCE * terms).all():
                return point.at(dict(zip(names, values.tolist(), strict=True)))
            units, sizes = np.where(values == 0, 1.0, np.abs(values)), np.where(terms > 0, terms, 1.0)
            nudges = NUDGE * units * np.where(values + NUDGE * units > upper, -1, 1)
            slopes = np.array([at(values + move, guesses)[0] - residuals for move in np.diag(nudges)]).T / nudges
            if iteration == settings.maxit or not np.isfinite(slopes).all():
                break
            inverse, length = np.linalg.pinv(slopes * units / sizes[:, None]) / sizes, 1.0
            step = -inverse @ residuals
            while (length := length / 2) > SHORTEST_STEP:
                trial = np.clip(values + 2 * length * step * units, lower, upper)
                try:
                    found = at(trial, guesses)
                except SolveError:
                    continue
                if np.linalg.norm(inverse @ found[0]) < (1 - 1e-6) * np.linalg.norm(step):
                    values, (residuals, terms, guesses) = trial, found
                    break
            else:
                break
    reached = ", ".join(f"{name} = {value:.6g}" for name, value in zip(names, values, strict=True))
    lines = [
        f"  {value:10.3g}  {system.model.equations[row].title}" for row, value in zip(rows, residuals, strict=True)
    ]
    hint = "\n".join([f"The residuals at {reached}:", *lines, "Try another `initial_guess`, or wider bounds."])
    raise SolveError(f"no values of {listing(names)} found that meet the target equations", hint=hint)


def moved_aggregates(given: Point, found: Point) -> Iterator[Notice]:
    """Dynare would leave them as given, whether or not the other equations hold."""
    names = given.model.endogenous
    far = ~np.isclose(found.vector(names), given.vector(names), rtol=1e-4, atol=1e-10)
    if moved := listing([name for name, is_far in zip(names, far, strict=True) if is_far]):
        yield Notice(f"the given aggregates meet the target equations but not all others, so {moved} moved")
