// The functions that Dynare generates, away from the steady state and with each kind of auxiliary variable.
var y c q; varexo e u; varexo_det d; parameters a b;
a = 0.4; b = 0.9;
model;
  # scale = exp(u(+1));
  log(y) = a*log(y(-1)) + 0.1*log(y(-3)) + e + 0.5*e(-2) + d;
  c^2 = b*c(+2)*scale*STEADY_STATE(q) + 0.1*y;
  q - 0.5*EXPECTATION(-1)(y) - 0.5*y(+1);
end;
initval; y = 1; c = 1; q = 1; end;
shocks; var d; periods 1; values 0.1; end;
stoch_simul(order=1, irf=0, noprint);
z = 1 + (1:nnz(M_.lead_lag_incidence))'/50;
x = [0 0 0; 0.1 0.2 0.3];
[res.residuals, g1] = generated.dynamic(z, x, M_.params*1.1, oo_.dr.ys*2, 2);
res.jacobian = full(g1);
res.alone = full(feval([M_.fname '.dynamic_g1'], NaN(9, 1), z, x, M_.params, oo_.dr.ys, 1, true));
