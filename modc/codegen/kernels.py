"""Kernels for a list of expressions: from memory, from the cache, or newly generated.

The key is the content of the expressions, so no change of values, shocks, comments or layout recompiles anything.
A long list is cut into units with a source each, so that an edit of one equation recompiles only its unit.
"""

import marshal
import math
import sys
import threading
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from modc.codegen.signature import Signature
from modc.model.external import external
from modc.model.terms import term_sizes
from modc.runtime import functions
from modc.runtime.kernel import Kernel, joined
from modc.support import cache as disk
from modc.support.rendering import TEMPLATES
from modc.syntax.expression import Call, Expr, Name, nodes

EQUATIONS_PER_UNIT = 24
KEPT_IN_MEMORY = 256
_loaded: dict[tuple[str, bool], Kernel] = {}
_loading = threading.Lock()


class Kernels:
    """The kernels of some expressions, each order made when it is first asked for."""

    def __init__(self, expressions: Sequence[Expr], signature: Signature, calls_matlab: bool = False) -> None:
        self.signature, shared = signature, disk.content_key(_generator_digest(), repr(signature))
        firsts = range(0, max(1, len(expressions)), EQUATIONS_PER_UNIT)
        self._units = {first: expressions[first : first + EQUATIONS_PER_UNIT] for first in firsts}
        self._keys = {first: disk.content_key(shared, str(first), _content(own)) for first, own in self._units.items()}
        self._calls_matlab = calls_matlab
        self._made: dict[tuple[int, bool, bool], Kernel] = {}

    def of_order(self, order: int, jit: bool = False, of_terms: bool = False) -> Kernel:
        """With `of_terms`, the kernel is that of the expressions' `term_sizes`."""
        if (key := (order, jit and not self._calls_matlab, of_terms)) not in self._made:
            self._made[key] = joined([self._unit(first, *key) for first in self._units])
        return self._made[key]

    def _unit(self, first: int, order: int, jit: bool, of_terms: bool) -> Kernel:
        name = f"kernel_{self._keys[first]}_{'terms_' * of_terms}{order}"
        with _loading:
            if (name, jit) not in _loaded:
                if len(_loaded) >= KEPT_IN_MEMORY:
                    del _loaded[next(iter(_loaded))]
                source, code = marshal.loads(disk.cached(name, lambda: self._generate(name, first, order, of_terms)))
                _loaded[name, jit] = _as_kernel(_under_numba(name, source) if jit else _on_numpy(code), order, jit)
            return _loaded[name, jit]

    def _generate(self, name: str, first: int, order: int, of_terms: bool) -> bytes:
        from modc.codegen.source import kernel_source
        from modc.model.derivatives import differentiate  # a cached run never imports SymEngine

        expressions = term_sizes(self._units[first]) if of_terms else self._units[first]
        derivatives = differentiate(expressions, self.signature.inputs, order)
        source = kernel_source(derivatives, self.signature, len(self._units[first]), order, first)
        path = disk.cache_folder() / f"{name}.py"
        disk.store(path, source.encode())  # for people to read
        return marshal.dumps((source, compile(source, str(path), "exec")))


@cache
def _generator_digest() -> str:
    package = Path(__file__).parent.parent
    files = """codegen/source.py codegen/signature.py model/derivatives.py model/functions.py model/terms.py
        syntax/expression.py"""
    return disk.digest_of(
        *(package / file for file in files.split()), TEMPLATES / "kernel.py.j2", Path(functions.__file__)
    )


def _content(expressions: Sequence[Expr]) -> str:
    numbers: dict[object, int] = {}
    number_of: dict[Expr, int] = {}
    for node in nodes(*expressions):
        if isinstance(node, Call):
            key: object = (node.function, *[number_of[argument] for argument in node.arguments])
        else:
            key = (node.name, node.shift, node.steady, None) if isinstance(node, Name) else repr(node.value)
        number_of[node] = numbers.setdefault(key, len(numbers))
    return repr((list(numbers), [number_of[root] for root in expressions]))


def _on_numpy(code: CodeType) -> dict[str, Any]:
    def unchanged(function: object) -> object:
        return function

    namespace = {**functions.ON_ARRAYS, "inf": math.inf, "nan": math.nan, "on_point": unchanged, "on_path": unchanged}
    namespace["external"] = external
    exec(code, namespace)
    return namespace


def _under_numba(name: str, source: str) -> dict[str, Any]:
    import numba

    # numba keeps its machine code beside the source file, and looks the module up by name when it loads that.
    path = disk.cache_folder() / f"{name}.py"
    stored = disk.store(path, source.encode()) and disk.is_safe_for_numba(path, vars(numba.config)["CACHE_DIR"])

    def decorator(dimensions: int) -> Any:
        given, constants = (numba.types.Array(numba.float64, n, "A", readonly=True) for n in (dimensions, 1))
        signature = numba.void(*[given] * 4, constants, numba.types.Array(numba.float64, dimensions, "A"))

        def compiled(function: Any) -> Any:
            try:
                return numba.njit(signature, cache=stored, error_model="numpy", nogil=True)(function)
            except Exception:  # a damaged or unwritable cache; a fault of the kernel itself comes again
                return numba.njit(signature, error_model="numpy", nogil=True)(function)

        return compiled

    module = sys.modules[name] = ModuleType(name)
    vars(module).update(
        functions.under_numba(), inf=math.inf, nan=math.nan, on_point=decorator(1), on_path=decorator(2)
    )
    code = compile(source, str(path), "exec")
    exec(code, vars(module))
    return vars(module) | {"fill_constants": _on_numpy(code)["fill_constants"]}


def _as_kernel(names: dict[str, Any], order: int, jit: bool) -> Kernel:
    return Kernel(
        index=np.array(names["INDEX"], int).reshape(-1, order + 1),
        constant_count=names["CONSTANT_COUNT"],
        fill_constants=names["fill_constants"],
        parts=tuple(part for part, _ in names["PARTS"]),
        part_of_equation=np.repeat(np.arange(len(names["PARTS"])), [count for _, count in names["PARTS"]]),
        at_point=names["all_parts"],
        along_path=names["each_column" if jit else "all_parts"],
        compiled=jit,
    )
