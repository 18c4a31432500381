"""The horizon of sequence space, and what is kept of it."""

from typing import NamedTuple

from modc.methods.perturbation.settings import RootSettings
from modc.methods.stochastic.settings import ResponseSettings

HORIZON = 300


class SequenceSettings(NamedTuple):
    periods: int = HORIZON
    keep: int | None = None
    around_path: bool = False
    roots: RootSettings = RootSettings()
    responses: ResponseSettings = ResponseSettings()
