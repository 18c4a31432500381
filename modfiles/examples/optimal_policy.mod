// Four policies in a slump that takes the policy rate to zero, in the three-equation New Keynesian model
//
//     modc compare optimal_policy.mod taylor best_rule discretion commitment
//
// Under commitment the rate stays at zero for longer, and the boom that this promises softens the slump.

var
  x  (long_name='Output gap, %')
  pi (long_name='Inflation, % a quarter')
  i  (long_name='Policy rate, % a quarter')
  p  (long_name='Price level, %');

varexo d (long_name='Fall in the natural rate');

parameters beta sigma kappa lambda rbar phi_pi phi_x rho;
beta   = 0.99;
sigma  = 0.5;       // elasticity of intertemporal substitution
kappa  = 0.02;
lambda = 0.003;     // weight of the output gap in the loss
rbar   = 1;
phi_pi = 1.5;
phi_x  = 0.125;
rho    = 0;

model;
  [name='IS curve']
  x = x(+1) - sigma*(i - pi(+1) - rbar + d);

  [name='Phillips curve']
  pi = beta*pi(+1) + kappa*x;

  [name='Prices']
  p = p(-1) + pi;

  [name='Rule']
  i = rho*i(-1) + (1 - rho)*(rbar + phi_pi*pi + phi_x*x)  ⟂  i >= 0;
end;

initval;  i = rbar;  end;

shocks;
  var d;  periods 1:8;  values 2;
end;

perfect_foresight_setup(periods=60);
perfect_foresight_solver(lmmcp);

statistics;
  [long_name='Discounted loss']   loss  = welfare(pi^2 + lambda*x^2, discount=beta);
  [long_name='Quarters at zero']  spell = binding_periods();
  [long_name='Lowest output gap'] slump = lowest(x);
end;

variant taylor (group='policy', default, long_name='Taylor rule');
end;

variant best_rule (group='policy', long_name='Best simple rule');
  osr_params phi_pi rho;
  osr_params_bounds;  phi_pi, 1.1, 5;  rho, 0, 0.95;  end;
  perfect_foresight_setup(periods=60);
  osr(objective=loss, lmmcp);
  perfect_foresight_solver(lmmcp);
end;

variant discretion (group='policy', long_name='Discretion');
  model_replace('Rule');  end;
  planner_objective pi^2 + lambda*x^2;
  ramsey_constraints;  i >= 0;  end;
  discretionary_model(instruments=(i), planner_discount=beta);
end;

variant commitment (group='policy', long_name='Commitment');
  model_replace('Rule');  end;
  planner_objective pi^2 + lambda*x^2;
  ramsey_constraints;  i >= 0;  end;
  ramsey_model(instruments=(i), planner_discount=beta);
end;

comparison(label='Four policies', variants=[taylor best_rule discretion commitment], periods=20) x pi i;
