import pytest

import modc
from helpers import GROWTH

CAPITAL = 0.285 ** (1 / 0.7)
CLOSED_FORM = "steady_state_model; share = alpha*beta; k = (share*z)^(1/(1 - alpha)); c = z*k^alpha - k; end;"


@pytest.mark.parametrize("guess", ["c = 0.5; k = 0.2;", "", "c = 1000; k = 1000;", "c = 1e-4; k = 1e-6;"])
def test_numerical_from_good_bad_and_missing_guesses(last, guess):
    step = last(GROWTH.replace("c = 0.5; k = 0.2;", guess) + "steady;")
    assert step.steady_state["k"] == pytest.approx(CAPITAL, rel=1e-10)


def test_closed_form(last):
    assert last(GROWTH + CLOSED_FORM + "steady;").steady_state["k"] == pytest.approx(CAPITAL)


def test_closed_form_sets_parameters(last):
    step = last(GROWTH + "steady_state_model; k = 0.1; beta = k^(1 - alpha)/alpha; c = k^alpha - k; end; steady;")
    assert step.parameters["beta"] == pytest.approx(0.1**0.7 / 0.3)


def test_wrong_closed_form_names_its_equation_unless_nocheck(failure, run):
    wrong = GROWTH + CLOSED_FORM.replace("- k;", ";")
    assert "'resources'" in failure(wrong + "steady;", status=1)
    assert "no steady state" in run(wrong + "steady(nocheck);").warnings[0].message


def test_undefined_value_shows_its_inputs(failure):
    error = failure(GROWTH + CLOSED_FORM.replace("share*z", "share - z") + "steady;", status=1)
    assert "`(share - z)^(1/(1 - alpha))` is NaN at share = 0.285, z = 1, alpha = 0.3" in error


def test_failure_names_the_block(failure):
    error = failure("var x y; model; x = 1; [name='hopeless'] y^2 + x = 0; end; steady;", status=1)
    assert "a block of 1 equation" in error
    assert "'hopeless'" in error


@pytest.mark.parametrize(("target", "x", "multiplier"), [(0.5, 0.5, 0), (1, 1, 0), (3, 1, 2)])
def test_slack_kinked_and_binding_constraint(last, target, x, multiplier):
    model = f"var x lam; model; x + lam = {target}; 1 - x ⟂ lam >= 0; end;"
    closed_form = f"steady_state_model; x = {x}; lam = {multiplier}; end;"
    for text in (model, model + closed_form):
        assert list(last(text + "steady;").steady_state) == pytest.approx([x, multiplier])
    assert last(model + closed_form + "resid;").residuals.abs().max() == 0


def test_the_bounded_variable_need_not_be_in_its_equation(last):
    assert list(last("var lam v; model; v = lam - 2; lam = 0 ⟂ v > 0; end; steady;").steady_state) == pytest.approx(
        [2, 0]
    )


def test_the_steady_state_off_the_bound_is_preferred(last):
    fisher = "var i p; model; i = p + 1; i = 1 + 2*p ⟂ i > 0; end; initval; i = 0; p = -0.9; end;"
    assert last(fisher.replace("-0.9", "-1") + "steady;").steady_state["i"] == 0  # a guess that is a solution stays
    assert last(fisher + "steady;").steady_state["i"] == pytest.approx(1)
    assert last(fisher + "steady(solve_algo=10);").steady_state["i"] == 0


def test_a_unit_root_keeps_the_guess(last):
    text = "var a c; parameters b R; b = 0.97; R = 1/b; model; c = b*R*c(+1); a = R*a(-1) + 1 - c; end;"
    assert last(text + "initval; c = 2; end; steady;").steady_state["c"] == 2


def test_static_tag_pins_a_level(last):
    text = "var x; model; [dynamic] x = x(-1); [static] x = 4; end; steady;"
    assert last(text).steady_state["x"] == 4
    with pytest.raises(modc.SolveError, match="static"):
        last(text.replace("x(-1)", "x(-1) + 1"))


def test_homotopy_setup(last):
    step = last(GROWTH + "homotopy_setup; z, 50; beta, 0.95, 0.5; end; steady(homotopy_mode=1, homotopy_steps=5);")
    assert step.steady_state["k"] == pytest.approx((0.15 * 50) ** (1 / 0.7))


def test_resid_reports_without_moving_anything(run):
    steps = run(GROWTH + "resid\nresid(1);").steps
    assert steps[0].residuals[2] == steps[1].residuals[2] == pytest.approx(0.7 - 0.2**0.3)


def test_a_steady_state_file_is_never_ignored(write, failure):
    write("function ...", "model_steadystate.m")
    assert "model_steadystate.m" in failure(GROWTH + "steady;")


@pytest.mark.parametrize(
    ("assignments", "message"),
    [
        ("", "the parameter `a` has no value"),
        ("a = 2*b; b = 1;", "`a` is computed from `b`, which has no value at this point"),
        ("a = log(-1);", "`log(-1)` has no real value"),
    ],
)
def test_parameter_without_a_value(failure, assignments, message):
    assert message in failure(f"var x; parameters a b; {assignments} model; x = a; end; steady;")
