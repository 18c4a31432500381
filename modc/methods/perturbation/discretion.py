"""The decision rule under discretion, for a quadratic objective and the linearised equations."""

from __future__ import annotations

from typing import Any

import numpy as np

from modc.errors import ModelFileError, SolveError, counted, listing
from modc.methods.perturbation.linearization import Expander
from modc.methods.perturbation.settings import PerturbationSettings
from modc.model.expansion import has_slope, is_quadratic, to_second_order
from modc.model.model import Planner
from modc.runtime.arrays import largest
from modc.runtime.perturbation.higher_order import Expansion
from modc.runtime.policy import discretion
from modc.runtime.policy.discretion import Ending
from modc.syntax.expression import names_in
from modc.syntax.keywords import DISCOUNT

OTHER_WAY = "Without endogenous states, `discretionary_model` takes any objective."


def discretionary_rule(expander: Expander, planner: Planner, settings: PerturbationSettings) -> tuple[Expansion, Any]:
    """With the roots of its states."""
    point, model, place = expander.point, expander.system.model, planner.objective.place
    if settings.loglinear:
        raise ModelFileError("`discretionary_policy` does not take `loglinear`")
    if not is_quadratic(planner.objective, model.endogenous) or any(
        name.name in model.stochastic for name in names_in(planner.objective)
    ):
        cause = "`discretionary_policy` needs an objective that is quadratic in the endogenous variables"
        raise ModelFileError(cause, place, OTHER_WAY)
    point.require_values(names_in(planner.objective))
    _, gradient, weights = to_second_order(planner.objective, model.endogenous, point.known)
    if not (np.isfinite(weights).all() and 0 <= point.parameters[DISCOUNT] <= 1):
        raise SolveError("the objective needs finite weights, and a discount factor from 0 to 1", place)
    sloped = has_slope(gradient, weights, expander.steady)
    if sloped.any():
        names = listing(name for name, slopes in zip(model.endogenous, sloped, strict=True) if slopes)
        cause = f"`discretionary_policy` needs a steady state at the objective's target, and {names} misses it"
        raise SolveError(cause, place, f"Write the model in distances from the targets. {OTHER_WAY}")
    linear, open_rows = expander.linearization(), planner.constraints + np.arange(len(planner.instruments))
    rows = [row for row in range(len(model.equations)) if row not in open_rows]
    found = discretion.solve(linear, rows, weights, point.parameters[DISCOUNT], *settings.discretion)
    if found.ending is Ending.SINGULAR:
        hint = "Each instrument must move something that the objective weighs, and no equation may repeat others."
        raise SolveError(f"the objective does not determine {listing(planner.instruments)}", place, hint)
    if found.ending is not Ending.CONVERGED:
        cause = (
            f"the iteration on the discretionary rule {found.ending.value}: after "
            f"{counted(found.iterations, 'iteration')} the rule still changes by {found.change:.2g} of its size"
        )
        raise SolveError(cause, hint="There may be no stable time-consistent rule. If it is only slow, raise `maxit`.")
    roots = np.linalg.eigvals(found.rule[linear.states, : len(linear.states)]).astype(complex)
    if largest(np.abs(roots)) > settings.roots.qz_criterium:
        raise SolveError(f"under discretion the model explodes: it has a root of {largest(np.abs(roots)):.6g}")
    return Expansion(linear.states, found.rule), roots[np.argsort(np.abs(roots))]
