"""Why the piecewise-linear solver finds no regimes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from modc.errors import ModelFileError, SolveError
from modc.methods.context import Context
from modc.model.piecewise import Constraint
from modc.results.spells import spells

if TYPE_CHECKING:
    from modc.runtime.occbin.solver import NoRegimes


def looks_swapped(constraint: Constraint) -> ModelFileError:
    cause = (
        f"the condition to leave the steady state's regime, `{constraint.binds_when}`, holds in the steady state itself"
    )
    hint = (
        f"`bind` and `relax` of '{constraint.name}' look swapped, in its conditions or in its tags. "
        "`relax` tags the equation of the steady state, even if that is the one in which the constraint binds."
    )
    return ModelFileError(cause, constraint.place, hint)


def no_regimes(
    context: Context, constraints: Sequence[Constraint], failure: NoRegimes, first_period: int
) -> SolveError:
    period, culprit = first_period + failure.period, constraints[failure.constraint]
    lines = []
    for regimes in failure.tried:
        away = np.pad(regimes != 0, ((0, 0), (period - 1, 0)))
        lines.append(
            "  " + "; ".join(f"'{c.name}' switched in {spells(row)}" for c, row in zip(constraints, away, strict=True))
        )
    what = "no sequence of regimes is consistent with its own path"
    advice = "The shock may be too large for a solution to exist, or the two conditions may not meet at the same point."
    if failure.never_returns:
        what = f"the model does not return to the steady state's regime within {failure.tried[0].shape[1]:,} periods"
        advice = "Look for a unit root or an explosive path under the constraint."
    cause = f"{context.title} fails in period {period}, on the constraint '{culprit.name}': {what}"
    return SolveError(
        cause, culprit.place, "\n".join([*filter(None, [failure.finding]), "The regimes tried first:", *lines, advice])
    )
