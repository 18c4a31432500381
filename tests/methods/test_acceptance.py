"""Answers that meet their equations to a tiny residual and are wrong, and what is said in their place."""

import numpy as np
import pytest

import modc

SAVER = "var c a; varexo y; model; c + a = 1.03*a(-1) + y; c^(-2) = 0.9785*c(+1)^(-2) ⟂ a >= 0; end;"
GROWTH = (
    "var c k; varexo z; model; c + k = z*k(-1)^.3 + .9*k(-1); c^(-2) = .96*c(+1)^(-2)*(.3*z(+1)*k^(-.7) + .9); end;"
)
AT_REST = "initval; z = 1; k = 3; c = 1; end; steady;"


def messages(step):
    return " ".join(warning.message for warning in step.warnings)


@pytest.mark.parametrize("guess", ["c = 1; a = 0;", "c = 3; a = 20;"])
def test_consumption_does_not_run_off_to_meet_an_euler_equation(last, guess):
    assert last(f"{SAVER} initval; y = 1; {guess} end; steady;").steady_state.tolist() == pytest.approx([1, 0])


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("var y k z; model; y = z*k(-1)^.3; 1 = .99*(.3*y/k + .9); z = .9*z(-1); end;", "`z` rests at 0"),
        ("var p g; model; g = .005 + .5*g(-1); p = p(-1) + g; end;", "a drift of 0.01 a period, so p never"),
        ("var x; model; exp(-x) = 0; end;", "no steady state"),
        ("var x; model; 1/x = 0; end; initval; x = 1; end;", "no steady state"),
        ("var a b; model; 1e-9*(a + b) = 1e-9; a + b = 2; end;", "are collinear"),
        ("var x; model; 1e-9*x = 1e-9; end; steady_state_model; x = 2; end;", "violate 1 equation"),
    ],
)
def test_no_steady_state(failure, model, words):
    assert words in failure(model + "steady;", status=1)


def test_a_closed_form_in_large_units_may_have_large_residuals(last):
    step = last("var x y; model; x^3 = 7e30; y = x; end; steady_state_model; x = 7e30^(1/3); y = x; end; steady;")
    assert not step.warnings


def test_a_negative_root_is_named(last):
    step = last("var x; model; x = -1 - 4/x^2; end; initval; x = 1; end; steady;")
    assert step.steady_state["x"] == pytest.approx(-2)
    assert "negative where the guess was positive" in messages(step)


def test_what_is_free_keeps_its_guess(last):
    void = last("var z y; model; z = .1*STEADY_STATE(z) + .9*z(-1); y = 2*z; end; initval; z = 1; y = 1; end; steady;")
    assert void.steady_state.tolist() == [1, 2]
    assert "nothing fixes the level of z, y" in messages(void) and "unit root" not in messages(void)
    stock = last("var s f; model; s = .5*s(-1) + f; 2*f = s(-1); end; initval; s = 4; f = 7; end; steady;")
    assert stock.steady_state.tolist() == pytest.approx([4, 2])


def test_swapped_tags_are_recognised(failure):
    text = """var x t; model; x = 1 - t; [name='a', relax='c'] t = 0; [name='a', bind='c'] x = .9; end;
        occbin_constraints; name 'c'; bind x > .9; relax t < 0; end; steady_state_model; x = .9; t = .1; end; steady;"""
    assert "the tags of 'c' look swapped" in failure(text, status=1)


def test_a_path_from_poverty_keeps_consumption_positive(last):
    step = last(f"{GROWTH} {AT_REST} histval; k(0) = 1e-5; end; simul(periods=150);")
    assert 0 < step.paths.c[1] < 1e-5**0.3 and (step.paths > 0).all(axis=None)


def test_a_path_to_a_million_times_the_capital(last):
    step = last(f"{GROWTH} {AT_REST} endval; z = 2e4; end; steady; simul(periods=200);")
    assert step.paths.k[200] == pytest.approx((0.3 * 2e4 / (1 / 0.96 - 0.9)) ** (1 / 0.7), rel=1e-5)


def test_terminal_values_that_are_no_steady_state(last):
    assert "put `steady;` after" in messages(last(f"{GROWTH} {AT_REST} endval; z = 1.2; end; simul(periods=200);"))


def test_a_variable_that_explodes_is_named(last):
    step = last("var b p; varexo e; model; b = 1.05*b(-1) + e; p = .5*p(+1) + e; end;"
                "shocks; var e; periods 1; values 1; end; simul(periods=50);")  # fmt: skip
    assert "the last step is this much of the largest: b (" in messages(step)


def test_a_lead_with_a_zero_coefficient_is_none(last):
    step = last("var x; parameters s; s = 0; model; x = 3.8*x(-1)*(1 - x(-1)) + s*x(+1); end;"
                "initval; x = .1; end; simul(periods=100);")  # fmt: skip
    assert step.paths.x[:2].tolist() == pytest.approx([0.342, 0.8551368])
    assert not step.warnings


def test_a_failure_gives_the_turning_point_in_the_users_terms(failure):
    text = """var x w; varexo e; model; x = .25 + .5*x^2 + .1*x(+1) + e(+1); w = .5*w(-1) + .2*w(-2) + x; end; steady;
        shocks; var e; periods 2; values .4; end; simul(periods=20);"""
    message = failure(text, status=1)
    assert "can be solved for 5" in message and "has its turning point, at" in message
    assert "e(+1)" in message and "(+0)" not in message and "(-1)(-1)" not in message


def test_a_constant_may_stand_under_a_root(last):
    step = last("""var a x q; varexo e; model; a = .5 + .5*a(-1) + e; x = 0; q = (a^.8 + x^.8)^1.25; end;
        initval; a = 1; q = 1; end; shocks; var e = 1; end; stoch_simul(order=1, irf=3);""")
    assert step.irfs["e"].q.tolist() == pytest.approx([1, 0.5, 0.25])


def test_a_tiny_variable_has_moments_and_is_shown(cli, write, last):
    text = """var C m; varexo e; model; C = 1e4*exp(e); m = C^(-5); end; initval; C = 9e3; m = 1e-19; end; steady;
        shocks; var e; stderr 0.01; end; stoch_simul(order=1);"""
    assert last(text).moments.loc["m", "std"] * 1e20 == pytest.approx(0.05)
    output = cli("run", write(text))[1]
    assert "1e-20" in output and "5e-22" in output


@pytest.mark.parametrize(
    ("equations", "binds"),
    [
        ("1/c = .99/c(+1) + m; c + b = 1 + 1.04*b(-1); b + 1 = 0 ⟂ m >= 0;", "m > 0"),
        ("1/c = .99/c(+1) ⟂ b >= 0; c + b = 1 + 1.04*b(-1); m = c;", "b = 0"),
        ("1/c = .99/c(+1) + m; c + b = 1 + 1.04*b(-1); m = 0 ⟂ b >= 0;", "b = 0"),
        ("1/c = .99/c(+1) + m; c + b = 1 + 1.04*b(-1); [binds='on_bound'] b + 1 = 0 ⟂ m >= 0;", "m = 0"),
    ],
)
def test_the_side_that_binds_follows_from_the_structure(last, equations, binds):
    step = last(f"var c b m; model; {equations} end; initval; c = 1; end; steady; simul(periods=3, lmmcp);")
    assert list(step.notes.values()) == [binds]
    assert step.binding.to_numpy().all() == (binds != "m = 0")


def test_a_constraint_that_never_binds_and_that_nothing_reads(run):
    found = run("""var y i s; varexo e; model; y = .5*y(+1) - s + e; s = y;
        [name='r', relax='z'] i = s; [name='r', bind='z'] i = -1; end; occbin_constraints; name 'z'; bind s < -1; end;
        shocks(surprise); var e; periods 2; values -.5; end; occbin_setup; occbin_solver(simul_periods=5);""")
    assert found.steps[-1].display.closest == {"z": "closest in period 2: s = -0.25, 0.75 away"}
    assert "no other equation uses `i`" in messages(found)


def test_a_known_shock_is_refused_by_the_extended_path(failure):
    text = """var q; varexo e; varexo_det tax; model; q = .5*q(+1) + e + tax; end;
        shocks; var e; stderr 1; var tax; periods 3; values 1; end; extended_path(periods=5);"""
    assert "`tax` is a `varexo_det`" in failure(text)


def test_braces_in_a_directive(failure, last):
    assert "write `ids = 1:n`" in failure("@#define n = 3\n@#define ids = 1:@{n}\n")
    assert np.isclose(last("// @{...} pastes a value\nvar y; model; y = @{1 + 2}; end; steady;").steady_state["y"], 3)


def test_a_parameter_with_a_lead(cli, write):
    path = write("var x; parameters p; p = 1; model; x = p(+1); end; steady;")
    assert "`p` is a parameter" in cli("check", path)[2]
    assert modc.run(path).steps[0].steady_state["x"] == 1
