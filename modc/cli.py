"""The `modc` command. It imports the compiler only once it knows that it will need it."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modc.errors import ModcError, Notice, UsageError, listing, printable
from modc.shipped import description, find_model, shipped_models
from modc.version import __version__

if TYPE_CHECKING:
    from modc.results import Run

INTERRUPTED = 130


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
    file.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="replace a parameter's assignment"
    )
    file.add_argument(
        "-D", dest="defines", action="append", default=[], metavar="NAME=VALUE", help="define a macro variable"
    )
    file.add_argument(
        "-I", "--include", action="append", default=[], metavar="DIR", help="also look here for included files"
    )

    run = commands.add_parser("run", parents=[file], allow_abbrev=False, help="run a model file and write its results")
    run.add_argument("--solver", action="append", default=[], help="linear, occbin or lmmcp; several are compared")
    run.add_argument("--until", metavar="COMMAND", help="stop after the first such command")
    run.add_argument("--out", metavar="DIR", help="the results folder (default: FILE_results in the current folder)")
    run.add_argument("--no-report", action="store_true", help="write the tables and results.json, but no HTML page")
    run.add_argument(
        "--figures", action="append", default=[], metavar="FORMAT", help="also save figures as png, pdf or svg"
    )
    run.add_argument(
        "--jit", choices=("auto", "always", "never"), default="auto", help="when numba compiles the kernels"
    )
    run.set_defaults(action=_run)

    check = commands.add_parser(
        "check", parents=[file], allow_abbrev=False, help="find faults in a file without solving it"
    )
    check.set_defaults(action=_check)
    commands.add_parser("models", help="list the models that ship with modc").set_defaults(action=_models)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = build_parser().parse_args(arguments)
    if "numpy" not in sys.modules:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # starting the threads costs more than they give
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        options.action(options)
        sys.stdout.flush()
    except ModcError as error:
        print("error:", "\n".join(map(printable, str(error).split("\n"))), file=sys.stderr)
        return error.exit_status
    except KeyboardInterrupt:
        print("\ninterrupted; earlier results are untouched", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _file_options(options: argparse.Namespace) -> dict[str, Any]:
    from modc.syntax.macro.expand import read_define

    parameters = {}
    for setting in options.set:
        name, _, value = setting.partition("=")
        try:
            parameters[name.strip()] = float(value)
        except ValueError:
            raise UsageError(f"`--set {setting}` must have the form NAME=NUMBER") from None
    pairs = [text.partition("=") for text in options.defines]
    defines = {name.strip(): read_define(value if given else "1") for name, given, value in pairs}
    return {"parameters": parameters, "defines": defines, "include": options.include}


def _run(options: argparse.Namespace) -> None:
    from modc.api import run
    from modc.report.folder import REPORT
    from modc.report.terminal import ProgressLine

    out = Path(options.out or f"{find_model(options.file).stem}_results")
    progress = ProgressLine(sys.stderr)
    try:
        result = run(
            options.file,
            **_file_options(options),
            solver=options.solver,
            until=options.until,
            jit=options.jit,
            out=out,
            report=not options.no_report,
            figures=[name.strip().lower() for given in options.figures for name in given.split(",")],
            progress=progress,
        )
    except ModcError as error:
        progress.clear()
        if error.run:
            _show(error.run)
        raise
    progress.clear()
    _show(result)
    if result.steps or result.documents:
        print(f"Results: {out}{os.sep}" + ("" if options.no_report else f"\nReport:  {out / REPORT}"))


def _show(run: Run) -> None:
    from modc.report.sections import sections
    from modc.report.terminal import section_text

    for section in sections(run):
        if section.printed:
            print(section_text(section), end="\n\n", flush=True)
    if lines := [str(notice.place.line) for notice in run.skipped if notice.place]:
        print(
            f"note: passed over, as the report explains: line{'s' * (len(lines) > 1)} {listing(lines, 40)}",
            file=sys.stderr,
        )
    _warn(run.warnings)


def _warn(warnings: Sequence[Notice]) -> None:
    for warning in warnings:
        print(f"warning: {printable(str(warning))}", file=sys.stderr, flush=True)


def _check(options: argparse.Namespace) -> None:
    from modc.api import check

    _warn(check(options.file, **_file_options(options)))
    print(f"{options.file}: no errors found")


def _models(options: argparse.Namespace) -> None:
    models = shipped_models()
    for name, path in models.items():
        print(f"{name:{max(map(len, models))}}  {description(path)}")
