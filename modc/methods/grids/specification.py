"""The `grids` block: the form of its entries, and the nodes of endogenous states."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple, Protocol

import numpy as np

from modc import limits
from modc.codegen.systems import Systems
from modc.errors import ModelFileError, suggestion
from modc.methods.point import Point
from modc.model.model import Kind
from modc.runtime.arrays import Floats
from modc.syntax.expression import Call, Expr, Name, Number, keyword_of, show

# How each is written, its number of arguments if that is fixed, and its keywords.
NODES = {
    "even": ("even(lowest, highest, count)", 3, ()),
    "clustered": ("clustered(lowest, highest, count, at='lowest'|'highest'|'ends', power=2)", 3, ("at", "power")),
    "listed": ("listed([a, b, ...])", 1, ()),
    "joined": ("joined(one grid, another, ...)", None, ()),
}
# Of an aggregate state: modc chooses the nodes, or also their range.
CHOSEN = {"auto": ("auto(count)", 1, ()), "between": ("between(lowest, highest)", 2, ())}
CHAINS = {
    "rouwenhorst": ("rouwenhorst(count)", 1, ()),
    "tauchen": ("tauchen(count, width=3)", 1, ("width",)),
    "quadrature": ("quadrature(count)", 1, ()),
    "markov": ("markov([values], [first row], [second row], ...)", None, ()),
}


# A household's shock has no equation, so its chain states the process.
OWN_CHAINS = {
    "rouwenhorst": ("rouwenhorst(count, rho=..., sd=...)", 1, ("rho", "sd")),
    "tauchen": ("tauchen(count, rho=..., sd=..., width=3)", 1, ("rho", "sd", "width")),
    "markov": CHAINS["markov"],
    "with_state": ("with_state(chain, value, entry=..., exit=...)", 2, ("entry", "exit")),
}
Kinds = Mapping[str, tuple[str, int | None, tuple[str, ...]]]


class Reader(Protocol):
    """Gives the arguments of an entry their finite values. `target` names them in messages."""

    def numbers(self, expression: Expr, target: str) -> Floats: ...

    def number(self, expression: Expr, target: str) -> float: ...


class Grids(NamedTuple):
    entries: Mapping[str, Call]
    reader_at: Callable[[Point], Reader]  # an argument may use the parameters and the steady state


def checked(spec: Expr, kinds: Kinds) -> Call:
    if not isinstance(spec, Call) or spec.function not in kinds:
        word = spec.function if isinstance(spec, Call) else show(spec)
        hint = suggestion(word, kinds) or f"The kinds for this name are {', '.join(kinds)}."
        raise ModelFileError(f"`{word}` is no kind of grid here", spec.place, hint)
    usage, count, keywords = kinds[spec.function]
    given, plain = (
        {keyword.name for argument in spec.arguments if (keyword := keyword_of(argument))},
        len(plain_arguments(spec)),
    )
    needed = {name for name in keywords if f"{name}=..." in usage}
    if not needed <= given <= set(keywords) or (plain < 2 if count is None else plain != count):
        raise ModelFileError(f"write this as `{usage}`", spec.place)
    return spec


def check_grids(systems: Systems, entries: Mapping[str, Call]) -> None:
    own = systems.households.symbols if systems.households else {}
    for name, spec in entries.items():
        if name in own:
            checked(spec, NODES if own[name].kind is Kind.ENDOGENOUS else OWN_CHAINS)
            continue
        for member in (members := name.split(",")):
            systems.declared.expect(Name(member, spec.place), Kind.ENDOGENOUS, Kind.EXOGENOUS)
            if [part for key in entries for part in key.split(",")].count(member) > 1:
                raise ModelFileError(f"`{member}` has a joint chain, and stands in `grids` a second time", spec.place)
            processes = {kind: CHAINS[kind] for kind in ("rouwenhorst", "tauchen")}
            kinds = CHAINS if member in systems.declared.exogenous else processes
            alone = len(members) == 1 and member in systems.declared.endogenous
            checked(spec, {**NODES, **kinds, **CHOSEN} if alone else {**kinds, "auto": CHOSEN["auto"]})


def plain_arguments(spec: Call) -> list[Expr]:
    return [argument for argument in spec.arguments if not keyword_of(argument)]


def positive_keyword(reader: Reader, spec: Call, name: str, default: float) -> float:
    for keyword in (keyword for argument in spec.arguments if (keyword := keyword_of(argument))):
        if keyword.name == name:
            default = reader.number(keyword.value, f"`{name}`") if keyword.value else 0
    if default <= 0:
        raise ModelFileError(f"`{name}` takes a number above zero", spec.place)
    return default


def count_of(reader: Reader, expression: Expr, most: int) -> int:
    count = reader.number(expression, "the number of nodes")
    if not (count.is_integer() and 2 <= count <= most):
        raise ModelFileError(
            f"the number of nodes is a whole number from 2 to {most:,}, not {count:g}", expression.place
        )
    return int(count)


def list_of(reader: Reader, expression: Expr) -> Floats:
    """A matrix comes column by column, as in MATLAB."""
    items = expression.arguments if isinstance(expression, Call) and expression.function == "[]" else [expression]
    if all(isinstance(item, Call) and item.function == "[]" for item in items):
        rows = [list_of(reader, item) for item in items]
        if len({len(row) for row in rows}) > 1:
            raise ModelFileError("the rows of this matrix differ in length", expression.place)
        return np.array(rows).T.ravel()
    return np.concatenate([reader.numbers(item, "this list") for item in items])


def rows_in(reader: Reader, expression: Expr) -> int:
    if isinstance(expression, Call) and expression.function == "[]":
        return sum(isinstance(item, Call) and item.function == "[]" for item in expression.arguments) or 1
    return int(
        reader.number(Call("size", (expression, Number(1.0, expression.place)), expression.place), "this matrix")
    )


def nodes_of(reader: Reader, name: str, spec: Call) -> Floats:
    if spec.function == "listed":
        nodes = list_of(reader, spec.arguments[0])
    elif spec.function == "joined":
        nodes = np.unique(np.concatenate([nodes_of(reader, name, checked(part, NODES)) for part in spec.arguments]))
    else:
        *ends, count = plain_arguments(spec)
        lowest, highest = (reader.number(end, f"the grid of `{name}`") for end in ends)
        even, power = (
            np.linspace(0, 1, count_of(reader, count, limits.GRID_NODES)),
            positive_keyword(reader, spec, "power", 2),
        )
        shapes = {
            "lowest": even**power,
            "highest": 1 - (1 - even) ** power,
            "ends": even**power / (even**power + (1 - even) ** power),
        }
        at = next((k.text for argument in spec.arguments if (k := keyword_of(argument)) and k.name == "at"), "lowest")
        if at not in shapes:
            raise ModelFileError("`at` is 'lowest', 'highest' or 'ends'", spec.place)
        shares = even if spec.function == "even" else shapes[at]
        nodes = lowest * (1 - shares) + highest * shares
    if len(nodes) < 2 or not (np.diff(nodes) > 0).all():
        raise ModelFileError(f"the grid of `{name}` needs two or more nodes, each above the last", spec.place)
    return nodes
