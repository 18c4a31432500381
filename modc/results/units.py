"""The units in which a variable's response can be shown: `var y (response='%');`."""

import math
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


def without_rounding(value: float) -> float:
    """Zero for what a subtraction has left of it. That has few digits, unlike a level that is merely tiny."""
    return 0.0 if abs(value) < 1e-12 and (math.frexp(value)[0] * 2**30).is_integer() else value


def response(path: Floats, reference: float, unit: str) -> tuple[Floats, str]:
    """The distance of `path` from `reference`, and its unit. A percentage of zero becomes a difference."""
    scale, relative = UNITS[unit]
    if not unit or (relative and not without_rounding(reference)):
        return path - reference, "difference"
    return scale * (path - reference) / (abs(reference) if relative else 1), unit
