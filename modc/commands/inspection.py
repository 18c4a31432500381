"""Looking a model over: `model_diagnostics`, and what `modc check` does in place of a computing command."""

import numpy as np

from modc.commands.linearization import at_steady_state
from modc.commands.options import REPORTING
from modc.commands.session import CommandSpec, Options, Session
from modc.commands.steady import require_model, steady_state_table
from modc.diagnosis.singular import static_singularities
from modc.syntax.expression import names_in
from modc.syntax.tree import Command


def check_inputs(session: Session, command: Command) -> None:
    """The first computing command needs a value for each parameter. From there on, values are unknown."""
    if session.results_unknown or command.keyword == "model_info":
        return
    session.results_unknown = True
    require_model(session, command, command.keyword.startswith(("heterogeneity", "sequence")))
    model = session.model
    computed = {line.target.name for line in model.steady_state_model or ()}
    read = [*model.occurrences, *names_in(*(line.value for line in model.steady_state_model or ()))]
    try:
        session.require_values([name for name in read if name.name not in computed])
    finally:
        # Stand-ins, so that later lines can be checked for their names.
        session.parameters |= {name: 0.5 for name, value in session.parameters.items() if np.isnan(value)}


def model_diagnostics(session: Session, command: Command, options: Options) -> None:
    with at_steady_state(session, command, options):
        findings = static_singularities(session, session.values)
        for finding in findings:
            session.warn(finding, command.place)
        summary = "the static equations are singular" if findings else "the static equations determine every variable"
        session.add_step(command, options, {"steady_state": steady_state_table(session)}, summary)


COMMANDS = {"model_diagnostics": CommandSpec(model_diagnostics, REPORTING, computes=True)}
