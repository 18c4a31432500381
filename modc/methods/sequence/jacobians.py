"""The Jacobians of paths, in general and in partial equilibrium."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from modc.codegen.systems import Systems
from modc.errors import ModelFileError, Place, SolveError, counted, listing, suggestion
from modc.limits import require_memory
from modc.runtime.arrays import Floats
from modc.runtime.sequence.system import Derivatives, Singular, solve_sparse


class Jacobians:
    """How whole paths answer each other under some of the equations."""

    def __init__(self, systems: Systems, derivatives: Derivatives) -> None:
        self.model, self.derivatives = systems.deterministic.model, derivatives
        self.names, self.own = [*self.model.endogenous, *self.model.exogenous], len(systems.declared.equations)

    def rows_of(self, blocks: Sequence[str], place: Place | None) -> list[int]:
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
        place: Place | None,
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
            paths = solve_sparse(matrix, direct, periods).reshape(len(unknowns), periods, -1)
        except Singular:
            raise SolveError("these equations do not determine the paths of their unknowns", place) from None
        return {self.names[k]: path for k, path in zip(unknowns, paths, strict=True)}
