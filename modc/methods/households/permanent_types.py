"""Chains with states that are never left, and the shares of the population in them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from modc.errors import ModelFileError, Notice
from modc.methods.grids.specification import Reader, list_of
from modc.model.households import HouseholdBlock
from modc.runtime.arrays import Floats
from modc.syntax.expression import Call, Expr, keyword_of

if TYPE_CHECKING:
    from modc.runtime.grids.chains import Chain
    from modc.runtime.households.population import PermanentType


class Types(NamedTuple):
    peopled: tuple[PermanentType, ...]
    warnings: tuple[Notice, ...]


def _shares_in(argument: Expr) -> Expr | None:
    keyword = keyword_of(argument)
    return keyword.value if keyword and keyword.name == "shares" else None


def without_shares(block: HouseholdBlock | None, entries: Mapping[str, Call]) -> dict[str, Call]:
    """The entries of `grids`, with each `markov` of the households as a plain chain."""
    return {
        name: Call(spec.function, tuple(a for a in spec.arguments if _shares_in(a) is None), spec.place)
        if block and name in block.symbols and spec.function == "markov"
        else spec
        for name, spec in entries.items()
    }


def _given_shares(reader: Reader, spec: Call) -> Floats | None:
    """In the order of the chain, whose values ascend."""
    given = [listed for argument in spec.arguments if (listed := _shares_in(argument)) is not None]
    if not given:
        return None
    values = list_of(reader, next(argument for argument in spec.arguments if not keyword_of(argument)))
    shares = np.concatenate([list_of(reader, own) for own in given])
    if len(shares) != len(values) or shares.min() < 0 or abs(shares.sum() - 1) > 1e-8:
        cause = f"`shares` takes {len(values)} numbers, one for each value, that are not negative and add up to 1"
        raise ModelFileError(cause, spec.place)
    return np.asarray(shares[np.argsort(values)] / shares.sum())


def permanent_types(reader: Reader, specs: Mapping[str, Call], chains: Sequence[Chain]) -> Types:
    """Those of all chains together. The types of different chains are independent."""
    from modc.runtime.households.population import PermanentType, closed_classes

    of_chains, warnings = [], []
    for (name, spec), chain in zip(specs.items(), chains, strict=True):
        classes, shares = closed_classes(chain.transition), _given_shares(reader, spec)
        if len(classes) == 1:
            if shares is not None:
                cause = f"`{name}` has no permanent types, so its chances already set the shares of its values"
                raise ModelFileError(cause, spec.place, "Leave out `shares`.")
            of_chains.append([(np.arange(len(chain.values)), 1.0)])
            continue
        if shares is None:
            message = f"`{name}` has {len(classes)} permanent types, which get equal shares"
            warnings.append(Notice(f"{message}; `shares=[...]` in its `markov` sets them", spec.place))
        elif np.delete(shares, np.concatenate(classes)).any():
            raise ModelFileError(f"a value of `{name}` that households leave for good takes the share 0", spec.place)
        of_chains.append([(own, 1 / len(classes) if shares is None else float(shares[own].sum())) for own in classes])
    shape = [len(chain.values) for chain in chains]
    numbers = np.arange(math.prod(shape)).reshape(shape)
    types = (
        PermanentType(numbers[np.ix_(*(own for own, _ in parts))].ravel(), math.prod(share for _, share in parts))
        for parts in itertools.product(*of_chains)
    )
    return Types(tuple(own for own in types if own.share > 0), tuple(warnings))
