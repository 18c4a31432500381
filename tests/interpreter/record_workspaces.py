"""Store, for the files of `dynare/` that are named, the fields of `res` as Dynare 5.3 on Octave leaves them."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import scipy.io

for file in map(Path, sys.argv[1:]):
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(file.parent, scratch, dirs_exist_ok=True)
        call = f"dynare {file.name} noclearall nograph" if file.suffix == ".mod" else file.stem
        code = f"addpath /usr/lib/dynare/matlab; {call}; save -v6 res.mat res"
        done = subprocess.run(["octave-cli", "--eval", code], cwd=scratch, capture_output=True, text=True, check=False)
        assert Path(scratch, "res.mat").exists(), done.stdout[-500:] + done.stderr
        res = scipy.io.loadmat(Path(scratch, "res.mat"))["res"][0, 0]
    fields = {name: [res[name].shape, [f"{x:.10g}" for x in res[name].ravel("F")]] for name in res.dtype.names}
    file.with_suffix(".json").write_text(json.dumps(fields, separators=",:") + "\n")
