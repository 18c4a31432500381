"""`results.json`: a whole run in one versioned file. docs/results.md describes the format."""

from __future__ import annotations

import base64
import math
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import orjson

from modc.errors import Notice, Place, UsageError, printable
from modc.results.migrations import upgraded
from modc.results.perturbation_solution import Solution
from modc.results.run import Figure, Run
from modc.results.script import Axes, Curve, Drawing, ModelCall, Printed, Script
from modc.results.step import Display, Step
from modc.results.table import Table
from modc.results.variable import Variable
from modc.runtime.arrays import Floats
from modc.runtime.perturbation.policy import Policy
from modc.support.text import readable
from modc.version import __version__

if TYPE_CHECKING:
    from modc.results.global_solution import GlobalSolution
    from modc.results.studies import Comparison, Result, Sweep

FILE_NAME = "results.json"
FORMAT = "modc-results"
FORMAT_VERSION = 3
HEAD = re.compile(rb'\{"format":"modc-results",.{0,2000}?"files":(\[(?:"(?:[^"\\]|\\.)*",?)*\])')
HEAD_BYTES = 1_000_000


def to_json(result: Result, files: Sequence[str]) -> bytes:
    """`files` are the others written beside it, which a later run may replace."""
    content: dict[str, Any] = {"format": FORMAT, "format_version": FORMAT_VERSION, "modc_version": __version__}
    content |= {"kind": type(result).__name__.lower(), "file": printable(readable(result.file)), "files": list(files)}
    content |= _run(result) if isinstance(result, Run) else _study(result)
    return _encoded(content)


def _encoded(content: object) -> bytes:
    option = orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_APPEND_NEWLINE
    try:
        return orjson.dumps(content, option=option)
    except TypeError:  # a file's name that is not Unicode, in a message or as a case
        return orjson.dumps(_readable(content), option=option)


def _readable(content: object) -> object:
    if isinstance(content, Mapping):
        return {readable(key): _readable(part) for key, part in content.items()}
    if isinstance(content, list | tuple):
        return list(map(_readable, content))
    return readable(content) if isinstance(content, str) else content


def run_text(run: Run) -> str:
    return _encoded(_run(run)).decode()


def run_from(text: str) -> Run:
    return _load_run(orjson.loads(text))


def _study(study: Comparison | Sweep) -> dict[str, Any]:
    from modc.results.studies import Comparison

    if isinstance(study, Comparison):
        runs, layouts = {name: _run(run) for name, run in study.runs.items()}, [one._asdict() for one in study.layouts]
        return {
            "runs": runs,
            "equations": study.equations,
            "layouts": layouts,
            "labels": study.labels,
            "typeset": study.typeset,
        }
    columns = {name: _numbers(column) for name, column in study.columns.items()}
    numbers: dict[Notice, int] = {}
    warned = [(row, [numbers.setdefault(w, len(numbers)) for w in own]) for row, own in study.point_warnings.items()]
    return {
        "axes": study.axes,
        "columns": columns,
        "causes": list(study.causes.items()),
        "titles": study.titles,
        "warnings": list(map(_notice, numbers)),
        "warned": warned,
        "points": [(row, _run(run)) for row, run in study.runs.items()],
    }


def _numbers(values: Floats) -> object:
    if np.isfinite(values).all():
        return np.ascontiguousarray(values, float)
    return np.where(np.isfinite(values), values.astype(object), values.astype(str)).tolist()  # JSON has no such numbers


def _run(run: Run) -> dict[str, Any]:
    return {
        "file": printable(readable(run.file)),
        "variants": run.variants,
        "statistics": {
            name: asdict(f) | {"value": f.value if math.isfinite(f.value) else str(f.value)}
            for name, f in run.figures.items()
        },
        "calibrated": dict(run.calibrated),
        "stopped_by": run.stopped_by,
        "warnings": [_notice(warning) for warning in run.warnings],
        "skipped": [_notice(line) for line in run.skipped],
        "documents": dict(run.documents),
        "variables": _variables(run.variables),
        "steps": [
            _step(step) | ({} if step.variables == run.variables else {"variables": _variables(step.variables)})
            for step in run.steps
        ],
        "printed": [piece._asdict() for piece in run.script.printed],
        "drawings": [_drawing(drawing) for drawing in run.script.drawings],
        "saved": list(run.script.files),
        "calls": [call._asdict() for call in run.script.calls],
    }


def _variables(variables: Mapping[str, Variable]) -> dict[str, Any]:
    return {name: vars(variable) for name, variable in variables.items()}


def _load_variables(stored: dict[str, Any]) -> dict[str, Variable]:
    return {name: Variable(**fields) for name, fields in stored.items()}


def _drawing(drawing: Drawing) -> dict[str, Any]:
    def curve(given: Curve) -> dict[str, Any]:
        return {key: _numbers(part) if isinstance(part, np.ndarray) else part for key, part in given._asdict().items()}

    return drawing._asdict() | {"axes": [a._asdict() | {"curves": list(map(curve, a.curves))} for a in drawing.axes]}


def _load_script(stored: dict[str, Any], folder: Path | None) -> Script:
    def curve(given: dict[str, Any]) -> Curve:
        arrays = {key: np.array(part, float) for key, part in given.items() if isinstance(part, list)}
        return Curve._make({**given, **arrays}[key] for key in Curve._fields)

    def axes(given: dict[str, Any]) -> Axes:
        limits = {key: tuple(given[key]) for key in ("x_limits", "y_limits")}
        ticks, curves = tuple(map(tuple, given["x_ticks"])), tuple(map(curve, given["curves"]))
        return Axes._make({**given, **limits, "x_ticks": ticks, "curves": curves}[key] for key in Axes._fields)

    paths = [folder / Path(name).name for name in stored["saved"]] if folder else []
    return Script(
        tuple(Printed(**piece) for piece in stored["printed"]),
        tuple(Drawing(**drawing | {"axes": tuple(map(axes, drawing["axes"]))}) for drawing in stored["drawings"]),
        {path.name: path.read_bytes() for path in paths if path.is_file()},
        tuple(ModelCall(**call) for call in stored["calls"]),
    )


def _notice(notice: Notice) -> dict[str, Any]:
    place = notice.place and notice.place._replace(file=printable(readable(Path(notice.place.file).name)))._asdict()
    return {
        "message": notice.message,
        "place": place and {key: place[key] for key in ("file", "line", "column", "text")},
    }


def _load_notices(stored: list[dict[str, Any]]) -> tuple[Notice, ...]:
    return tuple(Notice(notice["message"], notice["place"] and Place(**notice["place"])) for notice in stored)


def _packed(array: Floats) -> dict[str, Any]:
    # As bytes: a third-order rule has millions of coefficients, and `decision_rules` is there to be read.
    return {"shape": array.shape, "base64": base64.b64encode(array.astype("<f8").tobytes()).decode()}


def _unpacked(stored: dict[str, Any]) -> Floats:
    return np.frombuffer(base64.b64decode(stored["base64"]), "<f8").astype(float).reshape(stored["shape"])


def _solution(solution: Solution | GlobalSolution) -> dict[str, Any]:
    names = {"variables": solution.variables, "shocks": solution.shocks}
    if not isinstance(solution, Solution):
        arrays = {name: _packed(getattr(solution, name)) for name in ("values", "next_states", "transition", "mass")}
        return names | {"states": solution.states, "axes": [axis.tolist() for axis in solution.axes], "arrays": arrays}
    policy = solution.policy
    arrays = {name: _packed(array) for name, array in vars(policy).items() if name not in ("states", "pruning")}
    return names | {"states": policy.states.tolist(), "pruning": policy.pruning, "arrays": arrays}


def _load_solution(stored: dict[str, Any]) -> Solution | GlobalSolution:
    variables, shocks = tuple(stored["variables"]), tuple(stored["shocks"])
    arrays = {name: _unpacked(array) for name, array in stored["arrays"].items()}
    if "axes" in stored:
        from modc.results.global_solution import GlobalSolution

        return GlobalSolution(
            variables, shocks, tuple(stored["states"]), tuple(map(np.array, stored["axes"])), **arrays
        )
    return Solution(
        variables, shocks, Policy(states=np.array(stored["states"], int), pruning=stored["pruning"], **arrays)
    )


def _step(step: Step) -> dict[str, Any]:
    return {
        "command": step.command,
        "label": step.label,
        "line": step.line,
        "summary": step.summary,
        "notes": dict(step.notes),
        "shown": step.shown,
        "printed": step.printed,
        "solver": step.solver,
        "in_logs": step.in_logs,
        "dropped": step.dropped,
        "is_baseline": step.is_baseline,
        "baseline": step.baseline,
        "grid_shocks": step.grid_shocks,
        "grid_states": step.grid_states,
        "display": asdict(step.display),
        "warnings": [_notice(warning) for warning in step.warnings],
        "solution": step.stored_solution and _solution(step.stored_solution),
        "tables": {name: _table(table) for name, table in step.tables.items()},
    }


def _table(table: Table) -> dict[str, Any]:
    return {
        "row_title": table.row_title,
        "rows": table.rows,
        "columns": table.columns,
        "values": _numbers(table.values),
    }


def read_content(path: Path) -> dict[str, Any]:
    try:
        content = orjson.loads(path.read_bytes())
    except OSError as problem:
        raise UsageError(f"cannot read {path}: {problem.strerror}") from None
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise UsageError(f"{path} does not hold results of modc")
    return content


def listed_files(path: Path) -> list[str] | None:
    """The files written beside a `results.json`, which its start tells even if the rest is lost."""
    with path.open("rb") as file:
        head = HEAD.match(file.read(HEAD_BYTES))
    try:
        return list(map(str, orjson.loads(head[1]) if head else read_content(path).get("files", ())))
    except (UsageError, ValueError, TypeError):
        return None


def load(path: str | os.PathLike[str]) -> Result:
    """The run, comparison or sweep stored in a results folder, or in its `results.json`."""
    from modc.results.studies import Comparison, Layout, Sweep

    file = Path(path) / FILE_NAME if Path(path).is_dir() else Path(path)
    content = read_content(file)
    if content.get("format_version") not in range(1, FORMAT_VERSION + 1):
        cause = f"{file} has format version {content.get('format_version')}, and this modc reads up to {FORMAT_VERSION}"
        raise UsageError(cause, hint="Upgrade modc to open it.")
    try:
        content = upgraded(content)
        if content["kind"] == "comparison":
            layouts = tuple(Layout(**layout) for layout in content["layouts"])
            return Comparison(
                content["file"],
                {name: _load_run(run) for name, run in content["runs"].items()},
                content["equations"],
                layouts,
                content.get("labels", {}),
                content.get("typeset", {}),
            )
        if content["kind"] == "sweep":
            columns = {name: np.array(column, float) for name, column in content["columns"].items()}
            notices = _load_notices(content.get("warnings", []))
            warnings = {row: tuple(notices[k] for k in own) for row, own in content.get("warned", ())}
            runs = {row: _load_run(run) for row, run in content.get("points", ())}
            causes = dict(content["causes"])
            return Sweep(content["file"], content["axes"], columns, causes, content["titles"], warnings, runs)
        return _load_run(content, file.parent)
    except (LookupError, TypeError, ValueError, AttributeError) as problem:
        raise UsageError(f"{file} is damaged: {problem!r}") from None


def _load_run(stored: dict[str, Any], folder: Path | None = None) -> Run:
    variables = _load_variables(stored["variables"])
    return Run(
        stored["file"],
        tuple(_load_step(step, variables) for step in stored["steps"]),
        variables,
        _load_notices(stored["warnings"]),
        stored["stopped_by"],
        _load_notices(stored["skipped"]),
        stored["documents"],
        tuple(stored["variants"]),
        {name: Figure(**fields | {"value": float(fields["value"])}) for name, fields in stored["statistics"].items()},
        stored["calibrated"],
        _load_script(stored, folder),
    )


def _load_step(stored: dict[str, Any], variables: Mapping[str, Variable]) -> Step:
    tables = {
        name: Table(
            t["row_title"],
            tuple(t["rows"]),
            tuple(t["columns"]),
            np.array(t["values"], float).reshape(len(t["rows"]), len(t["columns"])),
        )
        for name, t in stored["tables"].items()
    }
    solution, display = stored.pop("solution"), stored["display"]
    stored.update({name: tuple(stored[name]) for name in ("shown", "grid_shocks", "grid_states")})
    stored.update(
        tables=tables,
        variables=_load_variables(stored["variables"]) if "variables" in stored else variables,
        stored_solution=solution and _load_solution(solution),
        display=Display(**display | {"folded": tuple(display.get("folded", ()))}),
        warnings=_load_notices(stored["warnings"]),
    )
    return Step(**stored)
