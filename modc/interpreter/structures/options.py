"""`options_`: the options in force, under Dynare's names for them."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

import numpy as np

from modc.commands.empirics import OBSERVED_FILE
from modc.commands.registry import option_fields
from modc.interpreter.session import Session
from modc.interpreter.structures.fields import absent, changes, with_field
from modc.interpreter.structures.model import VERSION
from modc.interpreter.structures.policy import planner_options
from modc.interpreter.structures.record import Record
from modc.matlab.problems import Unevaluable
from modc.matlab.values import (
    EMPTY,
    Struct,
    Value,
    cell,
    cell_column,
    column,
    count_of,
    is_cell,
    is_char,
    reals,
    row,
    simple,
    texts,
)
from modc.methods.filtering.settings import SmootherSettings
from modc.methods.paths.settings import DYNARE_TOLERANCE
from modc.methods.perturbation.settings import PerturbationSettings
from modc.methods.scenarios.scenario import dated_surprises
from modc.methods.stochastic.settings import ResponseSettings
from modc.syntax.options import FLAG, NAMES, Form, Key, Options, settings_from

# Displays and algorithms. They can be read and set, and no result depends on them.
WITHOUT_EFFECT: Struct = {
    **dict.fromkeys("nograph nodisplay TeX debug console_mode block bytecode use_dll k_order_solver".split(), False),
    **dict.fromkeys("aim_solver contemporaneous_correlation minimal_workspace nointeractive".split(), False),
    **dict.fromkeys("lyapunov_fp lyapunov_db lyapunov_srs dr_cycle_reduction simul.robust_lin_solve".split(), False),
    **dict.fromkeys("endogenous_terminal_period initval_file smoother".split(), False),
    **dict.fromkeys("smpl rplottype forecast ep.verbosity".split(), 0.0),
    **dict.fromkeys("verbosity slowc simul_replic".split(), 1.0),
    "dynare_version": VERSION,
    "graph_format": "eps",
    "markowitz": 0.5,
    "jacobian_flag": True,
    "dynatol.x": 1e-5,
    "solve_tolx": 2.0 ** (-104 / 3),
    "schur_vec_tol": 1e-11,
    "zero_moments_tolerance": 1e-10,
    "lyapunov_complex_threshold": 1e-15,
    "lyapunov_fixed_point_tol": 1e-10,
    "lyapunov_doubling_tol": 1e-16,
    "impulse_responses.plot_threshold": 1e-10,
    "osr.opt_algo": 4.0,
    "ramsey.maxit": 500.0,
    "huge_number": 1e7,
    "gstep": column([1e-2, 1.0]),
    "initial_period": np.nan,
}
# These change Dynare's results, and modc has only their defaults.
FIXED: Struct = {
    **dict.fromkeys("partial_information ACES_solver usePartInfo ramsey_policy discretionary_policy".split(), False),
    **dict.fromkeys("irf_opt.diagonal_only irf_opt.stderr_multiples terminal_condition".split(), False),
    **dict.fromkeys("steadystate_partial irf_opt.irf_shocks occbin.simul.endo_init".split(), EMPTY),
    "bandpass.K": 12.0,
    "ep.replic_nbr": 1.0,
    "ep.stochastic.hybrid_order": 0.0,
}
LACKING = absent(
    "options_",
    """instruments threads graphics particle ms mode_compute mode_file mh_replic mh_nblck mh_drop
    mh_jscale prior_trunc prior_interval plot_priors optim_opt parallel dataset csminwel
    initial_date DynareRandomStreams MaxNumberOfBytes bnlms shock_decomp plot_shock_decomp homotopy_values""",
)
SHOCKS, SHOCKED = "occbin.simul.SHOCKS", "occbin.simul.exo_pos"


@cache
def honoured() -> Mapping[str, tuple[Key, Form]]:
    return {
        **option_fields(),
        "irf_shocks": ((ResponseSettings, "irf_shocks"), NAMES),
        "linear": ((PerturbationSettings, "linear"), FLAG),
    }


def _as_value(name: str, value: object) -> Value:
    if isinstance(value, tuple):
        if name == "bandpass.indicator":
            return True
        return EMPTY if not value else cell_column(value) if isinstance(value[0], str) else column(value)
    return (DYNARE_TOLERANCE if name == "dynatol.f" else EMPTY) if value is None else simple(value)


def _default(key: Key) -> object:
    if key in (OBSERVED_FILE, "xls_sheet", "xls_range"):
        return ""
    return key[0]._field_defaults[key[1]] if isinstance(key, tuple) else False


@cache
def _defaults() -> Struct:
    structure = dict(LACKING)
    values = {name: _as_value(name, _default(key)) for name, (key, _) in honoured().items()}
    for name, value in (WITHOUT_EFFECT | FIXED | values).items():
        structure = with_field(structure, name, value)
    return structure


def options_structure(session: Session, record: Record) -> Struct:
    model, structure = session.model, _defaults() | record.held["options_"]
    for done in record.pending:
        for option in done.command.options:
            if (name := "TeX" if option.name == "tex" else option.name) in WITHOUT_EFFECT:
                structure[name] = (
                    True if option.value is None else option.value if isinstance(option.value, float | str) else ""
                )
    for name, (key, _) in honoured().items():
        if key in session.options or record.held["options_"]:
            structure = with_field(structure, name, _as_value(name, session.options.get(key, _default(key))))
    if isinstance(band := session.options.get(honoured()["bandpass.indicator"][0]), tuple):
        structure = with_field(structure, "bandpass.passband", column(band))
    if session.earlier.surprises:
        shocks = dated_surprises(session.point, session.earlier.surprises, 1)[
            [model.exogenous.index(n) for n in model.stochastic]
        ]
        structure = with_field(structure, SHOCKS, simple(shocks[shocks.any(axis=1)].T))
        structure = with_field(structure, SHOCKED, row(np.flatnonzero(shocks.any(axis=1)) + 1))
    if observed := session.empirics.observation.names:
        numbers = [model.endogenous.index(name) + 1 for name in observed if name in model.endogenous]
        structure = {"varobs": cell(observed), "varobs_id": row(numbers)} | structure
    return structure | {
        **planner_options(model),
        "nk": float(max(settings_from(SmootherSettings, session.options).horizons, default=0)) or EMPTY,
        "linear": model.linear or structure["linear"],
        "logged_steady_state": float(record.in_logs),
        "steadystate_flag": 1.0 if model.steady_state_file else 2.0 * model.has_closed_form,
    }


def changed_options(given: Value, before: Struct, options: Options) -> Options:
    """`options` with what MATLAB has changed."""
    for name, _ in changes(given, before, [*FIXED, "steadystate_flag"]):
        raise Unevaluable(f"modc does not have `options_.{name}` at this value")
    changed = dict(options)
    for name, value in changes(given, before, list(honoured())):
        key, form = honoured()[name]
        if not count_of(value):
            changed.pop(key, None)
            continue
        if is_char(value) or is_cell(value):
            items: tuple[float | str, ...] = tuple(text.strip() for text in texts(value))
        else:
            items = tuple(reals(value).ravel().tolist())
        changed[key] = form.read(items[0] if len(items) == 1 else items)
        if changed[key] is None:
            raise Unevaluable(f"`options_.{name}` takes {'0 or 1' if form is FLAG else form.wanted}")
    return changed
