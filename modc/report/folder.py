"""What a results folder holds, and which of the files in it are modc's own."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from modc.errors import UsageError, listing
from modc.report.content import Figure
from modc.report.csv_table import csv_bytes
from modc.report.installing import held_open, install
from modc.report.scripts import is_shown
from modc.report.sections import sections
from modc.report.tables import table_files
from modc.results import Run, Table, store
from modc.support.files import as_usage_error
from modc.support.text import file_name, readable
from modc.support.writing import companion, locked

if TYPE_CHECKING:
    from modc.results.studies import Comparison, Result, Sweep

FIGURE_FORMATS = ("png", "pdf", "svg")
REPORT = "report.html"
OTHER_FOLDER = "Choose another folder with `--out`."


def check_writable(folder: Path) -> None:
    if "\0" in str(folder):
        raise UsageError(f"{str(folder)!r} cannot be the name of a folder")
    with as_usage_error(folder):
        os.fsencode(folder)
        existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
        if not existing.is_dir():
            raise UsageError(f"cannot write results to {folder}: {existing} is a file")
        if not os.access(existing, os.W_OK):
            raise UsageError(f"cannot write results to {folder}: {existing} is read-only", hint=OTHER_FOLDER)


def check_destination(folder: Path, figures: Sequence[str], report: bool = False) -> None:
    """Find before the work what would keep its results from being saved."""
    if unknown := [name for name in _formats(figures) if name not in FIGURE_FORMATS]:
        raise UsageError(f"figures come as {', '.join(FIGURE_FORMATS)}, not as {listing(map(str, unknown))}")
    check_writable(folder)
    with as_usage_error(folder):
        if folder.exists():
            with locked(companion(folder, "lock")):
                _own_files(folder, [REPORT] * report)


def write_results(run: Result, folder: Path, report: bool, figures: Sequence[str]) -> Path:
    """Returns the folder written. A run that stopped early goes beside earlier results that hold more."""
    check_destination(folder, figures)
    with as_usage_error(folder):
        files = dict(_files(run, report, _formats(figures)))
        files[store.FILE_NAME] = store.to_json(run, list(files))
        with locked(companion(folder, "lock")):
            if isinstance(run, Run) and run.stopped_by and _holds_more(folder, run):
                folder = _sibling(folder, "incomplete")
            ours = _own_files(folder, list(files))
            if not (held := held_open(folder, ours)):
                install(files, folder.resolve(), ours)
                return folder
            aside = _sibling(folder, "new")
            install(files, aside, _own_files(aside, list(files)))
    cause = f"{folder / held[0]} is read-only or open in another program, so the new results are in {aside}"
    raise UsageError(cause, hint="The earlier ones are untouched.")


def _formats(figures: Sequence[str]) -> Sequence[str]:
    return [figures] if isinstance(figures, str) else figures


def _sibling(folder: Path, suffix: str) -> Path:
    return companion(folder, "lock").with_name(f"{folder.resolve().name}-{suffix}")


def _holds_more(folder: Path, run: Run) -> bool:
    try:
        earlier = store.read_content(folder / store.FILE_NAME)
    except UsageError:
        return False
    return not earlier.get("stopped_by") or len(earlier.get("steps", ())) > len(run.steps)


def _own_files(folder: Path, wanted: Sequence[str]) -> set[str]:
    """Those that an earlier run wrote. It is an error if any of the user's has a `wanted` name."""
    record, ours = folder / store.FILE_NAME, set[str]()
    if record.exists():
        if (listed := store.listed_files(record)) is None:
            raise UsageError(
                f"{record} is damaged, or modc did not write it, so it is unknown which files may be replaced",
                hint="If the folder holds only earlier results, delete it. Or choose another with `--out`.",
            )
        ours = {store.FILE_NAME, *listed}
    if foreign := sorted(name for name in wanted if name not in ours and os.path.lexists(folder / name)):
        cause = f"{folder} holds {listing(foreign, 3)}, which modc did not write and will not replace"
        raise UsageError(cause, hint=OTHER_FOLDER)
    return ours


def _files(run: Result, report: bool, formats: Sequence[str]) -> Iterator[tuple[str, bytes]]:
    taken: set[str] = set()

    def unique(text: str) -> str:
        name = file_name(text, taken)
        taken.add(name.lower())
        return name

    if isinstance(run, Run):
        yield from run.script.files.items()
        taken |= {Path(name).stem.lower() for name in run.script.files}
        for position, step in enumerate(run.steps, start=1):
            for name, table in step.tables.items() if is_shown(run, position - 1) else ():
                if table.values.size:
                    yield f"{unique(f'{position} {(step.label or step.command)[:40]} {name}')}.csv", csv_bytes(table)
        for name, text in run.documents.items():
            yield f"{unique(Path(name).stem)}.{file_name(Path(name).suffix)}", readable(text).encode()
        if run.figures:
            values = [
                [figure.value, math.nan if figure.published is None else figure.published]
                for figure in run.figures.values()
            ]
            yield (
                "statistics.csv",
                csv_bytes(Table("statistic", tuple(run.figures), ("value", "published"), np.array(values))),
            )
    else:
        yield from _study_tables(run)
    content = sections(run)
    yield from table_files(content, unique)
    if report:
        from modc.report.page import html_page

        yield REPORT, readable(html_page(run, content)).encode()
    for figure in (item for section in content for item in section.items if isinstance(item, Figure) and formats):
        from modc.report.figures import figure_bytes

        name = unique(figure.title.lower())
        yield from ((f"{name}.{file_format}", figure_bytes(figure, file_format)) for file_format in formats)
    for drawing in run.script.drawings if isinstance(run, Run) and formats else ():
        from modc.report.drawing_files import drawing_bytes

        name = unique(drawing.title.lower())
        yield from ((f"{name}.{file_format}", drawing_bytes(drawing, file_format)) for file_format in formats)


def _study_tables(study: Comparison | Sweep) -> Iterator[tuple[str, bytes]]:
    from modc.report.sweep import sweep_csv
    from modc.results.studies import Comparison

    if isinstance(study, Comparison):
        yield from ((f"{name}.csv", csv_bytes(table)) for name, table in study.tables().items())
    else:
        yield "sweep.csv", sweep_csv(study)
