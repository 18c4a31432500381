import errno
import json
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import modc
from helpers import GROWTH, NEW_KEYNESIAN, path_commands

TEXT = GROWTH + "steady; shocks; var z; periods 1; values 1.1; end;" + path_commands(20)


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_tables_and_json_hold_the_exact_numbers(run):
    result = run(TEXT, out="out")
    table = pd.read_csv("out/2_perfect_foresight_solver_paths.csv", index_col=0, dtype=str).astype(float)
    table.index = table.index.astype(int)
    pd.testing.assert_frame_equal(table, result.steps[1].paths, check_exact=True)
    pd.testing.assert_frame_equal(modc.load("out").steps[1].paths, result.steps[1].paths, check_exact=True)


def test_nan_is_stored_as_valid_json(run):
    run("var x; parameters unset; model; x = 1; end; steady;", out="out")
    json.loads(Path("out/results.json").read_text(), parse_constant=pytest.fail)
    assert np.isnan(modc.load("out/results.json").steps[0].parameters["unset"])


@pytest.mark.parametrize(
    ("content", "message"), [("{", "does not hold"), ('{"format": "modc-results", "format_version": 99}', "Upgrade")]
)
def test_other_files_are_refused(write, content, message):
    with pytest.raises(modc.UsageError, match=message):
        modc.load(write(content, "results.json"))


def test_a_failed_run_leaves_earlier_results_whole(run):
    run(TEXT, out="out")
    before = contents("out")
    with pytest.raises(modc.SolveError, match="out-incomplete"):
        run(TEXT.replace("1.1", "-1"), out="out")
    assert contents("out") == before
    assert [step.command for step in modc.load("out-incomplete").steps] == ["steady"]


@pytest.mark.parametrize("problem", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_full_disk_or_ctrl_c_while_writing_leaves_earlier_results_whole(write, cli, monkeypatch, tmp_path, problem):
    cli("run", write(TEXT), "--out", "out")
    before, write_bytes = contents("out"), Path.write_bytes

    def failing(path, content):
        if path.name == "results.json":
            raise problem
        return write_bytes(path, content)

    monkeypatch.setattr(Path, "write_bytes", failing)
    assert cli("run", "model.mod", "--out", "out", "--set", "beta=0.9")[0] in (2, 130)
    assert contents("out") == before
    assert sorted(path.name for path in tmp_path.iterdir()) == ["model.mod", "out"]


def test_a_new_run_removes_its_stale_files_and_keeps_the_users(run, write):
    run(TEXT, out="out")
    write("mine", "out/notes.txt")
    run(TEXT, out="out", until="steady", report=False)
    assert set(contents("out")) == {
        "notes.txt",
        "results.json",
        "1_steady_steady_state.csv",
        "1_steady_parameters.csv",
        "1_steady_exogenous.csv",
        *(f"table_{name}.{kind}" for name in ("steady_state", "parameters") for kind in ("csv", "tex")),
    }


def test_a_users_file_is_never_replaced(run, write):
    mine = write("mine", "out/report.html")
    with pytest.raises(modc.UsageError, match="did not write"):
        run(TEXT, out="out")
    assert mine.read_text() == "mine"


def test_users_text_stays_text(run):
    text = NEW_KEYNESIAN.replace("RULE", "[name='=1+1'] i = phi*p ⟂ i > floor_i;")
    text = text.replace("var y", "var y (long_name='<script>$\\frac{$')") + path_commands(9, "lmmcp, label='../<b>x'")
    run(text, out="out", figures=["svg", "png", "pdf"])
    page = Path("out/report.html").read_text()
    assert "<script" not in page
    assert "<b>" not in page
    assert "&lt;script&gt;" in page
    assert Path("out/2_b_x_binding.csv").read_text().startswith("period,'=1+1\n")
    assert [Path(f"out/responses.{kind}").read_bytes()[:4] for kind in ("svg", "png", "pdf")] == [
        b"<?xm",
        b"\x89PNG",
        b"%PDF",
    ]


def test_a_damaged_record_is_named_before_solving_or_else_survived(run):
    run(TEXT, out="out")
    record = Path("out/results.json")
    record.write_bytes(record.read_bytes()[:-500])
    assert run(TEXT, out="out").steps
    record.write_bytes(record.read_bytes()[:50])
    with pytest.raises(modc.UsageError, match=r"results\.json is damaged") as caught:
        run(TEXT, out="out")
    assert caught.value.run is None


def test_runs_that_save_at_once_leave_one_of_them_whole(run):
    runs = [run(TEXT, parameters={"beta": beta}, until=until) for beta, until in ((0.9, "steady"), (0.8, None))]
    expected = [contents(result.save(f"alone{k}")) for k, result in enumerate(runs)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda result: result.save("out"), runs * 6))
    assert contents("out") in expected
    assert not list(Path().glob(".*"))


def test_no_signal_handler_is_touched_and_ctrl_c_does_not_split_the_move(run, monkeypatch):
    run(TEXT, out="out")
    monkeypatch.setattr(signal, "signal", lambda *_: pytest.fail("a handler was set"))
    replace, interruptions = Path.replace, [KeyboardInterrupt]

    def interrupted(source, target):
        replace(source, target)
        if target.name == "earlier" and interruptions:
            raise interruptions.pop()

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        run(TEXT, out="out", parameters={"beta": 0.9})
    assert modc.load("out").steps[0].parameters["beta"] == 0.9


def test_windows_refusal_to_rename_onto_an_open_file_loses_nothing(run, monkeypatch):
    run(TEXT, out="out")
    replace, open_file = Path.replace, Path.open

    def as_on_windows(source, target):
        if source.name == "out" or target.parts[-2:] == ("out", "report.html"):
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr("modc.support.writing.PAUSES", (0,))
    saved = run(TEXT, out="out", parameters={"beta": 0.9}).save("elsewhere")
    assert contents("out") == contents(saved)

    def held_by_a_spreadsheet(path, mode="r", *arguments, **options):
        if path.parts[-2:] == ("out", "table_parameters.csv") and mode != "rb":
            raise PermissionError(errno.EACCES, "Access is denied")
        return open_file(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", held_by_a_spreadsheet)
    with pytest.raises(modc.UsageError, match=r"open in another program, so the new results are in .*out-new"):
        run(TEXT, out="out", parameters={"beta": 0.8})
    assert contents("out") == contents(saved)
    assert modc.load("out-new").steps[0].parameters["beta"] == 0.8
