import json

import pytest

from matlab_oracle import CASES, is_as_expected, programs_in, verdict


@pytest.mark.parametrize("file", sorted(CASES.glob("*.m")), ids=lambda file: file.stem)
def test_stored_programs(file):
    answers = map(json.loads, file.with_suffix(".jsonl").read_text().splitlines())
    verdicts = [(p, a, verdict(p, a)) for p, a in zip(programs_in(file), answers, strict=True)]
    assert [
        (program, found) for program, answer, found in verdicts if not is_as_expected(program, answer, found[0])
    ] == []
