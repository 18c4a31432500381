"""What a command finds: the numbers that the file has set, and what earlier commands have left."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from modc.commands.empirics import Empirics
from modc.errors import Place
from modc.measures.declarations import Measures
from modc.methods.grids.specification import Grids
from modc.methods.point import Point
from modc.methods.policy.settings import RuleFamily
from modc.methods.scenarios.scenario import Scenario
from modc.methods.scenarios.timeline import DatedShock, Past, Timeline
from modc.methods.steady.search import Move
from modc.model.external import Matlab
from modc.results import Step
from modc.runtime.arrays import Floats

if TYPE_CHECKING:
    from modc.methods.households.equilibrium import Equilibrium
    from modc.methods.sequence.economy import Economy
from modc.syntax.tree import Figure

# Solutions of a similar run, by the place of their command and their kind.
Neighbours: TypeAlias = Mapping[tuple[Place, str], Any]


class Inputs(NamedTuple):
    """A file as it stands at one command."""

    point: Point
    covariance: Floats
    past: Past
    sources_before_endval: Mapping[str, str]
    shocks: tuple[DatedShock, ...]
    surprises: tuple[DatedShock, ...]
    revisions: tuple[DatedShock, ...]  # permanent changes, from `endval(learnt_in=...)`
    homotopy: tuple[Move, ...]
    grids: Grids
    matrices: Mapping[str, Figure]
    file: Path
    matlab: Matlab | None  # what runs the model's MATLAB functions, if it has any
    given_path: Timeline | None  # from `initval_file`
    rules: RuleFamily
    measures: Measures
    empirics: Empirics = Empirics()

    @property
    def initial_sources(self) -> Mapping[str, str] | None:
        if self.past.history is not None:
            return {name: "`histval`" for name, _ in self.past.history}
        return None if self.past.levels is None else self.sources_before_endval


class PreparedPath(NamedTuple):
    timeline: Timeline
    shocks: tuple[DatedShock, ...]
    reference: Mapping[str, float]  # what responses are measured from
    terminal: Mapping[str, float] | None = None  # if data give it


class Earlier(NamedTuple):
    """What the commands before this one have left."""

    steps: tuple[Step, ...] = ()
    steady_state: Mapping[str, float] | None = None  # the last that was searched for, with its parameters
    path: PreparedPath | None = None
    learning: Scenario | None = None
    surprises: tuple[DatedShock, ...] | None = None  # as `occbin_setup` found them
    equilibrium: Equilibrium | None = None
    former_equilibria: tuple[Equilibrium, ...] = ()  # those that a transition may start from
    economy: Economy | None = None  # linearised around that equilibrium
    neighbours: Neighbours | None = None  # None if no similar run will follow
