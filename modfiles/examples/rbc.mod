// A real business cycle model at first order, with HP-filtered moments and a variance decomposition

var
  y  (long_name='Output', response='%')
  c  (long_name='Consumption', response='%')
  i  (long_name='Investment', response='%')
  h  (long_name='Hours', response='%')
  k  (long_name='Capital', response='%')
  w  (long_name='Wage', response='%')
  z  (long_name='Productivity', response='%')
  g  (long_name='Government spending', response='%');

varexo
  e_z  (long_name='a productivity shock')
  e_g  (long_name='a spending shock');

parameters alpha beta delta rho_z rho_g hours share_g psi gbar;
alpha   = 0.33;
beta    = 0.99;
delta   = 0.025;
rho_z   = 0.95;
rho_g   = 0.9;
hours   = 1/3;    // the steady state sets psi, the weight of leisure, to give these hours,
share_g = 0.2;    // and gbar to give this share of output

model;
  [name='Euler equation']  1/c = beta/c(+1)*(alpha*y(+1)/k + 1 - delta);
  [name='Labour supply']   psi*c/(1 - h) = w;
  [name='Labour demand']   w = (1 - alpha)*y/h;
  [name='Production']      y = z*k(-1)^alpha*h^(1 - alpha);
  [name='Capital']         k = (1 - delta)*k(-1) + i;
  [name='Goods market']    y = c + i + g;
  [name='Productivity']    log(z) = rho_z*log(z(-1)) + e_z;
  [name='Spending']        log(g/gbar) = rho_g*log(g(-1)/gbar) + e_g;
end;

steady_state_model;
  z    = 1;
  h    = hours;
  k    = h*(alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
  y    = k^alpha*h^(1 - alpha);
  i    = delta*k;
  gbar = share_g*y;
  g    = gbar;
  c    = y - i - g;
  w    = (1 - alpha)*y/h;
  psi  = w*(1 - h)/c;
end;

shocks;
  var e_z;  stderr 0.007;
  var e_g;  stderr 0.01;
end;

steady;
stoch_simul(order=1, hp_filter=1600);
