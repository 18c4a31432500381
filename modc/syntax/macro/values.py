"""The values of the macro language and the operations on them."""

import itertools
import math
import operator
from collections.abc import Callable, Hashable
from typing import Any, TypeAlias

import numpy as np

from modc import limits

Value: TypeAlias = "bool | float | str | tuple[Value, ...] | list[Value]"

KINDS: dict[type, str] = {bool: "boolean", float: "real", str: "string", tuple: "tuple", list: "array"}


class MacroFault(Exception):
    """A macro expression has no value. The expander adds the place."""

    def __init__(self, cause: str, hint: str = "") -> None:
        super().__init__(cause)
        self.hint = hint


def show(value: Value) -> str:
    """The text that `@{...}` inserts. Reals have Dynare's 15 digits."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, str):
        return value
    inside = ", ".join(map(show, value))
    return f"[{inside}]" if isinstance(value, list) else f"({inside})"


def size(value: Value) -> int:
    """How many elements a value holds, nested ones included."""
    if isinstance(value, list | tuple):
        return 1 + sum(size(item) for item in value if not isinstance(item, float)) + len(value)
    return len(value) // 50 if isinstance(value, str) else 0


def truth(value: Value) -> bool:
    if not isinstance(value, bool | float):
        raise MacroFault(f"a condition must be a boolean or a real, not the {KINDS[type(value)]} {show(value)}")
    return bool(value)


def identity(value: Value) -> Hashable:
    """A key for equality under which `true` and 1 differ."""
    return (KINDS[type(value)], tuple(map(identity, value)) if isinstance(value, list | tuple) else value)


def _check_length(length: float) -> None:
    if not length <= limits.MACRO_STEPS:
        raise MacroFault(f"an array of {length:.3g} elements is past the limit of {limits.MACRO_STEPS:,}")


def span(start: Value, step: Value, stop: Value) -> list[Value]:
    if not (type(start) is float and type(step) is float and type(stop) is float):
        raise MacroFault("the ends and the step of a range must be reals")
    if step == 0:
        return []
    _check_length((stop - start) / step)
    # Repeated addition, as in Dynare: it decides whether a fractional range reaches its end.
    values: list[Value] = []
    while (start <= stop) if step > 0 else (start >= stop):
        values.append(start)
        start += step
        _check_length(len(values))
    return values


def _product(left: list[Value], right: list[Value]) -> list[Value]:
    _check_length(len(left) * len(right))
    flat = [[item if isinstance(item, tuple) else (item,) for item in side] for side in (left, right)]
    return [a + b for a, b in itertools.product(*flat)]


def _array_power(array: list[Value], times: float) -> list[Value]:
    if not (times.is_integer() and 1 <= times <= limits.MACRO_NESTING):
        raise MacroFault(f"the power of an array must be a whole number from 1 to {limits.MACRO_NESTING}")
    _check_length(float(len(array)) ** times)
    result = array
    for _ in range(int(times) - 1):
        result = _product(result, array)
    return result


def _among(items: list[Value], others: list[Value], wanted: bool) -> list[Value]:
    keys = set(map(identity, others))
    return [item for item in items if (identity(item) in keys) == wanted]


def _union(left: list[Value], right: list[Value]) -> list[Value]:
    return left + _among(list({identity(item): item for item in right}.values()), left, wanted=False)


def _real(function: Callable[..., Any]) -> Callable[..., float]:
    """`function` under IEEE rules: an infinity or NaN in place of an exception."""

    def apply(*arguments: float) -> float:
        try:
            with np.errstate(all="ignore"):
                return float(function(*arguments))
        except (ValueError, OverflowError):
            return math.nan

    return apply


ORDERS = {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}
BINARY: dict[tuple[str, type, type], Callable[[Any, Any], Value]] = {
    **{(symbol, kind, kind): compare for symbol, compare in ORDERS.items() for kind in (float, str)},
    **{("+", kind, kind): operator.add for kind in (float, str, list)},
    ("-", float, float): operator.sub,
    ("*", float, float): operator.mul,
    ("/", float, float): _real(np.divide),
    ("^", float, float): _real(np.power),
    ("-", list, list): lambda left, right: _among(left, right, wanted=False),
    ("&", list, list): lambda left, right: _among(right, left, wanted=True),
    ("|", list, list): _union,
    ("*", list, list): _product,
    ("^", list, float): _array_power,
}


def binary(symbol: str, left: Value, right: Value) -> Value:
    if symbol in ("==", "!="):
        return (identity(left) == identity(right)) == (symbol == "==")
    operation = BINARY.get((symbol, type(left), type(right)))
    if operation is None:
        raise MacroFault(f"`{symbol}` does not apply to {KINDS[type(left)]} and {KINDS[type(right)]}")
    return operation(left, right)


def unary(symbol: str, value: Value) -> Value:
    if symbol == "!":
        return not truth(value)
    if symbol not in "+-":
        return cast(symbol.strip("() \t"), value)
    if type(value) is not float:
        raise MacroFault(f"`{symbol}` does not apply to the {KINDS[type(value)]} {show(value)}")
    return -value if symbol == "-" else value


def cast(kind: str, value: Value) -> Value:
    if kind == "string":
        return show(value)
    items = value if isinstance(value, list | tuple) else [value]
    if kind in ("array", "tuple"):
        return list(items) if kind == "array" else tuple(items)
    if len(items) == 1 and items[0] is not value:
        return cast(kind, items[0])
    if kind == "bool" and isinstance(value, str) and value.lower() in ("true", "false"):
        return value.lower() == "true"
    try:
        number = float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise MacroFault(f"cannot cast the {KINDS[type(value)]} {show(value)} to {kind}") from None
    return number if kind == "real" else bool(number)


def index(container: Value, positions: list[Value]) -> Value:
    if not isinstance(container, str | list | tuple):
        raise MacroFault(f"a {KINDS[type(container)]} has no elements")
    picked: list[Any] = []
    for position in (p for entry in positions for p in (entry if isinstance(entry, list) else [entry])):
        if not (type(position) is float and position.is_integer() and 1 <= position <= len(container)):
            raise MacroFault(f"index {show(position)} is not a whole number from 1 to {len(container)}")
        picked.append(container[int(position) - 1])
    if isinstance(container, str):
        return "".join(picked)
    result: Value = picked[0] if len(picked) == 1 else picked
    return result


def _sum(array: list[Value]) -> float:
    reals = [item for item in array if type(item) is float]
    if len(reals) < len(array):
        raise MacroFault("`sum` takes an array of reals")
    return float(sum(reals))


REAL_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("exp", "log", "log10", "sin", "cos", "tan", "asin", "acos", "atan")},
    **{name: getattr(np, name) for name in ("sqrt", "cbrt", "sign", "floor", "ceil", "trunc", "abs")},
    **{name: getattr(math, name) for name in ("erf", "erfc", "gamma", "lgamma")},
    "ln": np.log,
    "round": lambda x: np.copysign(np.floor(abs(x) + 0.5), x),
    "normpdf": lambda x: np.exp(-x * x / 2) / math.sqrt(2 * math.pi),
    "normcdf": lambda x: math.erfc(-x / math.sqrt(2)) / 2,
}
SIZED = (str, list, tuple)
# For each name: the types that each argument may have, and the function.
FUNCTIONS: dict[str, tuple[tuple[tuple[type, ...], ...], Callable[..., Value]]] = {
    **{name: (((float,),), _real(function)) for name, function in REAL_FUNCTIONS.items()},
    **{f"is{name}": ((tuple(KINDS),), kind.__instancecheck__) for kind, name in KINDS.items()},
    "max": (((float,), (float,)), max),
    "min": (((float,), (float,)), min),
    "mod": (((float,), (float,)), _real(np.fmod)),
    "length": ((SIZED,), lambda value: float(len(value))),
    "isempty": ((SIZED,), operator.not_),
    "empty": ((SIZED,), operator.not_),
    "sum": (((list,),), _sum),
}


def call(name: str, arguments: list[Value]) -> Value:
    signature, function = FUNCTIONS[name]
    if len(arguments) != len(signature) or any(
        type(a) not in kinds for a, kinds in zip(arguments, signature, strict=True)
    ):
        wanted = ", ".join(" or ".join(KINDS[kind] for kind in kinds) for kinds in signature)
        raise MacroFault(f"`{name}` takes ({wanted}), not ({', '.join(KINDS[type(a)] for a in arguments)})")
    return function(*arguments)
