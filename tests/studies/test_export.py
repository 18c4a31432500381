import io
from pathlib import Path

import pytest

import modc
from helpers import GROWTH, ROOT
from modc.cli import main
from modc.results import Variable


@pytest.mark.parametrize("name", ["rbc", "new_keynesian", "asset_pricing"])
def test_an_exported_example_gives_the_same_numbers(name):
    path = ROOT / f"modfiles/examples/{name}.mod"
    modc.export(path, out="plain.mod")
    for ours, plain in zip(modc.run(path).steps, modc.run("plain.mod").steps, strict=True):
        for key in {"steady_state", "paths", "moments"} & set(ours.tables):
            assert plain.tables[key].values == pytest.approx(ours.tables[key].values, abs=1e-9, nan_ok=True)


def test_an_exported_variant_is_plain_and_holds_its_calibration():
    options = {"variant": "fof+qt", "defines": {"horizon": 40}}
    text = modc.export("mistak_ozkan.mod", out="plain.mod", **options)
    assert not any(word in text for word in ("@#", "variant ", "calibration", "⟂", "label", "baseline"))
    ours, plain = modc.run("mistak_ozkan.mod", **options), modc.run("plain.mod")
    assert plain.steps[-1].paths.to_numpy() == pytest.approx(ours.steps[-1].paths.to_numpy(), abs=1e-8)


def test_what_dynare_lacks_is_refused():
    with pytest.raises(modc.UnsupportedError, match="cannot export `global_solver`"):
        modc.export("bianchi_bigio_engel.mod")


def test_latex_has_the_equations_and_the_calibration(cli):
    assert cli("export", "mistak_ozkan.mod", "--variant", "debt_50", "--format", "latex", "--out", "a.tex")[0] == 0
    text = modc.export("mistak_ozkan.mod", variant="debt_50", format="latex")
    assert "US leverage limit (27)" in text
    assert any(r"\gamma_k^{EM}" in line and "0.5" in line for line in text.splitlines())


def test_the_model_file_is_never_overwritten(write, cli):
    path = write("var y; model; y = 1; end; steady;")
    assert cli("export", path, "--out", path)[0] == 2
    assert path.read_text().startswith("var y;")


@pytest.mark.parametrize(
    ("command", "plain", "field"),
    [
        ("steady(noprint, maxit=9, tolx=1e-9);", "steady(maxit=9);", "noprint = [1]"),
        ("check(qz_criterium=1.5);", "check;", "qz_criterium = [1.5]"),
        ("stoch_simul(order=1, moments);", "stoch_simul(order=1);", "nomoments = [0]"),
        ("extended_path(periods=3, maxit=9);", "extended_path(periods=3);", "ep.maxit = [9]"),
        ("occbin_setup; occbin_solver(periods=7);", "occbin_solver;", "occbin.simul.periods = [7]"),
    ],
)
def test_an_option_that_dynare_lacks_on_a_command_becomes_a_field(write, command, plain, field):
    shocks = "shocks; var e = 0.01; end; shocks(surprise); var e; periods 1; values 1; end;"
    path = write(f"var y; varexo e; model; y = 0.5*y(-1) + e; end; {shocks} {command}")
    assert {plain, f"options_.{field};"} <= set(modc.export(path, out="plain.mod").splitlines())
    ours, again = (modc.run(file).steps[-1].tables for file in (path, "plain.mod"))
    assert ours.keys() == again.keys()
    for key, table in ours.items():
        assert again[key].values == pytest.approx(table.values, nan_ok=True)


def test_options_that_matlab_lines_set_reach_the_exported_commands(write):
    lines = "options_.order = 1; options_.irf = 7;\ninfo = stoch_simul(var_list_);\n"
    path = write(GROWTH + "shocks; var z = 1e-4; end;\n" + lines)
    modc.export(path, out="plain.mod")
    step = modc.run("plain.mod").steps[-1]
    assert (step.solution.order, len(step.irfs["z"])) == (1, 7)


def test_only_an_unedited_export_is_replaced_without_force(write, cli):
    mine = write("a = 1; // my calibration\n", "calib.mod")
    write('var y; parameters a;\n@#include "calib.mod"\nmodel; y = a; end;\nsteady;\n')
    write("My paper", "paper.tex")
    for name, cause in (("calib.mod", "the model reads"), ("paper.tex", "modc did not write")):
        status, _, error = cli("export", "model.mod", "--out", name)
        assert (status, cause in error, "--force" in error) == (2, True, True)
    assert (mine.read_text(), Path("paper.tex").read_text()) == ("a = 1; // my calibration\n", "My paper")
    assert cli("export", "model.mod", "--out", "paper.tex", "--force")[0] == 0
    assert cli("export", "model.mod", "--out", "paper.tex", "--set", "a=2")[0] == 0
    write(Path("paper.tex").read_text() + "% my remark\n", "paper.tex")
    assert "has been edited" in cli("export", "model.mod", "--out", "paper.tex")[2]
    assert cli("export", "model.mod", "--out", "model.mod", "--force")[0] == 2


def test_tex_names_and_labels_are_kept(write, cli):
    write(r"""var q $Q^{\ast}$ (long_name="Tobin's q @ 5%", response='%') w $\mathscr{W}$ v $\mine{v}$;
    model; q = 1; w = q; v = w; end; steady;""")
    assert r"q $Q^{\ast}$" in modc.export("model.mod", out="plain.mod")
    assert modc.run("plain.mod").variables["q"] == Variable("Tobin’s q @ 5%", "%")
    _, out, error = cli("export", "plain.mod", "--format", "latex")
    assert (r"{\mathscr{W}}_{t}" in out, "mathrsfs" in out) == (True, True)
    assert r"the TeX name of `v`, \mine{v}" in error


def test_an_export_into_a_pipe_is_utf_8_under_any_code_page(write, monkeypatch):
    write("var y (long_name='Inflación π'); model; y = 1; end; steady;")
    monkeypatch.setattr("sys.stdout", pipe := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert main(["export", "model.mod"]) == 0
    assert "Inflación π" in pipe.buffer.getvalue().decode()
