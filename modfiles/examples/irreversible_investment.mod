// A growth model in which investment cannot fall far, simulated for 10,000 periods with OccBin
//
// The constraint binds in deep recessions only, so investment is skewed to the right.
//
//     modc run irreversible_investment.mod --set floor=0.8

var
  y       (long_name='Output', response='%')
  c       (long_name='Consumption', response='%')
  i       (long_name='Investment', response='%')
  k       (long_name='Capital', response='%')
  lambda  (long_name='Multiplier on the floor')
  z       (long_name='Productivity', response='%');

varexo e (long_name='a productivity shock');

parameters alpha beta delta gamma rho floor ibar;
alpha = 0.33;
beta  = 0.96;
delta = 0.1;
gamma = 2;
rho   = 0.9;
floor = 0.95;    // the least investment, as a share of its steady state

model;
  [name='Euler equation']  c^-gamma - lambda = beta*(c(+1)^-gamma*(alpha*y(+1)/k + 1 - delta) - (1 - delta)*lambda(+1));
  [name='Production']      y = z*k(-1)^alpha;
  [name='Goods market']    y = c + i;
  [name='Capital']         k = (1 - delta)*k(-1) + i;
  [name='Productivity']    log(z) = rho*log(z(-1)) + e;
  [name='Floor']           i = floor*ibar  ⟂  lambda >= 0;
end;

steady_state_model;
  z = 1;
  k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
  y = k^alpha;
  i = delta*k;
  c = y - i;
  ibar   = i;
  lambda = 0;
end;

shocks;
  var e;  stderr 0.013;
end;

// A bad surprise beside a good one.
@#for (name, size) in [("fall", -0.04), ("rise", 0.04)]
shocks(surprise, overwrite);
  var e;  periods 1;  values @{size};
end;
occbin_setup;
occbin_solver(simul_periods=50, label='@{name}');
@#endfor

stoch_simul(solver=occbin, periods=10000, irf=0, label='random shocks');
