"""Why there is no path."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from modc.errors import Notice, SolveError, counted, listing
from modc.methods.context import Context
from modc.methods.point import Point
from modc.methods.residuals import first_undefined, residual_lines, worst_first
from modc.methods.scenarios.scenario import Scenario
from modc.methods.steady.balance import resting_conditions
from modc.model.model import Equation, Model
from modc.results.spells import spells
from modc.syntax.expression import Name, names_in

if TYPE_CHECKING:
    from modc.runtime.arrays import Bools, Floats
    from modc.runtime.homotopy import Branch
    from modc.runtime.kernel import Equations
    from modc.runtime.paths.experiment import Experiment
    from modc.runtime.paths.solver import Path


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


def changed_signs(model: Model, equations: Equations, flipped: Bools, path: Floats, first_period: int) -> list[Notice]:
    rows, late = equations.sides.variables.tolist(), np.zeros(first_period - 1, bool)
    negative = [
        f"{model.dated(model.endogenous[row], 0)} in {spells(np.append(late, periods))}"
        for row, periods in zip(rows, flipped, strict=False)
        if (path[row, periods] < 0).any()
    ]
    message = (
        "the path is negative where the guess was positive, under a power, a logarithm or a division: "
        f"{listing(negative, 4)}; none with the guess's signs was found"
    )
    return [Notice(message)] * bool(negative)


def _end_of_branch(model: Model, branch: Branch, on_kink: list[int], first_period: int) -> list[str]:
    if not branch.reached:
        kinks = model.titles(on_kink)
        at_once = (
            f"The branch of paths that starts from rest has its turning point there, at 0% of the shocks: rest is on "
            f"the kink of {kinks}, and no regimes were found that fit even a small share of them."
        )
        return [at_once] * bool(on_kink)
    solved = f"It can be solved for {branch.reached:.1%} of the shocks and of the distance from the initial values."
    if branch.turns is None:
        return [f"{solved} There the branch of paths that starts from rest ends."]
    row, period = branch.turns
    return [
        f"{solved} There the branch of paths that starts from rest has its turning point, at "
        f"{model.dated(model.endogenous[row], 0)} = {branch.values[row, period]:.6g} in period {period + first_period}."
    ]


def no_path(
    point: Point,
    scenario: Scenario,
    model: Model,
    context: Context,
    experiment: Experiment,
    path: Path,
    first_period: int,
    imposed: bool,
) -> SolveError:
    outcome = path.outcome
    by_period = np.where(np.isnan(outcome.errors), np.inf, np.abs(outcome.errors)).max(axis=0)
    period = int(by_period.argmax())
    residuals, errors = outcome.violations[:, period], outcome.errors[:, period]
    own = len(point.model.equations)  # the rest only define auxiliary variables
    row = worst_first(errors[:own] if errors[:own].any() else errors)[0]
    worst = model.equations[row]
    padded = np.column_stack([experiment.initial, outcome.values, experiment.terminal])

    def value_of(name: Name) -> float:
        if name.name in point.parameters or name.steady:
            return point.known[name.name]
        if name.name in model.exogenous:
            return float(experiment.shocks[model.exogenous.index(name.name), period])
        return float(padded[model.endogenous.index(name.name), period + 1 + name.shift])

    failure = f"no path found for {context.title}" + f", as seen from period {first_period}" * (first_period > 1)
    on_kink = [row for row, rests in resting_conditions(point).items() if all(rests)] if imposed else []
    progress = _end_of_branch(model, path.branch, on_kink, first_period) if path.branch else []
    progress += _ends(point, scenario, model, worst, experiment) if first_period == 1 else []
    if found := first_undefined(worst.residual, value_of, model.in_own_terms):
        hint = "Are the initial and terminal values set? `steady` after `initval` and `endval` computes them."
        return SolveError(
            f"{failure}: in period {period + first_period} of {worst.title}, {found[1]}",
            found[0].place,
            "\n".join([*progress, hint]),
        )
    cause = (
        f"{failure}: after {counted(outcome.iterations, 'iteration')} the residual is {abs(residuals[row]):.3g} in "
        f"period {period + first_period} of {worst.title}"
    )
    return SolveError(
        cause,
        worst.place,
        "\n".join(
            [
                f"Residuals in that period:\n{residual_lines(point.model.equations, residuals[:own], errors[:own])}",
                *progress,
                *_realised_returns(model),
            ]
        ),
    )
