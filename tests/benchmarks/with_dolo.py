"""`models.irreversible` in dolo, which needs an environment of its own. Writes its time and then its policy."""

import json
import sys
import time
from pathlib import Path

import dolo
import numpy as np

MODEL = """
name: irreversible
symbols: {exogenous: [z], states: [k], controls: [i, lam], parameters: [beta]}
definitions: |
  c[t] = exp(z[t])*k[t]^0.33 - i[t]
equations:
  arbitrage: |
    1/c[t] - lam[t] - beta*((0.33*exp(z[t+1])*k[t+1]^(-0.67) + 0.975)/c[t+1] - 0.975*lam[t+1]) ⟂ -inf <= i[t] <= inf
    i[t] - 0.6 ⟂ 0 <= lam[t] <= inf
  transition: |
    k[t] = 0.975*k[t-1] + i[t-1]
calibration: {beta: 0.99, z: 0, k: 28, i: 0.7, lam: 0, c: 2.3}
domain: {k: [24, 40]}
exogenous: !MarkovChain {values: VALUES, transitions: TRANSITIONS}
options: {grid: !Cartesian {orders: [NODES]}}
"""

if __name__ == "__main__":
    nodes, values, transition = json.loads(sys.argv[1])
    text = MODEL.replace("VALUES", str([[value] for value in values])).replace("TRANSITIONS", str(transition))
    Path("peer.yaml").write_text(text.replace("NODES", str(nodes)), encoding="utf-8")
    model, grid = dolo.yaml_import("peer.yaml"), np.linspace(24, 40, nodes)
    # Of dolo's two methods this is the faster one here. The first call compiles.
    for steps in (2, 1000):
        began = time.perf_counter()
        found = dolo.improved_time_iteration(model, interp_method="linear", verbose=False, maxit=steps)
    seconds = time.perf_counter() - began
    investment = [found.dr(state, grid[:, None])[:, 0] for state in range(len(values))]
    np.savetxt("peer.txt", np.concatenate([[seconds], *investment]))
