// The two-asset HANK of Auclert, Bardóczy, Rognlie and Straub (2021, Econometrica). Households hold liquid deposits
// and an illiquid account that is costly to adjust; prices and wages are sticky, and capital is costly to install.
//
// The parameters, targets and ranges of the grids are those of `examples/two_asset.py` in the authors' package,
// sequence-jacobian 1.0.0. The numbers of nodes, and the size and persistence of the shock, are set here.

heterogeneity_dimension households;

var(heterogeneity=households)
  c b a      // consumption, liquid and illiquid assets
  Vb Va      // the marginal values of the two assets
;
varexo(heterogeneity=households) e;    // labour productivity, with mean one

var
  Y     (long_name='Output', response='%')
  C     (long_name='Consumption', response='%')
  I     (long_name='Investment', response='%')
  K     (long_name='Capital', response='%')
  N     (long_name='Hours', response='%')
  Q     (long_name='Price of capital', response='%')
  w     (long_name='Real wage', response='%')
  mc    (long_name='Marginal cost', response='%')
  div   (long_name='Dividends', response='%')
  p     (long_name='Value of equity', response='%')
  pay   (long_name='Labour income after tax', response='%')
  r     (long_name='Real return on bonds', response='pp')
  ra    (long_name='Illiquid return', response='pp')
  rb    (long_name='Liquid return', response='pp')
  i     (long_name='Nominal rate', response='pp')
  pi    (long_name='Inflation', response='pp')
  piw   (long_name='Wage inflation', response='pp')
  ease  (long_name='Monetary easing', response='pp')
  beta  (long_name='Discount factor')
  chi1  (long_name='Scale of the portfolio cost')
  vphi  (long_name='Disutility of work')
;
varexo cut (long_name='Monetary shock');

parameters eis frisch chi0 omega delta epsI kappap kappaw muw phi rho G bonds
           r_target liquid_target wealth_target K_target mup alpha Z liquid_nodes illiquid_nodes;
eis = 0.5;  frisch = 1;  chi0 = 0.25;  omega = 0.005;
delta = 0.02;  epsI = 4;  kappap = 0.1;  kappaw = 0.1;  muw = 1.1;
phi = 1.5;  rho = 0.61;  G = 0.2;  bonds = 2.8;
r_target = 0.0125;  liquid_target = 1.04;  wealth_target = 14;  K_target = 10;    // quarterly output is one
liquid_nodes = 50;  illiquid_nodes = 70;

mup = 1/(1 - r_target*(wealth_target - bonds - K_target));    // profits make up the rest of wealth
alpha = mup*(r_target + delta)*K_target;
Z = K_target^(-alpha);

model(heterogeneity=households);
  # account = (1 + ra)*a(-1);
  # deposit = (a - account)/(account + chi0);
  # uc = c^(-1/eis);
  [name='Budget']          c + a + b + chi1/2*deposit^2*(account + chi0) = pay*e + account + (1 + rb)*b(-1);
  [name='Liquid limit']    uc = beta*Vb(+1)                     ⟂  b >= 0;
  [name='Illiquid limit']  uc*(1 + chi1*deposit) = beta*Va(+1)  ⟂  a >= 0;
  Vb = (1 + rb)*uc;
  Va = (1 + ra)*(1 + chi1*deposit + chi1/2*deposit^2)*uc;
end;

model;
  # growth = K/K(-1) - 1;
  # equity_share = (wealth_target - bonds)/(wealth_target - liquid_target);

  // Firms
  Y = Z*K(-1)^alpha*N^(1 - alpha);
  w*N = (1 - alpha)*mc*Y;
  I = (growth + delta + growth^2/(2*delta*epsI))*K(-1);
  Q = 1 + growth/(delta*epsI);
  (1 + r(+1))*Q*K = alpha*mc(+1)*Y(+1) - I(+1) + Q(+1)*K(+1);
  [name='Prices']  log(1 + pi) = kappap*(mc - 1/mup) + Y(+1)/Y*log(1 + pi(+1))/(1 + r(+1));
  div = Y - w*N - I - mup/(mup - 1)/(2*kappap)*log(1 + pi)^2*Y;

  // Unions
  1 + piw = (1 + pi)*w/w(-1);
  [name='Wages']  log(1 + piw) = kappaw*(vphi*N^(1 + 1/frisch) - pay*SUM(e*c^(-1/eis))/muw) + beta*log(1 + piw(+1));

  // Returns
  (1 + r(+1))*p = div(+1) + p(+1);
  (1 + r)*(1 + pi) = 1 + i(-1);
  1 + ra = equity_share*(div + p)/p(-1) + (1 - equity_share)*(1 + r);
  rb = r - omega;

  // Policy: a tax on labour balances the budget.
  pay = w*N - r*bonds - G;
  i = r_target + phi*pi - ease;
  ease = rho*ease(-1) + cut;

  [name='Asset market']  SUM(a) + SUM(b) = p + bonds;
  C = SUM(c);

  // The steady state chooses three constants to meet three targets.
  [static] r = r_target;            [dynamic] beta = STEADY_STATE(beta);
  [static] SUM(b) = liquid_target;  [dynamic] chi1 = STEADY_STATE(chi1);
  [static] N = 1;                   [dynamic] vphi = STEADY_STATE(vphi);
end;

initval;
  Y = 1;  N = 1;  Q = 1;  K = K_target;  I = delta*K;  C = Y - I - G;  mc = 1/mup;  w = (1 - alpha)*mc;
  r = r_target;  ra = r;  rb = r - omega;  i = r;  div = Y - w - I;  p = div/r;  pay = w - r*bonds - G;
  beta = 0.976;  chi1 = 6.5;  vphi = 2;
end;

// Even in log(0.25 + assets).
liquid_grid = 0.25*(1 + 50/0.25).^linspace(0, 1, liquid_nodes) - 0.25;
illiquid_grid = 0.25*(1 + 4000/0.25).^linspace(0, 1, illiquid_nodes) - 0.25;
grids;
  e = rouwenhorst(3, rho=0.966, sd=0.92);
  b = listed(liquid_grid);
  a = listed(illiquid_grid);
end;

shocks;  var cut;  stderr 0.0025;  end;

heterogeneity_compute_steady_state;
heterogeneity_solve(truncation_horizon=300, keep=40);
heterogeneity_simulate(irf=20) Y C I pi i r;

statistics;
  [long_name='Peak of output', unit='%']       output_peak = peak(Y);
  [long_name='Peak of consumption', unit='%']  consumption_peak = peak(C);
end;
