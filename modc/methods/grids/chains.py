"""The Markov chains of the `grids` block: for AR(1) variables, for shocks, and for households."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from modc import limits
from modc.errors import ModelFileError
from modc.methods.grids.specification import (
    OWN_CHAINS,
    Reader,
    checked,
    count_of,
    list_of,
    plain_arguments,
    positive_keyword,
)
from modc.methods.point import Point
from modc.model.functions import evaluate
from modc.model.model import Equation
from modc.runtime.arrays import Floats
from modc.runtime.grids import chains
from modc.runtime.grids.chains import Chain
from modc.syntax.expression import Call, Expr, keyword_of, names_in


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


def own_chain(reader: Reader, spec: Expr) -> Chain:
    """An AR(1) is one in the logarithm, with `sd` its unconditional deviation. Its levels have the mean one."""
    spec = checked(spec, OWN_CHAINS)
    if spec.function == "markov":
        return _given_chain(reader, spec)
    given = {
        k.name: reader.number(k.value, f"`{k.name}`") if k.value else -1.0
        for argument in spec.arguments
        if (k := keyword_of(argument))
    }
    if spec.function == "with_state":
        inner, value = (
            own_chain(reader, plain_arguments(spec)[0]),
            reader.number(plain_arguments(spec)[1], "this state"),
        )
        if value in inner.values or not all(0 <= chance <= 1 for chance in given.values()):
            raise ModelFileError("the added state needs a value of its own, and chances from 0 to 1", spec.place)
        return chains.with_state(inner, value, given["entry"], given["exit"])
    count = count_of(reader, plain_arguments(spec)[0], limits.CHAIN_STATES)
    if not (abs(given["rho"]) < 1 and given["sd"] > 0):
        raise ModelFileError("`rho` must lie between -1 and 1, and `sd` above zero", spec.place)
    process = count, given["rho"], given["sd"] * float(np.sqrt(1 - given["rho"] ** 2))
    logs = (
        chains.tauchen(*process, positive_keyword(reader, spec, "width", 3))
        if spec.function == "tauchen"
        else chains.rouwenhorst(*process)
    )
    return Chain(np.exp(logs.values) / (logs.stationary() @ np.exp(logs.values)), logs.transition)


def _given_chain(reader: Reader, spec: Call) -> Chain:
    values, *rows = (list_of(reader, argument) for argument in spec.arguments)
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


def _law_of(steady: Point, name: str, spec: Call) -> Process:
    """The process of the equation that holds only this variable, its lag and a shock."""
    model, known = steady.systems.model, steady.known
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
            tests *= (unit := 1.0 if in_logs else abs(centre) or 1.0)
            missed = residual(trial, persistence * tests[0] + tests[1], tests[0], tests[1] / (impact or np.inf))
        if (
            np.abs(missed[: 3 if impact else 2][int(not impact) :]).max() <= 1e-7 * abs(now) * unit
            and abs(persistence) < 1
        ):
            return Process(name, shock, trial.chain, centre, law, float(persistence), float(impact), in_logs)
    cause = f"{law.title} is no stationary AR(1) process in `{name}` or its logarithm"
    raise ModelFileError(cause, law.place, f"Give `{name}` nodes of its own, and `{shock}` a `quadrature`.")


def process_of(steady: Point, covariance: Floats, reader: Reader, name: str, spec: Call) -> Process:
    if spec.function == "markov":
        return Process(name, name, _given_chain(reader, spec), 0.0)
    is_shock = name in steady.model.exogenous
    process = Process(name, name, chains.constant(0), steady.values[name]) if is_shock else _law_of(steady, name, spec)
    column, count = (
        steady.model.exogenous.index(process.shock),
        count_of(reader, plain_arguments(spec)[0], limits.CHAIN_STATES),
    )
    deviation = abs(process.impact) * float(np.sqrt(covariance[column, column]))
    if deviation == 0:
        return process
    if spec.function == "tauchen":
        chain = chains.tauchen(count, process.persistence, deviation, positive_keyword(reader, spec, "width", 3))
    elif spec.function == "quadrature":
        chain = chains.quadrature(count, deviation)
    else:
        chain = chains.rouwenhorst(count, process.persistence, deviation)
    return process._replace(chain=chain)
