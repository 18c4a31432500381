"""Reading and setting the numbers of the model."""

from __future__ import annotations

import numpy as np

from modc.interpreter.functions.common import dynare_function, position_of, structure, surroundings
from modc.interpreter.statements import Interpreter
from modc.matlab.library.registry import Call, Effect
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import Value, column, count_of, reals, scalar, shape_of, simple, texts, whole
from modc.model.model import Kind
from modc.syntax.expression import Name


@dynare_function("set_param_value", call=True, effect=Effect.ACTS)
def set_parameter(call: Call, given: Value, value: Value) -> None:
    running, place, (name,) = surroundings(call).running, call.frame.place, (n.strip() for n in texts(given))
    if count_of(value) != 1:
        raise MatlabError(f"the parameter `{name}` takes one number, not {count_of(value)}")
    number = scalar(value)
    if isinstance(running, Interpreter):
        running.session.model.expect(Name(name, place), Kind.PARAMETER)
        if not surroundings(call).is_in_steady_state_file:  # there, a clash with an override is reported
            number = running.session.overrides.get(name, number)
        running.mirror.record.parameter_places[name] = place
    if isinstance(running, Interpreter) and "M_" not in call.machine.globals:
        running.session.assign(name, number, place)
    else:
        model = structure(call, "M_")
        values = reals(model["params"]).copy()
        values[position_of(name, model["param_names"], "a parameter")] = number
        call.machine.globals["M_"] = model | {"params": simple(values)}
    call.machine.base.store(name, number)


@dynare_function("get_param_by_name", call=True)
def get_parameter(call: Call, name: Value) -> Value:
    model = structure(call, "M_")
    return reals(model["params"]).flat[position_of(name, model["param_names"], "a parameter")]


@dynare_function("set_shock_stderr_value", call=True, effect=Effect.ACTS)
def set_standard_error(call: Call, name: Value, value: Value) -> None:
    model = structure(call, "M_")
    covariance, row = reals(model["Sigma_e"]).copy(), position_of(name, model["exo_names"], "a shock")
    covariance[row, row] = scalar(value) ** 2
    call.machine.globals["M_"] = model | {"Sigma_e": simple(covariance)}


@dynare_function("get_shock_stderr_by_name", call=True)
def get_standard_error(call: Call, name: Value) -> Value:
    model = structure(call, "M_")
    return np.sqrt(reals(model["Sigma_e"]).diagonal()[position_of(name, model["exo_names"], "a shock")])


@dynare_function("set_covariance_triangle", call=True, effect=Effect.ACTS)
def set_covariance(call: Call, *given: Value) -> None:
    """What the old statement `Sigma_e = [...]` stands for."""
    rows = [reals(line).ravel() for line in given]
    lengths, size = list(map(len, rows)), len(rows)
    if lengths == [size] * size:
        matrix = np.array(rows)
    elif lengths in (list(range(1, size + 1)), list(range(size, 0, -1))):
        half = np.zeros((size, size))
        half[np.tril_indices(size) if lengths[0] == 1 else np.triu_indices(size)] = np.concatenate(rows)
        matrix = half + half.T - np.diag(half.diagonal())
    else:
        raise Unevaluable("`Sigma_e` is not a triangle")
    call.machine.globals["M_"] = structure(call, "M_") | {"Sigma_e": simple(matrix)}
    call.frame.store("Sigma_e", simple(matrix))


@dynare_function("set_dynare_seed", call=True, effect=Effect.ACTS)
def set_seed(call: Call, *given: Value) -> None:
    if any(isinstance(word, str) and word == "clock" for word in given):
        call.machine.host.warn("modc always seeds its random numbers, so that results repeat", call.frame.place)
    numbers = [whole(np.floor(scalar(value)).item()) for value in given if not isinstance(value, str)]
    if not any(isinstance(word, str) and word == "reset" for word in given):
        call.machine.state["dynare seed"] = numbers[0] if numbers else 0
    call.machine.host.seed(call.machine.state.get("dynare seed", 0))


@dynare_function("varlist_indices")
def indices_of(wanted: Value, among: Value) -> Value:
    names = [name.strip() for name in texts(wanted)] if count_of(wanted) else []
    firsts = [names.index(name) for name in dict.fromkeys(names)]
    found = np.array([position_of(names[k], among, "a variable") + 1 for k in firsts])
    return (found if shape_of(wanted)[0] == 1 else column(found)), len(found), column(np.add(firsts, 1))
