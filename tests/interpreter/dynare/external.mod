// Functions in `steady_state_model` and in the equations.
var c k y; varexo e; parameters alpha beta delta share;
alpha = 0.3; beta = 0.95; share = 0.2;
delta = 0.1;
external_function(name=output, nargs=2, first_deriv_provided, second_deriv_provided);
model;
  1/c = beta*(alpha*y(+1)/k + 1 - delta)/c(+1);
  c + k = y + (1 - delta)*k(-1);
  y = output(e, k(-1));
end;
steady_state_model; [k, y] = capital(alpha, beta, delta); c = y - delta*k; end;
shocks; var e; stderr 0.1; end;
steady;
stoch_simul(order=2, irf=0, nomoments);
res.rule = [oo_.dr.ys oo_.dr.ghx oo_.dr.ghu oo_.dr.ghxx oo_.dr.ghxu oo_.dr.ghuu oo_.dr.ghs2];
