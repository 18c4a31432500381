"""Whether the variable of a complementarity is a multiplier, which binds off its bound, or the bounded quantity.

A quantity is a stock, which is carried over, or a flow in a stock's law of motion. A multiplier is neither, enters
linearly, and is paired with a restriction on quantities.
"""

from __future__ import annotations

from modc.model.model import Equation, Model
from modc.syntax.expression import Call, Expr, Name, Number, fold_all, names_in


def is_multiplier(model: Model, equation: Equation) -> bool | None:
    """None where the structure fits both, as in `x = y ⟂ x >= 0`."""
    assert equation.condition is not None
    variable, own = equation.condition.variable, set(model.endogenous)
    read = names_in(equation.residual)
    restricted = {name.name for name in read} & own
    if variable in restricted:
        return None
    if not _enters_linearly(model, variable):
        return False
    quantities = _quantities(model)
    if variable not in quantities:
        return True if restricted & quantities else None
    # A multiplier under commitment is carried over too, beside a plain bound on the instrument.
    has_one_variable = len({(name.name, name.shift) for name in read if name.name in own}) == 1
    is_plain_bound = has_one_variable and model.degrees([equation.residual])[0] < 2
    is_linear = max(model.degrees([other.residual for other in model.equations])) < 2
    has_constant = any(not isinstance(side, Name) and not _is_zero(side) for side in (equation.left, equation.right))
    return None if is_plain_bound and (is_linear or has_constant or restricted <= quantities) else False


def _is_zero(side: Expr) -> bool:
    return isinstance(side, Number) and not side.value


def _quantities(model: Model) -> set[str]:
    own, found, backward = set(model.endogenous), set[str](), list[tuple[Equation, set[str]]]()
    for equation in model.equations:
        dated = {(name.name, name.shift) for name in names_in(equation.residual) if name.name in own}
        if not equation.condition and all(shift <= 0 for _, shift in dated):
            backward.append((equation, names := {name for name, _ in dated}))
            if len(names) > 1 and any(shift < 0 and (name, 0) in dated for name, shift in dated):
                found |= names
    stocks = found & {name.name for name in model.occurrences if name.shift < 0}
    for equation, names in backward:  # such as the slack of a limit on a stock
        found |= {side.name for side in (equation.left, equation.right) if isinstance(side, Name) and names & stocks}
    return found


def _enters_linearly(model: Model, variable: str) -> bool:
    """Nowhere under a power or a logarithm by itself, as hours and consumption are."""

    def curved(node: Expr, parts: list[bool]) -> bool:
        is_curve = isinstance(node, Call) and node.function in ("^", "log", "sqrt")
        base = node.arguments[0] if is_curve and isinstance(node, Call) else None
        return any(parts) or (isinstance(base, Name) and base.name == variable)

    return not any(fold_all([equation.residual for equation in model.equations], curved))
