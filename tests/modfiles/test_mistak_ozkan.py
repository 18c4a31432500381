import itertools
import json
import re
from pathlib import Path

import numpy as np
import pytest

import modc
from helpers import ROOT


@pytest.fixture(scope="module")
def flagship():
    return modc.run(modc.models()["mistak_ozkan.mod"])


def assert_accounts_and_complementarity(step):
    paths = step.paths
    for country in ("us", "em"):
        multiplier = paths[f"lam_{country}"]
        slack = (
            paths[f"nu_{country}"] - (1 - multiplier) * step.parameters[f"theta_{country}"] * paths[f"phi_{country}"]
        )
        assert paths[f"walras_{country}"].abs().max() < 1e-9
        assert multiplier.min() >= 0
        assert np.abs(np.minimum(multiplier, slack)).max() < 1e-10


def test_budgets_and_complementarity_hold_in_every_quarter(flagship):
    assert [(step.label, len(step.paths)) for step in flagship.steps[1:]] == [("hike", 1000), ("cut", 1000)]
    assert flagship.warnings == ()
    for step in flagship.steps[1:]:
        assert_accounts_and_complementarity(step)


def test_the_hike_agrees_with_dynare(flagship):
    stored = json.loads((ROOT / "tests/modfiles/mistak_ozkan_hike.json").read_text())["paths"]
    for name, values in stored["values"].items():
        assert list(flagship.steps[1].paths.loc[stored["periods"], name]) == pytest.approx(values, abs=1e-7)


def test_only_the_hike_makes_the_limits_bind(flagship):
    hike, cut = flagship.steps[1:]
    assert hike.binding.loc[1:20].all().all()
    assert not cut.binding.any().any()


@pytest.mark.parametrize(
    "switches",
    [
        {"version": 1},
        {"version": 2},
        {"fof": 1},
        {"market_fx": 1},
        {"market_fx": 1, "version": 1},
        {"printed_omega": 1},
    ],
    ids=str,
)
def test_every_switch_solves(switches):
    for step in modc.run("mistak_ozkan.mod", defines={"horizon": 150, **switches}).steps[1:]:
        assert_accounts_and_complementarity(step)


def test_what_the_user_sees(cli):
    status, out, _ = cli("run", "mistak_ozkan.mod", "-Dhorizon=300")
    assert status == 0
    assert re.search(r"US output +% +-0\.544 +3 +0\.366\d +2 +1\.48", out)
    assert re.search(r"US leverage limit \(27\) +lam_us > 0 +hike +periods 1-34", out)
    page = Path("mistak_ozkan_results/report.html").read_text()
    assert "cut, mirrored" in page
    assert 'class="spell"' in page
    assert not re.search("https?:|src=|href=", page)


def test_occbin_misses_by_the_square_of_the_shock_and_the_linear_solution_is_symmetric():
    gaps = []
    for size in (0.0004, 0.0002, 0.0001):
        run = modc.run(
            "mistak_ozkan.mod", parameters={"rate_shock": size}, defines={"horizon": 600}, solver="linear,occbin,lmmcp"
        )
        gaps.append(run.gaps.set_index(["experiment", "solver"])["gap"])
    for larger, smaller in itertools.pairwise(gaps):
        assert list((larger / smaller)[:, "occbin"]) == pytest.approx([4, 4], rel=0.05)
        assert (larger / smaller)["hike", "linear"] == pytest.approx(2, rel=0.05)
    hike, cut = (step.paths - step.steady_state for step in run.steps if step.solver == "linear")
    assert hike.to_numpy() == pytest.approx(-cut.to_numpy(), abs=1e-12)
