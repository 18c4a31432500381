"""`global_solver`."""

from __future__ import annotations

from modc.commands.call import Call
from modc.commands.experiments import simulate_with_solvers
from modc.commands.shared_options import MOMENTS, REPORTING, RESPONSES, SEED
from modc.commands.spec import CommandSpec
from modc.commands.steady import at_steady_state
from modc.errors import SolveError
from modc.methods.grids.settings import GlobalSettings
from modc.methods.perturbation.settings import PerturbationSettings
from modc.methods.stochastic.settings import SimulationSettings
from modc.model.model import Kind
from modc.syntax.expression import names_in
from modc.syntax.options import COUNT, POSITIVE, POSITIVE_COUNT, OptionTable, Setting, into, one_of


def global_solver(call: Call) -> Call:
    from modc.methods.grids.steps import global_step

    if call.inputs.shocks or call.inputs.surprises or call.inputs.past.history is not None:
        call.warn("`global_solver` takes no account of `histval`, or of shocks with `periods` and `values`")
    settings, at_rest, alone = call.settings(GlobalSettings), True, call.chosen_solvers in ((), ("global",))
    try:
        call, steady = at_steady_state(call)
    except SolveError:
        model = call.point.model
        if (
            not alone
            or model.has_closed_form
            or any(n.steady for n in names_in(*(e.residual for e in model.equations)))
        ):
            raise
        call.warn("no deterministic steady state was found, so the global solution starts from `initval`")
        steady, at_rest = call.point, False
    if not alone:
        simulation = SimulationSettings(settings.periods, drop=0)
        return simulate_with_solvers(call, steady, call.settings(PerturbationSettings)._replace(simulation=simulation))
    step, policy = global_step(
        call.problem(steady), call.inputs.grids, settings, call.context, call.random, call.neighbour("global"), at_rest
    )
    return call.remembering("global", policy).report(step)


OPTIONS: OptionTable = {
    **into(
        GlobalSettings,
        interpolation=Setting(
            one_of("linear", "cubic", "smolyak"),
            "Between the nodes; a cubic spline suits smooth policies, and a sparse grid those with many states",
        ),
        level=Setting(POSITIVE_COUNT, "Of a sparse grid, from 1 to 5; by default 2"),
        integration=Setting(
            one_of("auto", "monomial", "monomial5", "product"),
            "Over the shocks on a sparse grid: exact to degree 3 (the default) or 5, or on all nodes of `quadrature`",
        ),
        method=Setting(
            one_of("auto", "time_iteration", "newton"), "Time iteration with jumps or without, or Newton's method"
        ),
        tolf=Setting(POSITIVE, "The distance from the fixed point, relative to each variable's size"),
        tolerance=Setting(POSITIVE, "The same", "tolf"),
        maxit=Setting(POSITIVE_COUNT, "The most iterations"),
        refine=Setting(
            POSITIVE_COUNT, "The parts of each interval for the distribution; by default up to 15,000 nodes"
        ),
        periods=Setting(COUNT, "The length of a simulation from a draw of the stationary distribution"),
    ),
    **RESPONSES,
    **MOMENTS,
    **REPORTING,
    **SEED,
}
COMMANDS = {
    "global_solver": CommandSpec(
        "Solves on the grids, with risk and constraints",
        OPTIONS,
        global_solver,
        computes=True,
        variables=(Kind.ENDOGENOUS,),
    )
}
