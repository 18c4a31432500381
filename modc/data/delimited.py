"""Cutting a text into rows and cells, whatever separates them."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from modc.data.cells import is_numeric
from modc.errors import ModelFileError, Place

SAMPLE = 500  # lines, by which the separator is chosen
SPACES, MIXED = " ", ", "  # the second is MATLAB's: any of commas, semicolons and spaces
# `#N/A` and `#DIV/0!` are a spreadsheet's values, and no comments.
HASH = r"#(?!N/?A\b|NV\b|[A-Z/0]+[!?])"
COMMENT = re.compile(rf"\s*({HASH}|%|//)", re.I)


class Row(NamedTuple):
    cells: list[str]
    place: Place

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


def rows_of(text: str, file: str) -> tuple[list[Row], str]:
    """The rows, even the empty ones, and their separator."""
    lines = text.removesuffix("\n").split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.I):
        lines[0] = ""
    separator = declared[1] if declared else _separator([line for line in lines[:SAMPLE] if _holds_cells(line)])
    return list(_split(lines, separator, file)), separator


def _holds_cells(line: str) -> bool:
    return bool(line.strip(' \t,;|"')) and not COMMENT.match(line)


def _cells(line: str, separator: str) -> list[str]:
    if separator == MIXED:
        return re.split(r"\s*[,;]\s*|\s+", line.strip())
    if separator == SPACES:
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
    return [
        cell.strip()
        for cell in re.sub(r'"([^"]*)"', lambda quoted: "0" if is_numeric(quoted[1].strip()) else "q", line).split(
            separator
        )
    ]


def _separator(lines: list[str]) -> str:
    def merit(separator: str) -> tuple[int, float]:
        """How many rows have the usual width, and which share of the cells are numbers."""
        rows = [_cells(line.rstrip(" ,;") if separator in (SPACES, MIXED) else line, separator) for line in lines]
        width, count = max(Counter(map(len, rows)).items(), key=lambda item: item[::-1], default=(1, 0))
        cells = [cell for row in rows if len(row) == width for cell in row if cell]
        return (count, sum(map(is_numeric, cells)) / max(1, len(cells))) if width > 1 else (0, 0)

    merits = {separator: merit(separator) for separator in (";", "\t", "|", ",", SPACES, MIXED)}
    best = max(";\t|", key=merits.__getitem__)
    # A comma may be a decimal mark and a space part of a name, so each must do better to be chosen.
    has_names = any(re.search(r"[A-Za-z]", line) and "," in line and best not in line for line in lines[:10])
    if not merits[best][0] or (merits[","][0] > merits[best][0] and has_names):
        best = ","
    if merits[SPACES] > merits[best] and merits[SPACES][1] >= max(merits[best][1], 0.3):
        best = SPACES
    if merits[MIXED] > merits[best] and merits[MIXED][1] == 1:
        best = MIXED
    return "\n" if best == "," and _is_one_column(lines) else best


def _is_one_column(lines: list[str]) -> bool:
    """A single name, over numbers with decimal commas."""
    return (
        len(lines) > 1
        and re.fullmatch(r"[^\W\d]\w*", lines[0].strip(' "')) is not None
        and all(re.fullmatch(r"[-+]?\d+(,\d+([eE][-+]?\d+)?)?|[^\d,]*", line.strip()) for line in lines[1:])
    )


def _split(lines: list[str], separator: str, file: str) -> Iterator[Row]:
    number = 0
    while number < len(lines):
        line, place = lines[number], Place(file, number + 1, 1, lines[number])
        if separator in (SPACES, MIXED):
            cells, number = _cells(line.rstrip(" \t,;"), separator), number + 1
        elif '"' not in line or COMMENT.match(line) or separator == "\n":
            cells, number = [cell.strip('"') for cell in line.split(separator)], number + 1
        else:  # a quoted cell may go on in the next lines
            rest = (f"{lines[k]}\n" for k in range(number, len(lines)))
            reader = csv.reader(rest, delimiter=separator, skipinitialspace=True)
            try:
                cells = next(reader)
            except csv.Error as problem:
                raise ModelFileError(f"this is not a row of a table: {problem}", place) from None
            taken, number = lines[number : number + reader.line_num], number + reader.line_num
            if len(taken) > 1 and (sum(part.count('"') for part in taken) % 2 or len(taken) > 10):
                raise ModelFileError("a quotation mark in this row is never closed", place)
        yield Row([" ".join(cell.split()) for cell in cells], place)
