"""A whole model in sequence space, with or without households."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from modc.errors import ModelFileError, Notice, Place, SolveError
from modc.methods.context import Context
from modc.methods.perturbation.diagnosis import no_unique_solution
from modc.methods.perturbation.linearization import Expander, first_order
from modc.methods.perturbation.settings import RootSettings
from modc.methods.point import Point
from modc.methods.scenarios.timeline import Past
from modc.methods.sequence.derivatives import derivatives_along_path, derivatives_at_rest
from modc.methods.sequence.jacobians import Jacobians
from modc.results import Step
from modc.runtime.arrays import Floats
from modc.runtime.perturbation.first_order import Verdict
from modc.runtime.sequence.system import Coupled, Derivatives, Singular


@contextlib.contextmanager
def determined() -> Iterator[None]:
    try:
        yield
    except Singular:
        raise SolveError("the equations do not determine the paths of the aggregates") from None


class Economy:
    """The derivatives at `point`. With households, `coupled` also has the Jacobians of their sums.

    `ignored` names the bounds and kinks that a linear response does not see.
    """

    def __init__(
        self,
        point: Point,
        derivatives: Derivatives,
        ignored: Sequence[Notice] = (),
        coupled: Coupled | None = None,
        warnings: Sequence[Notice] = (),
    ) -> None:
        self.point, self.coupled, self.ignored, self.warnings = point, coupled, tuple(ignored), tuple(warnings)
        self.jacobians, self.periods = Jacobians(point.systems, derivatives), derivatives.periods
        self.names, self.sums = self.jacobians.names, tuple(block.sums) if (block := point.systems.households) else ()
        self.shocks = [name for name in point.model.exogenous if name not in self.sums]
        self.inputs = [self.names[k] for k in coupled.inputs] if coupled else []  # what the households answer
        self._solved = cache(self._solve)

    def respond(self, exogenous: Floats) -> Floats:
        """The distances of all variables, and then of the exogenous ones, from those of the latter."""
        if self.coupled:
            with determined():
                return self.coupled.respond(exogenous)
        paths = np.vstack([np.zeros((len(self.jacobians.model.endogenous), self.periods)), exogenous])
        for name, path in zip(self.point.model.exogenous, exogenous, strict=True):
            for variable, change in self.jacobians.solve(name, path[:, None], None).items() if path.any() else ():
                paths[self.names.index(variable)] += change[:, 0]
        return paths

    def _solve(
        self,
        moved: str,
        place: Place | None,
        blocks: tuple[str, ...],
        given: tuple[str, ...],
        terminal: str,
        columns: int | None,
    ) -> dict[str, Floats]:
        changes = np.eye(self.periods)[:, :columns]
        if blocks or not self.coupled:
            return self.jacobians.solve(moved, changes, place, blocks, given, terminal)
        if moved not in self.shocks or given or terminal:
            raise ModelFileError("with households, a Jacobian is by an exogenous variable, or of a `block`", place)
        unit = np.array(self.point.model.exogenous) == moved
        return dict(
            zip(
                self.names,
                np.stack([self.respond(np.outer(unit, date)) for date in changes.T], axis=2),
                strict=True,
            )
        )

    def jacobian(
        self,
        output: str,
        moved: str,
        place: Place | None,
        blocks: Sequence[str] = (),
        given: Sequence[str] = (),
        terminal: str = "",
        columns: int | None = None,
    ) -> Floats:
        """With `columns`, by so many of the first periods only."""
        paths = self._solved(moved, place, tuple(blocks), tuple(given), terminal, columns)
        if output not in paths:
            raise ModelFileError(f"`{output}` is not among the unknowns of these equations", place)
        return paths[output]


def economy_at_rest(steady: Point, periods: int, roots: RootSettings, context: Context) -> Economy:
    # Truncated matrices look plausible also where the model has many solutions, or none.
    expander = Expander(steady, steady.systems.deterministic, (), context)
    linear = expander.linearization()
    if (result := first_order(linear, expander.steady, roots)).verdict is not Verdict.UNIQUE:
        raise no_unique_solution(expander.system.model, linear, result, expander)
    return Economy(steady, *derivatives_at_rest(steady, periods, context))


def economy_along(path: Step, point: Point, past: Past, context: Context) -> Economy:
    return Economy(point, derivatives_along_path(point, past, path, context))
