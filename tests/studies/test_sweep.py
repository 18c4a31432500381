import contextlib
import json
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import modc
from helpers import GROWTH
from modc.studies import sweep

MODEL = """
@#include "growth.inc"
steady; shocks; var z; periods 1; values 1.1; end; simul(periods=20);
statistics; capital = k; second = at(k, period=2, unit='%'); end;
"""
GRID = {"alpha": "0.1:0.6:20", "beta": [-1, *np.linspace(0.5, 0.98, 9)]}


@pytest.fixture
def model(write):
    write(GROWTH, "growth.inc")
    write(MODEL)
    return "model.mod"


@pytest.fixture
def serial(model):
    return modc.sweep(model, GRID, jobs=1).table


def test_failed_points_are_recorded_and_the_rest_are_right(serial):
    failed, good = serial[serial.beta < 0], serial[serial.beta > 0]
    assert (len(failed), len(good)) == (20, 180)
    assert failed.error.str.contains("steady state").all()
    assert failed.capital.isna().all()
    assert list(good.capital) == pytest.approx(list((good.alpha * good.beta) ** (1 / (1 - good.alpha))))
    assert list(good.second) == pytest.approx(list(100 * (1.1**good.alpha - 1)), abs=1e-4)


def killing(victim):
    """A progress callback that kills a worker in the middle of the sweep."""
    calls = []

    def progress(text):
        calls.append(text)
        if len(calls) == 5:
            victim().kill()

    return progress


def test_two_cores_give_the_same_table_even_if_a_worker_is_killed(model, serial):
    import psutil

    def worker():
        return next(child for child in psutil.Process().children() if "popen_loky" in " ".join(child.cmdline()))

    assert modc.sweep(model, GRID, jobs=2, progress=killing(worker)).table.equals(serial)


@contextlib.contextmanager
def dask(folder, *arguments):
    folder.mkdir(exist_ok=True)
    command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
    command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", "scheduler.json"]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_dask_cluster_gives_the_same_table_without_the_files_even_if_a_worker_is_killed(model, serial, tmp_path):
    import distributed

    away, worker = tmp_path / "cluster", ("worker", "--no-nanny", "--nthreads", "1")
    with dask(away, "scheduler", "--port", "0"), dask(away, *worker) as victim, dask(away, *worker):
        for _ in range(600):
            with contextlib.suppress(OSError, ValueError):
                address = json.loads((away / "scheduler.json").read_text())["address"]
                break
            time.sleep(0.1)
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=60)
        assert modc.sweep(model, GRID, scheduler=address, progress=killing(lambda: victim)).table.equals(serial)
        assert victim.poll() is not None
        Path("late.txt").write_text("3")  # which only the second point reads
        lines = "var y; parameters a b; a = 0;\nif a > 0\n X = load('late.txt');\n b = X(1);\nelse\n b = 1;\nend\n"
        Path("late.mod").write_text(lines + "model; y = b; end; steady;")
        assert modc.sweep("late.mod", {"a": [0, 1]}, scheduler=address).table.y.tolist() == [1, 3]


def test_an_interrupted_sweep_resumes(model, serial, monkeypatch):
    def interrupt(text):
        if text.startswith("sweep: 120 "):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        modc.sweep(model, GRID, jobs=1, out="grid", progress=interrupt)
    solved, solve = [], sweep.solve_chain
    monkeypatch.setattr(sweep, "solve_chain", lambda chain: solved.extend(chain.points) or solve(chain))
    assert modc.sweep(model, GRID, jobs=1, out="grid").table.equals(serial)
    assert len(solved) == 80
    assert modc.load("grid").table.equals(serial)


def test_memory_does_not_grow_with_the_points(model):
    def peak(points):
        tracemalloc.start()
        try:
            modc.sweep(model, {"alpha": f"0.1:0.6:{points}"}, jobs=1)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(2)
    assert peak(400) < peak(80) + 320 * 1000  # the results of a single run take several thousand bytes


def test_the_command_line_writes_a_table_lines_and_heat_maps(model, cli):
    assert cli("sweep", model, "--over", "alpha=0.2,0.3", "--over", "beta=0.9:0.95:3")[0] == 0
    assert Path("model_sweep/sweep.csv").read_text().splitlines()[0] == "alpha,beta,capital,second,error"
    page = Path("model_sweep/report.html").read_text()
    assert "Statistics by beta" in page
    assert "Heat maps" in page


@pytest.mark.parametrize(("over", "message"), [("alpah=1,2", "`alpha`"), ("alpha=0:1", "FIRST:LAST:COUNT")])
def test_faults(model, cli, over, message):
    status, _, error = cli("sweep", model, "--over", over)
    assert status == 2
    assert message in error
