"""The arguments of the `modc` command."""

from argparse import ArgumentParser as Parser
from collections.abc import Callable, Sequence

from modc.version import __version__


def build_parser(arguments: Sequence[str] = ()) -> Parser:
    """What it parses has the name of its `command`. Only the one that `arguments` start with is built, to save time."""
    parser = Parser(
        prog="modc",
        description="Compile and solve Dynare-style models.",
        epilog="Exit status: 0 done, 1 the model could not be solved, 2 the file or the call is wrong.",
    )
    parser.add_argument("--version", action="version", version=f"modc {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name in [word for word in arguments[:1] if word in COMMANDS] or COMMANDS:
        add_options, text = COMMANDS[name]
        command = commands.add_parser(name, allow_abbrev=False, help=text, description=text)
        command.set_defaults(command=name)
        add_options(command)
    return parser


def _file(file: Parser) -> None:
    file.add_argument("file", metavar="FILE", help="a model file, or the name of one that ships with modc")
    _repeated(file, "--variant", "NAME", "apply a variant, or a variant file")
    _repeated(file, "--set", "NAME=VALUE", "replace a parameter's assignment")
    _repeated(file, "-D", "NAME=VALUE", "define a macro variable")
    file.add_argument("-I", "--include", action="append", default=[], metavar="DIR", help="look here for includes too")


def _solving(solving: Parser) -> None:
    _file(solving)
    _repeated(solving, "--solver", "NAME", "linear, occbin, lmmcp or global; several are compared")
    solving.add_argument("--until", metavar="COMMAND", help="stop after the first such command")
    solving.add_argument("--out", metavar="DIR", help="the results folder (default: named after FILE, in this folder)")
    solving.add_argument("--no-report", action="store_true", help="write tables and results.json, but no HTML page")
    _repeated(solving, "--figures", "FORMAT", "also save the figures as png, pdf or svg")
    solving.add_argument("--jit", choices=("auto", "always", "never"), default="auto", help="when numba compiles")


def _several(several: Parser) -> None:
    _solving(several)
    several.add_argument("--jobs", type=int, metavar="N", help="how many local cores to use (default: all)")


def _saved(saved: Parser) -> None:
    saved.add_argument("folder", metavar="FOLDER", help="the results of a run, a comparison or a sweep")


def _run(run: Parser) -> None:
    _solving(run)
    run.add_argument("--mat", metavar="OUT.mat", help="also write M_, oo_ and the workspace as they stand at the end")


def _check(check: Parser) -> None:
    _file(check)
    check.add_argument("--json", action="store_true", help="print the errors and warnings as JSON")


def _compare(compare: Parser) -> None:
    _several(compare)
    compare.add_argument("others", nargs="*", metavar="VARIANT", help="a variant, a combination such as a+b, or a file")


def _sweep(sweep: Parser) -> None:
    _several(sweep)
    _repeated(sweep, "--over", "NAME=VALUES", "a parameter and its values: 0,28,56 or FIRST:LAST:COUNT")
    sweep.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def _export(export: Parser) -> None:
    _file(export)
    export.add_argument("--format", choices=("dynare", "latex"), help="default: latex if --out ends in .tex")
    export.add_argument("--until", metavar="COMMAND", help="stop after the first such command")
    export.add_argument("--out", metavar="FILE", help="default: the standard output")
    export.add_argument("--force", action="store_true", help="replace a file that modc did not write")


def _table(table: Parser) -> None:
    _saved(table)
    table.add_argument("name", nargs="?", metavar="NAME", help="the table, or a part of its name")
    table.add_argument("--digits", type=int, metavar="N", help="decimals (default: the report's significant digits)")
    table.add_argument("--width", type=int, metavar="N", help="characters to a line (default: 74)")
    table.add_argument("--out", metavar="FILE.tex", help="default: the standard output")


def _project(project: Parser) -> None:
    for name in ("data", "outcome", "shock"):
        project.add_argument(name, metavar=name.upper())
    project.add_argument("--horizons", type=int, default=12, metavar="N", help="the last horizon (default: 12)")
    project.add_argument("--lags", type=int, default=4, metavar="N", help="of each series (default: 4)")
    _repeated(project, "--controls --control", "COLUMN", "a further series whose lags enter")
    for name, text in (("entity", "each gets a fixed effect"), ("time", "the dates"), ("split", "two samples")):
        project.add_argument(f"--{name}", metavar="COLUMN", help=text)
    project.add_argument("--errors", choices=("driscoll_kraay", "clustered", "robust"), default="driscoll_kraay")
    project.add_argument("--sheet", metavar="NAME", help="of a workbook (default: the first with these columns)")
    project.add_argument("--decimal", choices=(".", ","), metavar="MARK", help=". or , where the file leaves it open")
    project.add_argument("--date-format", metavar="FORMAT", help="such as %%d/%%m/%%Y, or excel, or number")
    project.add_argument("--out", metavar="FILE", help="also save the table as CSV, or as LaTeX if it ends in .tex")


def _help(explain: Parser) -> None:
    explain.add_argument(
        "keyword", nargs="?", metavar="COMMAND", help="such as stoch_simul; or matlab, for its functions"
    )
    explain.add_argument("--markdown", action="store_true", help="print the manual's page on all of them")


def _plot(plot: Parser) -> None:
    _saved(plot)
    plot.add_argument("names", nargs="*", metavar="NAME", help="variables, or the statistics of a sweep")
    plot.add_argument("--out", required=True, metavar="FILE", help="ends in .pdf, .png, .svg or .eps")
    plot.add_argument("--periods", type=int, metavar="N", help="default: until most responses have faded")
    _repeated(plot, "--experiment", "LABEL", "only this step")
    _repeated(plot, "--shock", "NAME", "only the responses to this shock")
    _repeated(plot, "--cases --case", "CASE", "only this case of a comparison")
    plot.add_argument("--figure", metavar="LABEL", help="one that the file lays out, by words of its label")
    plot.add_argument("--along", metavar="PARAMETER", help="the horizontal axis of a sweep")
    _repeated(plot, "--at", "PARAMETER=VALUE", "only these points of a sweep")
    plot.add_argument("--columns", type=int, metavar="N", help="panels in a row")
    plot.add_argument("--size", metavar="WxH", help="in inches, or such as 16x10cm")
    plot.add_argument("--title", metavar="TEXT", help="above the panels")
    _repeated(plot, "--titles", "NAME=TEXT", "the title of a variable's panel")
    _repeated(plot, "--labels --label", "NAME=TEXT", "the legend's name for a case, an experiment or a shock")
    plot.add_argument("--x-label", metavar="TEXT", help="such as quarters")
    plot.add_argument("--font", metavar="NAME", help="serif, sans-serif, or one that is installed")
    plot.add_argument("--font-size", type=float, metavar="POINTS", help="default: 9")
    for flag, text in {
        "paths": "the simulation of a step that also has impulse responses",
        "levels": "levels in place of responses",
        "spells": "also show when constraints bind",
        "heat": "a sweep's statistics as heat maps",
        "math": "typeset $...$ in titles and labels",
        "grey": "without colour",
    }.items():
        plot.add_argument(f"--{flag}", action="store_true", help=text)
    plot.add_argument("--no-legend", dest="legend", action="store_false", help="leave out the legend")
    plot.add_argument("--no-notes", dest="notes", action="store_false", help="leave out the note on what is missing")


def _repeated(parser: Parser, flags: str, value: str, text: str) -> None:
    parser.add_argument(*flags.split(), action="append", default=[], metavar=value, help=text)


COMMANDS: dict[str, tuple[Callable[[Parser], None], str]] = {
    "run": (_run, "run a model file, or a MATLAB driver, and write its results"),
    "check": (_check, "find the faults of a file without solving it"),
    "compare": (_compare, "set variants, or files, side by side"),
    "sweep": (_sweep, "compute the statistics on a grid of parameters"),
    "export": (_export, "write a plain file for Dynare 5.3, or LaTeX"),
    "plot": (_plot, "draw a figure from saved results"),
    "table": (_table, "write a table of saved results as LaTeX, or list them"),
    "project": (_project, "estimate local projections on a CSV or Excel file"),
    "models": (lambda _: None, "list the models that ship with modc"),
    "help": (_help, "list the commands of a model file, or the options of one"),
}
