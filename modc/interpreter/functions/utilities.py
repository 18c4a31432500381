"""Dynare's small tools: tables, filters, versions, and access to results."""

from __future__ import annotations

import re

import numpy as np

from modc import limits
from modc.interpreter.functions.common import dynare_function, position_of, structure
from modc.interpreter.structures.model import VERSION
from modc.matlab.library.registry import Call, Effect
from modc.matlab.problems import Unevaluable
from modc.matlab.values import (
    EMPTY,
    Struct,
    Value,
    column,
    count_of,
    known,
    padded,
    reals,
    scalar,
    text,
    texts,
    truth,
    whole,
)
from modc.runtime.statistics import filters

dynare_function("dynare_version")(lambda: VERSION)
dynare_function("user_has_matlab_license user_has_octave_forge_package")(lambda name: True)
dynare_function("matlab_ver_less_than octave_ver_less_than")(lambda version: False)
dynare_function("cellofchararraymaxlength")(lambda names: max(map(len, texts(names)), default=0))
dynare_function("demean")(
    lambda series: (values := reals(series)) - values.mean(axis=int(len(values) == 1), keepdims=True)
)


@dynare_function("add_auxiliary_variables_to_steadystate")
def without_auxiliaries(levels: Value, *_: Value) -> Value:
    """For the end of a steady-state file of Dynare 4. modc adds them to its result."""
    return levels


@dynare_function("rouwenhorst")
def income_chain(persistence: Value, deviation: Value, count: Value, *_: Value) -> Value:
    """Dynare 7's: the levels with mean one, their stationary weights, and the chances. `deviation` is unconditional."""
    from modc.runtime.grids.chains import rouwenhorst

    rho, sd, size = float(scalar(persistence)), float(scalar(deviation)), whole(count)
    if not (abs(rho) < 1 and sd > 0 and 2 <= size <= limits.CHAIN_STATES):
        raise Unevaluable(
            f"`rouwenhorst` takes rho inside -1 and 1, sd above zero, and 2 to {limits.CHAIN_STATES} states"
        )
    chain = rouwenhorst(size, rho, sd * float(np.sqrt(1 - rho**2)))
    levels, weights = np.exp(chain.values), chain.stationary()
    return column(levels / (weights @ levels)), column(weights), chain.transition


@dynare_function("dynare_config")
def configuration(*_: Value) -> Value:
    return None


@dynare_function(
    "set_dynare_threads send_irfs_to_workspace send_endogenous_variables_to_workspace dyn_latex_table disp_dr "
    "write_latex_prior_table collect_latex_files write_latex_definitions write_latex_parameter_table "
    "disp_steady_state dyn_saveas rplot dyn_waitbar dyn_waitbar_close",
    call=True,
    effect=Effect.STYLES,
)
def passed_over(call: Call, *_: Value) -> Value:
    """What they show or leave in the workspace is in the report, or there already."""
    call.machine.host.skip(call.frame.place, "has no effect on results")
    return EMPTY if call.nargout else None


@dynare_function("send_exogenous_variables_to_workspace", call=True, effect=Effect.ACTS)
def send_shocks(call: Call) -> None:
    shocks = reals(known(structure(call, "oo_")["exo_simul"]))
    for name, series in zip(texts(structure(call, "M_")["exo_names"]), shocks.T, strict=True):
        call.machine.base.store(name, column(series))


@dynare_function("dyn_figure", call=True, effect=Effect.DRAWS)
def figure(call: Call, _: Value, *properties: Value) -> Value:
    return tuple(call.invoke("figure", properties, call.nargout))


@dynare_function("occbin.unpack_simulations")
def unpacked(model: Value, results: Value, options: Value) -> Value:
    """`occbin_solver` has put the series there by name."""
    return results


@dynare_function("occbin.make_chart", call=True, effect=Effect.DRAWS)
def chart(call: Call, titles: Value, names: Value, heading: Value, units: Value, series: Value) -> None:
    """`series` is by period, variable and line."""
    panels, lines = list(zip(texts(titles), texts(units), strict=False)), padded(reals(series), 3)
    call.invoke("figure", ["Name", heading], 0)
    for k, (title, unit) in enumerate(panels):
        call.invoke("subplot", [float(len(panels)), 3.0, k + 1.0], 0)
        for function, argument in (("plot", lines[:, k]), ("title", title), ("ylabel", unit), ("legend", names)):
            call.invoke(function, [argument], 0)


@dynare_function("ver_less_than")
def version_before(one: Value, other: Value) -> Value:
    first, second = ([*map(int, re.findall(r"\d+", text(version))), 0, 0][:3] for version in (one, other))
    return first < second


@dynare_function("skipline", call=True, effect=Effect.PRINTS)
def skip_lines(call: Call, count: Value = 1.0) -> None:
    call.machine.write("\n" * min(whole(count), 1000))


@dynare_function("dprintf", call=True, effect=Effect.PRINTS)
def print_line(call: Call, *arguments: Value) -> None:
    call.machine.write(text(call.invoke("sprintf", arguments)[0]) + "\n")


@dynare_function("disp_verbose", call=True, effect=Effect.PRINTS)
def print_if(call: Call, message: Value, wanted: Value) -> None:
    if truth(wanted):
        call.invoke("disp", [message], 0)


@dynare_function("dyntable", call=True, effect=Effect.PRINTS)
def print_table(call: Call, *arguments: Value) -> None:
    """Also in Dynare 4's form, without `options_`."""
    options = arguments[0] if type(arguments[0]) is dict else None
    title, headers, labels, values, _, _, decimals, *more = arguments[options is not None :]
    if options and truth(options["noprint"]):
        return
    numbers = [[f"{value:.{whole(decimals)}f}" for value in line] for line in reals(values).tolist()]
    rows = [[label.strip(), *line] for label, line in zip(texts(labels), numbers, strict=False)]
    rows = [[header.strip() for header in texts(headers)]] * bool(count_of(headers)) + rows
    widths = [max(len(row[k]) for row in rows if k < len(row)) for k in range(max(map(len, rows), default=0))]
    lines = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]
    call.machine.write("\n".join(["", *texts(title), *(line for extra in more for line in texts(extra)), *lines, ""]))


@dynare_function("sample_hp_filter")
def hodrick_prescott(series: Value, smoothing: Value = 1600.0) -> Value:
    levels = reals(series)
    cycle = filters.hodrick_prescott(levels, scalar(smoothing) if count_of(smoothing) else 1600.0)
    return levels - cycle, cycle


@dynare_function("one_sided_hp_filter")
def one_sided_hodrick_prescott(series: Value, smoothing: Value = 1600.0) -> Value:
    levels = reals(series)
    cycle = filters.one_sided_hodrick_prescott(levels, scalar(smoothing) if count_of(smoothing) else 1600.0)
    return levels - cycle, cycle


@dynare_function("get_irf", call=True)
def impulse_responses(call: Call, shock: Value, *names: Value) -> Value:
    """In levels, from the steady state in period 0."""
    results, among = structure(call, "oo_"), structure(call, "M_")["endo_names"]
    levels = [reals(results["steady_state"]).flat[position_of(name, among, "a variable")] for name in names]
    paths = [np.append(0, reals(results["irfs"][f"{text(name)}_{text(shock)}"])) for name in names]
    return np.column_stack(paths) + levels


@dynare_function("get_mean", call=True, effect=Effect.COMPUTES)
def steady_values(call: Call, *names: Value) -> Value:
    model, options, results = (structure(call, name) for name in ("M_", "options_", "oo_"))
    steady = call.invoke("evaluate_steady_state", [results["steady_state"], model, options, results, True])[0]
    return column([reals(steady).flat[position_of(name, model["endo_names"], "a variable")] for name in names])


@dynare_function("datatomfile", call=True, effect=Effect.WRITES)
def write_series(call: Call, file: Value, wanted: Value = EMPTY, renamed: Value = EMPTY) -> None:
    model, paths = structure(call, "M_"), reals(known(structure(call, "oo_")["endo_simul"]))
    names = texts(wanted) if count_of(wanted) else texts(model["endo_names"])[: whole(model["orig_endo_nbr"])]
    lines = [
        f"{new.strip()} = [\n"
        + "".join(f"{x:.8g}\n" for x in paths[position_of(name, model["endo_names"], "a variable")])
        for name, new in zip(names, texts(renamed) if count_of(renamed) else names, strict=True)
    ]
    disk = call.machine.disk
    disk.write(disk.path_of(f"{text(file)}.m"), "".join(f"{line}];\n" for line in lines).encode())


@dynare_function("dynare_solve", call=True)
def solve_equations(call: Call, function: Value, start: Value, options: Struct, *arguments: Value) -> Value:
    solution, residuals, flag = call.invoke("fsolve", [function, start, EMPTY, *arguments], 3)
    return solution, not scalar(flag) > 0, residuals


MESSAGES = {
    3: "the model has no stable solution",
    4: "the model is indeterminate",
    5: "the rank condition fails",
    7: "the linearised equations are dependent",
    19: "the given steady state does not solve the model",
    20: "no steady state was found",
}


@dynare_function("get_error_message")
def error_message(info: Value, *_: Value) -> Value:
    return MESSAGES[int(reals(info).flat[0])]


@dynare_function("print_info", call=True, effect=Effect.ACTS)
def raise_failure(call: Call, info: Value, is_silent: Value, *_: Value) -> None:
    if not truth(is_silent):
        call.invoke("error", [error_message(info)], 0)
