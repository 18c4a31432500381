"""MATLAB's variables and functions, for expressions of another language."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from modc.errors import Place
from modc.matlab.frame import Frame
from modc.matlab.problems import MISFITS, Lost, MatlabError, NeedsUnknown, Unknown, unknown_from
from modc.matlab.values import Value


class Workspace(NamedTuple):
    frame: Frame

    def apply(self, name: str, arguments: Sequence[Value], place: Place) -> Value:
        """`name(arguments)`: elements of a variable, or else a call. Whatever fails raises `Unevaluable`."""
        machine, self.frame.place = self.frame.machine, place
        machine.host.before_matlab()
        try:
            with machine.running():
                return machine.value_of(name, self.frame, arguments)
        except Lost as lost:
            machine.needs(unknown := Unknown(lost.place or place, lost.reason), "A later command could depend on it.")
            raise NeedsUnknown(unknown) from None
        except (MatlabError, *MISFITS) as problem:
            raise NeedsUnknown(unknown_from(problem, getattr(problem, "place", None) or place)) from None

    def has(self, name: str) -> bool:
        self.frame.machine.host.before_matlab()
        return self.frame.has(name.partition(".")[0])
