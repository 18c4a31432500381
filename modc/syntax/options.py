"""Tables of options, and reading a command's options against its table.

An entry is all that is known of its option. The parser of commands, `options_`, the Python calls, the export, `modc
help` and the manual's page on options all read it.
"""

import math
from collections.abc import Callable, Mapping
from enum import Enum
from typing import Any, NamedTuple, TypeAlias, TypeVar

from modc import limits
from modc.errors import ModelFileError, UnsupportedError, suggestion
from modc.syntax.tree import Command, Option, OptionValue, Span

Record = TypeVar("Record")


class Form(NamedTuple):
    """What an option takes. `read` returns None for a value that does not fit."""

    wanted: str
    read: Callable[[OptionValue], Any]


class Export(Enum):
    """What `modc export` does with an option."""

    ON_COMMAND = "Dynare 5.3 takes it there"
    AS_FIELD = "it is written as its field of `options_`, and if it has none it does not concern Dynare"
    REFUSED = "Dynare 5.3 cannot honour it"


Key: TypeAlias = str | tuple[Any, str]
Options: TypeAlias = Mapping[Key, Any]


class Setting(NamedTuple):
    """An option that is honoured. As in Dynare, it stays in force for later commands."""

    form: Form
    meaning: str = ""
    key: str = ""  # the name of its value, if that differs from its own
    record: Any = None  # the class of a method's settings that has this value as a field, and its default
    field: str = ""  # its name in `options_`
    once: bool = False  # it holds for its own command only
    resets: bool = False  # a command without it returns it to its default
    export: Export = Export.ON_COMMAND

    def key_of(self, name: str) -> Key:
        return (self.record, self.key or name) if self.record else self.key or name

    def default_of(self, name: str) -> Any:
        return self.record._field_defaults[self.key or name] if self.record else None


class Refused(NamedTuple):
    """An option of Dynare's that could change a result and that modc does not have."""

    hint: str = ""
    export: Export = Export.REFUSED


class NoEffect(NamedTuple):
    """An option that picks one of Dynare's algorithms or displays, and cannot change a result."""

    export: Export = Export.ON_COMMAND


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


FLAG = Form("no value", _flag)
OFF = Form("no value", lambda value: False if value is None else None)
COUNT = Form("a whole number", lambda value: _whole(value, 0))
POSITIVE_COUNT = Form("a whole number above zero", lambda value: _whole(value, 1))
POSITIVE = Form(
    "a number above zero", lambda value: value if isinstance(value, float) and 0 < value < math.inf else None
)
NOT_NEGATIVE = Form(
    "a number from zero on", lambda value: value if isinstance(value, float) and 0 <= value < math.inf else None
)
NAMES = Form(
    "a list of names", lambda value: items_of(value) if all(isinstance(item, str) for item in items_of(value)) else None
)
PERIODS = Form("periods from 1 on, such as [1 4 8] or [1:8]", _periods)
BAND = Form("the shortest and the longest period, such as [6 32]", _band)
BAND_OR_FLAG = Form(
    f"no value, or {BAND.wanted}", lambda value: _flag(value) if value in (None, "false") else _band(value)
)
TEXT = Form("a text in quotes", lambda value: value if isinstance(value, str) else None)


def no_effect(names: str) -> OptionTable:
    return dict.fromkeys(names.split(), NoEffect())


def one_of(*words: str) -> Form:
    return Form(f"one of {', '.join(words)}", lambda value: value if value in words else None)


def into(record: Any, **settings: Setting) -> OptionTable:
    """Options whose values become the fields of a method's settings."""
    return {name: setting._replace(record=record) for name, setting in settings.items()}


def not_in_dynare(table: OptionTable) -> OptionTable:
    """Options that Dynare 5.3 does not parse on this command."""
    return {name: entry._replace(export=Export.AS_FIELD) for name, entry in table.items()}


def settings_from(record: type[Record], options: Options) -> Record:
    """A method's settings under these options. A field that is itself a record of settings is filled in turn."""
    fields = {
        name: settings_from(type(default), options)
        if hasattr(default, "_fields")
        else options.get((record, name), default)
        for name, default in record._field_defaults.items()  # type: ignore[attr-defined]
    }
    return record(**fields)


def read_options(command: Command, table: OptionTable) -> dict[Key, Any]:
    """The values of the options that are honoured, by key. Does not refuse any; `refuse_options` does."""
    values: dict[Key, Any] = {}
    for option in command.options:
        entry = table.get(option.name)
        if entry is None:
            raise _unknown(command, option, table)
        if isinstance(entry, Setting):
            value = values[entry.key_of(option.name)] = entry.form.read(option.value)
            if value is None:
                raise ModelFileError(f"the option `{option.name}` takes {entry.form.wanted}", option.place)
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
