"""Running a model's own MATLAB: its steady-state file, and the functions in its equations and formulas."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator, Mapping
from functools import cached_property, lru_cache
from pathlib import Path
from typing import cast

import numpy as np

from modc.errors import ModelFileError, Place, SolveError, UnsupportedError, printable
from modc.interpreter.matlab_lines import error_from
from modc.interpreter.structures.fields import same
from modc.interpreter.structures.layout import layout_of
from modc.interpreter.structures.mirror import NAMES, Mirror
from modc.interpreter.surroundings import Surroundings
from modc.matlab import nodes
from modc.matlab.functions import UserFunction
from modc.matlab.machine import Machine
from modc.matlab.problems import MISFITS, Lost, MatlabError, Unevaluable
from modc.matlab.values import Struct, Value, char_matrix, column, count_of, known, numeric, texts
from modc.model.external import Use
from modc.runtime.arrays import Floats
from modc.runtime.differences import derivative
from modc.support import files

REMEMBERED_CALLS = 20_000


@contextlib.contextmanager
def _calling(machine: Machine, place: Place) -> Iterator[None]:
    trying, machine.trying, before = machine.trying, 0, machine.base.place
    machine.base.place = place
    try:
        with machine.running():
            yield
    except (MatlabError, Lost, Unevaluable, *MISFITS) as problem:
        error = error_from(problem, place)
        if isinstance(problem, MatlabError) and problem.deliberate:  # as these files do where they find no solution
            error = SolveError(error.cause, error.place)
        raise error from None
    finally:
        machine.trying, machine.base.place = trying, before


def _real(value: Value) -> Floats:
    values = numeric(value).ravel("F")
    return np.where(np.abs(values.imag) <= 1e-14 * np.abs(values.real), values.real, np.nan)


class ModelFunctions:
    """In the run's own machine, so that they see and change what they would in MATLAB."""

    def __init__(self, mirror: Mirror) -> None:
        self.mirror, self.model = mirror, mirror.session.model
        self._results: dict[tuple[str, int, tuple[float, ...]], list[Floats]] = {}

    @contextlib.contextmanager
    def machine(self) -> Iterator[Machine]:
        self.mirror.supply_variables()
        yield self.mirror.session.machine

    def prepare(self, machine: Machine, parameters: Mapping[str, float]) -> None:
        """Before the steady-state file runs at these parameters."""

    def _call(self, name: str, count: int, arguments: tuple[float, ...]) -> list[Floats]:
        if (key := (name, count, arguments)) not in self._results:
            if len(self._results) > REMEMBERED_CALLS:
                self._results.clear()
            places = [node.place for node in self.model.matlab_calls if Use.of(node.function).name == name]
            with self.machine() as machine, _calling(machine, (places or [self.model.matlab_calls[0].place])[0]):
                results = machine.function(name, machine.base).call(machine.base, arguments, count)
                self._results[key] = [_real(result) for result in results[:count]]
        return self._results[key]

    def value(self, use: Use, arguments: tuple[float, ...]) -> float:
        """A derivative comes from the highest that the user provides, by differences."""
        declared = self.model.externals.get(use.name)
        given = [*(declared.derivatives if declared else ())]
        order = min(len(use.by), 2 if all(given) and given else 1 if given and given[0] else 0)
        name = given[order - 1] if order else use.name
        count = use.results if not order else 1 if name != use.name else order + 1
        position = int(np.ravel_multi_index(use.by[:order], (len(arguments),) * order)) if order else 0

        def exact(at: tuple[float, ...]) -> float:
            found = self._call(name, count, at)[count - 1 if order else use.result]
            if found.size != len(at) ** order:
                place = declared.place if declared else self.model.matlab_calls[0].place
                raise ModelFileError(f"`{name}` gives {found.size} numbers where {len(at) ** order} belong", place)
            return float(found[position])

        return derivative(exact, arguments, use.by[order:]) if use.by[order:] else exact(arguments)

    def steady_state(self, known_values: Mapping[str, float]) -> dict[str, float]:
        model, place, layout = self.model, self.model.steady_state_file, layout_of(self.mirror.session.program)
        assert place
        point = self.mirror.session.point.at(known_values)
        with self.machine() as machine, _calling(machine, place):
            function = machine.code_at(machine.disk.path_of(machine.disk.absolute(place.file)))
            if not (isinstance(function, UserFunction) and function.node.outputs):
                raise ModelFileError("a steady-state file is `function [ys, params, check] = ...`", place)
            outputs, before = min(3, len(function.node.outputs)), machine.globals["M_"]
            given = before | {"params": column(point.vector(model.parameters))}
            given |= _old_names(given) if _takes_rows(function) else {}
            exogenous = column(point.vector([*layout.shocks, *layout.deterministic]))
            arguments = [column(layout.resting(point)), exogenous, given][: len(function.node.inputs)]
            arguments += [machine.globals["options_"]] if len(function.node.inputs) > 3 else []
            machine.globals["M_"] = given
            self.prepare(machine, point.parameters)
            around = cast(Surroundings, machine.host)
            around.is_in_steady_state_file = True
            try:
                ys, *others = map(known, function.call(machine.base, arguments, outputs))
            finally:
                around.is_in_steady_state_file = False
                after, machine.globals["M_"] = machine.globals["M_"], before
            values = _real(ys)
            parameters = _real(others[0] if outputs == 3 else known(after)["params"])
            if outputs > 1 and count_of(others[-1]) and numeric(others[-1]).all():
                raise SolveError(
                    f"{Path(place.file).name} reports that it found no steady state: its `check` is not 0", place
                )
            if not same(known(after)["Sigma_e"], given["Sigma_e"]):
                raise UnsupportedError("modc does not let a steady-state file change `M_.Sigma_e`", place)
            if machine.blocker:
                raise machine.blocker
        for what, found, wanted in (
            ("variables", values, model.written),
            ("parameters", parameters, model.parameters),
        ):
            if len(found) < len(wanted) or len(found) > (len(layout.names) if what == "variables" else len(wanted)):
                cause = f"{printable(Path(place.file).name)} gives {len(found)} {what}, and the model has {len(wanted)}"
                raise ModelFileError(cause, place)
        names = [*model.written, *model.parameters]
        return dict(zip(names, [*values[: len(model.written)].tolist(), *parameters.tolist()], strict=True))


def _old_names(structure: Struct) -> Struct:
    return {f"{kind}_names": char_matrix(texts(structure[f"{kind}_names"])) for kind in ("endo", "exo", "param")}


@lru_cache(maxsize=64)
def _takes_rows(function: UserFunction) -> bool:
    """Whether it was written for Dynare 4, which kept names as the rows of a matrix and not in cells."""
    kinds = {
        following.kind
        for node in nodes.walk(function.body)
        if isinstance(node, nodes.Index) and re.fullmatch(r"M_\.\w+_names", nodes.dotted_name(node))
        for following in node.steps[1:2]
        if following.kind == "{" or len(following.arguments) == 2
    }
    return kinds == {"("} or (not kinds and len(function.node.outputs) < 3)


class FrozenFunctions(ModelFunctions):
    """For a compiled model: every call starts from the workspace as it is now, and leaves no trace."""

    def __init__(self, mirror: Mirror) -> None:
        mirror.supply_variables()
        super().__init__(mirror.frozen())
        source = mirror.session.machine
        self._disk, self._bundle = source.disk.copy(), files.current_bundle()
        self._globals, self._defined = dict(source.globals), dict(source.defined)
        self._variables = dict(source.base.variables)
        self._supplied, self._found = (
            dict(source.base.supplied),
            dict(source.found if source.found_at == source.disk.version else {}),
        )
        self._read_files()

    @cached_property
    def _structures(self) -> Struct:
        return {name: self.mirror.build(name) for name in NAMES}

    def prepare(self, machine: Machine, parameters: Mapping[str, float]) -> None:
        machine.base.variables |= {name: value for name, value in parameters.items() if name in self._supplied}

    def _read_files(self) -> None:
        """Now, so that no later call depends on the disk."""
        from modc.matlab.doubts import effects_of

        names = [Use.of(node.function).name for node in self.model.matlab_calls]
        names += [name for declared in self.model.externals.values() for name in declared.derivatives if name]
        names += [Path(self.model.steady_state_file.file).stem] if self.model.steady_state_file else []
        with self.machine() as machine:
            effects_of(tuple(map(nodes.Name, names)), machine.base)

    @contextlib.contextmanager
    def machine(self) -> Iterator[Machine]:
        machine = Surroundings(Path()).machine
        machine.disk, machine.found, machine.found_at = self._disk.copy(), self._found, self._disk.version
        machine.globals |= self._globals | self._structures
        machine.defined |= self._defined
        machine.base.variables |= self._variables
        machine.base.supplied |= self._supplied
        for name in machine.globals:
            machine.base.link(name, machine.globals)
        with files.using(self._bundle):
            yield machine
