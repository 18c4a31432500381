"""How a steady state is sought, and when it is accepted."""

import sys
from typing import NamedTuple

TOLERANCE = float(sys.float_info.epsilon ** (1 / 3))  # Dynare's, so that a steady state that it accepts is accepted
LMMCP_ALGORITHM = 10


class SteadySettings(NamedTuple):
    tolf: float = TOLERANCE
    maxit: int = 100
    solve_algo: int = 4
    nocheck: bool = False
    homotopy_mode: int = 0
    homotopy_steps: int = 10
    homotopy_force_continue: bool = False
