"""Optimal policy in `M_`, `oo_` and `options_`."""

from __future__ import annotations

from modc.interpreter.structures.record import Done
from modc.matlab.values import Struct, cell_column
from modc.model.model import Model, Regime
from modc.results import Step


def planner_counts(model: Model) -> Struct:
    if not (planner := model.planner):
        return {}
    conditions = len(model.equations) - planner.constraints if planner.multipliers else 0
    return {"orig_eq_nbr": float(planner.constraints), "ramsey_eq_nbr": float(conditions)}


def planner_options(model: Model) -> Struct:
    if not (planner := model.planner):
        return {}
    commits = planner.regime is Regime.COMMITMENT
    return {
        "ramsey_policy": commits,
        "discretionary_policy": not commits,
        "instruments": cell_column(planner.instruments),
    }


def welfare_value(step: Step) -> Struct:
    unconditional, conditional, *from_zero = step.table("welfare").values[:, 0].tolist()
    if from_zero:
        conditional = {"steady_initial_multiplier": conditional, "zero_initial_multiplier": from_zero[0]}
    return {"conditional": conditional, "unconditional": unconditional}


def policy_fields(done: Done) -> Struct:
    fields: Struct = {}
    for step in done.earlier.steps[done.steps_before :]:
        if "welfare" in step.tables:
            fields["planner_objective_value"] = welfare_value(step)
        if step.command == "osr":
            rule = step.table("rule")
            fields["osr"] = {
                "error_indicator": 0.0,
                "objective_function": step.table("objective").by_row()["best"],
                "optim_params": dict(zip(rule.rows, rule.column("value").tolist(), strict=True)),
            }
    return fields
