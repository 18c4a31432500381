import subprocess
import sys

import pytest

from helpers import GROWTH, path_commands, python

RUN = """
import sys, modc
value = modc.run(sys.argv[1], jit=sys.argv[2]).steps[-1].paths.loc[1, "k"]
print(round(value, 10), "symengine" in sys.modules or "sympy" in sys.modules)
"""
TEXT = GROWTH + "steady; shocks; var z; periods 1; values 1.1; end;" + path_commands(50)
EXPECTED = str(round(1.1 * 0.285 ** (1 / 0.7), 10))


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("MODC_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def test_only_a_changed_equation_recompiles(cache, write):
    assert python(RUN, write(TEXT), "auto").split() == [EXPECTED, "True"]
    retuned = "// another comment\n" + TEXT.replace("0.95", "0.9").replace("1.1", "1.2")
    assert python(RUN, write(retuned, "other.mod"), "auto").split() == [
        str(round(1.2 * 0.27 ** (1 / 0.7), 10)),
        "False",
    ]
    value, compiled = python(RUN, write(TEXT.replace("1/c =", "1.1/c =")), "auto").split()
    assert (value != EXPECTED, compiled) == (True, "True")


def test_damaged_entries_are_made_again(cache, write):
    python(RUN, write(TEXT), "always")
    for path in filter(lambda path: path.is_file(), cache.rglob("*")):
        path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert python(RUN, write(TEXT), "always").split() == [EXPECTED, "True"]
    assert python(RUN, write(TEXT), "auto").split() == [EXPECTED, "False"]


def test_a_cache_that_cannot_be_written_only_costs_time(cache, write):
    cache.write_text("a file where the folder should be")
    assert python(RUN, write(TEXT), "always").split()[0] == EXPECTED


def test_runs_can_share_an_empty_cache(cache, write):
    command = [sys.executable, "-c", RUN, write(TEXT), "auto"]
    processes = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in range(4)]
    assert [process.communicate()[0].split()[0] for process in processes] == [EXPECTED] * 4
    assert not list(cache.glob(".*"))
