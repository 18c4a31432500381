"""`oo_` and likelihoods against Dynare's stored numbers, which `dynare/record.py` renews."""

import json
from functools import reduce
from operator import getitem
from pathlib import Path

import numpy as np
import pytest

import modc

FOLDER = Path(__file__).with_name("dynare")
RESULTS = dict(map(json.loads, (FOLDER / "results.jsonl").read_text().splitlines()))
LIKELIHOODS = list(map(json.loads, (FOLDER / "likelihoods.jsonl").read_text().splitlines()))


@pytest.mark.parametrize("name", RESULTS)
def test_results(name):
    results = modc.run(FOLDER / f"{name}.mod").workspace["oo_"]
    for field, (size, *numbers) in RESULTS[name].items():
        found, expected = np.ravel(reduce(getitem, field.split("."), results)), np.array(numbers, float)
        assert len(found) == size, field
        picked = found[np.linspace(0, size - 1, len(numbers)).astype(int)]
        given = ~np.isnan(expected)  # Dynare has no measurement error where the data have a gap
        np.testing.assert_allclose(picked[given], expected[given], 1e-6, 1e-8, err_msg=field)


@pytest.mark.parametrize(("name", "data", "options", "expected"), LIKELIHOODS)
def test_likelihoods(name, data, options, expected):
    model = modc.compile(FOLDER / f"{name}.mod")
    assert model.log_likelihood(FOLDER / f"{data}.csv", **options) == pytest.approx(expected, abs=1e-6)
