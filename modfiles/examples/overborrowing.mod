// Sudden stops in a small economy that borrows against its income, solved globally
//
// The market equilibrium of Bianchi (2011), "Overborrowing and Systemic Externalities in the Business Cycle", American
// Economic Review 101(7). Preferences, the interest rate and the credit coefficient are that paper's. Its VAR for two
// incomes is reduced here to an AR(1) for tradables. The file has no grids: modc finds them.
//
//     modc run overborrowing.mod --set credit=0.3

var
  tradables  (long_name='Consumption of tradables')
  basket     (long_name='Consumption')
  price      (long_name='Price of nontradables')
  debt       (long_name='Foreign debt')
  debt_gdp   (long_name='Debt over GDP')
  value      (long_name='Marginal utility of tradables')
  wedge      (long_name='Multiplier on the credit limit')
  income     (long_name='Tradable income');

varexo e (long_name='an income shock');

parameters beta r aversion weight elasticity credit;
beta       = 0.91;
r          = 0.04;
aversion   = 2;
weight     = 0.31;    // of tradables
elasticity = 0.83;    // between the two goods
credit     = 0.32;    // the share of income that can be pledged

// The endowment of nontradables is one.
model;
  # power = 1 - 1/elasticity;
  [name='Basket']        basket^power = weight*tradables^power + 1 - weight;
  [name='Value']         value = weight*basket^-aversion*(basket/tradables)^(1/elasticity);
  [name='Price']         price = (1/weight - 1)*tradables^(1/elasticity);
  [name='Budget']        tradables = income + debt - (1 + r)*debt(-1);
  [name='Euler']         value - wedge = beta*(1 + r)*value(+1);
  [name='Debt ratio']    debt_gdp = debt/(income + price);
  [name='Income']        log(income) = 0.53*log(income(-1)) + e;
  [name='Credit limit', binds='off_bound']  credit*(income + price) = debt  ⟂  wedge >= 0;
end;

initval;
  tradables = 1;  basket = 1;  price = 2;  debt = 0.9;  debt_gdp = 0.3;  value = 0.3;  wedge = 0.01;  income = 1;
end;

shocks;
  var e;  stderr 0.049;
end;

global_solver(irf=12) basket price debt debt_gdp;
