"""Arrays from subscripts and values. What MATLAB keeps as a sparse matrix is a full one here."""

from __future__ import annotations

import numpy as np

from modc.matlab.library.arrays import positions
from modc.matlab.library.dimensions import elements, flat, is_given, two_dimensional, wholes
from modc.matlab.library.registry import Call, builtin
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import (
    EMPTY,
    Value,
    blank,
    class_of,
    column,
    contents,
    is_cell,
    numeric,
    whole,
    within_limit,
)


@builtin("accumarray", call=True)
def accumulate(
    call: Call,
    subscripts: Value,
    given: Value,
    size: Value = EMPTY,
    function: Value = EMPTY,
    fill: Value = EMPTY,
    _sparse: Value = False,
) -> Value:
    listed = np.column_stack([flat(part) for part in contents(subscripts)]) if is_cell(subscripts) else subscripts
    indices = two_dimensional(positions(listed))
    lengths = wholes(size) if is_given(size) else [*(indices.max(axis=0, initial=-1) + 1).tolist(), 1]
    shape = within_limit(*lengths) if indices.shape[1] or is_given(size) else (0, 0)
    made = np.zeros(shape, numeric(given).dtype).ravel()
    folded = (made.size,) if indices.shape[1] == 1 and 1 in shape else shape[: indices.shape[1]]
    places = np.ravel_multi_index(tuple(indices.T), folded, order="F") if indices.size else np.zeros(0, int)
    values = np.broadcast_to(elements(given).ravel("F"), places.shape)
    order = places.argsort(kind="stable")
    used, starts = np.unique(places[order], return_index=True)
    if is_given(function) and used.size:
        groups = np.split(values[order], starts[1:])
        found = np.concatenate([elements(call.invoke(function, [column(group)])[0]).reshape(1) for group in groups])
        made = blank(made.shape, found.dtype)
        made[used] = found
    else:
        np.add.at(made, places, numeric(values))
    if is_given(fill):
        made = np.where(np.isin(np.arange(made.size), used), made, elements(fill).reshape(1))
    return made.reshape(shape, order="F")


@builtin("sparse")
def sparse(first: Value, second: Value | None = None, given: Value | None = None, *sizes: Value) -> Value:
    if second is None:
        numeric(first)
        return two_dimensional(elements(first))
    if given is None:
        return np.zeros(within_limit(whole(first), whole(second)))
    parts = positions(first), positions(second), numeric(given)
    rows, columns, values = np.broadcast_arrays(*(part.ravel("F") for part in parts))
    height, width = map(whole, sizes[:2]) if sizes else (rows.max(initial=-1) + 1, columns.max(initial=-1) + 1)
    made = np.zeros(within_limit(height, width), values.dtype)
    np.add.at(made, (rows, columns), values)
    return made != 0 if class_of(given) == "logical" else made


builtin("full")(lambda value: value)
builtin("spalloc")(lambda rows, columns, _room=0.0: sparse(rows, columns))
builtin("spones")(lambda value: (two_dimensional(numeric(value)) != 0).astype(float))


@builtin("spdiags")
def banded(bands: Value, offsets: Value, first: Value, second: Value | None = None) -> Value:
    values, shifts = two_dimensional(numeric(bands)), wholes(offsets)
    made = two_dimensional(numeric(first if second is None else sparse(first, second)))
    made = made.astype(np.result_type(made, values))
    if len(set(shifts)) < len(shifts):
        raise Unevaluable("`spdiags` is given one diagonal twice")
    if values.shape[1] not in (1, len(shifts)):
        raise MatlabError("`spdiags` takes one column for each diagonal")
    values = np.broadcast_to(values, (min(made.shape) if len(values) == 1 else len(values), len(shifts)))
    for band, shift in zip(values.T, shifts, strict=True):
        rows = np.arange(max(0, -shift), min(made.shape[0], made.shape[1] - shift))
        made[rows, rows + shift] = band[rows + shift * (made.shape[0] >= made.shape[1])]
    return made
