"""The search for a numerical steady state: from the guess, from a neighbour, or along a homotopy."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from modc.commands.session import Options, Session
from modc.diagnosis.singular import static_singularities
from modc.diagnosis.steady import no_steady_state
from modc.errors import ModelFileError, SolveError
from modc.runtime.arrays import largest
from modc.syntax.tree import Command

if TYPE_CHECKING:
    from modc.runtime.steady.solver import SteadyState

TOLERANCE = float(np.finfo(float).eps ** (1 / 3))  # Dynare's, so that a steady state that it accepts is accepted

LMMCP_ALGORITHM = 10

Moves = list[tuple[str, float, float]]  # a parameter or an exogenous variable, from and to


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


def solve_or_fail(session: Session, command: Command, options: Options) -> str:
    warm, key, start = session.run_options.warm, (command.place, "steady"), dict(session.values)
    session.values |= warm.get(key, {}) if warm else {}
    result = _solve(session, command, options)
    if not result.converged and warm and key in warm:
        session.values = start
        result = _solve(session, command, options)
    if not result.converged and session.last_steady_state:
        result = _from_last_steady_state(session, command, options, session.last_steady_state) or result
    if not result.converged:
        raise no_steady_state(session, command, result)
    session.last_steady_state = session.known
    # Where a unit root leaves a level free, the file's guess decides it, and a neighbour's must not.
    if warm is not None and not static_singularities(session, session.values):
        warm[key] = {name: session.values[name] for name in session.model.endogenous}
    if not result.precise:
        message = (
            f"the steady state holds only to {largest(result.violations):.1e}: within `tolf`, "
            "but no exact one was found"
        )
        session.warn(message, command.place)
    return "solved numerically"


def _move(session: Session, moves: Moves, share: float, command: Command) -> None:
    for name, start, end in moves:
        session.assign(name, (1 - share) * start + share * end, session.origins.get(name, command.place))


def _continue(
    session: Session, command: Command, options: Options, moves: Moves, longest: float
) -> tuple[float, SteadyState | None]:
    """Make the moves in steps that shrink when one fails. Returns the share made, and the last steady state found."""
    reached, step, last = 0.0, longest, None
    while reached < 1 and step > 1e-3 * longest:
        share = min(1.0, reached + step)
        _move(session, moves, share, command)
        result = _solve(session, command, options)
        reached, step, last = (share, min(longest, 2 * step), result) if result.converged else (reached, step / 3, last)
    _move(session, moves, reached, command)
    return reached, last


def _from_last_steady_state(
    session: Session, command: Command, options: Options, last: dict[str, float]
) -> SteadyState | None:
    values, parameters = dict(session.values), dict(session.parameters)
    moves = [
        (n, last[n], now)
        for n, now in (parameters | values).items()
        if n not in session.model.endogenous and abs(now - last[n]) > 0
    ]
    session.values |= {name: last[name] for name in session.model.endogenous}
    reached, result = _continue(session, command, options, moves, 0.25) if moves else (0.0, None)
    if reached < 1:
        session.values, session.parameters = values, parameters
    return result if reached == 1 else None


def follow_homotopy(session: Session, command: Command, options: Options) -> None:
    """Move the values of `homotopy_setup` to their targets."""
    if not session.homotopy:
        raise ModelFileError("`homotopy_mode` needs a `homotopy_setup` block before it", command.place)
    if session.model.steady_state_model is not None:
        raise ModelFileError("`homotopy_mode` cannot be combined with `steady_state_model`", command.place)
    known = session.known
    moves = [(name, known[name] if start is None else start, end) for name, start, end in session.homotopy]

    _move(session, moves, 0.0, command)
    solve_or_fail(session, command, options)
    reached, _ = _continue(session, command, options, moves, 1 / options.get("homotopy_steps", 10))
    if reached < 1:
        where = ", ".join(f"{name} = {session.known[name]:.6g}" for name, _, _ in moves)
        message = f"the homotopy found no steady state beyond {reached:.1%} of the way, where {where}"
        if not options.get("homotopy_force_continue"):
            raise SolveError(message, command.place)
        session.warn(message, command.place)
