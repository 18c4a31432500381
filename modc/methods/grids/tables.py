"""The moments of a global solution, with their errors, as tables."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from modc.errors import listing
from modc.methods.context import Warnings
from modc.methods.stochastic.moments import moment_tables
from modc.methods.stochastic.settings import MomentSettings
from modc.results import Table
from modc.runtime.arrays import Floats
from modc.runtime.grids.panel import Estimate
from modc.runtime.statistics.filters import filtered_autocovariances

NOISE = 1e-12  # of a variable's unit
LARGEST_ERROR = 0.02  # of a standard deviation, without a warning


def estimate_tables(
    names: Sequence[str], found: Estimate, settings: MomentSettings, units: Floats, warnings: Warnings
) -> dict[str, Table]:
    """A filtered standard deviation is given the relative error of the unfiltered one."""
    lagged = filtered_autocovariances(found.autocovariances, settings.hp_filter)
    with np.errstate(all="ignore"):
        autocorrelations = (np.diagonal(lagged, axis1=1, axis2=2)[1:] / np.diag(lagged[0])).T
        tables = moment_tables(names, {"mean": found.means}, lagged[0], autocorrelations, NOISE * units)
        deviations = tables["moments"].column("std")
        shares = np.where(deviations > 0, found.errors[1] / np.sqrt(np.diag(found.autocovariances[0])), 0)
    if (rough := (shares > LARGEST_ERROR) & (deviations > 1e-4 * units)).any():
        which = listing([name for name, is_rough in zip(names, rough, strict=True) if is_rough])
        warnings.add(
            f"the standard deviation of {which} is known only to about {100 * shares[rough].max():.0f}%; "
            "see `moment_errors`, and put more nodes where the states are"
        )
    errors = np.column_stack([found.errors[0], shares * deviations])
    return tables | {"moment_errors": Table("variable", tuple(names), ("mean", "std"), errors)}
