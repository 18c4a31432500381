"""Store what Dynare computes for the model files in this folder: `python make_fixtures.py [NAME.mod ...]`.

Needs Dynare 5.3 on Octave, as in Debian's `dynare` package. The tests read only the stored numbers.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
SOLVER = re.compile(r"^\s*(stoch_simul|perfect_foresight_solver|simul|occbin_solver|extended_path|check)\b.*", re.M)
SETTINGS = (
    "options_.nograph = 1; options_.solve_tolf = 1e-11; options_.dynatol.f = 1e-11; options_.dynatol.x = 1e-11;\n"
)


def dynare_steps(model):
    text = SOLVER.sub(lambda found: f"{found[0]}\nrecord_step('{found[1]}');\n", model.read_text(encoding="utf-8"))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.mod").write_text(SETTINGS + text, encoding="utf-8")
        shutil.copy(HERE / "record_step.m", folder)
        script = "addpath /usr/lib/dynare/matlab; dynare model"
        done = subprocess.run(["octave-cli", "--eval", script], cwd=folder, capture_output=True, text=True)
        if "Total computing time" not in done.stdout:
            sys.exit(f"{model.name}: {done.stdout[-1500:]}{done.stderr[-1500:]}")
        return [json.loads(line) for line in Path(folder, "steps.jsonl").read_text().splitlines()]


if __name__ == "__main__":
    for path in [HERE / name for name in sys.argv[1:]] or sorted(HERE.glob("*.mod")):
        path.with_suffix(".jsonl").write_text("".join(json.dumps(step) + "\n" for step in dynare_steps(path)))
