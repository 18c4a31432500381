// Banks whose leverage is limited only in bad times, solved globally
//
// The banks of Gertler and Karadi (2011), "A Model of Unconventional Monetary Policy", Journal of Monetary Economics
// 58(1), in a real economy. The discount factor, the capital share and depreciation are that paper's. The other
// parameters are chosen here, so that the constraint binds in about a fifth of the periods.
//
//     modc run banks.mod --set divertible=0.31

var
  y         (long_name='Output')
  c         (long_name='Consumption')
  k         (long_name='Capital, all held by banks')
  q         (long_name='Price of capital')
  payoff    (long_name='Payoff of a unit of capital')
  R         (long_name='Deposit rate')
  equity    (long_name='Net worth of banks')
  owed      (long_name='Deposits with interest, per unit of capital')
  franchise (long_name='Value of a unit of net worth')
  wedge     (long_name='Multiplier on the leverage constraint')
  z         (long_name='Productivity');

varexo e (long_name='a productivity shock');

parameters beta alpha delta adjustment divertible survival startup;
beta       = 0.99;
alpha      = 0.33;
delta      = 0.025;
adjustment = 2;
divertible = 0.3;      // the share of assets that a banker could run away with
survival   = 0.95;
startup    = 0.012;    // the funds of new bankers, per unit of capital

model;
  # growth    = k/k(-1) - 1;
  # household = beta*c/c(+1);
  # banker    = household*(1 + survival*(franchise(+1) - 1));
  [name='Production']     y = exp(z)*k(-1)^alpha;
  [name='Goods']          y - c = (growth + delta + adjustment/2*growth^2)*k(-1);
  [name='Price']          q = 1 + adjustment*growth;
  [name='Payoff']         payoff = q + alpha*y/k(-1) - delta + adjustment/2*growth^2;
  [name='Net worth']      equity/k(-1) = startup + survival*(payoff - owed(-1));
  [name='Balance sheet']  q*k = equity + owed*k/R;
  [name='Deposits']       1 = household*R;
  [name='Spread']         divertible*wedge = banker*(payoff(+1)/q - R);
  [name='Franchise']      (1 - wedge)*franchise = banker*R;
  [name='Productivity']   z = 0.9*z(-1) + e;
  [name='Leverage', binds='off_bound']  franchise*equity = divertible*q*k  ⟂  wedge >= 0;
end;

initval;
  y = 3;  c = 2.3;  k = 28;  q = 1;  payoff = 1.01;  R = 1.01;  equity = 8;  owed = 0.7;  franchise = 1;  wedge = 0.001;
end;

shocks;
  var e;  stderr 0.007;
end;

grids;
  z    = 5;
  k    = even(26, 30.5, 22);
  owed = even(0.701, 0.714, 40);
end;

global_solver y c k q equity R;
