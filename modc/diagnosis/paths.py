"""Why there is no path."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from modc.diagnosis.equations import first_undefined, residual_lines, worst_first
from modc.errors import SolveError, counted, listing
from modc.model.model import Model
from modc.report.text import spells
from modc.syntax.expression import Name
from modc.syntax.tree import Command

if TYPE_CHECKING:
    from modc.commands.session import Session
    from modc.runtime.arrays import Bools
    from modc.runtime.paths.solver import Experiment, Path


def undetermined(model: Model, command: Command, free: Bools) -> SolveError:
    names = [
        f"{model.dated(model.endogenous[row], 0)} in {spells(free[row])}" for row in np.flatnonzero(free.any(axis=1))
    ]
    hint = "An equation may repeat another, or a variable may appear in none at some date."
    if not free[:, : free.shape[1] // 2].any():
        hint = (
            "This is at the end of the horizon, where leads take their terminal values and no longer depend on today's "
            "choices. Write such a lead out in terms of the variables that are chosen today."
        )
    return SolveError(f"the system is singular, and leaves undetermined: {listing(names)}", command.place, hint)


def no_path(
    session: Session, model: Model, command: Command, experiment: Experiment, path: Path, first_period: int
) -> SolveError:
    outcome = path.outcome
    by_period = np.where(np.isnan(outcome.violations), np.inf, np.abs(outcome.violations)).max(axis=0)
    period = int(by_period.argmax())
    residuals = outcome.violations[:, period]
    worst = model.equations[worst_first(residuals)[0]]
    padded = np.column_stack([experiment.initial, outcome.values, experiment.terminal])

    def value_of(name: Name) -> float:
        if name.name in session.parameters or name.steady:
            return (session.parameters | session.values)[name.name]
        if name.name in model.exogenous:
            return float(experiment.shocks[model.exogenous.index(name.name), period])
        return float(padded[model.endogenous.index(name.name), period + 1 + name.shift])

    failure = (
        f"no path found for `{command.keyword}` of line {command.place.line}"
        + f", as seen from period {first_period}" * (first_period > 1)
    )
    progress = (
        []
        if not path.share_reached
        else [
            f"It can be solved for {path.share_reached:.1%} of the shocks and of the distance from the initial values."
        ]
    )
    if found := first_undefined(worst.residual, value_of):
        hint = "Are the initial and terminal values set? `steady` after `initval` and `endval` computes them."
        return SolveError(
            f"{failure}: in period {period + first_period} of {worst.title}, {found[1]}",
            found[0].place,
            "\n".join([*progress, hint]),
        )
    cause = (
        f"{failure}: after {counted(outcome.iterations, 'iteration')} the residual is {outcome.error:.3g} in "
        f"period {period + first_period} of {worst.title}"
    )
    return SolveError(
        cause,
        worst.place,
        "\n".join([f"Residuals in that period:\n{residual_lines(model.equations, residuals, 1e-9)}", *progress]),
    )
