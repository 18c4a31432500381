"""Functions of each element."""

from __future__ import annotations

from modc.matlab.library.registry import builtin
from modc.matlab.values import Value, numeric


@builtin("abs")
def absolute(value: Value) -> Value:
    return abs(value if type(value) is float else numeric(value))
