// Ferrante and Gornemann: devaluations, deposit dollarization and household heterogeneity
//
// Rich households hold dollar deposits, which banks lend on in pesos to firms and to poor households. A rise of the
// foreign rate devalues the peso: savers gain, banks lose, and borrowers pay more. Prices are relative to the CPI, and
// numbers in brackets are the paper's equations. docs/ferrante_gornemann.md lists corrections and assumptions.
//
//     modc run ferrante_gornemann.mod                                           the baseline
//     modc compare ferrante_gornemann.mod                                       the four models, and the experiments
//     modc sweep ferrante_gornemann.mod --variant smoothing --over kappa_e=0:5:11    Figure 14

@#ifndef hank
  @#define hank = 1
@#endif
@#ifndef banks
  @#define banks = 1
@#endif
@#ifndef fixed_spread
  @#define fixed_spread = 0
@#endif

var
  Y     (long_name='Output', response='%')
  C     (long_name='Consumption', response='%')
  I     (long_name='Investment', response='%')
  X     (long_name='Exports', response='%')
  K     (long_name='Capital', response='%')
  H     (long_name='Hours', response='%')
  w     (long_name='Wage', response='%')
  wH    (long_name='Labour income', response='%')
  Pi    (long_name='Dividends', response='%')
  mc    (long_name='Marginal cost', response='%')
  pH    (long_name='Price of the home good', response='%')
  Q     (long_name='Real exchange rate', response='%')
  q     (long_name='Price of capital', response='%')
  pi    (long_name='Inflation', response='pp a year')
  piH   (long_name='Home-good inflation', response='pp a year')
  piw   (long_name='Wage inflation', response='pp a year')
  i     (long_name='Policy rate', response='pp a year')
  iL    (long_name='Loan rate', response='pp a year')
  r     (long_name='Expected real rate', response='pp a year')
  Rs    (long_name='Foreign rate', response='pp a year')
  RH    (long_name='Realised return on pesos', response='pp')
  gain  (long_name='Realised return on dollars, less that on pesos', response='pp')
  RL    (long_name='Realised return on loans', response='pp')
  Rk    (long_name='Realised return on capital', response='pp')
  N     (long_name='Bank net worth', response='%')
  D     (long_name='Deposits', response='%')
  L     (long_name='Household loans', response='%')
  NFA   (long_name='Net foreign assets')
  spread (long_name='Expected spread on capital', response='pp a year')
@#if banks
  psi   (long_name='Value of bank net worth', response='%')
@#endif
@#if hank
  Bp    (long_name='Household savings', response='%')
  omitted (long_name='Residual of the balance of payments')
  x0    (long_name='Dollar share of the first peso saved')
@#endif

  // The steady state chooses these to meet the paper's targets. After that they are constant.
  xi      (long_name='Endowment of new bankers')
  rhobar  (long_name='Scale of exports')
;

varexo eps (long_name='Foreign rate shock');

parameters
  R              (long_name='World interest rate')
  beta           (long_name='Discount factor')
  chi            (long_name='Home bias')
  rho            (long_name='Trade elasticity')
  alpha          (long_name='Capital share')
  delta          (long_name='Depreciation rate')
  gamma_p        (long_name='Price stickiness')
  Gamma_w        (long_name='Cost of changing wages')
  epsilon        (long_name='Elasticity between varieties of goods and of labour')
  gamma_I        (long_name='Cost of adjusting investment')
  kappa_pi       (long_name='Policy response to inflation')
  kappa_e        (long_name='Policy response to depreciation')
  sigma_b        (long_name='Survival rate of bankers')
  leverage       (long_name='Target: weighted assets over net worth')
  spread_k       (long_name='Target: spread on capital')
  weight         (long_name='Weight of household loans in the constraint, and their spread over that on capital')
  theta          (long_name='Share of capital that a banker can divert')
  limit          (long_name='Borrowing limit')
  capitalists    (long_name='Share of capitalists')
  dollarization  (long_name='Share of deposits in dollars')
  dollar_slope   (long_name='Rise of the dollar share with wealth over its mean')
  dollar_savers  (long_name='1 if households hold the dollar assets, 0 if foreigners do')
  dollar_loans   (long_name='Share of household loans in dollars')
  persistence    (long_name='Of the foreign rate')
  nodes          (long_name='Nodes for positive wealth')
@#if !hank
  loans          (long_name='Household loans, as in the baseline')
  assets         (long_name='Net foreign assets, as in the baseline')
  zeta           (long_name='Response of the interest rate to foreign assets')
@#endif
;

// Table 1 and section 3
R = 1.01;  beta = 0.977;  chi = 0.73;  rho = 1.5;  alpha = 0.33;  delta = 0.025;
gamma_p = 0.85;  Gamma_w = 200;  epsilon = 11;  gamma_I = 5;  kappa_pi = 1.5;  kappa_e = 0;
sigma_b = 0.95;  leverage = 6;  spread_k = 0.005;  weight = 4;  limit = 1.9;  capitalists = 0.01;
dollarization = 0.4;  dollar_slope = 0.006;  dollar_savers = 1;  dollar_loans = 0;  persistence = 0.85;  nodes = 300;

// Table 1's diversion rates contradict its spreads, so this one follows from the targets.
theta = (1 - sigma_b)*(1 + spread_k*leverage/R)/(leverage*(1 - sigma_b*(1 + spread_k*leverage/R)));

@#if hank
heterogeneity_dimension households;

var(heterogeneity=households)
  c      // consumption
  b      // wealth, or debt if negative
  saves  // 1 for a saver and 0 for a borrower; in between for one who holds just nothing
  v      // lifetime utility
;
varexo(heterogeneity=households) z;    // productivity, which is zero for a capitalist
varexo transfer (long_name='One-off transfer to each household');

model(heterogeneity=households);
  # income = z/(1 - capitalists)*wH + (z == 0)*Pi/capitalists + transfer;
  # dollars = dollar_savers*(x0 + dollar_slope*b(-1)/STEADY_STATE(Bp));    // footnote 34

  [name='Budget (9)']
  c + b = income + RL*min(b(-1), 0) + (RH + dollars*gain)*max(b(-1), 0);

  // Dollars and pesos have the same expected return, so `gain` matters only on impact.
  [name='Euler equation (10)']
  1 = beta*(saves*RH(+1) + (1 - saves)*RL(+1))*c/c(+1)  ⟂  b >= -limit;

  [name='Saver or borrower']  0 = b  ⟂  0 <= saves <= 1;

  [name='Utility (2)']  v = log(c) - (z > 0)*H^2/2 + beta*v(+1);
end;

grids;
  // Table 2, from its parameters. "Volatility 0.017" is the variance of the innovation.
  z = with_state(rouwenhorst(3, rho=0.966, sd=sqrt(0.017/(1 - 0.966^2))), 0,
                 entry=0.034*capitalists/(1 - capitalists), exit=0.034);
  b = joined(clustered(-limit, 0, 80, at='ends'), clustered(0, 2000, nodes, power=4));
end;
@#else
loans = 0.3516;  assets = 0.399;  zeta = 1e-4;
@#endif

model;
  # kappa = (1 - gamma_p)*(1 - gamma_p/R)/gamma_p;
  # cost = gamma_I/2*(I/K(-1) - delta)^2*K(-1);
  # payoff = Rk*q(-1)*K(-1) + RL*L(-1) - (RH + dollarization*gain)*D(-1);    // of the banks
  # payments = NFA - (RH + gain)*NFA(-1) - pH*X + (1 - chi)*Q^(1 - rho)*C;

  // ---- Prices and returns
  [name='Price index']          1 = chi*pH^(1 - rho) + (1 - chi)*Q^(1 - rho);
  [name='Home-good inflation']  piH = pi*pH/pH(-1);
  [name='Wage inflation']       piw = pi*w/w(-1);
  [name='Phillips curve']       log(piH) = kappa*log(mc*epsilon/(epsilon - 1)) + log(piH(+1))/R;
  [name='Wage curve']
  Gamma_w*(piw - 1)*piw = (1 - epsilon)*w + epsilon*H*C + Gamma_w*(piw(+1) - 1)*piw(+1)/R;
  [name='Policy rule (40)']     log(i/R) = kappa_pi*log(piH) + kappa_e*log(pi*Q/Q(-1));
  [name='Fisher equation']      r = i/pi(+1);
  [name='Foreign rate']         Rs = R + persistence*(Rs(-1) - R) + eps;
  [name='Return on pesos']      RH = i(-1)/pi;
  [name='Return on loans']      RL = iL(-1)/pi + dollar_loans*gain;
  [name='Return on dollars']    gain = Rs(-1)*Q/Q(-1) - RH;

  // ---- Firms and trade
  [name='Production (32)']         Y = K(-1)^alpha*H^(1 - alpha);
  [name='Wage (33)']               w = mc*pH*(1 - alpha)*Y/H;
  [name='Labour income']           wH = w*H;
  [name='Return on capital (34)']  Rk*q(-1) = mc*pH*alpha*Y/K(-1) + (1 - delta)*q;
  [name='Price of capital (36)']   q = pH*(1 + gamma_I*(I/K(-1) - delta));
  [name='Capital (38)']            K = (1 - delta)*K(-1) + I;
  [name='Exports (39)']            X = rhobar*(Q/pH)^rho;
  [name='Home good (49)']          chi*pH^(-rho)*C + X + I + cost = Y + xi;
  [name='Dividends (41)']          Pi = (1 - sigma_b)*payoff + pH*Y*(1 - mc) + q*I - pH*(I + cost);

  // ---- Banks
  [name='Net worth (27)']  N = sigma_b*payoff + xi*pH;
  [name='Balance sheet']   q*K + L = N + D;
  [name='Spread']          spread = Rk(+1) - r;
@#if banks
  [name='Value of net worth']  psi = (1 - sigma_b + sigma_b*psi(+1))/r*(spread*psi/theta + r);
  [name='Constraint (25)', dynamic]  psi*N = theta*(q*K + weight*L);
  [static]                           psi = theta*leverage;
@#else
  [name='Fixed spread (66)']  spread = spread_k;
@#endif
@#if fixed_spread
  [name='Loan rate']       iL/pi(+1) - r = weight*spread_k;
@#else
  [name='Loan rate (21)']  iL/pi(+1) - r = weight*spread;
@#endif

  [static]  q*K + weight*L = leverage*N;   [dynamic]  xi = STEADY_STATE(xi);
  [static]  pH = 1;                        [dynamic]  rhobar = STEADY_STATE(rhobar);

  // ---- Households
@#if hank
  [name='Interest parity', dynamic]  r = Rs*Q(+1)/Q;
  [static]                           pi = 1;
  [name='Consumption']  C = SUM(c);
  [name='Loans']        L = SUM(max(-b, 0));
  [name='Savings']      Bp = SUM(max(b, 0));
  [name='Foreign assets']  NFA = Bp - D;

  // Households hold the banks' dollar deposits and all foreign assets.
  [static]   x0*Bp + dollar_slope*SUM(max(b(-1), 0)^2)/Bp = dollarization*D + NFA;
  [dynamic]  x0 = STEADY_STATE(x0);

  // Nothing uses the balance of payments (51), so it tests the accounts. The last term is what foreigners gain when
  // they hold the dollars. Later on `gain` is zero, and the dollar shares no longer matter.
  [name='Omitted market']
  omitted = payments + (1 - dollar_savers)*gain*(dollarization*D(-1) + NFA(-1));
@#else
  [name='Euler equation', dynamic]   C(+1)/C = r/R;
  [static]                           NFA = assets;
  [name='Interest parity', dynamic]  r*(1 + zeta*(NFA - assets)) = Rs*Q(+1)/Q;
  [static]                           pi = 1;
  [name='Loans']                     L = loans;
  [name='Balance of payments (51)']  payments = 0;
@#endif
end;

// Close to the steady state
initval;
  pH = 1;  Q = 1;  q = 1;  pi = 1;  piH = 1;  piw = 1;  i = R;  r = R;  Rs = R;  RH = R;
  spread = spread_k;  Rk = R + spread;  iL = R + weight*spread;  RL = iL;
  mc = 1 - 1/epsilon;  H = 0.82;  K = H*(mc*alpha/(Rk - 1 + delta))^(1/(1 - alpha));
  Y = K^alpha*H^(1 - alpha);  I = delta*K;  w = mc*(1 - alpha)*Y/H;  wH = w*H;  C = mc*w/H;
  X = (1 - chi)*C;  rhobar = X;  L = 0.35;  N = (K + weight*L)/leverage;  D = K + L - N;  xi = 0.012*N;
  Pi = (1 - sigma_b)*(N - xi)/sigma_b + (1 - mc)*Y;  NFA = 0.4;
@#if banks
  psi = theta*leverage;
@#endif
@#if hank
  Bp = D + NFA;  x0 = 0.2;
@#endif
end;

// 100 basis points a year
shocks;  var eps;  stderr 0.0025;  end;

@#define shown = "Y C I Q X N wH iL spread i pi NFA"
@#if hank
heterogeneity_compute_steady_state(mpc=transfer, mpc_sizes=[0.000001 0.02 0.1]);
heterogeneity_simulate(irf=40);
@#else
steady;
sequence_space(periods=1000, keep=40, irf=40) Y;
@#endif

statistics;
  [long_name='Output on impact', unit='%']              output_impact        = impact(Y);
  [long_name='Consumption on impact', unit='%']         consumption_impact   = impact(C);
  [long_name='Investment on impact', unit='%']          investment_impact    = impact(I);
  [long_name='Real exchange rate on impact', unit='%']  exchange_rate_impact = impact(Q);
  [long_name='Bank net worth on impact', unit='%']      net_worth_impact     = impact(N);
  [long_name='Labour income on impact', unit='%']       labour_income_impact = impact(wH);

  // The paper's text gives these only roughly.
  published(baseline) output_impact = -1;        published(baseline) consumption_impact = -1;
  published(baseline) investment_impact = -6;    published(baseline) labour_income_impact = -2;
  published(rank) output_impact = 0.25;          published(rank) investment_impact = -1;
  published(rank) exchange_rate_impact = 1;
  published(rank_banks) output_impact = -0.75;   published(rank_banks) investment_impact = -6;
  published(high_dollarization) consumption_impact = -1.7;
  published(high_dollarization) investment_impact = -12;
end;

// Groups, by what a household at that wealth and income chooses in the steady state. Each has its share, its
// consumption and its welfare: the lasting rise of consumption that is worth as much as the shock.
@#if hank
@#define wealth = "STEADY_STATE(b)"
@#define groups = [("constrained", wealth + " <= -limit"), \\
                   ("borrowers", "(" + wealth + " > -limit)*(" + wealth + " < -1e-9)"), \\
                   ("zero_wealth", "abs(" + wealth + ") <= 1e-9"), \\
                   ("savers", "(" + wealth + " > 1e-9)*(z > 0)"), ("capitalists", "z == 0"), ("all", "1")]
@#for (g, member) in groups
var C_@{g} (long_name='Consumption: @{g}', response='%')  W_@{g} (long_name='Welfare: @{g}', response='pp')  n_@{g};
model;
  n_@{g} = SUM(@{member});
  C_@{g} = SUM((@{member})*c)/SUM(@{member});
  W_@{g} = SUM((@{member})*(exp((1 - beta)*(v - STEADY_STATE(v))) - 1))/SUM(@{member});
end;
statistics;
  [long_name='Share: @{g}', unit='%']                  share_@{g}       = 100*n_@{g};
  [long_name='Consumption on impact: @{g}', unit='%']  consumption_@{g} = impact(C_@{g});
  [long_name='Welfare: @{g}', unit='%']                welfare_@{g}     = impact(W_@{g});
end;
@#endfor
statistics;
  [long_name='Quarterly propensity to consume', unit='%', published=27]
  mpc = 100*cell(table='mpc', row='SUM(c)', column=0.000001);
  [long_name='Foreign assets over quarterly output', published=1.16]  foreign_assets = NFA/Y;
end;
@#endif

variant hank_banks    (group='model', long_name='households and banks', default);                           end;
variant hank_no_banks (group='model', long_name='households, no banks');  define banks = 0;                 end;
variant rank_banks    (group='model', long_name='one household, banks');  define hank = 0;                  end;
variant rank          (group='model', long_name='one household, no banks');  define hank = 0;  define banks = 0;  end;

variant fixed_loan_spread (long_name='fixed loan spread');  define fixed_spread = 1;  end;
variant high_dollarization (group='dollars', long_name='80% in dollars');  dollarization = 0.8;  end;
variant no_dollarization   (group='dollars', long_name='no dollar deposits');  dollarization = 0;  end;
variant dollar_loans       (long_name='dollar loans');  dollar_loans = 1;  end;
variant no_household_dollars (long_name='no household dollars');  dollar_savers = 0;  end;
variant smoothing          (long_name='exchange-rate smoothing');  kappa_e = 0.5;  end;

comparison(label='The four models', variants=[hank_banks hank_no_banks rank_banks rank], periods=20) @{shown};
comparison(label='The loan spread and dollar deposits', periods=20,
           variants=[baseline fixed_loan_spread high_dollarization no_dollarization]) @{shown};
comparison(label='Who holds the dollars', variants=[baseline dollar_loans no_household_dollars], periods=20) @{shown};
comparison(label='Exchange-rate smoothing', variants=[baseline smoothing], by=[baseline high_dollarization],
           periods=20) @{shown};
