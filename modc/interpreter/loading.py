"""MATLAB's `load`: numbers from a file beside the model."""

from __future__ import annotations

from io import BytesIO
from pathlib import Path

import numpy as np

from modc.data.matrices import read_matrix
from modc.errors import ModelFileError, Notice, Place, printable
from modc.interpreter import structures
from modc.interpreter.session import Session
from modc.matlab.subset.reader import Unevaluable
from modc.matlab.subset.values import floats
from modc.matlab.subset.workspace import Unknown
from modc.support import files


def load(session: Session, texts: list[str], place: Place, into: str = "") -> None:
    """Read numbers from a MAT file or a text table beside the model, as variables or as the fields of `into`."""
    file, *wanted = [text for text in texts if not text.startswith("-")]
    if session.matlab.left_folder:
        raise Unevaluable("it reads a file after `cd`")
    path = session.program.path.parent / file
    path = path if path.suffix else path.with_suffix(".mat")
    try:
        found = _mat_file(path) if path.suffix.lower() == ".mat" else {path.stem: read_matrix(path)}
    except ModelFileError as error:
        raise Unevaluable(f"{error.place or printable(file)}: {error.cause}. {error.hint}".rstrip(". ")) from None
    except Exception:  # whatever a reader makes of a damaged file
        raise Unevaluable(f"{printable(file)} cannot be read") from None
    for name, value in found.items():
        if name in wanted or not wanted:
            target = f"{into}.{name}" if into and path.suffix.lower() == ".mat" else into or name
            if target.split(".")[0] in structures.STRUCTURES:
                raise Unevaluable(f"{printable(file)} replaces `{name}`")
            is_numeric = isinstance(value, np.ndarray) and value.dtype.kind in "fiub" and value.ndim <= 2
            session.workspace.store(
                target,
                floats(value) if is_numeric else Unknown(place, f"`{name}` in {printable(file)} is not a matrix"),
            )
    session.warnings += [Notice(f"{printable(file)} has no `{name}`", place) for name in wanted if name not in found]


def _mat_file(path: Path) -> dict[str, object]:
    from scipy.io import loadmat

    if not files.is_file(path):
        raise FileNotFoundError(path)
    stored = loadmat(BytesIO(files.read_bytes(path)))  # type: ignore[arg-type]  # the stubs omit file objects
    return {name: value for name, value in stored.items() if not name.startswith("__")}
