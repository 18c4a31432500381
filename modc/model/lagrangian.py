"""The planner's first-order conditions, as further equations of an ordinary model.

With the objective U, the equations f = 0 and their multipliers m, the condition for x is

    dU/dx + sum over s of beta^(-s) [m df/dx(s)](-s) = 0.

Under discretion the terms with s > 0 fall away: they are the promises of earlier planners.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial, reduce

from modc.errors import NOWHERE, ModelFileError, Place, UnsupportedError, listing
from modc.model.derivatives import differentiate
from modc.model.model import Condition, Equation, Kind, Model, Planner, Regime, Symbol, rewrite_equations
from modc.model.timing import without_expectations
from modc.runtime.graphs import matching
from modc.syntax.expression import Call, Expr, Name, Number, call, minus, names_in, rewrite, rewrite_all, shifted
from modc.syntax.keywords import DISCOUNT


def with_conditions(model: Model, planner: Planner, bounds: Mapping[str, Condition], sense: int) -> Model:
    """`sense` is 1 for an objective that is minimised, -1 for one that is maximised, and 0 if that is not said."""
    model, expectations = _with_expectations_declared(model)
    place, rows, chosen = planner.place, list(range(len(model.equations))), list(model.endogenous)
    if planner.regime is Regime.DISCRETION:
        rows, chosen = _within_reach(model)
        _refuse_states(model, planner, rows, chosen, bounds)
    multipliers = {row: _multiplier(model, row) for row in rows}
    full = replace(model, symbols={**model.symbols, **{symbol.name: symbol for symbol in multipliers.values()}})
    dated = [(name.name, name.shift) for name in model.occurrences if name.name in chosen]
    inputs = list(dict.fromkeys([*((name, 0) for name in chosen), *dated]))
    residuals = [planner.objective, *(model.equations[row].residual for row in rows)]
    found = differentiate(residuals, {key: column for column, key in enumerate(inputs)}, 1)
    terms: dict[str, list[Expr]] = {name: [] for name in chosen}
    for entry, slope in zip(found, rewrite_all([d.value for d in found], partial(_as_written, place)), strict=True):
        name, shift = inputs[entry.inputs[0]]
        if not entry.equation:
            terms[name].append(slope)
        elif shift <= 0 or planner.regime is Regime.COMMITMENT:
            term = _times(Name(multipliers[rows[entry.equation - 1]].name, place), slope)
            terms[name].append(_discounted(shifted(term, -shift, full.is_variable), -shift, place))
    if idle := [name for name in chosen if not terms[name]]:
        raise ModelFileError(f"neither the objective nor an equation depends on today's {listing(idle)}", place)
    if beyond := [bound for name, bound in bounds.items() if name not in chosen]:
        raise ModelFileError(f"policy cannot move `{beyond[0].variable}`, and so cannot bound it", beyond[0].place)
    equations = list(model.equations)
    for name, parts in terms.items():
        total = call("+", *parts) if len(parts) > 1 else parts[0]
        total = _times(total, _sense(model, planner, sense)) if name in bounds else total
        tags = {"name": f"planner's condition for {name}"} | ({"binds": "on_bound"} if name in bounds else {})
        equations.append(Equation(total, Number(0.0, place), place, len(equations) + 1, tags, bounds.get(name)))
    planner = planner._replace(
        constraints=len(model.equations),
        multipliers={symbol.name: row for row, symbol in multipliers.items()},
        expectations=expectations,
    )
    return replace(full, equations=tuple(equations), planner=planner)


def _with_expectations_declared(model: Model) -> tuple[Model, dict[str, Expr]]:
    """An expectation is a variable of its own, whose equation constrains the planner like any other."""
    plain = without_expectations(model)
    names = {helper: f"AUX_EXPECT_{number}" for number, helper in enumerate(plain.helpers, start=1)}

    def renamed(node: Expr) -> Expr:
        return replace(node, name=names[node.name]) if isinstance(node, Name) and node.name in names else node

    symbols = {
        names[helper]: Symbol(names[helper], Kind.ENDOGENOUS, value.place, None, {"long_name": helper})
        for helper, value in plain.helpers.items()
    }
    equations = rewrite_equations(plain.equations, renamed)
    declared = replace(plain, symbols={**model.symbols, **symbols}, equations=equations, helpers={})
    return declared, {names[helper]: value for helper, value in plain.helpers.items()}


def _multiplier(model: Model, row: int) -> Symbol:
    name, equation = f"MULT_{row + 1}", model.equations[row]
    if name in model.symbols:
        raise ModelFileError(f"`{name}` is the name of a multiplier of the planner", model.symbols[name].place)
    title = f"multiplier of {equation.tags.get('name') or equation.title}"
    return Symbol(name, Kind.ENDOGENOUS, equation.place, rf"\lambda_{{{row + 1}}}", {"long_name": title})


def _as_written(place: Place, node: Expr) -> Expr:
    """In the model language, and with a place for messages."""
    if isinstance(node, Call) and node.function == "select":
        test, taken, other = node.arguments
        return call("+", call("*", test, taken), call("*", minus(Number(1.0, place), test), other))
    return replace(node, place=place) if node.place is NOWHERE else node


def _times(term: Expr, factor: Expr) -> Expr:
    if isinstance(factor, Number) and abs(factor.value) == 1:
        return term if factor.value > 0 else call("-", term)
    return call("*", factor, term)


def _discounted(term: Expr, periods: int, place: Place) -> Expr:
    discount: Expr = Name(DISCOUNT, place)
    factor = discount if abs(periods) == 1 else call("^", discount, Number(float(abs(periods)), place))
    return term if not periods else call("*", factor, term) if periods > 0 else call("/", term, factor)


def _sense(model: Model, planner: Planner, given: int) -> Expr:
    """On a lower bound a loss rises with the variable and a utility falls. A utility is concave in some variable."""
    place = planner.place
    if given:
        return Number(float(given), place)
    definitions = {e.left.name: e.right for e in model.equations if isinstance(e.left, Name) and not e.left.shift}
    objective = planner.objective
    for _ in range(2):  # the objective may be a variable that the model defines
        dated = dict.fromkeys((n.name, n.shift) for n in names_in(objective) if n.name in model.endogenous)
        second = differentiate([objective], {key: column for column, key in enumerate(dated)}, 2)
        if curvatures := [entry.value for entry in second if entry.inputs[0] == entry.inputs[1]]:
            break
        objective = rewrite(objective, lambda n: definitions.get(n.name, n) if isinstance(n, Name) else n)
    else:
        hint = "Give `ramsey_model` or `discretionary_model` the option `minimize` or `maximize`."
        raise ModelFileError("a bound needs to know whether this objective is a loss or a utility", place, hint)
    if all(isinstance(value, Number) for value in curvatures):
        return Number(-1.0 if any(isinstance(v, Number) and v.value < 0 for v in curvatures) else 1.0, place)

    def at_rest(node: Expr) -> Expr:
        is_own = isinstance(node, Name) and node.name in model.endogenous
        return replace(node, shift=0, steady=True) if is_own and isinstance(node, Name) else _as_written(place, node)

    is_concave = call("<", reduce(partial(call, "min"), rewrite_all(curvatures, at_rest)), Number(0.0, place))
    return minus(Number(1.0, place), call("*", Number(2.0, place), is_concave))


def _variables_by_row(model: Model) -> list[set[str]]:
    own = set(model.endogenous)
    return [{n.name for n in names_in(e.residual) if n.name in own and not n.steady} for e in model.equations]


def _within_reach(model: Model) -> tuple[list[int], list[str]]:
    """The equations and variables that remain when those that settle themselves, as shock processes do, are gone."""
    names, held = model.endogenous, _variables_by_row(model)
    pairs = matching([[names.index(name) for name in sorted(found)] for found in held])
    settles = {row: names[column] for column, row in pairs.items()}
    reached = set(names) - set(settles.values())
    while more := {settles[row] for row in settles if held[row] & reached} - reached:
        reached |= more
    return [row for row, found in enumerate(held) if found & reached], [name for name in names if name in reached]


def _only_records(equation: Equation, name: str) -> bool:
    """A price level only records inflation. A debt grows by itself, and so limits policy though nothing reads it."""
    shifts = sorted({0, *(n.shift for n in names_in(equation.residual) if n.name == name)})
    if shifts[0] == 0:
        return True
    found = differentiate([equation.residual], {(name, shift): shift - shifts[0] for shift in shifts}, 1)
    sizes = {d.inputs[0] + shifts[0]: abs(d.value.value) if isinstance(d.value, Number) else math.nan for d in found}
    return sizes.pop(0, 0.0) >= sum(sizes.values())


def _refuse_states(
    model: Model, planner: Planner, rows: Sequence[int], chosen: Sequence[str], bounds: Mapping[str, Condition]
) -> None:
    """Through a state, a planner would steer its successors. One that feeds nothing back does no harm."""
    held, matter = _variables_by_row(model), {name.name for name in names_in(planner.objective)} | set(bounds)
    left = set(rows)
    while spare := {
        found[0]
        for name in set(chosen) - matter
        if len(found := [row for row in left if name in held[row]]) == 1
        and _only_records(model.equations[found[0]], name)
    }:
        left -= spare
    lagged = [n for row in sorted(left) for n in names_in(model.equations[row].residual) if n.shift < 0]
    if states := [name for name in lagged if name.name in chosen]:
        cause = f"`discretionary_model` takes no state that policy moves, and `{states[0].name}` is one"
        raise UnsupportedError(cause, states[0].place, "`discretionary_policy` takes such states, without bounds.")
