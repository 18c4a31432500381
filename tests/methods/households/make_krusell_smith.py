"""Store what the sequence-jacobian package computes for the Krusell-Smith example. Run it from this folder."""

# ruff: noqa: RET504
# The package reads the names of a function's results from its `return`.
import json
from pathlib import Path

import numpy as np
import sequence_jacobian as sj
from sequence_jacobian.hetblocks.hh_sim import hh

NODES, PERIODS = 100, 150
DATES = [0, 1, 5, 20, 60]


def make_grids(nodes):
    e_grid, _, Pi = sj.grids.markov_rouwenhorst(rho=0.966, sigma=0.5, N=7)
    a_grid = 200 * np.linspace(0, 1, nodes) ** 3
    return e_grid, Pi, a_grid


def income(w, transfer, e_grid):
    y = w * e_grid + transfer
    return y


@sj.simple
def firm(K, Z, z, alpha, delta):
    Y = Z * z.apply(np.exp) * K(-1) ** alpha
    r = alpha * Y / K(-1) - delta
    w = (1 - alpha) * Y
    return Y, r, w


@sj.simple
def market(A, K):
    assets = A - K
    return assets


def economy(nodes):
    households = hh.add_hetinputs([make_grids, income])
    model = sj.create_model([households, firm, market])
    given = {
        "eis": 1,
        "alpha": 0.11,
        "delta": 0.025,
        "z": 0,
        "transfer": 0,
        "K": 0.11 / 0.035,
        "Z": (0.035 / 0.11) ** 0.11,
        "nodes": nodes,
    }
    return households, model, model.solve_steady_state(given, {"beta": (0.97, 0.985)}, {"assets": 0}, solver="brentq")


if __name__ == "__main__":
    households, model, steady = economy(NODES)
    jacobians = households.jacobian(steady, ["r", "w"], T=PERIODS, h=1e-5, twosided=True)
    shock = 0.8 ** np.arange(PERIODS)
    linear = model.solve_impulse_linear(steady, ["K"], ["assets"], {"z": 0.01 * shock})
    exact = model.solve_impulse_nonlinear(steady, ["K"], ["assets"], {"z": -0.1 * shock}, verbose=False)
    stored = {
        "nodes": NODES,
        "periods": PERIODS,
        "dates": DATES,
        "steady_state": {name: float(steady[name]) for name in ("beta", "C")},
        "jacobians": {
            f"SUM({o.lower()}) by {i}": jacobians[o][i][np.ix_(DATES, DATES)].tolist() for o in "AC" for i in "rw"
        },
        "linear": {name: linear[name][DATES].tolist() for name in "KCr"},
        "nonlinear": {name: exact[name][DATES].tolist() for name in "KCr"},
    }
    Path("krusell_smith.json").write_text(json.dumps(stored) + "\n")
