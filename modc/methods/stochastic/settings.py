"""Which simulations, impulse responses and moments are wanted."""

from typing import NamedTuple


class SimulationSettings(NamedTuple):
    periods: int = 0
    drop: int = 100


class ResponseSettings(NamedTuple):
    irf: int = 40
    irf_shocks: tuple[str, ...] | None = None
    relative_irf: bool = False
    replic: int = 50

    def wants(self, shock: str) -> bool:
        return self.irf_shocks is None or shock in self.irf_shocks


class MomentSettings(NamedTuple):
    ar: int = 5
    hp_filter: float = 0
    one_sided_hp_filter: float = 0
    bandpass_filter: bool | tuple[float, float] = False
    passband: tuple[float, float] = (6, 32)  # if `bandpass_filter` gives none
    filtered_theoretical_moments_grid: int = 512
    spectral_density: bool = False
    conditional_variance_decomposition: tuple[int, ...] = ()
    nomoments: bool = False
    nodecomposition: bool = False

    @property
    def band(self) -> tuple[float, float]:
        shortest, longest = self.bandpass_filter if isinstance(self.bandpass_filter, tuple) else self.passband
        return max(2, shortest), longest
