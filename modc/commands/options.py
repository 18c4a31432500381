"""Tables of options, and reading a command's options against its table."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

from modc import limits
from modc.errors import ModelFileError, UnsupportedError, suggestion
from modc.syntax.tree import Command, Option, OptionValue, Span


class Kind(NamedTuple):
    """What an option takes. `read` returns None for a value that does not fit."""

    wanted: str
    read: Callable[[OptionValue], Any]


class Setting(NamedTuple):
    """An option that is honoured.

    As in Dynare, it stays in force for later commands, under `key` if that differs from its name, unless it is `once`.
    """

    kind: Kind
    key: str = ""
    once: bool = False


class Refused(NamedTuple):
    """An option of Dynare's that could change a result and that modc does not have."""

    hint: str = ""


class NoEffect:
    """An option that picks one of Dynare's algorithms or displays, and cannot change a result."""


OptionTable: TypeAlias = Mapping[str, Setting | Refused | NoEffect]


def _whole(value: OptionValue, least: int) -> int | None:
    return int(value) if isinstance(value, float) and value.is_integer() and value >= least else None


def _flag(value: OptionValue) -> bool | None:
    return {None: True, "true": True, "false": False, 1.0: True, 0.0: False}.get(value)  # type: ignore[arg-type]


def items_of(value: OptionValue) -> tuple[OptionValue, ...]:
    return value if isinstance(value, tuple) and not isinstance(value, Span) else (value,)


def _periods(value: OptionValue) -> tuple[int, ...] | None:
    spans = [item if isinstance(item, Span) else Span(*[_whole(item, 1) or 0] * 2) for item in items_of(value)]
    if not all(span.first >= 1 and span.last <= limits.LOOP_STEPS for span in spans):
        return None
    return tuple(dict.fromkeys(period for span in spans for period in range(span.first, span.last + 1)))


def _band(value: OptionValue) -> tuple[float, float] | None:
    match items_of(value):
        case (float(shortest), float(longest)) if 0 < shortest < longest:
            return shortest, longest
    return None


FLAG = Kind("no value", _flag)
OFF = Kind("no value", lambda value: False if value is None else None)
COUNT = Kind("a whole number", lambda value: _whole(value, 0))
POSITIVE_COUNT = Kind("a whole number above zero", lambda value: _whole(value, 1))
POSITIVE = Kind(
    "a number above zero", lambda value: value if isinstance(value, float) and 0 < value < math.inf else None
)
NOT_NEGATIVE = Kind(
    "a number from zero on", lambda value: value if isinstance(value, float) and 0 <= value < math.inf else None
)
NAMES = Kind(
    "a list of names", lambda value: items_of(value) if all(isinstance(item, str) for item in items_of(value)) else None
)
PERIODS = Kind("periods from 1 on, such as [1 4 8] or [1:8]", _periods)
BAND = Kind("the shortest and the longest period, such as [6 32]", _band)
BAND_OR_FLAG = Kind(f"no value, or {BAND.wanted}", lambda value: True if value is None else _band(value))
TEXT = Kind("a text in quotes", lambda value: value if isinstance(value, str) else None)


def no_effect(names: str) -> OptionTable:
    return dict.fromkeys(names.split(), NoEffect())


# What several commands take, under one spelling.
REPORTING: OptionTable = {"label": Setting(TEXT, once=True), "noprint": Setting(FLAG), "print": Setting(OFF, "noprint")}
SEED: OptionTable = {"simul_seed": Setting(COUNT, once=True)}
RESPONSES: OptionTable = {
    "irf": Setting(COUNT),
    "irf_shocks": Setting(NAMES),
    **no_effect("nograph graph nodisplay graph_format tex irf_plot_threshold"),
}


def read_options(command: Command, table: OptionTable) -> dict[str, Any]:
    """The values of the options that are honoured, by key. Does not refuse any; `refuse_options` does."""
    values = {}
    for option in command.options:
        entry = table.get(option.name)
        if entry is None:
            raise _unknown(command, option, table)
        if isinstance(entry, Setting):
            value = values[entry.key or option.name] = entry.kind.read(option.value)
            if value is None:
                raise ModelFileError(f"the option `{option.name}` takes {entry.kind.wanted}", option.place)
    return values


def refuse_options(command: Command, table: OptionTable) -> None:
    for option in command.options:
        if isinstance(entry := table.get(option.name), Refused):
            raise UnsupportedError(
                f"modc does not have the option `{option.name}` of `{command.keyword}`", option.place, entry.hint
            )


def _unknown(command: Command, option: Option, table: OptionTable) -> ModelFileError:
    if not option.name:
        return ModelFileError(f"an option of `{command.keyword}` needs a name, as in `name = value`", option.place)
    known = f"Its options: {', '.join(sorted(filter(None, table)))}." if table else ""
    return ModelFileError(
        f"`{command.keyword}` has no option `{option.name}`", option.place, suggestion(option.name, table) or known
    )
