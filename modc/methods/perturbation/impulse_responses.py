"""The impulse responses of a perturbation solution: exact at first order, and means of simulations above it."""

from __future__ import annotations

import numpy as np

from modc.limits import require_memory
from modc.methods.context import Context, Warnings
from modc.methods.perturbation.solve import Perturbation
from modc.methods.stochastic.problem import Draws
from modc.methods.stochastic.settings import ResponseSettings
from modc.results import Table
from modc.runtime.perturbation.policy import generalised_responses, impulse_responses


def impulse_tables(
    solved: Perturbation, settings: ResponseSettings, burn_in: int, context: Context, random: Draws, warnings: Warnings
) -> dict[str, Table]:
    periods, policy, shocks = settings.irf, solved.policy, solved.model.stochastic
    wanted = [k for k, name in enumerate(shocks) if settings.wants(name) and solved.covariance[k, k] > 0]
    if not solved.covariance.any():
        warnings.add("no shock has a variance, so nothing moves; give one in a `shocks` block")
    if not periods or not wanted:
        return {}
    impulses = solved.factor[:, wanted]
    if settings.relative_irf:
        own_size = np.diag(solved.factor)[wanted]
        impulses = impulses / np.where(own_size > 0, own_size, 1) * (100 if policy.order == 1 else 0.01)
    depth = len(wanted) * periods + (policy.order > 1) * 3 * (periods + burn_in) * settings.replic
    require_memory(3 * depth * len(policy.steady), f"impulse responses over {periods:,} periods")
    if policy.order == 1:
        responses = impulse_responses(policy, impulses, periods)
    else:
        draws = solved.factor @ random().standard_normal((burn_in + periods, len(shocks), settings.replic))
        responses = generalised_responses(policy, impulses, draws, burn_in, context.compiles())
    tables = {}
    for column, k in enumerate(wanted):
        if np.isfinite(responses[:, :, column]).all():
            tables[f"irfs/{shocks[k]}"] = Table.over_time(solved.names, responses[:, solved.rows, column].T)
        else:
            warnings.add(
                f"the simulations for the response to `{shocks[k]}` explode, so there is none; `pruning` prevents that"
            )
    return tables
