"""`sequence_space`."""

from __future__ import annotations

from modc.commands.call import Call
from modc.commands.heterogeneity import KEEP, linearised_households, refuse_with_dated_shocks, require_foreseen_shocks
from modc.commands.shared_options import REPORTING, RESPONSES
from modc.commands.spec import CommandSpec, Needs
from modc.commands.steady import at_steady_state
from modc.errors import ModelFileError
from modc.methods.experiments.settings import NEWTON
from modc.methods.sequence.settings import SequenceSettings
from modc.model.model import Kind
from modc.results import Step
from modc.syntax.options import FLAG, POSITIVE_COUNT, OptionTable, Setting, into


def _last_exact_path(call: Call) -> Step:
    step = next((step for step in reversed(call.earlier.steps) if step.is_experiment), None)
    if step is None or step.command != "perfect_foresight_solver" or step.solver not in (NEWTON, "lmmcp"):
        raise ModelFileError("`around_path` needs the nonlinear path of a `perfect_foresight_solver` before it")
    return step


def sequence_space(call: Call) -> Call:
    from modc.methods.sequence.economy import economy_along, economy_at_rest
    from modc.methods.sequence.steps import sequence_step

    settings, households = call.settings(SequenceSettings), call.point.systems.households
    if settings.around_path and (households or (SequenceSettings, "periods") in call.options):
        raise ModelFileError("`around_path` takes the periods of its path, and no households")
    require_foreseen_shocks(call)
    if settings.around_path:
        economy = economy_along(_last_exact_path(call), call.point, call.inputs.past, call.context)
    elif households:
        refuse_with_dated_shocks(call, "irf", "irf_shocks", "periods")
        call, _, economy = linearised_households(call, settings.periods)
    else:
        refuse_with_dated_shocks(call, "irf", "irf_shocks")
        call, steady = at_steady_state(call)
        economy = economy_at_rest(steady, max(2, settings.periods), settings.roots, call.context)
    problem, inputs = call.problem(economy.point), call.inputs
    return call.report(sequence_step(economy, problem, inputs.shocks, inputs.matrices, settings, call.context))


OPTIONS: OptionTable = {
    **into(
        SequenceSettings,
        periods=Setting(POSITIVE_COUNT, "The horizon. The last periods feel its end", once=True),
        truncation_horizon=Setting(POSITIVE_COUNT, "The same", "periods", once=True),
        around_path=Setting(FLAG, "Linearises along the last exact path, in the regimes that it has", once=True),
    ),
    **KEEP,
    **RESPONSES,
    **REPORTING,
}
COMMANDS = {
    "sequence_space": CommandSpec(
        "Gives the Jacobians of whole paths",
        OPTIONS,
        sequence_space,
        Needs.ANY_MODEL,
        computes=True,
        variables=(Kind.ENDOGENOUS,),
    )
}
