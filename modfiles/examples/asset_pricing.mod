// An equity premium that moves with volatility, which takes a third-order approximation
//
// Consumption is the dividend of a tree. At first order there is no premium, at second order it is constant,
// and only at third order does a rise in volatility move prices.

var
  g        (long_name='Dividend growth', response='pp')
  s        (long_name='Log volatility', response='pp')
  v        (long_name='Price-dividend ratio', response='%')
  rf       (long_name='Risk-free return', response='bp a year')
  re       (long_name='Expected return on equity', response='bp a year')
  premium  (long_name='Equity premium', response='bp a year');

varexo
  e_g  (long_name='a growth shock')
  e_s  (long_name='a volatility shock');

parameters beta gamma gbar rho_g sigma rho_s eta;
beta  = 0.995;
gamma = 5;        // risk aversion
gbar  = 0.004;
rho_g = 0.1;
sigma = 0.015;
rho_s = 0.9;
eta   = 0.15;

model;
  # m = beta*exp(-gamma*g(+1));

  [name='Growth']          g = (1 - rho_g)*gbar + rho_g*g(-1) + sigma*exp(s)*e_g;
  [name='Volatility']      s = rho_s*s(-1) + eta*e_s;
  [name='Price of equity'] v = m*exp(g(+1))*(1 + v(+1));
  [name='Price of a bond'] 1 = m*rf;
  [name='Expected return'] re = exp(g(+1))*(1 + v(+1))/v;
  [name='Premium']         premium = re - rf;
end;

steady_state_model;
  g       = gbar;
  s       = 0;
  rf      = exp(gamma*gbar)/beta;
  re      = rf;
  v       = 1/(rf/exp(gbar) - 1);
  premium = 0;
end;

shocks;
  var e_g;  stderr 1;
  var e_s;  stderr 1;
end;

stoch_simul(order=3, pruning, irf=24, replic=500);
