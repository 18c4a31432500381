"""Passes over the dates in a model: dropping them, and bringing them within one period of today."""

from dataclasses import replace

from modc.errors import Place
from modc.model.model import Equation, Model, rewrite_equations
from modc.syntax.expression import (
    Call,
    Expr,
    Name,
    Number,
    call,
    minus,
    names_in,
    rewrite,
    shifted,
    show,
    with_arguments,
)

CHANGE, EXPECTED = "Δ", "E["  # how the names of these auxiliary variables start


def without_expectation(node: Expr) -> Expr:
    return node.arguments[1] if isinstance(node, Call) and node.function == "expectation" else node


def static_model(model: Model) -> Model:
    """The equations of the steady state."""
    stand_ins = iter(model.static_equations)
    equations = [replace(next(stand_ins), number=e.number) if "dynamic" in e.tags else e for e in model.equations]

    def undated(node: Expr) -> Expr:
        dated = isinstance(node, Name) and (node.shift or node.steady)
        return Name(node.name, node.place) if dated and isinstance(node, Name) else without_expectation(node)

    return replace(model, equations=rewrite_equations(equations, undated), static_equations=())


class Helpers:
    """Adds variables to a model. Each is named by the text of what it stands for, so it clashes with no user's name."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.definitions = dict(model.helpers)
        self.links: list[Equation] = []

    def shifted(self, expression: Expr, periods: int) -> Expr:
        return shifted(expression, periods, self.is_variable)

    def is_variable(self, name: str) -> bool:
        return name in self.definitions or self.model.is_variable(name)

    def add(self, name: str, value: Expr, shift: int, place: Place) -> Name:
        """The helper that equals `value`, at the date `shift`."""
        if name not in self.definitions:
            self.definitions[name] = rewrite(value, self._in_user_terms)
            self.links.append(
                Equation(Name(name, place), value, place, len(self.model.equations) + len(self.links) + 1)
            )
        return Name(name, place, shift)

    def _in_user_terms(self, node: Expr) -> Expr:
        is_helper = isinstance(node, Name) and node.name in self.definitions
        return self.shifted(self.definitions[node.name], node.shift) if is_helper and isinstance(node, Name) else node

    def with_equations(self, equations: tuple[Equation, ...]) -> Model:
        return replace(self.model, equations=(*equations, *self.links), helpers=self.definitions)


def without_expectations(model: Model) -> Model:
    """EXPECTATION(-1)(x) is last period's value of a helper that equals x(+1)."""
    helpers = Helpers(model)

    def rule(node: Expr) -> Expr:
        match node:
            case Call("expectation", (Number(date), expected), place):
                value = helpers.shifted(expected, -int(date))
                return helpers.add(f"E[{show(value)}]", value, int(date), place)
        return node

    rewritten = model.rewritten(rule)
    return replace(helpers.with_equations(rewritten.equations), alternatives=rewritten.alternatives)


def in_logs(model: Model) -> Model:
    """Under `var(log)` the equations hold exp(LOG_x) for x, so that an approximation is one in the logarithm."""

    def rule(node: Expr) -> Expr:
        logged = isinstance(node, Name) and node.name in model.in_logs and not node.steady
        return call("exp", replace(node, name=f"LOG_{node.name}")) if logged and isinstance(node, Name) else node

    equations, helpers = list(rewrite_equations(model.equations, rule)), dict(model.helpers)
    for name in model.in_logs:
        level = Name(name, model.symbols[name].place)
        helpers[f"LOG_{name}"] = call("log", level)
        equations.append(Equation(level, rule(level), level.place, len(equations) + 1))
    return replace(model, equations=tuple(equations), helpers=helpers)


def without_long_nonlinear_leads(model: Model) -> Model:
    """Give a helper to each nonlinear term that looks more than one period ahead.

    A helper for x(+1) alone would be an expectation, and E f(x(+2)) is not E f(E x(+2)). At first order, and without
    uncertainty, the two agree.
    """
    helpers = Helpers(model)

    def reach(expression: Expr) -> int:
        return max((name.shift for name in names_in(expression)), default=0)

    def shortened(node: Expr) -> Expr:
        if not isinstance(node, Call) or (lead := reach(node)) < 2:
            return node
        uncertain = [argument for argument in node.arguments if reach(argument) > 0]
        scaled = len(uncertain) == 1 and (
            node.function == "*" or (node.function == "/" and uncertain[0] is node.arguments[0])
        )
        if node.function in "+-" or scaled:
            return with_arguments(node, map(shortened, node.arguments))
        value = helpers.shifted(node, 1 - lead)
        return helpers.add(f"E[{show(value)}]", value, lead - 1, node.place)

    equations = tuple(replace(e, left=shortened(e.left), right=shortened(e.right)) for e in model.equations)
    return helpers.with_equations(equations)


def one_period_model(model: Model) -> Model:
    """An equivalent model whose variables reach one period at most and whose shocks are all current."""
    helpers, shocks = Helpers(model), set(model.exogenous)

    def rule(node: Expr) -> Expr:
        if not (isinstance(node, Name) and node.shift):
            return node
        step = 1 if node.shift > 0 else -1
        reached = Name(node.name, node.place, 0 if node.name in shocks else step)
        for distance in range(reached.shift, node.shift, step):
            reached = helpers.add(f"{node.name}({distance:+d})", reached, step, node.place)
        return node if reached.name == node.name else reached

    return helpers.with_equations(rewrite_equations(model.equations, rule))


def with_differences(model: Model, declared: Model) -> Model:
    """`differentiate_forward_vars`: x(+1) becomes x plus a change, which is zero after the last period."""
    helpers, every = Helpers(model), set(declared.endogenous) == set(declared.differenced)

    def rule(node: Expr) -> Expr:
        if not (isinstance(node, Name) and node.shift > 0 and (every or node.name in declared.differenced)):
            return node
        level = Name(node.name, node.place)
        change = minus(level, Name(node.name, node.place, -1))
        return call("+", level, helpers.add(f"{CHANGE}{node.name}", change, 1, node.place))

    return helpers.with_equations(rewrite_equations(model.equations, rule))
