"""The search for a numerical steady state: from the guess, from a neighbour, or along a homotopy."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from modc.errors import ModelFileError, Notice, SolveError, listing
from modc.methods.context import Context
from modc.methods.point import Point
from modc.methods.steady.balance import static_form
from modc.methods.steady.diagnosis import no_steady_state
from modc.methods.steady.settings import LMMCP_ALGORITHM, SteadySettings
from modc.runtime.arrays import largest

if TYPE_CHECKING:
    from modc.runtime.steady import solver


class Starts(NamedTuple):
    """Solutions at other parameters, which may help the search."""

    neighbour: Mapping[str, float] | None = None  # variables, which are tried before the guess
    earlier: Mapping[str, float] | None = None  # variables and parameters, from which a homotopy is the last resort


class Move(NamedTuple):
    """The way of a parameter or an exogenous variable in a homotopy."""

    name: str
    start: float | None  # None for its present value
    end: float


def _solve(point: Point, settings: SteadySettings, context: Context) -> solver.SteadyState:
    from modc.runtime.newton import Settings
    from modc.runtime.steady.freedom import LARGEST_EXAMINED, nearest_to_guess
    from modc.runtime.steady.solver import solve

    static = static_form(point, context.compiles())
    for name, value in point.values.items():
        if math.isnan(value):
            raise point.origins.fault_of(name, context.place)
    newton = Settings(settings.tolf, max_iterations=settings.maxit, progress=context.progress)
    result = solve(static.equations, static.shocks, static.values, newton, settings.solve_algo == LMMCP_ALGORITHM)
    if not (result.precise and result.met_singularity) or len(static.values) > LARGEST_EXAMINED:
        return result
    lagged = {name.name for name in point.model.occurrences if name.shift < 0}
    stocks = [row for row, name in enumerate(point.model.endogenous) if name in lagged]
    solved = static_form(_reached(point, result), context.compiles())
    return result._replace(values=nearest_to_guess(solved, static.values, stocks, newton))


def _reached(point: Point, result: solver.SteadyState) -> Point:
    return point.at(dict(zip(point.model.endogenous, result.values.tolist(), strict=True)))


def search(guess: Point, settings: SteadySettings, context: Context, starts: Starts) -> tuple[Point, list[Notice]]:
    result = _solve(guess.at(starts.neighbour) if starts.neighbour else guess, settings, context)
    if not result.converged and starts.neighbour:
        result = _solve(guess, settings, context)
    if not result.converged and starts.earlier:
        result = _from_earlier(guess, settings, context, starts.earlier) or result
    if not result.converged:
        raise no_steady_state(guess, context, result)
    message = (
        f"the steady state holds only to {largest(result.violations):.1e}: within `tolf`, but no exact one was found"
    )
    point = _reached(guess, result)
    return point, [Notice(message)] * (not result.precise) + _turned_negative(guess, point)


def _turned_negative(guess: Point, steady: Point) -> list[Notice]:
    poles = guess.systems.static.poles.variables
    names = [name for name, value in steady.values.items() if name in poles and value < 0 < guess.values[name]]
    values = listing(f"{name} = {steady.values[name]:.6g}" for name in names)
    message = (
        f"the steady state is negative where the guess was positive, under a power, a logarithm or a division: "
        f"{values}; none with the guess's signs was found"
    )
    return [Notice(message)] * bool(names)


def _moved(point: Point, moves: Mapping[str, tuple[float, float]], share: float) -> Point:
    return point.at(
        {name: (1 - share) * start + share * end for name, (start, end) in moves.items() if name not in point.fixed}
    )


def _continue(
    point: Point, settings: SteadySettings, context: Context, moves: Mapping[str, tuple[float, float]], longest: float
) -> tuple[float, Point, solver.SteadyState | None]:
    """Make the moves in steps that shrink when one fails. Returns the share made, and the last steady state found."""
    reached, step, last = 0.0, longest, None
    while reached < 1 and step > 1e-3 * longest:
        share = min(1.0, reached + step)
        result = _solve(_moved(point, moves, share), settings, context)
        if result.converged:
            reached, step, last, point = share, min(longest, 2 * step), result, _reached(point, result)
        else:
            step /= 3
    return reached, _moved(point, moves, reached), last


def _from_earlier(
    guess: Point, settings: SteadySettings, context: Context, earlier: Mapping[str, float]
) -> solver.SteadyState | None:
    own = {name: earlier[name] for name in guess.model.endogenous}
    moves = {n: (earlier[n], now) for n, now in guess.known.items() if n not in own and abs(now - earlier[n]) > 0}
    if not moves:
        return None
    reached, _, result = _continue(guess.at(own), settings, context, moves, 0.25)
    return result if reached == 1 else None


def follow_homotopy(
    guess: Point, homotopy: Sequence[Move], settings: SteadySettings, context: Context, starts: Starts
) -> tuple[Point, list[Notice]]:
    """The steady state at the end of the moves."""
    if not homotopy:
        raise ModelFileError("`homotopy_mode` needs a `homotopy_setup` block before it")
    if guess.model.has_closed_form:
        raise ModelFileError(f"`homotopy_mode` cannot be combined with {guess.model.closed_form_title}")
    known = guess.known
    moves = {name: (known[name] if start is None else start, end) for name, start, end in homotopy}
    point, warnings = search(_moved(guess, moves, 0.0), settings, context, starts._replace(neighbour=None))
    reached, point, _ = _continue(point, settings, context, moves, 1 / settings.homotopy_steps)
    if reached < 1:
        where = ", ".join(f"{name} = {point.known[name]:.6g}" for name in moves)
        message = f"the homotopy found no steady state beyond {reached:.1%} of the way, where {where}"
        if not settings.homotopy_force_continue:
            raise SolveError(message)
        warnings.append(Notice(message))
    return point, warnings
