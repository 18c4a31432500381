"""`osr_params`, `osr_params_bounds` and `optim_weights`. A later one replaces an earlier one of its kind."""

import math

from modc.errors import ModelFileError
from modc.interpreter.session import Session
from modc.model.model import Kind
from modc.syntax.options import Options
from modc.syntax.tree import Clause, Command


def parameters(session: Session, command: Command, options: Options) -> None:
    for name in command.names:
        session.model.expect(name, Kind.PARAMETER)
    session.rules = session.rules._replace(parameters=command.listed)


def bounds(session: Session, command: Command, options: Options) -> None:
    found = {}
    for entry in command.entries:
        assert isinstance(entry, Clause)
        session.model.expect(name := entry.names[0], Kind.PARAMETER)
        values = [session.unfollowed_number(value, f"a bound of `{name.name}`") for value in entry.values]
        if len(values) != 2 or not values[0] <= values[1]:
            raise ModelFileError(
                "a line of this block is `name, lower, upper;`, with the lower bound first", entry.place
            )
        found[name.name] = (values[0], values[1])
    session.rules = session.rules._replace(bounds=found)


def weights(session: Session, command: Command, options: Options) -> None:
    found = {}
    for entry in command.entries:
        assert isinstance(entry, Clause)
        for name in entry.names:
            session.model.expect(name, Kind.ENDOGENOUS)
        if (pair := (entry.names[0].name, entry.names[-1].name)) in found:
            raise ModelFileError("this weight is given twice", entry.place)
        found[pair] = session.unfollowed_number(entry.values[0], "this weight")
        if not math.isfinite(found[pair]):
            raise ModelFileError("a weight must be finite", entry.place)
    session.rules = session.rules._replace(weights=found)
