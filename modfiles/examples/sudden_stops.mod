// Sudden stops with capital as collateral, solved globally
//
// After Mendoza (2010), "Sudden Stops, Financial Crises, and Leverage", American Economic Review 100(5), whose
// calibration to Mexico gives technology, preferences and the shocks. Two things differ from the paper: the discount
// factor is constant, at a value chosen here, and the three shocks are independent.
//
//     modc run sudden_stops.mod --set pledge=0.3

var
  gdp     (long_name='GDP')
  c       (long_name='Consumption')
  k       (long_name='Capital')
  debt    (long_name='Foreign debt, at face value')
  q       (long_name='Price of capital')
  output  (long_name='Gross output')
  hours   (long_name='Hours')
  surplus (long_name='Consumption less the toil of work')
  payoff  (long_name='Payoff of a unit of capital')
  wedge   (long_name='Multiplier on the collateral constraint, in goods')
  tfp R import_price;

varexo e_tfp e_R e_price;

parameters beta aversion curvature s_capital s_labour s_imports delta adjustment advance pledge tax;
beta       = 0.915;
aversion   = 2;
curvature  = 1.846;    // of the toil of work
s_capital  = 0.306;
s_labour   = 0.592;
s_imports  = 0.102;
delta      = 0.088;
adjustment = 2.75;
advance    = 0.26;     // the share of wages and imports that is paid in advance, on credit
pledge     = 0.2;      // the share of capital's value that can be borrowed
tax        = 0.17;     // on consumption

model;
  # markup   = 1 + advance*(R*(1 + wedge) - 1);
  # bill     = (s_labour + s_imports)*output/markup;
  # imports  = s_imports*output/(markup*import_price);
  # growth   = k/k(-1) - 1;
  # invested = (growth + delta + adjustment/2*growth^2)*k(-1);
  # discount = beta*(surplus/surplus(+1))^aversion;
  [name='Production']  output = tfp*k(-1)^s_capital*hours^s_labour*imports^s_imports;
  [name='Labour']      (1 + tax)*hours^curvature = s_labour*output/markup;
  [name='GDP']         gdp = output - import_price*imports;
  [name='Surplus']     surplus = c - hours^curvature/curvature;
  [name='Budget']      (1 + tax)*c + invested + debt(-1) = gdp - advance*(R - 1)*bill + debt/R;
  [name='Price']       q = 1 + adjustment*growth;
  [name='Payoff']      payoff = q + s_capital*output/k(-1) - delta + adjustment/2*growth^2;
  [name='Bonds']       1 - wedge = discount*R;
  [name='Capital']     q*(1 - pledge*wedge) = discount*payoff(+1);
  [name='Collateral', binds='off_bound']  pledge*q*k = debt/R + advance*R*bill  ⟂  wedge >= 0;
  log(tfp/7)              = 0.537*log(tfp(-1)/7) + e_tfp;
  log(R/1.0857)           = 0.572*log(R(-1)/1.0857) + e_R;
  log(import_price/1.028) = 0.737*log(import_price(-1)/1.028) + e_price;
end;

initval;
  gdp = 390;  c = 270;  k = 750;  debt = 70;  q = 1;  output = 430;  hours = 18;  surplus = 150;  payoff = 1.09;
  wedge = 0.01;  tfp = 7;  R = 1.0857;  import_price = 1.028;
end;

shocks;
  var e_tfp   = 0.0134^2*(1 - 0.537^2);
  var e_R     = 0.0196^2*(1 - 0.572^2);
  var e_price = 0.0335^2*(1 - 0.737^2);
end;

grids;
  tfp = 2;  R = 2;  import_price = 2;
  k    = even(640, 830, 20);
  debt = clustered(-100, 90, 36, at='highest');
end;

global_solver(irf=12) gdp c k debt q;
