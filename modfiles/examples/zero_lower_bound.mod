// A fall in demand that takes the policy rate to zero, in a nonlinear New Keynesian model
//
// The bound is written once, as a complementarity condition, and each solver makes of it what it can:
//
//     modc run zero_lower_bound.mod --solver linear,occbin,lmmcp

var
  y   (long_name='Output', response='%')
  c   (long_name='Consumption', response='%')
  pi  (long_name='Inflation', response='% a year')
  R   (long_name='Policy rate', response='pp a year')
  d   (long_name='Patience', response='%');

varexo e (long_name='a rise in patience');

parameters beta epsilon psi phi_pi phi_y rho pibar;
beta    = 0.995;
epsilon = 6;        // elasticity between varieties
psi     = 200;      // cost of changing prices
phi_pi  = 1.5;
phi_y   = 0.125;
rho     = 0.8;
pibar   = 1.005;

model;
  # gap      = pi/pibar - 1;
  # gap_next = pi(+1)/pibar - 1;

  [name='Euler equation']
  1/c = beta*d*R/(pi(+1)*c(+1));

  // The wage is c*y, from log utility and a unit Frisch elasticity; a subsidy offsets the markup.
  [name='Pricing']
  psi*gap*(1 + gap) = epsilon*(c*y - 1) + beta*d*c/c(+1)*psi*gap_next*(1 + gap_next)*y(+1)/y;

  [name='Goods market']
  c = y*(1 - psi/2*gap^2);

  [name='Zero lower bound']
  R = pibar/beta*(pi/pibar)^phi_pi*y^phi_y  ⟂  R >= 1;

  [name='Patience']
  log(d) = rho*log(d(-1)) + e;
end;

steady_state_model;
  y = 1;  c = 1;  d = 1;
  pi = pibar;
  R  = pibar/beta;
end;

// Two surprises, the second while the first still lasts.
shocks(surprise);
  var e;  periods 1 4;  values 0.014 0.006;
end;

occbin_setup;
occbin_solver(simul_periods=40, label='slump');
