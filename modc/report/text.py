"""Numbers, spells and names as text."""

import math
import re
from collections.abc import Container

import numpy as np

from modc.errors import listing
from modc.results import Step
from modc.runtime.arrays import Bools


def runs(flags: Bools) -> list[tuple[int, int]]:
    """The first and the last period of each stretch in which `flags` is true. Its first element is period 1."""
    edges = np.flatnonzero(np.diff(np.concatenate([[False], flags, [False]])))
    return [(int(start) + 1, int(stop)) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def spells(flags: Bools) -> str:
    """Such as "periods 1-4, 9"."""
    found = listing(str(first) if first == last else f"{first}-{last}" for first, last in runs(flags))
    return f"period{'s' if flags.sum() > 1 else ''} {found}" if found else "no period"


def number(value: float, digits: int = 6) -> str:
    return "NaN" if math.isnan(value) else f"{value + 0.0:.{digits}g}"


def file_name(text: str, taken: Container[str] = ()) -> str:
    """A name that is safe on every file system, and differs from those `taken` in more than case."""
    name = base = re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")[:80] or "unnamed"
    count = 1
    while name.lower() in taken:
        count += 1
        name = f"{base}_{count}"
    return name


def heading(step: Step, title: str) -> str:
    return f"{title}: {step.label}" if step.label else title
