"""Textbook models with known solutions, from rough guesses."""

import numpy as np
import pytest
from scipy.optimize import brentq


def rest(step, *names):
    return step.steady_state[list(names)].tolist()


def test_solow_in_dollars(last):
    step = last("""var K Y; model; Y = 3e4*K(-1)^0.3; K = 0.93*K(-1) + 0.2*Y; end;
        initval; K = 1000; Y = 1000; end; steady;""")
    assert step.steady_state["K"] == pytest.approx((0.2 * 3e4 / 0.07) ** (1 / 0.7))


def test_brock_mirman_from_a_thousandth_of_its_capital(last):
    step = last("""var c k; model; 1/c = 0.95*0.35*k^(-0.65)/c(+1); c + k = k(-1)^0.35; end;
        initval; c = 1; k = 1; end; steady; histval; k(0) = 1e-4; end; simul(periods=60);""")
    assert step.paths.k[1] == pytest.approx(0.95 * 0.35 * 1e-4**0.35)


def test_hansen_with_indivisible_labour(last):
    step = last("""var c k h y; model; 1/c = 0.99/c(+1)*(0.36*y(+1)/k + 0.975); 2.5*c = 0.64*y/h;
        y = k(-1)^0.36*h^0.64; c + k = y + 0.975*k(-1); end; initval; c = 1; k = 1; h = 1; y = 1; end; steady;""")
    capital_share = 0.36 / (1 / 0.99 - 0.975)
    assert step.steady_state["h"] == pytest.approx(0.64 / 2.5 / (1 - 0.025 * capital_share))


def test_diamond_keeps_off_the_steady_state_without_capital(last):
    step = last("var k w; model; w = 0.7*20*k(-1)^0.3; 1.3*k = w/3; end; initval; k = 0.1; w = 0.1; end; steady;")
    assert step.steady_state["k"] == pytest.approx((14 / 3.9) ** (1 / 0.7))


def test_lucas_tree_with_high_risk_aversion(last):
    step = last("""var p d; varexo e; model; p*d^(-10) = 0.96*d(+1)^(-10)*(p(+1) + d(+1)); d = 500*exp(e); end;
        initval; p = 100; d = 100; end; steady; shocks; var e; stderr 0.01; end; stoch_simul(order=1, irf=2);""")
    assert step.steady_state["p"] == pytest.approx(24 * 500)
    assert step.irfs["e"].p[1] == pytest.approx(24 * 500 * 10 * 0.01)


def test_mortensen_pissarides(last):
    step = last("""var u th q; model; q = 0.6*th^(-0.5); u = u(-1) + 0.1*(1 - u(-1)) - th*q*u(-1);
        0.2/q = 0.99*(0.5*0.6 - 0.5*0.2*th(+1) + 0.9*0.2/q(+1)); end;
        initval; u = 0.5; th = 0.1; q = 1; end; steady;""")
    tightness = brentq(lambda th: 0.2 * th**0.5 / 0.6 * (1 - 0.891) - 0.99 * (0.3 - 0.1 * th), 0.1, 10)
    assert rest(step, "th", "u") == pytest.approx([tightness, 0.1 / (0.1 + 0.6 * tightness**0.5)])


def test_cagan_with_an_announced_expansion(last):
    step = last("""var P; varexo M; model; log(M/P) = -4*log(P(+1)/P); end; initval; M = 1e12; P = 1e9; end; steady;
        shocks; var M; periods 3; values 2e12; end; simul(periods=30);""")
    assert step.paths.P[1] == pytest.approx(1e12 * 2 ** (0.2 * 0.8**2))


def test_sidrauski_money_demand(last):
    step = last("""var c k m i; model; c^(-2) = 0.96*c(+1)^(-2)*(0.3*k^(-0.7) + 0.9); 1 + i = 1.05*(0.3*k^(-0.7) + 0.9);
        0.01*m^(-2) = c^(-2)*i/(1 + i); c + k = k(-1)^0.3 + 0.9*k(-1); end;
        initval; c = 5; k = 20; m = 5; i = 0.5; end; steady;""")
    capital = (0.3 / (1 / 0.96 - 0.9)) ** (1 / 0.7)
    assert step.steady_state["m"] == pytest.approx((capital**0.3 - 0.1 * capital) * (0.01 / (1 - 0.96 / 1.05)) ** 0.5)


def test_tobins_q(last):
    step = last("""var K I q; model; q = 1 + 4*(I/K(-1) - 0.1); K = 0.9*K(-1) + I;
        1.05*q = 800*K^(-0.5) + 2*(I(+1)/K - 0.1)^2 + 0.4*(I(+1)/K - 0.1) + 0.9*q(+1); end;
        initval; K = 1e5; I = 1e3; q = 2; end; steady;""")
    assert rest(step, "K", "q") == pytest.approx([(800 / 0.15) ** 2, 1])


def test_hall_consumer_in_dollars_has_a_random_walk(last):
    step = last("""var C A; varexo Y; model; C^(-2) = C(+1)^(-2); C + A = 1.05*A(-1) + Y; end;
        initval; Y = 6e4; C = 6e4; end; steady; shocks; var Y; periods 1; values 81000; end; simul(periods=80);""")
    assert step.paths.C.to_numpy() == pytest.approx(61000)
    assert rest(step, "C", "A") == pytest.approx([61000, 20000])


def test_barro_smooths_taxes(last):
    step = last("""var tax debt; varexo g; model; tax = tax(+1); debt = 1.02*debt(-1) + g - tax; end;
        initval; g = 0.2; tax = 0.2; end; shocks; var g; periods 1:2; values 0.5; end; simul(periods=50);""")
    assert step.paths.tax.to_numpy() == pytest.approx(0.2 + 0.3 * (1 + 1 / 1.02) * 0.02 / 1.02)


def test_an_impatient_consumer_borrows_to_the_limit(last):
    step = last("""var C A; model; C + A = 1.02*A(-1) + 4e4; C^(-3) = 0.9*1.02*C(+1)^(-3) ⟂ A >= -1e4; end;
        initval; C = 1e4; A = 5e4; end; steady;""")
    assert rest(step, "C", "A") == pytest.approx([39800, -1e4])


def test_storage_cannot_be_negative(last):
    step = last("""var p s; varexo h; model; p = (h + 0.9*s(-1) - s)^(-2); p = 0.9*0.95*p(+1) ⟂ s >= 0; end;
        initval; h = 1000; p = 1; s = 10; end; steady;
        shocks; var h; periods 1; values 1150; end; simul(periods=20, lmmcp);""")
    ratio = 0.855**0.5
    assert step.paths.s[:2].tolist() == pytest.approx([(1150 * ratio - 1000) / (0.9 + ratio), 0])
    assert step.binding.s[:2].tolist() == [False, True]


def test_eggertsson_woodford_trap(last):
    step = last("""var x p i; varexo rn; model; x = x(+1) - (i - p(+1) - rn); p = 0.99*p(+1) + 0.02*x;
        i = max(0, rn + 1.5*p); end; initval; rn = 0.01; end; steady;
        shocks; var rn; periods 1:8; values -0.01; end; simul(periods=30);""")
    gap, inflation = 0.0, 0.0
    for _ in range(8):
        gap += inflation - 0.01
        inflation = 0.99 * inflation + 0.02 * gap
    assert step.paths.x[1] == pytest.approx(gap)
    assert not step.warnings


def test_kiyotaki_moore_borrowers_are_constrained_at_rest(last):
    step = last("""var c h b mu; model; c + h - h(-1) + 1.02*b(-1) = 0.2*h(-1)^0.5 + b;
        1/c = 0.95*1.02/c(+1) + mu; 1/c = 0.95*(0.1*h^(-0.5) + 1)/c(+1) + 0.7*mu; 0.7*h = b ⟂ mu >= 0; end;
        initval; c = 1; h = 1; end; steady; simul(periods=5, lmmcp);""")
    assert step.steady_state["h"] == pytest.approx((0.095 / (0.05 - 0.7 * (1 - 0.95 * 1.02))) ** 2)
    assert step.notes == {"mu": "mu > 0"}
    assert step.binding.mu.all()


def test_irreversible_investment_lets_excess_capital_decay(last):
    step = last("""var c k inv mu; model; 1/c - mu = 0.96*((0.3*k^(-0.7) + 0.9)/c(+1) - 0.9*mu(+1));
        c + inv = k(-1)^0.3; k = 0.9*k(-1) + inv; inv = 0 ⟂ mu >= 0; end;
        initval; c = 2; k = 10; inv = 1; end; steady; histval; k(0) = 40; end; simul(periods=120, lmmcp);""")
    assert step.paths.k[:3].tolist() == pytest.approx([36, 32.4, 29.16])
    assert step.binding.mu[:3].all()


def test_schaefer_fishery_in_tonnes(last):
    step = last("""var S H; model; S = S(-1) + 0.4*S(-1)*(1 - S(-1)/8e6) - H; H = 0.1*S(-1); end;
        initval; S = 5e6; H = 1; end; steady;""")
    assert step.steady_state["S"] == pytest.approx(6e6)


def test_an_epidemic_among_millions(last):
    step = last("""var S I; model; S = S(-1) - 0.3*S(-1)*I(-1)/8e7; I = 0.9*I(-1) + 0.3*S(-1)*I(-1)/8e7; end;
        initval; S = 8e7; I = 10; end; simul(periods=400);""")
    healthy, ill = 8e7, 10.0
    for _ in range(400):
        healthy, ill = healthy - 0.3 * healthy * ill / 8e7, 0.9 * ill + 0.3 * healthy * ill / 8e7
    assert step.paths.loc[400].tolist() == pytest.approx([healthy, ill], rel=1e-8)


def test_brock_mirman_globally_in_millions(last):
    step = last("""var c k z; varexo e; model; 1/c = 0.95*0.35*1e4*exp(z(+1))*k^(-0.65)/c(+1);
        c + k = 1e4*exp(z)*k(-1)^0.35; z = 0.8*z(-1) + e; end; initval; c = 1e5; k = 1e5; end; steady;
        shocks; var e; stderr 0.05; end; grids; z = rouwenhorst(3); k = even(1.5e5, 4e5, 40); end;
        global_solver(interpolation=cubic);""")
    policy = step.policy.reset_index()
    assert (policy.k / (policy.k + policy.c)).to_numpy() == pytest.approx(0.95 * 0.35, rel=1e-5)


def test_mehra_prescott_rate_at_second_order_in_large_units(last):
    step = last("""var C q; varexo e; model; C = 2e4*exp(e); q*C^(-5) = 0.98*C(+1)^(-5); end;
        initval; C = 1e4; q = 0.5; end; steady; shocks; var e; stderr 0.02; end; stoch_simul(order=2, irf=0);""")
    assert step.moments.loc["q", "mean"] == pytest.approx(0.98 * (1 + 25 * 0.02**2))
    assert step.moments.loc["q", "std"] == pytest.approx(0.98 * 5 * 0.02)
    assert np.isfinite(step.correlations.to_numpy()).all()
