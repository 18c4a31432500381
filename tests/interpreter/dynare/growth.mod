// Its steady-state file sets `delta`.
var c k y; varexo e; parameters alpha beta delta share;
alpha = 0.3; beta = 0.95; share = 0.2;
model;
  1/c = beta*(alpha*y(+1)/k + 1 - delta)/c(+1);
  c + k = y + (1 - delta)*k(-1);
  y = exp(e)*k(-1)^alpha;
end;
@#ifdef impatient
beta = 0.9;
@#endif
if exist('chosen', 'var'), set_param_value('share', chosen); end
shocks; var e; stderr 0.01; end;
steady;
stoch_simul(order=1, irf=3, nograph);
res.params = M_.params; res.steady = oo_.steady_state; res.irf = oo_.irfs.c_e;
