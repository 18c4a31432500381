"""Putting files into a results folder. They are written aside and moved in, so a failure leaves the old ones whole."""

import contextlib
import os
import shutil
import signal
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from modc.support.writing import move_file, rename, scratch_name


def held_open(folder: Path, names: Iterable[str]) -> list[str]:
    """The files that can be neither replaced nor written, as on Windows while a spreadsheet shows them."""
    held = []
    for name in sorted({path.name for path in folder.iterdir()} & set(names)) if folder.is_dir() else ():
        try:
            if os.access(folder / name, os.W_OK):
                (folder / name).open("r+b").close()
        except PermissionError:
            held.append(name)
    return held


def install(files: Mapping[str, bytes], folder: Path, ours: set[str]) -> None:
    """`ours` are the files of an earlier run, which go. The caller holds the folder's lock."""
    present = {path.name for path in folder.iterdir()} if folder.exists() else set()
    # Two renames exchange a whole folder. One that the user also keeps files in, or stands in, is updated file by file.
    whole = (
        present <= ours and folder != Path.cwd() and os.access(folder.parent, os.W_OK) and not os.path.ismount(folder)
    )
    scratch = (folder.parent if whole else folder) / scratch_name(folder.name)
    new, old = scratch / "new", scratch / "earlier"

    def move_in() -> None:
        if whole and _exchanged(folder, new, old):
            return
        for name in files:
            if (new / name).exists():
                move_file(new / name, folder / name)
        for name in present & ours - files.keys():
            with contextlib.suppress(FileNotFoundError):
                rename(folder / name, new / name)

    try:
        new.mkdir(parents=True)
        for name, content in files.items():
            (new / name).write_bytes(content)
        _to_its_end(move_in)
    finally:
        if folder.exists() or not old.exists():
            shutil.rmtree(scratch, ignore_errors=True)


def _exchanged(folder: Path, new: Path, old: Path) -> bool:
    if not new.exists():
        return True
    try:
        if folder.exists():
            rename(folder, old)
    except PermissionError:  # Windows moves no folder in which a file is open
        return False
    try:
        rename(new, folder)
    except OSError:
        if old.exists():
            rename(old, folder)
        raise
    return True


def _to_its_end(work: Callable[[], None]) -> None:
    """Finish work that can be taken up again, through Ctrl-C or a polite kill, with no change of signal handlers."""
    can_block = hasattr(signal, "pthread_sigmask")
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGTERM}) if can_block else ()
    try:
        work()
    except (KeyboardInterrupt, SystemExit):
        work()
        raise
    finally:
        if can_block:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)
