"""The search for a stationary equilibrium, and the responses around it."""

from typing import NamedTuple

from modc.methods.sequence.settings import HORIZON
from modc.methods.stochastic.settings import ResponseSettings

USUAL_STRUCTURE = "steady_state"


class EquilibriumSettings(NamedTuple):
    maxit: int = 50
    tolf: float | None = None
    no_endogenous_grid: bool = False
    mpc: str = ""
    mpc_sizes: tuple[float, ...] = (1e-6,)


class StructureSettings(NamedTuple):
    """Where Dynare 7's MATLAB structure is, and which equations its free parameters are to meet."""

    variable: str = ""
    filename: str = ""
    calibration_target_equations: tuple[str | int, ...] = ()


class FreeParameter(NamedTuple):
    name: str
    guess: float
    lower: float
    upper: float


class TransitionSettings(NamedTuple):
    truncation_horizon: int = HORIZON
    periods: int = 0  # of a random simulation
    nonlinear: bool = False
    maxit: int = 40
    tolf: float | None = None
    responses: ResponseSettings = ResponseSettings()
