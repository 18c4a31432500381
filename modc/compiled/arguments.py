"""Python's arguments as a command and its shocks."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from modc.commands.registry import spec_of
from modc.errors import NOWHERE, ModelFileError, UsageError
from modc.methods.policy.settings import RuleFamily
from modc.methods.scenarios.timeline import DatedShock
from modc.model.model import Kind, Model
from modc.syntax.expression import Name
from modc.syntax.options import OFF, OptionTable, Setting, refuse_options
from modc.syntax.tree import Command, Option, OptionValue


def as_command(keyword: str, options: Mapping[str, object], variables: str | Sequence[str], model: Model) -> Command:
    """The command as a file would write it. What is wrong with it is an error of the call."""
    spec = spec_of(keyword)
    assert spec
    given = [_option(name, value, spec.options) for name, value in options.items() if value is not None]
    listed = [variables] if isinstance(variables, str) else variables
    try:
        command = Command(keyword, tuple(given), tuple(Name(str(name), NOWHERE) for name in listed), NOWHERE)
    except TypeError:
        raise UsageError("`variables` takes a list of names") from None
    try:
        spec.check(command, model)
        refuse_options(command, spec.options)
    except ModelFileError as error:
        raise UsageError(error.cause, hint=error.hint) from None
    return command


def rule_family(
    own: RuleFamily, bounds: Mapping[str, tuple[float, float]] | None, weights: Mapping[str, float] | None, model: Model
) -> RuleFamily:
    """The file's `own`, with what the call gives in its place."""
    if weights is not None:
        given = named_values(weights, "weights", model, Kind.ENDOGENOUS)
        own = own._replace(weights={(name, name): weight for name, weight in given.items()})
    if bounds is None:
        return own
    try:
        pairs = {name: (float(lower), float(upper)) for name, (lower, upper) in bounds.items()}
    except (AttributeError, TypeError, ValueError):
        pairs = {}
    if not (pairs and all(lower <= upper for lower, upper in pairs.values())):
        raise UsageError("`parameters` takes names with a lower and an upper bound, as in {'phi': (1, 5)}")
    named_values(dict.fromkeys(pairs, 0.0), "parameters", model, Kind.PARAMETER)
    return own._replace(parameters=tuple(pairs), bounds=pairs)


def _option(name: str, value: object, table: OptionTable) -> Option:
    entry = table.get(name)
    if not isinstance(value, bool | np.bool_):
        return Option(name, _value(value), NOWHERE)
    if not value and isinstance(entry, Setting) and entry.form is OFF:
        return Option(entry.key, None, NOWHERE)  # `moments=False` is `nomoments`
    return Option(name, None if value else "false", NOWHERE)


def _value(value: object) -> OptionValue:
    if isinstance(value, numbers.Real):
        return float(value)
    if isinstance(value, np.ndarray):
        return _value(value.tolist())
    if isinstance(value, Iterable) and not isinstance(value, str):
        return tuple(map(_value, value))
    return str(value)


def dated_shocks(table: Any, model: Model) -> tuple[DatedShock, ...]:
    """From a DataFrame with a column for each shock and periods from 1 as its index, or lists that start there."""
    import pandas as pd

    try:
        frame = pd.DataFrame(_from_period_one(table) if isinstance(table, Mapping) else table).astype(float)
    except (TypeError, ValueError):
        raise UsageError("`shocks` is a DataFrame of numbers, with a column for each shock") from None
    _require_names(frame.columns, model, Kind.EXOGENOUS)
    periods = frame.index
    if len(periods) and not (pd.api.types.is_integer_dtype(periods) and periods.min() >= 1 and periods.is_unique):
        hint = "For rows that follow each other, set `shocks.index = range(1, len(shocks) + 1)`."
        raise UsageError("the index of `shocks` holds periods: whole numbers from 1 on, each once", hint=hint)
    if frame.columns.has_duplicates or not np.isfinite(frame.to_numpy()).all():
        raise UsageError("the shocks must be finite numbers, with one column for each")
    frame = frame.sort_index()
    stretches = np.split(np.arange(len(frame)), np.flatnonzero(np.diff(frame.index) > 1) + 1) if len(frame) else []
    return tuple(
        DatedShock(str(name), int(frame.index[rows[0]]), int(frame.index[rows[-1]]), column.to_numpy()[rows])
        for name, column in frame.items()
        for rows in stretches
    )


def _from_period_one(columns: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: values if hasattr(values, "items") else dict(enumerate(np.atleast_1d(values), start=1))
        for name, values in columns.items()
    }


def named_values(given: Any, argument: str, model: Model, *kinds: Kind) -> dict[str, float]:
    try:
        values = {name: float(value) for name, value in given.items()}
    except (AttributeError, TypeError, ValueError):
        raise UsageError(f"`{argument}` must map names to numbers") from None
    _require_names(values, model, *kinds)
    if not all(map(math.isfinite, values.values())):
        raise UsageError(f"the values of `{argument}` must be finite")
    return values


def _require_names(names: Iterable[object], model: Model, *kinds: Kind) -> None:
    try:
        for name in names:
            model.expect(Name(str(name), NOWHERE), *kinds)
    except ModelFileError as error:
        raise UsageError(error.cause, hint=error.hint) from None
