"""SciPy's LAPACK wrappers, without the rest of `scipy.linalg`, whose import takes longer than a small model's run."""

import sys
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from typing import Any

WRAPPERS = "scipy.linalg._flapack"


def _load() -> Any:
    if "scipy.linalg" not in sys.modules and (scipy := find_spec("scipy")):
        if sys.platform == "win32":
            import_module("scipy")  # tells Windows where SciPy's libraries are
        spec = PathFinder.find_spec(WRAPPERS, [f"{folder}/linalg" for folder in scipy.submodule_search_locations or ()])
        try:
            if spec and spec.loader:
                module = module_from_spec(spec)
                spec.loader.exec_module(module)
                return module
        except ImportError:  # another SciPy may be laid out otherwise, and then only time is lost
            pass
        finally:
            sys.modules.pop(WRAPPERS, None)  # `scipy.linalg` must find no trace of this
    return import_module("scipy.linalg.lapack")


lapack: Any = _load()
