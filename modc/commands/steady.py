"""`steady`, `resid`, `model_diagnostics` and `model_info`, and the steady state that other commands start from."""

from __future__ import annotations

from modc.commands.call import Call
from modc.commands.shared_options import NOCHECK, REPORTING, SOLVE_ALGO
from modc.commands.spec import CommandSpec
from modc.methods.point import Point
from modc.methods.steady import steps
from modc.methods.steady.closed_form import apply_closed_form
from modc.methods.steady.search import Starts, follow_homotopy
from modc.methods.steady.settings import SteadySettings
from modc.methods.steady.singularities import static_singularities
from modc.methods.steady.solve import find_steady_state
from modc.syntax.options import (
    COUNT,
    FLAG,
    POSITIVE,
    POSITIVE_COUNT,
    Export,
    NoEffect,
    OptionTable,
    Setting,
    into,
    no_effect,
    not_in_dynare,
)


def starts_of(call: Call) -> Starts:
    return Starts(call.neighbour("steady"), call.earlier.steady_state)


def remembering_steady_state(call: Call, steady: Point) -> Call:
    if steady.model.has_closed_form:
        return call
    # Where a unit root leaves a level free, the file's guess decides it, and a neighbour's must not.
    if call.earlier.neighbours is not None and not static_singularities(steady):
        call = call.remembering("steady", {name: steady.values[name] for name in steady.model.endogenous})
    return call.leaving(steady_state=steady.known)


def at_steady_state(call: Call, required: bool = True) -> tuple[Call, Point]:
    """As in Dynare, only `steady` leaves the variables there for later commands."""
    settings = call.settings(SteadySettings)
    found = find_steady_state(
        call.point, settings if required else settings._replace(nocheck=True), call.context, starts_of(call)
    )
    call.warn_of(found.warnings)
    return remembering_steady_state(call.with_parameters_of(found.point), found.point), found.point


def steady(call: Call) -> Call:
    guess, settings, starts = call.point, call.settings(SteadySettings), starts_of(call)
    if settings.homotopy_mode:
        guess, warnings = follow_homotopy(guess, call.inputs.homotopy, settings, call.context, starts)
        starts = Starts()
        call.warn_of(warnings)
    found = find_steady_state(guess, settings, call.context, starts)
    point, source = found.point, dict.fromkeys(guess.model.endogenous, call.context.title)
    point = point._replace(origins=point.origins._replace(sources={**point.origins.sources, **source}))
    return remembering_steady_state(call.at(point), point).report(steps.steady_state_step(found))


def resid(call: Call) -> Call:
    point = apply_closed_form(call.point, lenient=True)
    return call.with_parameters_of(point).report(
        steps.residuals_step(point, call.options.get("non_zero", False), call.context)
    )


def model_diagnostics(call: Call) -> Call:
    call, point = at_steady_state(call)
    return call.report(steps.singularities_step(point))


def model_info(call: Call) -> Call:
    return call.report(steps.structure_step(call.point))


STEADY_OPTIONS: OptionTable = {
    **not_in_dynare(REPORTING),
    **SOLVE_ALGO,
    **NOCHECK,
    **into(
        SteadySettings,
        maxit=Setting(POSITIVE_COUNT, "The most iterations", field="steady.maxit"),
        tolf=Setting(POSITIVE, "The largest residual", field="solve_tolf"),
        homotopy_mode=Setting(COUNT, "Above 0, follows `homotopy_setup`", field="homotopy_mode", export=Export.REFUSED),
        homotopy_steps=Setting(POSITIVE_COUNT, "The least number of its steps", field="homotopy_steps"),
        homotopy_force_continue=Setting(
            FLAG, "Only warns if the homotopy stops short", field="homotopy_force_continue"
        ),
    ),
    **no_effect("markowitz"),
    **not_in_dynare(no_effect("tolx fsolve_options")),
}
RESID_OPTIONS = not_in_dynare(
    {
        **REPORTING,
        "non_zero": Setting(FLAG, "Lists only the equations that do not hold", once=True),
        "": NoEffect(),  # the old `resid(1)`
    }
)
MODEL_INFO_OPTIONS: OptionTable = {
    **no_effect("static incidence"),
    **not_in_dynare({**REPORTING, **no_effect("dynamic block_static block_dynamic"), "": NoEffect()}),
}
COMMANDS = {
    keyword: CommandSpec(meaning, options, run, computes=True, in_dynare=True)
    for keyword, meaning, options, run in (
        ("steady", "Finds the steady state", STEADY_OPTIONS, steady),
        ("resid", "Gives the residuals of the static equations", RESID_OPTIONS, resid),
        ("model_diagnostics", "Looks for singular static equations", not_in_dynare(REPORTING), model_diagnostics),
        ("model_info", "Counts leads, lags and the blocks of the steady state", MODEL_INFO_OPTIONS, model_info),
    )
}
