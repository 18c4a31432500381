"""How a global solution is sought, and what is computed from it."""

from typing import NamedTuple

from modc.methods.perturbation.settings import RootSettings
from modc.methods.stochastic.settings import MomentSettings, ResponseSettings


class GlobalSettings(NamedTuple):
    interpolation: str = "linear"
    method: str = "auto"
    tolf: float = 1e-8
    maxit: int = 20_000
    refine: int | None = None
    periods: int = 0
    roots: RootSettings = RootSettings()
    responses: ResponseSettings = ResponseSettings()
    moments: MomentSettings = MomentSettings()
    level: int | None = None
    integration: str = "auto"
