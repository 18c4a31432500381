"""The search for regimes, and the linearisation that it rests on."""

from typing import NamedTuple

from modc.methods.perturbation.settings import RootSettings
from modc.methods.scenarios.scenario import LOOK_AHEAD
from modc.methods.steady.settings import SteadySettings


class OccbinSettings(NamedTuple):
    simul_periods: int = 100
    simul_maxit: int = 30
    simul_check_ahead_periods: int = LOOK_AHEAD
    steady: SteadySettings = SteadySettings()
    roots: RootSettings = RootSettings()
