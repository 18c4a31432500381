"""A checked model: its symbols and its equations, with every name resolved and every local written out."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from modc.errors import ModelFileError, Place, listing, suggestion
from modc.model.external import ExternalFunction, external_calls
from modc.model.functions import evaluate
from modc.syntax.expression import (
    COMPARISONS,
    Call,
    Expr,
    Name,
    Number,
    call,
    fold_all,
    minus,
    names_in,
    nodes,
    rewrite,
    rewrite_all,
    shifted,
    show,
)
from modc.syntax.tree import Assignment

KINKS = ("max", "min", "abs", "sign", *COMPARISONS)


class Kind(Enum):
    ENDOGENOUS = "an endogenous variable"
    EXOGENOUS = "an exogenous variable"
    PARAMETER = "a parameter"
    LOCAL = "a model-local variable"
    TREND = "a trend variable"


class Symbol(NamedTuple):
    name: str
    kind: Kind
    place: Place
    tex: str | None = None
    attributes: Mapping[str, str] = MappingProxyType({})
    deterministic: bool = False  # declared by `varexo_det`


class Condition(NamedTuple):
    """The bounds on the variable that an equation is complementary to."""

    variable: str
    lower: Expr | None
    upper: Expr | None
    place: Place


class Trend(NamedTuple):
    """A variable's deflator, or a trend variable's growth factor."""

    expression: Expr
    additive: bool

    def applied(self, to: Expr, part: Expr) -> Expr:
        return call("+" if self.additive else "*", to, part)

    def removed(self, to: Expr, part: Expr) -> Expr:
        return minus(to, part) if self.additive else call("/", to, part)


@dataclass(frozen=True, eq=False, repr=False)
class Equation:
    left: Expr
    right: Expr
    place: Place
    number: int
    tags: Mapping[str, str] = field(default_factory=dict)
    condition: Condition | None = None

    @cached_property
    def residual(self) -> Expr:
        """Left minus right. No pass may change this sign: a complementarity condition depends on it."""
        is_zero = isinstance(self.right, Number) and self.right.value == 0
        return self.left if is_zero else minus(self.left, self.right)

    @property
    def title(self) -> str:
        return f"equation {self.number}" + (f" '{self.tags['name']}'" if "name" in self.tags else "")

    @property
    def title_and_line(self) -> str:
        return f"{self.title} (line {self.place.line})"

    def text(self, most: int | None = None) -> str:
        return f"{show(self.left, most)} = {show(self.right, most)}"


class Switch(NamedTuple):
    """A constraint of `occbin_constraints`."""

    name: str
    bind: Call
    relax: Call | None
    place: Place


class Alternative(NamedTuple):
    """The equation that replaces the one in `row` while the constraints named in `requires` bind or do not."""

    row: int
    equation: Equation
    requires: Mapping[str, bool]


class Regime(Enum):
    COMMITMENT = "commitment"
    DISCRETION = "discretion, by its first-order conditions"
    LINEAR_QUADRATIC = "discretion, by iteration on a linear rule"


class Planner(NamedTuple):
    """Who chooses the variables that the equations leave free."""

    regime: Regime
    objective: Expr
    instruments: tuple[str, ...]
    constraints: int  # how many equations bind it; its own follow them
    place: Place
    multipliers: Mapping[str, int] = MappingProxyType({})  # the last variables, each with the row of its equation
    expectations: Mapping[str, Expr] = MappingProxyType({})  # the variables that stand for `EXPECTATION`

    def expected(self, known: Mapping[str, float]) -> dict[str, float]:
        """The values of `expectations` at rest."""
        return {n: float(evaluate(value, lambda name: known[name.name])) for n, value in self.expectations.items()}


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    symbols: Mapping[str, Symbol]
    equations: tuple[Equation, ...]
    static_equations: tuple[Equation, ...] = ()  # those tagged [static], which stand in for those tagged [dynamic]
    steady_state_model: tuple[Assignment, ...] | None = None
    helpers: Mapping[str, Expr] = field(default_factory=dict)  # variables added by a pass, in the user's own terms
    linear: bool = False
    switches: tuple[Switch, ...] = ()
    alternatives: tuple[Alternative, ...] = ()
    in_logs: tuple[str, ...] = ()  # declared by `var(log)`
    growth: Mapping[str, Trend] = field(default_factory=dict)  # by trend variable
    trending: tuple[Equation, ...] = ()  # the equations of a detrended model, while they still had their trends
    retired: frozenset[str] = frozenset()  # names that `model_remove` and `var_remove` took away
    original: tuple[Equation, ...] = ()  # as written, before `predetermined_variables` and trends
    externals: Mapping[str, ExternalFunction] = field(default_factory=dict)  # those that the equations call
    steady_state_file: Place | None = None  # the start of FILE_steadystate.m
    differenced: tuple[str, ...] = ()  # under `differentiate_forward_vars`, the variables that end without a slope
    planner: Planner | None = None

    @property
    def has_closed_form(self) -> bool:
        """Whether the user gives the steady state, in a block or in a file."""
        return self.steady_state_model is not None or self.steady_state_file is not None

    @property
    def awaits_rule(self) -> bool:
        """Whether the last equations only keep the rows of a rule that `discretionary_policy` finds."""
        return self.planner is not None and self.planner.regime is Regime.LINEAR_QUADRATIC

    @property
    def closed_form_title(self) -> str:
        return Path(self.steady_state_file.file).name if self.steady_state_file else "`steady_state_model`"

    @cached_property
    def matlab_calls(self) -> list[Call]:
        formulas = [line.value for line in self.steady_state_model or ()]
        return external_calls(*formulas, *(equation.residual for equation in self.equations if self.externals))

    def names_of(self, kind: Kind) -> tuple[str, ...]:
        return tuple(name for name, symbol in self.symbols.items() if symbol.kind is kind)

    @cached_property
    def endogenous(self) -> tuple[str, ...]:
        """The user's variables in the order of declaration, then the helpers."""
        return (*self.names_of(Kind.ENDOGENOUS), *self.helpers)

    @cached_property
    def written(self) -> tuple[str, ...]:
        """The endogenous variables that the file declares, without those that a planner adds."""
        added = {*self.planner.multipliers, *self.planner.expectations} if self.planner else ()
        return tuple(name for name in self.names_of(Kind.ENDOGENOUS) if name not in added)

    @cached_property
    def exogenous(self) -> tuple[str, ...]:
        return self.names_of(Kind.EXOGENOUS)

    @cached_property
    def stochastic(self) -> tuple[str, ...]:
        return tuple(name for name in self.exogenous if not self.symbols[name].deterministic)

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        return self.names_of(Kind.PARAMETER)

    @cached_property
    def occurrences(self) -> list[Name]:
        return names_in(*(equation.residual for equation in self.equations))

    @cached_property
    def kinks(self) -> list[Call]:
        calls = (node for node in nodes(*(equation.residual for equation in self.equations)) if isinstance(node, Call))
        return [node for node in calls if node.function in KINKS and self.degrees([node])[0]]

    @cached_property
    def conditions(self) -> list[tuple[int, Condition]]:
        return [(row, equation.condition) for row, equation in enumerate(self.equations) if equation.condition]

    @property
    def names_in_switches(self) -> list[Name]:
        conditions = [side for switch in self.switches for side in (switch.bind, switch.relax) if side]
        return names_in(*conditions, *(alternative.equation.residual for alternative in self.alternatives))

    def degrees(self, expressions: Sequence[Expr]) -> list[int]:
        """For each: 0 if it is constant, 1 if it is linear in the variables, and otherwise 2."""

        def degree(node: Expr, parts: list[int]) -> int:
            if not isinstance(node, Call):
                return int(isinstance(node, Name) and not node.steady and self.is_variable(node.name))
            if node.function in ("+", "-", "*") or (node.function == "/" and not parts[1]):
                return min(2, sum(parts) if node.function == "*" else max(parts))
            return 2 * any(parts)

        return fold_all(expressions, degree)

    def rewritten(self, rule: Callable[[Expr], Expr]) -> Model:
        """With a rule applied to the dynamic equations of every regime."""
        replaced = rewrite_equations([alternative.equation for alternative in self.alternatives], rule)
        alternatives = tuple(old._replace(equation=new) for old, new in zip(self.alternatives, replaced, strict=True))
        return replace(self, equations=rewrite_equations(self.equations, rule), alternatives=alternatives)

    def dated(self, name: str, shift: int) -> str:
        """A variable at a date, in the user's terms even if it is a helper."""
        if name not in self.helpers:
            return f"{name}({shift:+d})" if shift else name
        value = shifted(self.helpers[name], shift, self.is_variable)
        return f"EXPECTATION({shift})({show(value, 60)})" if name.startswith("E[") and shift < 0 else show(value, 60)

    def in_own_terms(self, expression: Expr) -> Expr:
        """With what each auxiliary variable stands for in its place."""

        def rule(node: Expr) -> Expr:
            if isinstance(node, Name) and node.name in self.helpers:
                return shifted(self.helpers[node.name], node.shift, self.is_variable)
            return node

        return rewrite(expression, rule)

    def rows_at(self, shift: int) -> list[int]:
        """The places among the variables of those that stand at this date in some equation."""
        dated = {name.name for name in self.occurrences if name.shift == shift}
        return [row for row, name in enumerate(self.endogenous) if name in dated]

    def titles(self, rows: Iterable[int]) -> str:
        return listing(self.equations[row].title_and_line for row in rows)

    def expect(self, name: Name, *kinds: Kind) -> None:
        """Raise unless the name is declared as one of these kinds."""
        symbol = self.symbols.get(name.name)
        if symbol is None:
            known = [other for kind in kinds for other in self.names_of(kind)]
            raise ModelFileError(f"`{name.name}` is not declared", name.place, suggestion(name.name, known))
        if symbol.kind not in kinds:
            wanted = " or ".join(kind.value for kind in kinds)
            raise ModelFileError(f"`{name.name}` is {symbol.kind.value}, but {wanted} belongs here", name.place)

    def is_variable(self, name: str) -> bool:
        return name in self.helpers or self.symbols[name].kind is not Kind.PARAMETER


def rewrite_equations(equations: Sequence[Equation], rule: Callable[[Expr], Expr]) -> tuple[Equation, ...]:
    """Apply a rule to both sides of each equation, keeping what they share shared."""
    sides = rewrite_all([side for equation in equations for side in (equation.left, equation.right)], rule)
    return tuple(
        equation if (left, right) == (equation.left, equation.right) else replace(equation, left=left, right=right)
        for equation, left, right in zip(equations, sides[::2], sides[1::2], strict=True)
    )
