"""The shipped models with households, as the sequence-jacobian package solves them on the same grids.

The grids are made once. As inputs of a household block, the package would make them again in every period of a path.
"""

# ruff: noqa: RET504
# The package reads the names of a function's results from its `return`.
import numpy as np
import sequence_jacobian as sj
from make_krusell_smith import economy, firm, income, make_grids, market
from sequence_jacobian.examples import two_asset
from sequence_jacobian.hetblocks.hh_sim import hh

PERIODS = 300


def krusell_smith_slump():
    """A function for the path of capital, from a steady state and Jacobians that are known."""
    grids, found = dict(zip(("e_grid", "Pi", "a_grid"), make_grids(300), strict=True)), economy(300)[2]
    households = hh.add_hetinputs([income])
    model = sj.create_model([households, firm, market])
    steady = model.steady_state(found.toplevel | grids)
    known = {households.name: households.jacobian(steady, ["r", "w"], T=PERIODS)}
    shock = {"z": -0.1 * 0.8 ** np.arange(PERIODS)}
    return lambda: model.solve_impulse_nonlinear(steady, ["K"], ["assets"], shock, Js=known, verbose=False)["K"]


def take_home(e_grid, pay):
    z_grid = pay * e_grid
    return z_grid


@sj.simple
def targets(A, B):
    wealth, liquid = A + B - 14, B - 1.04
    return wealth, liquid


def two_asset_jacobians():
    """From the guesses of modc's file, with prices in closed form: four sums by five inputs."""
    nodes = two_asset.make_grids(50, 4000, 1, 50, 70, 50, 3, 0.966, 0.92)
    given = dict(zip(("b_grid", "a_grid", "k_grid", "e_grid", "Pi"), nodes, strict=True))
    given |= {"eis": 0.5, "chi0": 0.25, "chi2": 2, "ra": 0.0125, "rb": 0.0075, "pay": 0.66 - 0.035 - 0.2}
    households, guesses = two_asset.hh.add_hetinputs([take_home]), {"beta": 0.976, "chi1": 6.5}
    model = sj.create_model([households, targets])
    steady = model.solve_steady_state(given, guesses, ["wealth", "liquid"], solver="broyden_custom")
    return households.jacobian(steady, ["ra", "rb", "pay", "beta", "chi1"], ["A", "B", "C", "UCE"], T=PERIODS)
