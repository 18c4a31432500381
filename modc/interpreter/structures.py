"""Dynare's structures `M_`, `oo_` and `options_`, as MATLAB lines read them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from modc.commands.registry import option_fields
from modc.commands.state import Earlier
from modc.matlab.subset.reader import Unevaluable
from modc.matlab.subset.values import Matrix, Value, floats, matrix
from modc.methods.perturbation.settings import PerturbationSettings
from modc.methods.point import Point
from modc.methods.scenarios.timeline import Timeline
from modc.methods.stochastic.problem import of_stochastic
from modc.model.model import Model
from modc.results import Step
from modc.runtime.arrays import Floats
from modc.syntax.options import Options

STRUCTURES = ("M_", "oo_", "options_")


# Displays, algorithms, fields that Dynare no longer reads, and the settings of commands that modc does not have.
HARMLESS_OPTIONS = (
    r"(nograph|nodisplay|graph_format|TeX|verbosity|debug|console_mode|threads|plot_\w+|impulse_responses|figures|"
    r"SpectralDensity\.\w+|contemporaneous_correlation|slowc|maxit_|solve_maxit|solve_tolx|dynatol\.x|markowitz|"
    r"simul\.robust_lin_solve|lmmcp\.\w+|aim_solver|k_order_solver|dr_\w+|sylvester\w*|lyapunov_\w+|gstep|jacobian_flag|"
    r"trust_region\w*|[sS]chur_vec_tol|minimal_workspace|rplottype|smpl|varobs|datafile|mode_\w+|mh_\w+|prior_\w+|lik_\w+|kalman_\w+|"
    r"first_obs|nobs|presample|prefilter|smoother|forecast\w*|bayesian_irf|diffuse_filter|optim_opt|parallel\w*|osr|"
    r"particle|ms|mom|identification|opt_gsa|initial_date|initial_period|nointeractive|ep\.(verbosity|debug|init))(\.\w+)*"
)
OFF_BY_DEFAULT = ("usePartInfo", "partial_information", "risky_steadystate", "ramsey_policy", "discretionary_policy")
INPUTS_IN_RESULTS = ("oo_.steady_state", "oo_.exo_steady_state", "oo_.endo_simul", "oo_.exo_simul", "oo_.exo_det")


class Structures(NamedTuple):
    """What they are views of."""

    point: Point
    covariance: Floats
    earlier: Earlier
    options: Options


def names_behind(model: Model, field: str) -> Sequence[str] | None:
    """The names behind a field that is a vector of parameters or variables."""
    return {
        "M_.params": model.parameters,
        "oo_.steady_state": model.endogenous,
        "oo_.exo_steady_state": model.stochastic,
    }.get(field)


def simulation_in(timeline: Timeline | None, point: Point, field: str) -> Matrix:
    """A view of the prepared path in Dynare's layout, which is ours only if the model needs no helper variables."""
    model = point.model
    if timeline is None or point.systems.deterministic.model.helpers:
        raise Unevaluable(f"`{field}` is available after `perfect_foresight_setup`, for leads and lags of one period")
    shifts, count = [name.shift for name in model.occurrences], len(model.endogenous)
    dated: Matrix = timeline.values[:, int(min(shifts) == 0) : None if max(shifts) else -1]
    return dated[:count] if field == "oo_.endo_simul" else dated[count:].T


def read_field(state: Structures, field: str) -> Value | None:
    point, model, last = state.point, state.point.model, state.earlier.steps[-1] if state.earlier.steps else None
    perturbed = last if last and last.command == "stoch_simul" else None
    if field.startswith("oo_.") and perturbed and state.options.get((PerturbationSettings, "loglinear")):
        raise Unevaluable(f"`{field}` is not available after `loglinear`")
    if (names := names_behind(model, field)) is not None:
        return point.vector(names)[:, None]
    if field in point.parameters and field in point.origins.places.keys() | point.fixed:
        return matrix(point.parameters[field])
    for kind, names in {"param": model.parameters, "endo": model.endogenous, "exo": model.stochastic}.items():
        if field == f"M_.{kind}_names":
            return list(names)
        if field in (f"M_.{kind}_nbr", f"M_.orig_{kind}_nbr"):
            return matrix(len(names))
    if field == "M_.Sigma_e":
        return of_stochastic(model, state.covariance)
    if field in ("M_.maximum_lag", "M_.maximum_lead"):
        return matrix(float(any(name.shift * (1 if "lead" in field else -1) > 0 for name in model.occurrences)))
    if field in ("oo_.endo_simul", "oo_.exo_simul") and not perturbed:
        return simulation_in(state.earlier.path and state.earlier.path.timeline, point, field).copy()
    if field.startswith("options_."):
        key, _ = option_fields().get(field.removeprefix("options_."), ("", None))
        value = state.options.get(key)
        return value if value is None or isinstance(value, str) else floats(value)
    return _result(perturbed, field) if perturbed else None


def _result(step: Step, field: str) -> Value | None:
    tables = step.tables
    if field == "info":  # a failure would have ended the run
        return matrix(0.0)
    if field == "oo_.dr.ys":
        return tables["steady_state"].values
    if field in ("oo_.mean", "oo_.var") and "moments" in tables:
        return tables["moments"].column("mean")[:, None] if field == "oo_.mean" else tables["covariance"].values
    for shock, table in step.family("irfs").items():
        for name in table.columns:
            if field == f"oo_.irfs.{name}_{shock}":
                return table.column(name)[None, :]
    return None


def matters(field: str) -> bool:
    """Whether a later command could read this field of one of the structures."""
    if field.startswith("options_."):
        name = field.removeprefix("options_.")
        return name in option_fields() or not re.fullmatch(HARMLESS_OPTIONS, name)
    return (
        field == "oo_" or field.startswith(INPUTS_IN_RESULTS)
        if field.startswith("oo_")
        else field.split(".")[0] in STRUCTURES
    )
