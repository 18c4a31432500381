"""The horizon of a forecast, and the width of its bands."""

from typing import NamedTuple

from modc.methods.perturbation.settings import PerturbationSettings

DEFAULT_PERIODS = 5


class ForecastSettings(NamedTuple):
    conf_sig: float = 0.9
    solution: PerturbationSettings = PerturbationSettings()

    @property
    def horizon(self) -> int:
        """As in Dynare, `periods` is the option that simulations have too."""
        return self.solution.simulation.periods or DEFAULT_PERIODS


class ConditionalSettings(NamedTuple):
    periods: int = 40
    conf_sig: float = 0.8
    controlled_varexo: tuple[str, ...] = ()
    solution: PerturbationSettings = PerturbationSettings()
