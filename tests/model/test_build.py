import itertools
import math

import pytest

from helpers import NEW_KEYNESIAN, path_commands


@pytest.mark.parametrize("jit", ["never", "always"])
def test_any_name_is_safe(last, jit):
    names = "lambda I E pi beta gamma S N O t0 now const out import np None now_pi _ select".split()
    equations = "".join(f"{name} = {before}(-1) + 1;" for before, name in itertools.pairwise(names))
    step = last(f"var {' '.join(names)}; model; lambda = 1; {equations} end; steady;", jit=jit)
    assert list(step.steady_state) == list(range(1, len(names) + 1))


def test_a_sum_of_5000_terms(last):
    terms = " + ".join(f"{k}*log(x + {k})" for k in range(1, 5001))
    step = last(f"var x y; model; x = 0*y; y = {terms}; end; steady;")
    assert step.steady_state["y"] == pytest.approx(sum(k * math.log(k) for k in range(1, 5001)))


def test_all_undeclared_names_are_reported_together(failure):
    error = failure("var x; parameters alpha; model; x = alhpa + rho + lgo(x); end;")
    assert "`alhpa` is not declared" in error
    assert "Did you mean `alpha`?" in error
    assert "`rho` is not declared" in error
    assert "`lgo` is not declared" in error


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("var x; parameters x;", "`x` is declared twice"),
        ("var exp;", "cannot be a name"),
        ("var x y; model; x = y; end;", "1 equation for 2 variables"),
        ("var x y; model; x = 1; x = 2; end;", "`y` appears in no equation"),
        ("var x; parameters b; model; x = b(1 - x); end;", "For a product, write `b*(1 - x)`"),
        ("var x; model; x = x(-0.5); end;", "whole number"),
        ("var x; model; x = x(-99999); end;", "past the limit"),
        ("var x; model; # a = 1; # a = 2; x = a; end;", "defined twice"),
        ("var x; model; # a = x; x = a(-1); end;", "takes no lead or lag"),
        ("var x; model; x = max(1); end;", "takes 2 arguments, not 1"),
        ("var x; model(lineer); x = 1; end;", "Did you mean `linear`?"),
        ("var x; model; [static] x = 1; x = 1; end;", "[static]"),
        ("var x y; model; x = 1; y = 1; end; steady_state_model; x = y; y = 1; end;", "`y` is used before"),
        ("var x; model; [mcp='x > 0'] x = 1 ⟂ x > 0; end;", "not both"),
        ("var x; model; x = 1 ⟂ x(-1) > 0; end;", "does not bound a variable"),
        ("var x; model; x = 1 ⟂ 0 < x > 1; end;", "not a complementarity condition"),
        ("var x y; model; x = 1 ⟂ x > y; y = 0; end;", "only numbers and parameters"),
        ("var x y; model; x = 1 ⟂ x > 0; y = 0 ⟂ x < 2; end;", "already bounded"),
        ("var x; model; x = 1 ⟂ 2 < x < 1; end; steady;", "no value of `x` lies between"),
        ("var x; model; x = " + "exp(" * 1100 + "1" + ")" * 1100 + "; end;", "nests deeper"),
    ],
)
def test_faults(failure, text, message):
    assert message in failure(text)


@pytest.mark.parametrize(
    "rule",
    [
        "[mcp='i > -0.01'] i = phi*p;",
        "[mcp = 'i>-1e-2'] i - phi*p;",
        "i = phi*p ⟂ i > -0.01;",
        "i = phi*p _|_ i >= floor_i;",
        "i = phi*p ⟂ floor_i < i;",
        "i = phi*p ⟂ floor_i < i < -2*floor_i;",
        "i = phi*p ⟂ inf > i > floor_i;",
    ],
)
def test_spellings_of_a_condition_equal_the_max_form(last, rule):
    kinked = last(NEW_KEYNESIAN.replace("RULE", "i = max(floor_i, phi*p);") + path_commands(30)).paths
    paths = last(NEW_KEYNESIAN.replace("RULE", rule) + path_commands(30, "lmmcp")).paths
    assert paths.loc[1, "i"] == pytest.approx(-0.01, abs=1e-15)
    assert paths.to_numpy() == pytest.approx(kinked.to_numpy(), abs=1e-12)
