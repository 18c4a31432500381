"""The model files of the benchmarks, as plain texts that Dynare reads too."""

import re


def countries(count, commands, edit=0):
    """Real business cycles linked by productivity, five equations for each. `edit` changes one equation."""
    numbers = range(count)
    equations = "".join(
        f"""
  1/c{i} = beta*(alpha*y{i}(+1)/k{i} + 1 - delta)/c{i}(+1);
  c{i} + k{i} = y{i} + (1 - delta)*k{i}(-1);
  y{i} = exp(z{i})*k{i}(-1)^alpha*h{i}^(1 - alpha);
  c{i}*h{i}^2 = (1 - alpha)*y{i};
  z{i} = rho*z{i}(-1) + {0.02 + edit * (i == 0) / 1000}*z{(i + 1) % count}(-1) + e{i % 3};"""
        for i in numbers
    )
    steady = "".join(
        f"\n  h{i} = sqrt((1 - alpha)/(1 - delta*ky));  y{i} = ky^(alpha/(1 - alpha))*h{i};"
        f"  k{i} = ky*y{i};  c{i} = y{i} - delta*k{i};  z{i} = 0;"
        for i in numbers
    )
    shocks = [f"e{i}" for i in range(min(count, 3))]
    return f"""var {" ".join(f"c{i} k{i} y{i} h{i} z{i}" for i in numbers)};
varexo {" ".join(shocks)};
parameters alpha beta delta rho;
alpha = 0.33;  beta = 0.99;  delta = 0.025;  rho = 0.9;
model;{equations}
end;
steady_state_model;
  ky = alpha/(1/beta - 1 + delta);{steady}
end;
shocks; {" ".join(f"var {name}; stderr 0.01;" for name in shocks)} end;
{commands}
"""


def guessed(text):
    """One of `countries`, with rough guesses in place of its closed form."""
    guesses = "initval; h0 = 1; y0 = 3.3; k0 = 30; c0 = 2.5; end;"
    return re.sub(r"steady_state_model;.*?end;", guesses, text, count=1, flags=re.S)


def lower_bound(shocks):
    return f"""var y p i rn; varexo e;
model;
  y = y(+1) - (i - p(+1) - rn);
  p = 0.99*p(+1) + 0.02*y;
  rn = 0.7*rn(-1) + e;
  [name='rule', relax='zlb'] i = 1.5*p + 0.25*y;
  [name='rule', bind='zlb'] i = -0.01;
end;
occbin_constraints; name 'zlb'; bind i < -0.01; relax 1.5*p + 0.25*y > -0.01; end;
steady_state_model; y = 0; p = 0; i = 0; rn = 0; end;
shocks(surprise);
  var e; periods {" ".join(str(t + 1) for t in range(len(shocks)))}; values {" ".join(f"{x:.6f}" for x in shocks)};
end;
steady;
occbin_setup;
occbin_solver(simul_periods={len(shocks)}, simul_check_ahead_periods=50);
"""


def irreversible(nodes):
    return f"""var c k z i lam; varexo e;
model;
  c + i = exp(z)*k(-1)^0.33;
  k = 0.975*k(-1) + i;
  1/c - lam = 0.99*((0.33*exp(z(+1))*k^-0.67 + 0.975)/c(+1) - 0.975*lam(+1));
  i = 0.6 _|_ lam >= 0;
  z = 0.9*z(-1) + e;
end;
initval; k = 28; i = 0.7; c = 2.3; end;
shocks; var e; stderr 0.02; end;
grids; z = rouwenhorst(7); k = even(24, 40, {nodes}); end;
global_solver(irf=0, refine=1);
"""


def with_steady_state_file(count):
    """A model, and a steady-state file that passes its parameters and variables through `eval`."""
    each = range(count)
    model = f"""var {" ".join(f"y{k}" for k in each)}; parameters {" ".join(f"p{k}" for k in each)};
{"".join(f"p{k} = {k + 1};" for k in each)}
model; {"".join(f"y{k} = 0.5*y{k}(-1) + sqrt(p{k});" for k in each)} end;
steady;"""
    function = f"""function [ys, params, check] = steadystate(ys, exo, M_, options_)
for k = 1:M_.param_nbr, eval([M_.param_names{{k}} ' = M_.params(' int2str(k) ');']); end
{"".join(f"y{k} = 2*sqrt(p{k});" for k in each)}
for k = 1:M_.orig_endo_nbr, eval(['ys(' int2str(k) ') = ' M_.endo_names{{k}} ';']); end
params = M_.params; check = 0;"""
    return model, function
