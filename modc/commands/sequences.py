"""A model's derivatives over a horizon, and the Jacobians of its paths in general and partial equilibrium."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from modc.commands.linearization import Expander, resting_values
from modc.commands.session import Session
from modc.commands.timeline import build_timeline
from modc.errors import ModelFileError, Place, SolveError, counted, listing, suggestion
from modc.limits import require_memory
from modc.runtime.arrays import Floats, Ints
from modc.runtime.complementarity import median
from modc.runtime.sequence.system import Derivatives, Singular, solve_sparse
from modc.syntax.tree import Command


def _from_index(index: Ints, values: Floats, size: int) -> Derivatives:
    rows, inputs = index.T
    is_shock = inputs >= 3 * size
    return Derivatives(
        rows, np.where(is_shock, inputs - 2 * size, inputs % size), np.where(is_shock, 0, inputs // size - 1), values
    )


def derivatives_at_rest(session: Session, command: Command, periods: int) -> Derivatives:
    system = session.systems.deterministic
    expander, names = Expander(session, system, command, system.model.exogenous), system.model.endogenous
    expander.warn_of_kinks(session.model)
    index, values = expander.derivatives(1)
    held = np.array([(row, len(names) + names.index(name)) for row, name in expander.on_bound.items()], int).reshape(
        -1, 2
    )
    require_memory(30 * len(index) * periods, f"a horizon of {periods:,} periods", command.place)
    return _from_index(
        np.vstack([index, held]), np.repeat(np.append(values, np.ones(len(held)))[:, None], periods, axis=1), len(names)
    )


def derivatives_along_path(session: Session, command: Command) -> Derivatives:
    """Along the last nonlinear path, on which each constraint stays in the regime that it has there."""
    step = next((step for step in reversed(session.steps) if "reference" in step.tables), None)
    if step is None or step.command != "perfect_foresight_solver" or step.solver not in ("newton", "lmmcp"):
        raise ModelFileError(
            "`around_path` needs the nonlinear path of a `perfect_foresight_solver` before it", command.place
        )
    if not np.array_equal(
        step.table("parameters").values[:, 0], session.vector(session.model.parameters), equal_nan=True
    ):
        raise ModelFileError("the parameters have changed since the path was solved", command.place)
    system, periods = session.systems.deterministic, len(step.table("paths").rows)
    model, timeline = system.model, build_timeline(session, periods, command.place, with_shocks=False)
    for table in (step.table("paths"), step.table("shocks")):
        for name in table.columns:
            timeline.between(name, 1, periods)[:] = table.column(name)
    known, dates = session.known, np.arange(periods + 2)
    values, shocks = (
        timeline.sample(model, model.endogenous, dates, known),
        timeline.sample(model, model.exogenous, dates[1:-1], known),
    )
    equations, size = system.equations(session.parameters, resting_values(session, model)), len(model.endogenous)
    arguments = values[:, :-2], values[:, 1:-1], values[:, 2:], shocks
    index, entries = equations.jacobian.kernel.index, equations.jacobian(*arguments)
    if step.solver == "lmmcp" and (bounds := equations.bounds):
        pairs, weights = median(bounds, values[:, 1:-1], equations.residuals(*arguments)), np.ones((size, periods))
        weights[bounds.equations] = pairs.by_equation
        entries = np.vstack([entries * weights[index[:, 0]], pairs.by_variable])
        index = np.vstack([index, np.column_stack([bounds.equations, size + bounds.variables])])
    return _from_index(index, entries, size)


class Jacobians:
    """How whole paths answer each other under some of the equations."""

    def __init__(self, session: Session, derivatives: Derivatives) -> None:
        self.model, self.derivatives = session.systems.deterministic.model, derivatives
        self.names, self.own = [*self.model.endogenous, *self.model.exogenous], len(session.model.equations)

    def rows_of(self, blocks: Sequence[str], place: Place) -> list[int]:
        """The equations of these blocks, with those of the helpers that they use."""
        tags = [equation.tags.get("block", "").split() for equation in self.model.equations[: self.own]]
        for block in (block for block in blocks if not any(block in own for own in tags)):
            raise ModelFileError(
                f"no equation has the tag block='{block}'",
                place,
                suggestion(block, [name for own in tags for name in own]),
            )
        rows = [row for row, own in enumerate(tags) if set(own) & set(blocks)]
        for row in rows:
            used = self.derivatives.columns[self.derivatives.rows == row].tolist()
            rows += sorted({k for k in used if self.own <= k < len(self.model.endogenous)} - set(rows))
        return rows

    def solve(
        self,
        moved: str,
        right: Floats,
        place: Place,
        blocks: Sequence[str] = (),
        given: Sequence[str] = (),
        terminal: str = "",
    ) -> dict[str, Floats]:
        """The paths of the unknowns for each column of `right`, a path of `moved`.

        With `terminal`, that variable is at rest in the last period, in place of the one equation that looks ahead.
        """
        found, periods, size = self.derivatives, self.derivatives.periods, len(self.model.endogenous)
        rows = self.rows_of(blocks, place) if blocks else list(range(size))
        used = found.columns[np.isin(found.rows, rows)].tolist()
        unknowns = sorted({k for k in used if k < size and self.names[k] not in (moved, *given)})
        if len(unknowns) != len(rows):
            own = listing([self.names[k] for k in unknowns if k < self.own], 20)
            cause = (
                f"this Jacobian has {counted(sum(row < self.own for row in rows), 'equation')} for the unknowns {own}"
            )
            raise ModelFileError(
                cause, place, "Choose the equations with `block='...'`, and what stays fixed with `given='...'`."
            )
        require_memory(4 * len(rows) * right.size, "this Jacobian", place)
        matrix, direct = found.matrix(rows, unknowns), -(found.matrix(rows, [self.names.index(moved)]) @ right)
        if terminal:
            looking = np.unique(
                found.rows[np.isin(found.rows, rows) & np.isin(found.columns, unknowns) & (found.shifts > 0)]
            )
            partners = [
                row
                for row in looking.tolist()
                if terminal in self.model.equations[row].tags.get("terminal", "").split()
            ] or looking.tolist()
            if len(partners) != 1 or self.names.index(terminal) not in unknowns:
                raise ModelFileError(
                    f"`terminal` needs `{terminal}` among the unknowns, "
                    f"and one equation with a lead or with the tag terminal='{terminal}'",
                    place,
                )
            last, matrix = (rows.index(partners[0]) + 1) * periods - 1, matrix.tolil()
            matrix[[last], :], direct[last] = 0, 0
            matrix[last, (unknowns.index(self.names.index(terminal)) + 1) * periods - 1] = 1
        try:
            paths = solve_sparse(matrix.tocsc(), direct).reshape(len(unknowns), periods, -1)
        except Singular:
            raise SolveError("these equations do not determine the paths of their unknowns", place) from None
        return {self.names[k]: path for k, path in zip(unknowns, paths, strict=True)}
