"""`results.json`: a whole run in one versioned file. docs/results.md describes the format."""

import base64
import math
import os
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import orjson

from modc.errors import Notice, Place, UsageError, printable
from modc.results import Run, Step, Table, Variable
from modc.runtime.perturbation.policy import Policy
from modc.solution import Solution
from modc.version import __version__

FILE_NAME = "results.json"
FORMAT = "modc-results"
FORMAT_VERSION = 1


def to_json(run: Run, files: Sequence[str]) -> bytes:
    """`files` are the others written beside it, which a later run may replace."""
    content = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "modc_version": __version__,
        "file": printable(run.file),
        "files": list(files),
        "stopped_by": run.stopped_by,
        "warnings": [_notice(warning) for warning in run.warnings],
        "skipped": [_notice(line) for line in run.skipped],
        "documents": dict(run.documents),
        "variables": {name: asdict(variable) for name, variable in run.variables.items()},
        "steps": [_step(step) for step in run.steps],
    }
    return orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_APPEND_NEWLINE)


def _notice(notice: Notice) -> dict[str, Any]:
    place = notice.place and notice.place._replace(file=printable(Path(notice.place.file).name))._asdict()
    return {
        "message": notice.message,
        "place": place and {key: place[key] for key in ("file", "line", "column", "text")},
    }


def _load_notices(stored: list[dict[str, Any]]) -> tuple[Notice, ...]:
    return tuple(Notice(notice["message"], notice["place"] and Place(**notice["place"])) for notice in stored)


def _solution(solution: Solution) -> dict[str, Any]:
    # As bytes: a third-order rule has millions of coefficients, and `decision_rules` is there to be read.
    arrays = {
        name: {"shape": array.shape, "base64": base64.b64encode(array.astype("<f8").tobytes()).decode()}
        for name, array in vars(solution.policy).items()
        if name not in ("states", "pruning")
    }
    policy = {"states": solution.policy.states.tolist(), "pruning": solution.pruning, "arrays": arrays}
    return {"variables": solution.variables, "shocks": solution.shocks, **policy}


def _load_solution(stored: dict[str, Any]) -> Solution:
    arrays = {
        name: np.frombuffer(base64.b64decode(array["base64"]), "<f8").astype(float).reshape(array["shape"])
        for name, array in stored["arrays"].items()
    }
    policy = Policy(states=np.array(stored["states"], int), pruning=stored["pruning"], **arrays)
    return Solution(tuple(stored["variables"]), tuple(stored["shocks"]), policy)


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
        "solution": step.stored_solution and _solution(step.stored_solution),
        "tables": {name: _table(table) for name, table in step.tables.items()},
    }


def _table(table: Table) -> dict[str, Any]:
    values: object = np.ascontiguousarray(table.values, float)
    if not np.isfinite(table.values).all():  # JSON has no such numbers
        values = [[value if math.isfinite(value) else str(value) for value in row] for row in table.values.tolist()]
    return {"row_title": table.row_title, "rows": table.rows, "columns": table.columns, "values": values}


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


def load(path: str | os.PathLike[str]) -> Run:
    """The run stored in a results folder, or in its `results.json`."""
    file = Path(path) / FILE_NAME if Path(path).is_dir() else Path(path)
    content = read_content(file)
    if content.get("format_version") != FORMAT_VERSION:
        cause = f"{file} has format version {content.get('format_version')}, and this modc reads up to {FORMAT_VERSION}"
        raise UsageError(cause, hint="Upgrade modc to open it.")
    try:
        return Run(
            content["file"],
            tuple(map(_load_step, content["steps"])),
            {name: Variable(**fields) for name, fields in content["variables"].items()},
            _load_notices(content["warnings"]),
            content["stopped_by"],
            _load_notices(content["skipped"]),
            content["documents"],
        )
    except (KeyError, TypeError, ValueError, AttributeError) as problem:
        raise UsageError(f"{file} is damaged: {problem!r}") from None


def _load_step(stored: dict[str, Any]) -> Step:
    tables = {
        name: Table(
            t["row_title"],
            tuple(t["rows"]),
            tuple(t["columns"]),
            np.array(t["values"], float).reshape(len(t["rows"]), len(t["columns"])),
        )
        for name, t in stored["tables"].items()
    }
    solution = stored.pop("solution")
    stored.update(tables=tables, shown=tuple(stored["shown"]), stored_solution=solution and _load_solution(solution))
    return Step(**stored)
