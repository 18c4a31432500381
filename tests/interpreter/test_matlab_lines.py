from pathlib import Path

import numpy as np
import pytest
import scipy.io

import modc

MODEL = "var x; parameters a unused; a = 1;\nmodel; x = a; end;\n"


@pytest.mark.parametrize(
    ("code", "value"),
    [
        ("v = 2^3^2;", 64),
        ("v = -2^2 + 2^-1;", -3.5),
        ("w = [1 -2, 3 - 4 (5)]; v = length(w) + w(end - 1);", 3),
        ("w = [1 2; 3 4]'; v = w(1, 2)*10 + w(2);", 32),
        ("w = [1 2\n3 4]; v = sum(sum(w*w - w.*w));", 24),
        ("w = [2 0; 0 4]\\[2; 8]; v = w'*w;", 5),
        ("w = zeros(1, 2); w(4) = 7; w(w == 0) = 1; v = mean(w);", 2.5),
        ("w = 0:0.1:0.3; v = numel(1./w);", 4),
        ("v = max([1 5 2]) + min(3, 4) + round(2.5) + mod(-1, 3);", 13),
        ("cal.beta = 0.5; v = cal.beta ... goes on\n  *4; % it's done", 2),
        ("v = 0; for i = 1:9, if mod(i, 2), continue, elseif i > 6, break; end, v = v + i; end", 12),
        ("v = 1;\nwhile v < 20\nv = 2*v;\nend", 32),
        ("kind = ['a' 'b'];\nswitch kind\ncase 'x'\nv = 1;\ncase {'y', 'ab'}\nv = 2;\notherwise\nv = 3;\nend", 2),
        ("names = {'u', 'x'}; v = find(strcmp(names{2}, M_.endo_names)) + M_.params(1);", 2),
        ("verbatim;\nif ~isempty([]) || pi > 3\nv = 9;\nend\nend;", 9),
        ("steady;\nv = 3*oo_.steady_state(1);", 3),
    ],
)
def test_values(last, code, value):
    assert last(f"{MODEL}{code}\na = v;\nsteady;").steady_state["x"] == pytest.approx(value)


def test_an_override_replaces_set_param_value_too(last):
    text = MODEL + "twice = 2*a;\nunused = twice;\nset_param_value('a', 7);\nsteady;"
    assert list(last(text).parameters) == [7, 2]
    assert list(last(text, parameters={"a": 3}).parameters) == [3, 6]


def test_an_assignment_inside_a_matlab_line_leaves_the_parameter_as_in_dynare(run):
    result = run(MODEL + "b = 1; a = 5;\nsteady;")
    assert result.steps[0].steady_state["x"] == 1
    assert "leaves the parameter `a` as it is" in result.warnings[0].message


def test_commands_called_as_functions(run):
    text = "var x; varexo e; parameters a; a = 1; model; x = a*e; end; shocks; var e = 1; end;\n"
    steps = run(
        text
        + "for b = [2 3]\nset_param_value('a', b);\n"
        + "[info, oo_, options_, M_] = stoch_simul(M_, options_, oo_, var_list_);\nend"
    ).steps
    assert [step.moments.loc["x", "std"] for step in steps] == [2, 3]


def test_changing_the_prepared_path(last):
    text = "var x; varexo e; model; x = 0.5*x(-1) + e; end; perfect_foresight_setup(periods=3);\n"
    step = last(text + "oo_.endo_simul(1, 1) = 8;\noo_.exo_simul(3) = 1;\nperfect_foresight_solver;")
    assert list(step.paths["x"]) == [4, 3, 1.5]


def test_load(last, write):
    scipy.io.savemat("saved.mat", {"v": np.array([[1.0, 2.0]])})
    write("3 4\n5 6\n", "table_.txt")
    assert last(MODEL + "load saved\nload('table_.txt');\na = v(2)*table_(2, 1);\nsteady;").steady_state["x"] == 10


@pytest.mark.parametrize(
    "code",
    [
        "close all; clc",
        "figure('Name', 'a; b'); plot(oo_.irfs.x_e, 'r'), title(\"it's\")",
        "v = fzero(@(z) z - 1, 0);\nunused = v;",
        "for i = 1:size(unknown, 1)\nfprintf('%d', i);\nend",
        "if isoctave, disp('x'), end",
        "options_.nograph = 1;",
        "varobs x;\nestimated_params; a, normal_pdf, 0, 1; end;",
    ],
)
def test_lines_that_no_command_depends_on_are_listed(run, code):
    result = run(f"{MODEL}{code}\nsteady;")
    assert result.steps[0].steady_state["x"] == 1
    assert result.skipped[0].place.line == 3


@pytest.mark.parametrize(
    "code",
    [
        "v = fzero(@(z) z - 1, 0);\nw = 2*v;\na = w;",
        "v = sqrt(-4);\na = abs(v);",
        "[v, w] = deal(1, 2);\na = v;",
        "set_param_value('a', cputime);",
        "calibrate",
        "eval('a = 2');",
        "system('touch owned');",
        "v = system('touch owned');",
        "load absent.mat",
        "M_.params(1) = mystery(2);",
        "M_.lead_lag_incidence = 1;",
        "options_.risky_steadystate = 1;",
        "if mystery\na = 2;\nend",
        "if mystery\nsteady;\nend",
        "if mystery\ninitval; x = 1; end;\nend",
        "if (1) v = 2; end\na = v;",
        "v = ones(1e9, 1e9);\na = v(1);",
        "for i = 1:1e6, v = i; end",
        "while 1, end",
    ],
)
def test_a_line_that_a_command_could_depend_on_stops_the_run_with_its_place(run, code):
    with pytest.raises(modc.UnsupportedError) as caught:
        run(f"{MODEL}{code}\nsteady;")
    assert caught.value.place.line == 3
    assert not Path("owned").exists()


def test_the_same_line_after_the_last_command_only_warns(run):
    assert "not evaluated" in run(MODEL + "steady;\ncalibrate").warnings[0].message


def test_a_users_function_matters_only_if_it_reaches_for_the_model(run, write):
    write("function v = plain(z)\nv = z; % no global here", "plain.m")
    write("function v = sly(z)\nglobal M_\nM_.params(1) = z;", "sly.m")
    assert run(MODEL + "v = plain(2);\nplain(3)\nsteady;").steps
    with pytest.raises(modc.UnsupportedError):
        run(MODEL + "v = sly(2);\nsteady;")


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("stoch_simull(order=1);", "Did you mean `stoch_simul`?"),
        ("if a > 0\nerror('a is too large')\nend", "a is too large"),
        ("if a > 0\nsteady;", "never closed"),
        ("end", "closes nothing"),
        ("set_param_value('b', 1)", "`b` is not declared"),
        ("a = b;", "`b` is not declared or assigned"),
        ("v = [1 2];\na = v;", "must be one number"),
    ],
)
def test_faults(failure, code, message):
    assert message in failure(MODEL + code)
