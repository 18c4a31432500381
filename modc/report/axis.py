"""The frame of a panel on the page, and the way from values to positions in it."""

import math
from dataclasses import dataclass

import numpy as np

from modc.runtime.arrays import Floats
from modc.support.text import number

WIDTH, HEIGHT = 320, 190
LEFT, RIGHT, TOP, BOTTOM = 52, 308, 8, 166


@dataclass(frozen=True, eq=False, repr=False)
class Axis:
    low: float
    high: float
    start: float
    end: float

    def __call__(self, value: float | Floats) -> Floats:
        position: Floats = np.round(
            self.start + (np.asarray(value) - self.low) / (self.high - self.low) * (self.end - self.start), 1
        )
        return position

    def ticks(self, least_step: float = 0.0) -> list[tuple[float, str]]:
        """A few round values, each with its position."""
        rough = max((self.high - self.low) / 7, least_step)
        magnitude = 10.0 ** math.floor(math.log10(rough))
        step = next(factor * magnitude for factor in (1, 2, 5, 10) if factor * magnitude >= rough)
        values = [k * step for k in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]
        return [(float(self(value)), number(value, 10)) for value in values]
