"""How a variable is shown."""

from collections.abc import Mapping
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from modc.model.model import Model
from modc.results.units import UNITS


@dataclass(frozen=True)
class Variable:
    long_name: str = ""
    response: str = ""  # the unit of its responses, a key of `units.UNITS`


_known: WeakKeyDictionary[Model, dict[str, Variable]] = WeakKeyDictionary()  # each step of each point of a sweep asks


def variables_of(model: Model) -> Mapping[str, Variable]:
    if model not in _known:
        tags = {name: model.symbols[name].attributes for name in (*model.endogenous, *model.exogenous)}
        _known[model] = {
            name: Variable(own.get("long_name", ""), own["response"] if own.get("response") in UNITS else "")
            for name, own in tags.items()
        }
    return _known[model]
