"""The state that one statement of a file leaves for the next."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

import numpy as np

from modc.commands.empirics import Empirics
from modc.commands.execution import Outcome, RunOptions
from modc.commands.expressions import FrozenScope, Scope
from modc.commands.state import Earlier, Inputs
from modc.commands.targets import Target
from modc.errors import ModcError, Notice, Place
from modc.interpreter.surroundings import Surroundings
from modc.matlab.workspace import Workspace
from modc.methods.filtering.observation import Observation
from modc.methods.grids.specification import Grids
from modc.methods.point import Origins, Point
from modc.methods.policy.settings import RuleFamily
from modc.methods.scenarios.timeline import DatedShock, Past, Timeline
from modc.methods.steady.search import Move
from modc.model.external import Matlab
from modc.program.reading import Program
from modc.syntax.expression import Expr, names_in
from modc.syntax.options import Options
from modc.syntax.tree import Command

if TYPE_CHECKING:
    from modc.interpreter.tape import Tape


class Session:
    def __init__(
        self, program: Program, options: RunOptions, tape: Tape | None = None, around: Surroundings | None = None
    ) -> None:
        self.program, self.model, self.run_options = program, program.model, options
        self.tape, self.around = tape, around or Surroundings(program.path.parent)
        self.machine = self.around.machine
        self.settle: Callable[[], None] = lambda: None  # takes in what MATLAB has written to `M_` and its kin
        # The numbers that the file has set.
        self.overrides = program.checked_overrides(options.parameters)
        self.parameters = dict.fromkeys(self.model.parameters, math.nan) | self.overrides
        self.values = dict.fromkeys((*self.model.endogenous, *self.model.exogenous), 0.0)
        self.places: dict[str, Place] = {}  # these three are the `Origins` of the numbers
        self.sources: dict[str, str] = {}
        self.faults: dict[str, ModcError] = {}
        self.past = Past()
        self.given_path: Timeline | None = None
        self.series: object = None  # the same, as `oo_.initval_series`
        self.sources_before_endval: dict[str, str] = {}
        self.covariance = np.zeros((len(self.model.exogenous),) * 2)
        self.variance_fault: ModcError | None = None  # why one of them is NaN
        self.shocks: list[DatedShock] = []
        self.surprises: list[DatedShock] = []
        self.revisions: list[DatedShock] = []
        self.homotopy: list[Move] = []
        self.rules = RuleFamily()
        observed = [s.listed for s in program.statements if isinstance(s, Command) and s.keyword == "varobs"]
        self.empirics = Empirics(Observation(tuple(dict.fromkeys(sum(observed, ())))))
        self.options: Options = {}
        # What has come of them.
        self.earlier = Earlier(neighbours=options.warm)
        self.warnings = self.around.warnings
        self.warnings += [notice for notice in program.warnings if notice not in self.warnings]
        self.documents: dict[str, str] = {}
        self.saved_values: dict[str, str] = {}  # the texts of `save_params_and_steady_state`, by their file's name
        self.results_unknown = False  # true once `modc check` has passed over a computing command
        self.edited_path = False

    @property
    def point(self) -> Point:
        """A view, which the next assignment changes."""
        origins = Origins(self.places, self.sources, self.faults)
        return Point(self.program.systems, self.parameters, self.values, frozenset(self.overrides), origins)

    @property
    def scope(self) -> Scope:
        return Scope(self.point, Workspace(self.machine.base), self.machine.blocker)

    def copy(self) -> Session:
        """One whose numbers can change without changing these."""
        other = copy.copy(self)
        for name in "parameters values places sources faults covariance shocks surprises revisions".split():
            setattr(other, name, copy.copy(getattr(self, name)))
        return other

    def inputs(self, matlab: Matlab | None = None) -> Inputs:
        """The file as it stands, in values that nothing changes."""
        program, origins = self.program, Origins(dict(self.places), dict(self.sources), dict(self.faults))
        return Inputs(
            self.point._replace(parameters=dict(self.parameters), values=dict(self.values), origins=origins),
            self.covariance.copy(),
            self.past,
            self.sources_before_endval,
            tuple(self.shocks),
            tuple(self.surprises),
            tuple(self.revisions),
            tuple(self.homotopy),
            Grids(program.grids, FrozenScope.of(self.scope, program.read_by_grids).at),
            program.matrices,
            program.path,
            matlab,
            self.given_path,
            self.rules,
            program.measures,
            self.empirics,
        )

    def adopt(self, outcome: Outcome) -> None:
        point, self.earlier = outcome.point, outcome.earlier
        self.parameters, self.values = dict(point.parameters), dict(point.values)
        self.places, self.sources = dict(point.origins.places), dict(point.origins.sources)
        self.faults = dict(point.origins.faults)
        for warning in outcome.warnings:
            self.warn(*warning)

    def assign(
        self, name: str, value: float, place: Place, fault: ModcError | None = None, formula: Expr | None = None
    ) -> None:
        """Set a parameter or a variable. An override takes the place of every assignment of its parameter."""
        self.settle()
        if name in self.overrides:
            return
        self.note(name, formula)
        (self.parameters if name in self.parameters else self.values)[name] = value
        self.places[name], self.sources[name] = place, f"line {place.line}"
        self.faults.pop(name, None)
        if fault is not None:
            self.faults[name] = fault

    def note(self, target: Target, formula: Expr | None = None) -> None:
        """Tell the tape, if there is one, how a number is about to be set."""
        if self.tape:
            self.tape.note(target, formula, self.scope)

    def expose(self, names: Iterable[str]) -> None:
        """Tell the tape that these are read in a way that no formula follows."""
        if self.tape:
            self.tape.expose(names)

    def unfollowed_number(self, expression: Expr, target: str) -> float:
        self.expose(name.name for name in names_in(expression))
        return self.scope.number(expression, target)

    def skip(self, place: Place, reason: str) -> None:
        self.around.skip(place, reason)

    def warn(self, message: str, place: Place | None = None) -> None:
        if (notice := Notice(message, place)) not in self.warnings:
            self.warnings.append(notice)
