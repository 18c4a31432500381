"""Any mutation of a valid file gives a result or a ModcError. MODC_MUTATIONS sets how many are tried of each."""

import os
import random
import re
import warnings

import pytest

import modc

FILES = {
    "macros": """
@#define names = ["a", "b"]
@#define twice(x) = 2*x
var
@#for (k, n) in [(1, "a"), (2, "b")] when k > 0
  @{n} $x_@{k}$ (long_name='@{n + "c"}')
@#endfor
;
varexo e; parameters rho; rho = @{twice(0.2)};
model;
@#if length(names) == 2 && !(3 in [x^2 for x in 1:4])
  # m = rho*a(-1);
  [name='one'] a = m + e;  b = 0.5*b(+1) + exp(a) - STEADY_STATE(a);
@#else
  @#error "no"
@#endif
end;
initval; b = 2; end; steady; check;
shocks; var e; stderr 0.1; end;
for k = 1:2
  set_param_value('rho', k/4);
end
stoch_simul(order=2, irf=3, ar=2) a b;
statistics; [published=1] s = std(a)/peak(b, periods=2); end;
variant v (default); rho = 0.3; options stoch_simul(order=1); end;
""",
    "paths": """
var y i; varexo e; parameters phi; phi = 1.5;
model; y = 0.5*y(+1) - i + e; i = phi*max(y, -2) _|_ -0.1 < i < 1; end;
steady_state_model; y = 0; i = 0; end;
histval; y(0) = 0; end;
shocks; var e; periods 1:2 3; values -1 (0.1*phi); end;
perfect_foresight_setup(periods=8); perfect_foresight_solver(lmmcp, label='a'); rplot y;
shocks(surprise); var e; periods 1; values -1; end;
occbin_setup; occbin_solver(simul_periods=6);
statistics; n = binding_periods(); end;
""",
    "grids": """
var k z; varexo e; parameters a; a = 0.5;
model; [block='b'] k = a*k(-1) + 0.1*k(+1) + z; z = 0.5*z(-1) + e; end;
shocks; var e = 0.01; end;
grids; z = rouwenhorst(3); k = joined(even(-1, 0, 3), listed([0.5, 1])); end;
global_solver(refine=2, periods=9, irf=2);
sequence_space(periods=6);
matrices; A = jacobian(k, z, block='b'); B = solve(eye() + A, ar(a)); end;
statistics; s = slope(diff(k), z(-1)); c = cell(table='A', row=1, column=2); end;
""",
}
EXTRA = [
    "(",
    ")",
    ";",
    "0",
    "-1",
    "1e400",
    "nan",
    "'",
    '"',
    "@",
    "@{",
    "}",
    "[",
    "]",
    "end",
    "\n",
    "^",
    "=",
    ",",
    ":",
    "é",
]


def mutated(text, generator):
    tokens = re.findall(r"\w+(?:\.\d+)?|\s+|.", text)
    for _ in range(generator.choice([1, 1, 2, 3])):
        at = generator.choice([k for k, token in enumerate(tokens) if token.strip()])
        alike = [token for token in tokens if token[:1].isalnum() == tokens[at][0].isalnum()]
        new = generator.choice(generator.choice([alike, alike, EXTRA]))
        tokens[at] = generator.choice(["", new, new, f"{tokens[at]} {new}"])
    return "".join(tokens)


@pytest.mark.parametrize("name", FILES)
def test_mutations(write, name):
    assert modc.run(write(FILES[name])).steps
    crashes = {}
    for seed in range(int(os.environ.get("MODC_MUTATIONS", 150))):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                modc.run(write(mutated(FILES[name], random.Random(seed))))._repr_html_()
        except modc.ModcError:
            pass
        except Exception as error:
            crashes.setdefault(repr(error)[:150], seed)
    assert crashes == {}
