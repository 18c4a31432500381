// Bianchi, Bigio and Engel: scrambling for dollars (a reconstruction of an early draft)
//
// Banks take deposits in euros and dollars and hold reserves against withdrawals. When dollar withdrawals become more
// volatile they want more dollar reserves, and the dollar rises. The draft does not determine its own numbers:
// docs/bianchi_bigio_engel.md lists what is assumed and what is fitted. A period is a month.
//
//     modc run bianchi_bigio_engel.mod                          Table 5, Figures 3 and 4
//     modc run bianchi_bigio_engel.mod --variant propositions   Propositions 1 to 3
//     modc compare bianchi_bigio_engel.mod                      Table 6

// 1: the setting of the propositions, with withdrawals of plus or minus sigma, and a given loan rate and deposits.
@#ifndef partial
  @#define partial = 0
@#endif

@#ifndef states
  @#define states = 7
@#endif

@#define currencies = [("eu", "Euro"), ("us", "Dollar")]

@#for (c, C) in currencies
var
  log_mu_@{c}  (long_name='@{C} liquidity ratio, log', response='pp')
  log_m_@{c}   (long_name='@{C} real reserves, log', response='pp')
  g_@{c}       (long_name='@{C} expected gain in value', response='%')
  Rd_@{c}      (long_name='@{C} real deposit rate', response='bp')
;
@#endfor

var
  sigma_us   $\sigma^*$  (long_name='Scale of dollar withdrawals', response='%')
  i_us       $i^{m*}$    (long_name='Interest on dollar reserves, a year', response='bp')
  Rb         $R^b$       (long_name='Real loan rate', response='bp')
  log_e      $\log e$    (long_name='Euros per dollar, log', response='pp')
  LP                     (long_name='Dollar liquidity premium, bp a year')
  EBP                    (long_name='Excess bond premium, bp a year')
  deposit_gap            (long_name='Euro less dollar deposit rate, bp a year')
  inflation_gap          (long_name='Expected euro less dollar inflation, % a year')
;

varexo
  eps_sigma  (long_name='Shock to dollar withdrawals')
  eps_i      (long_name='Shock to the dollar policy rate')
  eps_d      (long_name='Shock to dollar deposits')
;

parameters
  sigma      $\sigma$     (long_name='Scale of withdrawals')
  lambda     $\lambda$    (long_name='Matching efficiency between banks')
  eta        $\eta$       (long_name='Bargaining power of a borrowing bank')
  corridor                (long_name='Discount window less reserve rate, a year')
  i_eu       $i^m$        (long_name='Interest on euro reserves, a year')
  i_mean                  (long_name='Mean interest on dollar reserves, a year')
  Theta_b    $\Theta^b$   (long_name='Scale of loan demand')
  Theta_d    $\Theta^d$   (long_name='Scale of deposit supply')
  epsilon    $\epsilon$   (long_name='Inverse elasticity of loan demand')
  varsigma   $\varsigma$  (long_name='Inverse elasticity of deposit supply')
  rho_sigma               (long_name='Persistence of dollar withdrawals')
  sd_sigma                (long_name='Standard deviation of the innovation to log sigma_us')
  rho_i                   (long_name='Persistence of the dollar policy rate')
  sd_i                    (long_name='Standard deviation of the dollar policy rate')
;

// Table 4
lambda = 3.1;  i_eu = 0.0214;  i_mean = 0.0195;  Theta_b = 100;  epsilon = -35;  varsigma = 35;
rho_sigma = 0.98;  sd_sigma = 0.12;  rho_i = 0.99;  sd_i = 0.021652;

// Assumed: the draft prints neither.
eta = 0.5;  corridor = 0.10;

// Table 4's own values miss its targets. These two meet them, and the variant `refit` computes them.
sigma = 0.2861;  Theta_d = 0.7258;

model;
  # s_eu = sigma;  # s_us = sigma_us;
  # im_eu = i_eu/12;  # im_us = i_us/12;

@#for (c, C) in currencies
  # mu_@{c} = exp(log_mu_@{c});
  # D_@{c}  = exp(log_m_@{c} - log_mu_@{c});
  # Rm_@{c} = (1 + im_@{c})*g_@{c};

  // Per unit of deposits: the chance of a deficit, the expected deficit, and deficits over surpluses
  @#if partial
  # Phi_@{c}     = 1/2;
  # deficit_@{c} = (s_@{c} - mu_@{c})/2;
  @#else
  # Phi_@{c}     = exp(-mu_@{c}/s_@{c})/2;
  # deficit_@{c} = s_@{c}*Phi_@{c};
  @#endif
  # theta_@{c} = deficit_@{c}/(mu_@{c} + deficit_@{c});

  // The interbank market (7), (8): what a unit of surplus earns, and a unit of deficit costs
  # Z_@{c}         = theta_@{c} + (1 - theta_@{c})*exp(lambda);
  # iota_@{c}      = corridor/12*g_@{c};
  # chi_plus_@{c}  = iota_@{c}*theta_@{c}*(Z_@{c}^(1 - eta) - 1)/(Z_@{c} - theta_@{c});
  # chi_minus_@{c} = iota_@{c}*(Z_@{c}^(1 - eta) - theta_@{c})/(Z_@{c} - theta_@{c});

  // Nominal reserves are constant, so real ones move against the price level.
  [name='@{C} expected gain in value']
  g_@{c} = exp(log_m_@{c}(+1) - log_m_@{c});

  [name='@{C} demand for reserves (26)']
  Rb = Rm_@{c} + Phi_@{c}*chi_minus_@{c} + (1 - Phi_@{c})*chi_plus_@{c};

  [name='@{C} demand for deposits (24), (25)']
  Rd_@{c} = Rb - (chi_minus_@{c} - chi_plus_@{c})*(mu_@{c}*Phi_@{c} + deficit_@{c});

  [name='@{C} supply of deposits (14), (15)']
  log(D_@{c}/Theta_d) = @{1 - partial}*log(Rd_@{c})/varsigma
  @#if c == "us"
                      + eps_d
  @#endif
  ;
@#endfor

  [name='Loan market (13)']
@#if partial
  Rb = 1 + (i_mean + 0.02)/12;
@#else
  (1 - mu_eu)*D_eu + (1 - mu_us)*D_us = (Rb/Theta_b)^(1/epsilon);
@#endif

  [name='Dollar withdrawals']   log(sigma_us/sigma) = rho_sigma*log(sigma_us(-1)/sigma) + eps_sigma;
  [name='Dollar policy rate']   i_us = i_mean + rho_i*(i_us(-1) - i_mean) + eps_i;

  [name='Exchange rate']        log_e = log_m_us - log_m_eu;
  [name='Liquidity premium']    LP  = 120000*(Rm_eu - Rm_us);
  [name='Excess bond premium']  EBP = 120000*(Rb - Rm_us);
  [name='Deposit rates']        deposit_gap = 120000*(Rd_eu - Rd_us);
  [name='Expected inflation']   inflation_gap = 1200*(exp(log_m_eu - log_m_eu(+1)) - exp(log_m_us - log_m_us(+1)));
end;

initval;
@#for (c, C) in currencies
  log_mu_@{c} = log(0.2);  log_m_@{c} = log(0.2*Theta_d);  g_@{c} = 1;  Rd_@{c} = 1;
@#endfor
  sigma_us = sigma;  i_us = i_mean;  Rb = 1.0025;
end;

shocks;
  var eps_sigma;  stderr sd_sigma;
  var eps_i;      stderr sd_i*sqrt(1 - rho_i^2);
end;

// There is no endogenous state, so two chains are the whole grid.
grids;
  sigma_us = rouwenhorst(@{states});
  i_us     = rouwenhorst(@{states});
end;

// Under the variant `risk_only`, the report's policy functions are Figure 3 and its sample path is Figure 4.
global_solver(periods=400) log_e LP EBP deposit_gap Rb log_mu_us log_mu_eu sigma_us i_us;

variant risk_only (group='shocks', long_name='withdrawal risk only');  sd_i = 0;      end;
variant rate_only (group='shocks', long_name='policy rate only');      sd_sigma = 0;  end;

variant refit (long_name='fitted to the means');
  calibration;
    sigma:   mean(EBP) = 100;
    Theta_d: mean(exp(log_mu_us)) = 0.2;
  end;
end;

// Shocks last one month, so expected prices stay as they are, and each impact is a derivative.
variant propositions (group='shocks');
  define partial = 1;
  sigma = 0.3;  rho_sigma = 0;  rho_i = 0;

  shocks(overwrite);
    var eps_d = 1;  var eps_sigma = 1;  var eps_i = 1;
  end;
  stoch_simul(order=1, irf=1, nomoments, noprint);

  statistics;
@#for (v, V) in [("log_e", "e"), ("log_mu_us", "mu"), ("EBP/STEADY_STATE(EBP)", "EBP")]
    [long_name='Proposition 1: log @{V} by log deposits']
    @{V}_by_deposits = impact(@{v}, shock='eps_d', unit='difference');
    [long_name='Proposition 2: log @{V} by withdrawals']
    @{V}_by_risk = impact(@{v}, shock='eps_sigma', unit='difference')/sigma;
    [long_name='Proposition 3: log @{V} by the log gross rate']
    @{V}_by_rate = impact(@{v}, shock='eps_i', unit='difference')*(12 + i_mean);
@#endfor
  end;
end;

@#if !partial
statistics;
  // Table 5
  [long_name='Std of the log exchange rate', published=0.154]     std_log_e      = std(log_e);
  [long_name='Its autocorrelation', published=0.9922]             autocorr_log_e = autocorr(log_e);
  [long_name='Liquidity premium', unit='bp', published=19.8]      mean_LP        = mean(LP);
  [long_name='Excess bond premium', unit='bp', published=100.1]   mean_EBP       = mean(EBP);
  [long_name='Std of the log liquidity ratio', published=0.0656]  std_log_mu     = std(log_mu_us);
  [long_name='Its autocorrelation', published=0.9924]             autocorr_log_mu = autocorr(log_mu_us);
  [long_name='Std of the inflation gap', published=1.84]          std_inflation  = std(inflation_gap);
  [long_name='Its autocorrelation', published=0.98]               autocorr_inflation = autocorr(inflation_gap);

  // Table 6: the change of the exchange rate on those of the liquidity ratio and the rates, and on the lagged ratio
@#define liquidity = "diff(log_mu_us)"
@#define rates = "diff(i_eu - i_us)/12"
@#define level = "log_mu_us(-1)"
  [long_name='Slope on liquidity', published=1.9735]
  slope_liquidity = slope(diff(log_e), @{liquidity}, @{rates}, @{level});
  [long_name='Slope on the rate gap', published=-14.5032]
  slope_rates = slope(diff(log_e), @{rates}, @{liquidity}, @{level});
  [long_name='Slope on lagged liquidity', published=-0.0037]
  slope_level = slope(diff(log_e), @{level}, @{liquidity}, @{rates});
  [long_name='R squared', published=0.9953]
  fit = r_squared(diff(log_e), @{liquidity}, @{rates}, @{level});

  published(risk_only) slope_liquidity = 2.2484;   published(rate_only) slope_liquidity = 1.0763;
  published(risk_only) slope_level = -0.0007;      published(rate_only) slope_level = -0.0014;
  published(risk_only) fit = 0.999;                published(rate_only) fit = 0.9987;
                                                   published(rate_only) slope_rates = -42.464;
end;
@#endif

comparison(label='Responses to a rise in dollar withdrawals', variants=[baseline risk_only]) log_e LP EBP log_mu_us;
