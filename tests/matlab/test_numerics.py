"""Numeric functions and forms that Octave 7 lacks or has differently, against what MATLAB documents."""

import numpy as np
import pytest

from matlab_runs import machine_after, value_after
from modc.matlab.problems import Unknown
from modc.matlab.values import class_of, numeric

A = "A = [1 5 2; 7 NaN 3];"
PENCIL = "A = [1 2 0; -3 1 1; 0 1 0.5]; B = [2 0 1; 0 1 0; 1 0 3];"
SECOND_DIFFERENCES = "y = [1 4 2 8 5 7]'; D = diff(eye(6), 2);"
# Statements, an expression, and what it must equal.
IDENTITIES = [
    ("", "[round(pi, 2), round(1234, -2), round(0.012345, 2, 'significant'), round(0, 2)]", "[3.14 1200 0.012 0]"),
    ("[r, c] = size(ones(2, 3, 4), 2, 3);", "[r c]", "[3 4]"),
    (A, "[sum(A, 'all', 'omitnan'), prod(A, [1 2], 'omitnan'), mean(A, 'all')]", "[18 210 NaN]"),
    ("", "sum(reshape(1:12, 2, 3, 2), [1 3])", "[18 26 34]"),
    ("", "sum(reshape(1:12, 2, 3, 2), [2 3])", "[36; 42]"),
    (A, "[cumsum(A, 2, 'omitnan'); cumsum(1:3, 'reverse')]", "[1 6 8; 7 7 10; 6 5 3]"),
    (A, "[any(A > 6, 'all'), all(A > 0, 'all')]", "[true false]"),
    (A + "[m, k] = max(A, [], 'all', 'linear');", "[m, k, min(A, [], 'includenan')]", "[7 2 1 NaN 2]"),
    (A + "[~, k] = max(A, [], 2, 'linear');", "k", "[3; 2]"),
    (A, "[mean(A, 'omitnan'); nanmean(A); nanmedian(A); median(A, 'omitnan')]", "repmat([4 5 2.5], 4, 1)"),
    (A, "[nanvar(A); nanstd(A, 1); std(A, 'omitnan').^2]", "[18 0 0.5; 3 0 0.5; 18 0 0.5]"),
    ("", "[var([1 2 4], [1 2 1]), rms([3 4]), var([])]", "[var([1 2 2 4], 1), sqrt(12.5), NaN]"),
    ("", "[sum([], 1), mean([], 1)]", "zeros(1, 0)"),
    ("", "[quantile((1:4)', [0.25 0.5]), quantile(1:4, 3)]", "[1.5 2.5 1.5 2.5 3.5]"),
    ("", "cov([1 2 4], [2; 0; 1])", "cov([1 2; 2 0; 4 1])"),
    ("", "nancov([1 2; 2 0; NaN 1; 4 1])", "cov([1 2; 2 0; 4 1])"),
    ("", "corrcov([4 1; 1 1])", "[1 0.5; 0.5 1]"),
    ("", "corr([1; 2; 9], [1; 30; 20], 'type', 'Spearman')", "0.5"),
    ("[r, p] = corr([1; 2; 4; 3], [1; 3; 4; 9]);", "p", "2 * tcdf(-r * sqrt(2 / (1 - r^2)), 2)"),
    ("", "[movmean(1:4, 2); movsum([1 NaN 3 4], 3, 'omitnan')]", "[1 1.5 2.5 3.5; 1 4 7 7]"),
    (SECOND_DIFFERENCES + "[t, c] = hpfilter(y, 10);", "[t c]", "[(eye(6) + 10*D'*D) \\ y, y - t]"),
    (SECOND_DIFFERENCES, "[hpfilter(y), hpfilter(y, 'Smoothing', Inf)]", "[hpfilter(y, 1600), y - detrend(y)]"),
    ("", "lagmatrix([1 4; 2 5; 3 6], [1 -1])", "[NaN NaN 2 5; 1 4 3 6; 2 5 NaN NaN]"),
    ("[a, k] = autocorr([1; 2; 3; 6], 'NumLags', 2);", "[a k]", "[1 0; 2/14 1; -3/14 2]"),
    ("", "crosscorr([1; -1; 0], [0; 1; -1], 1)", "[0; -0.5; 1]"),
    ("[c, k] = xcorr([1 2 3], [1 0]);", "[c; k]", "[0 0 1 2 3; -2:2]"),
    ("", "[xcorr([1; 2; 3], 1, 'coeff'), xcov([1; 2; 6], 1, 'unbiased')]", "[8/14 -1/2; 1 14/3; 8/14 -1/2]"),
    ("[n, ~, k] = histcounts([0 1 2 2 9], 0:2);", "[n k]", "[1 3 1 2 2 2 0]"),
    ("", "[histcounts([0 1 2 2], 0:2, 'Normalization', 'probability'), discretize([2 9], 0:2)]", "[.25 .75 2 NaN]"),
    ("", "sortrows([1 2; 1 3; 0 0], [1 2], {'ascend', 'descend'})", "[0 0; 1 3; 1 2]"),
    ("[~, i, j] = unique([3 1 3]);", "[i; j]", "[2; 1; 2; 1; 2]"),
    ("[~, i, j] = unique([3 1 3], 'stable');", "[i; j]", "[1; 2; 1; 2; 1]"),
    ("[~, i, j] = union([3 1], [1 2]);", "[i; j]", "[2; 1; 2]"),
    ("[~, k] = ismember([2 2], [2 1 2]);", "k", "[1 1]"),
    ("", "perms(1:3)", "[3 2 1; 3 1 2; 2 3 1; 2 1 3; 1 3 2; 1 2 3]"),
    (PENCIL + "[a, b, Q, Z] = qz(A, B);", "[Q*A*Z, Q*B*Z]", "[triu(a), triu(b)]"),
    (
        PENCIL + "[a, b, Q, Z] = qz(A, B, 'real'); [a, b, Q, Z] = ordqz(a, b, Q, Z, abs(ordeig(a, b)) < 1);",
        "[Q*A*Z, abs(ordeig(a, b))]",
        "[a, sort(abs(eig(A, B)))]",
    ),
    ("", "[icdf('Normal', 0.5, 3, 1), gamcdf(1, 1), expcdf(800, 2, 'upper') * exp(400)]", "[3, 1 - exp(-1), 1]"),
    ("", "[normrnd([1 2], 0), normrnd(0, -1), mvnrnd([1; 2], [1 1; 1 1]) * [-1; 1]]", "[1 2 NaN 1]"),
    ("", "randsample([4 5 6], 3, true, [0 1 0])", "[5 5 5]"),
    ("rng(1); a = randn(3, 1); rng(1); b = randn(3, 2);", "b(:, 1)", "a"),
    ("", "interp1([1 2], [1 3], [0 3], 'spline')", "[-1 5]"),
    ("", "integral(@(x) normpdf(x, 3, 0.05), 0, Inf)", "1"),
    ("x = filter(1, [1 -0.5], ones(30000, 1));", "x([1 2 end])", "[1; 1.5; 2]"),
]


@pytest.mark.parametrize(("before", "expression", "expected"), IDENTITIES)
def test_identities(before, expression, expected):
    base = machine_after(f"{before} found = {expression}; expected = {expected};").base
    found, wanted = base.find("found"), base.find("expected")
    assert (class_of(found), numeric(found).shape) == (class_of(wanted), numeric(wanted).shape)
    np.testing.assert_allclose(numeric(found), numeric(wanted), rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize(
    "expression",
    [
        "ones(1e6)",
        "eye(1e6)",
        "rand(1e6)",
        "repmat(1:1e5, 1e6, 1)",
        "repelem(1:1e5, 1e6)",
        "kron(1:1e6, (1:1e6)')",
        "diag(1:1e6)",
        "toeplitz(1:1e6)",
        "meshgrid(1:1e6)",
        "linspace(0, 1, 1e12)",
        "sparse(1e6, 1e6)",
        "accumarray(1e12, 1)",
        "nchoosek(1:60, 30)",
        "perms(1:15)",
        "primes(1e12)",
        "cov(ones(2, 1e6))",
        "fft(1:2, 1e12)",
        "fsolve(@(x) x, ones(1e6, 1))",
    ],
)
def test_a_result_past_the_limit_is_refused(expression):
    found = value_after(f"res = {expression};")
    assert isinstance(found, Unknown)
    assert "limit" in found.reason


def test_shuffling_keeps_the_seed_and_says_so():
    machine = machine_after("rng(4); a = rand; rng(4); rng('shuffle'); res = a == rand;")
    assert machine.base.find("res") is True
    assert "always seeds" in str(machine.host.warnings)
