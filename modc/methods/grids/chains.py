"""The Markov chains of the `grids` block: for AR(1) variables, for shocks, and for households."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from modc import limits
from modc.errors import ModelFileError, listing
from modc.methods.grids.specification import (
    OWN_CHAINS,
    Reader,
    checked,
    count_of,
    list_of,
    plain_arguments,
    positive_keyword,
    rows_in,
)
from modc.model.model import Equation
from modc.runtime.arrays import Floats
from modc.runtime.grids import chains
from modc.runtime.grids.chains import Chain
from modc.syntax.expression import Call, Expr, keyword_of


class Process(NamedTuple):
    """A shock on a chain. If it is an AR(1) variable, the chain replaces its law, and `shock` is its innovation."""

    name: str
    shock: str
    chain: Chain  # of the distance from `centre`: in logarithms, if the law is
    centre: float
    law: Equation | None = None
    in_logs: bool = False
    given: Mapping[str, Floats] = MappingProxyType({})  # by `markov`: the value of each of its shocks in each state

    def distance(self, level: Floats) -> Floats:
        return np.log(level / self.centre) if self.in_logs else level - self.centre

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


def _transition(reader: Reader, spec: Call, size: int, distinct: bool) -> Floats:
    rows = [list_of(reader, argument) for argument in spec.arguments[1:]]
    rows = list(rows[0].reshape(size, size).T) if [len(row) for row in rows] == [size**2] else rows  # a matrix
    if [len(row) for row in rows] != [size] * size or not distinct:
        raise ModelFileError(f"this chain needs {size} different values, and {size} rows of {size} chances", spec.place)
    for number, row in enumerate(rows, start=1):
        if row.min() < 0 or abs(row.sum() - 1) > 1e-8:
            cause = (
                f"the chances of row {number} must not be negative and must add up to 1; their sum is {row.sum():.9g}"
            )
            raise ModelFileError(cause, spec.place)
    return np.array([row / row.sum() for row in rows])


def _given_chain(reader: Reader, spec: Call) -> Chain:
    values = list_of(reader, spec.arguments[0])
    transition, order = _transition(reader, spec, len(values), len(set(values)) == len(values)), np.argsort(values)
    return Chain(values[order], transition[np.ix_(order, order)])


def given_process(reader: Reader, names: Sequence[str], spec: Call) -> Process:
    """Of `markov`. The axis of a joint chain numbers its states from 1."""
    if len(names) == 1:
        chain = _given_chain(reader, spec)
        return Process(names[0], names[0], chain, 0.0, given={names[0]: chain.values})
    values, size = list_of(reader, spec.arguments[0]), rows_in(reader, spec.arguments[0])
    if len(values) != size * len(names):
        cause = f"the values of this chain need a row for each state, and a column for each of {listing(names)}"
        raise ModelFileError(cause, spec.place)
    chain, name = Chain(np.arange(1.0, size + 1), _transition(reader, spec, size, True)), "_".join(names)
    return Process(name, name, chain, 0.0, given=dict(zip(names, values.reshape(len(names), size), strict=True)))
