"""Solving a model by perturbation, at the order that a command asks for."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from modc.commands.experiments import shock_factor
from modc.commands.linearization import Expander, first_order
from modc.commands.session import Options, Session
from modc.diagnosis.perturbation import no_unique_solution
from modc.errors import ModelFileError, SolveError, UnsupportedError, listing
from modc.limits import require_memory
from modc.model.model import Model
from modc.runtime.arrays import Bools, Floats
from modc.syntax.expression import Name
from modc.syntax.tree import Command

if TYPE_CHECKING:
    from modc.runtime.perturbation.higher_order import Expansion
    from modc.runtime.perturbation.policy import Policy

HIGHEST_ORDER = 3


class Perturbation(NamedTuple):
    """A solved model, with what its results are computed from."""

    model: Model
    expansion: Expansion
    policy: Policy
    covariance: Floats
    factor: Floats  # the shocks, orthogonalised in the order of their declaration
    names: tuple[str, ...]  # the variables that results are given for
    rows: list[int]
    logged: Bools


def order_of(session: Session, command: Command, options: Options) -> int:
    order: int = options.get("order", 2)
    if session.model.linear or options.get("linear"):
        if (curved := session.systems.first_order.first_nonlinear_equation) is not None:
            session.warn(f"the model is declared `linear`, but {curved.title} is not; it is linearised", curved.place)
        return 1
    if order > 1 and session.systems.first_order.first_nonlinear_equation is None:
        return 1
    if order > HIGHEST_ORDER:
        raise UnsupportedError(f"modc has perturbation up to order {HIGHEST_ORDER}, not order {order}", command.place)
    if order > 1 and options.get("loglinear"):
        raise ModelFileError(
            "`loglinear` needs `order=1`", command.place, "At higher orders, declare the variables with `var(log)`."
        )
    return order


def solve_perturbation(session: Session, command: Command, options: Options, order: int) -> Perturbation:
    """Solve around the session's current values, which must be a steady state."""
    from modc.runtime.perturbation.first_order import Verdict
    from modc.runtime.perturbation.higher_order import Expansion, SparseDerivatives, expand
    from modc.runtime.perturbation.policy import Policy

    system = session.systems.first_order if order == 1 else session.systems.higher_order
    model, expander = system.model, Expander(session, system, command, session.model.stochastic)
    covariance = session.of_stochastic(session.covariance)
    factor = session.of_stochastic(shock_factor(session, command))
    expander.warn_of_kinks(session.model)
    for switch in session.model.switches:
        session.warn(
            f"`{command.keyword}` keeps the constraint '{switch.name}' relaxed; `solver=occbin` imposes it",
            switch.place,
        )
    linear = expander.linearization()
    result = first_order(linear, expander.steady, options)
    if result.verdict is not Verdict.UNIQUE:
        raise no_unique_solution(model, command, linear, result, expander)
    expansion, steady = Expansion(linear.states, result.rule), expander.steady
    if order > 1:
        require_memory(6 * len(steady) * result.rule.shape[1] ** order, f"a solution of order {order}", command.place)
        second, *third = (SparseDerivatives(*expander.derivatives(k), len(steady)) for k in range(2, order + 1))
        with np.errstate(all="ignore"):
            expansion = expand(linear, result.rule, covariance, second, third[0] if third else None)
        if not all(np.isfinite(part).all() for part in expansion if part is not None):
            raise SolveError(
                f"the terms of order {order} are not determined: the model has roots on or beyond the unit circle",
                command.place,
            )
    logged = _logged(session, model, steady) if options.get("loglinear") else np.zeros(len(steady), bool)
    if logged.any():
        scale = np.where(logged, steady, 1.0)
        g_v = result.rule / scale[:, None] * np.concatenate([scale[linear.states], np.ones(len(covariance))])
        expansion, steady = expansion._replace(g_v=g_v), np.where(logged, np.log(scale), steady)
    names = command.listed or session.model.endogenous
    policy = Policy.of(expansion, steady, bool(options.get("pruning")) and order > 1)
    return Perturbation(
        model, expansion, policy, covariance, factor, names, [model.endogenous.index(name) for name in names], logged
    )


def _logged(session: Session, model: Model, steady: Floats) -> Bools:
    """Which variables `loglinear` takes in logarithms: the user's, and their longer lags."""
    if bad := [name for name in session.model.endogenous if not session.values[name] > 0]:
        values = listing(f"{name} = {session.values[name]:g}" for name in bad)
        raise SolveError(f"`loglinear` needs a positive steady state, and it has {values}", model.symbols[bad[0]].place)
    copies = [isinstance(value, Name) and value.name in session.model.endogenous for value in model.helpers.values()]
    return np.array([True] * (len(steady) - len(copies)) + copies)
