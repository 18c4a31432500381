"""`steady` and `resid`."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from modc.commands.options import COUNT, FLAG, LABEL, POSITIVE, POSITIVE_COUNT, PRINTING, NoEffect, Setting, no_effect
from modc.commands.session import CommandSpec, Options, Session
from modc.diagnosis.steady import closed_form_fails, no_steady_state, not_at_rest, undefined_line
from modc.errors import ModelFileError, SolveError, UnsupportedError
from modc.model.functions import evaluate
from modc.model.trends import check_balanced_growth
from modc.results import Table
from modc.runtime.arrays import Floats, largest
from modc.runtime.complementarity import violations
from modc.syntax.expression import Name, names_in
from modc.syntax.tree import Command

if TYPE_CHECKING:
    from modc.runtime.steady.solver import SteadyState

TOLERANCE = float(np.finfo(float).eps ** (1 / 3))  # Dynare's, so that a steady state that it accepts is accepted
LMMCP_ALGORITHM = 10


def require_model(session: Session, command: Command) -> None:
    """What every computing command needs: equations, and no MATLAB file that would change them behind our back."""
    if not session.model.equations:
        raise ModelFileError(f"`{command.keyword}` needs a `model` block, and the file has none", command.place)
    beside = session.program.path.with_name(f"{session.program.path.stem}_steadystate.m")
    if beside.exists():
        hint = (
            "It may set parameters, so it cannot be ignored. "
            "Put its formulas in a `steady_state_model` block and remove it."
        )
        raise UnsupportedError(
            f"Dynare would run {beside.name} here, and modc runs no MATLAB functions", command.place, hint
        )


def apply_closed_form(session: Session, lenient: bool = False) -> None:
    """Run `steady_state_model`. It sets variables and may set parameters."""
    temporaries: dict[str, float] = {}

    def known(name: Name) -> float:
        scopes = (temporaries, session.parameters, session.values)
        return next(scope[name.name] for scope in scopes if name.name in scope)

    for line in session.model.steady_state_model or ():
        name, value = line.target.name, float(evaluate(line.value, known))
        fault = None
        if not math.isfinite(value) and name not in session.overrides:
            spoilt = next((used for used in names_in(line.value) if math.isnan(known(used))), None)
            fault = session.fault_of(spoilt.name, spoilt.place) if spoilt else undefined_line(line, known)
            if name in session.values and not lenient:
                raise fault
        if name in session.parameters or name in session.values:
            session.assign(name, value, line.place, fault)
        else:
            temporaries[name] = value
            session.faults.update({name: fault} if fault else {})


def static_residuals(session: Session) -> tuple[Floats, Floats]:
    """The residuals of the static equations at the current values, without and with their complementarity."""
    system, model = session.systems.static, session.model
    session.require_values(system.names_used)
    values = session.vector(model.endogenous)
    residuals = system.kernel(0, session.parameters, values, session.compiles()).at_rest(
        values, session.vector(model.exogenous)
    )
    return residuals, violations(system.bounds(session.parameters), values[:, None], residuals[:, None])[:, 0]


def find_steady_state(session: Session, command: Command, options: Options, required: bool = True) -> str:
    """Put the steady state for the current parameters and shocks in `session.values`, and say how it was found."""
    require_model(session, command)
    tolerance = max(options.get("solve_tolf", TOLERANCE), 1e-10)  # rounding differs from Dynare's
    if session.model.steady_state_model is None:
        method = _solve_or_fail(session, command, options)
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
    check_balanced_growth(session.model, session.parameters | session.values)
    return f"{method}, largest residual {largest(residuals):.1e}"


def _check_dynamic_equations(session: Session, command: Command, tolerance: float) -> None:
    known = session.parameters | session.values
    for equation in session.model.equations:
        if "dynamic" in equation.tags and not equation.condition:
            session.require_values(names_in(equation.residual))
            residual = float(evaluate(equation.residual, lambda name: known[name.name]))
            if not abs(residual) <= tolerance:
                raise not_at_rest(command, equation, residual)


def _solve(session: Session, command: Command, options: Options) -> SteadyState:
    from modc.runtime.newton import Settings
    from modc.runtime.steady.solver import solve

    system, model = session.systems.static, session.model
    session.require_values(system.names_used)
    for name, value in session.values.items():
        if math.isnan(value):
            raise session.fault_of(name, command.place)
    guess = session.vector(model.endogenous)
    settings = Settings(
        options.get("solve_tolf", TOLERANCE),
        max_iterations=options.get("steady.maxit", 100),
        progress=session.progress_for(command, options),
    )
    equations = system.equations(session.parameters, guess, session.compiles())
    result = solve(
        equations, session.vector(model.exogenous), guess, settings, options.get("solve_algo") == LMMCP_ALGORITHM
    )
    if result.converged:
        session.values.update(zip(model.endogenous, result.values.tolist(), strict=True))
    return result


def _solve_or_fail(session: Session, command: Command, options: Options) -> str:
    result = _solve(session, command, options)
    if not result.converged:
        raise no_steady_state(session, command, result)
    if not result.precise:
        message = (
            f"the steady state holds only to {largest(result.violations):.1e}: within `tolf`, "
            "but no exact one was found"
        )
        session.warn(message, command.place)
    return "solved numerically"


def _follow_homotopy(session: Session, command: Command, options: Options) -> None:
    """Move the values of `homotopy_setup` to their targets, in steps that shrink when one fails."""
    if not session.homotopy:
        raise ModelFileError("`homotopy_mode` needs a `homotopy_setup` block before it", command.place)
    if session.model.steady_state_model is not None:
        raise ModelFileError("`homotopy_mode` cannot be combined with `steady_state_model`", command.place)
    known = session.parameters | session.values
    moves = [(name, known[name] if start is None else start, end) for name, start, end in session.homotopy]

    def move_to(share: float) -> None:
        for name, start, end in moves:
            session.assign(name, (1 - share) * start + share * end, command.place)

    move_to(0.0)
    _solve_or_fail(session, command, options)
    longest = step = 1 / options.get("homotopy_steps", 10)
    reached = 0.0
    while reached < 1 and step > 1e-4 * longest:
        share = min(1.0, reached + step)
        move_to(share)
        reached, step = (
            (share, min(longest, 2 * step)) if _solve(session, command, options).converged else (reached, step / 3)
        )
    move_to(reached)
    if reached < 1:
        where = ", ".join(f"{name} = {(session.parameters | session.values)[name]:.6g}" for name, _, _ in moves)
        message = f"the homotopy found no steady state beyond {reached:.1%} of the way, where {where}"
        if not options.get("homotopy_force_continue"):
            raise SolveError(message, command.place)
        session.warn(message, command.place)


def steady_state_table(session: Session) -> Table:
    return Table.of_values("variable", session.model.endogenous, session.vector(session.model.endogenous))


def steady(session: Session, command: Command, options: Options) -> None:
    if options.get("homotopy_mode"):
        require_model(session, command)
        _follow_homotopy(session, command, options)
    summary = find_steady_state(session, command, options)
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
            **LABEL,
            **PRINTING,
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
    "resid": CommandSpec(resid, {**LABEL, "non_zero": Setting(FLAG, once=True), "": NoEffect()}, computes=True),
}
