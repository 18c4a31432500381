"""`stoch_simul` under a chosen solver: its impulse responses and its simulation, as sequences of surprises."""

from collections.abc import Sequence

from modc.commands.experiments import blank_shocks, path_tables, random_shocks, shock_factor, solve, surprise_scenario
from modc.commands.moments import sample_tables
from modc.commands.session import Options, Session
from modc.commands.steady import steady_state_table
from modc.errors import UnsupportedError
from modc.results import Table
from modc.syntax.tree import Command

PERTURBATION_ONLY = ("loglinear", "relative_irf", "conditional_variance_decomposition", "spectral_density")


def simulate_with(session: Session, command: Command, options: Options, solvers: Sequence[str]) -> None:
    """The session's values must be the steady state. Every solver gets the same draws."""
    model = session.model
    for name in PERTURBATION_ONLY:
        if options.get(name):
            raise UnsupportedError(
                f"`{name}` needs perturbation, and cannot be combined with a `solver`", command.place
            )
    names = tuple(name for name in command.listed if name in model.endogenous) or model.endogenous
    rows, factor = [model.endogenous.index(name) for name in names], shock_factor(session, command)
    draws = random_shocks(session, command, options["periods"]) if options.get("periods") else None
    if draws is None and not options.get("nomoments"):
        session.warn("under a `solver`, moments come from a simulation; set `periods`", command.place)
    for solver in solvers:
        tables, notes, summary = {"steady_state": steady_state_table(session)}, dict[str, str](), solver
        for column, shock in enumerate(model.exogenous if options.get("irf", 40) else ()):
            if shock in options.get("irf_shocks", model.stochastic) and session.covariance[column, column] > 0:
                impulse = blank_shocks(session, command, options.get("irf", 40))
                impulse[:, 0] = factor[:, column]
                solved = solve(
                    session, command, options, surprise_scenario(session, command, impulse, from_history=False), solver
                )
                origin = session.vector(model.endogenous)[:, None]
                if solver == "global":  # under risk, the variables leave the steady state without any shock
                    calm = surprise_scenario(session, command, 0 * impulse, from_history=False)
                    origin = solve(session, command, options, calm, solver).levels
                tables[f"irfs/{shock}"] = Table.over_time(names, (solved.levels - origin)[rows])
                summary = solved.summary
        if draws is not None:
            scenario = surprise_scenario(session, command, draws)
            solved = solve(session, command, options, scenario, solver)
            tables, notes, summary = tables | path_tables(session, scenario, solved), dict(solved.notes), solved.summary
            tables |= {} if options.get("nomoments") else sample_tables(command, options, names, solved.levels[rows].T)
        session.add_step(command, options, tables, summary, notes, solver=solver)
