"""Local projections (Jordà 2005) on a time series or a panel, estimated by statsmodels."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import qr

from modc.data.cells import is_numeric
from modc.data.dates import period_numbers
from modc.data.frames import read_data
from modc.errors import Notice, UsageError, counted

ERRORS = ("driscoll_kraay", "clustered", "robust")
INSTALL = 'Install it with `pip install ".[projections]"` in a clone of modc.'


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
    sheet: str | None = None,
    decimal: str | None = None,
    date_format: str | None = None,
) -> pd.DataFrame:
    """The response of `outcome` to `shock` at the horizons 0 to `horizons`, with standard errors and 95% bands.

    `data` is a DataFrame, or a CSV or Excel file. Each regression has `lags` lags of the outcome, the shock and the
    `controls`, and a fixed effect for each `entity`. `time` dates the rows, so that no lag reaches across a gap.
    `split` names a column with two values: each gets its own coefficients, and their difference is estimated too.
    Driscoll-Kraay errors allow for correlation over time and across entities; for one series they are Newey-West's.
    The last three arguments are those of `read_data`. `attrs["warnings"]` names the rows that could not be used.
    """
    try:
        import statsmodels.api as sm
    except (ImportError, TypeError) as problem:  # one that is too old for this SciPy or pandas fails in either way
        raise UsageError(f"local projections need statsmodels 0.14.6 or later: {problem}", hint=INSTALL) from None
    if errors not in ERRORS or (errors == "clustered" and not entity) or (entity and not time):
        raise UsageError(f"`errors` is one of {', '.join(ERRORS)}; clusters need `entity`, and a panel needs `time`")
    if not all(isinstance(count, int) and 0 <= count <= 1000 for count in (horizons, lags)):
        raise UsageError("`horizons` and `lags` are whole numbers from 0 to 1,000")
    series = list(dict.fromkeys([outcome, shock, *([controls] if isinstance(controls, str) else controls)]))
    reading = {"sheet": sheet, "decimal": decimal, "date_format": date_format}
    frame = read_data(
        data,
        series,
        time=time or None,
        entity=entity or None,
        texts=[split] if split and split not in series else [],
        asked_at=None,
        **reading,
    )
    entities = pd.factorize(frame.index.get_level_values(0))[0] if entity else np.zeros(len(frame), int)
    dates = period_numbers(frame.index.get_level_values(-1)) if time else np.arange(len(frame))
    rows = pd.MultiIndex.from_arrays([entities, dates])
    groups, labels = _samples(frame, split) if split else (np.zeros(len(frame), int), ["all"])
    unused = tuple(_unused(frame, series, entities, dates, groups))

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
        rank = _rank(within[:, 1:])
        spare = kept.sum() - rank - len(set(effects))
        if spare < 2 or rank - _rank(np.delete(within[:, 1:], shocks, axis=1)) < len(labels):
            cause = f"at horizon {horizon}, the {kept.sum()} complete rows do not identify the effect of `{shock}`"
            hint = "Use fewer lags or horizons, and check that the shock varies."
            raise UsageError(cause, hint=" ".join([*(f"Note that {notice.message}." for notice in unused), hint]))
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
    result = pd.DataFrame(
        found, columns=["sample", "horizon", "estimate", "std_error", "lower", "upper", "observations"]
    )
    result.attrs["warnings"] = (*frame.attrs["warnings"], *unused)
    return result


def _rank(matrix: Any) -> int:
    return int(np.linalg.matrix_rank(matrix)) if matrix.size else 0  # NumPy 2.0 refuses an empty one


def _samples(frame: pd.DataFrame, split: str) -> tuple[Any, list[str]]:
    """Each row's sample, or -1, and their two names."""
    names = [None if pd.isna(name) else name if isinstance(name, str) else f"{name:g}" for name in frame[split]]
    labels = sorted({name for name in names if name is not None})
    if len(labels) != 2:
        raise UsageError(f"`split` needs a column with two values, and `{split}` has {len(labels)}")
    if all(is_numeric(label) for label in labels):
        with contextlib.suppress(ValueError):
            labels = sorted(labels, key=lambda label: float(label.replace(",", ".")))
    return np.array([-1 if label is None else labels.index(label) for label in names]), labels


def _unused(frame: pd.DataFrame, series: list[str], entities: Any, dates: Any, groups: Any) -> Iterator[Notice]:
    """What costs observations, beyond the first lags and the last horizons."""

    def name_of(row: int) -> str:
        label = frame.index[row]
        if frame.index.names == [None]:
            return f"row {row + 1}"
        return ", ".join(
            str(part).removesuffix(" 00:00:00") for part in (label if isinstance(label, tuple) else [label])
        )

    order = np.lexsort((dates, entities))
    within = np.diff(entities[order]) == 0
    if len(gaps := np.flatnonzero(within & (np.diff(dates[order]) > 1))):
        message = f"the dates have {counted(len(gaps), 'gap')}, the first after {name_of(order[gaps[0]])}"
        yield Notice(f"{message}; no lag or horizon reaches across one")
    if isinstance(times := frame.index.get_level_values(-1), pd.DatetimeIndex) and within.any():
        days = np.diff(times.to_numpy()[order]) / np.timedelta64(1, "D")
        is_long = within & (np.diff(dates[order]) == 1) & (days > max(7, 5 * np.median(days[within])))
        for k in np.flatnonzero(is_long)[:1]:
            yield Notice(
                f"{name_of(order[k + 1])} counts as the period after {name_of(order[k])}, {days[k]:.0f} days earlier"
            )
    lacking = {f"no `{name}`": frame[name].isna().to_numpy() for name in series} | {"no sample of `split`": groups < 0}
    for what, flags in lacking.items():
        if flags.any():
            where = f"{counted(int(flags.sum()), 'row')}, the first of them {name_of(int(flags.argmax()))}"
            yield Notice(f"there is {what} in {where}; the observations that need it are left out")
