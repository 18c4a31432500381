"""Models and small tools that several test modules share."""

import subprocess
import sys
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parent.parent

# Log utility and full depreciation: k = alpha*beta*z*k(-1)^alpha whatever the future holds.
GROWTH = """
var c k; varexo z; parameters alpha beta;
alpha = 0.3; beta = 0.95;
model;
  [name='Euler'] 1/c = beta*alpha*z(+1)*k^(alpha - 1)/c(+1);
  [name='resources'] c + k = z*k(-1)^alpha;
end;
initval; z = 1; c = 0.5; k = 0.2; end;
"""

NEW_KEYNESIAN = """
var y p i; varexo rn; parameters beta kappa phi floor_i;
beta = 0.99; kappa = 0.05; phi = 1.5; floor_i = -0.01;
model;
  y = y(+1) - (i - p(+1) - rn);
  p = beta*p(+1) + kappa*y;
  RULE
end;
steady;
shocks; var rn; periods 1:4; values -0.03; end;
"""


def path_commands(periods, options=""):
    return f"perfect_foresight_setup(periods={periods}); perfect_foresight_solver{options and f'({options})'};"


def python(code, *arguments):
    """Run code in a new interpreter and return what it prints."""
    done = subprocess.run([sys.executable, "-c", code, *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def assert_same_tables(step, other, tolerance=0):
    assert step.tables.keys() == other.tables.keys()
    for name, table in step.tables.items():
        assert (table.rows, table.columns) == (other.tables[name].rows, other.tables[name].columns), name
        np.testing.assert_allclose(table.values, other.tables[name].values, tolerance, tolerance, err_msg=name)
