import itertools
import json
import re
from pathlib import Path

import numpy as np
import pytest

import modc
from helpers import ROOT
from modc.commands.execution import RunOptions
from modc.program.reading import Request
from modc.studies.runner import Runner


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
    assert 'class="strip"' in page
    assert not re.search('https?:|src=|href="[^#]', page)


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


@pytest.mark.parametrize(
    "variant",
    [
        "ces",
        "cobb_douglas",
        "inputs_30",
        "inputs_70",
        "debt_0",
        "debt_10",
        "debt_50+market_fx",
        "qe",
        "qe+zlb",
        "qt+fof",
    ],
)
def test_variants_solve(variant):
    run = modc.run("mistak_ozkan.mod", variant=variant, defines={"horizon": 100})
    for step in run.steps[1:]:
        assert_accounts_and_complementarity(step)
    if run.calibrated:
        assert run.steps[1].paths.ytm_us.max() == pytest.approx(0.2)


def test_with_final_goods_no_path_has_asset_sales_of_a_tenth(write):
    """With inflation given and the sales left free, the sales rise to a peak and fall again."""
    path = write(
        """variant_of('mistak_ozkan.mod') final_goods;
        varexo first; parameters inflation; inflation = -2;
        model_replace('Asset purchases');
          first*(400*(pi_us - 1) - inflation) + (1 - first)*(BS - rhob*BS(-1) - eps_b) = 0;
        end;
        statistics; sales = -impact(BS); end;
        shocks(overwrite);
          var eps_m; periods 1; values 0.0361; var peg; periods 1:4; values 1; var first; periods 1; values 1;
        end;
        simul(periods=150, lmmcp);"""
    )
    runner, warm = Runner(), {}
    runs = [runner.run(Request(path), RunOptions({"inflation": -k / 2}, warm=warm)) for k in range(4, 15)]
    sales = [run.statistics["sales"] for run in runs]
    assert max(sales[0], sales[-1]) < 0.05 < max(sales) < 0.085
