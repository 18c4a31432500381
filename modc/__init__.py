"""modc: a compiler and solvers for Dynare-style models. `run` is the way in."""

from importlib import import_module
from pkgutil import extend_path
from typing import TYPE_CHECKING

# In a checkout this folder hides the installed one, which alone holds the runtime, templates and models.
__path__ = extend_path(__path__, __name__)

from modc.errors import ModcError, ModelFileError, SolveError, UnsupportedError, UsageError
from modc.version import __version__

if TYPE_CHECKING:
    from modc.api import check, compare, export, models, run, sweep
    from modc.projections import local_projections
    from modc.report.store import load
    from modc.results import Run, Step
    from modc.studies.results import Comparison, Sweep

# Imported on first use, so that `modc --help` starts at once.
_HOMES = {
    **dict.fromkeys(("check", "compare", "export", "models", "run", "sweep"), "api"),
    **dict.fromkeys(("Run", "Step"), "results"),
    **dict.fromkeys(("Comparison", "Sweep"), "studies.results"),
    "load": "report.store",
    "local_projections": "projections",
}

__all__ = [
    "Comparison",
    "ModcError",
    "ModelFileError",
    "Run",
    "SolveError",
    "Step",
    "Sweep",
    "UnsupportedError",
    "UsageError",
    "__version__",
    "check",
    "compare",
    "export",
    "load",
    "local_projections",
    "models",
    "run",
    "sweep",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'modc' has no attribute '{name}'")
    return getattr(import_module(f"modc.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
