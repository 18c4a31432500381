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
        ("v = 0; for j = 1:10, v = v + 1; if (v >= 3) break; end, end", 3),
        ("try\nw = [1 2];\nw = w(3);\nv = 1;\ncatch\nv = 5;\nend", 5),
        ("try, v = not_defined_anywhere; catch, v = 4; end", 4),
        ("w = [1 2 3];\nclear w\nw(1) = 5;\nv = sum(w);", 5),
        ("v = 1;\nv++;\ndo v += 2; until v > 5", 6),
        ("v = 1;\nverbatim;\n%{\nv = 2;\n%}\nend;", 1),
        ("v = 1;\nsave kept.mat v\nv = 2;\nload kept.mat", 1),
        ("clear all\nsteady;\nv = M_.endo_nbr;", 1),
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
        "v = mystery(0);\nunused = v;",
        "v = [1 2 +];",
        "for i = 1:size(unknown, 1)\nfprintf('%d', i);\nend",
        "s.good = 1; s.bad = mystery;\na = s.good;",
        "try, v = ver('x') + licence(mystery); catch, v = 1; end; set(gca, 'Box', 'on')",
        "estimated_params; a, normal_pdf, 0, 1; end;\nvarobs x;",
    ],
)
def test_lines_that_no_command_depends_on_are_listed(run, code):
    result = run(f"{MODEL}{code}\nsteady;")
    assert result.steps[0].steady_state["x"] == 1
    assert result.skipped[0].place.line == 3


@pytest.mark.parametrize(
    "code",
    [
        "v = mystery(0);\nw = 2*v;\na = w;",
        "a = complex(0, 2);",
        "[v, w] = mystery(1, 2);\na = v;",
        "s.p = mystery;\nt = s;\na = t.p;",
        "v = mystery;\nf = @(z) z + v;\na = f(1);",
        "v = mystery;\ndisp(v)",
        "v = mystery;\nfprintf('%g', v + 1);",
        "v = mystery;\neval(['w = ' v ';']);",
        "v = 1; while mystery, v = 2; end\na = v;",
        "v = 1; for k = 1:3, if mystery, break; end, v = k; end\na = v;",
        "v = 1; try, w = javachk('awt') + audioread('a'); catch, v = 2; end\na = v;",
        "set_param_value('a', mystery);",
        "calibrate",
        "system('touch owned');",
        "v = system('touch owned');",
        "M_.params(1) = mystery(2);",
        "M_.lead_lag_incidence = 7;",
        "options_.partial_information = 1;",
        "options_.order = mystery;",
        "if mystery\na = 2;\nend",
        "if mystery\nsteady;\nend",
        "if mystery\nreturn\nend",
        "if mystery\nerror('no');\nend",
        "if mystery\ninitval; x = 1; end;\nend",
        "v = ones(1e9, 1e9);\na = v(1);",
        "for i = 1:1e12, v = i; end",
        "while 1, end",
    ],
)
def test_a_line_that_a_command_could_depend_on_stops_the_run_with_its_place(run, code):
    with pytest.raises(modc.UnsupportedError) as caught:
        run(f"{MODEL}{code}\nsteady;")
    assert caught.value.place.line == 3
    assert not Path("owned").exists()


@pytest.mark.parametrize("code", ["calibrate", "v = [1 2]; w = v(3);", "disp(mystery)", "load absent"])
def test_what_is_left_undone_after_the_last_command_only_warns(run, code):
    (warning,) = run(f"{MODEL}steady;\n{code}").warnings
    assert warning.place.line == 4


def test_a_function_that_is_not_run_matters_only_if_it_reaches_out(run, write):
    write("function v = plain(z)\nv = z; % no global here", "plain.m")
    write("function v = sly(z)\nv = inner;\nfunction v = inner\nglobal M_\nM_.params(1) = 5; v = 1;", "sly.m")
    assert run(MODEL + "v = plain(mystery);\nsteady;").steps
    assert run(MODEL + "v = sly(2);\nsteady;").steps[0].steady_state["x"] == 5
    with pytest.raises(modc.UnsupportedError):
        run(MODEL + "v = sly(mystery);\nsteady;")


def test_the_first_cause_is_named_through_functions(run, write):
    write("function [good, bad] = both()\ngood = 2;\nbad = mystery(1);\nbad = 2*bad;", "both.m")
    assert run(MODEL + "[v, w] = both;\na = v;\nsteady;").steps[0].steady_state["x"] == 2
    with pytest.raises(modc.UnsupportedError) as caught:
        run(MODEL + "[v, w] = both;\na = w;\nsteady;")
    assert (Path(caught.value.place.file).name, caught.value.place.line) == ("both.m", 3)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("stoch_simull(order=1);", "Did you mean `stoch_simul`?"),
        ("if a > 0\nerror('a is too large')\nend", "a is too large"),
        ("if a > 0\nsteady;", "never closed"),
        ("end", "closes nothing"),
        ("set_param_value('b', 1)", "`b` is not declared"),
        ("assert(a > 2);", "the file stops itself"),
        ("v = [1 2];\nw = v(3);\nsteady;", "model.mod:4:1: this line is an error in MATLAB too"),
        ("load absent.mat\nsteady;", "no file absent.mat"),
        ("a = b;", "`b` is not declared or assigned"),
        ("v = [1 2];\na = v;", "must be one number"),
    ],
)
def test_faults(failure, code, message):
    assert message in failure(MODEL + code)
