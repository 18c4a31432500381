"""A table as CSV, with every digit of its numbers."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import orjson

from modc.report.content import Grid, number
from modc.results import Label, Table
from modc.support.text import readable

if TYPE_CHECKING:
    import pandas as pd


def csv_bytes(table: Table) -> bytes:
    if table.values.size and np.isfinite(table.values).all():
        # orjson formats numbers some twenty times faster than `repr`, which matters for a long simulation.
        rows = orjson.dumps(np.ascontiguousarray(table.values, float), option=orjson.OPT_SERIALIZE_NUMPY)[2:-2].split(
            b"],["
        )
    else:
        rows = [",".join(map(repr, row)).encode() for row in table.values.tolist()]
    separator = b"," if table.columns else b""
    lines = [cell(label) + separator + row for label, row in zip(table.rows, rows, strict=True)]
    return b"\n".join([b",".join(map(cell, (table.row_title, *table.columns))), *lines, b""])


def cell(label: Label) -> bytes:
    if not isinstance(label, str):
        return b"%d" % label
    if label.lstrip().startswith(("=", "+", "-", "@")):  # a spreadsheet would run it as a formula
        label = f"'{label}"
    needs_quotes = any(character in label for character in '",;\t\n\r')
    label = readable(label)
    return ('"' + label.replace('"', '""') + '"' if needs_quotes else label).encode()


def projections_grid(table: pd.DataFrame) -> Grid:
    rows = [
        [sample, str(horizon), *(number(value, 6) for value in values), str(count)]
        for sample, horizon, *values, count in table.to_numpy().tolist()
    ]
    return Grid("", list(table.columns), rows, keys=2)
