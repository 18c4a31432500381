"""`oo_.forecast` and `oo_.conditional_forecast`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from modc.interpreter.structures import rules
from modc.interpreter.structures.layout import Layout
from modc.interpreter.structures.record import Done
from modc.matlab.values import Struct, cell_column, column, simple
from modc.methods.context import Context
from modc.methods.forecasts.bands import Band
from modc.methods.forecasts.conditional import conditional_forecast
from modc.methods.forecasts.settings import ConditionalSettings
from modc.results import Step
from modc.runtime.arrays import Floats
from modc.syntax.options import settings_from

PARTS = {
    "Mean": "forecast/mean",
    "HPDinf": "forecast/lower",
    "HPDsup": "forecast/upper",
    "HPDinf_ME": "measured_forecast/lower",
    "HPDsup_ME": "measured_forecast/upper",
}


def forecast_fields(done: Done, step: Step) -> Struct:
    listed = done.command.listed or done.inputs.point.model.endogenous
    found = {
        part: {name: column(table.column(name)) for name in listed if name in table.columns}
        for part, key in PARTS.items()
        if (table := step.tables.get(key))
    }
    if known := step.tables.get("shocks"):
        found["Exogenous"] = {name: column(known.column(name)) for name in known.columns}
    return {"forecast": {part: series for part, series in found.items() if series}}


def _with_band(band: Band, names: Sequence[str], initial: Floats | None = None) -> Struct:
    mean, lower, upper = (part if initial is None else np.vstack([initial, part]) for part in band)
    return {
        "Mean": {name: column(mean[:, k]) for k, name in enumerate(names)},
        "ci": {name: simple(np.array([lower[:, k], upper[:, k]])) for k, name in enumerate(names)},
    }


def conditional_fields(done: Done, layout: Layout) -> Struct:
    """Computed again with Dynare's auxiliary variables. The series of the variables start with period 0."""
    settings, paths = settings_from(ConditionalSettings, done.options), done.inputs.empirics.conditions
    found = conditional_forecast(rules.problem_of(done, layout), paths, settings, Context(jit="never"))
    solved = found.rule.solved if found.rule.in_logs else rules.solution_of(done, layout)  # at the order in force
    positions = np.argsort(layout.order) + 1
    return {
        "dr": rules.decision_rule(solved, layout, settings.solution.roots.qz_criterium),
        "conditional_forecast": {
            "controlled_variables": column([positions[layout.names.index(name)] for name in found.constrained]),
            "instruments": cell_column(settings.controlled_varexo),
            "cond": _with_band(found.conditional, layout.names, found.initial),
            "uncond": _with_band(found.unconditional, layout.names, found.initial),
            "controlled_exo_variables": _with_band(found.shocks, settings.controlled_varexo),
            "graph": {"title": "Calibration", "fname": layout.program.path.stem},
        },
    }
