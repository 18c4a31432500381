"""Tables of moments, and the moments of a sample."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from modc.errors import ModelFileError, listing
from modc.methods.stochastic.settings import MomentSettings
from modc.results import Table
from modc.runtime.arrays import Floats

FILTERS = ("hp_filter", "one_sided_hp_filter", "bandpass_filter")
ROUNDING = 1e-14  # of a variable's mean


def chosen_filter(settings: MomentSettings) -> str | None:
    chosen = [name for name in FILTERS if getattr(settings, name)]
    if len(chosen) > 1:
        raise ModelFileError(
            f"only one filter can be used, and {listing(chosen)} are set",
            hint="Options carry over from earlier commands; `hp_filter=0` turns that one off.",
        )
    return chosen[0] if chosen else None


def moment_tables(
    names: Sequence[str],
    columns: dict[str, Floats],
    covariance: Floats,
    autocorrelations: Floats,
    noise: Floats | float,
) -> dict[str, Table]:
    """`noise` is for each variable the standard deviation that may be rounding error."""
    mean, *higher = columns.values()
    constant = np.diag(covariance) <= np.fmax(noise, ROUNDING * np.abs(mean)) ** 2
    names, variance = tuple(names), np.where(constant, 0.0, np.diag(covariance))
    deviation = np.sqrt(np.where(variance > 0, variance, np.nan))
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


def cycle(levels: Floats, settings: MomentSettings, drop: int) -> Floats:
    """The series in the columns of `levels`, less their first periods and their mean or trend."""
    from modc.runtime.statistics import filters

    filtering = chosen_filter(settings)
    needed = drop + settings.ar + 3 + (2 * filters.BAXTER_KING_WINDOW if filtering == "bandpass_filter" else 0)
    if len(levels) < needed:
        raise ModelFileError(
            f"moments need at least {needed} periods, as the first {drop} are dropped",
            hint="Raise `periods`, or lower `drop`.",
        )
    kept = levels[drop:]
    if filtering == "bandpass_filter":
        return filters.baxter_king(kept, *settings.band)
    if filtering:
        return (filters.hodrick_prescott if filtering == "hp_filter" else filters.one_sided_hodrick_prescott)(
            kept, getattr(settings, filtering)
        )
    return np.asarray(kept - kept.mean(axis=0))


def sample_tables(
    names: Sequence[str], levels: Floats, settings: MomentSettings, drop: int, noise: Floats | float
) -> dict[str, Table]:
    from modc.runtime.statistics.sample import sample_moments

    sample = sample_moments(cycle(levels, settings, drop), settings.ar)
    columns = {
        "mean": levels[drop:].mean(axis=0),
        "skewness": sample.skewness,
        "kurtosis": sample.kurtosis,
    }
    with np.errstate(all="ignore"):
        return moment_tables(names, columns, sample.covariance, sample.autocorrelations, noise)


def whole_sample_tables(names: Sequence[str], levels: Floats, noise: Floats | float) -> dict[str, Table]:
    """Unfiltered, with no period dropped, and with as many lags as the sample allows."""
    return sample_tables(names, levels, MomentSettings(ar=min(5, max(0, len(levels) - 3))), 0, noise)
