"""Steady-state files and external functions."""

import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import lognorm

import modc
from helpers import assert_same_tables

MODEL = "var y z; varexo e; parameters a m; a = 3;\nmodel; y = m + 0.5*y(-2) + e; z = a*y; end;\nsteady;\n"
OLD = """function [ys, check] = model_steadystate(ys, exo)
global M_
for n = 1:M_.param_nbr, eval([deblank(M_.param_names(n, :)) ' = M_.params(' int2str(n) ');']); end
y = 2*a; z = a*y; set_param_value('m', a); check = 0;
for n = 1:M_.orig_endo_nbr, eval(['ys(' int2str(n) ') = ' deblank(M_.endo_names(n, :)) ';']); end
"""
NEW = "function [ys, params, check] = model_steadystate(ys, exo, M_, options_)\nparams = M_.params; check = 0;\n"
CURVED = """var x y; varexo e; parameters s; s = 0.4;
DECLARATION
model; x = 0.2 + 0.8*x(-1) + e; y = 0.5*y(+1) + CALL; end;
initval; x = 1; y = 1; end; steady;
shocks; var e; stderr 0.1; end; stoch_simul(order=3, irf=0, nomoments);
shocks; var e; periods 1; values 0.5; end; simul(periods=8);
"""


def test_the_old_signature_has_names_in_rows_and_sets_parameters_in_the_global(run, write):
    write(OLD, "model_steadystate.m")
    result = run(MODEL + "names = M_.param_names;")
    assert list(result.steps[0].steady_state) == [6, 18]
    assert list(result.steps[0].parameters) == [3, 3]
    assert list(result.workspace["names"]) == ["a", "m"]
    assert list(run(MODEL, parameters={"a": 1}).steps[0].steady_state) == [2, 2]
    with pytest.raises(modc.UsageError, match="computes m"):
        run(MODEL, parameters={"m": 1})


def test_a_compiled_model_and_a_sweep_call_it_without_the_disk(write):
    shutil.copytree(Path(__file__).with_name("dynare"), "project")
    model, wanted = modc.compile("project/growth.mod"), modc.run("project/growth.mod", parameters={"share": 0.1})
    shutil.rmtree("project")
    for same in (model, pickle.loads(pickle.dumps(model))):
        assert_same_tables(same.with_parameters(share=0.1).perturbation(order=1, irf=3), wanted.steps[-1], 1e-12)
    assert model.parameters["delta"] == pytest.approx(0.2 * (1 / 0.95 - 1) / 0.1)


def test_a_sweep_follows_the_parameters_that_it_sets(write):
    write(OLD, "model_steadystate.m")
    sweep = modc.sweep(write(MODEL + "statistics; level = steady_state(z) + m; end;"), {"a": [1, 2, 4]}, jobs=1)
    assert list(sweep.columns["level"]) == [3, 10, 36]


@pytest.mark.parametrize(
    ("body", "status", "message"),
    [
        ("params(2) = 1; ys = [2; 7];", 1, "the values of model_steadystate.m violate 1 equation"),
        ("check = 1;", 1, "found no steady state"),
        ("params(2) = 1; ys = [sqrt(-1); 6];", 1, "no finite, real value to y"),
        ("ys = 1;", 2, "gives 1 variables, and the model has 2"),
        ("ys(1) = mystery(2);", 2, "model_steadystate.m:3:1: modc cannot evaluate this line: `mystery`"),
        ("ys = params(7);", 2, "model_steadystate.m:3:1: this line is an error in MATLAB too"),
        ("error('no root');", 1, "no root"),
        ("system('touch owned');", 2, "no process"),
    ],
)
def test_faults_of_a_steady_state_file(failure, write, body, status, message):
    write(NEW + body, "model_steadystate.m")
    assert message in failure(MODEL, status=status)


def test_a_variance_may_wait_for_the_steady_state_file(run, write):
    write(NEW + "params(2) = 1; ys = [2; 6];", "model_steadystate.m")
    early = MODEL.replace("steady;", "shocks; var e; stderr m; end;\nsteady;")
    assert run(early).steps[0].steady_state["y"] == 2
    with pytest.raises(modc.ModelFileError, match="put `steady;` before"):
        run(early + "stoch_simul(order=1);")


@pytest.mark.parametrize(
    "options",
    ["", ", first_deriv_provided", ", first_deriv_provided=slopes", ", first_deriv_provided, second_deriv_provided"],
)
def test_an_external_function_gives_what_its_formula_does(run, write, options):
    write("function [f, g, h] = bent(x, s)\nf = x^s; g = slopes(x, s);\nh = [s*(s - 1)*x^(s - 2), 0; 0, 0];", "bent.m")
    write("function g = slopes(x, s)\ng = [s*x^(s - 1), x^s*log(x)];", "slopes.m")
    declared = CURVED.replace("DECLARATION", f"external_function(name=bent, nargs=2{options});")
    ours = run(declared.replace("CALL", "bent(x(+1), s)"), jit="always" if not options else "auto")
    for step, exact in zip(
        ours.steps, run(CURVED.replace("DECLARATION", "").replace("CALL", "x(+1)^s")).steps, strict=True
    ):
        assert_same_tables(step, exact, 1e-8)


@pytest.mark.parametrize("size", [1e-6, 1, 1e6])
def test_differences_suit_any_unit(size):
    from modc.runtime.differences import derivative

    def function(at):
        return np.log(at[0] / size) * np.sin(at[1]) if at[0] > 0 else np.nan

    assert derivative(function, (2 * size, 1.0), [0]) == pytest.approx(np.sin(1) / 2 / size, rel=1e-11)
    assert derivative(function, (2 * size, 1e-18), [0, 1]) == pytest.approx(1 / 2 / size, rel=1e-9)
    assert derivative(function, (2 * size, 1.0), [0, 0, 0]) == pytest.approx(np.sin(1) / 4 / size**3, rel=1e-7)


@pytest.mark.parametrize("declaration", ["", "external_function(name=logncdf, nargs=3);"])
def test_logncdf_in_equations(run, declaration):
    text = CURVED.replace("DECLARATION", declaration).replace("order=3", "order=1")
    steady, perturbed, _ = run(text.replace("CALL", "logncdf(x, -0.1, s)")).steps
    distribution = lognorm(0.4, scale=np.exp(-0.1))
    assert steady.steady_state["y"] == pytest.approx(2 * distribution.cdf(1))
    assert perturbed.decision_rules.loc["e", "y"] == pytest.approx(distribution.pdf(1) / 0.6)
