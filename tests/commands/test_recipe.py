"""A recipe gives what the interpreter gives, or says that it cannot."""

import random

import pytest

import modc
from helpers import assert_same_tables
from modc.commands.execution import RunOptions
from modc.commands.recipe import NeedsInterpreter
from modc.interpreter.recording import record
from modc.interpreter.running import run_program
from modc.interpreter.statements import Interpreter
from modc.program.reading import Request, read_program

HEAD = """var x y; varexo e u; parameters a b c d;
a = 0.3; b = a/2; c = 0.1; d = 0.2;
model; x = c + a*x(-1)/2 + e; y = d + b*y(+1)/4 + x^2 + u; end;
shocks; var e = 0.01; var u = 0.01; end;
"""
FORMULAS = [
    "a = b/2 + c;",
    "b = sqrt(abs(a*d));",
    "c = 0.25;",
    "d = LN(1 + c^2);",
    "initval; e = a/10; x = b; y = x + e; end;",
    "shocks; var e; stderr a/10; end;",
    "shocks; var u = (b + x)^2/100 + 0.01; corr u, e = c/(9 + c); end;",
    "shocks(overwrite); var e = 0.02; end;",
    "shocks; var u; periods 1:2 4; values (d/10) (y/10); end;",
    "mshocks; var e; periods 2; values (1 + a); end;",
    "shocks(surprise); var u; periods 2; values (b); end;",
    "endval; u = c/10; end;",
    "steady;",
    "resid;",
    "stoch_simul(order=1, irf=2, periods=110);",
    "simul(periods=5);",
    "occbin_setup; occbin_solver(periods=3);",
    "set_dynare_seed(3);",
    "options_.ar = 2;",
    "half = 0.5;\nc = half*a;",
]
MATLAB = [
    "twice = 2*b;\nd = twice/3;",
    "if a > 0.32\nc = 0.3;\nend",
    "set_param_value('b', a + 0.1);",
    "set_param_value('b', 0.2);",
    "M_.Sigma_e = eye(2)/50;",
    "level = oo_.steady_state(1);\nd = level/5;",
    "c = gamma(1 + a)/5;",
    "drawn = rand(1);\nc = drawn/5;",
    "mshocks(relative_to_initval); var e; periods 3; values 2; end;",
    "homotopy_setup; d, a; end; steady(homotopy_mode=1);",
    "save_params_and_steady_state('kept.txt');\nb = 0.1;\nload_params_and_steady_state('kept.txt');",
]


def outcome(run):
    try:
        return run()
    except modc.ModcError as error:
        return error.run


def test_random_files(write):
    served = 0
    for seed in range(120):
        draw = random.Random(seed)
        lines = draw.choices(FORMULAS, k=10) + draw.choices(MATLAB, k=seed % 2)
        draw.shuffle(lines)
        closed_form = "steady_state_model; x = 0.4; c = x - a*x/2 - e; y = (d + x^2 + u)/(1 - b/4); end;\n"
        program = read_program(Request(write(HEAD + closed_form * (seed % 3 == 0) + "\n".join([*lines, "resid;"]))))
        values = {name: draw.uniform(0.2, 0.5) for name in draw.sample("abd", draw.randint(1, 2))}
        options = RunOptions(values)
        expected = outcome(lambda: run_program(program, options))  # noqa: B023
        try:
            recipe = record(program, RunOptions(dict.fromkeys(list(values)[: seed % 4], 0.25)))
            found = outcome(lambda: recipe.run(values, options))  # noqa: B023
        except NeedsInterpreter:
            continue
        served += 1
        assert (set(found.warnings), found.stopped_by) == (set(expected.warnings), expected.stopped_by), seed
        for step, other in zip(found.steps, expected.steps, strict=True):
            assert_same_tables(step, other)
    assert served >= 70


@pytest.mark.parametrize("line", [line for line in (*FORMULAS[:6], *MATLAB) if "steady(" not in line])
def test_whatever_the_file_computes_from_a_parameter_follows_it(last, line):
    text = f"{HEAD}{line}\nstoch_simul(order=1, periods=110);"
    step = modc.compile(text).with_parameters(a=0.4).perturbation(order=1, periods=110)
    assert_same_tables(step, last(text, parameters={"a": 0.4}))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("shocks; var e = a; end;", "variance of `e` is negative"),
        ("shocks; corr e, u = 2*a; end;", "outside -1 to 1"),
        ("c = sqrt(a);", "`sqrt.a.` has no real value"),
    ],
)
def test_a_value_that_makes_a_statement_wrong_gets_its_message(line, message):
    model = modc.compile(HEAD + line)
    with pytest.raises(modc.ModelFileError, match=message) as caught:
        model.with_parameters(a=-0.9).steady_state()
    assert caught.value.place.line == 5


def test_sweeps_and_calibrations_go_through_the_file_a_fixed_number_of_times(write, monkeypatch):
    passes, run_file = [], Interpreter.run_file
    monkeypatch.setattr(Interpreter, "run_file", lambda self: passes.append(1) or run_file(self))
    text = HEAD + "steady; shocks; var e; stderr b; end; stoch_simul(order=1);"
    table = modc.sweep(write(text), {"a": "0.1:0.9:30"}, jobs=1).table
    assert table["std(x)"].tolist() == pytest.approx((table.a / 2 / (1 - table.a**2 / 4) ** 0.5).tolist())
    assert len(passes) == 2  # to check it, and to note its recipe
    calibrated = modc.run(write(text + "calibration; a: std(x) = 0.75; end;")).calibrated
    assert calibrated["a"] == pytest.approx(1.2, rel=1e-6)
    assert len(passes) == 2 + 3  # the first guess, the recipe, and the run itself
