import numpy as np
import pytest

import modc

# Impact on the premium, by sigma and then sigma_tilde, from an independent solution.
SURVIVAL = [0, 0.5, 0.75, 0.95]
IMPACTS = [
    [-0.044, -0.065, -0.078, -0.091],
    [0.319, 0.252, 0.202, 0.136],
    [0.599, 0.471, 0.366, 0.225],
    [0.845, 0.662, 0.470, 0.172],
]


def test_carrasco_vasquez_impact_and_channels():
    found = modc.run("carrasco_vasquez.mod").statistics
    assert found["uip_impact"] == pytest.approx(0.1723, abs=5e-5)
    assert list(found[1:]) == pytest.approx([-0.043, 0.029, 0.187, 0.984], abs=6e-4)


def test_the_impact_over_the_survival_rates(write):
    path = write("variant_of('carrasco_vasquez.mod'); options sequence_space(periods=300);")
    table = modc.sweep(path, {"sigma": SURVIVAL, "sigma_tilde": SURVIVAL}, jobs=1).table
    assert table.uip_impact.to_numpy().reshape(4, 4) == pytest.approx(np.array(IMPACTS), abs=1e-3)


@pytest.mark.parametrize(
    ("variant", "impact"),
    [("low_debt", 0.179), ("short_run_banks", -0.0007), ("section_4", -0.037), ("section_4+short_run_banks", -0.0017)],
)
def test_the_other_economies(variant, impact):
    assert modc.run("carrasco_vasquez.mod", variant=variant).statistics["uip_impact"] == pytest.approx(impact, rel=0.05)


@pytest.fixture(scope="module")
def finite():
    return modc.run("carrasco_vasquez.mod", variant="horizon_40").steps[-1].matrices


def test_lemma_2_holds_around_a_finite_path(finite):
    # In the last period no loans are made, so the market has one date fewer.
    g, d, s, x = (finite[name].to_numpy() for name in "GDSX")
    assert np.linalg.solve((s - d)[:-1, :-1], (d - x)[:-1]) == pytest.approx(g[:-1], abs=1e-8)


def test_lemmas_1_and_2_hold_around_the_steady_state(write):
    lemma = "matrices; by_lemma = solve(S - D, D - X); end;"
    step = modc.run(write(f"variant_of('carrasco_vasquez.mod'); {lemma}")).steps[-1]
    assert step.matrices["by_lemma"].to_numpy() == pytest.approx(step.matrices["G"].to_numpy(), abs=1e-3)
    assert list(step.matrices["e_total"].value[:40]) == pytest.approx(list(100 * step.irfs["rs"].e), abs=1e-4)


def test_lemma_3_is_right_to_second_order():
    """On the model's own M with its off-diagonal part scaled down: unscaled, it is far from the lemma's condition."""
    found = modc.run("carrasco_vasquez.mod", variant="horizon_10+section_4+short_run_banks").steps[-1].matrices
    full = np.linalg.solve(found["S"].to_numpy()[:-1, :-1], found["D"].to_numpy()[:-1, :-1])
    diagonal, errors = np.diag(full), []
    for scale in (0.02, 0.01):
        off, weights = scale * (full - np.diag(diagonal)), np.diag(1 / (1 - diagonal))
        exact = np.linalg.solve(np.eye(len(full)) - np.diag(diagonal) - off, np.diag(diagonal) + off)
        approximate = np.diag(diagonal) @ weights + weights @ (off + off @ weights @ off) @ weights
        errors.append(np.abs(exact - approximate).max())
    assert errors[0] / errors[1] == pytest.approx(8, rel=0.05)


@pytest.mark.parametrize(
    ("variant", "impacts"),
    [
        ((), {"output": -0.84, "consumption": -0.97, "investment": -5.98}),
        ("hank_no_banks", {"output": 0.31, "consumption": -0.25, "investment": -1.01}),
        ("rank_banks", {"output": -0.74, "consumption": -0.52, "investment": -6.47}),
        ("rank", {"output": 0.33, "consumption": -0.54, "investment": -0.45}),
        ("high_dollarization+dollar_loans+no_household_dollars+smoothing+fixed_loan_spread", {}),
    ],
    ids=str,
)
def test_ferrante_gornemann_impacts_and_the_omitted_market(variant, impacts):
    run = modc.run("ferrante_gornemann.mod", variant=variant)
    assert {name: run.statistics[f"{name}_impact"] for name in impacts} == pytest.approx(impacts, rel=0.02)
    assert run.warnings == ()
    if "omitted" in run.variables:
        assert abs(run.steps[0].steady_state["omitted"]) + run.steps[-1].irfs["eps"].omitted.abs().max() < 1e-8
