"""The variables and files that Dynare's commands leave for MATLAB."""

from __future__ import annotations

from functools import partial

import numpy as np

from modc.errors import ModcError
from modc.interpreter.session import Session
from modc.interpreter.structures.empirics import conditional_options
from modc.interpreter.structures.layout import layout_of
from modc.interpreter.structures.paths import path_fields, timeline_of
from modc.interpreter.structures.record import Done
from modc.matlab.problems import Unknown
from modc.matlab.values import Value, cell_column, column, row
from modc.methods.context import Context
from modc.results import Table

# Dynare's codes for a model that it cannot solve.
FAILURES = {"UNSTABLE": 3.0, "INDETERMINATE": 4.0, "RANK": 5.0, "SINGULAR": 7.0}
NO_STEADY_STATE = 20.0


def info_of(error: ModcError | None, has_closed_form: bool) -> Value:
    """The second element is a penalty for Dynare's optimisers, which we do not compute."""
    if error is None:
        return 0.0
    return row([FAILURES.get(getattr(error, "verdict", ""), NO_STEADY_STATE - has_closed_form), np.nan])


def _column_of(table: Table, name: str) -> Value:
    return column(table.column(name))


def supply(done: Done, session: Session, is_function: bool) -> None:
    base, step, keyword, point = session.machine.base, done.step, done.command.keyword, done.inputs.point
    if keyword == "stoch_simul" and not is_function:
        base.supply("info", lambda: info_of(done.error, point.model.has_closed_form))
        if not done.command.called_from_matlab:
            listed = done.command.listed
            base.supply("var_list_", lambda: cell_column(listed).reshape(len(listed), int(bool(listed))))
    if keyword == "conditional_forecast":
        base.supply("options_cond_fcst_", partial(conditional_options, done.command))
    if step is None or keyword in ("occbin_solver", "sequence_space", "global_solver") or keyword.startswith("hetero"):
        return
    for shock, table in step.family("irfs").items():
        for name in table.columns:
            base.supply(f"{name}_{shock}", partial(_column_of, table, name))
    if "paths" not in step.tables:
        return
    if keyword == "stoch_simul":
        for name in point.model.endogenous:
            base.supply(name, partial(_column_of, step.tables["paths"], name))
        _supply_replications(done, session)
        return
    layout = layout_of(session.program)
    timeline = done.earlier.path.timeline if done.earlier.path and "expectation" not in keyword else None
    dates = np.arange(1 - layout.lag, len(step.tables["paths"].rows) + layout.lead + 1)

    def series(name: str) -> Value:
        return column((timeline or timeline_of(step, point)).sample(layout.form, [name], dates, {}))

    def every_series() -> Value:
        levels = path_fields(timeline or timeline_of(step, point), layout, point)["endo_simul"]
        return session.machine.value_of("dseries", base, [levels.T, "1Y", cell_column(layout.names)])

    if keyword == "extended_path":
        base.supply("Simulated_time_series", lambda: Unknown(done.command.place, "read `oo_.endo_simul`", absent=True))
        return
    for name in point.model.endogenous:
        base.supply(name, partial(series, name))
    base.supply("Simulated_time_series", every_series)


def _supply_replications(done: Done, session: Session) -> None:
    """With `simul_replic`, Dynare writes all the simulations to a file of doubles."""
    given = [option.value for option in done.command.options if option.name == "simul_replic"]
    if not (given and isinstance(count := given[-1], float) and count > 1) or (done.step and done.step.solver):
        return

    def content() -> bytes:
        from modc.interpreter.structures.rules import problem_of, solution_of
        from modc.matlab.values import within_limit
        from modc.methods.perturbation.simulation import starting_states

        assert done.step
        layout = layout_of(session.program)
        solved, first = (
            solution_of(done, layout),
            done.step.table("shocks").values - done.inputs.point.vector(layout.shocks),
        )
        within_limit(len(first), len(layout.names), count)
        shocks = solved.factor @ np.random.default_rng(done.steps_before + 1).standard_normal(
            (*first.shape, int(count))
        )
        shocks[:, :, 0] = first
        paths = solved.policy.simulate(shocks, starting_states(problem_of(done, layout), solved, Context()))
        return paths[:, : len(layout.names)].transpose(2, 0, 1).astype("<f8").tobytes()

    disk, name = session.machine.disk, session.program.path.stem
    for path in (f"{name}/Output/{name}_simul", f"{name}_simul"):
        disk.write(disk.path_of(path), content, asked=False)
