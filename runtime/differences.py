"""Derivatives of a function that gives only values."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import product

SHRINK = 2.0
MOST_STEPS = 40
DEEPEST = 6


def _central(
    function: Callable[[tuple[float, ...]], float], at: Sequence[float], steps: list[tuple[int, float]]
) -> float:
    total = 0.0
    for signs in product((1, -1), repeat=len(steps)):
        point = list(at)
        for sign, (position, step) in zip(signs, steps, strict=True):
            point[position] += sign * step
        total += math.prod(signs) * function(tuple(point))
    return total / math.prod(2 * step for _, step in steps)


def derivative(function: Callable[[tuple[float, ...]], float], at: Sequence[float], by: Sequence[int]) -> float:
    """By each of the arguments in `by`: central differences on shrinking steps, extrapolated to zero (Ridders 1982).

    The first step is a power of two near a tenth of the argument, so that the points are exact. Where the function
    does not bend on that scale, as around an argument that is nearly zero, a wider start gives more digits.
    """
    if not all(map(math.isfinite, at)):
        return math.nan
    sizes = {position: abs(at[position]) or 1.0 for position in by}
    best, error = _extrapolated(function, at, by, sizes)
    if not error < 1e-10 * abs(best) and min(sizes.values()) < 0.1:
        wide, wide_error = _extrapolated(function, at, by, {k: max(size, 1.0) for k, size in sizes.items()})
        if wide_error < error or math.isnan(best):
            return wide
    return best


def _extrapolated(
    function: Callable[[tuple[float, ...]], float], at: Sequence[float], by: Sequence[int], sizes: dict[int, float]
) -> tuple[float, float]:
    """With its error, which is at least that of rounding."""
    steps = [(position, 2.0 ** round(math.log2(max(sizes[position], 1e-60) / 8 / len(by)))) for position in by]
    level, above = abs(function(tuple(at))), list[float]()
    best, least = math.nan, math.inf
    for _ in range(MOST_STEPS):
        row, noise = [_central(function, at, steps)], 4e-16 * level / math.prod(step for _, step in steps)
        for order, earlier in enumerate(above[:DEEPEST], start=1):
            row.append(row[-1] + (row[-1] - earlier) / (SHRINK ** (2 * order) - 1))
            if (error := max(abs(row[-1] - row[-2]), abs(row[-1] - earlier), noise)) < least:
                best, least = row[-1], error
        if least <= max(1e-13 * abs(best), 2 * noise) or math.isnan(level):
            break
        above, steps = row if math.isfinite(row[0]) else [], [(position, step / SHRINK) for position, step in steps]
    return best, least
