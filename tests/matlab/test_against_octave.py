import json
import re

import pytest

from matlab_oracle import CASES, is_as_expected, programs_in, verdict
from modc.matlab.library.registry import all_builtins


@pytest.mark.parametrize("file", sorted(CASES.glob("*.m")), ids=lambda file: file.stem)
def test_stored_programs(file):
    answers = map(json.loads, file.with_suffix(".jsonl").read_text().splitlines())
    verdicts = [(p, a, verdict(p, a)) for p, a in zip(programs_in(file), answers, strict=True)]
    assert [
        (program, found) for program, answer, found in verdicts if not is_as_expected(program, answer, found[0])
    ] == []


def test_every_builtin_is_tried():
    tried = "".join(path.read_text() for path in CASES.parent.rglob("*") if path.suffix in (".m", ".py", ".mod"))
    words = re.findall(r"\w+(?:\.\w+)*", tried.replace("\\n", " "))
    assert sorted(set(all_builtins()) - {*words, *(part for word in words for part in word.split("."))}) == []
