"""The tables that a report shows: by name, as DataFrames, and as files."""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from modc.errors import UsageError, listing, suggestion
from modc.report.content import Grid, Rounded, Section
from modc.report.csv_table import cell, projections_grid
from modc.report.latex_table import MARK, latex_table
from modc.report.sections import as_result, sections
from modc.support.text import file_name
from modc.support.writing import save_file

if TYPE_CHECKING:
    import pandas as pd

    from modc.results import Step
    from modc.results.studies import Result


def named_grids(content: Sequence[Section]) -> dict[str, Grid]:
    """Each is named by its title, and also by its section where that alone would not tell."""
    found = [(s.title, item) for s in content for item in s.items if isinstance(item, Grid) and item.header]
    counts, named = Counter(grid.title for _, grid in found), dict[str, Grid]()
    for section, grid in found:
        title = section if grid.title == "Values" else grid.title
        title = f"{section[:40]} {title}" if counts[grid.title] > 1 and grid.title != "Values" else title
        named[file_name(title.lower(), named)] = grid._replace(title=title)
    return named


def table_files(content: Sequence[Section], unique: Callable[[str], str]) -> Iterator[tuple[str, bytes]]:
    for name, grid in named_grids(content).items():
        stem = unique(f"table {name}")
        yield f"{stem}.csv", grid_csv(grid)
        yield f"{stem}.tex", latex_table(grid).encode()


def _header(grid: Grid) -> list[str]:
    """A name of its own for each column."""
    names = [name or "long_name" for name in grid.header]
    return [f"{names[k - 1]}: {name}" if k and names.count(name) > 1 else name for k, name in enumerate(names)]


def _value(text: str) -> float | str:
    if isinstance(text, Rounded):
        return text.value
    return int(text) if text.isdecimal() else text or math.nan


def _values(grid: Grid) -> list[list[float | str]]:
    return [[*map(str, row[: grid.text_columns]), *map(_value, row[grid.text_columns :])] for row in grid.rows]


def grid_csv(grid: Grid) -> bytes:
    def written(value: float | str) -> bytes:
        return cell(value) if isinstance(value, str) else repr(value).encode() * (value == value)

    rows: list[Sequence[float | str]] = [_header(grid), *_values(grid)]
    return b"".join(b",".join(map(written, row)) + b"\n" for row in rows)


def frames_of(result: Result | Step) -> dict[str, pd.DataFrame]:
    import pandas as pd

    grids = named_grids(sections(as_result(result)))
    return {name: pd.DataFrame(_values(grid), columns=_header(grid)) for name, grid in grids.items()}


def grid_named(result: Result | Step, name: str) -> Grid:
    """Any part of a name will do that no other has."""
    grids, wanted = named_grids(sections(as_result(result))), file_name(str(name).lower()).removeprefix("table_")
    matches = [wanted] if wanted in grids else [known for known in grids if wanted in known]
    if len(matches) != 1:
        hint = f"Choose from: {listing(matches or grids, 40) or 'none'}."
        cause = f"`{name}` names several tables" if matches else f"there is no table `{name}`"
        raise UsageError(cause, hint=hint if matches else suggestion(wanted, grids) or hint)
    return grids[matches[0]]


def latex_of(
    result: Result | Step, name: str, digits: int | None, width: int | None, out: str | os.PathLike[str] | None
) -> str:
    for option, value, least, most in (("digits", digits, 0, 15), ("width", width, 20, 1000)):
        if value is not None and not (isinstance(value, int) and least <= value <= most):
            raise UsageError(f"`{option}` is a whole number from {least} to {most:,}, not {value!r}")
    text = latex_table(grid_named(result, name), digits, width)
    if out is not None:
        save_latex(Path(out), text)
    return text


def save_projections(table: pd.DataFrame, out: Path, data: Path) -> None:
    """As CSV, or as LaTeX if the name says so."""
    if out.resolve() == data.resolve():
        raise UsageError(f"{out} is the data file itself", hint="Choose another name with `--out`.")
    if out.suffix.lower() == ".tex":
        save_latex(out, latex_table(projections_grid(table), digits=3))
    else:
        save_file(out, grid_csv(projections_grid(table)))


def save_latex(out: Path, text: str) -> None:
    """A slip of the name must not cost the user a paper, so only an earlier table is replaced."""
    if out.suffix.lower() != ".tex":
        raise UsageError(f"a table is saved in a file that ends in .tex, not in {out}")
    try:
        is_foreign = out.is_file() and out.stat().st_size > 0 and MARK.encode() not in out.read_bytes()
    except OSError:
        is_foreign = False  # saving will say why
    if is_foreign:
        raise UsageError(f"modc did not write {out}, so it is not replaced", hint="Choose another name, or delete it.")
    save_file(out, text.encode())
