"""Why there is no steady state."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from modc.errors import SolveError, counted, listing
from modc.methods.context import Context
from modc.methods.point import Point
from modc.methods.residuals import WORTH_SHOWING, first_undefined, residual_lines, worst_first
from modc.methods.steady.balance import Balance, balance_of
from modc.methods.steady.singularities import drifts, is_examined, static_singularities
from modc.model.model import Equation
from modc.model.pairing import left_over
from modc.model.terms import factors
from modc.syntax.expression import Name, names_in
from modc.syntax.tree import Assignment

if TYPE_CHECKING:
    from modc.runtime.steady.solver import SteadyState


def undefined_line(line: Assignment, known: Mapping[str, float]) -> SolveError:
    culprit, sentence = first_undefined(line.value, lambda name: known[name.name]) or (line.value, "")
    return SolveError(f"`steady_state_model` gives `{line.target.name}` no value: {sentence}", culprit.place)


def _undefined_equation(point: Point, equation: Equation) -> SolveError | None:
    known = point.known
    found = first_undefined(equation.residual, lambda name: known[name.name])
    if found is None:
        return None
    culprit, sentence = found
    defaults = sorted(
        {n.name for n in names_in(culprit) if n.name not in point.origins.places and point.values.get(n.name) == 0}
    )
    hint = f"The file gives no value to {listing(defaults)}, so zero is used. Set one in `initval`." if defaults else ""
    return SolveError(f"no steady state: in {equation.title}, {sentence}", culprit.place, hint)


def closed_form_fails(point: Point, context: Context, met: Balance, failing: list[int], tolerance: float) -> SolveError:
    equations = [point.systems.static.model.equations[row] for row in failing]
    worst = equations[worst_first(met.errors[failing])[0]]
    given = point.model.closed_form_title
    cause = f"the values of {given} violate {counted(len(failing), 'equation')}, for {context.title}"
    overridden = [line.target.name for line in point.model.steady_state_model or () if line.target.name in point.fixed]
    hint = f"Residuals:\n{residual_lines(equations, met.residuals[failing], met.errors[failing])}"
    if overridden:
        hint += f"\nThe block computes {listing(overridden)}, and the value that you set replaces that."
    for row, other, requires in point.model.alternatives:
        if row in failing and not balance_of(point, [other.residual]).fails(tolerance):
            hint += (
                f"\nThe `bind` equation of line {other.place.line}, `{other.text(45)}`, fits this steady state, so the "
                f"tags of {listing(map(repr, requires))} look swapped. `relax` tags the equation of the steady state, "
                "even if that is the one in which the constraint binds."
            )
    return _undefined_equation(point, worst) or SolveError(cause, worst.place, hint)


def _vanishing_sides(reached: Point, unsolved: set[str]) -> list[str]:
    """Variables that rest at zero and take a whole side of an equation with them."""
    found: dict[str, Equation] = {}
    for equation in reached.model.equations:
        for parts in (list(factors(side)) for side in (equation.left, equation.right)):
            names = [part.name for part in parts if isinstance(part, Name) and part.name in reached.values]
            if unsolved & {name.name for name in names_in(*parts)}:
                found |= {name: equation for name in names if name not in unsolved and not reached.values[name]}
    return [
        f"`{name}` rests at 0 and multiplies a whole side of {equation.title_and_line}; "
        f"if it is a logarithm, write `exp({name})`"
        for name, equation in found.items()
    ]


def not_at_rest(context: Context, equation: Equation, residual: float) -> SolveError:
    cause = f"the steady state of the [static] equations leaves a residual of {residual:.3g} in {equation.title}"
    return SolveError(cause, equation.place, f"{context.title} needs both to hold.")


def no_steady_state(point: Point, context: Context, result: SteadyState) -> SolveError:
    model = point.systems.static.model
    assert result.failed_block is not None
    rows, columns = result.failed_block
    equations, residuals, errors = [model.equations[row] for row in rows], result.violations[rows], result.errors[rows]
    worst = equations[worst_first(errors)[0]]
    reached = point.at(dict(zip(model.endogenous, result.values.tolist(), strict=True)))
    unknowns = [f"{model.endogenous[column]} = {result.values[column]:.6g}" for column in columns]
    cause = (
        f"no steady state found for {context.title}: "
        f"a block of {counted(len(rows), 'equation')} has no solution near the guess"
    )
    findings = drifts(point, reached, rows[np.abs(errors) > WORTH_SHOWING].tolist(), columns)
    findings += _vanishing_sides(reached, {model.endogenous[column] for column in columns})
    if not findings and is_examined(point):
        at_guess = static_singularities(point)
        findings = [found for found in static_singularities(reached) if found in at_guess]
    found = "".join(f"{finding[0].upper()}{finding[1:]}.\n" for finding in findings) + (
        f"{pairing}\n" if (pairing := left_over(model)) else ""
    )
    hint = (
        f"The search ended at {listing(unknowns)}, with the residuals:\n"
        f"{residual_lines(equations, residuals, errors)}\n{found}"
        "Check these equations, give better guesses in `initval`, or write a `steady_state_model` block."
    )
    return _undefined_equation(reached, worst) or SolveError(cause, worst.place, hint)
