"""The Python interface. The command line calls these same functions."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from modc.commands.interpreter import check_program, run_program
from modc.commands.session import RunOptions
from modc.errors import ModcError, Notice, UsageError
from modc.program import Program, read_program
from modc.report.folder import check_destination
from modc.results import Run
from modc.shipped import find_model, shipped_models

File = str | os.PathLike[str]


def run(
    file: File,
    *,
    parameters: Mapping[str, float] | None = None,
    defines: Mapping[str, object] | None = None,
    include: Sequence[File] = (),
    solver: str | Sequence[str] = (),
    until: str | None = None,
    jit: str = "auto",
    out: File | None = None,
    report: bool = True,
    figures: Sequence[str] = (),
    progress: Callable[[str], None] | None = None,
) -> Run:
    """Run a model file. Prints nothing, and writes nothing unless `out` names a folder.

    parameters: values that replace the file's own assignments, so that parameters computed from them follow.
    defines: macro variables, as if defined before the first line.
    include: further folders in which `@#include` looks.
    solver: "linear", "occbin" or "lmmcp" in place of each simulation's own method. Several give a step each.
    until: stop after the first command of this name.
    jit: "always" or "never" overrides the choice of when numba compiles the kernels.
    out, report, figures: where to save the results, whether with the HTML report, and in which of the formats
        "png", "pdf" and "svg" to save the figures.
    progress: called with a short text as long work goes on.

    Raises `ModcError`, whose `run` holds the steps that were finished.
    """
    options = RunOptions(_mapping(parameters, "parameters"), until, jit, progress or (lambda _: None), _names(solver))
    program = _read(file, defines, include)
    if out is not None:
        check_destination(Path(out), figures)
    elif figures:
        raise UsageError("`figures` needs `out`, the folder to save them in")
    try:
        result = run_program(program, options)
    except ModcError as error:
        if out is not None and error.run is not None and error.run.steps:
            folder = error.run.save(out, report, figures)
            error.hint = f"{error.hint}\nThe results up to here are in {folder}.".lstrip()
        raise
    if out is not None and (result.steps or result.documents):
        result.save(out, report, figures)
    return result


def check(
    file: File,
    *,
    parameters: Mapping[str, float] | None = None,
    defines: Mapping[str, object] | None = None,
    include: Sequence[File] = (),
) -> tuple[Notice, ...]:
    """Find what is wrong with a file without solving it. Raises `ModcError`, or returns the warnings."""
    return check_program(_read(file, defines, include), RunOptions(_mapping(parameters, "parameters")))


def models() -> dict[str, Path]:
    """The model files that ship with modc, by the name under which `run` finds them."""
    return shipped_models()


def _read(file: File, defines: Mapping[str, object] | None, include: Sequence[File]) -> Program:
    folders = [include] if isinstance(include, str | os.PathLike) else include
    return read_program(find_model(file), _mapping(defines, "defines"), [Path(folder) for folder in folders])


def _names(given: str | Sequence[str] | None) -> tuple[str, ...]:
    """One name, several, or several with commas between them."""
    texts = given if isinstance(given, list | tuple) else [] if given is None else [given]
    return tuple(dict.fromkeys(name.strip() for text in texts for name in str(text).split(",")))


def _mapping(given: object, name: str) -> dict[str, object]:
    if given is None:
        return {}
    if not hasattr(given, "items"):
        raise UsageError(f"`{name}` must map names to values, as in {name}={{'x': 1}}")
    return dict(given.items())
