"""The names behind a kernel's arguments."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property

from modc.syntax.expression import Name

DATES = {-1: "lag", 0: "now", 1: "lead"}


@dataclass(frozen=True)
class Signature:
    """The names behind a kernel's arguments, in order."""

    endogenous: tuple[str, ...]
    exogenous: tuple[str, ...]
    parameters: tuple[str, ...]

    @cached_property
    def inputs(self) -> dict[tuple[str, int], int]:
        dated = [(name, shift) for shift in DATES for name in self.endogenous] + [(name, 0) for name in self.exogenous]
        return {key: column for column, key in enumerate(dated)}

    @cached_property
    def _homes(self) -> dict[str, tuple[str, int]]:
        groups = {"now": self.endogenous, "shock": self.exogenous, "param": self.parameters}
        return {name: (array, index) for array, names in groups.items() for index, name in enumerate(names)}

    def load(self, node: Name) -> tuple[str, str]:
        """A local name for `node` and the element that it stands for. The prefix keeps any user's name safe."""
        array, index = self._homes[node.name]
        if array == "now":
            array = "steady" if node.steady else DATES[node.shift]
        plain = re.fullmatch(r"[A-Za-z0-9_]+", node.name)
        return f"{array}_{node.name}" if plain else f"{array}{index}", f"{array}[{index}]"
