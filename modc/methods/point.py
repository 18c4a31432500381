"""A compiled model at given parameters and values of its variables: what every method starts from."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from modc.codegen.systems import Systems
from modc.errors import ModcError, ModelFileError, Place, raise_all
from modc.model.functions import evaluate_all
from modc.model.model import Model
from modc.results import Step, Table
from modc.runtime.arrays import Floats
from modc.syntax.expression import Name


class Origins(NamedTuple):
    """Where the numbers come from, for messages."""

    places: Mapping[str, Place]  # where each parameter or variable last got its value
    sources: Mapping[str, str]  # the same in words, with `steady` among the sources
    faults: Mapping[str, ModcError]  # why a value is NaN, in case a method needs it

    def fault_of(self, name: str, used_at: Place | None) -> ModcError:
        if name in self.faults:
            return copy.copy(self.faults[name])  # whoever catches it writes on it
        if name in self.places:
            used = f"used at {used_at}" if used_at else "needed"
            return ModelFileError(f"`{name}` is set to NaN here and {used}", self.places[name])
        hint = f"Assign it before it is needed, or pass `--set {name}=VALUE`."
        return ModelFileError(f"the parameter `{name}` has no value", used_at, hint)


class Point(NamedTuple):
    systems: Systems
    parameters: Mapping[str, float]
    values: Mapping[str, float]  # the endogenous variables, then the exogenous ones
    fixed: frozenset[str] = frozenset()  # the parameters that the user set, which no formula replaces
    origins: Origins = Origins({}, {}, {})

    @property
    def model(self) -> Model:
        return self.systems.declared

    @property
    def known(self) -> dict[str, float]:
        return {**self.parameters, **self.values}

    def at(self, changes: Mapping[str, float]) -> Point:
        """With other values of some parameters or variables."""
        parameters, values = dict(self.parameters), dict(self.values)
        for name, value in changes.items():
            (parameters if name in parameters else values)[name] = value
        return self._replace(parameters=parameters, values=values)

    def vector(self, names: Sequence[str]) -> Floats:
        return np.fromiter(map(self.known.__getitem__, names), float, len(names))

    def resting(self, model: Model) -> Floats:
        """The variables of a derived model, auxiliary ones too, where the user's stay at these values."""
        known = self.known
        helpers = evaluate_all(list(model.helpers.values()), lambda name: known[name.name])
        return np.concatenate([self.vector(self.model.endogenous), helpers])

    def require_values(self, names: Sequence[Name]) -> None:
        missing = {name.name: name.place for name in reversed(names) if math.isnan(self.parameters.get(name.name, 0))}
        raise_all([self.origins.fault_of(name, place) for name, place in reversed(missing.items())])

    def steady_state_table(self) -> Table:
        return Table.of_values("variable", self.model.endogenous, self.vector(self.model.endogenous))

    def step(self, command: str, tables: Mapping[str, Table], summary: str, **facts: Any) -> Step:
        """The results that were computed at this point. `facts` are further fields of the step."""
        parameters = Table.of_values("parameter", self.model.parameters, self.vector(self.model.parameters))
        exogenous = Table.of_values("variable", self.model.exogenous, self.vector(self.model.exogenous))
        return Step(command, "", 0, {**tables, "parameters": parameters, "exogenous": exogenous}, summary, **facts)
