"""Octave as the oracle for programs of one line that set `res`.

`python tests/matlab_oracle.py tests/matlab/cases/NAME.m` stores Octave's answers in NAME.jsonl and lists the lines
on which modc does not agree. The tests read only the stored answers. A line that ends in `% tolerance 1e-6` gets that
relative tolerance, and one that ends in `% refused` must be refused.
"""

import json
import re
import subprocess
import sys
import tempfile
from collections import Counter
from contextlib import chdir
from pathlib import Path

import numpy as np

from matlab_runs import machine_after
from modc.errors import ModcError
from modc.matlab import values
from modc.matlab.problems import Lost, MatlabError, Unevaluable

CASES = Path(__file__).parent / "matlab" / "cases"
RUN_ALL = """pkg load statistics io optim control; warning('off', 'all'); addpath('{folder}');
function res = run_one_(code_), evalc(code_); end
lines = strsplit(fileread('programs.txt'), "\\n"); out = fopen('answers.txt', 'w');
for k = 1:numel(lines)
  try, answer = encoded(run_one_(lines{{k}})); catch, answer = '"error"'; end
  fprintf(out, '%s\\n', answer); fflush(out);
end"""


def programs_in(path):
    return [line for line in path.read_text().splitlines() if line.strip() and not line.startswith("%")]


def octave_answers(programs):
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "programs.txt").write_text("\n".join(programs))
        Path(scratch, "all_.m").write_text(RUN_ALL.format(folder=CASES.parent.absolute()))
        subprocess.run(["octave-cli", "all_.m"], cwd=scratch, capture_output=True, timeout=900, check=False)
        answers = [json.loads(line) for line in Path(scratch, "answers.txt").read_text().splitlines()]
    assert len(answers) == len(programs), f"Octave stopped at: {programs[len(answers)]}"
    return answers


def encoded(value):
    kind, shape = values.class_of(value), list(values.shape_of(value))
    if kind == "cell":
        return [kind, shape, [encoded(item) for item in values.contents(value)]]
    if kind == "struct":
        items = [item for element in values.elements_of(value) for item in element.values()]
        return [kind, shape, [encoded(values.cell_column(part)) for part in (values.fields_of(value), items)]]
    if isinstance(value, values.Object):
        return [kind, shape, []]
    flat = values.numeric(value).ravel("F")
    return [kind, shape, [*flat.real.tolist(), *(flat.imag.tolist() if flat.dtype.kind == "c" else ())]]


def agree(ours, theirs, tolerance):
    if "error" in (ours, theirs) or ours[:2] != theirs[:2]:
        return ours == theirs
    if ours[0] in ("cell", "struct"):
        return all(agree(a, b, tolerance) for a, b in zip(ours[2], theirs[2], strict=True))
    a, b = (np.array([float("nan" if x == "NA" else x) for x in side[2]]) for side in (ours, theirs))
    a, b = (np.pad(side, (0, max(len(a), len(b)) - len(side))) for side in (a, b))  # a real one's imaginary parts
    return np.allclose(a, b, tolerance, tolerance * np.abs(b[np.isfinite(b)]).max(initial=0), equal_nan=True)


def verdict(program, answer):
    """ "match", "refused" or "wrong", with what modc gave. An error where Octave has a value is wrong."""
    try:
        machine = machine_after(program)
        if answer == "error" and machine.host.skipped:  # perhaps the very line on which Octave fails
            return "refused", next(iter(machine.host.skipped.values())).message
        value = machine.base.find("res")
        ours = "error" if value is None else encoded(value)
    except (MatlabError, ModcError) as error:
        return ("match" if answer == "error" else "wrong"), str(error)
    except (Unevaluable, Lost) as problem:
        return "refused", str(problem)
    tolerance = float(given[1]) if (given := re.search(r"% tolerance (\S+)$", program)) else 1e-10
    return ("match" if agree(ours, answer, tolerance) else "wrong"), ours


def is_as_expected(program, answer, found):
    if program.endswith("% refused"):
        return found == "refused"
    return found == "match" or (found, answer) == ("refused", "error")


def report(programs, answers):
    counts = Counter()
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        for program, answer in zip(programs, answers, strict=True):
            found, ours = verdict(program, answer)
            counts[found] += 1
            if not is_as_expected(program, answer, found):
                print(f"{found}: {program}\n   modc:   {str(ours)[:300]}\n   Octave: {str(answer)[:300]}")
    print(dict(counts), "of which errors in Octave:", answers.count("error"))


if __name__ == "__main__":
    for file in map(Path, sys.argv[1:]):
        stored = octave_answers(programs_in(file))
        file.with_suffix(".jsonl").write_text("".join(json.dumps(a, separators=",:") + "\n" for a in stored))
        report(programs_in(file), stored)
