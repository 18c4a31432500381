"""Sets of numbers, characters, texts or rows. Shapes and indices are MATLAB's, where Octave has others."""

from __future__ import annotations

import numpy as np

from modc.matlab.library.dimensions import differs, elements, split_words, two_dimensional
from modc.matlab.library.registry import builtin
from modc.matlab.library.sorting import ranks
from modc.matlab.problems import MatlabError
from modc.matlab.values import (
    Array,
    Value,
    array,
    as_characters,
    cell,
    cell_column,
    count_of,
    is_cell,
    is_char,
    numeric,
    texts,
)


def _as_cells(value: Value) -> Array:
    if is_cell(value):
        return array(value)
    if isinstance(value, str) and value.endswith(" "):
        raise differs("whether the spaces at the end of this text count in a set")
    if is_char(value):
        return cell_column([line.rstrip(" ") for line in texts(value)] or [""])
    if count_of(value):
        raise MatlabError("a set of texts does not go with numbers")
    return cell([], (0, 0))


class Members:
    """The elements or rows of one or two arrays in one list, each with a code that equal ones share."""

    def __init__(self, values: list[Value], options: tuple[Value, ...], allowed: str = "rows stable sorted") -> None:
        others, self.words = split_words(options, allowed)
        if others:
            raise MatlabError("the options of a set function are texts")
        if any(map(is_cell, values)):
            arrays = list(map(_as_cells, values))
            self.words -= {"rows"}  # MATLAB warns and goes on without it
        else:
            arrays = list(map(as_characters if any(map(is_char, values)) and "stable" in allowed else elements, values))
            arrays = arrays if len({part.dtype for part in arrays}) == 1 else list(map(numeric, arrays))
        self.shapes, self.by_rows = [part.shape for part in arrays], "rows" in self.words
        if self.by_rows:
            width = max(two_dimensional(part).shape[1] for part in arrays)
            parts = [part.reshape(0, width) if part.shape == (0, 0) else part for part in arrays]
        else:
            parts = [part.reshape(-1, 1, order="F") for part in arrays]
        self.items, self.split = np.concatenate(parts), len(parts[0])
        keys = ranks(self.items)
        if self.items.dtype.kind in "fc":  # each NaN is a member of its own
            keys = np.column_stack([keys, np.isnan(self.items).any(axis=1) * np.arange(1, len(keys) + 1)])
        self.codes = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
        self.left, self.right = self.codes[: self.split], self.codes[self.split :]

    def distinct(self, among: Array | None = None) -> Array:
        """Where each member stands first, in the order of the result."""
        places = np.arange(len(self.codes)) if among is None else np.flatnonzero(among)
        places = places[::-1] if "last" in self.words else places
        found = places[np.unique(self.codes[places], return_index=True)[1]]
        return np.sort(found) if "stable" in self.words else found

    def listed(self, places: Array, deciding: int = 2) -> Array:
        """A row, if so many of the arguments are rows."""
        is_row = not self.by_rows and all(len(shape) == 2 and shape[0] == 1 for shape in self.shapes[:deciding])
        return self.items[places].T if is_row else self.items[places]

    def with_origins(self, places: Array) -> tuple[Array, ...]:
        is_left = places < self.split
        return self.listed(places), places[is_left, None] + 1, places[~is_left, None] - self.split + 1


def _first_places(codes: Array, within: Array) -> Array:
    """From 1, and 0 for those that are not there."""
    table = np.zeros(max(codes.max(initial=0), within.max(initial=0)) + 1)
    distinct, first = np.unique(within, return_index=True)
    table[distinct] = first + 1
    return np.asarray(table[codes])


@builtin("unique")
def unique(value: Value, *options: Value) -> Value:
    members = Members([value], options, "rows stable sorted first last")
    places = members.distinct()
    return members.listed(places), places[:, None] + 1, _first_places(members.codes, members.codes[places])[:, None]


@builtin("union")
def union(left: Value, right: Value, *options: Value) -> Value:
    members = Members([left, right], options)
    return members.with_origins(members.distinct())


@builtin("setxor")
def in_only_one(left: Value, right: Value, *options: Value) -> Value:
    members = Members([left, right], options)
    return members.with_origins(members.distinct(np.isin(members.codes, np.setxor1d(members.left, members.right))))


@builtin("intersect")
def intersection(left: Value, right: Value, *options: Value) -> Value:
    members = Members([left, right], options)
    places = members.distinct(np.isin(members.left, members.right))
    return members.listed(places), places[:, None] + 1, _first_places(members.codes[places], members.right)[:, None]


@builtin("setdiff")
def difference(left: Value, right: Value, *options: Value) -> Value:
    members = Members([left, right], options)
    places = members.distinct(~np.isin(members.left, members.right))
    return members.listed(places, deciding=1), places[:, None] + 1


@builtin("ismember")
def is_member(items: Value, within: Value, *options: Value) -> Value:
    if not options and (type(items) is float or (type(items) is str and items[-1:] != " " and is_cell(within))):
        listed: list[Value] = numeric(within).ravel("F").tolist() if type(items) is float else texts(within)
        place = listed.index(items) + 1 if items in listed else 0
        return place > 0, place
    members = Members([items, within], options, "rows")
    places = _first_places(members.left, members.right)
    places = places.reshape((-1, 1) if members.by_rows else members.shapes[0], order="F")
    return places > 0, places
