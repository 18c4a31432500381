// Carrasco and Vasquez: intermediary balance sheets and UIP deviations in emerging markets
//
// Banks borrow in dollars and lend at home. A rise of the foreign rate depreciates the currency, which costs them net
// worth, so the premium on home loans can rise. The paper prints no parameters: all of them are assumed here.
// Numbers in brackets are its equations; docs/carrasco_vasquez.md has the rest. Rates are dated when they are set.
//
//     modc run carrasco_vasquez.mod                 the matrices, and Figures 11 to 13
//     modc compare carrasco_vasquez.mod             the four models beside each other
//     modc sweep carrasco_vasquez.mod --over sigma=0:0.95:6 --over sigma_tilde=0:0.95:6

@#ifndef long_run
  @#define long_run = 1
@#endif
// 0: the model of section 4, with one good and so no revaluation
@#ifndef two_goods
  @#define two_goods = 1
@#endif
// The last period of a finite economy, or 0
@#ifndef horizon
  @#define horizon = 0
@#endif

// Lower-case variables are logarithms.
var
  delta     $\delta$      (long_name='UIP premium', response='pp')
  e         $e$           (long_name='Real exchange rate', response='pp')
  r         $r$           (long_name='Home loan rate', response='pp')
  rt        $\tilde r^*$  (long_name='Expected cost of foreign funds', response='pp')
  surprise                (long_name='Unforeseen depreciation', response='pp')
  C         $C$           (long_name='Consumption', response='%')
  Ld        $L^d$         (long_name='Loans demanded', response='%')
  Ls        $L^s$         (long_name='Loans supplied', response='%')
@#if two_goods
  pN        $p^N$         (long_name='Price of the non-traded good', response='%')
@#endif
@#if long_run
  phi       $\phi$        (long_name='Bank leverage', response='%')
  N         $N$           (long_name='Bank net worth', response='%')
@#endif
;

varexo rs $r^*$ (long_name='Foreign rate, above its steady state');
@#if horizon
varexo last (long_name='1 in the last period');
@#endif

parameters
  Rstar        $R^*$           (long_name='Foreign rate')
  beta         $\beta$         (long_name='Discount factor')
  gamma        $\gamma$        (long_name='Risk aversion')
  eta          $\eta$          (long_name='Elasticity between the goods')
  omega        $\omega$        (long_name='Share of the traded good')
  sigma        $\sigma$        (long_name='Share of earnings that banks keep')
  sigma_tilde  $\tilde\sigma$  (long_name='Weight of the future in the value of a bank')
  leverage                     (long_name='Target: bank leverage')
  debt                         (long_name='Target: loans over annual output')
  persistence                  (long_name='Of the shock in the decomposition')
  Theta        $\Theta$        (long_name='Share of loans that a bank can divert')
  zeta         $\zeta$         (long_name='Endowment of new banks')
  YT           $Y^T$           (long_name='Traded output')
;

Rstar = 1.005;  beta = 1/1.01;  gamma = 2;  eta = 0.83;  omega = 0.3;
sigma = 0.95;   sigma_tilde = 0.95;  leverage = 4;  debt = 0.40;  persistence = 0;

// The tag `block` names the groups of equations that `matrices` takes apart.
model;
@#if horizon
  # ends = last;
@#else
  # ends = 0;
@#endif

  [name='Euler equation (11)', block='demand', terminal='Ld']
  (1 - ends)*(gamma*log(C(+1)/C) - log(beta) - r) + ends*Ld = 0;

@#if two_goods
  [name='Budget (21)', block='demand']
  C = exp(e)*YT + pN*(1 - omega) + Ld - exp(r(-1))*Ld(-1);

  [name='Price index (18)', block='demand']
  1 = omega*exp((1 - eta)*e) + (1 - omega)*pN^(1 - eta);

  [name='Non-traded market (26)', block='demand']
  1 = pN^(-eta)*C;
@#else
  [name='Budget (11)', block='demand']   C = YT + 1 - omega + Ld - exp(r(-1))*Ld(-1);
  [name='One good', block='demand']      e = 0;
@#endif

  [name='Cost of foreign funds', block='demand']  rt = log(Rstar) + rs + e(+1) - e;
  [name='UIP premium', block='demand']            delta = r - rt;
  [name='Revaluation', block='demand']            surprise = e - EXPECTATION(-1)(e);

@#if long_run
  # worth = 1 - sigma_tilde + sigma_tilde*Theta*phi(+1);

  [name='Leverage (15)', block='banks']
  phi*(Theta - (exp(delta) - 1)*worth) = (1 - ends)*worth;

  // Only the part of a depreciation that nobody foresaw is missing from rt(-1).
  [name='Net worth (16), (24)', block='banks']
  N = sigma*exp(rt(-1))*(exp(delta(-1))*Ls(-1) - exp(surprise)*(Ls(-1) - N(-1))) + (1 - sigma)*zeta;

  [name='Supply of loans (25)', block='banks']  Ls = phi*N;
@#else
  [name='Supply of loans (B.2)', block='banks']  Ls = (1 - ends)*(exp(delta) - 1)/Theta;
@#endif

  [name='Credit market (28)']
  (1 - ends)*(Ld - Ls) + ends*(delta - STEADY_STATE(delta)) = 0;
end;

// Appendix C.3: consumption and prices are one, and Theta, zeta and YT follow from the targets.
steady_state_model;
  r = -log(beta);  rt = log(Rstar);  delta = r - rt;  e = 0;  surprise = 0;  C = 1;
  Ld = 4*debt/(1 - 4*debt*(1/beta - 1));
  Ls = Ld;
  YT = omega + (1/beta - 1)*Ld;
@#if two_goods
  pN = 1;
@#endif
@#if long_run
  phi = leverage;
  N = Ld/phi;
  growth = 1 + (exp(delta) - 1)*phi;
  Theta = (1 - sigma_tilde)*growth/(phi*(1 - sigma_tilde*growth));
  zeta = N*(1 - sigma*Rstar*growth)/(1 - sigma);
@#else
  Theta = (exp(delta) - 1)/Ld;
@#endif
end;

shocks;  var rs;  stderr 0.01;  end;

steady;

@#if horizon
// Households start with their steady-state debt and repay it; banks close in the last period.
shocks;  var last;  periods @{horizon};  values 1;  end;
simul(periods=@{horizon}, label='without a shock');
sequence_space(around_path);
@#else
// The slowest root is 0.99, so the horizon must be long.
sequence_space(periods=600, keep=120) delta e r C Ld;
@#endif

// Demand alone has a unit root, and needs its debt to be settled at the end.
@#if horizon
  @#define terminal = ""
@#else
  @#define terminal = ", terminal='Ld'"
@#endif
@#define demand = "block='demand', given='delta'" + terminal
@#define banks = "block='banks', given='delta rt surprise'"

matrices;
  [long_name='G: UIP premium by foreign rate']  G = jacobian(delta, rs);

  // Lemma 2: (S - D) G = D - X
  [long_name='D: demand for loans']  D = jacobian(Ld, delta, @{demand});
  [long_name='S: supply by the premium']  S = jacobian(Ls, delta, block='demand banks'@{terminal});
  [long_name='X: supply by the foreign rate']
  X = jacobian(Ls, rs, block='demand banks', given='delta'@{terminal});
  [long_name='E: exchange rate by either (Lemma 1)']  E = jacobian(e, delta, @{demand});

@#if !horizon
  // Figure 12. Names that start with _ are not stored.
  _direct = jacobian(Ls, delta, @{banks});
  _funding = jacobian(Ls, rt, @{banks});
  _S = _direct + _funding*jacobian(rt, delta, @{demand});
  _X = _funding*jacobian(rt, rs, @{demand});
  _shock = ar(persistence);
  _static = solve(diagonal(_direct) - D, D*_shock);
  _unrevalued = solve(_S - D, (D - _X)*_shock);

  [figure='UIP premium', long_name='total']            delta_total   = G*_shock;
  [figure='UIP premium', long_name='static']           delta_static  = _static;
  [figure='UIP premium', long_name='forward-looking']  delta_forward = _unrevalued - _static;
  [figure='UIP premium', long_name='balance sheet']    delta_sheet   = delta_total - _unrevalued;

  [figure='Exchange rate', long_name='total']            e_total   = E*(delta_total + _shock);
  [figure='Exchange rate', long_name='static']           e_static  = E*(delta_static + _shock);
  [figure='Exchange rate', long_name='forward-looking']  e_forward = E*delta_forward;
  [figure='Exchange rate', long_name='balance sheet']    e_sheet   = E*delta_sheet;
@#endif
end;

// Per unit of the log foreign rate. The channels are those of a shock with the given persistence.
statistics;
  [long_name='UIP premium on impact, one-off shock']  uip_impact = cell(table='G', row=1, column=1);
@#if !horizon
  [long_name='Static channel']                        uip_static = cell(table='delta_static', row=1);
  [long_name='Forward-looking channel']               uip_forward = cell(table='delta_forward', row=1);
  [long_name='Balance-sheet channel']                 uip_balance_sheet = cell(table='delta_sheet', row=1);
  [long_name='Depreciation on impact']                depreciation = cell(table='e_total', row=1);
@#endif
end;

variant long_run_banks  (group='banks', long_name='long-run banks', default);                      end;
variant short_run_banks (group='banks', long_name='short-run banks');  define long_run = 0;   end;
variant section_4       (long_name='one good');                        define two_goods = 0;  end;
variant low_debt        (long_name='low debt');                        debt = 0.10;           end;
variant persistent      (long_name='persistent shock');                persistence = 0.8;     end;

// The finite economies of sections 4.3 and 4.4
variant horizon_10 (group='horizon', with=[section_4], long_name='10 quarters');  define horizon = 10;  end;
variant horizon_40 (group='horizon', with=[section_4], long_name='40 quarters');  define horizon = 40;  end;

comparison(label='A one-off rise of the foreign rate by 1%', variants=[long_run_banks short_run_banks],
           by=[baseline section_4], periods=20) delta e r C Ld;
