"""What a run's MATLAB code printed, drew and saved."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

from modc.errors import ModcError
from modc.runtime.arrays import Floats


class Printed(NamedTuple):
    after: int  # so many steps came before it
    text: str


class Curve(NamedTuple):
    kind: str  # "line", "bars", "area", "level", "date" (a vertical line), "text" or "heat"
    x: Floats
    y: Floats
    label: str = ""
    colour: str = "#000000"
    dashes: int = 0  # 0 to 3 for solid, dashed, dash-dotted and dotted; -1 for no line
    marked: bool = False
    base: Floats | None = None  # where bars start; the values of a heat map, with a row for each y
    width: float = 0.0  # of bars


class Axes(NamedTuple):
    curves: tuple[Curve, ...]
    title: str = ""
    x_label: str = ""
    y_label: str = ""
    x_limits: tuple[float | None, float | None] = (None, None)
    y_limits: tuple[float | None, float | None] = (None, None)
    logarithmic: str = ""  # "x", "y" or both
    x_ticks: tuple[tuple[float, str], ...] = ()


class Drawing(NamedTuple):
    """One of MATLAB's figures."""

    after: int
    title: str
    columns: int
    axes: tuple[Axes, ...]
    note: str = ""
    detail: bool = False


class ModelCall(NamedTuple):
    """A driver's `dynare` line."""

    text: str
    steps: int  # how many of the run's steps there were when the next one began


class Script(NamedTuple):
    printed: tuple[Printed, ...] = ()
    drawings: tuple[Drawing, ...] = ()
    files: Mapping[str, bytes] = {}  # by their names in the results folder
    calls: tuple[ModelCall, ...] = ()


class Workspace(Protocol):
    """MATLAB's variables at the end of a run."""

    def variables(self) -> dict[str, Any]: ...

    def mat_file(self) -> bytes: ...

    def gap(self) -> ModcError | None:
        """Why some are missing, if they are."""
