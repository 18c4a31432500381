"""Time and peak memory of whole processes and of calls."""

import json
import os
import shutil
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path
from typing import NamedTuple

import numpy as np

ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
DYNARE = Path(os.environ.get("DYNARE_PATH", "/usr/lib/dynare/matlab"))


class Cost(NamedTuple):
    seconds: float
    megabytes: float = float("nan")


class NotInstalled(Exception):
    pass


def process(*command):
    # Without bytecode, which an installation has, Python would compile every module in each run.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"} | ONE_THREAD
    # A child inherits the size of its parent as its first peak, so a small process starts and measures it.
    starter = "import resource, subprocess, sys, time; t = time.perf_counter(); "
    starter += "subprocess.run(sys.argv[1:], stdout=sys.stderr, check=True); "
    starter += "print(time.perf_counter() - t, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)"
    done = subprocess.run([sys.executable, "-c", starter, *command], capture_output=True, text=True, env=environment)
    if done.returncode:
        raise RuntimeError(done.stderr[-2000:])
    return Cost(*map(float, done.stdout.split()))


def modc_process(text, report=False):
    Path("ours.mod").write_text(text)
    return process(sys.executable, "-m", "modc", "run", "ours.mod", *["--no-report"] * (not report), "--out", "ours")


def dolo_process(*arguments):
    python = os.environ.get("DOLO_PYTHON", sys.executable)
    if not shutil.which(python) or subprocess.run([python, "-c", "import dolo"], capture_output=True).returncode:
        raise NotInstalled("dolo")
    process(python, Path(__file__).with_name("with_dolo.py"), json.dumps(arguments))
    seconds, *policy = np.loadtxt("peer.txt")
    return Cost(seconds), policy


def in_turn(rounds, *contestants):
    """The median cost of each, with its result. They take turns, since a machine's speed drifts."""
    found = [[contestant() for contestant in contestants] for _ in range(rounds)]
    return [sorted(own, key=lambda pair: pair[0].seconds)[(rounds - 1) // 2] for own in zip(*found, strict=True)]


def dynare_process(text, result, then=""):
    """The cost, and the value of the Octave expression `result`."""
    if not (DYNARE.is_dir() and shutil.which("octave-cli")):
        raise NotInstalled("Dynare")
    Path("peer.mod").write_text(text)
    script = (
        f"addpath {DYNARE}; dynare peer nograph; {then} found = {result}; save('-ascii', '-double', 'peer.txt', "
        "'found');"
    )
    return process("octave-cli", "--eval", script), np.loadtxt("peer.txt")


def once(function):
    began, result = time.perf_counter(), function()
    return Cost(time.perf_counter() - began), result


def call(function, repeats=3):
    """The best time after a first call, the peak of what Python and NumPy allocate, and the result."""
    tracemalloc.stop()
    result, times = function(), []
    for _ in range(repeats):
        began = time.perf_counter()
        function()
        times.append(time.perf_counter() - began)
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    return Cost(min(times), peak), result
