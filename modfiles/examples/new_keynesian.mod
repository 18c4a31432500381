// The three-equation New Keynesian model, written in deviations from its steady state

var
  x   (long_name='Output gap', response='pp')
  pi  (long_name='Inflation', response='pp a year')
  i   (long_name='Policy rate', response='pp a year')
  rn  (long_name='Natural rate', response='pp a year')
  u   (long_name='Cost push', response='pp');

varexo
  e_i   (long_name='a policy shock')
  e_rn  (long_name='a demand shock')
  e_u   (long_name='a cost-push shock');

parameters beta sigma phi theta phi_pi phi_x rho_i rho_rn rho_u;
beta   = 0.99;
sigma  = 1;       // risk aversion
phi    = 2;       // inverse Frisch elasticity
theta  = 0.75;    // the chance that a price stays
phi_pi = 1.5;     // below about 1 the model is indeterminate
phi_x  = 0.125;
rho_i  = 0.7;
rho_rn = 0.8;
rho_u  = 0.5;

model(linear);
  # kappa = (1 - theta)*(1 - beta*theta)/theta*(sigma + phi);

  [name='IS curve']        x = x(+1) - (i - pi(+1) - rn)/sigma;
  [name='Phillips curve']  pi = beta*pi(+1) + kappa*x + u;
  [name='Policy rule']     i = rho_i*i(-1) + (1 - rho_i)*(phi_pi*pi + phi_x*x) + e_i;
  [name='Natural rate']    rn = rho_rn*rn(-1) + e_rn;
  [name='Cost push']       u = rho_u*u(-1) + e_u;
end;

shocks;
  var e_i;   stderr 0.0025;
  var e_rn;  stderr 0.003;
  var e_u;   stderr 0.001;
end;

check;
stoch_simul(irf=16, conditional_variance_decomposition=[1 8]) x pi i;
