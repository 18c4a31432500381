"""Every kind of occasionally binding constraint as a set of regimes: OccBin's tags, complementarity, `max` and `min`.

What the solver has to watch, the residual of each replacement and the margin of each condition, becomes a helper
variable. Linearising the model then linearises those too.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from modc.errors import Place
from modc.model.functions import evaluate
from modc.model.model import Condition, Equation, Model, rewrite_equations
from modc.model.multipliers import is_multiplier
from modc.model.timing import Helpers, one_period_model
from modc.syntax.expression import Call, Expr, Name, Number, call, minus, names_in, show

ON_BOUND = 1e-9  # of a variable's unit


class Constraint(NamedTuple):
    name: str
    binds_when: str
    binding_states: tuple[int, ...]
    place: Place


class Replacement(NamedTuple):
    row: int
    residual: str
    requires: Mapping[int, int]  # a state for some of the constraints


class Move(NamedTuple):
    constraint: int
    source: int
    target: int
    margin: str
    strict: bool = True


class Resting(NamedTuple):
    """A complementarity in the steady state. On a kink, both are true."""

    on_bound: bool
    equation_holds: bool


@dataclass
class Regimes:
    model: Model  # the equations of the steady state's regime
    constraints: list[Constraint] = field(default_factory=list)
    replacements: list[Replacement] = field(default_factory=list)
    moves: list[Move] = field(default_factory=list)
    exact_margins: dict[str, Expr] = field(default_factory=dict)  # as in Dynare, conditions are not linearised


def margin_of(inequality: Call) -> Expr:
    """Positive where the inequality holds."""
    left, right = inequality.arguments
    return minus(left, right) if ">" in inequality.function else minus(right, left)


def describe(
    model: Model, equation: Equation, bounds: tuple[float, float], rests_on_bound: bool
) -> tuple[str, str, bool]:
    """A complementarity's name, when it binds, and whether that is when its variable is on a bound.

    Without a `binds` tag the model's structure decides. Where it cannot, a variable that rests on a bound of zero is
    taken for a multiplier.
    """
    assert equation.condition is not None
    variable = equation.condition.variable
    sides = [(sign, bound) for sign, bound in zip("><", bounds, strict=True) if abs(bound) < float("inf")]
    if "binds" in equation.tags or [bound for _, bound in sides] != [0]:
        on_bound = equation.tags.get("binds", "on_bound") == "on_bound"
    else:
        by_structure = is_multiplier(model, equation)
        on_bound = not (rests_on_bound if by_structure is None else by_structure)
    if on_bound:
        text = f"{variable} = " + " or ".join(f"{bound:g}" for _, bound in sides)
    else:
        text = " and ".join(f"{variable} {sign} {bound:g}" for sign, bound in sides)
    return equation.tags.get("name", variable), text, on_bound


def regimes_of(
    model: Model, known: Mapping[str, float], resting: Mapping[int, Resting], on_kink_binds: bool = False
) -> Regimes:
    """`known` holds the parameters and the steady state. Where that lies on a kink, it counts as not binding."""
    builder = _Builder(model, known)
    equations = list(rewrite_equations(model.equations, builder.unkinked))
    builder.add_switches()
    for row, condition in model.conditions:
        equations[row] = builder.add_complementarity(row, equations[row], condition, resting[row], on_kink_binds)
    builder.regimes.model = one_period_model(builder.helpers.with_equations(tuple(equations)))
    return builder.regimes


class _Builder:
    def __init__(self, model: Model, known: Mapping[str, float]) -> None:
        self.model, self.known = model, known
        self.helpers, self.regimes = Helpers(model), Regimes(model)
        self.kinks: dict[str, Name] = {}

    def at_rest(self, expression: Expr) -> float:
        definitions = self.helpers.definitions
        return float(
            evaluate(
                expression, lambda n: self.at_rest(definitions[n.name]) if n.name in definitions else self.known[n.name]
            )
        )

    def watch(self, expression: Expr) -> str:
        return self.helpers.add(f"watched[{len(self.helpers.definitions)}]", expression, 0, expression.place).name

    def new_constraint(self, name: str, binds_when: str, states: tuple[int, ...], place: Place) -> int:
        taken = any(constraint.name == name for constraint in self.regimes.constraints)
        number = len(self.regimes.constraints)
        self.regimes.constraints.append(
            Constraint(f"{name} ({number + 1})" if taken else name, binds_when, states, place)
        )
        return number

    def unkinked(self, node: Expr) -> Expr:
        if not (isinstance(node, Call) and node.function in ("max", "min", "abs")):
            return node
        if all(name.steady or not self.helpers.is_variable(name.name) for name in names_in(node)):
            return node
        if (text := show(node)) in self.kinks:
            return self.kinks[text]
        sides = node.arguments if node.function != "abs" else (call("-", node.arguments[0]), node.arguments[0])
        sign = -1 if node.function == "min" else 1
        other, usual = sides if sign * self.at_rest(sides[0]) <= sign * self.at_rest(sides[1]) else sides[::-1]
        row = len(self.model.equations) + len(self.helpers.links)
        value = self.kinks[text] = self.helpers.add(text, usual, 0, node.place)
        away, back = (self.watch(minus(side, value) if sign > 0 else minus(value, side)) for side in (other, usual))
        number = self.new_constraint(
            f"{node.function} of line {node.place.line}", f"it equals {show(other, 40)}", (1,), node.place
        )
        self.regimes.replacements.append(Replacement(row, away, {number: 1}))
        self.regimes.moves += [Move(number, 0, 1, away), Move(number, 1, 0, back)]
        return value

    def add_switches(self) -> None:
        numbers = {}
        for switch in self.model.switches:
            number = numbers[switch.name] = self.new_constraint(switch.name, show(switch.bind, 60), (1,), switch.place)
            entering = margin_of(switch.bind)
            leaving = margin_of(switch.relax) if switch.relax else call("-", entering)
            strict = "=" not in switch.relax.function if switch.relax else "=" in switch.bind.function
            self.regimes.moves.append(Move(number, 0, 1, self.watch_exactly(entering), "=" not in switch.bind.function))
            self.regimes.moves.append(Move(number, 1, 0, self.watch_exactly(leaving), strict))
        for alternative in self.model.alternatives:
            (equation,) = rewrite_equations([alternative.equation], self.unkinked)
            requires = {numbers[name]: int(binds) for name, binds in alternative.requires.items()}
            self.regimes.replacements.append(Replacement(alternative.row, self.watch(equation.residual), requires))

    def watch_exactly(self, margin: Expr) -> str:
        if self.model.degrees([margin])[0] < 2:
            return self.watch(margin)
        name = self.watch(Number(self.at_rest(margin), margin.place))
        self.regimes.exact_margins[name] = margin
        return name

    def add_complementarity(
        self, row: int, equation: Equation, condition: Condition, rests: Resting, on_kink_binds: bool
    ) -> Equation:
        """The equation that holds in the steady state: its own, or one that keeps the variable on a bound."""
        variable, residual = Name(condition.variable, condition.place), equation.residual
        level = self.known[variable.name]
        low, high = (
            self.at_rest(side) if side else sign * float("inf")
            for side, sign in ((condition.lower, -1), (condition.upper, 1))
        )
        name, text, binds_on_bound = describe(self.model, equation, (low, high), rests.on_bound)
        # Each bound, with the margins that lead to it and away from it.
        bounds = []
        if condition.lower and low > -float("inf"):
            bounds.append(
                (condition.lower, self.watch(minus(condition.lower, variable)), self.watch(call("-", residual)))
            )
        if condition.upper and high < float("inf"):
            bounds.append((condition.upper, self.watch(minus(variable, condition.upper)), self.watch(residual)))
        gaps = [abs(self.at_rest(bound) - level) for bound, _, _ in bounds]
        resting = 1 + gaps.index(min(gaps)) if rests.on_bound else 0
        if rests.equation_holds and binds_on_bound != on_kink_binds:
            resting = 0
        state = [
            resting,
            *(0 if k == resting else k for k in range(1, len(bounds) + 1)),
        ]  # between the bounds, then on each
        number = self.new_constraint(name, text, tuple(state[1:] if binds_on_bound else state[:1]), condition.place)
        for k, (_, towards, away) in enumerate(bounds, start=1):
            self.regimes.moves += [Move(number, state[0], state[k], towards), Move(number, state[k], state[0], away)]
            self.regimes.replacements.append(Replacement(row, away if k == resting else towards, {number: k}))
        held = replace(equation, left=variable, right=bounds[resting - 1][0]) if resting else equation
        return replace(held, condition=None)
