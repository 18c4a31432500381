"""The value of an expression outside the model block, from what the file has set so far."""

import math
from functools import reduce
from typing import Any

import numpy as np

from modc.commands.matlab import as_error, unknown_from
from modc.commands.session import Session
from modc.errors import ModcError, ModelFileError, UnsupportedError, suggestion
from modc.matlab import values
from modc.matlab.reader import Unevaluable
from modc.matlab.workspace import Undefined, as_unevaluable
from modc.model.functions import ARITIES, CONSTANTS, OPERATIONS, builtin
from modc.runtime.arrays import Floats
from modc.syntax.expression import PRECEDENCE, Call, Expr, Name, Number, fold, names_in, show


def value_of(session: Session, expression: Expr, target: str) -> Floats:
    """The elements of the value. As in Dynare, a name that is not declared is one of MATLAB's."""

    def value(node: Expr, arguments: list[Any]) -> Any:
        try:
            return np.float64(node.value) if isinstance(node, Number) else _apply(session, node, arguments)
        except Undefined as problem:
            known = [*session.model.symbols, *session.workspace.variables, *(ARITIES if isinstance(node, Call) else ())]
            what = "a function that modc has" if isinstance(node, Call) else "declared or assigned"
            error = UnsupportedError if isinstance(node, Call) or session.blocker else ModelFileError
            raise session.blocker or error(
                f"`{problem.name}` is not {what}", node.place, suggestion(problem.name, known)
            ) from None
        except Unevaluable as problem:
            raise as_error(
                unknown_from(problem, node.place), f"{target[0].upper()}{target[1:]} depends on it, at {node.place}."
            ) from None

    with np.errstate(all="ignore"):
        return np.ravel(fold(expression, value), order="F")


def _apply(session: Session, node: Name | Call, arguments: list[Any]) -> Any:
    if isinstance(node, Name):
        for scope in (session.parameters, session.values, {node.name: CONSTANTS.get(node.name.lower())}):
            if scope.get(node.name) is not None:
                return np.float64(scope[node.name])
        return _plain(session.workspace.apply(node.name, []))
    if node.function in session.model.symbols:
        hint = f"For a product, write `{node.function}*(...)`."
        raise ModelFileError(f"`{node.function}` takes no lead or lag outside the model block", node.place, hint)
    on_numbers = all(np.ndim(argument) == 0 for argument in arguments)
    if node.function in PRECEDENCE and (on_numbers or node.function == "-"):
        return OPERATIONS[node.function](*arguments)
    if node.function in PRECEDENCE:
        with as_unevaluable():
            return _plain(reduce(lambda left, right: values.binary(node.function, left, right), arguments))
    known = builtin(node) if on_numbers else None
    return (
        OPERATIONS[known.function](*arguments)
        if known
        else _plain(session.workspace.apply(node.function, list(map(values.matrix, arguments))))
    )


def _plain(value: values.Value) -> Any:
    array = values.floats(value)
    return array[0, 0] if array.size == 1 else array


def explain_nan(session: Session, expression: Expr, target: str) -> ModcError:
    for name in names_in(expression):
        if math.isnan(session.parameters.get(name.name, session.values.get(name.name, 0))):
            if name.name in session.origins:
                return session.fault_of(name.name, name.place)
            return ModelFileError(
                f"{target} is computed from `{name.name}`, which has no value at this point", name.place
            )
    return ModelFileError(f"{target} is NaN: `{show(expression, 60)}` has no real value", expression.place)


def finite_numbers(session: Session, expression: Expr, target: str) -> Floats:
    if isinstance(expression, Number) and math.isfinite(expression.value):  # as thousands of shocks may be
        return np.array([expression.value])
    found = value_of(session, expression, target)
    if np.isnan(found).any():
        raise explain_nan(session, expression, target)
    if np.isinf(found).any():
        raise ModelFileError(f"{target} is infinite", expression.place)
    return found


def _single(found: Floats, expression: Expr, target: str) -> float:
    if len(found) != 1:
        raise ModelFileError(
            f"{target} must be one number, and `{show(expression, 60)}` holds {len(found)}", expression.place
        )
    return float(found[0])


def finite_number(session: Session, expression: Expr, target: str) -> float:
    return _single(finite_numbers(session, expression, target), expression, target)


def assign(session: Session, target: Name, expression: Expr) -> None:
    """A value that is NaN or beyond modc is an error only if a command comes to use it."""
    if target.name in session.overrides:
        return
    label = f"`{target.name}`"
    try:
        value = _single(value_of(session, expression, label), expression, label)
        fault = explain_nan(session, expression, label) if math.isnan(value) else None
    except UnsupportedError as error:
        value, fault = math.nan, error
    session.assign(target.name, value, target.place, fault)
