"""What a file says of data, and of the paths that a forecast is to follow."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from modc.methods.filtering.observation import Observation
from modc.methods.scenarios.timeline import DatedShock
from modc.results import Table

OBSERVED_FILE = "observed datafile"  # the key of that option, which lasts, unlike the `datafile` of a path


class Empirics(NamedTuple):
    observation: Observation = Observation()
    data: Table | None = None  # as they were read for the command that is about to run
    first_date: str = ""  # from `set_time`, for data without dates
    groups: Mapping[str, Mapping[str, tuple[str, ...]]] = {}  # of shocks: by the block's name, then by label
    conditions: tuple[DatedShock, ...] = ()  # from `conditional_forecast_paths`
