from pathlib import Path

import pytest

import modc

EXAMPLES = [name for name, path in modc.models().items() if path.parent.name == "examples"]


@pytest.mark.parametrize("name", EXAMPLES)
def test_runs_without_a_warning_and_draws(cli, name):
    status, out, error = cli("run", name, "--out", "out")
    assert (status, "warning" in error) == (0, False)
    assert "Report:" in out
    assert "<polyline" in Path("out/report.html").read_text()


def test_rbc_hits_its_targets():
    steady = modc.run("rbc.mod", parameters={"share_g": 0.25}).steps[0].steady_state
    assert (steady["h"], steady["g"] / steady["y"]) == pytest.approx((1 / 3, 0.25))


def test_the_premium_is_gamma_times_the_variance_and_moves_with_volatility():
    step = modc.run("asset_pricing.mod", parameters={"rho_g": 0}).steps[-1]
    premium = 5 * 0.015**2 * step.steady_state["rf"]
    assert step.moments.loc["premium", "mean"] == pytest.approx(premium)
    assert step.irfs["e_s"].loc[1, "premium"] == pytest.approx(2 * 0.9 * 0.15 * premium)
