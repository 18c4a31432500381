"""The nonlinear transition of a model with households."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from modc.errors import Notice, SolveError, counted
from modc.methods.context import Context
from modc.methods.households.equilibrium import Equilibrium
from modc.methods.households.settings import TransitionSettings
from modc.runtime.acceptance import roughly_met
from modc.runtime.arrays import Floats, largest
from modc.runtime.grids.distribution import NOTICEABLE_MASS
from modc.runtime.households import sums
from modc.runtime.paths.experiment import Experiment, stacked_problem, with_scales
from modc.runtime.sequence.system import Coupled
from modc.syntax.expression import Name

TOLERANCE = 3e-10  # of an equation's size


class Transition(NamedTuple):
    distances: Floats  # from the steady state
    summary: str
    warnings: tuple[Notice, ...]


def transition(
    found: Equilibrium, system: Coupled, exogenous: Floats, settings: TransitionSettings, context: Context
) -> Transition:
    """By Newton steps with the Jacobian at rest, mixed by Anderson's method."""
    point, aggregate = found.point, found.point.systems.deterministic
    model, rest, size, periods = found.model, found.rest, system.size, exogenous.shape[1]
    names = [*aggregate.model.endogenous, *aggregate.model.exogenous]
    steady = np.concatenate([point.resting(aggregate.model), point.vector(aggregate.model.exogenous)])
    equations = aggregate.equations(point.parameters, steady[:size])
    levels, policies = steady[:, None] + system.respond(exogenous), [rest.stepped] * periods
    tried, steps = list[Floats](), list[Floats]()
    # A sum is as precise as its parts are, even if they cancel.
    gross = levels[size:].copy()
    gross[np.subtract(system.sums, size)] = rest.gross[:, None]
    scales = with_scales(equations, Experiment(steady[:size], steady[:size], gross), levels[:size]).scales
    assert scales is not None
    units, sizes = scales

    def at(t: int) -> Callable[[Name], float]:
        def value_of(name: Name) -> float:
            inside = not name.steady and 0 <= t + name.shift < periods
            return float(levels[names.index(name.name), t + name.shift]) if inside else rest.known[name.name]

        return value_of

    for iteration in range(1, settings.maxit + 1):
        try:
            levels[system.sums], leaving = sums.along(
                rest.method,
                rest.stepped,
                rest.mass,
                lambda t: model.shocks_from(at(t)),
                lambda t, policy: model.evaluate(model.terms, policy, rest.stepped.policy, at(t)),
                policies,
            )
        except sums.NoPolicy as failure:
            raise SolveError(
                f"no transition found: the households have no policy in period {failure.period}",
                hint="Try a smaller shock.",
            ) from None
        residuals = stacked_problem(equations, Experiment(steady[:size], steady[:size], levels[size:])).residuals(
            levels[:size]
        )
        context.progress(f"iteration {iteration}, largest residual {largest(residuals):.1e}")
        if largest(residuals / sizes) <= TOLERANCE or (
            settings.tolf and roughly_met(residuals, residuals / sizes, settings.tolf).all()
        ):
            held = Notice(f"along the path, up to {100 * leaving:.2g}% of households are held on an edge of the grid")
            summary = f"nonlinear, {counted(iteration, 'iteration')}, largest residual {largest(residuals):.1e}"
            return Transition(levels - steady[:, None], summary, (held,) if leaving > NOTICEABLE_MASS else ())
        if not np.isfinite(residuals).all():
            break
        tried, steps = (
            [*tried[-5:], (levels[:size] / units).ravel()],
            [*steps[-5:], -(system.solve(residuals) / units).ravel()],
        )
        weights = np.linalg.lstsq(np.diff(steps, axis=0).T, steps[-1])[0]
        levels[:size] = units * (tried[-1] + steps[-1] - weights @ np.diff(np.add(tried, steps), axis=0)).reshape(
            size, periods
        )
    row, period = np.unravel_index(np.nan_to_num(np.abs(residuals / sizes), nan=np.inf).argmax(), residuals.shape)
    cause = (
        f"no transition found: the residual is {residuals[row, period]:.3g} in period {period + 1} of "
        f"{aggregate.model.equations[row].title}"
    )
    raise SolveError(cause, hint="Try a smaller shock, or a longer `truncation_horizon`.")
