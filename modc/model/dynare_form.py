"""A model with the auxiliary variables that Dynare gives it, in Dynare's order.

`M_` and `oo_` are laid out by them. The numbers in the names of leads and expectations are our own, since Dynare's
come from its expression trees.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial, reduce

from modc.model.functions import evaluate
from modc.model.model import Model, Regime, rewrite_equations
from modc.model.timing import Helpers, in_logs
from modc.syntax.expression import PRECEDENCE, Call, Expr, Name, Number, call, fold_all, names_in, show, with_arguments

# By the start of a name, the `type` in `M_.aux_vars`.
TYPES = {"AUX_ENDO_LEAD": 0, "AUX_ENDO_LAG": 1, "AUX_EXO_LEAD": 2, "AUX_EXO_LAG": 3, "AUX_EXPECT": 4, "LOG": 7}
TYPES["MULT"] = 6
Dated = set[tuple[str, int]]


class _Auxiliaries(Helpers):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.names: dict[str, str] = {}

    def numbered(self, prefix: str, value: Expr, shift: int) -> Name:
        name = self.names.setdefault(show(value), f"{prefix}_{len(self.definitions)}")
        return self.add(name, value, shift, value.place)


def dynare_form(model: Model, stochastic: bool) -> Model:
    """For a file with a `stochastic` command, a nonlinear term with a long lead gets a variable as a whole."""
    model = _without_constants(model.rewritten(_folded))
    for substitute in (_expectations, in_logs):
        model = substitute(model)
    for step in (partial(_leads, stochastic=stochastic), _lags):
        for exogenous in (False, True):
            model = step(model, exogenous)
    return model


def dated_in_conditions(model: Model) -> set[tuple[str, int]]:
    """The dated variables that Dynare finds in a planner's conditions, since its derivatives cancel nothing."""

    def read(node: Expr, parts: list[tuple[Dated, dict[int, Dated]]]) -> tuple[Dated, dict[int, Dated]]:
        """The names in a node, and those in its derivatives by the variables of each date."""
        if not isinstance(node, Call):
            if isinstance(node, Name) and node.name in own and not node.steady:
                return {(node.name, node.shift)}, {node.shift: set()}
            return set(), {}
        slopes: dict[int, Dated] = {}
        for k, (_, inner) in enumerate(parts):
            is_factor = node.function == "*" or (node.function, k) == ("/", 0)
            outer = [names for j, (names, _) in enumerate(parts) if j != k or not is_factor]
            for shift, names in inner.items():
                slopes.setdefault(shift, set()).update(names, *(() if node.function in ("+", "-") else outer))
        return set().union(*(names for names, _ in parts)), slopes

    if not (model.planner and model.planner.regime is Regime.COMMITMENT):
        return set()
    own, constraints = set(model.endogenous), model.equations[: model.planner.constraints]
    found = fold_all([equation.residual for equation in constraints], read)
    return {(name, date - by) for _, slopes in found for by, names in slopes.items() for name, date in names}


def _folded(node: Expr) -> Expr:
    """Dynare works out what is plainly a number, and so `0*x(-1)` makes no state of `x`."""
    if not isinstance(node, Call) or node.function not in PRECEDENCE:
        return node
    if all(isinstance(part, Number) for part in node.arguments):
        return Number(float(evaluate(node, lambda name: 0)), node.place)
    factors = {"*": node.arguments, "/": node.arguments[:1]}.get(node.function, ())
    return next((part for part in factors if isinstance(part, Number) and part.value == 0), node)


def _without_constants(model: Model) -> Model:
    """Where an equation says `x = 1`, Dynare writes that number for `x` in all the others."""
    switching, done = {alternative.row for alternative in model.alternatives}, set[str]()
    while True:
        found = {
            name.name: (row, number)
            for row, e in enumerate(model.equations)
            for name, number in ((e.left, e.right), (e.right, e.left))
            if isinstance(name, Name) and isinstance(number, Number) and not (name.shift or name.steady or e.condition)
            if name.name in model.endogenous and name.name not in done and row not in switching
        }
        if not found:
            return model
        done |= found.keys()
        replaced = list(rewrite_equations(model.equations, partial(_with_numbers, found)))
        for row, _ in found.values():
            replaced[row] = model.equations[row]
        model = replace(model, equations=tuple(replaced))


def _with_numbers(found: Mapping[str, tuple[int, Number]], node: Expr) -> Expr:
    return found[node.name][1] if isinstance(node, Name) and node.name in found else _folded(node)


def _rewritten(helpers: Helpers, rule: Callable[[Expr], Expr]) -> Model:
    rewritten = helpers.model.rewritten(rule)
    return replace(helpers.with_equations(rewritten.equations), alternatives=rewritten.alternatives)


def _expectations(model: Model) -> Model:
    helpers = _Auxiliaries(model)

    def rule(node: Expr) -> Expr:
        match node:
            case Call("expectation", (Number(date), expected)):
                prefix = f"AUX_EXPECT_{'LAG' if date < 0 else 'LEAD'}_{abs(int(date))}"
                return helpers.numbered(prefix, helpers.shifted(expected, -int(date)), int(date))
        return node

    return _rewritten(helpers, rule)


def _leads(model: Model, exogenous: bool, stochastic: bool) -> Model:
    helpers, shocks, own = _Auxiliaries(model), set(model.stochastic), set(model.endogenous)
    allowed, prefix = (0, "AUX_EXO_LEAD") if exogenous else (1, "AUX_ENDO_LEAD")

    def reach(expression: Expr) -> int:
        return max((n.shift for n in names_in(expression) if n.name in (shocks if exogenous else own)), default=0)

    def replaced(node: Expr) -> Expr:
        count = reach(node) - allowed
        found = helpers.shifted(node, -count)
        for _ in range(count):
            found = helpers.numbered(prefix, found, 1)
        return found

    def shortened(node: Expr) -> Expr:
        if reach(node) <= allowed:
            return node
        if isinstance(node, Call) and node.function == "*" and len(node.arguments) > 2:
            return shortened(reduce(partial(call, "*"), node.arguments))
        if isinstance(node, Call):
            ahead = [part for part in node.arguments if any(name.shift > 0 for name in names_in(part))]
            is_scaled = len(ahead) == 1 and (
                node.function == "*" or (node.function == "/" and ahead[0] is node.arguments[0])
            )
            if node.function in ("+", "-") or is_scaled or not stochastic:
                return with_arguments(node, map(shortened, node.arguments))
        return replaced(node)

    return helpers.with_equations(
        tuple(replace(e, left=shortened(e.left), right=shortened(e.right)) for e in model.equations)
    )


def _lags(model: Model, exogenous: bool) -> Model:
    helpers, wanted = Helpers(model), set(model.stochastic if exogenous else model.endogenous)
    numbers = {name: number for number, name in enumerate([*model.symbols, *model.helpers])}

    def rule(node: Expr) -> Expr:
        if not (isinstance(node, Name) and node.name in wanted and node.shift < (0 if exogenous else -1)):
            return node
        reached = Name(node.name, node.place, 0 if exogenous else -1)
        for lag in range(-reached.shift, -node.shift):
            name = f"AUX_{'EXO' if exogenous else 'ENDO'}_LAG_{numbers[node.name]}_{lag}"
            reached = helpers.add(name, reached, -1, node.place)
        return reached

    return _rewritten(helpers, rule)
