"""Dynare's `dates`: years, half-years, quarters and months."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from modc.matlab.indexing import checked_positions
from modc.matlab.library.registry import Builtin, builtin
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import (
    Array,
    Handle,
    Object,
    Shape,
    Value,
    cell_column,
    is_char,
    reals,
    simple,
    text,
    texts,
    whole,
    within_limit,
)

LETTERS = {1: "Y", 2: "H", 4: "Q", 12: "M"}
FREQUENCIES = {"Y": 1, "A": 1, "H": 2, "S": 2, "Q": 4, "M": 12}
DATE = re.compile(r"(-?\d{1,9})(?:[YA]|([HS][12]|Q[1-4]|M(?:1[0-2]|[1-9])))", re.IGNORECASE)
COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {"==": operator.eq, "~=": operator.ne, "<": operator.lt}
COMPARISONS |= {"<=": operator.le, ">": operator.gt, ">=": operator.ge}
METHODS: dict[str, Builtin] = {}


@dataclass(frozen=True, eq=False)
class Dates(Object):
    frequency: int  # periods in a year; 0 while there is no date
    periods: Array  # whole numbers, from the first period of the year 0

    class_name = "dates"

    @property
    def shape(self) -> Shape:
        return len(self.periods), 1

    def at(self, periods: Any) -> Dates:
        return Dates(self.frequency, np.array(periods, int).ravel())

    def onwards(self, count: int) -> Dates:
        """So many in a row, from its first."""
        return self.at(self.periods[0] + np.arange(count))

    def labels(self) -> list[str]:
        pairs = (divmod(period, self.frequency) for period in self.periods.tolist())
        return [f"{year}{LETTERS[self.frequency]}{part + 1 if self.frequency > 1 else ''}" for year, part in pairs]

    def alike(self, other: Value) -> Array:
        """The periods of other dates, which must have the same frequency."""
        if not isinstance(other, Dates) or (self.frequency and other.frequency and other.frequency != self.frequency):
            raise Unevaluable("dates go together only with dates of the same frequency")
        return other.periods

    def get(self, kind: str, key: Any) -> Value:
        if kind == "(" and len(key) == 1:
            return self.at(self.periods[checked_positions(key[0], len(self.periods), self.shape)])
        if kind == "." and key == "freq" and self.frequency:
            return float(self.frequency)
        if kind == "." and key == "time":
            return simple(self.periods[:, None] + (self.frequency > 1))
        return (kind == "." and METHODS.get(key)) or super().get(kind, key)

    def operate(self, symbol: str, left: Value, right: Value) -> Value:
        if symbol == "[]":
            periods = [self.alike(part) for part in left]
            within_limit(sum(map(len, periods)))
            return Dates(max(part.frequency for part in left), np.concatenate(periods))
        if symbol == ":":
            (first,), (last,), step = self.alike(left[0]), self.alike(left[-1]), whole(left[1]) if len(left) > 2 else 1
            if step < 1:
                raise MatlabError("the step between dates must be positive")
            within_limit(last - first)
            return self.at(np.arange(first, last + 1, step))
        if symbol in COMPARISONS:
            return simple(COMPARISONS[symbol](self.alike(left), self.alike(right))[:, None])
        if symbol == "-" and left is self and isinstance(right, Dates):
            return simple((self.periods - self.alike(right))[:, None])
        if symbol == "+" or (symbol == "-" and left is self):
            steps = reals(right if left is self else left).ravel()
            if (steps != np.floor(steps)).any() or (np.abs(steps) > 1e12).any():
                raise MatlabError("dates move by whole numbers of periods")
            return self.at(self.periods + (steps if symbol == "+" else -steps))
        return super().operate(symbol, left, right)

    def method(self, name: str) -> Handle | None:
        return METHODS.get(name)

    def text(self) -> str:
        labels = (
            self.labels()
            if len(self.periods) <= 6
            else [*self.at(self.periods[:2]).labels(), "...", *self.at(self.periods[-2:]).labels()]
        )
        return f"<dates: {', '.join(labels)}>"


def dates_named(labels: Sequence[str]) -> Dates:
    found = Dates(0, np.zeros(0, int))
    each = [_date_named(label) for label in labels]
    return each[0].operate("[]", each, 0) if each else found


def _date_named(label: str) -> Dates:
    if not (match := DATE.fullmatch(label.strip())):
        raise Unevaluable(f"'{label[:40]}' is not a date such as 1990Y, 1990Q1 or 1990M1")
    frequency = FREQUENCIES[(part := match[2] or "Y1")[0].upper()]
    return Dates(frequency, np.array([int(match[1]) * frequency + int(part[1:]) - 1]))


@builtin("dates")
def new_dates(*given: Value) -> Value:
    if len(given) == 1 and isinstance(given[0], Dates):
        return given[0]
    if all(isinstance(value, str) and value.upper() not in FREQUENCIES for value in given):
        return dates_named([label for value in given for label in texts(value)])
    frequency = FREQUENCIES[text(given[0]).upper()] if is_char(given[0]) else whole(given[0])
    if frequency not in LETTERS:
        raise Unevaluable("modc has dates of years, half-years, quarters and months")
    parts = np.hstack(list(map(reals, given[1:]))) if len(given) > 1 else np.zeros((0, 2))
    years, within = np.pad(parts, [(0, 0), (0, int(frequency == 1 == parts.shape[1]))], constant_values=1).T
    if (parts % 1).any() or not ((within >= 1) & (within <= frequency)).all():
        raise MatlabError("a date has a whole year and a period inside it")
    return Dates(frequency, (years * frequency + within - 1).astype(int))


builtin("isdates")(lambda value: isinstance(value, Dates))
builtin("isdate")(lambda value: isinstance(value, Dates) or (isinstance(value, str) and bool(DATE.fullmatch(value))))


def _method(names: str, function: Callable[..., Any]) -> None:
    builtin(names, table=METHODS)(function)


def _only_label(dates: Dates) -> str:
    (label,) = dates.labels()
    return label


def _extreme(pick: Callable[[Any], Any]) -> Callable[..., Dates]:
    return lambda first, *others: first.at(pick(np.concatenate([first.periods, *map(first.alike, others)])))


_method("length ndat", lambda dates: len(dates.periods))
_method("isempty", lambda dates: not len(dates.periods))
_method("double", lambda dates: dates.periods[:, None] / dates.frequency)
_method("year", lambda dates: dates.periods[:, None] // dates.frequency)
_method("subperiod", lambda dates: dates.periods[:, None] % dates.frequency + 1)
_method("char date2string", _only_label)
_method("strings", lambda dates: cell_column(dates.labels()).T)
_method("min", _extreme(np.min))
_method("max", _extreme(np.max))
_method("sort", lambda dates: dates.at(np.sort(dates.periods)))
_method("unique", lambda dates: dates.at(np.unique(dates.periods)))
_method("intersect", lambda dates, other: dates.at(np.intersect1d(dates.periods, dates.alike(other))))
_method("union", lambda dates, other: dates.at(np.union1d(dates.periods, dates.alike(other))))
_method("setdiff", lambda dates, other: dates.at(np.setdiff1d(dates.periods, dates.alike(other))))
_method("isequal", lambda dates, other: np.array_equal(dates.periods, dates.alike(other)))
