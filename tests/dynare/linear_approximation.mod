// A path of the linearised model, over a horizon short enough to matter.
var c k;
varexo z;
model;
  1/c = 0.95/c(+1)*(0.3*z(+1)*k^-0.7 + 0.9);
  k = z*k(-1)^0.3 - c + 0.9*k(-1);
end;
initval; z = 1; k = 2.6; c = 1; end;
steady;
shocks; var z; periods 2:3; values 1.2; end;
perfect_foresight_setup(periods=10);
perfect_foresight_solver(linear_approximation);
