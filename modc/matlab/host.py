"""What MATLAB code can ask of the program that runs it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from modc.errors import Notice, Place
from modc.matlab.frame import Frame
from modc.matlab.problems import Unknown
from modc.matlab.values import Handle, Value

if TYPE_CHECKING:
    from numpy.random import Generator


class Host:
    """This one keeps what is said, and adds nothing to the language."""

    def __init__(self) -> None:
        self.printed: list[str] = []
        self.warnings: list[Notice] = []
        self.skipped: dict[tuple[str, int], Notice] = {}
        self._generator: Generator | None = None

    def write(self, text: str) -> None:
        self.printed.append(text)

    def warn(self, message: str, place: Place) -> None:
        if (notice := Notice(message, place)) not in self.warnings:
            self.warnings.append(notice)

    def skip(self, place: Place, reason: str) -> None:
        """Note a line that was passed over."""
        self.skipped.setdefault((place.file, place.line), Notice(reason, place))

    def generator(self) -> Generator:
        self._generator = self._generator or np.random.default_rng(0)
        return self._generator

    def seed(self, seed: int) -> None:
        self._generator = np.random.default_rng(abs(seed))

    def function(self, name: str) -> Handle | None:
        """Its own functions, which come after the user's and the library's."""
        return None

    def generated(self, name: str) -> Handle | None:
        """A function that `dynare` would have written, and that so comes before a stale file of that name."""
        return None

    def global_value(self, name: str) -> Value | None:
        """A global variable that it provides. It is asked again after it has removed the name from the globals."""
        return None

    def before_matlab(self) -> None:
        """Bring the variables that it supplies up to date."""

    def position(self) -> int:
        """How many results it has so far, to show a figure among them."""
        return 0

    def run(self, statement: Any) -> None:
        """One of its own statements, which stands among MATLAB's."""

    def computes(self, statement: Any) -> bool:
        return False

    def spoil(self, call: Any, unknown: Unknown, frame: Frame) -> bool:
        """Make unknown what this call of one of its functions would have set, if it can tell what that is."""
        return False
