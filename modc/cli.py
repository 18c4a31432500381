"""The `modc` command. It imports the compiler only once it knows that it will need it."""

from __future__ import annotations

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modc.errors import NOWHERE, ModcError, Notice, Place, UsageError, listing, printable
from modc.support.shipped import description, find_model, shipped_models
from modc.version import __version__

if TYPE_CHECKING:
    from modc.results.studies import Result

INTERRUPTED = 130
Action = Callable[[argparse.Namespace], int | None]


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="modc",
        description="Compile and solve Dynare-style models.",
        epilog="Exit status: 0 done, 1 the model could not be solved, 2 the file or the call is wrong.",
    )
    parser.add_argument("--version", action="version", version=f"modc {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    file = argparse.ArgumentParser(add_help=False)
    file.add_argument("file", metavar="FILE", help="a model file, or the name of one that ships with modc")
    _repeated(file, "--variant", "NAME", "apply a variant, or a variant file")
    _repeated(file, "--set", "NAME=VALUE", "replace a parameter's assignment")
    _repeated(file, "-D", "NAME=VALUE", "define a macro variable")
    file.add_argument("-I", "--include", action="append", default=[], metavar="DIR", help="look here for includes too")

    solving = argparse.ArgumentParser(add_help=False, parents=[file])
    _repeated(solving, "--solver", "NAME", "linear, occbin, lmmcp or global; several are compared")
    solving.add_argument("--until", metavar="COMMAND", help="stop after the first such command")
    solving.add_argument("--out", metavar="DIR", help="the results folder (default: named after FILE, in this folder)")
    solving.add_argument("--no-report", action="store_true", help="write tables and results.json, but no HTML page")
    _repeated(solving, "--figures", "FORMAT", "also save the figures as png, pdf or svg")
    solving.add_argument("--jit", choices=("auto", "always", "never"), default="auto", help="when numba compiles")

    def command(
        name: str, parents: list[argparse.ArgumentParser], action: Action, text: str
    ) -> argparse.ArgumentParser:
        subparser = commands.add_parser(name, parents=parents, allow_abbrev=False, help=text, description=text)
        subparser.set_defaults(action=action)
        return subparser

    run = command("run", [solving], _run, "run a model file, or a MATLAB driver, and write its results")
    run.add_argument("--mat", metavar="OUT.mat", help="also write M_, oo_ and the workspace as they stand at the end")
    check = command("check", [file], _check, "find the faults of a file without solving it")
    check.add_argument("--json", action="store_true", help="print the errors and warnings as JSON")
    compare = command("compare", [solving], _compare, "set variants, or files, side by side")
    compare.add_argument("others", nargs="*", metavar="VARIANT", help="a variant, a combination such as a+b, or a file")
    sweep = command("sweep", [solving], _sweep, "compute the statistics on a grid of parameters")
    _repeated(sweep, "--over", "NAME=VALUES", "a parameter and its values: 0,28,56 or FIRST:LAST:COUNT")
    sweep.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    for several in (compare, sweep):
        several.add_argument("--jobs", type=int, metavar="N", help="how many local cores to use (default: all)")
    export = command("export", [file], _export, "write a plain file for Dynare 5.3, or LaTeX")
    export.add_argument("--format", choices=("dynare", "latex"), help="default: latex if --out ends in .tex")
    export.add_argument("--until", metavar="COMMAND", help="stop after the first such command")
    export.add_argument("--out", metavar="FILE", help="default: the standard output")
    project = command("project", [], _project, "estimate local projections on a CSV or Excel file")
    for name in ("data", "outcome", "shock"):
        project.add_argument(name, metavar=name.upper())
    project.add_argument("--horizons", type=int, default=12, metavar="N", help="the last horizon (default: 12)")
    project.add_argument("--lags", type=int, default=4, metavar="N", help="of each series (default: 4)")
    _repeated(project, "--controls --control", "COLUMN", "a further series whose lags enter")
    for name, text in (("entity", "each gets a fixed effect"), ("time", "the dates"), ("split", "two samples")):
        project.add_argument(f"--{name}", metavar="COLUMN", help=text)
    project.add_argument("--errors", choices=("driscoll_kraay", "clustered", "robust"), default="driscoll_kraay")
    project.add_argument("--out", metavar="FILE", help="also save the table as CSV")
    command("models", [], _models, "list the models that ship with modc")
    explain = command("help", [], _help, "list the commands of a model file, or the options of one")
    explain.add_argument(
        "keyword", nargs="?", metavar="COMMAND", help="such as stoch_simul; or matlab, for its functions"
    )
    explain.add_argument("--markdown", action="store_true", help="print the manual's page on all of them")
    return parser


def _repeated(parser: argparse.ArgumentParser, flags: str, value: str, text: str) -> None:
    parser.add_argument(*flags.split(), action="append", default=[], metavar=value, help=text)


def main(arguments: Sequence[str] | None = None) -> int:
    options = build_parser().parse_args(arguments)
    if "numpy" not in sys.modules:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # starting the threads costs more than they give
        gc.set_threshold(200_000)  # imports and parsing make many objects and no garbage
        atexit.register(gc.freeze)  # nor need they be searched for any on the way out
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    status = 0
    try:
        status = options.action(options) or 0
        sys.stdout.flush()
    except ModcError as error:
        print("error:", "\n".join(map(printable, str(error).split("\n"))), file=sys.stderr)
        return error.exit_status
    except KeyboardInterrupt:
        print("\ninterrupted; earlier results are untouched", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return status


def _file_options(options: argparse.Namespace) -> dict[str, Any]:
    from modc.syntax.macro.expand import read_define

    parameters = {}
    for setting in options.set:
        name, _, value = setting.partition("=")
        try:
            parameters[name.strip()] = float(value)
        except ValueError:
            raise UsageError(f"`--set {setting}` must have the form NAME=NUMBER") from None
    pairs = [text.partition("=") for text in options.D]
    defines = {name.strip(): read_define(value if given else "1") for name, given, value in pairs}
    return {"parameters": parameters, "defines": defines, "include": options.include, "variant": options.variant}


def _solve(
    options: argparse.Namespace, function: Callable[..., Result], suffix: str, *arguments: object, **more: object
) -> Any:
    """Call `run`, `compare` or `sweep`, and show what it gives."""
    from modc.report.folder import REPORT
    from modc.report.terminal import ProgressLine

    out = Path(options.out or f"{find_model(options.file).stem}_{suffix}")
    figures = [name.strip().lower() for given in options.figures for name in given.split(",")]
    more |= {"solver": options.solver, "until": options.until, "jit": options.jit, "report": not options.no_report}
    try:
        with ProgressLine(sys.stderr) as progress:
            result = function(
                options.file, *arguments, **_file_options(options), **more, out=out, figures=figures, progress=progress
            )
    except ModcError as error:
        if error.run:
            _show(error.run)
        raise
    _show(result)
    if getattr(result, "steps", True) or getattr(result, "documents", None) or any(getattr(result, "script", ())):
        print(f"Results: {out}{os.sep}" + ("" if options.no_report else f"\nReport:  {out / REPORT}"))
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

    chosen = options.format or ("latex" if str(options.out).endswith(".tex") else "dynare")
    text = export(options.file, **_file_options(options), format=chosen, until=options.until, out=options.out)
    print(f"Written: {options.out}\n" if options.out else text, end="")


def _project(options: argparse.Namespace) -> None:
    from modc.methods.projections.local_projections import local_projections
    from modc.report.csv_table import save_projections

    chosen = {name: getattr(options, name) for name in ("horizons", "lags", "entity", "time", "split", "errors")}
    table = local_projections(options.data, options.outcome, options.shock, controls=options.controls, **chosen)
    print(table.to_string(index=False, formatters={"sample": printable}))
    if options.out:
        save_projections(table, Path(options.out), Path(options.data))


def _show(result: Result) -> None:
    from modc.report.sections import sections
    from modc.report.terminal import section_text

    for section in sections(result):
        if section.printed:
            print(section_text(section), end="\n\n", flush=True)
    if lines := [notice.place.line_in(result.file) for notice in getattr(result, "skipped", ()) if notice.place]:
        passed = f"line{'s' * (len(lines) > 1)} {listing(lines, 12)}"
        print(f"note: passed over {passed}; the report and results.json say why", file=sys.stderr)
    runs = getattr(result, "runs", {"": result}).values()
    _warn(list({str(warning): warning for run in runs for warning in getattr(run, "warnings", ())}.values()))


def _warn(warnings: Sequence[Notice]) -> None:
    for warning in warnings:
        print(f"warning: {printable(str(warning))}", file=sys.stderr, flush=True)


def _check(options: argparse.Namespace) -> int:
    import json

    from modc.api import check

    if not options.json:
        _warn(check(options.file, **_file_options(options)))
        print(f"{options.file}: no errors found")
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
        print(f"{name:{max(map(len, models))}}  {description(path)}")


def _help(options: argparse.Namespace) -> None:
    from modc.report.options import help_text, manual_page

    if options.keyword == "matlab":
        import textwrap

        from modc.interpreter.surroundings import function_names

        print(textwrap.fill(" ".join(function_names()), 100))
        return
    print(manual_page() if options.markdown else help_text(options.keyword))
