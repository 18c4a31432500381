"""`global_solver`, which imports the solver only when it runs."""

from modc.commands.linearization import at_steady_state
from modc.commands.options import (
    COUNT,
    NOT_NEGATIVE,
    POSITIVE,
    POSITIVE_COUNT,
    REPORTING,
    RESPONSES,
    SEED,
    Kind,
    OptionTable,
    Setting,
)
from modc.commands.session import CommandSpec, Options, Session
from modc.model import model
from modc.syntax.tree import Command


def _one_of(*words: str) -> Kind:
    return Kind(f"one of {', '.join(words)}", lambda value: value if value in words else None)


OPTIONS: OptionTable = {
    **REPORTING,
    **RESPONSES,
    **SEED,
    "interpolation": Setting(_one_of("linear", "cubic")),
    "method": Setting(_one_of("auto", "time_iteration", "newton"), "global.method"),
    **dict.fromkeys(("tolf", "tolerance"), Setting(POSITIVE, "global.tolerance")),
    "maxit": Setting(POSITIVE_COUNT, "global.maxit"),
    "refine": Setting(POSITIVE_COUNT),
    "periods": Setting(COUNT, "global.periods"),
    "ar": Setting(COUNT),
    "hp_filter": Setting(NOT_NEGATIVE),
}


def global_solver(session: Session, command: Command, options: Options) -> None:
    from modc.commands.global_results import add_global_step
    from modc.commands.simulation import simulate_with
    from modc.runtime.threads import single_threaded

    if session.shocks or session.surprises or session.history is not None:
        session.warn(
            "`global_solver` takes no account of `histval`, or of shocks with `periods` and `values`", command.place
        )
    with at_steady_state(session, command, options), single_threaded():
        if session.run_options.solvers in ((), ("global",)):
            add_global_step(session, command, options)
        else:
            simulate_with(
                session,
                command,
                {**options, "periods": options.get("global.periods", 0), "drop": 0},
                session.run_options.solvers,
            )


COMMANDS = {"global_solver": CommandSpec(global_solver, OPTIONS, computes=True, variables=(model.Kind.ENDOGENOUS,))}
