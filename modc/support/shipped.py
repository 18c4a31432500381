"""Finding a model file, among the user's own or those that ship with modc."""

import os
from pathlib import Path

from modc import modfiles
from modc.errors import UsageError, suggestion


def shipped_models() -> dict[str, Path]:
    root = Path(modfiles.__file__).parent
    return {path.name: path for path in [*sorted(root.glob("*.mod")), *sorted(root.glob("examples/*.mod"))]}


def description(path: Path) -> str:
    """The first line of a shipped file, which is a comment that says what it is."""
    return path.read_text(encoding="utf-8").partition("\n")[0].lstrip("/ ")


def find_model(file: str | os.PathLike[str]) -> Path:
    """The file itself, with `.mod` added if need be. A bare name may also be that of a shipped model."""
    if not isinstance(file, str | os.PathLike):
        raise UsageError(f"the model file must be given as a path, not as {type(file).__name__}")
    given = os.fspath(file)
    spellings = [given, f"{given}.mod", f"{given}.MOD"]
    for spelling in spellings:
        if os.path.isfile(spelling):  # noqa: PTH113  (never raises, whatever the name)
            return Path(spelling)
    shipped = shipped_models()
    for spelling in spellings:
        if spelling in shipped:
            return shipped[spelling]
    if os.path.isdir(given):  # noqa: PTH112
        raise UsageError(f"{given} is a folder, not a model file")
    folder = Path(given).parent
    nearby = [str(path) for path in folder.glob("*.mod")] if os.path.isdir(folder) else []  # noqa: PTH112
    hint = suggestion(given, [*nearby, *shipped]) or "`modc models` lists the models that ship with modc."
    raise UsageError(f"there is no file {given}", hint=hint)
