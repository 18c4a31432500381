"""Numbers and file names as text."""

import math
import re
from collections.abc import Container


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
