"""Why there is no path."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from modc.errors import SolveError, counted, listing
from modc.methods.context import Context
from modc.methods.point import Point
from modc.methods.residuals import first_undefined, residual_lines, worst_first
from modc.methods.scenarios.scenario import Scenario
from modc.model.model import Equation, Model
from modc.results.spells import spells
from modc.syntax.expression import Name, names_in

if TYPE_CHECKING:
    from modc.runtime.arrays import Bools
    from modc.runtime.paths.solver import Experiment, Path


def undetermined(model: Model, free: Bools) -> SolveError:
    names = [
        f"{model.dated(model.endogenous[row], 0)} in {spells(free[row])}" for row in np.flatnonzero(free.any(axis=1))
    ]
    hint = "An equation may repeat another, or a variable may appear in none at some date."
    if not free[:, : free.shape[1] // 2].any():
        hint = (
            "This is at the end of the horizon, where leads take their terminal values and no longer depend on today's "
            "choices. Write such a lead out in terms of the variables that are chosen today."
        )
    return SolveError(f"the system is singular, and leaves undetermined: {listing(names)}", hint=hint)


def _ends(point: Point, scenario: Scenario, model: Model, worst: Equation, experiment: Experiment) -> list[str]:
    """The values that the path starts from and ends at, those of the worst equation first."""
    own = [name.name for name in names_in(worst.residual)]
    last = point.origins.sources
    first = last if scenario.initial_sources is None else scenario.initial_sources
    lines = []
    for title, shift, values, sources in (
        ("Initial", -1, experiment.initial, first),
        ("Terminal", 1, experiment.terminal, last),
    ):
        names = sorted(
            {n.name for n in model.occurrences if n.shift == shift and n.name in point.values},
            key=lambda name: (name not in own, name),
        )
        texts = [
            f"{name} = {values[model.endogenous.index(name)]:.6g} ({sources.get(name, 'never set')})" for name in names
        ]
        lines += [f"{title} values: {listing(texts, 6)}."] * bool(texts)
    return lines


def _realised_returns(model: Model) -> list[str]:
    """A hint on leads of variables that are defined from last period's price, as a realised return is."""
    leads, suspects = {name.name for name in model.occurrences if name.shift > 0}, []
    for equation in model.equations:
        right, name = names_in(equation.right), equation.left.name if isinstance(equation.left, Name) else ""
        if name in leads and all(n.shift <= 0 and n.name != name for n in right):
            suspects += [f"{model.dated(name, 1)}"] * any(n.shift < 0 and n.name in leads for n in right)
    advice = "In the last period such a lead is fixed, and no longer depends on today's price; write it out in full."
    return [f"Defined from last period's values: {listing(suspects)}. {advice}"] * bool(suspects)


def no_path(
    point: Point,
    scenario: Scenario,
    model: Model,
    context: Context,
    experiment: Experiment,
    path: Path,
    first_period: int,
) -> SolveError:
    outcome = path.outcome
    by_period = np.where(np.isnan(outcome.violations), np.inf, np.abs(outcome.violations)).max(axis=0)
    period = int(by_period.argmax())
    residuals = outcome.violations[:, period]
    worst = model.equations[worst_first(residuals)[0]]
    padded = np.column_stack([experiment.initial, outcome.values, experiment.terminal])

    def value_of(name: Name) -> float:
        if name.name in point.parameters or name.steady:
            return point.known[name.name]
        if name.name in model.exogenous:
            return float(experiment.shocks[model.exogenous.index(name.name), period])
        return float(padded[model.endogenous.index(name.name), period + 1 + name.shift])

    failure = f"no path found for {context.title}" + f", as seen from period {first_period}" * (first_period > 1)
    progress = (
        []
        if not path.share_reached
        else [
            f"It can be solved for {path.share_reached:.1%} of the shocks and of the distance from the initial values."
        ]
    )
    progress += _ends(point, scenario, model, worst, experiment) if first_period == 1 else []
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
        "\n".join(
            [
                f"Residuals in that period:\n{residual_lines(model.equations, residuals, 1e-9)}",
                *progress,
                *_realised_returns(model),
            ]
        ),
    )
