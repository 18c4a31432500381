"""Reading a table from a CSV file, however a spreadsheet saved it."""

import csv
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from modc.errors import ModelFileError, Place, printable
from modc.syntax.source import read_text

MISSING = ("", "na", "nan", "n/a", "#n/a", ".", "..", "-")
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


class Sheet(NamedTuple):
    """The rows that hold cells, from the header on, each with its place in the file."""

    rows: list[list[str]]
    places: list[Place]
    decimal_mark: str

    def number(self, row: int, column: int) -> float:
        """NaN for an empty cell."""
        text = self.rows[row][column]
        if text.lower() in MISSING:
            return float("nan")
        plain, other = text.replace("−", "-").replace(" ", ""), "." if self.decimal_mark == "," else ","
        if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(\{other}\d{{3}})+(\{self.decimal_mark}\d*)?", plain):
            plain = plain.replace(other, "")
        try:
            if other in plain or "_" in plain:
                raise ValueError(plain)
            return float(plain.replace(",", "."))
        except ValueError:
            cause = f"`{printable(text[:40])}` in column {column + 1} is not a number"
            hint = (
                f"The other numbers of this file have the decimal mark `{self.decimal_mark}`." if other in plain else ""
            )
            raise ModelFileError(cause, self.places[row], hint) from None


def read_sheet(path: Path, asked_at: Place | None = None) -> Sheet:
    lines = read_text(path, asked_at).split("\n")
    numbered = [
        (number, line)
        for number, line in enumerate(lines, start=1)
        if line.strip(' \t,;"') and not re.match(r"#|sep=.$", line)
    ]
    if not numbered:
        raise ModelFileError(f"{path} is empty", asked_at)

    def split(separator: str) -> list[list[str]]:
        try:
            return [
                [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
                for _, line in numbered
            ]
        except csv.Error as problem:
            raise ModelFileError(f"{path} is not a table: {problem}", asked_at) from None

    def evenness(rows: list[list[str]]) -> tuple[bool, int]:
        width, count = Counter(map(len, rows)).most_common(1)[0]
        return width > 1, count

    rows = max(map(split, ";\t|,"), key=evenness)  # a comma last, since it may be the decimal mark
    places = [Place(str(path), number, 1, line) for number, line in numbered]
    width = max(max(k for k, cell in enumerate([" ", *row]) if cell) for row in rows)
    titles = next((k for k, row in enumerate(rows) if sum(map(bool, row)) > 1), 0)
    rows, places = rows[titles:], places[titles:]
    for row, place in zip(rows, places, strict=True):
        if len(row) < width:
            raise ModelFileError(f"this row has {len(row)} cells, and another has {width}", place)
    return Sheet([row[:width] for row in rows], places, _decimal_mark(rows, places))


def _decimal_mark(rows: list[list[str]], places: list[Place]) -> str:
    numbers = [
        (cell, place)
        for row, place in zip(rows, places, strict=True)
        for cell in row
        if re.fullmatch(r"[-+−]?[\d ]*[.,][\d.,]+([eE][-+]?\d+)?", cell)
    ]
    for cell, _ in numbers:
        mark = re.findall("[.,]", cell)[-1]
        if not GROUPED.fullmatch(cell) and cell.count(mark) == 1:
            return str(mark)
    for cell, place in numbers:
        if GROUPED.fullmatch(cell) and ("," in cell or ";" in place.text):
            cause = f"`{cell}` is ambiguous: it may be {cell.replace(',', '.')} or {re.sub('[.,]', '', cell)}"
            raise ModelFileError(
                cause, place, "Save the file without thousands separators and with another number of decimals."
            )
    return "."
