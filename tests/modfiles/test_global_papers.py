import numpy as np
import pytest

import modc

NEGATIVE = "negative_transmission"


def rabitsch(variant=(), **parameters):
    return modc.run("rabitsch.mod", variant=variant, parameters=parameters, defines={"nodes": 51})


@pytest.mark.parametrize(
    ("variant", "parameters", "within"),
    [
        ((), {}, 0.07),
        (NEGATIVE, {}, 0.07),
        ("complete_markets", {}, 0.02),
        ("autarky", {}, 0.02),
        ("unconstrained", {}, 0.05),
        ((), {"K": 0.25}, 0.08),
        ((), {"sigma_eps": 0.005}, 0.08),
        (NEGATIVE, {"rho": 0.98}, 0.08),
    ],
    ids=str,
)
def test_rabitsch_slopes_are_near_the_papers(variant, parameters, within):
    slope = rabitsch(variant, **parameters).figures["uip_slope"]
    assert slope.value == pytest.approx(slope.published, abs=within)


def test_the_authors_sign_of_the_limits_is_kept():
    policy = rabitsch(NEGATIVE).steps[-1].policy
    assert list(policy.B[policy.mu > 1e-10].round(9).unique()) == [0.5]
    assert policy.B.abs().max() == pytest.approx(0.5)


def test_the_liquidity_model_has_the_moments_of_an_independent_solution():
    found = modc.run("bianchi_bigio_engel.mod", variant="refit")
    expected = {"std_log_e": 0.167, "autocorr_log_e": 0.9898, "mean_LP": 16.8, "std_log_mu": 0.0895}
    expected |= {"std_inflation": 2.08, "slope_liquidity": 1.605, "slope_rates": -13.1, "fit": 0.9958}
    assert found.statistics[list(expected)].to_dict() == pytest.approx(expected, rel=0.03)
    assert found.calibrated == pytest.approx({"sigma": 0.2861, "Theta_d": 0.7258}, abs=5e-5)


def test_dollar_risk_moves_everything_as_in_figure_3():
    changes = modc.run("bianchi_bigio_engel.mod", variant="risk_only").steps[-1].policy.diff().dropna()
    assert (changes[["log_e", "LP", "deposit_gap", "Rb", "log_mu_us"]] > 0).all().all()
    assert (changes.log_mu_eu < 0).all()


def test_the_propositions_hold():
    run = modc.run("bianchi_bigio_engel.mod", variant="propositions")
    found, steady = run.statistics, run.steps[-1].steady_state

    def value_of_reserves(mu, delta):
        theta = (delta - mu) / (delta + mu)
        z = theta + (1 - theta) * np.exp(3.1)
        return 0.1 / 12 * (theta * (z**0.5 - 1) + z**0.5 - theta) / (z - theta) / 2

    mu, loans, reserves = np.exp(steady["log_mu_us"]), steady["Rb"], 1 + 0.0195 / 12
    by_mu, by_risk = np.imag([value_of_reserves(mu + 1e-20j, 0.3), value_of_reserves(mu, 0.3 + 1e-20j)]) * 1e20
    slope = loans - mu * by_mu
    assert found["e_by_deposits"] == pytest.approx(-mu * by_mu / slope)
    assert found["mu_by_deposits"] < 0 < min(found["e_by_deposits"], found["EBP_by_deposits"])
    assert [found["e_by_risk"], found["mu_by_risk"]] == pytest.approx([by_risk / slope] * 2)
    assert 0 < found["EBP_by_risk"] == pytest.approx(reserves / (loans - reserves) * found["e_by_risk"])
    assert 0 < found["e_by_rate"] == pytest.approx(reserves / slope)
    assert 0 > found["EBP_by_rate"] == pytest.approx(-reserves / (loans - reserves) * (1 - found["e_by_rate"]))
