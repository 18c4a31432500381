"""Dynare's structures `M_`, `oo_` and `options_`, as MATLAB lines read and write them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from modc.commands import options as kinds
from modc.errors import Place
from modc.matlab.reader import Unevaluable
from modc.matlab.values import Matrix, Value, floats, matrix

if TYPE_CHECKING:
    from modc.commands.session import Session

STRUCTURES = ("M_", "oo_", "options_")

# The fields of `options_` that are honoured, each with its key among the session's options and what it takes.
OPTION_FIELDS: dict[str, tuple[str, kinds.Kind]] = {
    **{
        name: (name, kind)
        for kind, names in [
            (kinds.COUNT, "irf periods ar drop solve_algo stack_solve_algo homotopy_mode"),
            (
                kinds.POSITIVE_COUNT,
                "order replic simul.maxit steady.maxit homotopy_steps filtered_theoretical_moments_grid",
            ),
            (kinds.POSITIVE, "qz_criterium qz_zero_threshold solve_tolf dynatol.f"),
            (kinds.NOT_NEGATIVE, "hp_filter one_sided_hp_filter dr_display_tol"),
            (kinds.FLAG, "pruning noprint nomoments nocorr nofunctions nodecomposition relative_irf loglinear"),
            (kinds.FLAG, "no_homotopy linear_approximation homotopy_force_continue"),
            (kinds.PERIODS, "conditional_variance_decomposition"),
        ]
        for name in names.split()
    },
    "steadystate.nocheck": ("nocheck", kinds.FLAG),
    "ep.periods": ("ep.periods", kinds.POSITIVE_COUNT),
    "ep.stochastic.order": ("ep.stochastic.order", kinds.COUNT),
    "ep.maxit": ("simul.maxit", kinds.POSITIVE_COUNT),
    **{
        f"occbin.simul.{name}": (f"simul_{name}", kinds.POSITIVE_COUNT)
        for name in ("periods", "maxit", "check_ahead_periods")
    },
    "lmmcp.status": ("lmmcp", kinds.FLAG),
    "SpectralDensity.trigger": ("spectral_density", kinds.FLAG),
    "bandpass.indicator": ("bandpass_filter", kinds.FLAG),
    "bandpass.passband": ("bandpass_filter.band", kinds.BAND),
    "hp_ngrid": ("filtered_theoretical_moments_grid", kinds.POSITIVE_COUNT),
}
# Displays, algorithms, fields that Dynare no longer reads, and the settings of commands that modc does not have.
HARMLESS_OPTIONS = re.compile(
    r"(nograph|nodisplay|graph_format|TeX|verbosity|debug|console_mode|threads|plot_\w+|impulse_responses|figures|"
    r"SpectralDensity\.\w+|contemporaneous_correlation|slowc|maxit_|solve_maxit|solve_tolx|dynatol\.x|markowitz|"
    r"simul\.robust_lin_solve|lmmcp\.\w+|aim_solver|k_order_solver|dr_\w+|sylvester\w*|lyapunov_\w+|gstep|jacobian_flag|"
    r"trust_region\w*|[sS]chur_vec_tol|minimal_workspace|rplottype|smpl|varobs|datafile|mode_\w+|mh_\w+|prior_\w+|lik_\w+|kalman_\w+|"
    r"first_obs|nobs|presample|prefilter|smoother|forecast\w*|bayesian_irf|diffuse_filter|optim_opt|parallel\w*|osr|"
    r"particle|ms|mom|identification|opt_gsa|initial_date|initial_period|nointeractive|ep\.(verbosity|debug|init))(\.\w+)*"
)
OFF_BY_DEFAULT = ("usePartInfo", "partial_information", "risky_steadystate", "ramsey_policy", "discretionary_policy")
INPUTS_IN_RESULTS = ("oo_.steady_state", "oo_.exo_steady_state", "oo_.endo_simul", "oo_.exo_simul", "oo_.exo_det")


def _named(session: Session, field: str) -> Sequence[str] | None:
    """The names behind a field that is a vector of parameters or variables."""
    model = session.model
    return {
        "M_.params": model.parameters,
        "oo_.steady_state": model.endogenous,
        "oo_.exo_steady_state": model.stochastic,
    }.get(field)


def _simulation(session: Session, field: str) -> Matrix:
    """A view of the prepared path in Dynare's layout, which is ours only if the model needs no helper variables."""
    model, setup = session.model, session.prepared.get("path")
    if setup is None or session.systems.deterministic.model.helpers:
        raise Unevaluable(f"`{field}` is available after `perfect_foresight_setup`, for leads and lags of one period")
    shifts, count = [name.shift for name in model.occurrences], len(model.endogenous)
    dated: Matrix = setup.timeline.values[:, int(min(shifts) == 0) : None if max(shifts) else -1]
    return dated[:count] if field == "oo_.endo_simul" else dated[count:].T


def read_field(session: Session, field: str) -> Value | None:
    model, last = session.model, session.steps[-1] if session.steps else None
    perturbed = last if last and last.command == "stoch_simul" else None
    if field.startswith("oo_.") and perturbed and session.options.get("loglinear"):
        raise Unevaluable(f"`{field}` is not available after `loglinear`")
    if (names := _named(session, field)) is not None:
        return session.vector(names)[:, None]
    if field in session.parameters and field in session.origins.keys() | session.overrides.keys():
        return matrix(session.parameters[field])
    for kind, names in {"param": model.parameters, "endo": model.endogenous, "exo": model.stochastic}.items():
        if field == f"M_.{kind}_names":
            return list(names)
        if field in (f"M_.{kind}_nbr", f"M_.orig_{kind}_nbr"):
            return matrix(len(names))
    if field == "M_.Sigma_e":
        return session.of_stochastic(session.covariance)
    if field in ("M_.maximum_lag", "M_.maximum_lead"):
        return matrix(float(any(name.shift * (1 if "lead" in field else -1) > 0 for name in model.occurrences)))
    if field in ("oo_.endo_simul", "oo_.exo_simul") and not perturbed:
        return _simulation(session, field).copy()
    key = OPTION_FIELDS.get(field.removeprefix("options_."), ("",))[0]
    if field.startswith("options_.") and key in session.options:
        return floats(session.options[key])
    return _result(session, field) if perturbed else None


def _result(session: Session, field: str) -> Value | None:
    tables = session.steps[-1].tables
    if field == "info":  # a failure would have ended the run
        return matrix(0.0)
    if field == "oo_.dr.ys":
        return tables["steady_state"].values
    if field in ("oo_.mean", "oo_.var") and "moments" in tables:
        return tables["moments"].column("mean")[:, None] if field == "oo_.mean" else tables["covariance"].values
    for shock, table in session.steps[-1].family("irfs").items():
        for name in table.columns:
            if field == f"oo_.irfs.{name}_{shock}":
                return table.column(name)[None, :]
    return None


def matters(field: str) -> bool:
    """Whether a later command could read this field of one of the structures."""
    if field.startswith("options_."):
        name = field.removeprefix("options_.")
        return name in OPTION_FIELDS or not HARMLESS_OPTIONS.fullmatch(name)
    return (
        field == "oo_" or field.startswith(INPUTS_IN_RESULTS)
        if field.startswith("oo_")
        else field.split(".")[0] in STRUCTURES
    )


def write_field(session: Session, field: str, value: Value, place: Place) -> None:
    """Set a field that `matters`."""
    if (
        field == "options_.ep.innovation_distribution"
        and isinstance(value, str)
        and value in ("gaussian", "calibrated")
    ):
        session.options["ep.calibrated"] = value == "calibrated"
        return
    given = floats(value)
    if field.startswith("options_."):
        _write_option(session, field.removeprefix("options_."), given)
    elif (names := _named(session, field)) is not None and given.size == len(names):
        for name, old, new in zip(names, session.vector(names), given.ravel().tolist(), strict=True):
            if new != old and not (np.isnan(new) and np.isnan(old)):
                session.assign(name, new, place)
    elif field == "M_.Sigma_e" and given.shape == (len(session.model.stochastic),) * 2:
        rows = [session.model.exogenous.index(name) for name in session.model.stochastic]
        session.covariance[np.ix_(rows, rows)] = given
    elif field in ("oo_.endo_simul", "oo_.exo_simul") and given.shape == _simulation(session, field).shape:
        _simulation(session, field)[:] = given
        session.prepared["edited path"] = True
    else:
        raise Unevaluable(f"modc cannot set `{field}` to this value")


def _write_option(session: Session, name: str, given: Matrix) -> None:
    if name in OFF_BY_DEFAULT and not given.any():
        return
    if name not in OPTION_FIELDS:
        raise Unevaluable(f"modc does not have `options_.{name}`")
    key, kind = OPTION_FIELDS[name]
    value = kind.read(given.item() if given.size == 1 else tuple(given.ravel().tolist()))
    if value is None:
        raise Unevaluable(f"`options_.{name}` takes {'0 or 1' if kind is kinds.FLAG else kind.wanted}")
    session.options[key] = value
