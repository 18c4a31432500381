"""The steps that describe a model at rest: its steady state, residuals, singularities and blocks."""

from __future__ import annotations

import numpy as np

from modc.errors import Notice, counted
from modc.methods.context import Context
from modc.methods.point import Point
from modc.methods.steady.balance import PLAINLY_MET, balance
from modc.methods.steady.singularities import is_examined, static_singularities
from modc.methods.steady.solve import SteadyState
from modc.results import Step, Table
from modc.runtime.arrays import largest


def steady_state_step(steady: SteadyState) -> Step:
    point, warnings = steady.point, steady.warnings
    examined = not point.model.has_closed_form and is_examined(point)
    if examined and (findings := static_singularities(point)):
        warnings += (Notice(f"this is one of many steady states, and depends on `initval`: {'; '.join(findings)}"),)
    return point.step("steady", {"steady_state": point.steady_state_table()}, steady.summary, warnings=warnings)


def residuals_step(point: Point, only_non_zero: bool, context: Context) -> Step:
    residuals, errors = balance(point, context.compiles())
    equations = point.systems.static.model.equations
    listed = [e for e in equations if not (only_non_zero and abs(errors[e.number - 1]) <= PLAINLY_MET)]
    numbers = [equation.number for equation in listed]
    table = Table.of_values("equation", numbers, residuals[np.array(numbers, int) - 1], "residual")
    notes = {str(equation.number): equation.tags.get("name") or equation.text(30) for equation in listed}
    return point.step("resid", {"residuals": table}, f"largest residual {largest(residuals):.1e}", notes=notes)


def singularities_step(steady: Point) -> Step:
    findings = static_singularities(steady)
    summary = "the static equations are singular" if findings else "the static equations determine every variable"
    tables = {"steady_state": steady.steady_state_table()}
    return steady.step("model_diagnostics", tables, summary, warnings=tuple(map(Notice, findings)))


def structure_step(point: Point) -> Step:
    from modc.runtime.complementarity import Bounds
    from modc.runtime.steady.blocks import decompose

    model = point.model
    size, shifts = len(model.endogenous), {name: [0] for name in model.endogenous}
    for name in model.occurrences:
        shifts.get(name.name, []).append(name.shift)
    index = point.systems.static.kernels.of_order(1).index
    index = index[index[:, 1] < 3 * size]
    blocks = decompose(index[:, 0], index[:, 1] % size, size, Bounds.none())
    values = np.array([[-min(dates), max(dates), 0] for dates in shifts.values()], float)
    for number, block in enumerate(blocks, start=1):
        values[block.variables, 2] = number
    lagged, led = (values[:, :2] > 0).T
    summary = (
        f"{counted(size, 'variable')}: {lagged.sum()} with lags, {led.sum()} with leads, "
        f"{(~lagged & ~led).sum()} static; "
        f"the steady state has {counted(len(blocks), 'block')}, "
        f"the largest of {max(len(block.variables) for block in blocks)}"
    )
    table = Table("variable", model.endogenous, ("lags", "leads", "block"), values)
    return point.step("model_info", {"structure": table}, summary)
