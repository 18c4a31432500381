"""The `modc` command. It imports the compiler only once it knows that it will need it."""

from __future__ import annotations

import argparse
import atexit
import contextlib
import gc
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modc.arguments import build_parser
from modc.errors import NOWHERE, ModcError, Notice, Place, UsageError, listing, printable
from modc.support.console import ProgressLine, Stream, wrapped
from modc.support.shipped import description, find_model, shipped_models
from modc.support.text import readable

if TYPE_CHECKING:
    from modc.results.studies import Result

INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    out, err = Stream(sys.stdout), Stream(sys.stderr)
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            status = _act(_parsed(arguments))
        finally:
            out.flush()
        # A broken pipe is a reader, such as `head`, that has seen enough.
        if out.failure and not isinstance(out.failure, BrokenPipeError):
            why = getattr(out.failure, "strerror", None) or out.failure
            _tell("error", f"cannot write to the standard output: {why}\nA results folder is saved all the same.")
            status = status or UsageError.exit_status
        err.flush()
    return status


def _parsed(arguments: Sequence[str] | None) -> argparse.Namespace:
    arguments = sys.argv[1:] if arguments is None else arguments
    parser = build_parser(arguments)
    options, rest = parser.parse_known_args(arguments)
    # argparse fills a list that may be empty as soon as it can, and so misses names that follow an option.
    names = getattr(options, "names", getattr(options, "others", None))
    if rest and (names is None or any(word.startswith("-") for word in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if names is not None:
        names += rest
    return options


def _act(options: argparse.Namespace) -> int:
    if "numpy" not in sys.modules:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # starting the threads costs more than they give
        gc.set_threshold(200_000)  # imports and parsing make many objects and no garbage
        atexit.register(gc.freeze)  # nor need they be searched for any on the way out
    try:
        if "file" in options:
            _check_cache()
        return ACTIONS[options.command](options) or 0
    except ModcError as error:
        _tell("error", str(error))
        return error.exit_status
    except KeyboardInterrupt:
        print("\ninterrupted; earlier results are untouched", file=sys.stderr)
        return INTERRUPTED


def _stream(stream: Any) -> Stream:
    return stream if isinstance(stream, Stream) else Stream(stream)


def _say(text: str) -> None:
    print(wrapped(text, _stream(sys.stdout).width))


def _tell(kind: str, text: str) -> None:
    lines = "\n".join(map(printable, readable(text).split("\n")))
    message = f"{kind}: {lines}"  # whole in a log, where people search for it
    print(wrapped(message, _stream(sys.stderr).width) if sys.stderr.isatty() else message, file=sys.stderr, flush=True)


def _check_cache() -> None:
    from modc.support import cache

    if cache.is_shared():
        advice = "Make it private, or set MODC_CACHE_DIR to a folder of your own."
        _tell("warning", f"others can write to the cache {cache.cache_folder()}, so it is not used. {advice}")


def _pairs(flag: str, given: Sequence[str], convert: Callable[[str], object], form: str) -> dict[str, Any]:
    pairs = {}
    for setting in given:
        name, is_given, value = setting.partition("=")
        try:
            if not is_given:
                raise ValueError(setting)
            pairs[name.strip()] = convert(value)
        except ValueError:
            raise UsageError(f"`{flag} {setting}` must have the form NAME={form}") from None
    return pairs


def _file_options(options: argparse.Namespace) -> dict[str, Any]:
    from modc.syntax.macro.expand import read_define

    parameters = _pairs("--set", options.set, float, "NUMBER")
    pairs = [text.partition("=") for text in options.D]
    defines = {name.strip(): read_define(value if given else "1") for name, given, value in pairs}
    return {"parameters": parameters, "defines": defines, "include": options.include, "variant": options.variant}


def _solve(
    options: argparse.Namespace, function: Callable[..., Result], suffix: str, *arguments: object, **more: object
) -> Any:
    """Call `run`, `compare` or `sweep`, and show what it gives."""
    from modc.report.folder import REPORT

    out = Path(options.out or f"{find_model(options.file).stem}_{suffix}")
    figures = [name.strip().lower() for given in options.figures for name in given.split(",")]
    more |= {"solver": options.solver, "until": options.until, "jit": options.jit, "report": not options.no_report}
    try:
        with ProgressLine(_stream(sys.stderr)) as progress:
            result = function(
                options.file, *arguments, **_file_options(options), **more, out=out, figures=figures, progress=progress
            )
    except ModcError as error:
        if error.run:
            _show(error.run)
        raise
    _show(result)
    if getattr(result, "steps", True) or getattr(result, "documents", None) or any(getattr(result, "script", ())):
        _say(f"Results: {out}{os.sep}" + ("" if options.no_report else f"\nReport:  {out / REPORT}"))
    return result


def _run(options: argparse.Namespace) -> None:
    from modc.api import run

    _solve(options, run, "results", mat=options.mat)


def _compare(options: argparse.Namespace) -> int:
    from modc.api import compare

    comparison = _solve(options, compare, "comparison", *options.others, jobs=options.jobs)
    # A file that lays out its own comparison may well include a case to show that it has no solution.
    return int(len(comparison.failures) == len(comparison.runs) or bool(options.others and comparison.failures))


def _sweep(options: argparse.Namespace) -> int:
    from modc.api import sweep

    pairs = [text.partition("=") for text in options.over]
    if len({name for name, _, _ in pairs}) < len(pairs):
        raise UsageError("`--over` names a parameter twice")
    over = {name.strip(): values for name, _, values in pairs}
    result = _solve(options, sweep, "sweep", over, jobs=options.jobs, scheduler=options.scheduler)
    return int(len(result.causes) == len(next(iter(result.numbers().values()))))


def _export(options: argparse.Namespace) -> None:
    from modc.api import export
    from modc.studies.export_file import warnings_in

    chosen = options.format or ("latex" if str(options.out).lower().endswith(".tex") else "dynare")
    more = {"format": chosen, "until": options.until, "out": options.out, "force": options.force}
    with ProgressLine(_stream(sys.stderr)) as progress:
        text = export(options.file, **_file_options(options), **more, progress=progress)
    _warn([Notice(warning) for warning in warnings_in(text)])
    _deliver(text, options.out)


def _deliver(text: str, out: str | None) -> None:
    _say(f"Written: {out}") if out else _stream(sys.stdout).write_file(text)


def _plot(options: argparse.Namespace) -> None:
    import warnings

    from modc.results.store import load

    chosen = {name: value for name, value in vars(options).items() if name not in ("command", "folder")}
    chosen["at"] = _pairs("--at", options.at, float, "NUMBER")
    chosen["titles"] = _pairs("--titles", options.titles, str, "TEXT")
    # A sweep's lines have names such as `rho = 0.5`.
    labels = _pairs("--labels", [text.replace(" = ", "\0") for text in options.labels], str, "TEXT")
    chosen["labels"] = {name.replace("\0", " = "): text.replace("\0", " = ") for name, text in labels.items()}
    with warnings.catch_warnings(record=True) as caught:  # matplotlib's, as of letters that the font lacks
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("ignore", DeprecationWarning)
        figure = load(options.folder).plot(**chosen)
    _warn([Notice(text) for text in dict.fromkeys(str(warning.message) for warning in caught)])
    if note := getattr(figure, "note", ""):
        _tell("note", note)
    _say(f"Written: {options.out}")


def _table(options: argparse.Namespace) -> None:
    from modc.report.tables import grid_named
    from modc.results.store import load

    result = load(options.folder)
    if options.name:
        _deliver(result.latex(options.name, digits=options.digits, width=options.width, out=options.out), options.out)
        if note := grid_named(result, options.name).note:
            _tell("note", note)
        return
    names = list(result.report_tables)
    if any(value is not None for value in (options.out, options.digits, options.width)):
        raise UsageError("name the table to write", hint=f"Choose from: {listing(names, 40) or 'none'}.")
    print(*names, sep="\n")


def _project(options: argparse.Namespace) -> None:
    from modc.methods.projections.local_projections import local_projections
    from modc.report.csv_table import projections_grid
    from modc.report.tables import save_projections
    from modc.report.terminal import grid_text

    chosen = {name: value for name, value in vars(options).items() if name not in ("command", "out")}
    table = local_projections(**chosen)
    _warn(table.attrs["warnings"])
    print(grid_text(projections_grid(table), _stream(sys.stdout).width))
    if options.out:
        save_projections(table, Path(options.out), Path(options.data))


def _show(result: Result) -> None:
    from modc.report.sections import sections
    from modc.report.terminal import section_text

    for section in sections(result):
        if section.printed:
            print(section_text(section, _stream(sys.stdout).width), end="\n\n", flush=True)
    if lines := [notice.place.line_in(result.file) for notice in getattr(result, "skipped", ()) if notice.place]:
        passed = f"line{'s' * (len(lines) > 1)} {listing(lines, 12)}"
        _tell("note", f"passed over {passed}; the report and results.json say why")
    if remark := getattr(result, "remark", ""):
        _tell("note", remark)
    _warn(result.warnings)


def _warn(warnings: Sequence[Notice]) -> None:
    for warning in warnings:
        _tell("warning", printable(readable(str(warning))))


def _check(options: argparse.Namespace) -> int:
    import json

    from modc.api import check

    if not options.json:
        _warn(check(options.file, **_file_options(options)))
        _say(f"{options.file}: no errors found")
        return 0
    errors: Sequence[ModcError] = ()
    warnings: Sequence[Notice] = ()
    try:
        warnings = check(options.file, **_file_options(options))
    except ModcError as error:
        errors, warnings = getattr(error, "errors", [error]), error.run.warnings if error.run else ()

    def entry(message: str, place: Place | None, hint: str = "") -> dict[str, object]:
        return {"message": message, "hint": hint, **(place or NOWHERE)._asdict()}

    found = {"errors": [entry(e.cause, e.place, e.hint) for e in errors], "warnings": [entry(*w) for w in warnings]}
    print(json.dumps(found, indent=1))
    return max((error.exit_status for error in errors), default=0)


def _models(options: argparse.Namespace) -> None:
    models = shipped_models()
    for name, path in models.items():
        _say(f"{name:{max(map(len, models))}}  {description(path)}")


def _help(options: argparse.Namespace) -> None:
    from modc.report.options import help_text, manual_page

    if options.keyword == "matlab":
        import textwrap

        from modc.interpreter.surroundings import function_names

        print(textwrap.fill(" ".join(function_names()), int(min(100, _stream(sys.stdout).width))))
        return
    print(manual_page() if options.markdown else help_text(options.keyword, _stream(sys.stdout).width))


ACTIONS: dict[str, Callable[[argparse.Namespace], int | None]] = {
    action.__name__[1:]: action
    for action in (_run, _check, _compare, _sweep, _export, _plot, _table, _project, _models, _help)
}
