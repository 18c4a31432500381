"""Time and peak memory of whole processes and of calls."""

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
    # A child inherits the size of its parent as its first peak, so a small process starts and measures it.
    starter = "import resource, subprocess, sys, time; t = time.perf_counter(); "
    starter += "subprocess.run(sys.argv[1:], stdout=sys.stderr, check=True); "
    starter += "print(time.perf_counter() - t, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)"
    done = subprocess.run(
        [sys.executable, "-c", starter, *command], capture_output=True, text=True, env=os.environ | ONE_THREAD
    )
    if done.returncode:
        raise RuntimeError(done.stderr[-2000:])
    return Cost(*map(float, done.stdout.split()))


def modc_process(text):
    Path("ours.mod").write_text(text)
    return process(sys.executable, "-m", "modc", "run", "ours.mod", "--no-report", "--out", "ours")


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
