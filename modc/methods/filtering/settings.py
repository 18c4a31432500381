"""Which observations a filter takes, where it starts, and what the smoother gives."""

from typing import NamedTuple

from modc.methods.perturbation.settings import PerturbationSettings

STATIONARY, WIDE, DIFFUSE, SETTLED, WIDE_ON_TRENDS = range(1, 6)  # the values of `lik_init`


class SampleSettings(NamedTuple):
    first_obs: int | str = 1
    nobs: int | None = None
    prefilter: bool = False
    logdata: bool = False


class FilterSettings(NamedTuple):
    lik_init: int = STATIONARY
    diffuse_filter: bool = False
    kalman_algo: int = 0
    presample: int = 0
    harvey_scale_factor: float = 10.0
    kalman_tol: float = 0.0
    diffuse_kalman_tol: float = 0.0
    sample: SampleSettings = SampleSettings()
    solution: PerturbationSettings = PerturbationSettings()

    @property
    def asks_for_diffuse(self) -> bool:
        return self.diffuse_filter or self.kalman_algo > 2


class SmootherSettings(NamedTuple):
    filtered_vars: bool = False
    filter_step_ahead: tuple[int, ...] = ()
    filter_covariance: bool = False
    smoothed_state_uncertainty: bool = False
    filter: FilterSettings = FilterSettings()

    @property
    def horizons(self) -> tuple[int, ...]:
        """Of the forecasts that are wanted from each period."""
        return self.filter_step_ahead or (1,) * self.filtered_vars
