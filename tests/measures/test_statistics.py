import math

import pytest

import modc

AR = "var y x; varexo e; parameters rho m; rho = 0.5; m = 2; model; y = (1 - rho)*m + rho*y(-1) + e; x = 3*y; end;"
PATH = AR + "steady; shocks; var e; periods 2; values -0.1; end; simul(periods=60); variant slow; rho = 0.9; end;"
RANDOM = AR + "steady; shocks; var e; stderr 0.1; end; stoch_simul(order=1, irf=40);"
VARIANCE = 0.01 / 0.75


def value(run, text, expression, **options):
    return run(f"{text} statistics; v = {expression}; end;", **options).statistics["v"]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("peak(y)", -0.1),
        ("peak(y, unit='%')", -5),
        ("peak(y, unit='bp a year')", -4000),
        ("lowest(y, unit='level')", 1.9),
        ("impact(y)", 0),
        ("peak(y, periods=1)", 0),
        ("at(x, period=3)", -0.15),
        ("total(y)", -0.2),
        ("highest(y - y(-1))", 0.05),
        ("peak(x)/peak(y) + x/m", 6),
        ("at(y, period=3) - under(at(y, period=3), variant='slow')", 0.04),
    ],
)
def test_responses(run, expression, expected):
    assert value(run, PATH, expression) == pytest.approx(expected, abs=1e-8)


MOMENTS = [
    ("mean(x)", 6),
    ("std(x)", 3 * math.sqrt(VARIANCE)),
    ("variance(log(y))", VARIANCE / 4),
    ("autocorr(y, lag=2)", 0.25),
    ("cov(y, e(-1))", 0.005),
    ("corr(y(+1), x)", 0.5),
    ("slope(y(+1) - y, y)", -0.5),
    ("intercept(y, y(-1))", 1),
    ("r_squared(y, y(-1))", 0.25),
]


@pytest.mark.parametrize(("expression", "expected"), MOMENTS)
def test_moments_in_theory_and_in_a_simulation(run, expression, expected):
    assert value(run, RANDOM, expression) == pytest.approx(expected)
    simulated = RANDOM.replace("irf=40", "irf=0, periods=50000")
    assert value(run, simulated, expression) == pytest.approx(expected, rel=0.05)


def test_a_filtered_moment_is_that_of_stoch_simul(run):
    filtered = run(RANDOM.replace("irf=40", "hp_filter=1600")).steps[-1].moments
    assert value(run, RANDOM, "std(y, hp_filter=1600)") == pytest.approx(filtered.loc["y", "std"])


def test_an_experiment_is_measured_from_its_baseline(run):
    text = AR + "steady; shocks; var e; periods 1; values 5; end; simul(periods=9, baseline, label='crisis');"
    text += "shocks; var e; periods 2; values 1; end; simul(periods=9);"
    assert value(run, text, "peak(y, unit='%')") == pytest.approx(50)
    assert value(run, text, "peak(y, experiment='crisis')") == pytest.approx(5)


def test_a_published_value_stands_beside_its_own_case_only(run, cli):
    text = PATH + "statistics; [published=-0.06] v = at(y, period=3); published(slow) v = -0.08; end;"
    cases = [{}, {"variant": "slow"}, {"parameters": {"m": 3}}]
    assert [run(text, **case).figures["v"].published for case in cases] == [-0.06, -0.08, None]
    assert "-0.05      -0.06" in cli("run", "model.mod")[1]
    assert modc.load("model_results").statistics["v"] == pytest.approx(-0.05)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("v = peak(z);", "`z`"),
        ("v = peak(y, unti='%');", "`unit`"),
        ("v = at(y, period=99);", "from 1 to 60"),
        ("v = peak(y, experiment='none');", "the experiment 'none'"),
        ("y = 1;", "cannot also be a statistic"),
        ("published(fast) v = 1;", "no statistic `v`"),
    ],
)
def test_faults(write, cli, entry, message):
    write(f"{PATH} statistics; {entry} end;")
    assert message in "".join(cli("run", "model.mod")[1:])


def test_targets_are_met_again_for_each_variant(run):
    text = PATH + "parameters b; b = 0; calibration; m: x = 12; rho: total(y) = -0.25; end;"
    assert run(text).calibrated == pytest.approx({"m": 4, "rho": 0.6})
    text += "variant big; shocks; var e; periods 2; values -0.2; end; end;"
    assert run(text, variant="big").calibrated == pytest.approx({"m": 4, "rho": 0.2})
    assert run(text, variant="slow").calibrated == pytest.approx({"m": 4})
    assert run(text, parameters={"m": 1}).steps[0].steady_state["x"] == pytest.approx(3)


@pytest.mark.parametrize(
    ("target", "message"), [("rho: x = 12", "No target responds to rho"), ("m: x^2 = -1", "out of reach")]
)
def test_a_target_that_cannot_be_met_is_a_failure(failure, target, message):
    assert message in failure(f"{PATH} calibration; {target}; end;", status=1)
