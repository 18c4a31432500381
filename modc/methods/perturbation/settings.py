"""The order of a perturbation, and which roots count as stable."""

from typing import NamedTuple

from modc.methods.stochastic.settings import MomentSettings, ResponseSettings, SimulationSettings


class RootSettings(NamedTuple):
    qz_criterium: float = 1 + 1e-6  # so that a unit root counts as stable
    qz_zero_threshold: float = 1e-9


class DiscretionSettings(NamedTuple):
    discretionary_tol: float = 1e-7
    maxit: int = 3000


class PerturbationSettings(NamedTuple):
    order: int = 2
    linear: bool = False
    pruning: bool = False
    loglinear: bool = False
    nofunctions: bool = False
    nocorr: bool = False
    dr_display_tol: float = 1e-6
    roots: RootSettings = RootSettings()
    simulation: SimulationSettings = SimulationSettings()
    responses: ResponseSettings = ResponseSettings()
    moments: MomentSettings = MomentSettings()
    discretion: DiscretionSettings = DiscretionSettings()
