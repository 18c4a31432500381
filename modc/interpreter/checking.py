"""`modc check`: going through a file without its computing commands."""

from __future__ import annotations

import math

from modc.commands.execution import RunOptions
from modc.commands.spec import CommandSpec
from modc.errors import ModcError, Notice, UnsupportedError, raise_all
from modc.interpreter.running import command_faults, results_of
from modc.interpreter.session import Session
from modc.interpreter.statements import Interpreter
from modc.matlab.problems import Quit, Unknown, UnknownValueError
from modc.matlab.structure import Control, Item, flattened
from modc.methods.grids.specification import check_grids
from modc.methods.households.permanent_types import without_shares
from modc.program.reading import Program
from modc.syntax.expression import names_in
from modc.syntax.options import Options
from modc.syntax.tree import Command, Foreign, Native


def check_program(program: Program, options: RunOptions) -> tuple[Notice, ...]:
    """Raises all the faults that it meets, or returns the warnings."""
    session, errors = Session(program, options), command_faults(program.model, program.statements)
    try:
        check_grids(program.systems, without_shares(program.households, program.grids))
        _Checker(session, errors).run_file()
    except UnsupportedError as error:
        session.warn(f"a run stops here: {error.cause}", error.place)
    except ModcError as error:
        errors.append(error)
    raise_all(errors)
    return results_of(session).warnings


class _Checker(Interpreter):
    """It collects faults instead of raising them."""

    def __init__(self, session: Session, errors: list[ModcError]) -> None:
        super().__init__(session)
        self.errors = errors

    def execute(self, item: Item) -> None:
        try:
            if isinstance(item, Native | Control) and self.session.results_unknown:
                self.pass_over(item)
            else:
                super().execute(item)
        except UnknownValueError:
            if not self.session.results_unknown:
                raise
        except UnsupportedError as error:
            error.place = error.place or item.place
            raise
        except ModcError as error:
            error.place = error.place or item.place
            self.errors.append(error)

    def pass_over(self, item: Native | Control) -> None:
        """Without results it is unknown what MATLAB does, and which of its branches runs."""
        from modc.interpreter.matlab_lines import compiled, refuse_misspelt_command

        machine = self.session.machine
        refuse_misspelt_command(compiled(item)[0], machine.base)
        machine.needs(Unknown(item.place, "it needs results"), "")
        for statement in flattened([item]):
            if isinstance(statement, Foreign):
                self.execute(statement)

    def call(self, command: Command, spec: CommandSpec, options: Options) -> None:
        """The first computing command needs a value for each parameter. From there on, values are unknown."""
        session, model = self.session, self.session.model
        if self.mirror.is_function:
            raise Quit
        if not spec.computes or session.results_unknown or command.keyword == "model_info":
            return
        session.results_unknown = session.around.is_quiet = True
        spec.require_model(command.keyword, session.inputs())
        computed = {line.target.name for line in model.steady_state_model or ()}
        computed |= set(model.parameters if model.steady_state_file else ())
        read = [*model.occurrences, *names_in(*(line.value for line in model.steady_state_model or ()))]
        try:
            session.point.require_values([name for name in read if name.name not in computed])
        finally:
            # Stand-ins, so that later lines can be checked for their names.
            session.parameters |= {name: 0.5 for name, value in session.parameters.items() if math.isnan(value)}
