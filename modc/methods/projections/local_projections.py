"""Local projections (Jordà 2005) on a time series or a panel, estimated by statsmodels."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import qr

from modc.data.panel import INSTALL, period_numbers, read_columns
from modc.errors import UsageError

ERRORS = ("driscoll_kraay", "clustered", "robust")


def local_projections(
    data: pd.DataFrame | str | os.PathLike[str],
    outcome: str,
    shock: str,
    *,
    horizons: int = 12,
    controls: Sequence[str] = (),
    lags: int = 4,
    entity: str | None = None,
    time: str | None = None,
    split: str | None = None,
    errors: str = "driscoll_kraay",
) -> pd.DataFrame:
    """The response of `outcome` to `shock` at the horizons 0 to `horizons`, with standard errors and 95% bands.

    `data` is a DataFrame, or a CSV or Excel file. Each regression has `lags` lags of the outcome, the shock and the
    `controls`, and a fixed effect for each `entity`. `time` dates the rows, so that no lag reaches across a gap.
    `split` names a column with two values: each gets its own coefficients, and their difference is estimated too.
    Driscoll-Kraay errors allow for correlation over time and across entities; for one series they are Newey-West's.
    """
    try:
        import statsmodels.api as sm
    except ImportError:
        raise UsageError("local projections need statsmodels", hint=INSTALL) from None
    if errors not in ERRORS or (errors == "clustered" and not entity) or (entity and not time):
        raise UsageError(f"`errors` is one of {', '.join(ERRORS)}; clusters need `entity`, and a panel needs `time`")
    if not all(isinstance(count, int) and 0 <= count <= 1000 for count in (horizons, lags)):
        raise UsageError("`horizons` and `lags` are whole numbers from 0 to 1,000")
    series = list(dict.fromkeys([outcome, shock, *([controls] if isinstance(controls, str) else controls)]))
    frame = read_columns(data, series, [name for name in (entity, time, split) if name])
    entities = pd.factorize(frame[entity])[0] if entity else np.zeros(len(frame), int)
    dates = period_numbers(frame[time]) if time else np.arange(len(frame))
    rows = pd.MultiIndex.from_arrays([entities, dates])
    if rows.has_duplicates:
        raise UsageError(
            f"two rows have the date {frame[time][rows.duplicated()].iloc[0]}", hint="For a panel, give `entity`."
        )
    groups, labels = pd.factorize(frame[split], sort=True) if split else (np.zeros(len(frame), int), ["all"])
    if split and len(labels) != 2:
        raise UsageError(f"`split` needs a column with two values, and `{split}` has {len(labels)}")

    def moved(name: str, periods: int) -> Any:
        return frame[name].set_axis(rows).reindex(pd.MultiIndex.from_arrays([entities, dates + periods])).to_numpy()

    regressors = np.column_stack(
        [moved(shock, 0), *(moved(name, -lag) for name in series for lag in range(1, lags + 1))]
    )
    width, found = regressors.shape[1], []
    design = np.hstack([regressors * (groups == k)[:, None] for k in range(len(labels))])
    for horizon in range(horizons + 1):
        table = np.column_stack([moved(outcome, horizon), design])
        kept = np.isfinite(table).all(axis=1) & (groups >= 0)
        effects = entities[kept] * 2 + groups[kept]
        within = table[kept] - pd.DataFrame(table[kept]).groupby(effects).transform("mean").to_numpy()
        scale = np.where(within.any(axis=0), np.abs(within).max(axis=0, initial=0), 1.0)
        within, shocks = within / scale, np.arange(len(labels)) * width
        rank = np.linalg.matrix_rank(within[:, 1:]) if kept.any() else 0
        spare = kept.sum() - rank - len(set(effects))
        if spare < 2 or rank - np.linalg.matrix_rank(np.delete(within[:, 1:], shocks, axis=1)) < len(labels):
            cause = f"at horizon {horizon}, the {kept.sum()} complete rows do not identify the effect of `{shock}`"
            raise UsageError(cause, hint="Use fewer lags or horizons, and check that the shock varies.")
        covariances: dict[str, Any] = {
            "driscoll_kraay": {
                "cov_type": "hac-groupsum",
                "cov_kwds": {"time": dates[kept] - dates[kept].min(), "maxlags": horizon + 1, "use_correction": False},
            },
            "clustered": {"cov_type": "cluster", "cov_kwds": {"groups": entities[kept]}},
            "robust": {"cov_type": "HC0"},
        }
        if errors == "clustered" and len(set(entities[kept])) < 2:
            raise UsageError("clustered errors need two or more entities")
        # In simulated data a lag is often an exact sum of others, and drops out.
        used = np.sort(qr(within[:, 1:], mode="r", pivoting=True)[1][:rank])
        fit = sm.OLS(within[:, 0], within[:, 1 + used]).fit(**covariances[errors])
        picks = (np.eye(design.shape[1])[shocks] * scale[0] / scale[1:])[:, used]
        contrasts = {str(label): pick for label, pick in zip(labels, picks, strict=True)}
        contrasts |= {f"{labels[1]} - {labels[0]}": picks[1] - picks[0]} if split else {}
        for label, pick in contrasts.items():
            # Clusters hold whole entities, so their errors lose nothing to the fixed effects.
            variance = pick @ fit.cov_params() @ pick * (1 if errors == "clustered" else kept.sum() / spare)
            estimate, error = pick @ fit.params, np.sqrt(max(variance, 0))
            found.append(
                (label, horizon, estimate, error, estimate - 1.96 * error, estimate + 1.96 * error, int(kept.sum()))
            )
    return pd.DataFrame(found, columns=["sample", "horizon", "estimate", "std_error", "lower", "upper", "observations"])
