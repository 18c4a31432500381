"""Why there is no steady state."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from modc.diagnosis.equations import first_undefined, residual_lines, worst_first
from modc.diagnosis.pairing import left_over
from modc.diagnosis.singular import LARGEST_EXAMINED, drifts, static_singularities
from modc.errors import SolveError, counted, listing
from modc.model.model import Equation
from modc.runtime.arrays import Floats
from modc.syntax.expression import names_in
from modc.syntax.tree import Assignment, Command

if TYPE_CHECKING:
    from modc.commands.session import Session
    from modc.runtime.steady.solver import SteadyState


def undefined_line(line: Assignment, known: Mapping[str, float]) -> SolveError:
    culprit, sentence = first_undefined(line.value, lambda name: known[name.name]) or (line.value, "")
    return SolveError(f"`steady_state_model` gives `{line.target.name}` no value: {sentence}", culprit.place)


def _undefined_equation(session: Session, equation: Equation, values: dict[str, float]) -> SolveError | None:
    known = session.parameters | values
    found = first_undefined(equation.residual, lambda name: known[name.name])
    if found is None:
        return None
    culprit, sentence = found
    defaults = sorted({n.name for n in names_in(culprit) if n.name not in session.origins and values.get(n.name) == 0})
    hint = f"The file gives no value to {listing(defaults)}, so zero is used. Set one in `initval`." if defaults else ""
    return SolveError(f"no steady state: in {equation.title}, {sentence}", culprit.place, hint)


def closed_form_fails(session: Session, command: Command, residuals: Floats, tolerance: float) -> SolveError:
    equations = session.systems.static.model.equations
    worst = equations[worst_first(residuals)[0]]
    failing = counted(sum(not abs(residual) <= tolerance for residual in residuals), "equation")
    cause = (
        f"the values of `steady_state_model` violate {failing}, for `{command.keyword}` of line {command.place.line}"
    )
    overridden = [
        line.target.name for line in session.model.steady_state_model or () if line.target.name in session.overrides
    ]
    hint = f"Residuals:\n{residual_lines(equations, residuals, tolerance)}"
    if overridden:
        hint += f"\nThe block computes {listing(overridden)}, and the value that you set replaces that."
    return _undefined_equation(session, worst, session.values) or SolveError(cause, worst.place, hint)


def not_at_rest(command: Command, equation: Equation, residual: float) -> SolveError:
    cause = f"the steady state of the [static] equations leaves a residual of {residual:.3g} in {equation.title}"
    return SolveError(cause, equation.place, f"`{command.keyword}` of line {command.place.line} needs both to hold.")


def no_steady_state(session: Session, command: Command, result: SteadyState) -> SolveError:
    model = session.systems.static.model
    assert result.failed_block is not None
    rows, columns = result.failed_block
    equations, residuals = [model.equations[row] for row in rows], result.violations[rows]
    worst = equations[worst_first(residuals)[0]]
    reached = session.values | dict(zip(model.endogenous, result.values.tolist(), strict=True))
    unknowns = [f"{model.endogenous[column]} = {result.values[column]:.6g}" for column in columns]
    cause = (
        f"no steady state found for `{command.keyword}` of line {command.place.line}: "
        f"a block of {counted(len(rows), 'equation')} has no solution near the guess"
    )
    # Far from the guess, derivatives vanish by underflow, and only what is also so at the guess is a finding.
    findings = drifts(session, reached) if drifts(session, session.values) else []
    if not findings and len(model.equations) <= LARGEST_EXAMINED:
        at_guess = static_singularities(session, session.values)
        findings = [found for found in static_singularities(session, reached) if found in at_guess]
    found = "".join(f"{finding[0].upper()}{finding[1:]}.\n" for finding in findings) + (
        f"{pairing}\n" if (pairing := left_over(model)) else ""
    )
    hint = (
        f"The search ended at {listing(unknowns)}, with the residuals:\n{residual_lines(equations, residuals)}\n{found}"
        "Check these equations, give better guesses in `initval`, or write a `steady_state_model` block."
    )
    return _undefined_equation(session, worst, reached) or SolveError(cause, worst.place, hint)
