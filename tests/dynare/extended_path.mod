// The extended path of a nonlinear model for given shocks, with a horizon short enough to matter.
var c k a;
varexo e;
model;
  c^-2 = 0.95*c(+1)^-2*(0.3*exp(a(+1))*k^-0.7 + 0.9);
  k = exp(a)*k(-1)^0.3 - c + 0.9*k(-1);
  a = 0.8*a(-1) + e;
end;
initval; k = 2.6; c = 1; end;
steady;
shocks; var e; stderr 0.1; var e; periods 1 2 4:5 8; values 0.2 -0.3 0.1 -0.25; end;
options_.ep.innovation_distribution = 'calibrated';
extended_path(periods=10, solver_periods=25);
