"""Dynare 7's MATLAB structure for households, as the grids, guesses and free parameters that it stands for."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from modc.commands.expressions import Scope
from modc.errors import ModelFileError, Place, UnsupportedError, suggestion
from modc.matlab.problems import MatlabError, Unevaluable, UnknownValueError, unknown_from
from modc.matlab.values import Struct, known, reals
from modc.methods.grids.specification import Grids
from modc.methods.households.settings import USUAL_STRUCTURE, FreeParameter, StructureSettings
from modc.methods.point import Point
from modc.model.model import Kind
from modc.runtime.arrays import Floats
from modc.syntax.expression import Call, Number, names_in


class Structure(NamedTuple):
    grids: Grids
    aggregates: dict[str, float]
    free: tuple[FreeParameter, ...]


class _Fields(NamedTuple):
    """A structure, with its name for messages."""

    values: Struct
    title: str

    def _value(self, name: str) -> Any:
        if name not in self.values:
            raise ModelFileError(f"`{self.title}` has no field `{name}`", hint=suggestion(name, list(self.values)))
        return known(self.values[name])

    def part(self, name: str, optional: bool = False) -> _Fields:
        value = {} if optional and name not in self.values else self._value(name)
        if not isinstance(value, dict):
            raise ModelFileError(f"`{self.title}.{name}` must be a structure")
        return _Fields(value, f"{self.title}.{name}")

    def array(self, name: str, finite: bool = True) -> Floats:
        value = self._value(name)
        is_real = isinstance(value, float | bool) or (isinstance(value, np.ndarray) and value.dtype.kind in "fb")
        if not is_real or not np.size(value) or np.isnan(value).any() or (finite and np.isinf(value).any()):
            raise ModelFileError(f"`{self.title}.{name}` must hold real numbers" + ", all finite" * finite)
        return np.asarray(reals(value), float)

    def vector(self, name: str) -> Floats:
        if (found := self.array(name)).size != max(found.shape):
            raise ModelFileError(f"`{self.title}.{name}` must be a vector")
        return found.ravel()

    def number(self, name: str, default: float | None = None) -> float:
        if default is not None and name not in self.values:
            return default
        if (found := self.array(name, finite=default is None)).size != 1:
            raise ModelFileError(f"`{self.title}.{name}` must be one number")
        return float(found.flat[0])

    def only(self, names: tuple[str, ...], what: str) -> _Fields:
        for name in (name for name in self.values if name not in names):
            raise ModelFileError(f"in `{self.title}`, `{name}` is not {what}", hint=suggestion(name, names))
        return self


def read_structure(point: Point, grids: Grids, settings: StructureSettings, place: Place) -> Structure | None:
    """None if the command names none, and the file has a `grids` block or no variable of the usual name."""
    scope, name = grids.reader_at(point), settings.variable or USUAL_STRUCTURE
    assert isinstance(scope, Scope)
    if not (settings.variable or settings.filename) and (grids.entries or not scope.workspace.has(name)):
        return None
    try:
        if settings.filename:
            file = settings.filename if settings.filename.endswith(".mat") else f"{settings.filename}.mat"
            if not scope.workspace.frame.machine.disk.find(file):
                raise ModelFileError(f"there is no file `{file}`")
            whole = _Fields(scope.workspace.apply("load", [file], place), file).part(name)._replace(title=name)
        elif not scope.workspace.has(name):
            raise ModelFileError(f"there is no MATLAB variable `{name}` before this command")
        elif isinstance(value := scope.workspace.apply(name, [], place), dict):
            whole = _Fields(value, name)
        else:
            raise ModelFileError(f"`{name}` must be a structure")
        return _read(whole, point, grids, place)
    except (Unevaluable, MatlabError) as problem:
        raise UnknownValueError(unknown_from(problem, place), f"The households' `{name}` depends on it.") from None


def _read(whole: _Fields, point: Point, grids: Grids, place: Place) -> Structure:
    block, model = point.systems.households, point.model
    assert block
    whole.only(("agg", "shocks", "pol", "d", "free_parameters"), "a field that the command reads")
    shocks, variables = block.names_of(Kind.EXOGENOUS), block.names_of(Kind.ENDOGENOUS)
    lagged = {name.name for name in names_in(*(e.residual for e in block.equations)) if name.shift < 0}
    states = tuple(name for name in variables if name in lagged)
    for name in (name for name in (*states, *shocks) if name in grids.entries):
        raise ModelFileError(f"`{name}` has a grid both here and in `{whole.title}`", grids.entries[name].place)

    def listed(values: Floats) -> Call:
        return Call("[]", tuple(Number(value, place) for value in values.tolist()), place)

    nodes = whole.part("pol").part("grids").only(states, "a state of the households")
    entries = {name: Call("listed", (listed(nodes.vector(name)),), place) for name in states}
    for name in shocks:
        levels, chances = (
            whole.part("shocks").part(f).only(shocks, "a shock of the households") for f in ("grids", "Pi")
        )
        entries[name] = Call(
            "markov", (listed(levels.vector(name)), *map(listed, _square(chances, levels, name))), place
        )
    finer = whole.part("d", optional=True).part("grids", optional=True).only((*states, *shocks), "a state")
    for name in (n for n in states if n in finer.values and not np.array_equal(finer.vector(n), nodes.vector(n))):
        raise UnsupportedError(
            f"`{finer.title}.{name}` differs from `{nodes.title}.{name}`, and modc has one grid for both",
            hint="Give the policy the finer of the two, and leave out the other.",
        )
    aggregates = whole.part("agg", optional=True).only(model.endogenous, "an aggregate variable")
    free = whole.part("free_parameters", optional=True).only(model.parameters, "a parameter")
    return Structure(
        grids._replace(entries={**grids.entries, **entries}),
        {name: aggregates.number(name) for name in aggregates.values},
        tuple(_free_parameter(name, free.part(name)) for name in free.values),
    )


def _square(chances: _Fields, levels: _Fields, name: str) -> Floats:
    matrix, size = chances.array(name), len(levels.vector(name))
    if matrix.shape != (size, size):
        raise ModelFileError(f"`{chances.title}.{name}` must have {size} rows and {size} columns, like its grid")
    return matrix


def _free_parameter(name: str, fields: _Fields) -> FreeParameter:
    fields.only(("initial_guess", "lower_bound", "upper_bound"), "a field of a free parameter")
    guess = fields.number("initial_guess")
    lower, upper = fields.number("lower_bound", -np.inf), fields.number("upper_bound", np.inf)
    if not (lower <= guess <= upper and lower < upper):
        raise ModelFileError(f"`{fields.title}.initial_guess` must lie between its bounds, which must differ")
    return FreeParameter(name, guess, lower, upper)
