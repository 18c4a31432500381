import pickle
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import modc
from helpers import ROOT

MODEL = """
var y (long_name='Output', response='%') r (response='bp') gap; varexo e u; parameters rho m;
rho = 0.5; m = 2;
model;
  [name='law'] y = (1 - rho)*m + rho*y(-1) + e;
  [name='floor'] r = 0.01 + 0.1*(y - m) + u ⟂ r > 0;
  gap = y + 1;
end;
initval; y = 2; r = 0.01; end; steady;
shocks; var e; periods 1; values -0.4; end; simul(periods=200, lmmcp, label='slump');
shocks(overwrite); var e; periods 1; values 0.2; end; simul(periods=200, lmmcp, label='boom');
statistics; [long_name='Trough', unit='%', published=-19] trough = lowest(y); end;
variant slow (long_name='Slow & <b>steady</b>'); rho = 0.8; end;
variant fast; rho = 0.1; end;
variant high; m = 4; end;
variant none; m = 0; end;
variant wide; model_replace('law'); [name='law'] y = (1 - rho)*m + rho*y(-1) + 2*e; end; end;
variant hopeless; model_replace('law'); y^2 + 1 + e = 0; end; end;
"""
STOCHASTIC = MODEL.partition("shocks; var e")[0] + "shocks; var e; stderr 0.1; var u; stderr 0.001; end;"
SLUMP = -20 * 0.5 ** np.arange(8)
CASES = ("baseline", "slow", "fast", "high", "none", "wide", "hopeless")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plots")
    (folder / "m.mod").write_text(MODEL, encoding="utf-8")
    modc.run(folder / "m.mod", out=folder / "run")
    modc.compare(folder / "m.mod", *CASES, jobs=1, out=folder / "comparison")
    modc.sweep(folder / "m.mod", {"rho": [0.1, 0.5, 0.8], "m": [2, 4]}, jobs=1, out=folder / "sweep")
    return folder


def lines(axes):
    return {line.get_label(): line.get_ydata() for line in axes.lines}


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_steps_are_a_tuple_that_knows_their_names(run):
    steps = pickle.loads(pickle.dumps(run(MODEL).steps))
    assert isinstance(steps, tuple)
    assert (steps["slump"], steps["steady"], steps[1:]) == (steps[1], steps[0], (steps[1], steps[-1]))
    assert ("boom" in steps, "bust" in steps, steps[0] in steps) == (True, False, True)
    with pytest.raises(KeyError, match="Did you mean `slump`"):
        steps["slmp"]
    steps = run(MODEL, solver=["linear", "lmmcp"]).steps
    with pytest.raises(modc.UsageError, match=r"steps\['slump', 'linear'\]"):
        steps["slump"]
    assert steps["slump", "lmmcp"].paths.r.min() == pytest.approx(0, abs=1e-12)


def test_responses_are_in_each_variables_unit_and_are_what_is_drawn(folder):
    step = modc.load(folder / "run").steps["slump"]
    assert step.responses.attrs["units"] == {"y": "%", "r": "bp", "gap": "difference"}
    assert step.responses.y[:8].tolist() == pytest.approx(SLUMP)
    assert step.responses.loc[1].tolist() == pytest.approx([-20, -100, -0.4])
    figure = step.plot(["y", "r", "gap"], periods=8)
    assert [(axes.get_title(), axes.get_ylabel()) for axes in figure.axes] == [
        ("Output", "%"),
        ("r", "bp"),
        ("gap", "difference"),
    ]
    for axes, name in zip(figure.axes, step.responses, strict=True):
        assert axes.lines[0].get_ydata().tolist() == step.responses[name][:8].tolist()
    assert step.plot("y", 8, levels=True).axes[0].lines[0].get_ydata() == pytest.approx(2 + SLUMP / 50)


@pytest.mark.parametrize("option", ["", ", loglinear"])
def test_impulse_responses_by_shock(last, option):
    step = last(STOCHASTIC + f"stoch_simul(order=1, irf=5{option});")
    assert (step.responses["e"]["y"][1], step.responses["u"]["r"][1]) == pytest.approx((5, 10))
    assert lines(step.plot("r").axes[0])["e"][0] == pytest.approx(100)


def test_a_compiled_models_step_knows_its_units():
    assert modc.compile(STOCHASTIC).path({"e": [-0.4]}).responses.y[:8].tolist() == pytest.approx(SLUMP)


def test_a_comparison_has_long_names_distinct_lines_and_the_right_unit_on_each(folder):
    figure = modc.load(folder / "comparison").plot(["y", "r"], 8, experiment="slump", labels={"fast": "_Quick"})
    in_percent, in_differences, rate = figure.axes
    assert (in_percent.get_ylabel(), in_differences.get_ylabel()) == ("%", "difference")
    assert lines(in_differences)["none"][0] == pytest.approx(-0.4)
    assert lines(in_percent)["high"] == pytest.approx(SLUMP / 2)
    assert {"Slow & <b>steady</b>", "_Quick"} < set(legend(figure))
    assert (
        len({str(line._unscaled_dash_pattern) for line in rate.lines})
        == len({line.get_color() for line in rate.lines})
        == 6
    )
    assert figure.note == "Not drawn, since not solved: hopeless."
    both = modc.load(folder / "comparison").plot("r", 8, cases=CASES[:6]).axes[0].lines
    assert len({(str(line._unscaled_dash_pattern), line.get_marker()) for line in both}) == 12


def test_a_sweep_draws_its_statistics_or_its_responses(folder):
    sweep = modc.load(folder / "sweep")
    (axes,) = sweep.plot("trough").axes
    assert (axes.get_title(), axes.get_xlabel(), axes.get_ylabel()) == ("Trough", "rho", "%")
    assert lines(axes)["m = 4"] == pytest.approx([-10] * 3)
    assert sweep.plot("trough", along="m", at={"rho": 0.5}).axes[0].lines[0].get_ydata() == pytest.approx([-20, -10])
    assert sweep.plot(heat=True).axes[0].images[0].get_array()[:, 0].tolist() == pytest.approx([-20, -10])
    assert lines(sweep.plot("y", 8, experiment="slump", at={"m": 2}).axes[0])["rho = 0.5"] == pytest.approx(SLUMP)


def test_layout_labels_and_size_are_the_users_and_fonts_are_real(folder, cli):
    options = {"columns": 1, "size": "10.16x7.62cm", "titles": {"y": r"$\hat y$"}, "x_label": "quarters", "math": True}
    figure = modc.load(folder / "run").plot(["y", "r"], **options, grey=True, font="serif")
    assert figure.get_size_inches().tolist() == pytest.approx([4, 3])
    assert [axes.get_subplotspec().get_geometry()[:2] for axes in figure.axes] == [(2, 1)] * 2
    assert (figure.axes[0].get_title(), figure.axes[1].get_xlabel()) == (r"$\hat y$", "quarters")
    figure.savefig("own.pdf")
    assert cli("plot", folder / "comparison", "--periods", 9, "y", "r", "--spells", "--out", "new/x.pdf")[0] == 0
    for content in (Path("own.pdf").read_bytes(), Path("new/x.pdf").read_bytes()):
        assert (b"/Type3" in content, b"/FontFile2" in content) == (False, True)


@pytest.mark.parametrize("stored", ["format_1/run", "format_1/comparison", "format_1/sweep", "format_2"])
def test_older_folders_can_be_drawn(cli, stored):
    assert cli("plot", ROOT / "tests/results" / stored, "--out", "x.svg")[0] == 0
    assert b"<svg" in Path("x.svg").read_bytes()


@pytest.mark.parametrize(
    ("kind", "arguments", "message"),
    [
        ("run", "gapp", "Did you mean `gap`?"),
        ("run", "y --periods 0", "`periods` is a whole number"),
        ("run", "y --experiment slmp", "Did you mean `slump`?"),
        ("run", "y --shock e", "no shock `e`"),
        ("run", "y --cases slow", "`cases` is for a comparison"),
        ("run", "y --size 3", "such as 6.5x4"),
        ("run", "y --labels bust=x", "no line `bust`"),
        ("run", "y --font Nonesuch", "no font `Nonesuch`"),
        ("run", r"y --math --title $\nonesuch$", "cannot typeset"),
        ("run", "y --out x.doc", "ends in .pdf"),
        ("comparison", "--figure 2", "names none of the file's figures"),
        ("sweep", "trough --periods 5", "`trough` is a statistic"),
        ("sweep", "trough --at m=3", "no m = 3"),
    ],
)
def test_a_wrong_call_is_refused_by_name(folder, cli, kind, arguments, message):
    status, _, error = cli("plot", folder / kind, "--out", "x.pdf", *arguments.split())
    assert (status, message.lower() in error.lower()) == (2, True), error
    assert not list(Path().iterdir())


def test_a_figure_of_the_file_is_drawn_by_its_label(write):
    figures = "comparison(label='Figure 1: a', variants=[baseline slow], periods=8) y;"
    figures += "comparison(label='Figure 10', variants=[fast high]) r;"
    figure = modc.compare(write(MODEL + figures), jobs=1).plot(figure="figure 1")
    assert lines(figure.axes[0])["baseline"] == pytest.approx(SLUMP)
    assert "Only the first experiment" in figure.note


def test_the_page_of_a_comparison_mislabels_and_omits_nothing(folder):
    page = (folder / "comparison/report.html").read_text(encoding="utf-8")
    assert page.count('class="strip"') == 6
    assert 'class="spell"' not in page
    assert "Slow &amp; &lt;b&gt;steady" in page
    assert page.count("Not drawn, since not solved: hopeless.") == 2
    assert page.count('class="formula"') == 3
    assert set(re.findall(r'href="#(.*?)"', page)) <= set(re.findall(r' id="(.*?)"', page))
    peaks = (
        modc.load(folder / "comparison").report_tables["responses_slump_peak_responses"].set_index(["variable", "unit"])
    )
    assert peaks.loc["y", "%"][["baseline", "none"]].tolist() == pytest.approx([-20, np.nan], nan_ok=True)
    assert peaks.loc["y", "difference"]["none"] == pytest.approx(-0.4)


@pytest.mark.parametrize(("count", "drawn"), [(8, 8), (13, 10)])
def test_a_sweep_draws_every_line_or_says_which_not(write, count, drawn):
    write("var y; parameters a b; a = 1; b = 1; model; y = a*b; end; steady;")
    modc.sweep("model.mod", {"a": "1:13:13", "b": f"1:{count}:{count}"}, jobs=1, out="out")
    page = Path("out/report.html").read_text()
    assert (len(re.findall(r">b = \d+<", page)), "10 of the 13 values of b" in page) == (drawn, drawn < count)


def test_every_table_that_is_shown_is_saved_with_all_its_digits(folder, cli):
    for kind in ("run", "comparison", "sweep"):
        shown = (folder / kind / "report.html").read_text(encoding="utf-8").count("<table")
        assert [len(list((folder / kind).glob(f"table_*.{suffix}"))) for suffix in ("csv", "tex")] == [shown] * 2
    value = modc.load(folder / "run").figures["trough"].value
    assert (folder / "run/table_statistics.csv").read_text().splitlines()[1] == f"trough,Trough,%,{value!r},-19.0"
    assert (
        r"Trough & \% & baseline & $-19.0$ & $-20.0$ \\"
        in cli("table", folder / "comparison", "publ", "--digits", 1)[1]
    )
    assert "steady_state\n" in cli("table", folder / "run")[1]
    Path("paper.tex").write_text("mine")
    assert cli("table", folder / "run", "statistics", "--out", "paper.tex")[0] == 2
    assert Path("paper.tex").read_text() == "mine"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_tables_compile_with_booktabs_alone_whatever_their_text(folder, write):
    hostile = r'[x] \input{nothing} 5% & #1_^~ <a|b> "q" π ñ ő ą ≤ 産 -- $'
    write(rf"""var y $\hat y_k$ (long_name='{hostile}') z $\mathbb{{Z}}$; parameters a; a = 1e-30;
    model; [name='*{hostile}'] y = a; z = 1; end; steady;
    variant v (long_name='{hostile}'); model_replace('*{hostile}'); y = exp(abs(z))/2; end; end;""")
    modc.compare("model.mod", "v", out="own")
    tables = [*Path("own").glob("*.tex"), *folder.glob("*/*.tex")]
    body = "\n\n".join(table.read_text(encoding="utf-8") for table in tables)
    write(rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}", "paper.tex")
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper"], capture_output=True)
    assert done.returncode == 0, done.stdout[-1000:]
