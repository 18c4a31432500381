"""How an exact path is sought, and when it is accepted."""

from typing import NamedTuple

from modc.methods.occbin.settings import OccbinSettings
from modc.methods.scenarios.scenario import LOOK_AHEAD

DYNARE_TOLERANCE = 1e-5  # the solver goes on to rounding error whenever it can


class PathSettings(NamedTuple):
    lmmcp: bool = False
    maxit: int = 50
    tolf: float | None = None  # where no path exists the residual can still be tiny, so a loose one passes only if set
    no_homotopy: bool = False
    linear_approximation: bool = False
    stack_solve_algo: int = 0
    occbin: OccbinSettings = OccbinSettings()  # for a model with regimes


class ExtendedPathSettings(NamedTuple):
    periods: int = 0
    solver_periods: int = LOOK_AHEAD
    order: int = 0
    innovation_distribution: str = "gaussian"  # or "calibrated", for the dated shocks
