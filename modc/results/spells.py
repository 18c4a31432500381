"""Stretches of periods, such as those in which a constraint binds."""

import numpy as np

from modc.errors import listing
from modc.runtime.arrays import Bools


def runs(flags: Bools) -> list[tuple[int, int]]:
    """The first and the last period of each stretch in which `flags` is true. Its first element is period 1."""
    edges = np.flatnonzero(np.diff(np.concatenate([[False], flags, [False]])))
    return [(int(start) + 1, int(stop)) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def spells(flags: Bools) -> str:
    """Such as "periods 1-4, 9"."""
    found = listing(str(first) if first == last else f"{first}-{last}" for first, last in runs(flags))
    return f"period{'s' if flags.sum() > 1 else ''} {found}" if found else "no period"
