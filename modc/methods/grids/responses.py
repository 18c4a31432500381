"""Generalised impulse responses: the change of each mean after the stationary distribution is shifted."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from modc.methods.grids.chains import Process
from modc.methods.grids.problem import Setup
from modc.methods.stochastic.settings import ResponseSettings
from modc.results import Table
from modc.results.global_solution import GlobalSolution
from modc.runtime.arrays import Floats
from modc.runtime.grids.chains import Chain
from modc.runtime.grids.distribution import raised
from modc.runtime.tensors import cholesky


def _upward(process: Process, name: str) -> Floats | None:
    """Moves to the nearest state with a higher value, by a chance that makes them one innovation on average."""
    values, chain = process.given[name], process.chain
    table = np.array([own / (own.std() or 1) for own in process.given.values()])
    distances = np.where(values > values[:, None], ((table[:, None] - table[..., None]) ** 2).sum(axis=0), np.inf)
    targets = np.where(values < values.max(), distances.argmin(axis=1), np.arange(len(values)))
    rise, size = chain.stationary() @ (values[targets] - values), Chain(values, chain.transition).innovation()
    eye = np.eye(len(values))
    return min(1, size / rise) * (eye[targets] - eye) if min(rise, size) > 1e-12 * np.ptp(values) else None


def _impulses(setup: Setup, mass: Floats) -> Iterator[tuple[str, Floats]]:
    """Each shock with its change of `mass`. Correlated ones are orthogonalised in the order of their declaration."""
    shocks, factor = setup.shocks, cholesky(setup.covariance)
    assert factor is not None
    for axis, process in enumerate(shocks.processes):
        for name in process.given:
            if (moves := _upward(process, name)) is not None:
                yield name, np.moveaxis(np.moveaxis(mass, axis, -1) @ moves, -1, axis)
    for name, amounts in zip(setup.point.model.exogenous, (shocks.impact @ factor).T, strict=True):
        shifted = mass
        for axis in np.flatnonzero(amounts).tolist():
            process, amount = shocks.processes[axis], amounts[axis]
            if shocks.is_alone(axis):  # in units of the chain's own innovation, which Tauchen's method misses a little
                amount *= process.chain.innovation() / np.linalg.norm(shocks.impact[axis] @ factor)
            shifted = shifted + raised(shifted, axis, process.chain.values, amount)
        if shifted is not mass:
            yield name, shifted - mass


def impulse_responses(
    setup: Setup, solution: GlobalSolution, names: Sequence[str], settings: ResponseSettings
) -> dict[str, Table]:
    tables, values = {}, solution.values[[solution.variables.index(name) for name in names]]
    for shock, change in _impulses(setup, solution.mass.reshape(solution.space.shape)) if settings.irf else ():
        if settings.wants(shock):
            means = [values @ mass for mass in solution.motion.path(change.ravel(), settings.irf)]
            tables[f"irfs/{shock}"] = Table.over_time(names, np.array(means).T)
    return tables
