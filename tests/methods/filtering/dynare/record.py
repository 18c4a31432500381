"""Store what Dynare 5.3 on Octave gives for the files of this folder: `python record.py`.

The data are made-up series. The tests read only the stored numbers.
"""

import json
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy.io import loadmat

HERE = Path(__file__).resolve().parent
FIELDS = """forecast.Mean conditional_forecast.cond.Mean conditional_forecast.uncond.Mean SmoothedVariables
    conditional_forecast.controlled_exo_variables.Mean UpdatedVariables SmoothedShocks SmoothedMeasurementErrors
    FilteredVariables FilteredVariablesKStepAhead Smoother.State_uncertainty shock_decomposition""".split()
LIKELIHOODS = [
    ("noisy", "full", {}),
    ("trending", "gaps", {"loglinear": True, "first_obs": 3, "presample": 2}),
    ("noisy", "gaps", {"lik_init": 2, "nobs": 20}),
    ("settled", "full", {"lik_init": 4}),
    ("unit_root", "gaps", {"diffuse_filter": True}),
    ("unseen", "full", {"diffuse_filter": True}),
    ("unseen", "full", {"lik_init": 5}),
]
KEPT = 9  # numbers of each array
QUIET = "options_.nograph = true; options_.no_graph.shock_decomposition = true;\n"
DRAWLESS = "function x = randn(varargin)\nx = 0;\nif nargin && ~ischar(varargin{1}), x = zeros(varargin{:}); end\nend\n"


def results(text):
    """Without random draws, the mean of a conditional forecast is exact."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(HERE, folder, dirs_exist_ok=True)
        Path(folder, "recorded.mod").write_text(QUIET + text)
        Path(folder, "randn.m").write_text(DRAWLESS)
        code = "addpath /usr/lib/dynare/matlab; pkg load io; dynare recorded; save -v6 found.mat oo_"
        subprocess.run(["octave-cli", "--eval", code], cwd=folder, capture_output=True, check=True)
        return loadmat(Path(folder, "found.mat"), simplify_cells=True)["oo_"]


def arrays(name, value):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from arrays(f"{name}.{key}".lstrip("."), inner)
    elif name.startswith(tuple(FIELDS)) and "AUX_ENDO_LEAD" not in name and "Variances" not in name:
        picked = np.ravel(value)[np.linspace(0, np.size(value) - 1, KEPT).astype(int)]
        yield name, [np.size(value), *(float(f"{x:.9g}") if x == x else None for x in picked)]


def likelihood(name, data, options):
    head = re.split(r"calib_smoother|options_", (HERE / f"{name}.mod").read_text())[0]
    given = "".join(f", {key}" if value is True else f", {key}={value}" for key, value in options.items())
    start = "estimated_params; rho; end; estimated_params_init(use_calibration); end; options_.debug = 1;\n"
    found = results(f"{head}{start}estimation(datafile={data}, order=1, mode_compute=0{given}) y;")
    return -found["likelihood_at_initial_parameters"]


if __name__ == "__main__":
    lines = [[path.stem, dict(arrays("", results(path.read_text())))] for path in sorted(HERE.glob("*.mod"))]
    (HERE / "results.jsonl").write_text("".join(json.dumps(line, separators=",:") + "\n" for line in lines))
    (HERE / "likelihoods.jsonl").write_text("".join(json.dumps([*c, likelihood(*c)]) + "\n" for c in LIKELIHOODS))
