"""What the structures hold beyond a session's own state."""

from __future__ import annotations

from typing import NamedTuple

from modc.commands.state import Earlier, Inputs
from modc.errors import ModcError, Place
from modc.matlab.values import Struct
from modc.results import Step
from modc.syntax.options import Options
from modc.syntax.tree import Command


class Done(NamedTuple):
    """A command that has run."""

    command: Command
    options: Options
    inputs: Inputs  # with the parameters that it left
    earlier: Earlier  # as it left that
    steps_before: int
    error: ModcError | None

    @property
    def step(self) -> Step | None:
        """Under several solvers, the last."""
        return self.earlier.steps[-1] if len(self.earlier.steps) > self.steps_before else None


class Record:
    def __init__(self) -> None:
        self.held: dict[str, Struct] = {"M_": {}, "oo_": {}, "options_": {}}  # with the user's own fields
        self.pending: list[Done] = []  # not yet in `oo_`
        self.path_edited_at: Place | None = None  # since the last command that made a path
        self.parameter_places: dict[str, Place] = {}  # of `set_param_value`, until the session has the value
        self.in_logs = False  # `loglinear` leaves logarithms in `oo_.steady_state`

    def copy(self) -> Record:
        other = Record()
        other.held, other.pending = dict(self.held), list(self.pending)
        other.path_edited_at, other.in_logs = self.path_edited_at, self.in_logs
        return other
