"""`M_`: the model, its parameters and its shocks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from modc.errors import NOWHERE
from modc.interpreter.session import Session
from modc.interpreter.structures.empirics import model_fields
from modc.interpreter.structures.fields import absent
from modc.interpreter.structures.layout import Layout, layout_of
from modc.interpreter.structures.policy import planner_counts
from modc.matlab.values import EMPTY, Struct, Value, cell, cell_column, column, row, simple, structs
from modc.methods.context import Context
from modc.methods.scenarios.timeline import DatedShock, Past, build_timeline
from modc.methods.stochastic.problem import of_stochastic
from modc.model.dynare_form import TYPES
from modc.model.model import Model
from modc.syntax.expression import Name, show

VERSION = "5.3"
# Dynare's solvers read these, so a change to one is a change of the model.
STRUCTURAL = """endo_nbr exo_nbr exo_det_nbr param_nbr orig_endo_nbr lead_lag_incidence maximum_lag maximum_lead
    maximum_endo_lag maximum_endo_lead nstatic npred nboth nfwrd nspred nsfwrd osr""".split()
LACKING = absent(
    "M_", "NNZDerivatives mapping endo_trends nonzero_hessian_eqs histval_dseries occbin block_structure osr"
)


def _names(model: Model, kind: str, names: Sequence[str]) -> Struct:
    symbols = [model.symbols.get(name) for name in names]
    tags = [symbol.attributes if symbol else {} for symbol in symbols]
    groups = dict.fromkeys(tag for given in tags for tag in given if tag != "long_name")
    tex = [symbol.tex if symbol else None for symbol in symbols]
    return {
        f"{kind}_names": cell_column(names),
        f"{kind}_names_tex": cell_column(t or n.replace("_", r"\_") for n, t in zip(names, tex, strict=True)),
        f"{kind}_names_long": cell_column(t.get("long_name", n) for n, t in zip(names, tags, strict=True)),
        f"{kind}_partitions": {group: cell(given.get(group, "") for given in tags) for group in groups},
        f"{kind}_nbr": float(len(names)),
    }


def _auxiliaries(layout: Layout) -> Value:
    items, planner = [], layout.form.planner
    rows = planner.multipliers if planner else {}
    added = {**(planner.expectations if planner else {}), **{name: Name(name, NOWHERE) for name in rows}}
    for name, value in {**added, **layout.form.helpers}.items():
        kind = next(number for prefix, number in TYPES.items() if name.startswith(prefix))
        among = layout.shocks if kind == TYPES["AUX_EXO_LAG"] else layout.names
        origin = layout.lags.get(name)
        items.append(
            {
                "endo_index": layout.names.index(name) + 1.0,
                "type": float(kind),
                "orig_index": among.index(origin[0]) + 1.0 if origin and origin[0] in among else EMPTY,
                "orig_lead_lag": float(origin[1]) if origin else EMPTY,
                "orig_expr": show(value, 1000),
                **({"eq_nbr": rows[name] + 1.0 if name in rows else EMPTY} if rows else {}),
            }
        )
    return simple(structs(items, list(items[0]), (1, len(items)))) if items else EMPTY


def _reaches(model: Model, kinds: dict[str, Iterable[str]], prefix: str) -> Struct:
    found: Struct = {}
    for kind, names in kinds.items():
        wanted = set(names)
        shifts = [0, *(name.shift for name in model.occurrences if name.name in wanted)]
        found |= {f"{prefix}maximum_{kind}lag": float(-min(shifts)), f"{prefix}maximum_{kind}lead": float(max(shifts))}
    return found


@lru_cache(maxsize=8)
def _fixed_fields(layout: Layout) -> Struct:
    model, form, name = layout.program.model, layout.form, layout.program.path.stem
    kinds: dict[str, Iterable[str]] = {"endo_": layout.names, "exo_": layout.shocks, "exo_det_": layout.deterministic}
    appears = layout.appears[1 - layout.lag : 2 + layout.lead]
    static, predetermined, both, forward = (float(len(group)) for group in layout.groups)
    tags = [[float(e.number), key, text] for e in model.equations for key, text in e.tags.items()]
    return {
        "fname": name,
        "dname": name,
        "dynare_version": VERSION,
        **_names(model, "endo", layout.names),
        **_names(model, "exo", layout.shocks),
        **_names(model, "exo_det", layout.deterministic),
        **_names(model, "param", model.parameters),
        **dict.fromkeys(("orig_endo_nbr", "orig_eq_nbr"), float(len(model.written))),
        "eq_nbr": float(len(layout.names)),
        "ramsey_eq_nbr": 0.0,
        **planner_counts(model),
        "aux_vars": _auxiliaries(layout),
        "set_auxiliary_variables": bool(form.helpers),
        "lead_lag_incidence": simple(appears * np.cumsum(appears).reshape(appears.shape)),
        **_reaches(form, kinds | {"": layout.names}, ""),
        **_reaches(model, kinds | {"": (*model.endogenous, *model.exogenous)}, "orig_"),
        "nstatic": static,
        "npred": predetermined,
        "nboth": both,
        "nfwrd": forward,
        "nspred": predetermined + both,
        "nsfwrd": both + forward,
        "ndynamic": predetermined + both + forward,
        "state_var": row(np.flatnonzero(layout.appears[0]) + 1),
        "exo_names_orig_ord": row(np.arange(len(layout.shocks)) + 1),
        "equations_tags": cell([part for tag in tags for part in tag], (3, len(tags))).T,
        "hessian_eq_zero": all(degree < 2 for degree in model.degrees([e.residual for e in model.equations])),
        "has_external_function": bool(model.externals),
        "static_and_dynamic_models_differ": bool(model.static_equations),
        **LACKING,
    }


def _dated(shocks: Sequence[DatedShock], layout: Layout, are_surprises: bool) -> Value:
    items = []
    for shock in shocks:
        is_known = shock.name in layout.deterministic
        item = {
            "exo_det": float(is_known),
            "exo_id": (layout.deterministic if is_known else layout.shocks).index(shock.name) + 1.0,
            "multiplicative": float(shock.operation == "scale"),
            "periods": row(np.arange(shock.first, shock.last + 1)),
            "value": column(shock.values),
        }
        items.append({key: item[key] for key in ("exo_id", "periods", "value")} if are_surprises else item)
    return simple(structs(items, list(items[0]), (len(items), 1))) if items else EMPTY


def _history(session: Session, layout: Layout) -> Struct:
    groups = {"endo_histval": layout.names, "exo_histval": layout.shocks, "exo_det_histval": layout.deterministic}
    if session.past.history is None:
        return dict.fromkeys(groups, EMPTY)
    point = session.point
    calm = point._replace(values=dict.fromkeys(point.values, 0.0))
    timeline = build_timeline(calm, 1, Context(place=NOWHERE), Past(history=session.past.history))
    return {
        key: simple(timeline.sample(layout.form, names, np.array([0]), point.known)) for key, names in groups.items()
    }


def model_structure(session: Session, held: Struct) -> Struct:
    layout, covariance = layout_of(session.program), of_stochastic(session.model, session.covariance)
    spreads = np.sqrt(np.where(covariance.diagonal() > 0, covariance.diagonal(), np.inf))
    correlations = np.where(np.eye(len(spreads)), 1.0, covariance / np.outer(spreads, spreads))
    known = [shock.last for shock in session.shocks if shock.name in layout.deterministic]
    return {
        **_fixed_fields(layout),
        **held,
        "params": column(list(session.parameters.values())),
        "Sigma_e": simple(covariance),
        "Correlation_matrix": simple(correlations),
        "sigma_e_is_diagonal": not np.triu(covariance, 1).any(),
        "det_shocks": _dated(session.shocks, layout, are_surprises=False),
        "surprise_shocks": _dated(session.surprises, layout, are_surprises=True),
        "exo_det_length": float(max(known, default=0)),
        **_history(session, layout),
        **model_fields(session.empirics),
    }
