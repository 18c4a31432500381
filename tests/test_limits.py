import ctypes
import errno
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import modc
from helpers import GROWTH
from modc import limits


def model(right):
    return f"var y; model; y = {right}; end; steady;"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("@#for a in 1:100000\n@#for b in 1:100000\n@#endfor\n@#endfor\n", "limit"),
        ("@#define a = 1:1e9\n", "limit"),
        ('@#define s = "ab"\n@#for k in 1:99\n@#define s = s + s\n@#endfor\n', "limit"),
        ("@#define f(x) = f(x)\n@{f(1)}", "limit"),
        ('@#include "model.mod"\n', "model.mod"),
        (model("exp(" * 5000 + "1" + ")" * 5000), "limit"),
        (model("y(-99999)"), "limit"),
        (model("1") + "simul(periods=1e12);", "memory"),
        ("x = 0;\nwhile 1\nx = x + 1;\nend\n" + model("1"), "limit"),
    ],
    ids=["loops", "range", "text", "recursion", "include", "nesting", "lag", "memory", "while"],
)
def test_past_a_limit_a_file_is_refused(failure, text, message):
    assert message in failure(text)


def test_a_users_text_stays_text(write):
    hostile = '=1+1<script>\\input{x} & %/../"; import os'
    text = f"""var y (long_name='{hostile}'); varexo e; model; [name='{hostile}'] y = e _|_ y > 0; end;
    shocks; var e; periods 1; values -1; end; simul(periods=3, lmmcp, label='{hostile}');"""
    modc.run(write(text), out="out")
    assert "<script>\\" not in Path("out/report.html").read_text()
    assert sorted(path.name for path in Path().iterdir()) == ["model.mod", "out"]
    assert all(",=1" not in file.read_text() and ',"=1' not in file.read_text() for file in Path("out").rglob("*.csv"))
    assert "\\input{x}" not in modc.export("model.mod", format="latex")


@pytest.mark.parametrize("trouble", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_full_disk_or_an_interruption_leaves_the_earlier_results(write, cli, monkeypatch, trouble):
    write(GROWTH + "steady;")
    cli("run", "model.mod")
    before = {file: file.read_bytes() for file in Path().rglob("*") if file.is_file()}
    write_bytes = Path.write_bytes

    def failing(path, data):
        write_bytes(path, data[:10])
        raise trouble

    monkeypatch.setattr(Path, "write_bytes", failing)
    assert cli("run", "model.mod", "--set", "alpha=0.4")[0] in (2, 130)
    assert {file: file.read_bytes() for file in Path().rglob("*") if file.is_file()} == before


def test_a_kill_while_writing_leaves_the_earlier_results(write):
    modc.run(write(GROWTH + "steady;"), out="out")
    before = {file: file.read_bytes() for file in Path("out").iterdir()}
    code = """import os, pathlib, modc
modc.run('model.mod')
write = pathlib.Path.write_bytes
pathlib.Path.write_bytes = lambda path, data: (write(path, data[:10]), os._exit(9))
modc.run('model.mod', parameters={'alpha': 0.4}, out='out')"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 9
    assert {file: file.read_bytes() for file in Path("out").iterdir()} == before


def test_the_deepest_nesting_runs_under_every_python(last):
    assert last(model("sin(" * 980 + "y(-1)/2" + ")" * 980)).steady_state["y"] == 0


def test_a_loop_fills_a_matrix_of_200_by_200(last):
    fill = "A = zeros(200, 200);\nfor i = 1:200\n for j = 1:200\n  A(i, j) = 1/(i + j);\n end\nend\nr = A(1, 1);\n"
    assert last(f"parameters r;\n{fill}{model('r')}").steady_state["y"] == 0.5


def test_windows_has_a_memory_guard(monkeypatch):
    def fill(status):
        assert ctypes.sizeof(status) == status[0] == 64
        status[1] = 4 * 10**9
        return 1

    windows = SimpleNamespace(kernel32=SimpleNamespace(GlobalMemoryStatusEx=fill))
    monkeypatch.setattr(ctypes, "windll", windows, raising=False)
    monkeypatch.setattr(limits, "sys", SimpleNamespace(platform="win32"))
    with pytest.raises(modc.ModelFileError, match="about 8 GB of memory, and there are 4 GB"):
        limits.require_memory(1e9, "this")
