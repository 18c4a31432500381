"""The moments and variance decompositions of `stoch_simul`, theoretical or simulated."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from modc.commands.session import Options, Session
from modc.errors import ModelFileError, listing
from modc.limits import require_memory
from modc.results import Table
from modc.runtime.arrays import Floats
from modc.syntax.tree import Command

if TYPE_CHECKING:
    from modc.commands.perturbation import Perturbation

FILTERS = ("hp_filter", "one_sided_hp_filter", "bandpass_filter")
CONSTANT_BELOW = 1e-24  # a variance that is rounding error


def _chosen_filter(command: Command, options: Options) -> str | None:
    chosen = [name for name in FILTERS if options.get(name)]
    if len(chosen) > 1:
        raise ModelFileError(
            f"only one filter can be used, and {listing(chosen)} are set",
            command.place,
            "Options carry over from earlier commands; `hp_filter=0` turns that one off.",
        )
    return chosen[0] if chosen else None


def _band(options: Options) -> tuple[float, float]:
    given = options["bandpass_filter"]
    shortest, longest = given if isinstance(given, tuple) else options.get("bandpass_filter.band", (6, 32))
    return max(2, shortest), longest


def _shares(parts: Floats, totals: Floats) -> Floats:
    return np.asarray(100 * parts / np.where(totals > CONSTANT_BELOW, totals, np.nan)[:, None])


def moment_tables(
    names: Sequence[str], columns: dict[str, Floats], covariance: Floats, autocorrelations: Floats
) -> dict[str, Table]:
    names, variance = tuple(names), np.where(np.diag(covariance) <= CONSTANT_BELOW, 0.0, np.diag(covariance))
    deviation = np.sqrt(np.where(variance > 0, variance, np.nan))
    mean, *higher = columns.values()
    values = np.column_stack(
        [mean, np.sqrt(variance), variance, *(np.where(variance > 0, part, np.nan) for part in higher)]
    )
    lags = tuple(f"lag {lag}" for lag in range(1, autocorrelations.shape[1] + 1))
    return {
        "moments": Table("variable", names, ("mean", "std", "variance", *list(columns)[1:]), values),
        "covariance": Table("variable", names, names, covariance),
        "correlations": Table("variable", names, names, covariance / np.outer(deviation, deviation)),
        "autocorrelations": Table("variable", names, lags, np.where(variance[:, None] > 0, autocorrelations, np.nan)),
    }


def theoretical_moments(session: Session, command: Command, options: Options, solved: Perturbation) -> dict[str, Table]:
    from modc.runtime.perturbation.first_order import QZ_CRITERIUM
    from modc.runtime.statistics import filters, spectral, theoretical

    policy, rows, lags, filtering = solved.policy, solved.rows, options.get("ar", 5), _chosen_filter(command, options)
    if policy.order == 3 and not policy.pruning:
        session.warn("at third order, moments need `pruning` or a simulation with `periods`", command.place)
        return _conditional_decomposition(options, solved)
    if filtering == "one_sided_hp_filter" or (filtering and policy.pruning):
        raise ModelFileError(
            f"`{filtering}`{' with `pruning`' * policy.pruning} needs a simulation; set `periods`", command.place
        )
    size = lags * len(rows) ** 2 + (policy.order == 3) * 8 * (len(policy.states) * policy.linear.shape[1]) ** 2
    require_memory(size, "these moments", command.place)
    space = theoretical.StateSpace(solved.expansion, 1 - max(abs(options.get("qz_criterium", QZ_CRITERIUM) - 1), 1e-9))
    moments = theoretical.moments(space, solved.expansion, solved.covariance, rows, lags, policy.pruning)
    autocovariances, by_shock, tables = moments.autocovariances, None, {}
    if filtering or options.get("spectral_density"):
        gain = filters.band_pass_gain(*_band(options)) if filtering == "bandpass_filter" else np.ones_like
        gain = filters.hodrick_prescott_gain(options["hp_filter"]) if filtering == "hp_filter" else gain
        points = options.get("filtered_theoretical_moments_grid", 512)
        require_memory(4 * points * len(rows) * len(solved.factor), "this grid of frequencies", command.place)
        spectrum = spectral.filtered_moments(solved.expansion, solved.factor, rows, lags, gain, points)
        if filtering:
            autocovariances, by_shock = spectrum.autocovariances, spectrum.variance_by_shock
        if options.get("spectral_density"):
            density = np.vstack([spectrum.frequencies, spectrum.density]).T
            tables["spectral_density"] = Table(
                "point", tuple(range(len(density))), ("(frequency)", *solved.names), density
            )
    variance = np.diag(autocovariances[0])
    shift = 0 if filtering and policy.order == 1 else moments.shift  # a filter removes unit roots
    if drifting := [name for name, value in zip(solved.names, variance, strict=True) if np.isnan(value)]:
        session.warn(f"a unit root leaves {listing(drifting)} without moments", command.place)
    with np.errstate(all="ignore"):
        autocorrelations = np.diagonal(autocovariances[1:], axis1=1, axis2=2).T / variance[:, None]
    tables |= moment_tables(solved.names, {"mean": policy.steady[rows] + shift}, autocovariances[0], autocorrelations)
    if not (options.get("nodecomposition") or policy.pruning):
        by_shock = space.variance_by_shock(solved.factor)[rows] if by_shock is None else by_shock
        tables["variance_decomposition"] = Table(
            "variable", solved.names, solved.model.stochastic, _shares(by_shock, by_shock.sum(axis=1))
        )
    return tables | _conditional_decomposition(options, solved)


def _conditional_decomposition(options: Options, solved: Perturbation) -> dict[str, Table]:
    """The shares of the shocks in the variance of the first-order forecast error at each horizon."""
    from modc.runtime.perturbation.policy import impulse_responses

    horizons = options.get("conditional_variance_decomposition", ())
    responses = impulse_responses(solved.policy, solved.factor, max(horizons, default=0))
    variances = np.cumsum(responses[:, solved.rows] ** 2, axis=0)
    return {
        f"conditional_variance_decomposition/{horizon}": Table(
            "variable",
            solved.names,
            solved.model.stochastic,
            _shares(variances[horizon - 1], variances[horizon - 1].sum(axis=1)),
        )
        for horizon in horizons
    }


def _cycle(command: Command, options: Options, levels: Floats) -> Floats:
    """The series in the columns of `levels`, less their first periods and their mean or trend."""
    from modc.runtime.statistics import filters

    drop, filtering = options.get("drop", 100), _chosen_filter(command, options)
    needed = drop + options.get("ar", 5) + 3 + (2 * filters.BAXTER_KING_WINDOW if filtering == "bandpass_filter" else 0)
    if len(levels) < needed:
        raise ModelFileError(
            f"moments need at least {needed} periods, as the first {drop} are dropped",
            command.place,
            "Raise `periods`, or lower `drop`.",
        )
    kept = levels[drop:]
    if filtering == "bandpass_filter":
        return filters.baxter_king(kept, *_band(options))
    if filtering:
        return (filters.hodrick_prescott if filtering == "hp_filter" else filters.one_sided_hodrick_prescott)(
            kept, options[filtering]
        )
    return np.asarray(kept - kept.mean(axis=0))


def sample_tables(command: Command, options: Options, names: Sequence[str], levels: Floats) -> dict[str, Table]:
    from modc.runtime.statistics.sample import sample_moments

    sample = sample_moments(_cycle(command, options, levels), options.get("ar", 5))
    columns = {
        "mean": levels[options.get("drop", 100) :].mean(axis=0),
        "skewness": sample.skewness,
        "kurtosis": sample.kurtosis,
    }
    with np.errstate(all="ignore"):
        return moment_tables(names, columns, sample.covariance, sample.autocorrelations)


def simulated_moments(
    command: Command,
    options: Options,
    solved: Perturbation,
    paths: Floats,
    normals: Floats,
    simulate: Callable[[Floats], Floats],
) -> dict[str, Table]:
    """`paths` is `simulate(normals)`, for independent standard normal draws."""
    tables = sample_tables(command, options, solved.names, paths[:, solved.rows])
    if not options.get("nodecomposition"):
        # One shock at a time. The shares need not add up to 100, in a finite sample or a nonlinear model.
        by_shock = np.zeros((len(solved.rows), len(solved.factor)))
        with np.errstate(all="ignore"):
            for k in np.flatnonzero(solved.factor.any(axis=0)):
                alone = simulate(normals * (np.arange(len(solved.factor)) == k))
                by_shock[:, k] = _cycle(command, options, alone[:, solved.rows]).var(axis=0)
        shares = _shares(by_shock, tables["moments"].column("variance"))
        tables["variance_decomposition"] = Table("variable", solved.names, solved.model.stochastic, shares)
    return tables | _conditional_decomposition(options, solved)
