import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

import modc
from modc.cli import main
from modc.support.console import ProgressLine, Stream

MODEL = "var y; parameters a; a = 1;\nmodel; y = a; end;\nsteady;\n"


class Failing(io.StringIO):
    def __init__(self, number):
        super().__init__()
        self.number = number

    def write(self, text):
        raise OSError(self.number, os.strerror(self.number))


def test_a_closed_progress_stream_does_not_end_the_work(write, monkeypatch):
    monkeypatch.setattr("modc.support.console.QUIET_SECONDS", 0)
    for stream in ("stdout", "stderr"):
        monkeypatch.setattr(sys, stream, Failing(errno.EPIPE))
    assert main(["sweep", str(write(MODEL)), "--over", "a=1,2,3", "--jobs", "1"]) == 0
    assert modc.load("model_sweep").table.y.tolist() == [1, 2, 3]
    assert main(["run", str(write("var y; model; y^2 = -1; end; steady;"))]) == 1


@pytest.mark.parametrize(("stream", "cause"), [(None, "it is closed"), (Failing(errno.ENOSPC), "No space left")])
def test_a_full_or_closed_output_gives_a_message(write, cli, monkeypatch, stream, cause):
    monkeypatch.setattr(sys, "stdout", stream)
    status, _, error = cli("run", write(MODEL))
    assert (status, f"cannot write to the standard output: {cause}" in error) == (2, True)
    assert modc.load("model_results").steps


def test_files_in_capitals_or_with_a_plus(write):
    for name in ("model.mod", "OLD.MOD"):
        write(MODEL + "variant double; a = 2; end;", name)
    for name in ("V.MOD", "a+b.mod"):
        write("a = 3;", name)
    assert list(modc.compare("model.mod", "OLD.MOD").runs) == ["model.mod", "OLD.MOD"]
    assert modc.compare("model.mod", "a+b.mod").steady_states.loc["y"].tolist() == [1, 3]
    for variant in ("V.MOD", "a+b.mod", "double+a+b.mod", "a+b.mod,double"):
        assert modc.run("model.mod", variant=variant).steps[0].steady_state["y"] == 3


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse a name that is not Unicode")
def test_a_name_that_is_not_unicode(write, cli):
    name = os.fsdecode(b"caf\xe9.mod")
    write(MODEL + "simul(periods=2);", name)
    write(MODEL)
    assert cli("run", name, "--figures", "svg")[0] == cli("compare", "model.mod", name)[0] == 0
    assert cli("sweep", name, "--over", "a=1,2")[0] == cli("export", name)[0] == 0
    assert '<h1 id="top">café.mod' in Path(name.replace(".mod", "_results/report.html")).read_text()
    assert list(modc.load("model_comparison").runs) == ["model.mod", "café.mod"]


@pytest.mark.skipif(sys.platform != "linux", reason="needs the C locale")
def test_an_accent_under_an_ascii_locale(write):
    write(MODEL.replace("var y", "var y (long_name='π')"), "modèle.mod")
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    done = subprocess.run([sys.executable, "-m", "modc", "run", "modèle.mod"], env=ascii_only, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert modc.load("modèle_results").file == "modèle.mod"


@pytest.mark.parametrize("width", [40, 72])
def test_the_terminal_keeps_to_its_width_and_loses_no_number(write, cli, monkeypatch, width):
    variants = "".join(f"variant calibration_{k}; a = {k}.03125; end;" for k in range(2, 8))
    write(
        MODEL.replace("y = a;", "[name='law'] y = a;")
        + variants
        + f"variant long; model_replace('law'); y = {' + '.join(['a^2'] * 60)} + 777; end; end;"
        + "statistics; [long_name='産出 at a rather long and winding description'] level = y; end;"
    )
    monkeypatch.setenv("COLUMNS", str(width))
    texts = [cli(*call)[1] for call in (["compare", "model.mod", "--jobs", 1], ["help", "simul"], ["models"])]
    assert max(len(line) + 2 * ("産" in line) for text in texts for line in text.splitlines()) <= width
    assert all(part in texts[0] for part in ("777", *(f"{k}.03125" for k in range(2, 8))))


def test_progress_tells_the_time_left_at_the_pace_since_it_began(monkeypatch):
    monkeypatch.delenv("COLUMNS", raising=False)
    shown, times = io.StringIO(), iter([0, 0, 10, 40, 50])
    progress = ProgressLine(Stream(shown), lambda: next(times))
    for text in (
        "sweep: 1,000 of 2,000 points",
        "sweep: 1,010 of 2,000 points",
        "sweep: 1,800 of 2,000 points",
        "iteration 3",
    ):
        progress(text)
    assert [line.rpartition(", ")[2] for line in shown.getvalue().splitlines()] == [
        "about 16 min left",
        "about 10 s left",
        "50 s so far",
    ]
