import re

import pytest

import modc
from helpers import GROWTH, python


def test_set_define_and_out(write, cli):
    write("var x; parameters a; a = 1; model; x = a*@{N}*@{length(word)}; end; steady;")
    status, out, _ = cli("run", "model", "--set", "a=2.5", "-DN=1+2", "-D", "word=four", "--out", "here", "--no-report")
    assert status == 0
    assert "30" in out
    assert modc.load("here").steps[0].steady_state["x"] == 30


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "mistak_ozkn.mod"], "Did you mean `mistak_ozkan.mod`?"),
        (["run", "."], "is a folder"),
        (["run", "model.mod", "--set", "beta"], "NAME=NUMBER"),
        (["run", "model.mod", "--set", "betta=1"], "Did you mean `beta`?"),
        (["run", "model.mod", "--figures", "gif"], "png, pdf, svg"),
        (["run", "model.mod", "--out", "model.mod/x"], "is a file"),
    ],
)
def test_wrong_calls(write, cli, arguments, message):
    write(GROWTH + "steady;")
    status, _, error = cli(*arguments)
    assert status == 2
    assert message in error


def test_check_reports_every_fault_and_solves_nothing(write, cli):
    assert cli("check", write("var x; model; x^2 = -1; end; steady;"))[0] == 0
    status, _, error = cli("check", write(GROWTH + "initval; kk = 1; end; steady(maxt=3);"))
    assert status == 2
    assert "`kk` is not declared" in error
    assert "no option `maxt`" in error


def test_models_lists_the_flagship(cli):
    assert "mistak_ozkan.mod" in cli("models")[1]


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [(["models"], "numpy lark"), (["check", "mistak_ozkan.mod"], "scipy numba symengine pandas")],
)
def test_light_commands_import_no_solver(arguments, absent):
    modules = python("import sys, modc.cli; modc.cli.main(sys.argv[1:]); print(*sys.modules)", *arguments).split()
    assert not {*absent.split(), "modc.runtime.newton"} & set(modules)


def test_help_explains_the_commands_and_their_options(cli):
    assert "occbin_solver" in cli("help")[1]
    assert re.search(r"irf +The length of impulse responses +40", cli("help", "stoch_simul")[1])
    status, _, error = cli("help", "stoch_simull")
    assert status == 2
    assert "Did you mean `stoch_simul`?" in error
