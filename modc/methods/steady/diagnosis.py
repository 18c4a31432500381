"""Why there is no steady state."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from modc.errors import SolveError, counted, listing
from modc.methods.context import Context
from modc.methods.point import Point
from modc.methods.residuals import first_undefined, residual_lines, worst_first
from modc.methods.steady.singularities import LARGEST_EXAMINED, drifts, static_singularities
from modc.model.model import Equation
from modc.model.pairing import left_over
from modc.runtime.arrays import Floats
from modc.syntax.expression import names_in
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


def closed_form_fails(point: Point, context: Context, residuals: Floats, tolerance: float) -> SolveError:
    equations = point.systems.static.model.equations
    worst = equations[worst_first(residuals)[0]]
    failing = counted(sum(not abs(residual) <= tolerance for residual in residuals), "equation")
    cause = f"the values of `steady_state_model` violate {failing}, for {context.title}"
    overridden = [line.target.name for line in point.model.steady_state_model or () if line.target.name in point.fixed]
    hint = f"Residuals:\n{residual_lines(equations, residuals, tolerance)}"
    if overridden:
        hint += f"\nThe block computes {listing(overridden)}, and the value that you set replaces that."
    return _undefined_equation(point, worst) or SolveError(cause, worst.place, hint)


def not_at_rest(context: Context, equation: Equation, residual: float) -> SolveError:
    cause = f"the steady state of the [static] equations leaves a residual of {residual:.3g} in {equation.title}"
    return SolveError(cause, equation.place, f"{context.title} needs both to hold.")


def no_steady_state(point: Point, context: Context, result: SteadyState) -> SolveError:
    model = point.systems.static.model
    assert result.failed_block is not None
    rows, columns = result.failed_block
    equations, residuals = [model.equations[row] for row in rows], result.violations[rows]
    worst = equations[worst_first(residuals)[0]]
    reached = point.at(dict(zip(model.endogenous, result.values.tolist(), strict=True)))
    unknowns = [f"{model.endogenous[column]} = {result.values[column]:.6g}" for column in columns]
    cause = (
        f"no steady state found for {context.title}: "
        f"a block of {counted(len(rows), 'equation')} has no solution near the guess"
    )
    # Far from the guess, derivatives vanish by underflow, and only what is also so at the guess is a finding.
    findings = drifts(reached) if drifts(point) else []
    if not findings and len(model.equations) <= LARGEST_EXAMINED:
        at_guess = static_singularities(point)
        findings = [found for found in static_singularities(reached) if found in at_guess]
    found = "".join(f"{finding[0].upper()}{finding[1:]}.\n" for finding in findings) + (
        f"{pairing}\n" if (pairing := left_over(model)) else ""
    )
    hint = (
        f"The search ended at {listing(unknowns)}, with the residuals:\n{residual_lines(equations, residuals)}\n{found}"
        "Check these equations, give better guesses in `initval`, or write a `steady_state_model` block."
    )
    return _undefined_equation(reached, worst) or SolveError(cause, worst.place, hint)
