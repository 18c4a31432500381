"""An export as a whole: its text, the mark by which modc knows it again, and its file."""

from __future__ import annotations

import hashlib
import re
from dataclasses import replace
from pathlib import Path

from modc import limits
from modc.commands.execution import RunOptions
from modc.errors import UsageError, printable
from modc.model.latex import is_safe, model_document
from modc.model.model import Model
from modc.program.reading import Request
from modc.report.folder import check_writable
from modc.studies.export import dynare_file
from modc.studies.runner import Runner
from modc.support import files
from modc.support.text import readable
from modc.support.writing import save_file

MARK = re.compile(r"^(?://|%) .*, exported by modc for (?:Dynare 5\.3|LaTeX)(?P<sum> \(\w{12}\))?$", re.M)
WARNING = "% warning: "


def exported(request: Request, options: RunOptions, file_format: str, out: Path | None, force: bool) -> str:
    runner = Runner()
    with files.using(files.Bundle()) as bundle:
        program = runner.program(request)
        if out is not None:
            _check_target(out, [program.path, request.path], bundle, force)
        options = runner.approach(program, options)
        options = replace(options, parameters={**options.parameters, **runner.calibrate(program, options)})
        if file_format == "dynare":
            text = dynare_file(program, options)
        else:
            head = f"% {printable(readable(program.path.name))}, exported by modc for LaTeX\n"
            document = model_document(program.model, runner.first_parameters(program, options))
            text = head + _lost_names(program.model) + document
    text = MARK.sub(lambda mark: mark[0] + _checksum(text), text, count=1)
    if out is not None:
        _check_target(out, [], bundle, force)  # the run may have read more
        save_file(out, text.encode())
    return text


def warnings_in(text: str) -> list[str]:
    return [line.removeprefix(WARNING) for line in text.splitlines() if line.startswith(WARNING)]


def _lost_names(model: Model) -> str:
    return "".join(
        f"{WARNING}line {symbol.place.line}: the TeX name of `{name}`, {printable(symbol.tex)}, is not plain "
        "mathematics that modc knows, so the name itself is printed\n"
        for name, symbol in model.symbols.items()
        if symbol.tex and not is_safe(symbol.tex)
    )


def _checksum(text: str) -> str:
    return f" ({hashlib.sha256(text.encode()).hexdigest()[:12]})"


def _check_target(out: Path, models: list[Path], bundle: files.Bundle, force: bool) -> None:
    if "\0" in str(out):
        raise UsageError(f"{str(out)!r} cannot be the name of a file")
    with files.as_usage_error(out):
        if out.is_dir():
            raise UsageError(f"{out} is a folder", hint="`--out` names the file to write.")
        if not out.exists():
            check_writable(out.parent)
        if not out.is_file():
            return
        if any(out.samefile(path) for path in models):
            raise UsageError(f"{out} is the model file itself", hint="Choose another name with `--out`.")
        if any(Path(path).is_file() and out.samefile(path) for path in bundle.contents):
            cause = f"the model reads {out}"
        else:
            cause = _why_foreign(out)
    if cause and not force:
        raise UsageError(f"{cause}, so it is not replaced", hint="Choose another name with `--out`, or add `--force`.")


def _why_foreign(path: Path) -> str:
    with path.open("rb") as file:
        text = file.read(5 * limits.FILE_BYTES).decode(errors="replace").replace("\r\n", "\n")
    if not text:
        return ""
    if (mark := MARK.search("\n".join(text.split("\n", 2)[:2]))) is None:
        return f"modc did not write {path}"
    if mark["sum"] and mark["sum"] != _checksum(text[: mark.start("sum")] + text[mark.end("sum") :]):
        return f"{path} has been edited since modc wrote it"
    return ""
