import subprocess
import sys

import pytest

import modc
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


def chain(count, edited=1):
    equations = "\n".join(f"x{k} = {edited if k == 30 else 1}*a^2*x{k - 1} + 1;" for k in range(1, count))
    names = " ".join(f"x{k}" for k in range(count))
    return f"var {names}; parameters a; a = 0.5;\nmodel; x0 = 4*a;\n{equations}\nend; steady;"


@pytest.mark.parametrize("jit", ["never", "always"])
def test_an_edit_recompiles_only_its_own_unit(cache, last, jit):
    assert last(chain(50), jit=jit).steady_state[["x1", "x49"]].tolist() == pytest.approx([1.5, 4 / 3])
    before = set(cache.glob("kernel*.py"))
    assert last(chain(50, edited=4), jit=jit).steady_state["x30"] == pytest.approx(7 / 3)
    new = set(cache.glob("kernel*.py")) - before
    assert len([path for path in new if "terms" not in path.name]) == 2
    assert all("Equations 25 to" in path.read_text() for path in new)


def test_an_unchanged_file_is_not_parsed_again(cache, write):
    code = "import sys, modc; modc.run(sys.argv[1]); print('lark' in sys.modules, 'scipy.linalg' in sys.modules)"
    file = write(GROWTH + "shocks; var z = 0.01; end; stoch_simul(order=1);")
    assert [python(code, file).split() for _ in range(2)] == [["True", "False"], ["False", "False"]]


def test_a_remembered_statement_keeps_no_stale_place(cache, run):
    for before, line, column in (("", 2, 12), ("\n\n", 4, 12), ("", 2, 12)):
        with pytest.raises(modc.ModcError) as caught:
            run(f"{before}var x;\nmodel; x = y; end;")
        assert caught.value.place[1:3] == (line, column)
    with pytest.raises(modc.ModcError) as caught:
        run("var x;\nmodel;   x = y; end;")
    assert caught.value.place[1:] == (2, 14, "model;   x = y; end;", ())
