"""Reading a table from a text file or a workbook, however it was saved."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from modc import limits
from modc.data.cells import MISSING, decimal_mark_of, is_numeric, number_from
from modc.data.delimited import COMMENT, Row, rows_of
from modc.data.workbooks import is_workbook, sheets_of
from modc.errors import ModelFileError, Notice, Place, UsageError, listing, printable, suggestion
from modc.support import files
from modc.syntax.source import decode

MOST_TITLES = 40  # rows above the header


class Sheet(NamedTuple):
    """The rows that hold cells, from the header on, each with its place in the file."""

    rows: list[list[str]]
    places: list[Place]
    decimal_mark: str
    warnings: tuple[Notice, ...] = ()  # of what was passed over below the header
    empty_rows: tuple[Place, ...] = ()  # those among the others

    def number(self, row: int, column: int) -> float:
        """NaN for an empty cell."""
        text = self.rows[row][column]
        try:
            return number_from(text, self.decimal_mark)
        except ValueError:
            name = printable(self.rows[0][column][:40])
            hint = f"That column is `{name}`." if row and name and not is_numeric(name) else ""
            if is_numeric(text):
                hint = f"The other numbers of this file have the decimal mark `{self.decimal_mark}`."
            if text.startswith("="):
                hint = "The file holds the formula without its value. Open it in a spreadsheet and save it."
            raise ModelFileError(
                f"`{printable(text[:40])}` in column {column + 1} is not a number", self.places[row], hint
            ) from None


def content_of(path: Path, asked_at: Place | None = None) -> bytes:
    error = ModelFileError if asked_at else UsageError
    if not files.is_file(path):
        raise error(f"{path} is not a file", asked_at)
    try:
        content = files.read_bytes(path)
    except OSError as problem:
        raise error(f"cannot read {path}: {problem.strerror}", asked_at) from None
    if len(content) > limits.FILE_BYTES:
        raise error(f"{path} is larger than the limit of {limits.FILE_BYTES:,} bytes", asked_at)
    return content


def text_of(content: bytes, path: Path, asked_at: Place | None) -> str:
    if "\0" in (text := decode(content)):
        raise ModelFileError(f"{path} is neither a text file nor an Excel workbook", asked_at)
    return text


def read_sheet(
    path: Path,
    asked_at: Place | None = None,
    *,
    names: Sequence[str] = (),
    sheet: str | None = None,
    decimal: str | None = None,
    content: bytes | None = None,
) -> Sheet:
    """`names` of columns help to find the header, and the sheet of a workbook. `content` stands in for the file's."""
    if decimal not in (None, ".", ","):
        raise UsageError(f"`decimal` is . or , and not {decimal!r}")
    content = content_of(path, asked_at) if content is None else content
    if is_workbook(content):
        return _from_workbook(sheets_of(content, str(path), asked_at), path, asked_at, names, sheet, decimal)
    if sheet is not None:
        raise UsageError(f"`sheet` is for a workbook, and {path} is a text file", asked_at)
    rows, separator = rows_of(text_of(content, path, asked_at), str(path))
    table = _table(rows, names, path, asked_at)
    cells = ((cell, place) for row, place in zip(table.rows, table.places, strict=True) for cell in row)
    return table._replace(decimal_mark=decimal or decimal_mark_of(cells, separator == ";"))


def _from_workbook(
    book: dict[str, list[list[float | str]]],
    path: Path,
    asked_at: Place | None,
    names: Sequence[str],
    chosen: str | None,
    decimal: str | None,
) -> Sheet:
    if chosen is not None and chosen not in book:
        hint = suggestion(str(chosen), book) or f"It has: {listing(book)}."
        raise UsageError(f"{path} has no sheet `{chosen}`", asked_at, hint)
    found = {
        name: max((_named_in(row, names) for row in rows[:MOST_TITLES]), default=0)
        for name, rows in book.items()
        if any(cell != "" for row in rows for cell in row)
    }
    fitting = [chosen] if chosen is not None else [name for name in found if found[name] == max(found.values())]
    cells, file = book[fitting[0]] if fitting else [], f"{path}[{fitting[0]}]" if len(found) > 1 else str(path)
    width = max(map(len, cells), default=0)
    places = [Place(file, k, 1, ", ".join(map(str, row))) for k, row in enumerate(cells, start=1)]
    # Only a number that was typed as text has a mark. The others are given the same.
    typed = ((cell, place) for row, place in zip(cells, places, strict=True) for cell in row if isinstance(cell, str))
    mark = decimal or decimal_mark_of(typed, False)
    texts = [[c if isinstance(c, str) else repr(c).removesuffix(".0").replace(".", mark) for c in row] for row in cells]
    rows = [Row([*row, *[""] * (width - len(row))], place) for row, place in zip(texts, places, strict=True)]
    table = _table(rows, names, path, asked_at)
    others = (
        [Notice(f"{path}: the sheet `{fitting[0]}` was read, and not {listing(fitting[1:])}; `sheet` chooses")]
        if fitting[1:]
        else []
    )
    return table._replace(decimal_mark=mark, warnings=(*others, *table.warnings))


def _named_in(cells: Sequence[object], names: Sequence[str]) -> int:
    """How many of the names, in any case, and even after the sign of a comment."""
    texts = {
        text for cell in cells if isinstance(cell, str) for text in (cell.casefold(), cell.casefold().lstrip("#% "))
    }
    return sum(name.casefold() in texts for name in names)


def _is_words(row: Row) -> bool:
    return not any(is_numeric(cell) or cell.lower() in MISSING for cell in row.filled)


def _is_remark(row: Row) -> bool:
    """A title or a source: one cell of words, where no date could stand."""
    return (
        len(row.filled) == 1 and _is_words(row) and not re.fullmatch(r"\w{0,4}\W?\d[\dQqMmT:./ -]*|#\S+", row.filled[0])
    )


def _is_footnote(row: Row) -> bool:
    """Not a name whose values are missing."""
    return _is_remark(row) and (len(row.cells) == 1 or ":" in row.filled[0] or len(row.filled[0].split()) > 3)


def _header_of(rows: list[Row], names: Sequence[str], width: int) -> int:
    """The row with most of the names; or else the first that has a word for each column, or is no title."""
    head = rows[:MOST_TITLES]
    counts = [_named_in(row.cells, names) for row in head]
    if any(counts):
        return max(range(len(head)), key=lambda k: (counts[k], len(head[k].filled) >= width - 1))
    own = [(k, row) for k, row in enumerate(rows) if not _is_comment(row)]
    for k, row in own[:MOST_TITLES]:
        if len(row.filled) >= max(2, width) - (not row.cells[0]) and _is_words(row):
            return k
        if is_numeric(row.filled[0]) or len(row.filled) >= width:
            break
    first = next((k for k, row in own if width == 1 or not _is_remark(row)), own[0][0] if own else 0)
    above = rows[first - 1]  # NumPy writes its header as a comment
    is_header = first and _is_comment(above) and _is_words(above) and len(above.filled) == width > 1
    return first - 1 if is_header and not _is_words(rows[first]) else first


def _is_comment(row: Row) -> bool:
    """Not a label such as `#1` or `% change` at the start of a row of numbers."""
    is_label = row.cells[0][:2] not in ("#", "# ", "##", "%", "%%", "//") and any(map(is_numeric, row.cells[1:]))
    return bool(COMMENT.match(row.cells[0] if row.cells else "")) and not is_label


def _table(every: list[Row], names: Sequence[str], path: Path, asked_at: Place | None) -> Sheet:
    every = [row if row.cells else row._replace(cells=[""]) for row in every]
    if not (rows := [row for row in every if row.filled]):
        raise ModelFileError(f"{path} is empty", asked_at)
    usual = Counter(len(row.filled) for row in rows if not _is_comment(row))
    header, *body = rows[_header_of(rows, names, max(usual, key=lambda n: (usual[n], n), default=1)) :]
    is_commented = header.cells[0].startswith("# ") or header.cells[0].lstrip("#% ") in names
    if is_commented and header.cells[0] not in names:
        header.cells[0] = header.cells[0].lstrip("#% ")
    elif header.cells[0] in ("#", "%") and body and len(body[-1].cells) == len(header.cells) - 1:
        del header.cells[0]
    passed, kept = [row for row in body if _is_comment(row)], [row for row in body if not _is_comment(row)]
    while kept and len(header.filled) > 1 and _is_footnote(kept[-1]):
        passed.append(kept.pop())
    used = {k for row in (header, *kept) for k, cell in enumerate(row.cells) if cell}
    # A comma too many may be a decimal one, which moves every later number to the wrong column.
    widest = max(k for k in used if k < len(header.cells))
    for row in kept:
        if len(row.cells) <= widest or any(row.cells[len(header.cells) :]):
            cause = f"this row has {len(row.cells)} cells, and line {header.place.line} has {len(header.cells)}"
            raise ModelFileError(cause, row.place, "Give each row a cell for each column, even if it is empty.")
    columns = range(min(used), max(used) + 1)
    last = kept[-1].place.line if kept else 0
    return Sheet(
        [[row.cells[k] for k in columns] for row in (header, *kept)],
        [row.place for row in (header, *kept)],
        ".",
        tuple(
            Notice("this row is taken for a remark, and passed over", row.place)
            for row in sorted(passed, key=lambda row: row.place)
        ),
        tuple(row.place for row in every if not row.filled and header.place.line < row.place.line < last),
    )
