"""The solvers that can take an experiment, and the settings of each."""

from typing import NamedTuple

from modc.methods.grids.settings import GlobalSettings
from modc.methods.occbin.settings import OccbinSettings
from modc.methods.paths.settings import PathSettings
from modc.methods.steady.settings import LMMCP_ALGORITHM

SOLVERS = ("linear", "occbin", "lmmcp", "global")  # those that a user can choose
NEWTON = "newton"  # the exact solver with no complementarity imposed


class SolverSettings(NamedTuple):
    path: PathSettings = PathSettings()
    occbin: OccbinSettings = OccbinSettings()
    grids: GlobalSettings = GlobalSettings()

    @property
    def exact_solver(self) -> str:
        algorithms = self.path.stack_solve_algo, self.occbin.steady.solve_algo
        return "lmmcp" if self.path.lmmcp or algorithms == (7, LMMCP_ALGORITHM) else NEWTON
