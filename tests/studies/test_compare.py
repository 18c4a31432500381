from pathlib import Path

import pytest

import modc

MODEL = """
var y; varexo e; parameters rho m; rho = 0.5; m = 2;
model; [name='law'] y = (1 - rho)*m + rho*y(-1) + e; end;
initval; y = 1; end; steady;
shocks; var e; periods 1; values 0.1; end; simul(periods=60);
statistics; second = at(y, period=2); published(slow) second = 0.1; end;
variant slow (long_name='<b>slow</b>'); rho = 0.9; end;
variant high; m = 3; end;
variant hopeless; model_replace('law'); y^2 + 1 + e = 0; end; end;
"""


def test_variants_side_by_side(write):
    found = modc.compare(write(MODEL), "baseline", "slow", "slow+high", out="both")
    for comparison in (found, modc.load("both")):
        assert comparison.parameters.to_dict("list") == {"baseline": [0.5, 2], "slow": [0.9, 2], "slow+high": [0.9, 3]}
        assert list(comparison.steady_states.loc["y"]) == pytest.approx([2, 2, 3])
        assert list(comparison.statistics.loc["second"]) == pytest.approx([0.05, 0.09, 0.09])


def test_a_case_without_a_solution_leaves_the_others(write, cli):
    status, out, _ = cli("compare", write(MODEL))
    assert status == 0
    assert all(text in out for text in ("Not solved", "y^2 + 1 + e = 0", "Published figures beside ours"))
    assert list(modc.load("model_comparison").failures) == ["hopeless"]


def test_two_files(write):
    other = write(MODEL.replace("+ e; end", "+ 2*e; end"), "other.mod")
    comparison = modc.compare(write(MODEL), other, jobs=2)
    assert comparison.statistics.loc["second"].to_dict() == pytest.approx({"model.mod": 0.05, "other.mod": 0.1})


def test_declared_figures_keep_the_users_text_as_text(write):
    modc.compare(write(MODEL + "comparison(label='One', variants=[baseline slow], by=[baseline high]) y;"), out="one")
    page = Path("one/report.html").read_text()
    assert "&lt;b&gt;slow&lt;/b&gt;, high" in page
    assert "<b>slow" not in page
