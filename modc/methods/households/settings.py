"""The search for a stationary equilibrium, and the responses around it."""

from typing import NamedTuple

from modc.methods.sequence.settings import HORIZON
from modc.methods.stochastic.settings import ResponseSettings


class EquilibriumSettings(NamedTuple):
    maxit: int = 50
    tolf: float | None = None
    no_endogenous_grid: bool = False
    mpc: str = ""
    mpc_sizes: tuple[float, ...] = (1e-6,)


class TransitionSettings(NamedTuple):
    truncation_horizon: int = HORIZON
    periods: int = 0  # of a random simulation
    nonlinear: bool = False
    maxit: int = 40
    tolf: float | None = None
    responses: ResponseSettings = ResponseSettings()
