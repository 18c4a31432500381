"""The `grids` block: nodes for endogenous states, and Markov chains for shocks."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from modc import limits
from modc.commands.evaluation import finite_number, finite_numbers
from modc.commands.session import Session
from modc.errors import ModelFileError, suggestion
from modc.model.functions import evaluate
from modc.model.model import Equation, Kind
from modc.runtime.arrays import Floats
from modc.runtime.grids import chains
from modc.runtime.grids.chains import Chain
from modc.syntax.expression import Call, Expr, Name, keyword_of, names_in, show

# How each is written, its number of arguments if that is fixed, and its keywords.
NODES = {
    "even": ("even(lowest, highest, count)", 3, ()),
    "clustered": ("clustered(lowest, highest, count, at='lowest'|'highest'|'ends', power=2)", 3, ("at", "power")),
    "listed": ("listed([a, b, ...])", 1, ()),
    "joined": ("joined(one grid, another, ...)", None, ()),
}
CHAINS = {
    "rouwenhorst": ("rouwenhorst(count)", 1, ()),
    "tauchen": ("tauchen(count, width=3)", 1, ("width",)),
    "quadrature": ("quadrature(count)", 1, ()),
    "markov": ("markov([values], [first row], [second row], ...)", None, ()),
}


class Process(NamedTuple):
    """A shock on a chain. If it is an AR(1) variable, the chain replaces its law, and `shock` is its innovation."""

    name: str
    shock: str
    chain: Chain  # of the distance from `centre`: in logarithms, if the law is
    centre: float
    law: Equation | None = None
    persistence: float = 0.0
    impact: float = 1.0  # of a unit of the shock
    in_logs: bool = False

    def level(self, distance: Floats) -> Floats:
        return self.centre * np.exp(distance) if self.in_logs else self.centre + distance


# A household's shock has no equation, so its chain states the process.
OWN_CHAINS = {
    "rouwenhorst": ("rouwenhorst(count, rho=..., sd=...)", 1, ("rho", "sd")),
    "tauchen": ("tauchen(count, rho=..., sd=..., width=3)", 1, ("rho", "sd", "width")),
    "markov": CHAINS["markov"],
    "with_state": ("with_state(chain, value, entry=..., exit=...)", 2, ("entry", "exit")),
}
Kinds = Mapping[str, tuple[str, int | None, tuple[str, ...]]]


def _checked(spec: Expr, kinds: Kinds) -> Call:
    if not isinstance(spec, Call) or spec.function not in kinds:
        word = spec.function if isinstance(spec, Call) else show(spec)
        hint = suggestion(word, kinds) or f"The kinds for this name are {', '.join(kinds)}."
        raise ModelFileError(f"`{word}` is no kind of grid here", spec.place, hint)
    usage, count, keywords = kinds[spec.function]
    given, plain = {keyword.name for argument in spec.arguments if (keyword := keyword_of(argument))}, len(_plain(spec))
    needed = {name for name in keywords if f"{name}=..." in usage}
    if not needed <= given <= set(keywords) or (plain < 2 if count is None else plain != count):
        raise ModelFileError(f"write this as `{usage}`", spec.place)
    return spec


def check_grids(session: Session) -> None:
    own = session.program.households.symbols if session.program.households else {}
    for name, spec in session.program.grids.items():
        if name in own:
            _checked(spec, NODES if own[name].kind is Kind.ENDOGENOUS else OWN_CHAINS)
            continue
        session.expect(Name(name, spec.place), Kind.ENDOGENOUS, Kind.EXOGENOUS)
        processes = {kind: CHAINS[kind] for kind in ("rouwenhorst", "tauchen")}
        _checked(spec, CHAINS if name in session.model.exogenous else {**NODES, **processes})


def own_chain(session: Session, spec: Expr) -> Chain:
    """An AR(1) is one in the logarithm, with `sd` its unconditional deviation. Its levels have the mean one."""
    spec = _checked(spec, OWN_CHAINS)
    if spec.function == "markov":
        return _given_chain(session, spec)
    given = {
        k.name: finite_number(session, k.value, f"`{k.name}`") if k.value else -1.0
        for argument in spec.arguments
        if (k := keyword_of(argument))
    }
    if spec.function == "with_state":
        inner, value = own_chain(session, _plain(spec)[0]), finite_number(session, _plain(spec)[1], "this state")
        if value in inner.values or not all(0 <= chance <= 1 for chance in given.values()):
            raise ModelFileError("the added state needs a value of its own, and chances from 0 to 1", spec.place)
        return chains.with_state(inner, value, given["entry"], given["exit"])
    count = _count(session, _plain(spec)[0], limits.CHAIN_STATES)
    if not (abs(given["rho"]) < 1 and given["sd"] > 0):
        raise ModelFileError("`rho` must lie between -1 and 1, and `sd` above zero", spec.place)
    process = count, given["rho"], given["sd"] * float(np.sqrt(1 - given["rho"] ** 2))
    logs = (
        chains.tauchen(*process, _positive_keyword(session, spec, "width", 3))
        if spec.function == "tauchen"
        else chains.rouwenhorst(*process)
    )
    return Chain(np.exp(logs.values) / (logs.stationary() @ np.exp(logs.values)), logs.transition)


def _plain(spec: Call) -> list[Expr]:
    return [argument for argument in spec.arguments if not keyword_of(argument)]


def _positive_keyword(session: Session, spec: Call, name: str, default: float) -> float:
    for keyword in (keyword for argument in spec.arguments if (keyword := keyword_of(argument))):
        if keyword.name == name:
            default = finite_number(session, keyword.value, f"`{name}`") if keyword.value else 0
    if default <= 0:
        raise ModelFileError(f"`{name}` takes a number above zero", spec.place)
    return default


def _count(session: Session, expression: Expr, most: int) -> int:
    count = finite_number(session, expression, "the number of nodes")
    if not (count.is_integer() and 2 <= count <= most):
        raise ModelFileError(
            f"the number of nodes is a whole number from 2 to {most:,}, not {count:g}", expression.place
        )
    return int(count)


def _list(session: Session, expression: Expr) -> Floats:
    items = expression.arguments if isinstance(expression, Call) and expression.function == "[]" else [expression]
    return np.concatenate([finite_numbers(session, item, "this list") for item in items])


def nodes_of(session: Session, name: str, spec: Call) -> Floats:
    if spec.function == "listed":
        nodes = _list(session, spec.arguments[0])
    elif spec.function == "joined":
        nodes = np.unique(np.concatenate([nodes_of(session, name, _checked(part, NODES)) for part in spec.arguments]))
    else:
        *ends, count = _plain(spec)
        lowest, highest = (finite_number(session, end, f"the grid of `{name}`") for end in ends)
        even, power = (
            np.linspace(0, 1, _count(session, count, limits.GRID_NODES)),
            _positive_keyword(session, spec, "power", 2),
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


def _given_chain(session: Session, spec: Call) -> Chain:
    values, *rows = (_list(session, argument) for argument in spec.arguments)
    size = len(values)
    rows = list(rows[0].reshape(size, size).T) if [len(row) for row in rows] == [size**2] else rows  # a MATLAB matrix
    if [len(row) for row in rows] != [size] * size or len(set(values)) < size:
        raise ModelFileError(f"this chain needs {size} different values, and {size} rows of {size} chances", spec.place)
    for number, row in enumerate(rows, start=1):
        if row.min() < 0 or abs(row.sum() - 1) > 1e-8:
            cause = (
                f"the chances of row {number} must not be negative and must add up to 1; their sum is {row.sum():.9g}"
            )
            raise ModelFileError(cause, spec.place)
    order = np.argsort(values)
    return Chain(values[order], np.array([row / row.sum() for row in rows])[np.ix_(order, order)])


def _law_of(session: Session, name: str, spec: Call) -> Process:
    """The process of the equation that holds only this variable, its lag and a shock. Needs the steady state."""
    model, known = session.systems.model, session.known
    for law in model.equations:
        used = {(n.name, n.shift) for n in names_in(law.residual) if model.is_variable(n.name) and not n.steady}
        others = used - {(name, 0), (name, -1)}
        if (name, 0) in used and not law.condition and len(others) == 1 and others <= {(e, 0) for e in model.exogenous}:
            break
    else:
        cause = f"`{spec.function}` needs an equation with only `{name}`, `{name}(-1)` and one shock"
        raise ModelFileError(cause, spec.place, f"Such as `{name} = rho*{name}(-1) + e;`.")
    (shock, _), centre = others.pop(), known[name]

    def residual(process: Process, now: Floats, lag: Floats, innovation: Floats) -> Floats:
        moved = {(name, 0): process.level(now), (name, -1): process.level(lag), (shock, 0): known[shock] + innovation}
        return np.asarray(
            evaluate(law.residual, lambda n: known[n.name] if n.steady else moved.get((n.name, n.shift), known[n.name]))
        )

    for in_logs in (False, True):
        trial = Process(name, shock, chains.constant(0), centre, in_logs=in_logs)
        with np.errstate(all="ignore"):
            now, lag, innovation = np.imag(residual(trial, *1e-20j * np.eye(3))) * 1e20
            persistence, impact, tests = -lag / now, -innovation / now, np.array([[0.3, -0.2, 0.0], [0.1, 0.0, -0.2]])
            missed = residual(trial, persistence * tests[0] + tests[1], tests[0], tests[1] / (impact or np.inf))
        if np.abs(missed[: 3 if impact else 2][int(not impact) :]).max() <= 1e-7 * abs(now) and abs(persistence) < 1:
            return Process(name, shock, trial.chain, centre, law, float(persistence), float(impact), in_logs)
    cause = f"{law.title} is no stationary AR(1) process in `{name}` or its logarithm"
    raise ModelFileError(cause, law.place, f"Give `{name}` nodes of its own, and `{shock}` a `quadrature`.")


def process_of(session: Session, name: str, spec: Call) -> Process:
    if spec.function == "markov":
        return Process(name, name, _given_chain(session, spec), 0.0)
    is_shock = name in session.model.exogenous
    process = (
        Process(name, name, chains.constant(0), session.values[name]) if is_shock else _law_of(session, name, spec)
    )
    column, count = session.model.exogenous.index(process.shock), _count(session, _plain(spec)[0], limits.CHAIN_STATES)
    deviation = abs(process.impact) * float(np.sqrt(session.covariance[column, column]))
    if deviation == 0:
        return process
    if spec.function == "tauchen":
        chain = chains.tauchen(count, process.persistence, deviation, _positive_keyword(session, spec, "width", 3))
    elif spec.function == "quadrature":
        chain = chains.quadrature(count, deviation)
    else:
        chain = chains.rouwenhorst(count, process.persistence, deviation)
    return process._replace(chain=chain)
