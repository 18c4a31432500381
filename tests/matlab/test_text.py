"""What Octave lacks or does otherwise than MATLAB, and what is printed."""

import pytest

from matlab_runs import machine_after, value_after
from modc.matlab.library import patterns
from modc.matlab.problems import Lost, Quit, Unknown

QUESTIONS = """
    input inputdlg kbhit keyboard listdlg menu questdlg uigetdir uigetfile
""".split()
WITHOUT_EFFECT = """
    beep clc confirm_recursive_rmdir crash_dumps_octave_core dbclear dbstop echo fflush home matlabpool mlock more
    munlock pack page_output_immediately page_screen_output parpool pause pkg profile rehash savepath
""".split()
TABLE = "x = [1; 2]; n = {'a'; 'b'}; T = table(x, n, [3; 4], 'RowNames', {'p', 'q'}); "


@pytest.mark.parametrize(
    ("before", "found", "wanted"),
    [
        ("", "sprintf('%d', 1.5)", "'1.500000e+00'"),
        ("", "{mat2str('a'), mat2str(zeros(0, 3))}", "{'''a''', 'zeros(0,3)'}"),
        ("", "{contains({'ab', 'c'}, 'B', 'IgnoreCase', true), matches('a', 'a')}", "{[true false], true}"),
        ("", "{replace('abc', {'a', 'b'}, {'b', 'a'}), erase('abc', 'b')}", "{'bac', 'ac'}"),
        ("", "{pad('a', 3, 'left'), pad({'a', 'bc'})}", "{'  a', {'a ', 'bc'}}"),
        (
            "",
            "{split('a,b', ','), join({'a', 'b'}, '-'), splitlines(['a' 10 'b'])}",
            "{{'a'; 'b'}, {'a-b'}, {'a'; 'b'}}",
        ),
        ("", "{extractAfter('a_b', '_'), extractBefore('abc', 3), strlength({'ab'})}", "{'b', 'ab', 2}"),
        ('s = string(3) + "a";', "{convertStringsToChars(s), isStringScalar(s), isstr('a')}", "{'3a', true, true}"),
        ("", "{setstr(97), str2mat('a', 'b'), isequalwithequalnans(NaN, NaN)}", "{'a', ['a'; 'b'], true}"),
        ("s = struct('a', 1, 'b', [2 3]);", "{struct2array(s), fields(s)}", "{1:3, {'a'; 'b'}}"),
        (
            "s.a = 1; s.b = det('x', 2, 3);",
            "rmfield(setfield(s, 'c', isfield(s, 'b')), 'b')",
            "struct('a', 1, 'c', true)",
        ),
        (TABLE, "T.Properties.VariableNames", "{'x', 'n', 'Var3'}"),
        (TABLE, "{T{'q', 'x'}, T.n{1}, height(T), width(T), istable(T)}", "{2, 'a', 2, 3, true}"),
        (TABLE + "T.x(2) = 7; T.z = T.x * 2; T{1, 'z'} = 0;", "table2array(T(:, {'x', 'z'}))", "[1 0; 7 14]"),
        ("T = array2table([1 2]); T.Properties.VariableNames = {'a', 'b'};", "table2cell([T; T])", "{1, 2; 1, 2}"),
        ("T = cell2table({1, 'u'}, 'VariableNames', {'a', 'b'});", "table2struct(T)", "struct('a', 1, 'b', 'u')"),
        ("T = struct2table(struct('a', {1, 2}));", "table2array(head(T, 1))", "1"),
        (
            "clc; more off; pkg load io; pause(9);",
            "{isoctave, isunix, ispc, ismac, getenv('PATH')}",
            "{1, 1, 0, 0, ''}",
        ),
        (
            "",
            "{version, usejava('jvm'), isdeployed, isstudent, nproc, maxNumCompThreads}",
            "{OCTAVE_VERSION, 0, 0, 0, 1, 1}",
        ),
    ],
)
def test_closed_forms(before, found, wanted):
    assert value_after(f"{before} res = isequal({found}, {wanted});") is True


@pytest.mark.parametrize(
    ("code", "printed"),
    [
        ("x = pi", "x = 3.1416"),
        ("format long; x = pi", "x = 3.141592653589793"),
        ("x = [1.5 0; NaN -2]", "x = 1.5000 0 NaN -2.0000"),
        ("display([1e-6 2e-6])", "1.0000e-06 2.0000e-06"),
        ("s.a = 'b'; s.c = {1}; s.f = @sin; s", "s = a: 'b' c: {1x1 cell} f: @sin"),
        ("disp({1, 'a'})", "{[1]} {'a'}"),
        ("x = ones(1, 1, 2)", "x(:,:,1) = 1 x(:,:,2) = 1"),
        ("disp(ones(501, 1))", "1 " * 500 + "... the first 500 rows and 1 columns of 501x1"),
        (TABLE + "disp(T)", "x n Var3 _ ___ ____ p 1 'a' 3 q 2 'b' 4"),
        ("disp(dseries([1; 2], '1990Q4', 'y'))", "| y 1990Q4 | 1 1991Q1 | 2"),
    ],
)
def test_display(code, printed):
    assert "".join(machine_after(code).host.printed).split() == printed.split()


def test_a_runaway_pattern_is_refused(monkeypatch):
    monkeypatch.setattr(patterns, "SECONDS", 0.02)
    found = value_after("res = regexp([repmat('a', 1, 60) 'b'], '(?:a|aa)+$');")
    assert isinstance(found, Unknown)
    assert "takes more than" in found.reason


def test_what_has_no_effect_is_silent():
    host = machine_after("".join(f"{name} off;" for name in WITHOUT_EFFECT)).host
    assert (host.printed, host.warnings, host.skipped) == ([], [], {})


def test_questions_and_leaving():
    for name in QUESTIONS:
        with pytest.raises(Lost, match="asks no questions"):
            machine_after(f"x = {name}('which?');")
    for name in ("exit", "quit"):
        with pytest.raises(Quit):
            machine_after(name)
