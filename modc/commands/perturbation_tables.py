"""The decision rules, the simulation and the impulse responses of a perturbation solution."""

from __future__ import annotations

from itertools import combinations_with_replacement

import numpy as np

from modc.commands.moments import simulated_moments
from modc.commands.perturbation import Perturbation
from modc.commands.session import Options, Session
from modc.commands.timeline import build_timeline
from modc.errors import ModelFileError
from modc.limits import require_memory
from modc.results import Table
from modc.runtime.arrays import Floats
from modc.syntax.tree import Command


def decision_rules(solved: Perturbation) -> Table:

    model, policy = solved.model, solved.policy
    inputs = [*(model.dated(model.endogenous[row], -1) for row in policy.states), *model.stochastic]
    terms = ["constant", *["(correction)"] * (policy.order > 1), *inputs]
    for degree in range(2, policy.order + 1):
        terms += map("*".join, combinations_with_replacement(inputs, degree))  # in the order of `monomials`
    columns = [
        policy.steady + policy.risk,
        *[policy.risk] * (policy.order > 1),
        policy.linear + policy.risk_slope,
        policy.quadratic,
        policy.cubic,
    ]
    values = np.column_stack([part[solved.rows] for part in columns]).T
    # A state that only a helper's equation brought in moves nothing.
    kept = np.flatnonzero(
        (np.abs(values).max(axis=1) > 0) | (np.arange(len(terms)) < len(inputs) + 1 + (policy.order > 1))
    )
    return Table("term", tuple(terms[k] for k in kept.tolist()), solved.names, values[kept])


def simulation_tables(session: Session, command: Command, options: Options, solved: Perturbation) -> dict[str, Table]:
    from modc.solution import COMPILED_FROM_PERIODS

    periods, model, policy = options["periods"], solved.model, solved.policy
    require_memory(
        5 * periods * (len(policy.steady) + len(solved.factor)), f"a simulation of {periods:,} periods", command.place
    )
    start = None
    if session.history is not None:
        timeline = build_timeline(session, 1, command.place, with_shocks=False)
        levels = timeline.sample(model, model.endogenous, np.array([0]), session.known)[:, 0]
        with np.errstate(all="ignore"):
            start = np.where(solved.logged, np.log(levels), levels)[policy.states]
        if not np.isfinite(start).all():
            raise ModelFileError(
                "`histval` must give every state that is taken in logarithms a positive value", command.place
            )
    normals = session.random.standard_normal((periods, len(solved.factor)))
    jit = session.compiles(periods * (1 + len(solved.factor)) * policy.order >= COMPILED_FROM_PERIODS)

    def simulate(draws: Floats) -> Floats:
        return policy.simulate((draws @ solved.factor.T)[:, :, None], start, jit)[:, :, 0]

    paths, own = simulate(normals), session.model.endogenous
    shocks = normals @ solved.factor.T + session.vector(model.stochastic)
    if not np.isfinite(paths).all():
        period = int(np.isfinite(paths).all(axis=1).argmin()) + 1
        session.warn(
            f"the simulation explodes by period {period}, so it gives no paths or moments; `pruning` prevents that",
            command.place,
        )
        return {}
    tables = {"paths": Table.over_time(own, paths.T[: len(own)]), "shocks": Table.over_time(model.stochastic, shocks.T)}
    return (
        tables
        if options.get("nomoments")
        else tables | simulated_moments(command, options, solved, paths, normals, simulate)
    )


def impulse_tables(session: Session, command: Command, options: Options, solved: Perturbation) -> dict[str, Table]:
    from modc.runtime.perturbation.policy import generalised_responses, impulse_responses

    periods, policy, shocks = options.get("irf", 40), solved.policy, solved.model.stochastic
    wanted = [
        k for k, name in enumerate(shocks) if name in options.get("irf_shocks", shocks) and solved.covariance[k, k] > 0
    ]
    if not solved.covariance.any():
        session.warn("no shock has a variance, so nothing moves; give one in a `shocks` block", command.place)
    if not periods or not wanted:
        return {}
    impulses, burn_in, replications = solved.factor[:, wanted], options.get("drop", 100), options.get("replic", 50)
    if options.get("relative_irf"):
        own_size = np.diag(solved.factor)[wanted]
        impulses = impulses / np.where(own_size > 0, own_size, 1) * (100 if policy.order == 1 else 0.01)
    depth = len(wanted) * periods + (policy.order > 1) * 3 * (periods + burn_in) * replications
    require_memory(3 * depth * len(policy.steady), f"impulse responses over {periods:,} periods", command.place)
    if policy.order == 1:
        responses = impulse_responses(policy, impulses, periods)
    else:
        draws = solved.factor @ session.random.standard_normal((burn_in + periods, len(shocks), replications))
        responses = generalised_responses(policy, impulses, draws, burn_in, session.compiles())
    tables = {}
    for column, k in enumerate(wanted):
        if np.isfinite(responses[:, :, column]).all():
            tables[f"irfs/{shocks[k]}"] = Table.over_time(solved.names, responses[:, solved.rows, column].T)
        else:
            session.warn(
                f"the simulations for the response to `{shocks[k]}` explode, so there is none; `pruning` prevents that",
                command.place,
            )
    return tables
