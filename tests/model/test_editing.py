"""The parts of the language that Dynare 5.3 lacks, or that leave no number to compare."""

from pathlib import Path

import pytest

BASE = """
var x y z; parameters a unused; a = 2;
model; [name='first'] x = a; [name='second', part='b'] y = x + 1; end;
model; [name='third', part='b'] z = 10*y; end;
"""


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        ("model_replace('second'); y = -x; end;", {"x": 2, "y": -2, "z": -20}),
        ("model_remove('third');", {"x": 2, "y": 3}),
        ("model_remove(part='b'); var_remove unused;", {"x": 2}),
        ("model_remove([name='second', part='b']); initval; y = 7; end;", {"x": 2, "z": 70}),
    ],
)
def test_editing(last, edit, expected):
    assert last(BASE + edit + "steady;").steady_state.to_dict() == pytest.approx(expected)


def test_change_type_holds_for_the_whole_file(last):
    text = "var y; parameters a; model; y = 2*a; end; change_type(var) a; change_type(parameters) y; y = 6; steady;"
    assert last(text).steady_state.to_dict() == {"a": 3}


def test_declarations_in_tags_and_equations(last):
    text = "model; [endogenous='x', parameter='a'] x = a + e|x; y|e = b|p*x; end;\na = 1;\nb = 3;\nsteady;"
    assert last(text).steady_state.to_dict() == {"x": 1, "y": 3}


def test_options_in_the_first_line(run):
    result = run(
        "// --+ options: nostrict, -DN=3 nolog +--\nvar x idle; model; x = @{N} + e(-1); end; initval; "
        "e = 1; no = 2; end; steady;"
    )
    assert result.steps[0].steady_state.to_dict() == {"x": 4}
    assert "`e` is not declared" in result.warnings[0].message


def test_a_log_difference_from_a_negative_steady_state(last):
    text = "var x gap; varexo e; parameters b; b = -2; model; x = b + e; gap = log(x) - log(b); end;"
    assert last(text + "shocks; var e = 1; end; stoch_simul(order=1);").irfs["e"].loc[1, "gap"] == pytest.approx(-0.5)


def test_old_spellings(last):
    text = (
        "var x; varexo e u; model(block, bytecode, use_dll); x = e + u; end;\nSigma_e = [4 1; 9];\nperiods 0; "
        "unit_root_vars x;"
    )
    assert last(text + "stoch_simul(dr_algo=0, NOGRAPH, linear);").moments.loc["x", "variance"] == pytest.approx(15)


def test_values_through_a_file(last, write):
    write("a 5\nx 1\n", "values.txt")
    assert last(BASE + "load_params_and_steady_state('values.txt'); steady;").steady_state["x"] == 5


def test_model_info_and_diagnostics(run):
    text = "var x y; parameters a; a = 0.5; model; x = a*x(-2); y = x + 0.5*y(+1); end; model_info; model_diagnostics;"
    result = run(text, parameters={"a": 1})
    assert result.steps[0].table("structure").values.tolist() == [[2, 0, 1], [0, 1, 2]]
    assert "nothing fixes the level of x, y" in result.warnings[1].message


def test_latex_keeps_users_text_from_running(run):
    text = r"""
    var k $\hat k$ y_1 $\input{secret}$; parameters beta (long_name='50% \write'); beta = 0.5;
    model; [name='a_b'] k = -(1 + k(-1))^2/beta; y_1 = log(k(+1)) ⟂ y_1 > 0; end;
    write_latex_dynamic_model; write_latex_static_model; write_latex_parameter_table;
    """
    run(text, out="out")
    dynamic = Path("out/dynamic_model.tex").read_text()
    assert r"{\hat k}_{t} = \frac{-{\left(1 + {\hat k}_{t-1}\right)}^{2}}{{\beta}}" in dynamic
    assert r"\perp\quad 0 \leq \mathit{y\_1}_{t}" in dynamic
    assert r"\input" not in dynamic
    assert "_{t" not in Path("out/static_model.tex").read_text()
    assert r"0.5 & 50\% \textbackslash{}write" in Path("out/parameter_table.tex").read_text()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BASE + "model_replace('secnd'); y = 1; end;", "Did you mean `second`?"),
        (BASE + "var_remove a;", "an equation uses it"),
        ("var x y; model; [name='n'] x + y = 1; x = y; end; model_remove('n');", "unclear which variable"),
        ("var(deflater=A) x;", "Did you mean `deflator`?"),
        ("// --+ options: exclude_eqs=[a] +--", "`exclude_eqs`"),
        (
            "trend_var(growth_factor=1.1) A; var(deflator=A) y; var c; model; y = A; c = y + 1; end; steady;",
            "no balanced growth",
        ),
        ("var x; external_function(name=f); model; x = f(x, 1); end;", "declared with 1 argument"),
        (BASE + "steady; planner_objective x; ramsey_model;", "leaves the planner nothing to choose"),
    ],
)
def test_faults(failure, text, message):
    assert message in failure(text)
