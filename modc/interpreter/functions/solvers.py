"""Dynare's commands as MATLAB functions.

Called with structures, one works on those and returns new ones. Called without, it works on the global ones.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from modc.errors import SolveError
from modc.interpreter.functions.common import dynare_function, interpreter, structure, surroundings
from modc.interpreter.statements import Interpreter
from modc.interpreter.structures.fields import field
from modc.interpreter.structures.layout import layout_of
from modc.interpreter.structures.variables import info_of
from modc.matlab.library.registry import Call, Effect
from modc.matlab.problems import Unevaluable, Unknown
from modc.matlab.values import EMPTY, Struct, Value, cell_column, column, count_of, known, text, texts, truth
from modc.syntax.expression import Name
from modc.syntax.tree import Command, Option

solver = partial(dynare_function, call=True, effect=Effect.COMPUTES)


def _run(call: Call, keyword: str, names: Sequence[str] = (), **options: float | None) -> None:
    place, running = call.frame.place, interpreter(call)
    given = tuple(Option(name, value, place) for name, value in options.items())
    listed = tuple(Name(name, place) for name in running.mirror.declared([name.strip() for name in names], place))
    command = Command(keyword, given, listed, place, called_from_matlab=True)
    if running.mirror.is_function and keyword == "stoch_simul" and not listed:
        command = command._replace(names=tuple(Name(name, place) for name in running.session.model.written))
    call.machine.run_hosted(command)


@contextlib.contextmanager
def _on(call: Call, model: Value, options: Value, results: Value, keeps_steps: bool = True) -> Iterator[Interpreter]:
    """A driver may pass the structures of any model that it has run."""
    around, current, name = surroundings(call), interpreter(call), text(known(model)["fname"])
    running = current if name == current.session.program.path.stem else getattr(around, "interpreters", {}).get(name)
    if running is None:
        raise Unevaluable(f"these structures belong to `{name}`, which this run has not read")
    current.mirror.settle()
    steps, warnings, around.running = running.steps, len(around.warnings), running
    try:
        with running.mirror.on_arguments({"M_": model, "options_": options, "oo_": results}):
            yield running
    finally:
        added, around.running = running.steps[len(steps) :], current
        running.session.earlier = running.session.earlier._replace(steps=steps)
        current.session.earlier = current.session.earlier._replace(
            steps=current.steps + added * (keeps_steps and running is current)
        )
        del around.warnings[len(around.warnings) if keeps_steps else warnings :]


def _info(call: Call, running: Interpreter) -> Value:
    return info_of(surroundings(call).tolerated, running.session.model.has_closed_form)


def _plain_command(keyword: str) -> None:
    @solver(keyword)
    def run(call: Call, *structures: Value) -> Value:
        if len(structures) < 3:
            return _run(call, keyword)
        with _on(call, *structures[:3]) as running:
            _run(call, keyword)
            return running.mirror.build("oo_")


for _keyword in ("perfect_foresight_setup", "perfect_foresight_solver", "simul", "model_diagnostics"):
    _plain_command(_keyword)


@solver("perfect_foresight_solver_core")
def solve_path(call: Call, model: Value, options: Value, results: Value) -> Value:
    with _on(call, model, options, results) as running:
        with contextlib.suppress(SolveError):  # its status says so
            _run(call, "perfect_foresight_solver")
        return running.mirror.build("oo_"), Unknown(call.frame.place, "modc does not give this error", absent=True)


@solver("steady")
def steady(call: Call, *structures: Value) -> Value:
    if not structures:
        return _run(call, "steady")
    with _on(call, *structures) as running:
        _run(call, "steady")
        return running.mirror.build("oo_"), running.mirror.build("M_")


@solver("resid")
def residuals(call: Call, *_: Value) -> Value:
    _run(call, "resid")
    running = interpreter(call)
    auxiliary = [0.0] * len(layout_of(running.session.program).form.helpers)
    return column([*running.steps[-1].table("residuals").values[:, 0], *auxiliary]) if call.nargout else None


@solver("steady_")
def steady_state(call: Call, model: Struct, options: Value, results: Value, checks: Value = True) -> Value:
    with _on(call, model, options, results, keeps_steps=False) as running:
        try:
            _run(call, "steady", (), **({} if truth(checks) else {"nocheck": None}))
        except SolveError as error:
            unknown = Unknown(call.frame.place, error.cause, absent=True)
            return unknown, model["params"], info_of(error, running.session.model.has_closed_form)
        return running.mirror.build("oo_")["steady_state"], running.mirror.build("M_")["params"], 0.0


@solver("evaluate_steady_state")
def steady_state_from(call: Call, start: Value, *arguments: Value) -> Value:
    if type(arguments[0]) is dict:
        model, options, results, checks = arguments
    else:  # from Dynare 6 on
        exogenous, model, options, checks = arguments
        results = structure(call, "oo_") | {"exo_steady_state": exogenous}
    return steady_state(call, model, options, results | {"steady_state": start}, checks)


@solver("check")
def check(call: Call, *structures: Value) -> Value:
    structures = structures or tuple(structure(call, name) for name in ("M_", "options_", "oo_"))
    rule, info = _solution(call, structures[0], structures[1] | {"order": 1.0}, structures[2])[:2]
    if not truth(structures[1]["noprint"]) or type(rule["eigval"]) is Unknown:
        with _on(call, *structures):
            _run(call, "check")
    return rule["eigval"], float(not count_of(info) > 1), info


def _solution(call: Call, model: Value, options: Struct, results: Value) -> tuple[Struct, Value, Struct, Struct]:
    quiet = {"irf": 0.0, "periods": 0.0, "nomoments": True, "noprint": True}
    with _on(call, model, options | quiet, results, keeps_steps=False) as running:
        _run(call, "stoch_simul")
        info, rule = _info(call, running), running.mirror.build("oo_")["dr"]
        if truth(options["loglinear"]) and "ghx" in rule:  # only `stoch_simul` goes on to take logarithms
            logged = layout_of(running.session.program).in_logs[:, None]
            rule = rule | {"ys": column(np.where(logged, np.exp(rule["ys"]), rule["ys"]))}
        surroundings(call).tolerated = None
        return rule, info, running.mirror.build("M_"), results | {"dr": rule}


@solver("resol")
def solve_model(call: Call, _: Value, model: Value, options: Struct, *rest: Value) -> Value:
    """In the forms of Dynare 4.5, 5 and 6, which the number of results and of arguments tell apart."""
    if len(rest) == 1:
        rule, info, changed, results = _solution(call, model, options, rest[0])
        return (rule, info, changed, *[options] * (call.nargout > 4), results)
    _, steady, exogenous, *_ = rest
    results = structure(call, "oo_") | {"steady_state": steady, "exo_steady_state": exogenous}
    rule, info, changed, _ = _solution(call, model, options, results)
    return rule, info, changed["params"]


@solver("stoch_simul")
def stochastic_simulation(call: Call, *arguments: Value) -> Value:
    names = texts(arguments[-1]) if len(arguments) in (1, 4) and count_of(arguments[-1]) else []
    if len(arguments) < 3:  # Dynare 4's form
        running, listed = interpreter(call), call.machine.base.find("var_list_")
        call.machine.base.store("var_list_", cell_column(names))
        try:
            _run(call, "stoch_simul", names)
        finally:
            call.machine.base.store("var_list_", EMPTY if listed is None else listed)
        return _info(call, running)
    with _on(call, *arguments[:3]) as running:
        _run(call, "stoch_simul", names)
        return _info(call, running), *map(running.mirror.build, ("oo_", "options_", "M_")[: max(0, call.nargout - 1)])


@solver("evaluate_planner_objective")
def planner_objective_value(call: Call, model: Value, options: Value, results: Value) -> Value:
    with _on(call, model, options, results) as running:
        _run(call, "evaluate_planner_objective")
        return running.mirror.build("oo_")["planner_objective_value"]


@solver("occbin.solver")
def solve_piecewise(call: Call, model: Value, results: Value, options: Value) -> Value:
    with _on(call, model, options, results) as running:
        _run(call, "occbin_solver")
        changed = running.mirror.build("oo_")
        return changed, field(changed, "occbin.simul")


@dynare_function("set_state_space", call=True)
def orderings(call: Call, rule: Value, model: Struct, *_: Value) -> Value:
    from modc.interpreter.structures.rules import state_space

    program = interpreter(call).session.program
    if text(model["fname"]) != program.path.stem:
        raise Unevaluable("this `M_` belongs to another model")
    return (rule if type(rule) is dict else {}) | state_space(layout_of(program))
