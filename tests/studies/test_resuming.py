"""A sweep never mixes points from different inputs, and says all that a run would."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import modc
from modc.studies import sweep

HEAD = "var y; parameters rho level;\nrho = 0.5; level = 0;\n"
TAIL = "model; y = level; end;\nsteady;\n"
IN_A_BRANCH = HEAD + "if rho > 0.05\n X = load('level.txt');\n level = X(1);\nend\n" + TAIL + "statistics; ss = y; end;"
UNDER = HEAD + TAIL + "statistics; ss = under(y, variant='v.mod'); end;"


def put(level):
    Path("level.txt").write_text(f"{level}\n")
    Path("v.mod").write_text(f"level = {level};\n")


def swept(at_four=None, **options):
    def progress(text):
        if at_four and text.startswith("sweep: 4 "):
            at_four()

    return modc.sweep("model.mod", {"rho": "0:0.7:8"}, **{"out": "out", "jobs": 1} | options, progress=progress)


def interrupted(**options):
    def ctrl_c():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        swept(ctrl_c, **options)


@pytest.mark.parametrize(("text", "file"), [(IN_A_BRANCH, "level.txt"), (UNDER, "v.mod")])
def test_a_change_in_any_file_that_any_point_read_is_noticed(write, text, file):
    write(text)
    put(1)
    interrupted()
    put(2)
    result = swept()
    assert result.table.ss.tolist()[1:] == [2] * 7
    assert result.remark.startswith(f"{file} has changed")
    assert not list(Path().glob(".*"))


def test_a_file_that_was_absent_counts_too(write):
    write(IN_A_BRANCH)
    interrupted()
    put(2)
    assert swept().table.ss.tolist() == [0, *[2] * 7]


def test_unchanged_files_and_half_a_line_lose_nothing(write):
    write(IN_A_BRANCH)
    put(1)
    interrupted()
    with Path(".out.journal").open("ab") as file:
        file.write(b'[4, [[{"ss": 9')
    interrupted(parameters={"level": 5})  # a slip in the command
    result = swept()
    assert result.table.ss.tolist() == [0, *[1] * 7]
    assert result.remark.startswith("4 of the points")
    assert not list(Path().glob(".*"))


def test_an_edit_during_a_sweep_reaches_no_point(write):
    write(IN_A_BRANCH)
    put(1)
    assert swept(lambda: (put(2), write("broken"))).table.ss.tolist() == [0, *[1] * 7]


def test_a_worker_without_the_disk_is_sent_what_it_turns_out_to_need(write, monkeypatch):
    write(IN_A_BRANCH)
    put(3)
    solve = sweep.solve_chain
    monkeypatch.setattr(
        sweep, "solve_chain", lambda chain: solve(replace(chain, bundle=replace(chain.bundle, sealed=True)))
    )
    assert swept().table.ss.tolist() == [0, *[3] * 7]


def test_a_second_sweep_into_one_folder_is_refused_and_harms_nothing(write):
    write(HEAD + TAIL)

    def second():
        with pytest.raises(modc.UsageError, match="another sweep is running"):
            swept(parameters={"level": 2})

    assert swept(second, parameters={"level": 1}).table.y.tolist() == [1] * 8
    assert swept(parameters={"level": 2}).table.y.tolist() == [2] * 8


def test_the_journal_goes_inside_a_folder_whose_parent_is_read_only(write, tmp_path, monkeypatch):
    write(HEAD + TAIL)
    monkeypatch.setattr("os.access", lambda path, mode: Path(path) != tmp_path.parent)
    interrupted(out=".")
    assert [path.name for path in tmp_path.glob(".*")] == [f".{tmp_path.name}.journal"]
    assert swept(out=".").remark.startswith("4 of the points")


def test_warnings_reach_the_terminal_the_table_and_the_report_by_kind(write, cli):
    write("""var y i; varexo e; parameters rho; rho = 0.5;
    model; y = rho*y(-1) + e + 0.01*i(+1); [mcp='i > -0.5'] i = y; end;
    shocks; var e; periods 1; values -1; end;
    simul(periods=12);""")
    status, out, error = cli("sweep", "model.mod", "--over", "rho=0.1,0.8,0.9")
    assert (status, "3 with warnings" in out) == (0, True)
    bound, horizon = (line for line in error.splitlines() if line.startswith("warning"))
    assert "at 3 of 3 points, as at rho=0.1: without the option `lmmcp`" in bound
    assert "at 2 of 3 points, as at rho=0.8" in horizon
    assert modc.load("model_sweep").table.warnings.str.contains("too short").tolist() == [False, True, True]
    assert Path("model_sweep/sweep.csv").read_text().count("lmmcp") == 3
    assert Path("model_sweep/report.html").read_text().count("lmmcp`") == 1


def test_too_many_points_are_refused_by_their_limit(write, cli):
    assert (
        "1,000,001 points, past the limit of 1,000,000"
        in cli("sweep", write(HEAD + TAIL), "--over", "rho=0:1:1000001")[2]
    )


def test_workers_end_when_their_parent_is_killed(write):
    import psutil

    write(HEAD + TAIL)
    code = (
        "import modc; modc.sweep('model.mod', {'rho': '0:1:100000'}, jobs=2, progress=lambda t: print(t, flush=True))"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as parent:
        try:
            assert parent.stdout.readline() and parent.stdout.readline().startswith(b"sweep: 10 ")
            children = psutil.Process(parent.pid).children(recursive=True)
        finally:
            parent.kill()
        parent.communicate(timeout=120)  # the pipe ends once all who hold it have
    assert len(children) >= 2
    alive = [child for child in psutil.wait_procs(children, timeout=1)[1] if child.status() != psutil.STATUS_ZOMBIE]
    assert alive == []
