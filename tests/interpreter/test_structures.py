"""`M_`, `oo_` and `options_`. The numbers of `dynare/` come from Dynare 5.3; see `record_workspaces.py`."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import scipy.io

import modc

PROJECTS = Path(__file__).with_name("dynare")
STORED = sorted(PROJECTS.glob("*.json"))
AR = "var y c; varexo e u; parameters a p; a = 0.5; p = 0;\nmodel; y = a*y(-1) + e; c = 0.5*c(+1) + 3*y + u; end;\n"
AR += "shocks; var e; stderr 1; var u; stderr 2; end;\n"


@pytest.mark.parametrize("stored", STORED, ids=lambda path: path.stem)
def test_the_workspace_is_dynares(stored):
    shutil.copytree(PROJECTS, "project")
    (file,) = Path("project").glob(f"{stored.stem}.m*")
    run = modc.run(file, mat="out.mat")
    assert not [warning for warning in run.warnings if "not evaluated" in warning.message]
    found = scipy.io.loadmat("out.mat")["res"][0, 0]
    for name, (shape, values) in json.loads(stored.read_text()).items():
        assert list(found[name].shape) == shape, name
        np.testing.assert_allclose(found[name].ravel("F"), np.array(values, float), 2e-6, 1e-8, err_msg=name)
        np.testing.assert_array_equal(np.ravel(run.workspace["res"][name], "F"), found[name].ravel("F"))


def test_a_script_that_looks_at_info_goes_on_after_a_failure(run):
    loop = "for v = [0.5 2 0.9]\nset_param_value('a', v);\nstoch_simul(order=1, irf=0, noprint);\n"
    result = run(AR + "codes = [];\n" + loop + "codes(end + 1) = info(1);\nend")
    assert list(result.workspace["codes"]) == [0, 3, 0]
    assert len(result.steps) == 2
    assert "no stable solution" in result.warnings[0].message
    with pytest.raises(modc.SolveError):
        run(AR + loop + "end")


def test_a_failure_that_the_file_turns_into_its_own_error_keeps_its_cause(run):
    with pytest.raises(modc.SolveError, match="no stable solution"):
        run(AR + "a = 2;\nstoch_simul(order=1, noprint);\nif info(1), error('bad'); end")


def test_a_field_that_modc_lacks_is_unknown(run):
    with pytest.raises(modc.UnsupportedError, match="NNZDerivatives"):
        run(AR + "v = M_.NNZDerivatives(1);\np = v;\na = p;\nsteady;")


def test_reading_such_a_field_at_the_end_is_a_warning(run):
    assert "NNZDerivatives" in run(AR + "steady;\nv = M_.NNZDerivatives(1);").warnings[0].message


def test_a_generated_function_comes_before_a_stale_file(run, write):
    write("function r = model_static(y, x, p)\nr = 99;", "model_static.m")
    code = "[r, g] = model_static([2; 1], [0 0], M_.params);"
    found = run(AR + "steady;\n" + code).workspace
    assert (found["r"].tolist(), found["g"].tolist()) == ([1, -5.5], [[0.5, 0], [-3, 0.5]])


def test_a_lacking_function_of_dynares_may_have_set_parameters(run):
    with pytest.raises(modc.UnsupportedError, match="surgibbs"):
        run(AR + "draws = surgibbs(1);\nsteady;")


@pytest.mark.parametrize("option", ["periods=150", "nomoments"])
def test_the_spectrum_is_theoretical_beside_any_moments(run, option):
    found = run(AR + f"stoch_simul(order=1, irf=0, spectral_density, {option});").workspace["oo_"]["SpectralDensity"]
    np.testing.assert_allclose(found["density"][0], 1 / (2 * np.pi * (1.25 - np.cos(found["freqs"]))))


def test_a_long_comment_may_follow_three_dots(run):
    assert list(run(AR + "v = [1 ... /* one\n more */\n 2];\nsteady;").workspace["v"]) == [1, 2]


def test_reset_goes_back_to_the_last_seed(run):
    calls = "".join(f"set_dynare_seed({seed}); v(end + 1) = randn;\n" for seed in ("57", "'reset'", "'default'"))
    first, again, default = run(AR + "v = [];\n" + calls + "steady;").workspace["v"]
    assert first == again != default


def test_a_path_of_the_wrong_size_is_refused(failure):
    text = AR + "perfect_foresight_setup(periods=3);\noo_.exo_simul = zeros(2, 2);\nperfect_foresight_solver;"
    assert "is 2x2, and a path of 3 periods needs 5x2" in failure(text)


def test_replications_are_in_dynares_file(run):
    reading = "f = fopen('model/Output/model_simul'); all = reshape(fread(f, 'float64'), 2, 150, 3);"
    found = run(AR + "stoch_simul(order=1, irf=0, periods=150, simul_replic=3);\n" + reading).workspace
    np.testing.assert_allclose(found["all"][:, :, 0], found["oo_"]["endo_simul"], atol=1e-12)
    assert not np.allclose(found["all"][:, :, 1], found["all"][:, :, 2])


def test_the_mat_file_says_what_it_lacks(cli, write):
    write(AR + "steady;\ngood = 1;\nbad = mystery(1);")
    status, _, error = cli("run", "model.mod", "--mat", "sub/out.mat")
    stored = scipy.io.loadmat("sub/out.mat", simplify_cells=True)
    assert (status, stored["good"], "bad" in stored) == (2, 1, False)
    assert "lacks bad" in error
    assert list(stored["M_"]["endo_names"]) == ["y", "c"]
    assert cli("run", "model.mod", "--mat", "model.mod")[0] == 2


def test_initval_file_and_histval_file(last, write):
    model = "var y; varexo e; model; y = 0.5*y(-2) + e; end;\n"
    write("y = [4; 8; 0; 0; 0]; e = [0; 0; 1; 0; 0];", "data.m")
    assert list(last(model + "initval_file(datafile=data);\nsimul(periods=3);").paths["y"]) == [3, 4, 1.5]
    write("y,e\n9,0\n4,0\n8,0\n", "past.csv")
    step = last(model + "histval_file(datafile='past.csv', first_obs=2);\nsimul(periods=3);")
    assert list(step.paths["y"]) == [2, 4, 1]
    with pytest.raises(modc.ModelFileError, match="needs 6 observations"):
        last(model + "initval_file(datafile=data);\nsimul(periods=4);")
