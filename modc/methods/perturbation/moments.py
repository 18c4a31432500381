"""The moments and variance decompositions of a perturbation solution, theoretical or simulated."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from modc.errors import ModelFileError, listing
from modc.limits import require_memory
from modc.methods.context import Warnings
from modc.methods.perturbation.solve import Perturbation
from modc.methods.stochastic.moments import chosen_filter, cycle, moment_tables, sample_tables
from modc.methods.stochastic.settings import MomentSettings
from modc.results import Table
from modc.runtime.arrays import Floats


def _shares(parts: Floats, totals: Floats, noise: Floats) -> Floats:
    return np.asarray(100 * parts / np.where(totals > noise**2, totals, np.nan)[:, None])


def theoretical_moments(
    solved: Perturbation, settings: MomentSettings, criterium: float, warnings: Warnings, across: bool = False
) -> dict[str, Table]:
    """With `across`, also the tables `cross_correlations/LAG`, whose columns are the earlier values."""
    from modc.runtime.statistics import filters, spectral, theoretical

    policy, rows, lags, filtering = solved.policy, solved.rows, settings.ar, chosen_filter(settings)
    if policy.order == 3 and not policy.pruning:
        warnings.add("at third order, moments need `pruning` or a simulation with `periods`")
        return _conditional_decomposition(solved, settings)
    if filtering == "one_sided_hp_filter" or (filtering and policy.pruning):
        raise ModelFileError(f"`{filtering}`{' with `pruning`' * policy.pruning} needs a simulation; set `periods`")
    size = lags * len(rows) ** 2 + (policy.order == 3) * 8 * (len(policy.states) * policy.linear.shape[1]) ** 2
    require_memory(size, "these moments")
    expansion = solved.expansion if solved.units is None else solved.expansion.in_units(solved.units)
    units = np.ones(len(rows)) if solved.units is None else solved.units[rows]
    space = theoretical.StateSpace(expansion, 1 - max(abs(criterium - 1), 1e-9))
    moments = theoretical.moments(space, expansion, solved.covariance, rows, lags, policy.pruning)
    autocovariances, by_shock, tables = moments.autocovariances, None, {}
    if filtering or settings.spectral_density:
        gain = filters.band_pass_gain(*settings.band) if filtering == "bandpass_filter" else np.ones_like
        gain = filters.hodrick_prescott_gain(settings.hp_filter) if filtering == "hp_filter" else gain
        points = settings.filtered_theoretical_moments_grid
        require_memory(4 * points * len(rows) * len(solved.factor), "this grid of frequencies")
        spectrum = spectral.filtered_moments(expansion, solved.factor, rows, lags, gain, points)
        if filtering:
            autocovariances, by_shock = spectrum.autocovariances, spectrum.variance_by_shock
        if settings.spectral_density:
            density = np.vstack([spectrum.frequencies, spectrum.density * units[:, None] ** 2]).T
            tables["spectral_density"] = Table(
                "point", tuple(range(len(density))), ("(frequency)", *solved.names), density
            )
    autocovariances = autocovariances * (units[:, None] * units)
    variance = np.diag(autocovariances[0])
    shift = 0 if filtering and policy.order == 1 else moments.shift * units  # a filter removes unit roots
    if drifting := [name for name, value in zip(solved.names, variance, strict=True) if np.isnan(value)]:
        warnings.add(f"a unit root leaves {listing(drifting)} without moments")
    with np.errstate(all="ignore"):
        autocorrelations = np.diagonal(autocovariances[1:], axis1=1, axis2=2).T / variance[:, None]
    tables |= moment_tables(
        solved.names, {"mean": policy.steady[rows] + shift}, autocovariances[0], autocorrelations, solved.noise
    )
    for lag, covariances in enumerate(autocovariances[1:] if across else (), start=1):
        with np.errstate(all="ignore"):
            values = covariances / np.sqrt(np.outer(variance, variance))
        tables[f"cross_correlations/{lag}"] = Table("variable", solved.names, solved.names, values)
    if not (settings.nodecomposition or policy.pruning):
        by_shock = (space.variance_by_shock(solved.factor)[rows] if by_shock is None else by_shock) * units[
            :, None
        ] ** 2
        tables["variance_decomposition"] = Table(
            "variable", solved.names, solved.model.stochastic, _shares(by_shock, by_shock.sum(axis=1), solved.noise)
        )
    return tables | _conditional_decomposition(solved, settings)


def _conditional_decomposition(solved: Perturbation, settings: MomentSettings) -> dict[str, Table]:
    """The shares of the shocks in the variance of the first-order forecast error at each horizon."""
    from modc.runtime.perturbation.policy import impulse_responses

    horizons = settings.conditional_variance_decomposition
    responses = impulse_responses(solved.policy, solved.factor, max(horizons, default=0))
    variances = np.cumsum(responses[:, solved.rows] ** 2, axis=0)
    return {
        f"conditional_variance_decomposition/{horizon}": Table(
            "variable",
            solved.names,
            solved.model.stochastic,
            _shares(variances[horizon - 1], variances[horizon - 1].sum(axis=1), solved.noise),
        )
        for horizon in horizons
    }


def simulated_moments(
    solved: Perturbation,
    settings: MomentSettings,
    drop: int,
    paths: Floats,
    normals: Floats,
    simulate: Callable[[Floats], Floats],
) -> dict[str, Table]:
    """`paths` is `simulate(normals)`, for independent standard normal draws."""
    tables = sample_tables(solved.names, paths[:, solved.rows], settings, drop, solved.noise)
    if not settings.nodecomposition:
        # One shock at a time. The shares need not add up to 100, in a finite sample or a nonlinear model.
        by_shock = np.zeros((len(solved.rows), len(solved.factor)))
        with np.errstate(all="ignore"):
            for k in np.flatnonzero(solved.factor.any(axis=0)):
                alone = simulate(normals * (np.arange(len(solved.factor)) == k))
                by_shock[:, k] = cycle(alone[:, solved.rows], settings, drop).var(axis=0)
        shares = _shares(by_shock, tables["moments"].column("variance"), solved.noise)
        tables["variance_decomposition"] = Table("variable", solved.names, solved.model.stochastic, shares)
    return tables | _conditional_decomposition(solved, settings)
