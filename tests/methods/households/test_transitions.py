"""Paths between two stationary equilibria, bounds along a path, and the closed forms that speed both up."""

import numpy as np
import pytest

import modc
from modc.methods.households import transition

AIYAGARI = """
heterogeneity_dimension hh;
var(heterogeneity=hh) c a; varexo(heterogeneity=hh) e;
var Y K C r w; varexo Z; parameters beta top; beta = 0.9; top = 40;
model(heterogeneity=hh);
  c + a = (1 + r)*a(-1) + w*e;
  c^(-2) = beta*(1 + r(+1))*c(+1)^(-2) _|_ a >= 0;
end;
model; Y = Z*K(-1)^0.3; r = 0.3*Y/K(-1) - 0.1; w = 0.7*Y; K = SUM(a); C = SUM(c); end;
grids; e = rouwenhorst(3, rho=0.7, sd=0.5); a = clustered(0, top, 80); end;
initval; Z = 1; r = 0.06; K = 2.4; Y = 1.3; w = 0.9; C = 1; end;
"""
STEADY = "heterogeneity_compute_steady_state;"
PATH = "heterogeneity_solve(truncation_horizon=80); heterogeneity_simulate(nonlinear);"
HANK = """
heterogeneity_dimension hh;
var(heterogeneity=hh) c b; varexo(heterogeneity=hh) e;
var Y pi i r beta; varexo patience m; parameters floor; floor = 0;
model(heterogeneity=hh);
  c + b = (1 + r)*b(-1) + (Y - 2*r)*e;
  1/c = beta*exp(patience)*(1 + r(+1))/c(+1) _|_ b >= 0;
end;
model;
  SUM(b) = 2;
  pi = 0.05*(Y - 1) + 0.95*pi(+1);
  (1 + r)*(1 + pi) = 1 + i(-1);
  [name='zero'] i = 0.01 + 1.5*pi + m _|_ i >= floor;
  [static] Y = 1; [dynamic] beta = STEADY_STATE(beta);
end;
grids; e = rouwenhorst(3, rho=0.7, sd=0.5); b = clustered(0, 40, 80); end;
initval; Y = 1; i = 0.01; r = 0.01; beta = 0.95; end;
shocks; var patience; periods 1:6; values 0.025; end;
"""


def assert_goods_add_up(step):
    """No equation says so. It holds only if the households start with the first equilibrium's wealth."""
    path = step.paths
    before = path.K.shift(fill_value=step.initial["K"])
    assert list(path.C + path.K - 0.9 * before) == pytest.approx(list(path.Y), abs=1e-7)


def test_a_permanent_rise_of_productivity(run):
    result = run(AIYAGARI + STEADY + "endval; Z = 1.2; end;" + STEADY + PATH)
    first, second, _, step = result.steps
    assert pytest.approx(1.2 ** (1 / 0.7), rel=2e-3) == second.steady_state.K / first.steady_state.K
    assert step.initial.to_dict() == first.steady_state.to_dict()
    assert step.paths.Y[1] == pytest.approx(1.2 * first.steady_state.Y)
    assert step.paths.K[80] == pytest.approx(second.steady_state.K, rel=1e-4)
    assert_goods_add_up(step)
    assert result.warnings == ()
    unsolved = run(AIYAGARI + "endval; Z = 1.2; end;" + PATH.split(";", 1)[1])
    assert "only guesses" in unsolved.warnings[0].message
    called = modc.compile(AIYAGARI).household_responses(permanent={"Z": 1.2}, nonlinear=True, truncation_horizon=80)
    assert called.warnings == ()
    for other in (unsolved.steps[-1], called):
        assert list(other.paths.K[:30]) == pytest.approx(list(step.paths.K[:30]), rel=1e-6)


def test_parameters_and_the_grid_change_for_good(last):
    step = last(AIYAGARI + STEADY + "endval; Z = 1; end; beta = 0.92; top = 50;" + STEADY + PATH)
    assert step.steady_state.K > 1.1 * step.initial.K
    assert_goods_add_up(step)


def test_a_short_horizon_and_a_target_met_anew_are_warned_of(run):
    short = run(AIYAGARI + STEADY + "endval; Z = 1.2; end;" + PATH.replace("80", "8"))
    assert "has not come to rest" in short.warnings[0].message
    again = run(HANK + STEADY + "endval; m = 0.001; patience = 0.002; end;" + PATH)
    assert any("sets `beta` anew" in warning.message for warning in again.warnings)


@pytest.mark.parametrize(
    ("commands", "message"),
    [
        ("endval; Z = 1.1; end; heterogeneity_simulate;", "needs the option `nonlinear`"),
        ("endval; Z = 1.1; end; heterogeneity_simulate(nonlinear, irf=4);", "cannot be combined with `endval`"),
        ("histval; K(0) = 2; end; heterogeneity_simulate(nonlinear);", "no `histval`"),
        ("endval; Z = 1; end; top = 5;" + PATH, "start outside the grid"),
    ],
)
def test_faults(failure, commands, message):
    assert message in failure(AIYAGARI + STEADY + commands)


def test_the_zero_bound_is_the_rule_with_the_shocks_that_keep_to_it(run, last, cli):
    result = run(HANK + PATH)
    path, binds = result.steps[-1].paths, result.steps[-1].binding["zero"]
    wedge = path.i - 0.01 - 1.5 * path.pi
    assert result.warnings == ()
    assert binds.sum() >= 2
    assert (path.i[binds] == 0).all() and (wedge[binds] > 0).all()
    assert (path.i[~binds] > 0).all() and wedge[~binds].abs().max() < 1e-9
    assert cli("run", "model.mod")[0] == 0
    assert last(HANK + PATH, parameters={"floor": -1}).paths.Y[1] > path.Y[1] + 1e-3
    dates, sizes = (" ".join(map(str, part)) for part in (wedge[binds].index, wedge[binds]))
    replayed = HANK.replace(" _|_ i >= floor", "") + f"shocks; var m; periods {dates}; values {sizes}; end;"
    as_kink = HANK.replace("0.01 + 1.5*pi + m _|_ i >= floor", "max(floor, 0.01 + 1.5*pi + m)")
    for text in (replayed, as_kink):
        assert last(text + PATH).paths.to_numpy() == pytest.approx(path.to_numpy(), abs=1e-7)
    linear = run(HANK + PATH.replace("(nonlinear)", ""))
    assert "ignores this bound" in linear.warnings[0].message
    assert linear.steps[-1].paths.i.min() < 0


def test_a_bound_that_binds_at_rest_is_left(last):
    text = AIYAGARI.replace("var Y", "var aid Y").replace("w*e;", "w*e + aid*(1 - e);")
    text = text.replace("model; Y", "model; aid = 2*(0.98 - Z) _|_ aid >= 0; Y")
    step = last(text + "shocks; var Z; periods 2:4; values 0.9; end;" + PATH)
    assert step.steady_state["aid"] == 0
    assert list(step.paths.aid[:6]) == pytest.approx([0, 0.16, 0.16, 0.16, 0, 0])
    assert_goods_add_up(step)


@pytest.mark.parametrize(
    ("old", "new", "has_formulas"),
    [
        ("clustered(0, top", "clustered(0, 6", True),
        ("a >= 0", "-0.5 <= a <= 5", True),
        ("c^(-2) = beta*(1 + r(+1))*c(+1)^(-2)", "1 = beta*(1 + r(+1))*(c(+1)/c)^(-2)", True),
        ("c^(-2) = beta*(1 + r(+1))*c(+1)^(-2)", "exp(-c) = beta*(1 + r(+1))/exp(c(+1))", True),
        ("w*e;", "w(-2)*e + 0.01*log(1 + a(-1));", False),
    ],
)
def test_closed_forms_agree_with_newtons_method_at_each_node(last, monkeypatch, old, new, has_formulas):
    text = AIYAGARI.replace(old, new) + "shocks; var Z; periods 1:3; values 0.85; end;" + PATH.replace("80", "12")
    found, formulas_of = [], transition.formulas_of
    monkeypatch.setattr(transition, "formulas_of", lambda *given: found.append(formulas_of(*given)) or found[0])
    fast = last(text).paths
    assert bool(found[0]) == has_formulas
    monkeypatch.setattr(transition, "formulas_of", lambda *_: None)
    assert fast.to_numpy() == pytest.approx(last(text).paths.to_numpy(), abs=1e-7)
    assert np.ptp(fast.K) > 0.1
