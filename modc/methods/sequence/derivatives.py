"""A model's derivatives in each period of a horizon."""

from __future__ import annotations

import numpy as np

from modc.errors import ModelFileError, Notice
from modc.limits import require_memory
from modc.methods.context import Context
from modc.methods.perturbation.linearization import Expander
from modc.methods.point import Point
from modc.methods.scenarios.timeline import Past, build_timeline
from modc.results import Step
from modc.runtime.complementarity import median
from modc.runtime.sequence.system import Derivatives


def derivatives_at_rest(
    point: Point, periods: int, context: Context, subject: str = ""
) -> tuple[Derivatives, tuple[Notice, ...]]:
    """With the warnings that `subject`, by default the command, ignores bounds and kinks."""
    system = point.systems.deterministic
    expander, names = Expander(point, system, system.model.exogenous, context), system.model.endogenous
    index, values = expander.derivatives(1)
    held = np.array([(row, len(names) + names.index(name)) for row, name in expander.on_bound.items()], int).reshape(
        -1, 2
    )
    require_memory(30 * len(index) * periods, f"a horizon of {periods:,} periods")
    entries = np.repeat(np.append(values, np.ones(len(held)))[:, None], periods, axis=1)
    return Derivatives.of(np.vstack([index, held]), entries, len(names)), tuple(
        expander.kink_warnings(point.model, subject)
    )


def derivatives_along_path(point: Point, past: Past, step: Step, context: Context) -> Derivatives:
    """Along a nonlinear path, on which each constraint stays in the regime that it has there."""
    if not np.array_equal(step.table("parameters").values[:, 0], point.vector(point.model.parameters), equal_nan=True):
        raise ModelFileError("the parameters have changed since the path was solved")
    system, periods = point.systems.deterministic, len(step.table("paths").rows)
    model, timeline = system.model, build_timeline(point, periods, context, past)
    for table in (step.table("paths"), step.table("shocks")):
        for name in table.columns:
            timeline.between(name, 1, periods)[:] = table.column(name)
    known, dates = point.known, np.arange(periods + 2)
    values, shocks = (
        timeline.sample(model, model.endogenous, dates, known),
        timeline.sample(model, model.exogenous, dates[1:-1], known),
    )
    equations, size = system.equations(point.parameters, point.resting(model)), len(model.endogenous)
    arguments = values[:, :-2], values[:, 1:-1], values[:, 2:], shocks
    index, entries = equations.jacobian.kernel.index, equations.jacobian(*arguments)
    if step.solver == "lmmcp" and (bounds := equations.bounds):
        pairs, weights = median(bounds, values[:, 1:-1], equations.residuals(*arguments)), np.ones((size, periods))
        weights[bounds.equations] = pairs.by_equation
        entries = np.vstack([entries * weights[index[:, 0]], pairs.by_variable])
        index = np.vstack([index, np.column_stack([bounds.equations, size + bounds.variables])])
    return Derivatives.of(index, entries, size)
