"""The warnings of a sweep's points, in groups of one kind."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from modc.errors import Notice

# What differs from point to point: numbers, names, lists of either, and so plurals.
PARTICULAR = re.compile(r"(?:(?:`[^`]*`|[-+]?\d[\d.]*(?:e[-+]?\d+)?|\bnan\b|\binf\b)(?:,| and| |-)*)+|s\b")
TELLING_LENGTH = 40


class Kind(NamedTuple):
    first: Notice
    points: list[int]


@lru_cache(maxsize=1024)
def _wording(message: str) -> str:
    return PARTICULAR.sub("", message)[:TELLING_LENGTH]


def by_kind(warnings: Mapping[int, Sequence[Notice]]) -> list[Kind]:
    """Warnings are of a kind if they point to one line and start with the same words, unless one point has both."""
    kinds: dict[object, Kind] = {}
    for point, notices in warnings.items():
        seen = Counter[object]()
        for notice in notices:
            key = (notice.place and notice.place[:2], _wording(notice.message))
            seen[key] += 1
            kinds.setdefault((key, seen[key]), Kind(notice, [])).points.append(point)
    return list(kinds.values())
