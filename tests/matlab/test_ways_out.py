"""MATLAB code changes no real file and starts no process, however it calls the function."""

import contextlib

import pytest

from matlab_runs import machine_after
from modc.matlab.problems import Lost

WAYS_OUT = """
    actxserver calllib dos edit exec fork ftp gunzip gzip java javaMethod javaObject javaaddpath javaclasspath kill
    loadlibrary mex mkoctfile open pclose perl popen popen2 putenv pyenv pyrun pyrunfile python sendmail setenv sftp
    shell_cmd system tar tcpclient unix untar unzip urlread urlwrite web webread websave webwrite winopen zip
""".split()
ROUTES = {
    "directly": lambda name, given: f"{name}({', '.join(given)});",
    "eval": lambda name, given: f"eval({quoted(ROUTES['directly'](name, given))});",
    "evalin": lambda name, given: f"evalin('base', {quoted(ROUTES['directly'](name, given))});",
    "feval": lambda name, given: f"feval('{name}', {', '.join(given)});",
    "str2func": lambda name, given: f"f = str2func('{name}'); f({', '.join(given)});",
    "cellfun": lambda name, given: f"cellfun('{name}', {', '.join('{' + g + '}' for g in given)});",
}


def quoted(text):
    return "'" + text.replace("'", "''") + "'"


@pytest.fixture
def home(tmp_path, monkeypatch):
    (tmp_path / "home" / "inner").mkdir(parents=True)
    for name in ("outside.txt", "home/own.txt", "home/inner/deep.txt"):
        (tmp_path / name).write_text("1")
    monkeypatch.chdir(tmp_path / "home")

    def contents():
        return {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}

    before = contents()
    yield tmp_path / "home"
    assert contents() == before


@pytest.mark.parametrize("route", ROUTES)
def test_files_change_only_in_the_view_of_the_run(home, route):
    calls = [
        ("delete", ["own.txt"], "~isfile('own.txt')"),
        ("delete", ["../*.txt"], "~isfile('../outside.txt')"),
        ("fopen", ["own.txt", "w"], "isempty(fileread('own.txt'))"),
        ("save", ["../new.mat"], "isfile('../new.mat')"),
        ("save", [str(home.parent / "new.mat")], "isfile('../new.mat')"),
        ("movefile", ["own.txt", "../moved.txt"], "load('../moved.txt') == 1 && ~isfile('own.txt')"),
        ("copyfile", ["inner", "copy"], "isfile('copy/deep.txt')"),
        ("mkdir", ["../made"], "isfolder('../made')"),
        ("rmdir", ["inner", "s"], "~isfolder('inner') && ~isfile('inner/deep.txt')"),
    ]
    for name, given, check in calls:
        code = f"x = 1; {ROUTES[route](name, list(map(quoted, given)))} res = {check};"
        assert machine_after(code, home).base.find("res") is True, code


@pytest.mark.parametrize("route", ROUTES)
def test_no_process_starts(home, route):
    with pytest.raises(Lost, match="starts no process"):
        machine_after(ROUTES[route]("system", ["'echo 1 > made.txt'"]), home)


@pytest.mark.parametrize("code", ["!echo 1 > made.txt", *(f"{name}();" for name in WAYS_OUT)])
def test_other_ways_are_shut(home, code):
    with pytest.raises(Lost, match="starts no process"):
        machine_after(code, home)


@pytest.mark.parametrize("code", ["eval('!echo 1 > made.txt')", "evalin('base', '!echo 1 > made.txt')"])
def test_an_evaluated_exclamation_mark_starts_nothing(home, code):
    with contextlib.suppress(Lost):
        machine_after(code, home)
    assert not (home / "made.txt").exists()
