"""How far other paths are sought."""

from typing import NamedTuple


class UniquenessSettings(NamedTuple):
    all_paths: bool = False
    window: int = 0  # by default 20 periods, or a few more than the chosen path's constraints bind
