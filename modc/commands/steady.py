"""`steady` and `resid`."""

from __future__ import annotations

import math

import numpy as np

from modc import files
from modc.commands.options import (
    COUNT,
    FLAG,
    POSITIVE,
    POSITIVE_COUNT,
    REPORTING,
    NoEffect,
    Setting,
    no_effect,
)
from modc.commands.session import CommandSpec, Options, Session
from modc.commands.steady_search import TOLERANCE, follow_homotopy, solve_or_fail
from modc.diagnosis.singular import LARGEST_EXAMINED, static_singularities
from modc.diagnosis.steady import closed_form_fails, not_at_rest, undefined_line
from modc.errors import ModelFileError, UnsupportedError
from modc.model.functions import evaluate
from modc.model.trends import check_balanced_growth
from modc.results import Table
from modc.runtime.arrays import Floats, largest
from modc.runtime.complementarity import violations
from modc.syntax.expression import names_in
from modc.syntax.tree import Command


def require_model(session: Session, command: Command, with_households: bool = False) -> None:
    """What every computing command needs: equations, and no MATLAB file that would change them behind our back."""
    if not session.model.equations:
        raise ModelFileError(f"`{command.keyword}` needs a `model` block, and the file has none", command.place)
    if session.program.households and not with_households:
        hint = "Use `heterogeneity_compute_steady_state`, `heterogeneity_solve` and `heterogeneity_simulate`."
        raise UnsupportedError(f"`{command.keyword}` does not take a model with households", command.place, hint)
    beside = session.program.path.with_name(f"{session.program.path.stem}_steadystate.m")
    if files.is_file(beside):
        hint = (
            "It may set parameters, so it cannot be ignored. "
            "Put its formulas in a `steady_state_model` block and remove it."
        )
        raise UnsupportedError(
            f"Dynare would run {beside.name} here, and modc runs no MATLAB functions", command.place, hint
        )


def apply_closed_form(session: Session, lenient: bool = False) -> None:
    """Run `steady_state_model`. It sets variables and may set parameters."""
    known = session.known  # and the block's temporaries
    with np.errstate(all="ignore"):
        for line, formula in session.systems.closed_form:
            name, value, fault = line.target.name, formula(known), None
            if name in session.overrides:
                continue
            if not math.isfinite(value):
                spoilt = next((used for used in formula.names if math.isnan(known[used.name])), None)
                fault = session.fault_of(spoilt.name, spoilt.place) if spoilt else undefined_line(line, known)
                if name in session.values and not lenient:
                    raise fault
            known[name] = value
            if name in session.parameters or name in session.values:
                session.assign(name, value, line.place, fault)
            elif fault:
                session.faults[name] = fault


def static_residuals(session: Session) -> tuple[Floats, Floats]:
    """The residuals of the static equations at the current values, without and with their complementarity."""
    system, model = session.systems.static, session.model
    session.require_values(system.names_used)
    values = session.vector(model.endogenous)
    residuals = system.kernel(0, session.parameters, values, session.compiles()).at_rest(
        values, session.vector(model.exogenous)
    )
    if not system.model.conditions:
        return residuals, residuals
    return residuals, violations(system.bounds(session.parameters), values[:, None], residuals[:, None])[:, 0]


def find_steady_state(session: Session, command: Command, options: Options, required: bool = True) -> str:
    """Put the steady state for the current parameters and shocks in `session.values`, and say how it was found."""
    require_model(session, command)
    tolerance = max(options.get("solve_tolf", TOLERANCE), 1e-10)  # rounding differs from Dynare's
    if session.model.steady_state_model is None:
        method = solve_or_fail(session, command, options)
    else:
        apply_closed_form(session)
        method = "from `steady_state_model`"
    plain, paired = static_residuals(session)
    # A closed form may put a variable past its bound while the equation holds, and Dynare accepts that.
    residuals = np.where(np.abs(plain) < np.abs(paired), plain, paired)
    if not largest(residuals) <= tolerance:
        if required and not options.get("nocheck"):
            raise closed_form_fails(session, command, residuals, tolerance)
        message = (
            "the values of `steady_state_model` are used, but are no steady state: "
            f"a residual is {largest(residuals):.2g}"
        )
        session.warn(message, command.place)
    for row, condition in session.model.conditions:
        if abs(plain[row]) <= tolerance < abs(paired[row]):
            value = session.values[condition.variable]
            session.warn(
                f"in the steady state `{condition.variable}` is {value:.6g}, outside its bounds", condition.place
            )
    if session.model.static_equations and required and not options.get("nocheck"):
        _check_dynamic_equations(session, command, tolerance)
    check_balanced_growth(session.model, session.known)
    return f"{method}, largest residual {largest(residuals):.1e}"


def _check_dynamic_equations(session: Session, command: Command, tolerance: float) -> None:
    known = session.known
    for equation in session.model.equations:
        if "dynamic" in equation.tags and not equation.condition:
            session.require_values(names_in(equation.residual))
            residual = float(evaluate(equation.residual, lambda name: known[name.name]))
            if not abs(residual) <= tolerance:
                raise not_at_rest(command, equation, residual)


def steady_state_table(session: Session) -> Table:
    return Table.of_values("variable", session.model.endogenous, session.vector(session.model.endogenous))


def steady(session: Session, command: Command, options: Options) -> None:
    if options.get("homotopy_mode"):
        require_model(session, command)
        follow_homotopy(session, command, options)
    summary = find_steady_state(session, command, options)
    session.sources |= dict.fromkeys(session.model.endogenous, f"`steady` of line {command.place.line}")
    examined = session.model.steady_state_model is None and len(session.model.equations) <= LARGEST_EXAMINED
    if examined and (findings := static_singularities(session, session.values)):
        session.warn(
            f"this is one of many steady states, and depends on `initval`: {'; '.join(findings)}", command.place
        )
    session.add_step(command, options, {"steady_state": steady_state_table(session)}, summary)


def resid(session: Session, command: Command, options: Options) -> None:
    require_model(session, command)
    values = dict(session.values)
    apply_closed_form(session, lenient=True)
    _, residuals = static_residuals(session)
    equations = session.systems.static.model.equations
    listed = [e for e in equations if not (options.get("non_zero") and abs(residuals[e.number - 1]) < 1e-10)]
    numbers = [equation.number for equation in listed]
    table = Table.of_values("equation", numbers, residuals[np.array(numbers, int) - 1], "residual")
    notes = {str(equation.number): equation.tags.get("name") or equation.text(30) for equation in listed}
    session.add_step(command, options, {"residuals": table}, f"largest residual {largest(residuals):.1e}", notes)
    # As in Dynare, looking at the residuals keeps the parameters that the closed form set, but moves no variable.
    session.values = values


SOLVER_OPTIONS = {"solve_algo": Setting(COUNT)}
COMMANDS = {
    "steady": CommandSpec(
        steady,
        {
            **REPORTING,
            **SOLVER_OPTIONS,
            **no_effect("tolx markowitz fsolve_options"),
            "maxit": Setting(POSITIVE_COUNT, "steady.maxit"),
            "tolf": Setting(POSITIVE, "solve_tolf"),
            "nocheck": Setting(FLAG),
            "homotopy_mode": Setting(COUNT),
            "homotopy_steps": Setting(POSITIVE_COUNT),
            "homotopy_force_continue": Setting(FLAG),
        },
        computes=True,
    ),
    # The empty name stands for the old `resid(1)`.
    "resid": CommandSpec(resid, {**REPORTING, "non_zero": Setting(FLAG, once=True), "": NoEffect()}, computes=True),
}
