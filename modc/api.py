"""The Python interface. The command line calls these same functions.

They share these arguments:

variant: the name of a variant, a variant file, or several of either.
parameters: values that replace the file's own assignments, so that parameters computed from them follow.
defines: macro variables, as if defined before the first line.
include: further folders in which `@#include` looks.
solver: "linear", "occbin", "lmmcp" or "global" in place of each simulation's own method. Several give a step each.
until: stop after the first command of this name.
jit: "always" or "never" overrides the choice of when numba compiles the kernels.
out, report, figures: where to save the results, whether with the HTML report, and in which of the formats "png",
    "pdf" and "svg" to save the figures. Without `out`, nothing is written.
jobs: how many local cores to use; by default all, where that pays.
progress: called with a short text as long work goes on. Nothing is printed.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from modc.commands.execution import RunOptions
from modc.errors import ModcError, Notice, UsageError
from modc.methods.context import silent
from modc.program.reading import Request, read_program
from modc.report.folder import check_destination, check_writable
from modc.results import Run
from modc.studies.naming import variants_in
from modc.studies.runner import Runner
from modc.support import files
from modc.support.shipped import find_model, shipped_models
from modc.syntax.variants import names_of

if TYPE_CHECKING:
    from modc.compiled.model import CompiledModel
    from modc.results.studies import Comparison, Sweep

TEXT_NAME = "<text>"  # what messages call a model that is given as a string
File = str | os.PathLike[str]
Names = File | Sequence[File] | None
Progress = Callable[[str], None] | None


def run(
    file: File,
    *,
    variant: Names = (),
    parameters: Mapping[str, float] | None = None,
    defines: Mapping[str, object] | None = None,
    include: Names = (),
    solver: Names = (),
    until: str | None = None,
    jit: str = "auto",
    out: File | None = None,
    report: bool = True,
    figures: Sequence[str] = (),
    mat: File | None = None,
    progress: Progress = None,
) -> Run:
    """Run a model file, or a MATLAB script that calls `dynare`. `mat` is a MAT file for the final workspace.

    Raises `ModcError`, whose `run` holds the steps that were finished.
    """
    request, options = (
        _request(find_model(file), variant, defines, include),
        _options(parameters, solver, until, jit, progress),
    )
    _check_output(out, figures, report)
    if mat is not None:
        _check_mat(Path(mat))
    try:
        result = Runner().run(request, options)
        if mat is not None:
            _save_mat(result, mat)
    except ModcError as error:
        if out is not None and error.run is not None and (error.run.steps or any(error.run.script)):
            folder = error.run.save(out, report, figures)
            error.hint = f"{error.hint}\nThe results up to here are in {folder}.".lstrip()
        raise
    if out is not None and (result.steps or result.documents or any(result.script)):
        result.save(out, report, figures)
    return result


def compile(
    file: File,
    *,
    variant: Names = (),
    parameters: Mapping[str, float] | None = None,
    defines: Mapping[str, object] | None = None,
    include: Names = (),
    jit: str = "auto",
) -> CompiledModel:
    """The model of a file as it stands at its first computing command, to be solved at any parameters.

    `file` may also be the text of a model file. Its includes are then looked for in the current folder.
    """
    from modc.compiled.file import CompiledFile
    from modc.compiled.model import CompiledModel

    bundle = files.Bundle()
    if isinstance(file, str) and (";" in file or "\n" in file) and not files.is_file(Path(file)):
        bundle = files.Bundle({TEXT_NAME: file.encode(errors="replace")}, {TEXT_NAME: True})
    path = Path(TEXT_NAME) if bundle.contents else find_model(file)
    compiled = CompiledFile(_request(path, variant, defines, include), _options(parameters, jit=jit), bundle)
    return CompiledModel.of(compiled, compiled.recipe.overrides)


def check(
    file: File,
    *,
    variant: Names = (),
    parameters: Mapping[str, float] | None = None,
    defines: Mapping[str, object] | None = None,
    include: Names = (),
) -> tuple[Notice, ...]:
    """Find what is wrong with a file without solving it. Raises `ModcError`, or returns the warnings."""
    from modc.interpreter.checking import check_program

    request = _request(find_model(file), variant, defines, include)
    if request.path.suffix == ".m":
        from modc.interpreter.driver import check_driver

        return check_driver(request)
    return check_program(read_program(request), _options(parameters))


def compare(
    file: File,
    *others: File | Sequence[File],
    variant: Names = (),
    parameters: Mapping[str, float] | None = None,
    defines: Mapping[str, object] | None = None,
    include: Names = (),
    solver: Names = (),
    until: str | None = None,
    jit: str = "auto",
    jobs: int | None = None,
    out: File | None = None,
    report: bool = True,
    figures: Sequence[str] = (),
    progress: Progress = None,
) -> Comparison:
    """Set variants of a file, or several files, side by side.

    Each of `others` is a variant, a combination such as "fof+cut", or a file; a single variant stands beside the
    baseline. Without any, the file says what to compare. `variant` holds in every case. A case that cannot be solved
    is among the result's `failures`.
    """
    from modc.studies.compare import run_comparison

    request, options = (
        _request(find_model(file), variant, defines, include),
        _options(parameters, solver, until, jit, progress),
    )
    _check_output(out, figures, report)
    result = run_comparison(request, options, [text for other in others for text in _texts(other)], jobs)
    if out is not None:
        result.save(out, report, figures)
    return result


def sweep(
    file: File,
    over: Mapping[str, str | Sequence[float]],
    *,
    variant: Names = (),
    parameters: Mapping[str, float] | None = None,
    defines: Mapping[str, object] | None = None,
    include: Names = (),
    solver: Names = (),
    until: str | None = None,
    jit: str = "auto",
    jobs: int | None = None,
    scheduler: str | None = None,
    out: File | None = None,
    report: bool = True,
    figures: Sequence[str] = (),
    progress: Progress = None,
) -> Sweep:
    """Compute a file's statistics on a grid of parameters.

    `over` gives each parameter its values, as numbers or as a text such as "0:0.95:20"; the key "a+b" moves two
    together. `scheduler` is the address of a Dask cluster. With `out`, an interrupted sweep resumes, unless
    a file that it read has changed.
    """
    from modc.studies.journal import journal_of
    from modc.studies.sweep import run_sweep

    request, options = (
        _request(find_model(file), variant, defines, include),
        _options(parameters, solver, until, jit, progress),
    )
    _check_output(out, figures, report)
    if out is None:
        return run_sweep(request, options, _mapping(over, "over"), jobs, scheduler)
    with journal_of(Path(out)) as journal:
        result = run_sweep(request, options, _mapping(over, "over"), jobs, scheduler, Path(out), journal)
        result.save(out, report, figures)
        journal.discard()
    return result


def export(
    file: File,
    *,
    format: str = "dynare",
    variant: Names = (),
    parameters: Mapping[str, float] | None = None,
    defines: Mapping[str, object] | None = None,
    include: Names = (),
    until: str | None = None,
    out: File | None = None,
    force: bool = False,
    progress: Progress = None,
) -> str:
    """The text of a plain file that Dynare 5.3 runs or, as "latex", of the equations and the calibration.

    `out` replaces only an earlier export that nobody has edited, or with `force` any file but the model's own.
    """
    from modc.studies.export_file import exported

    if format not in ("dynare", "latex"):
        raise UsageError(f"`format` is dynare or latex, not {format!r}")
    request, options = (
        _request(find_model(file), variant, defines, include),
        _options(parameters, until=until, progress=progress),
    )
    return exported(request, options, format, None if out is None else Path(out), force)


def models() -> dict[str, Path]:
    """The model files that ship with modc, by the name under which `run` finds them."""
    return shipped_models()


def _request(path: Path, variant: Names, defines: Mapping[str, object] | None, include: Names) -> Request:
    variants = [name for text in _texts(variant) for name in variants_in(text, path)]
    return Request(
        path,
        tuple(dict.fromkeys(variants)),
        _mapping(defines, "defines"),
        tuple(map(Path, _texts(include))),
    )


def _options(
    parameters: object, solver: Names = (), until: str | None = None, jit: str = "auto", progress: Progress = None
) -> RunOptions:
    solvers = tuple(dict.fromkeys(name for text in _texts(solver) for name in names_of(text)))
    return RunOptions(_mapping(parameters, "parameters"), until, jit, progress or silent, solvers)


def _check_output(out: File | None, figures: Sequence[str], report: bool) -> None:
    if out is not None:
        check_destination(Path(out), figures, report)
    elif figures:
        raise UsageError("`figures` needs `out`, the folder to save them in")


def _check_mat(file: Path) -> None:
    if file.suffix.lower() != ".mat" or files.listing(file) is not None:
        raise UsageError(f"`mat` is the name of a file that ends in .mat, not {file}")
    check_writable(file.parent)


def _save_mat(result: Run, file: File) -> None:
    try:
        result.save_mat(file)
    except ModcError as error:
        error.run = result
        raise


def _texts(given: Names) -> list[str]:
    items = given if isinstance(given, list | tuple) else [] if given is None else [given]
    return [os.fspath(item) if isinstance(item, os.PathLike) else str(item) for item in items]


def _mapping(given: object, name: str) -> dict[str, object]:
    if given is None:
        return {}
    if not hasattr(given, "items"):
        raise UsageError(f"`{name}` must map names to values, as in {name}={{'x': 1}}")
    return dict(given.items())
