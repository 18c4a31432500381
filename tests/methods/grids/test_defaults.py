"""What a global solution gets right without being told."""

import numpy as np
import pytest
from methods.grids.grid_models import GROWTH, SAVINGS

import modc

SLOW = """var a b; varexo e; model; a = 0.95*a(-1) + e; b = 0.9*b(-1) + 0.1*a(-1); end; shocks; var e = 0.01; end;"""


def test_two_states_on_a_coarse_grid_have_their_own_moments(run):
    asked = "statistics; change = std(b - b(-1)); cycle = std(b, hp_filter=1); end;"
    exact = run(f"{SLOW} stoch_simul(order=1); {asked}")
    found = run(
        f"{SLOW} grids; e = 3; a = even(-3, 3, 4); b = even(-3, 3, 4); end; global_solver(refine=1); {asked}",
        out="kept",
    )
    step, expected = modc.load("kept").steps[-1], exact.steps[-1]
    assert list(step.moments["std"]) == pytest.approx(list(expected.moments["std"]), rel=2e-3)
    assert (step.moment_errors["std"] < 0.01 * step.moments["std"]).all()
    assert dict(found.statistics) == pytest.approx(dict(exact.statistics), rel=2e-3)


def test_a_file_needs_no_grids(run):
    result = run(GROWTH.split("grids")[0] + "global_solver; statistics; spread = std(log(k)); end;")
    assert result.statistics["spread"] == pytest.approx(np.sqrt(0.05**2 / 0.36 * 1.24 / (0.91 * 0.76)), rel=1e-3)
    assert result.warnings == ()


def test_a_short_grid_is_widened(run, last):
    text = SAVINGS.replace("periods=20000", "irf=2")
    short, wide = run(text.replace("0, 8, 400", "0, 0.5, 100")), last(text)
    assert "so it was widened" in short.warnings[0].message
    assert list(short.steps[-1].moments.loc["a"]) == pytest.approx(list(wide.moments.loc["a"]), rel=0.01)


def test_the_response_on_a_given_chain_stays_between_its_states(last):
    text = "var y; varexo s; model; y = s; end; grids; s = markov([-8, 2], [0.6, 0.4], [0.1, 0.9]); end; global_solver;"
    assert list(last(text).irfs["s"].y[:2]) == pytest.approx([2, 1])


def test_no_steady_state_is_needed(run):
    text = """var x; varexo s; model; s*x = 1; end; initval; x = 1; end;
    grids; s = markov([-1, 2], [0.5, 0.5], [0.5, 0.5]); end; global_solver;"""
    result = run(text)
    assert result.steps[-1].moments.loc["x", "mean"] == pytest.approx(-0.25)
    assert "no deterministic steady state" in result.warnings[0].message


def test_an_iteration_stops_at_rounding_error(run):
    assert "rounding error" in run(GROWTH + "global_solver(tolf=1e-30, maxit=200);").warnings[0].message
