"""What a run's MATLAB leaves behind: output, figures, files and the workspace."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any

from modc.errors import ModcError, listing
from modc.interpreter.surroundings import Surroundings
from modc.matlab.problems import Unknown, UnknownValueError
from modc.matlab.values import Object, Struct, Value, is_cell, is_struct
from modc.results.script import ModelCall, Printed, Script
from modc.support.text import file_name

OURS = {"results", "report", "statistics"}  # names that the results folder needs


def script_of(around: Surroundings, calls: Sequence[ModelCall] = ()) -> Script:
    machine, saved, taken = around.machine, dict[str, bytes](), set[str]()
    for path, name in machine.disk.saved():
        given = PurePosixPath(name)
        suffix = f".{file_name(given.suffix)}" if given.suffix else ""
        others = {other.removesuffix(suffix.lower()) for other in taken if other.endswith(suffix.lower())}
        name = (
            file_name(given.stem, others | (OURS if suffix.lower() in (".json", ".html", ".csv") else set())) + suffix
        )
        saved[name] = machine.disk.read_bytes(path)
        taken.add(name.lower())
    drawings = machine.state["figures"].drawings() if "figures" in machine.state else ()
    printed = tuple(Printed(after, "".join(pieces)) for after, pieces in around.output.items())
    return Script(printed, tuple(drawings), saved, tuple(calls))


def _unknowns(value: Value) -> Iterator[Unknown]:
    if type(value) is Unknown:
        yield value
    elif type(value) is dict:
        yield from (found for inner in value.values() for found in _unknowns(inner))
    elif is_cell(value):
        yield from (found for inner in value.ravel().tolist() for found in _unknowns(inner))
    elif is_struct(value):
        yield from (found for name in value.dtype.names or () for found in _unknowns(value[name]))


class FinalWorkspace:
    """It is put together when it is first asked for."""

    def __init__(self, around: Surroundings) -> None:
        self._collect: Callable[[], Struct] = lambda: _variables(around)
        self._lost = around.machine.blocker if around.is_lost else None

    @cached_property
    def values(self) -> Struct:
        return self._collect()

    def __getstate__(self) -> dict[str, object]:
        """Handles cannot be pickled, so what travels is the results."""
        return {"_lost": self.gap(), "values": {}, "_plain": self._plain, "_mat": self._mat}

    @cached_property
    def _plain(self) -> dict[str, Any]:
        from modc.matlab.matfile import plain

        return plain(self.values)  # type: ignore[no-any-return]

    @cached_property
    def _mat(self) -> bytes:
        from modc.matlab.matfile import mat_bytes

        return mat_bytes(self.values)

    def variables(self) -> dict[str, Any]:
        return self._plain

    def mat_file(self) -> bytes:
        return self._mat

    def gap(self) -> ModcError | None:
        found = {name: next((u for u in _unknowns(v) if not u.absent), None) for name, v in self.values.items()}
        missing = {name: unknown for name, unknown in found.items() if unknown and name != "ans"}
        if self._lost or not missing:
            return self._lost
        return UnknownValueError(next(iter(missing.values())), f"The workspace lacks {listing(missing)}.")


def _variables(around: Surroundings) -> Struct:
    machine = around.machine
    around.before_matlab()
    with machine.running():
        values = {name: machine.base.find(name) for name in machine.base.names() if name != "Simulated_time_series"}
    return {name: value for name, value in values.items() if value is not None and not isinstance(value, Object)}
