"""The units in which a variable's response can be shown: `var y (response='%');`."""

from typing import NamedTuple

from modc.runtime.arrays import Floats


class Unit(NamedTuple):
    scale: float
    relative: bool


# "a year" assumes that a period is a quarter. The empty name is the default, under which figures show levels.
UNITS = {
    "": Unit(1, False),
    "difference": Unit(1, False),
    "%": Unit(100, True),
    "% a year": Unit(400, True),
    "pp": Unit(100, False),
    "pp a year": Unit(400, False),
    "bp": Unit(10_000, False),
    "bp a year": Unit(40_000, False),
}


def response(path: Floats, reference: float, unit: str) -> tuple[Floats, str]:
    """The distance of `path` from `reference`, and its unit. A percentage of zero becomes a difference."""
    scale, relative = UNITS[unit]
    if not unit or (relative and abs(reference) < 1e-12):
        return path - reference, "difference"
    return scale * (path - reference) / (abs(reference) if relative else 1), unit
