"""modc: a compiler and solvers for Dynare-style models. `run` and `compile` are the ways in."""

from importlib import import_module
from pkgutil import extend_path
from typing import TYPE_CHECKING, Any

# In a checkout this folder hides the installed one, which alone holds the runtime, templates and models.
__path__ = extend_path(__path__, __name__)

from modc.errors import ModcError, ModelFileError, SolveError, UnsupportedError, UsageError
from modc.support import presenter as _presenter
from modc.version import __version__

if TYPE_CHECKING:
    from modc.api import check, compare, compile, export, models, run, sweep
    from modc.compiled.model import CompiledModel
    from modc.data.frames import read_data
    from modc.methods.projections.local_projections import local_projections
    from modc.results import Run, Step
    from modc.results.store import load
    from modc.results.studies import Comparison, Sweep

# Imported on first use, so that `modc --help` starts at once.
_HOMES = {
    **dict.fromkeys(("check", "compare", "compile", "export", "models", "run", "sweep"), "api"),
    **dict.fromkeys(("Run", "Step"), "results"),
    **dict.fromkeys(("Comparison", "Sweep"), "results.studies"),
    "read_data": "data.frames",
    "load": "results.store",
    "local_projections": "methods.projections.local_projections",
    "CompiledModel": "compiled.model",
}

__all__ = [
    "Comparison",
    "CompiledModel",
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
    "compile",
    "export",
    "load",
    "local_projections",
    "models",
    "read_data",
    "run",
    "sweep",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'modc' has no attribute '{name}'")
    return getattr(import_module(f"modc.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__


def _later(module: str, function: str) -> Any:
    return lambda *arguments, **options: getattr(import_module(f"modc.report.{module}"), function)(
        *arguments, **options
    )


_presenter.save, _presenter.as_html = _later("folder", "write_results"), _later("page", "notebook_html")
_presenter.plot = _later("plots", "plot")
_presenter.frames, _presenter.latex = _later("tables", "frames_of"), _later("tables", "latex_of")
