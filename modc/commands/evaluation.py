"""The value of an expression outside the model block, from what the file has set so far."""

import math
from typing import Any

import numpy as np

from modc.commands.session import Session
from modc.errors import ModcError, ModelFileError, suggestion
from modc.model.functions import ARITIES, CONSTANTS, OPERATIONS, builtin
from modc.syntax.expression import PRECEDENCE, Call, Expr, Name, Number, fold, names_in, show


def value_of(session: Session, expression: Expr) -> Any:
    def value(node: Expr, arguments: list[Any]) -> Any:
        if isinstance(node, Number):
            return np.float64(node.value)
        if isinstance(node, Name):
            return np.float64(_look_up(session, node))
        return OPERATIONS[_function(session, node)](*arguments)

    with np.errstate(all="ignore"):
        return fold(expression, value)


def _look_up(session: Session, name: Name) -> float:
    for scope in (session.parameters, session.values):
        if name.name in scope:
            return scope[name.name]
    if name.name.lower() in CONSTANTS:
        return CONSTANTS[name.name.lower()]
    raise ModelFileError(f"`{name.name}` is not declared", name.place, suggestion(name.name, session.model.symbols))


def _function(session: Session, node: Call) -> str:
    if node.function in PRECEDENCE:
        return node.function
    if node.function in session.model.symbols:
        raise ModelFileError(f"`{node.function}` takes no lead or lag outside the model block", node.place)
    if known := builtin(node):
        return known.function
    raise ModelFileError(f"there is no function `{node.function}`", node.place, suggestion(node.function, ARITIES))


def explain_nan(session: Session, expression: Expr, target: str) -> ModcError:
    for name in names_in(expression):
        if math.isnan(session.parameters.get(name.name, session.values.get(name.name, 0))):
            if name.name in session.origins:
                return session.fault_of(name.name, name.place)
            return ModelFileError(
                f"{target} is computed from `{name.name}`, which has no value at this point", name.place
            )
    return ModelFileError(f"{target} is NaN: `{show(expression, 60)}` has no real value", expression.place)


def finite_number(session: Session, expression: Expr, target: str) -> float:
    value = float(value_of(session, expression))
    if math.isnan(value):
        raise explain_nan(session, expression, target)
    if math.isinf(value):
        raise ModelFileError(f"{target} is infinite", expression.place)
    return value


def assign(session: Session, target: Name, expression: Expr) -> None:
    """A NaN is an error only if a command comes to use it: files do compute values that nothing needs."""
    if target.name not in session.overrides:
        value = float(value_of(session, expression))
        fault = explain_nan(session, expression, f"`{target.name}`") if math.isnan(value) else None
        session.assign(target.name, value, target.place, fault)
