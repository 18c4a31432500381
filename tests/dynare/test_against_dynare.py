"""Every command of the model files here against the numbers that make_fixtures.py stored."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import modc

FILES = sorted(Path(__file__).parent.glob("*.mod"))


def ours(step, field, stored):
    if field == "roots":
        roots = step.eigenvalues["modulus"]
        return roots[(roots > 1e-6) & (roots < 1e6)].to_numpy()[None]
    if field == "probe":
        return step.solution.simulate(
            pd.DataFrame(np.transpose(stored["probe_shocks"]), columns=step.solution.shocks)
        ).T
    if field in ("paths", "linear"):
        return getattr(step, {"linear": "linear_paths"}.get(field, field)).iloc[: len(stored[field][0])].T
    if field == "last_conditional":
        return list(step.conditional_variance_decomposition.values())[-1]
    return pd.DataFrame(step.moments["mean"] if field == "mean" else getattr(step, field))


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_every_command(file):
    steps = [step for step in modc.run(file).steps if step.command != "steady"]
    stored_steps = list(map(json.loads, file.with_suffix(".jsonl").read_text().splitlines()))
    for number, (step, stored) in enumerate(zip(steps, stored_steps, strict=True), start=1):
        # Dynare's pruned third-order autocorrelations miss the closed form that test_perturbation.py checks.
        inexact = {"autocorrelations"} if "order 3" in step.summary else set()
        for field in stored.keys() - {"command", "probe_shocks", "irfs", *inexact}:
            expected = np.array(stored[field], float)
            np.testing.assert_allclose(
                ours(step, field, stored), expected, 1e-6, 1e-8, err_msg=f"{field} of command {number}"
            )
        if "irfs" in stored:
            found = {f"{name}_{shock}": list(frame[name]) for shock, frame in step.irfs.items() for name in frame}
            assert found == {key: pytest.approx(values, rel=1e-6, abs=1e-8) for key, values in stored["irfs"].items()}
