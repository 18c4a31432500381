"""Passes over the dates in a model: dropping them, and bringing them within one period of today."""

from dataclasses import replace

from modc.errors import Place
from modc.model.model import Equation, Kind, Model, rewrite_equations
from modc.syntax.expression import Expr, Name, rewrite


def static_model(model: Model) -> Model:
    """The equations of the steady state."""
    stand_ins = iter(model.static_equations)
    equations = [replace(next(stand_ins), number=e.number) if "dynamic" in e.tags else e for e in model.equations]

    def undated(node: Expr) -> Expr:
        return Name(node.name, node.place) if isinstance(node, Name) and (node.shift or node.steady) else node

    return replace(model, equations=rewrite_equations(equations, undated), static_equations=())


def shifted(model: Model, expression: Expr, periods: int) -> Expr:
    def moved(node: Expr) -> Expr:
        dated = isinstance(node, Name) and not node.steady and model.is_variable(node.name)
        return replace(node, shift=node.shift + periods) if dated and isinstance(node, Name) else node

    return rewrite(expression, moved) if periods else expression


def one_period_model(model: Model) -> Model:
    """An equivalent model whose variables reach one period at most and whose shocks are all current.

    Each further period takes a helper variable. Its name cannot be written in a file, so it clashes with none.
    """
    helpers = dict(model.helpers)
    links: list[Equation] = []

    def within_reach(name: str, shift: int, place: Place) -> Name:
        is_shock = name in model.symbols and model.symbols[name].kind is Kind.EXOGENOUS
        step = 1 if shift > 0 else -1
        reached = Name(name, place, 0 if is_shock else step)
        for distance in range(reached.shift, shift, step):
            helper = f"{name}({distance:+d})"
            if helper not in helpers:
                helpers[helper] = shifted(model, model.helpers.get(name, Name(name, place)), distance)
                links.append(Equation(Name(helper, place), reached, place, len(model.equations) + len(links) + 1))
            reached = Name(helper, place, step)
        return reached

    def rule(node: Expr) -> Expr:
        if not (isinstance(node, Name) and node.shift):
            return node
        near = abs(node.shift) == 1 and node.name not in model.exogenous
        return node if near else within_reach(node.name, node.shift, node.place)

    equations = rewrite_equations(model.equations, rule)
    return replace(model, equations=(*equations, *links), helpers=helpers)
