"""A small broken model for each entry of docs/messages.md."""

import json

import pytest

from helpers import GROWTH, NEW_KEYNESIAN

AR = "var y; varexo e; parameters rho;\nrho = 0.5;\nmodel;\n  y = rho*y(-1) + e;\nend;\nsteady;\n"
KEYNES = NEW_KEYNESIAN.replace("shocks; var rn; periods 1:4; values -0.03; end;", "")
RANDOM = "stoch_simul(order=1);"

WRONG_FILES = {
    "semicolon": (AR.replace("0.5;", "0.5"), ["model.mod:2:10", "a `;` is missing here"]),
    "name": (AR.replace("rho*y", "roh*y"), ["model.mod:4:7", "Did you mean `rho`?"]),
    "command": (AR + "stoch_simull(order=1);", ["model.mod:7", "`stoch_simul`"]),
    "option": (AR + "stoch_simul(ordr=1);", ["Did you mean `order`?"]),
    "powers": (AR.replace("rho*", "rho^2^3*"), ["(rho^2)^3 or rho^(2^3)"]),
    "minus": (AR.replace("(-1)", "(−1)"), ["minus sign", "Type `-`"]),
    "quotes": (AR.replace("  y =", "  [name=‘a’] y ="), ["quotation mark"]),
    "block": (AR.replace("end;\n", ""), ["model.mod:3:1", "never closed by `end;`"]),
    "comment": (AR + "/* open", ["model.mod:7:1", "never closed"]),
    "twice": (AR.replace("varexo e;", "varexo e y;"), ["`y` is declared twice"]),
    "no value": (AR.replace("rho = 0.5;", ""), ["model.mod:4:7", "`rho` has no value"]),
    "macro": ("@#for k in 1:2\n@#define a = b\n@#endfor\n" + AR, ["`b`", "in the loop of line 1, with k = 1"]),
    "too many": (
        "var a b c; model; a = 1; [name='again'] a = 2; b = c; c = a + b; end;",
        ["Too many equations: 2 for 1 variable (a)", "equation 2 'again'"],
    ),
    "too few": ("var a b c; model; a = 1; b = a + c; end;", ["Too few equations: 1 for 2 variables", "b, c"]),
}
UNSOLVED = {
    "nan": ("var k; model; log(k - 1e6) = 1; end; steady;", ["`log(k - 1000000)` is NaN at k = 0", "no value to k"]),
    "no root": ("var a b; model; a = 1; [name='square'] b^2 = -a; end; steady;", ["a block of 1 equation", "'square'"]),
    "collinear": ("var a b; model; a + b = 1; 2*a + 2*b = 3; end; steady;", ["are collinear", "level of a, b"]),
    "drift": ("var y; model; y = y(-1) + 0.02; end; steady;", ["a drift of 0.02", "growth rates"]),
    "closed form": (AR.replace("steady;", "steady_state_model; y = 1; end; steady;"), ["violate 1 equation", "0.5"]),
    "indeterminate": (
        KEYNES.replace("RULE", "i = phi*p;").replace("1.5", "0.5") + RANDOM,
        ["indeterminate", "Forward-looking: y(+1), p(+1)", "The root 0.8685", "Behind it: ", "phi (+"],
    ),
    "unstable": (
        "var a y; varexo e; parameters r b; r = 1.2; b = 0.95; model; a = r*a(-1) + e; y = b*y(+1) + a; end;" + RANDOM,
        ["no stable solution", "The root 1.2 should lie inside the unit circle. Behind it: a.", "r (+1%)"],
    ),
    "rank": ("var a y; varexo e; model; a = 2*a(-1) + e; y = 2*y(+1); end;" + RANDOM, ["the rank condition fails"]),
    "dependent": (
        "var a b; varexo e; model; a + b = 0.5*(a(-1) + b(-1)) + e; 2*a + 2*b = a(-1) + b(-1) + 2*e; end;" + RANDOM,
        ["Dependent: equation 1", "Undetermined: a, b"],
    ),
    "no path": (
        GROWTH + "\nsteady;\nendval; c = 0.3; end;\nshocks; var z; periods 2; values -9; end; simul(periods=5);",
        ["no path found", "Initial values: k = 0.166", "(`steady` of line 10)", "c = 0.3 (line 11)"],
    ),
    "undetermined": (
        "var a b; varexo e; model; a = b(-1); a(+1) = e; end; shocks; var e; periods 2; values 1; end; "
        "simul(periods=9);",
        ["leaves undetermined: b in period 9", "Write such a lead out"],
    ),
    "sign": (
        "var x; varexo e; model; [name='floor'] e = x _|_ x > 0; end; shocks; var e; periods 2; values -1; end;"
        "simul(periods=4, lmmcp);",
        ["With the two sides of equation 1 'floor' (line 1) swapped, a path exists; modc has not used it"],
    ),
}
WARNED = {
    "free level": ("var y; varexo e; model; y = y(-1) + e; end; steady;", "nothing fixes the level of y"),
    "short horizon": (GROWTH + "steady; shocks; var z; periods 1; values 1.1; end; simul(periods=2);", "too short"),
    "never binds": (
        NEW_KEYNESIAN.replace("RULE", "i = phi*p _|_ i > -1;") + "simul(periods=30, lmmcp);",
        "no period; closest in period 1: i 0.9",
    ),
}


@pytest.mark.parametrize("case", WRONG_FILES)
def test_a_wrong_file(failure, case):
    text, parts = WRONG_FILES[case]
    message = failure(text)
    assert [part for part in parts if part not in message] == [], message


@pytest.mark.parametrize("case", UNSOLVED)
def test_a_model_without_a_solution(failure, case):
    text, parts = UNSOLVED[case]
    message = failure(text, status=1)
    assert [part for part in ["model.mod:", *parts] if part not in message] == [], message


@pytest.mark.parametrize("case", WARNED)
def test_a_result_with_a_warning(write, cli, case):
    status, *output = cli("run", write(WARNED[case][0]))
    assert status == 0
    assert WARNED[case][1] in "".join(output)


def test_check_reports_every_fault_as_json(write, cli):
    status, out, _ = cli("check", write(AR.replace("rho*y", "roh*yy")), "--json")
    assert status == 2
    assert [(error["line"], error["column"]) for error in json.loads(out)["errors"]] == [(4, 7), (4, 11)]
