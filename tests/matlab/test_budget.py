"""Code that would run for ever or fill the memory."""

import pytest

from matlab_runs import value_after
from modc import limits
from modc.matlab import loops
from modc.matlab.problems import Lost, MatlabError


@pytest.mark.parametrize(
    ("code", "reason"),
    [
        ("while 1, end", "never ends"),
        ("k = 0; while k < 1, x = abs(k); end", "never ends"),
        ("k = 0; while k >= 0, k = k + 1; end", "steps"),
        ("try, while true, end, catch, end", "steps"),
        ("for k = 1:Inf, end", "steps"),
        ("f(1)\nfunction f(x)\ntry, f(x), catch, f(x), end\nend", "calls nest"),
        ("s = 'eval(s)'; eval(s)", "calls nest"),
        ("f = @(g) cellfun(g, {g}); x = f(f);", "calls nest"),
        ("y = f(60);\nfunction y = f(n)\ny = 1; if n, y = f(n - 1) + f(n - 1); end\nend", "steps"),
    ],
)
def test_endless_code_is_stopped(code, reason, monkeypatch):
    monkeypatch.setattr(limits, "MATLAB_STEPS", 100_000)
    with pytest.raises(Lost, match=reason):
        value_after(code)


@pytest.mark.parametrize(
    ("limit", "code", "reason"),
    [
        ("MATLAB_SECONDS", "while 1, x = f(); end\nfunction y = f\ny = 1;\nend", "seconds"),
        ("MATLAB_OUTPUT", "fprintf('ab')", "characters of output"),
    ],
)
def test_time_and_output(limit, code, reason, monkeypatch):
    monkeypatch.setattr(limits, limit, 0)
    with pytest.raises(Lost, match=reason):
        value_after(code)


@pytest.mark.parametrize(
    "code",
    [
        "res = 'ab'; for k = 1:99, res = [res res]; end",
        'res = "ab"; for k = 1:99, res = [res res]; end',
        'res = "ab"; for k = 1:99, res = res + res; end',
        "res = {1}; for k = 1:99, res = [res; res]; end",
        "res = {1}; for k = 1:99, res = {res{:}, res{:}}; end",
        "res.a = 1; for k = 1:99, res = [res res]; end",
        "res = []; for k = 1:2000, res(end + 1) = k; end",
        "res = {}; for k = 1:999, res = {res}; end",
        "res(2).a = 1; for k = 1:999, res(1).a = res; end",
        "res = 1:1e15;",
        "res(1e15) = 1;",
        "res(1e5, 1e5) = 1;",
        "res{1e12} = 1;",
        "res(1e10).a = 1;",
        "v = ones(1, 100); res = v' * v;",
        "x = 1; v = ones(1, 100); res = x(v, v);",
    ],
)
def test_growth_ends_at_a_limit(code, monkeypatch):
    monkeypatch.setattr(limits, "MATRIX_ELEMENTS", 1000)
    assert "limit" in value_after(code).reason


def test_a_loop_that_a_function_ends_is_not_endless(monkeypatch):
    monkeypatch.setattr(loops, "PATIENCE", 5)
    code = (
        "while 1, x = f(); end\nfunction n = f\npersistent k\nk(end + 1) = 1; n = 0;\nassert(numel(k) < 9, 'done')\nend"
    )
    with pytest.raises(MatlabError, match="done"):
        value_after(code)
