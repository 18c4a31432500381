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
    if name.startswith("two_asset_hank"):  # too slow to run twice
        assert_agrees_with_the_sequence_jacobian_package(modc.load("out"))


def assert_agrees_with_the_sequence_jacobian_package(run):
    """Its numbers on the same grids. It interpolates on endogenous grids, so the two differ by the grid's error."""
    constants, impact = run.steps[0].steady_state, run.steps[-1].irfs["cut"].loc[1]
    assert constants["beta"] == pytest.approx(0.976274, abs=1e-4)
    assert list(constants[["chi1", "vphi"]]) == pytest.approx([6.41642, 1.713476], rel=2e-3)
    assert list(impact[["Y", "C", "pi"]]) == pytest.approx([0.0049256, 0.00174448, 0.00078918], rel=0.02)


def test_rbc_hits_its_targets():
    steady = modc.run("rbc.mod", parameters={"share_g": 0.25}).steps[0].steady_state
    assert (steady["h"], steady["g"] / steady["y"]) == pytest.approx((1 / 3, 0.25))


def test_the_premium_is_gamma_times_the_variance_and_moves_with_volatility():
    step = modc.run("asset_pricing.mod", parameters={"rho_g": 0}).steps[-1]
    premium = 5 * 0.015**2 * step.steady_state["rf"]
    assert step.moments.loc["premium", "mean"] == pytest.approx(premium)
    assert step.irfs["e_s"].loc[1, "premium"] == pytest.approx(2 * 0.9 * 0.15 * premium)
