"""`oo_`: the results of the commands so far. As in Dynare, a field stays until a later command replaces it."""

from __future__ import annotations

import numpy as np

from modc.errors import ModcError
from modc.interpreter.session import Session
from modc.interpreter.structures.empirics import with_results
from modc.interpreter.structures.fields import absent
from modc.interpreter.structures.layout import Layout, layout_of
from modc.interpreter.structures.model import VERSION
from modc.interpreter.structures.paths import along_surprises, path_fields, timeline_of
from modc.interpreter.structures.policy import policy_fields
from modc.interpreter.structures.record import Done, Record
from modc.matlab.problems import Unknown
from modc.matlab.values import EMPTY, Struct, cell_column, column, row, simple
from modc.methods.context import Context
from modc.methods.perturbation.settings import RootSettings
from modc.results import Step
from modc.syntax import keywords
from modc.syntax.options import settings_from


def results_structure(session: Session, record: Record) -> Struct:
    layout, point = layout_of(session.program), session.point
    resting = point.vector(layout.shocks)
    start = {"dynare_version": VERSION, "dr": EMPTY, "endo_simul": EMPTY, "exo_det_simul": EMPTY}
    results = start | {"exo_simul": simple(np.tile(resting, (layout.lag, 1)))} | record.held["oo_"]
    solved = [done for done in record.pending if done.command.keyword == "stoch_simul" and done.step]
    with_moments = [done for done in solved if done.step and "moments" in done.step.tables]
    simulated = [done for done in solved if done.step and "paths" in done.step.tables]
    latest = {id(done) for done in (*solved[-1:], *with_moments[-1:], *simulated[-1:])}
    with np.errstate(all="ignore"):
        for done in record.pending:
            results = results | _fields_of(done, layout, results, id(done) in latest) | policy_fields(done)
            if done.command.keyword in keywords.ON_DATA | keywords.FORECASTS:
                results = with_results(results, done, record.pending, layout)
        steady = layout.resting(point)
        steady = np.where(layout.in_logs, np.log(steady), steady) if record.in_logs else steady
    record.held["oo_"], record.pending = results, []
    results = results | ({} if session.series is None else {"initval_series": session.series})
    return results | {
        "steady_state": column(steady),
        "exo_steady_state": column(resting),
        "exo_det_steady_state": column(point.vector(layout.deterministic)) if layout.deterministic else EMPTY,
    }


def _fields_of(done: Done, layout: Layout, before: Struct, is_latest: bool) -> Struct:
    keyword, step, point = done.command.keyword, done.step, done.inputs.point
    if done.error:
        return _after_failure(done, done.error, layout)
    if keyword in ("perfect_foresight_setup", "perfect_foresight_solver", "simul") and done.earlier.path:
        status = {"deterministic_simulation": {"status": True, **absent("oo_", "error iterations")}} if step else {}
        return path_fields(done.earlier.path.timeline, layout, point) | status
    if step is None:
        return {}
    if keyword == "check":
        roots, rule = step.table("eigenvalues").values, before["dr"] if type(before["dr"]) is dict else {}
        return {"dr": rule | {"eigval": column([complex(real, imaginary) for _, real, imaginary in roots])}}
    if keyword == "stoch_simul":
        responses = {
            f"{name}_{shock}": row(table.column(name))
            for shock, table in step.family("irfs").items()
            for name in table.columns
        }
        earlier = before["irfs"] if type(before.get("irfs")) is dict else {}
        fields: Struct = {"var_list": cell_column(done.command.listed or point.model.written)}
        fields |= {"irfs": earlier | responses} if responses else {}
        return fields | (_of_perturbation(done, step, layout) if is_latest else {})
    if keyword == "occbin_solver":
        return {"occbin": _occbin(done, step, layout)}
    if keyword == "perfect_foresight_with_expectation_errors_solver":
        return path_fields(timeline_of(step, point), layout, point) | {"deterministic_simulation": {"status": True}}
    if keyword == "extended_path":
        return {"endo_simul": simple(along_surprises(timeline_of(step, point), layout, point, 0))}
    return {}


def _after_failure(done: Done, error: ModcError, layout: Layout) -> Struct:
    from modc.interpreter.structures.rules import state_space

    unknown = Unknown(done.command.place, error.cause, absent=True)
    if done.command.keyword == "stoch_simul":
        roots = column(error.roots) if hasattr(error, "roots") else unknown
        return {"dr": {**state_space(layout), "eigval": roots, "ys": unknown}}
    if done.command.keyword in ("perfect_foresight_solver", "simul"):
        return {"deterministic_simulation": {"status": False}, "endo_simul": unknown}
    return {}


def _of_perturbation(done: Done, step: Step, layout: Layout) -> Struct:
    from modc.interpreter.structures import rules
    from modc.methods.perturbation.simulation import starting_states

    try:
        solved = None if step.solver else rules.solution_of(done, layout)
    except ModcError as error:
        unknown = Unknown(done.command.place, error.cause, absent=True)
        return dict.fromkeys(("dr", "mean", "var", "autocorr", "gamma_y", "endo_simul"), unknown)
    criterium, point = settings_from(RootSettings, done.options).qz_criterium, done.inputs.point
    fields = {"dr": rules.decision_rule(solved, layout, criterium)} if solved else absent("oo_", "dr")
    fields |= rules.moments(done, step, solved) if "moments" in step.tables else {}
    fields |= rules.spectrum(step)
    resting = point.vector(layout.shocks)
    if "paths" not in step.tables:
        return fields | {"exo_simul": simple(np.tile(resting, (1 + layout.lag + layout.lead, 1)))}
    shocks = np.column_stack([step.table("shocks").column(name) for name in layout.shocks]) - resting
    levels = step.table("paths").values.T
    if not solved:
        levels = along_surprises(timeline_of(step, point), layout, point, 1)
    elif layout.form.helpers:
        start = starting_states(rules.problem_of(done, layout), solved, Context())
        levels = solved.policy.simulate(shocks[:, :, None], start)[:, : len(layout.names), 0].T
    return fields | {"endo_simul": simple(levels), "exo_simul": simple(shocks)}


def _occbin(done: Done, step: Step, layout: Layout) -> Struct:
    point, shocked = done.inputs.point.at(step.table("steady_state").by_row()), done.earlier.surprises or ()  # type: ignore[arg-type]
    linear = "linear_paths" if "linear_paths" in step.tables else "paths"
    paths = {
        kind: along_surprises(timeline_of(step, point, table), layout, point, 1)
        for kind, table in {"linear": linear, "piecewise": "paths"}.items()
    }
    names = [name for name in layout.shocks if any(shock.name == name and shock.values.any() for shock in shocked)]
    last = max((shock.last for shock in shocked), default=0)
    shocks = {name: step.table("shocks").column(name)[:last] - point.values[name] for name in names}
    steady = layout.resting(point)
    simulation = {kind: simple(levels.T) for kind, levels in paths.items()} | {
        "ys": column(steady),
        "shocks_sequence": simple(np.array(list(shocks.values())).T),
        "exo_pos": row([layout.shocks.index(name) + 1 for name in names]),
        "error_flag": 0.0,
        **absent("oo_.occbin.simul", "regime_history"),
    }
    by_name = {
        f"endo_{kind}": dict(zip(layout.names, map(column, levels), strict=True)) for kind, levels in paths.items()
    }
    resting = dict(zip(layout.names, steady.tolist(), strict=True))
    return {"simul": simulation, **by_name, "endo_ss": resting, "exo": {n: column(v) for n, v in shocks.items()}}
