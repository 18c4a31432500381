"""The results folder. It is written beside its place and then moved in, so a failure leaves the old one whole."""

from __future__ import annotations

import contextlib
import math
import os
import shutil
import signal
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from modc.errors import UsageError, listing
from modc.report.content import Figure
from modc.report.csv_table import csv_bytes
from modc.report.scripts import is_shown
from modc.report.sections import sections
from modc.results import Run, Table, store
from modc.support.files import as_usage_error
from modc.support.text import file_name

if TYPE_CHECKING:
    from modc.results.studies import Comparison, Result, Sweep

FIGURE_FORMATS = ("png", "pdf", "svg")
REPORT = "report.html"


def check_destination(folder: Path, figures: Sequence[str]) -> None:
    """Find before the work what would keep its results from being saved."""
    if unknown := [name for name in _formats(figures) if name not in FIGURE_FORMATS]:
        raise UsageError(f"figures come as {', '.join(FIGURE_FORMATS)}, not as {listing(map(str, unknown))}")
    with as_usage_error(folder):
        existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
        if not existing.is_dir():
            raise UsageError(f"cannot write results to {folder}: {existing} is a file")
        if not os.access(existing, os.W_OK):
            raise UsageError(
                f"cannot write results to {folder}: {existing} is read-only", hint="Choose another with `--out`."
            )


def write_results(run: Result, folder: Path, report: bool, figures: Sequence[str]) -> Path:
    """Returns the folder written. A run that stopped early goes beside earlier results that hold more."""
    check_destination(folder, figures)
    with as_usage_error(folder):
        earlier = _earlier_content(folder)
        if (
            isinstance(run, Run)
            and run.stopped_by
            and earlier
            and (not earlier.get("stopped_by") or len(earlier.get("steps", ())) > len(run.steps))
        ):
            folder = folder.resolve().with_name(f"{folder.resolve().name}-incomplete")
            earlier = _earlier_content(folder)
        files = dict(_files(run, report, _formats(figures)))
        files[store.FILE_NAME] = store.to_json(run, list(files))
        _install(files, folder.resolve(), {store.FILE_NAME, *map(str, earlier.get("files", ()))} if earlier else set())
    return folder


def _formats(figures: Sequence[str]) -> Sequence[str]:
    return [figures] if isinstance(figures, str) else figures


def _earlier_content(folder: Path) -> dict[str, Sequence[object]]:
    try:
        return store.read_content(folder / store.FILE_NAME)
    except UsageError:
        return {}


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
            yield f"{unique(Path(name).stem)}.{file_name(Path(name).suffix)}", text.encode()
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
    content = sections(run) if report or formats else []
    if report:
        from modc.report.page import html_page

        yield REPORT, html_page(run, content).encode()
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


def _install(files: dict[str, bytes], folder: Path, ours: set[str]) -> None:
    present = {path.name for path in folder.iterdir()} if folder.exists() else set()
    if foreign := sorted(present & files.keys() - ours):
        raise UsageError(
            f"{folder} holds {listing(foreign, 3)}, which modc did not write and will not replace",
            hint="Choose another folder with `--out`.",
        )
    # Two renames exchange a whole folder. One that the user also keeps files in, or stands in, is updated file by file.
    whole = (
        present <= ours and folder != Path.cwd() and os.access(folder.parent, os.W_OK) and not os.path.ismount(folder)
    )
    scratch = (folder.parent if whole else folder) / f".{folder.name}.{os.urandom(4).hex()}"
    new, old = scratch / "new", scratch / "earlier"
    try:
        new.mkdir(parents=True)
        for name, content in files.items():
            (new / name).write_bytes(content)
        with _uninterrupted():
            if whole:
                _exchange(folder, new, old)
                return
            for name in files:
                (new / name).replace(folder / name)
            for name in present & ours - files.keys():
                (folder / name).unlink()
    finally:
        if folder.exists() or not old.exists():
            shutil.rmtree(scratch, ignore_errors=True)


def _exchange(folder: Path, new: Path, old: Path) -> None:
    if folder.exists():
        folder.rename(old)
    try:
        new.rename(folder)
    except OSError:
        if old.exists():
            old.rename(folder)
        raise


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and a polite kill until the block is done."""
    held: list[int] = []
    signals = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    handlers = {number: signal.signal(number, lambda number, _: held.append(number)) for number in signals}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if held:
            signal.raise_signal(held[0])
