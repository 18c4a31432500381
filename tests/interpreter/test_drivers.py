"""Scripts that call `dynare`, and what they print, draw and save."""

from pathlib import Path

import numpy as np
import pytest
import scipy.io

import modc

MODEL = """@#ifndef size
@#define size = 1
@#endif
var y; varexo e; parameters r; r = 0.5;
model; y = r*y(-1) + e; end;
shocks; var e; stderr @{size}; end;
stoch_simul(order=1, irf=3, noprint);
"""


@pytest.fixture
def drive(write):
    write(MODEL, "ar.mod")
    return lambda code, **options: modc.run(write(code, "main.m"), **options)


def test_output_stands_between_the_steps(drive, cli, write):
    code = "for k = 1:2\n eval(sprintf('dynare ar -Dsize=%d', k));\n fprintf('<b>%g</b>\\n', oo_.irfs.y_e(2));\nend"
    run = drive(code)
    assert run.output == "<b>0.5</b>\n<b>1</b>\n"
    assert [piece.after for piece in run.script.printed] == [1, 2]
    assert drive(code, parameters={"r": 0.25}).output == "<b>0.25</b>\n<b>0.5</b>\n"
    status, output, _ = cli("run", "main.m")
    page = Path("main_results/report.html").read_text()
    assert (status, "<b>1</b>" in output) == (0, True)
    assert page.index("&lt;b&gt;0.5") < page.rindex("2. ar -Dsize=2") < page.index("&lt;b&gt;1")
    assert modc.load("main_results").output == run.output


def test_what_a_script_saves_goes_to_the_results_and_nowhere_else(drive, write, tmp_path):
    kept = write("mine", "data/old.mat")
    code = f"""dynare ar; v = oo_.var; cd data; save old v; cd ..; save('{tmp_path}/../far.mat', 'v');
        save results.json v -ascii; v = 0; load data/old; delete ar.mod"""
    run = drive(code, out="out")
    assert run.workspace["v"] == pytest.approx(4 / 3)
    assert (kept.read_text(), Path("ar.mod").exists(), Path("../far.mat").exists()) == ("mine", True, False)
    assert (
        scipy.io.loadmat("out/old.mat")["v"].item() == scipy.io.loadmat("out/far.mat")["v"].item() == run.workspace["v"]
    )
    assert modc.load("out").script.files == run.script.files


def test_a_script_may_write_the_file_that_it_runs(drive):
    code = """for r = [0.1 0.2]
        f = fopen('made.mod', 'w'); fprintf(f, 'var y; varexo e; model; y = %g + e; end; steady;', r); fclose(f);
        dynare made; found(round(10*r)) = oo_.steady_state;
    end"""
    assert list(drive(code).workspace["found"]) == [0.1, 0.2]
    assert not Path("made.mod").exists()


def test_figures(drive):
    run = drive(
        """dynare ar
        figure('Name', 'Responses'); subplot(1, 2, 1);
        h = plot(1:3, y_e, 'r--', 1:3, 2*y_e, 'LineWidth', 2); hold on; plot([1 3], [0 0], 'k');
        legend(h, {'\\alpha = 1', '$y_{t}$'}, 'Location', 'best'); title('<Output>'); xlabel('t'); ylim([0 3]);
        ax = gca; ax.FontSize = 12; set(ax, 'XTick', 1:3, 'XTickLabel', {'a', 'b', 'c'}); grid on
        subplot(122); plot(9); bar([1 2; 3 -4], 'stacked'); print('-depsc', 'figure'); close all
        figure; plot(mystery); surf(eye(3))""",
        out="out",
        figures=["svg"],
    )
    responses, surface = modc.load("out").script.drawings
    lines, bars = responses.axes
    assert (responses.title, lines.title, lines.x_label, lines.y_limits) == ("Responses", "<Output>", "t", (0, 3))
    assert [(curve.label, curve.dashes) for curve in lines.curves] == [("α = 1", 1), ("y_t", 0), ("", 0)]
    np.testing.assert_array_equal(lines.curves[1].y, [2, 1, 0.5])
    assert [(list(curve.base), list(curve.y)) for curve in bars.curves] == [([0, 0], [1, 3]), ([1, 0], [3, -4])]
    assert surface.axes[0].curves[0].kind == "heat"
    assert [warning.place.line for warning in run.warnings] == [7]
    assert "&lt;Output&gt;" in Path("out/report.html").read_text()
    assert sorted(path.name for path in Path("out").glob("*.svg"))[::2] == ["figure_2.svg", "responses_to_e.svg"]


def test_try_catches_a_model_without_a_solution(drive, write):
    write(MODEL.replace("r = 0.5", "r = root").replace(", noprint", ""), "free.mod")
    code = """for root = [0.5 2]
        try, dynare free; ok(end + 1) = 1; catch problem, why = problem.message; ok(end + 1) = 0; end
    end"""
    found = drive("ok = [];\n" + code).workspace
    assert list(found["ok"]) == [1, 0]
    assert "no stable solution" in found["why"]


def test_a_driver_that_is_a_function_and_globals(drive):
    code = """function main
        global oo_ mine
        mine = 1;
        dynare ar noclearall
        report(oo_.var + mine);
    function report(v)
        fprintf('%.2f', v);"""
    assert drive(code).output == "2.33"


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("dynare absent", "no model file absent"),
        ("dynare ar onlymacro", "Dynare's option `onlymacro`"),
        ("dynare ar\nv = oo_.irfs.x_e;", "main.m:2:1: this line is an error in MATLAB too"),
        ("v = (1 + ;", "main.m:1:1"),
        ("if 1\ndynare ar", "never closed"),
        ("disp(mystery(1))", "`mystery` is neither"),
        ("calibrate\ndynare ar", "main.m:1:1: modc cannot evaluate"),
        ("for k = 1:2\ndynare ar\ncalibrate\nend", "main.m:3:1: modc cannot evaluate"),
        ("main", "nest deeper"),
    ],
)
def test_faults(drive, code, message):
    with pytest.raises(modc.ModelFileError) as caught:
        drive(code)
    assert message in str(caught.value)


def test_what_a_driver_leaves_undone_at_its_end_is_a_warning(drive):
    run = drive("dynare ar\ndraw_my_figures\ndisp(1)")
    assert (len(run.steps), run.output, run.warnings[0].place.line) == (1, "", 2)


def test_a_long_loop_shows_its_ends_and_stores_all(drive):
    drive("dynare ar\nfor k = 1:60, [~, oo_] = stoch_simul(M_, options_, oo_, []); end", out="out")
    assert len(modc.load("out").steps) == 61
    assert len(list(Path("out").glob("*_moments.csv"))) == 50
    assert "11 further steps" in Path("out/report.html").read_text()


def test_other_commands_refuse_a_driver(drive, cli):
    drive("v = 1;")
    assert cli("check", "main.m")[0] == 0
    assert "only `run` and `check`" in cli("export", "main.m")[2]
