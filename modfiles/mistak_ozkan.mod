// Mistak and Ozkan: US monetary spillovers with supply chains and constrained banks (a reconstruction)
//
// Two countries, the US and an emerging market (EM), trade final goods and supplies and lend to each other's firms.
// Banks in both face a leverage limit that binds only occasionally, so a rate hike does more than a cut undoes.
//
// The paper, "Asymmetric monetary policy spillovers", does not close its model as printed. Numbers in brackets are
// its equation numbers; equations without one are our closures. docs/mistak_ozkan.md lists closures and misprints.
//
//     modc run mistak_ozkan.mod                                the hike beside the cut
//     modc run mistak_ozkan.mod --variant fof --variant qt     variants, which stand near the end of the file
//     modc run mistak_ozkan.mod --set zeta=56                  change a parameter
//     modc compare mistak_ozkan.mod                            the paper's Figures 2 to 10, and its numbers beside ours
//     modc sweep mistak_ozkan.mod --over zeta=1,28,56          the statistics over a grid

// ---------------------------------------------------------------------------------------------------------------------
// Switches. Lines that start with @# are macro directives: they run first and decide what text is compiled.
// Variants set them, and so does -D on the command line.
// ---------------------------------------------------------------------------------------------------------------------

// 1: trade in final goods only.  2: also supply chains.  3: also cross-border loans.
@#ifndef version
  @#define version = 3
@#endif

// 1: fear of floating, which puts the exchange rate in the EM policy rule (35).
@#ifndef fof
  @#define fof = 0
@#endif

// 0: the exchange rate follows the rule that section 4.1 describes, and a transfer balances payments.
// 1: the transfer is constant and the exchange rate balances payments. This reverses the sign of the spillover.
@#ifndef market_fx
  @#define market_fx = 0
@#endif

// 0: the transfer to new banks puts steady-state leverage exactly at its limit.  1: it is as in Table 1.
@#ifndef printed_omega
  @#define printed_omega = 0
@#endif

// How firms combine supplies with capital and labour: "leontief", "ces" or "cobb_douglas".
@#ifndef technology
  @#define technology = "leontief"
@#endif

// The countries whose firms borrow abroad in version 3.
@#ifndef borrowers
  @#define borrowers = ["em", "us"]
@#endif

// 0: in a crisis the US rate is pegged for a year (footnote 10).  1: it follows its rule down to zero.
@#ifndef zlb
  @#define zlb = 0
@#endif

// The number of quarters simulated.
@#ifndef horizon
  @#define horizon = 1000
@#endif

@#if !(version in [1, 2, 3])
  @#error "version must be 1, 2 or 3"
@#endif
@#if !(technology in ["leontief", "ces", "cobb_douglas"])
  @#error "technology must be leontief, ces or cobb_douglas"
@#endif

// Each country is written once, in a loop: c is its suffix, o that of the other one, and C its name.
@#define countries = [("em", "us", "EM"), ("us", "em", "US")]

// ---------------------------------------------------------------------------------------------------------------------
// Variables. Quantities are real, in each country's own good. Stocks are dated at the end of the quarter.
// `response` is the unit in which reports show a variable's distance from its steady state.
// ---------------------------------------------------------------------------------------------------------------------

@#for (c, o, C) in countries
var
  // Households
  C_@{c}      $C^{@{C}}$         (long_name='@{C} consumption', response='%')
  mu_@{c}     $\varrho^{@{C}}$   (long_name='@{C} marginal value of income')
  Lam_@{c}    $\Lambda^{@{C}}$   (long_name='@{C} discount factor to next quarter')
  H_@{c}      $H^{@{C}}$         (long_name='@{C} hours', response='%')
  W_@{c}      $W^{@{C}}$         (long_name='@{C} wage', response='%')

  // Trade
  e_@{c}      $e^{@{C}}$         (long_name='@{C} real exchange rate', response='%')
  pc_@{c}     $P^{c,@{C}}$       (long_name='@{C} price of consumption', response='%')
  ps_@{c}     $P^{s,@{C}}$       (long_name='@{C} price of supplies', response='%')
  Dh_@{c}     $D_h^{@{C}}$       (long_name='@{C} demand for its own good', response='%')
  M_@{c}      $M^{@{C}}$         (long_name='@{C} imports', response='%')

  // Production and prices
  X_@{c}      $X^{@{C}}$         (long_name='@{C} output', response='%')
  K_@{c}      $K^{@{C}}$         (long_name='@{C} capital services', response='%')
  Pk_@{c}     $P^{k,@{C}}$       (long_name='@{C} rental of capital services', response='%')
  mc_@{c}     $mc^{@{C}}$        (long_name='@{C} marginal cost', response='%')
  F1_@{c}     $F_1^{@{C}}$       (long_name='@{C} discounted costs of a price setter')
  F2_@{c}     $F_2^{@{C}}$       (long_name='@{C} discounted sales of a price setter')
  pn_@{c}     $\tilde p^{@{C}}$  (long_name='@{C} reset price', response='%')
  disp_@{c}   $\Delta^{@{C}}$    (long_name='@{C} price dispersion')
  pi_@{c}     $\pi^{@{C}}$       (long_name='@{C} inflation', response='% a year')

  // Capital
  I_@{c}      $I^{@{C}}$         (long_name='@{C} investment', response='%')
  Q_@{c}      $Q^{@{C}}$         (long_name='@{C} asset price', response='%')
  Sh_@{c}     $S_h^{@{C}}$       (long_name='@{C} capital financed at home', response='%')
  Z_@{c}      $Z^{@{C}}$         (long_name='@{C} rental of capital financed at home', response='%')
  Sx_@{c}     $S_x^{@{C}}$       (long_name='@{C} capital financed abroad', response='%')
  Zx_@{c}     $Z_x^{@{C}}$       (long_name='@{C} rental of capital financed abroad', response='%')

  // Gross returns
  Rk_@{c}     $R_k^{@{C}}$       (long_name='@{C} return on capital financed at home', response='pp')
  Rx_@{c}     $R_x^{@{C}}$       (long_name='@{C} return on capital financed abroad', response='pp')
  Rb_@{c}     $R_b^{@{C}}$       (long_name='@{C} return on long bonds', response='pp')
  R_@{c}      $R^{@{C}}$         (long_name='@{C} real return on deposits', response='pp a year')
  ERk_@{c}    $\hat R_k^{@{C}}$  (long_name='@{C} expected return on capital', response='pp a year')
  r_@{c}      $r^{@{C}}$         (long_name='@{C} policy rate', response='pp a year')

  // Long bonds
  q_@{c}      $q^{@{C}}$         (long_name='@{C} bond price', response='%')
  qf_@{c}     $q_f^{@{C}}$       (long_name='@{C} bond price without frictions', response='%')
  ytm_@{c}    $ytm^{@{C}}$       (long_name='@{C} yield gap, % a year', response='difference')
  Bh_@{c}     $B_h^{@{C}}$       (long_name='@{C} bonds held by households', response='%')
  Bb_@{c}     $B_b^{@{C}}$       (long_name='@{C} bonds held by banks', response='%')
  Bg_@{c}     $B_g^{@{C}}$       (long_name='@{C} bonds held by the central bank')

  // Banks
  N_@{c}      $N^{@{C}}$         (long_name='@{C} bank net worth', response='%')
  D_@{c}      $D^{@{C}}$         (long_name='@{C} deposits', response='%')
  phi_@{c}    $\phi^{@{C}}$      (long_name='@{C} bank leverage')
  xi_@{c}     $\xi^{@{C}}$       (long_name='@{C} equity issued, over net worth')
  nu_@{c}     $\nu^{@{C}}$       (long_name='@{C} value of net worth to a surviving bank')
  Om_@{c}     $\Omega^{@{C}}$    (long_name='@{C} value of net worth before exit')
  lam_@{c}    $\lambda^{@{C}}$   (long_name='@{C} multiplier on the leverage limit')

  walras_@{c} $w^{@{C}}$         (long_name='@{C} household budget residual')
;
@#endfor

var
  s    $s$     (long_name='EM currency per dollar', response='%')
  rp   $rp$    (long_name='US over EM price level', response='%')
  tr   $tr$    (long_name='Transfer to EM')
  psi  $\psi$  (long_name='Capital quality', response='%')
  m    $m$     (long_name='Share of consumer imports lost')
  BS   $BS$    (long_name='US central bank bonds over annual output')
;

varexo
  eps_r  $\sigma_r$  (long_name='US policy rate shock')
  eps_b  $\sigma_b$  (long_name='US asset purchases')
  eps_k  $\sigma_k$  (long_name='Capital quality shock')
  eps_m  $\sigma_m$  (long_name='Trade shock')
  peg    $peg$       (long_name='1 while the US rate is held at its steady state')
;

// ---------------------------------------------------------------------------------------------------------------------
// Parameters: Table 1, and section 3.1 for public debt
// ---------------------------------------------------------------------------------------------------------------------

parameters
  beta      $\beta$          (long_name='Discount factor')
  delta     $\delta$         (long_name='Depreciation rate')
  epsc      $\varepsilon_c$  (long_name='Elasticity between home and foreign consumer goods')
  epss      $\varepsilon_s$  (long_name='Elasticity between home and foreign supplies')
  epsk      $\varepsilon_k$  (long_name='Elasticity between capital financed at home and abroad')
  Xi        $\Xi$            (long_name='Coupon of long bonds')
  sigma     $\sigma$         (long_name='Survival rate of banks')
  kappa     $\kappa$         (long_name='Portfolio adjustment cost of households')
  Gam       $\Gamma$         (long_name='Weight of bonds in the leverage limit')
  zeta      $\zeta$          (long_name='Cost of issuing equity')
  varsigma  $\varsigma$      (long_name='EM policy response to the exchange rate')
  rhob      $\rho_b$         (long_name='Persistence of asset purchases')
  rhok      $\rho_k$         (long_name='Persistence of capital quality')
  rhom      $\rho_m$         (long_name='Persistence of the trade shock')
  rhop      $\rho_p$         (long_name='Persistence of the price-level gap')
  h         $h$              (long_name='Habit persistence in the US')
  trbar     $\bar{tr}$       (long_name='Steady-state transfer to EM')
@#if technology != "leontief"
  epsv      $\varepsilon_v$  (long_name='Elasticity between supplies and value added')
@#endif

  rate_shock     $\bar\sigma_r$  (long_name='Size of the policy rate shock')
  purchases      $\bar\sigma_b$  (long_name='Size of asset purchases and sales, over annual output')
  quality_shock  $\bar\sigma_k$  (long_name='Size of the capital quality shock')
  trade_shock    $\bar\sigma_m$  (long_name='Size of the trade shock')

@#for (c, o, C) in countries
  phih_@{c}      $\varphi_h^{@{C}}$      (long_name='@{C} inverse Frisch elasticity')
  hab_@{c}       $h^{@{C}}$              (long_name='@{C} habit persistence')
  vartheta_@{c}  $\vartheta^{@{C}}$      (long_name='@{C} disutility of labour')
  decay_@{c}     $\rho^{@{C}}$           (long_name='@{C} decay of coupons')
  gamc_@{c}      $\gamma_c^{@{C}}$       (long_name='@{C} share of local consumer goods')
  alpha_@{c}     $\alpha^{@{C}}$         (long_name='@{C} capital share')
  phis_@{c}      $\varphi_s^{@{C}}$      (long_name='@{C} share of supplies in output')
  gams_@{c}      $\gamma_s^{@{C}}$       (long_name='@{C} share of local supplies')
  gamk_@{c}      $\gamma_k^{@{C}}$       (long_name='@{C} share of capital financed at home')
  epsr_@{c}      $\varepsilon_r^{@{C}}$  (long_name='@{C} elasticity between varieties')
  calvo_@{c}     $\theta_p^{@{C}}$       (long_name='@{C} chance that a price stays')
  etai_@{c}      $\eta_i^{@{C}}$         (long_name='@{C} investment adjustment cost')
  theta_@{c}     $\theta^{@{C}}$         (long_name='@{C} share of assets that a bank can divert')
  tau_@{c}       $\tau^{@{C}}$           (long_name='@{C} government share of output')
  rhor_@{c}      $\rho_r^{@{C}}$         (long_name='@{C} interest rate smoothing')
  phipi_@{c}     $\varphi_\pi^{@{C}}$    (long_name='@{C} policy response to inflation')
  phix_@{c}      $\varphi_x^{@{C}}$      (long_name='@{C} policy response to output')
  debt_@{c}      $b^{@{C}}$              (long_name='@{C} long bonds over annual output')
  omega_@{c}     $\omega^{@{C}}$         (long_name='@{C} transfer to new banks')
  Xbar_@{c}      $\bar X^{@{C}}$         (long_name='@{C} steady-state output')
  B_@{c}         $B^{@{C}}$              (long_name='@{C} supply of long bonds')
@#endfor
;

beta  = 0.995;   delta = 0.025;   Xi    = 0.036;
epsc  = 1.5;     epss  = 1.5;     epsk  = 1.85;
sigma = 0.972;   kappa = 0.009;   Gam   = 0.83;   zeta = 28;
rhob  = 0.99;    rhok  = 0.66;    rhom  = 0.9;    varsigma = 0.23;
h     = 0.68;

rate_shock    = 0.003;     // 100 basis points, by footnote 6
purchases     = 0.1;
quality_shock = -0.01;     // these two are first guesses, which the variants `qe` and `qt` calibrate
trade_shock   = 0.03;

@#if technology == "ces"
epsv = 0.5;                // assumed: the paper gives none
@#elseif technology == "cobb_douglas"
epsv = 1;
@#endif

phih_us     = 2.45;     phih_em     = 1.6;
hab_us      = h;        hab_em      = 0.85;
vartheta_us = 60.56;    vartheta_em = 38.44;
decay_us    = 0.974;    decay_em    = 0.936;
gamc_us     = 0.925;    gamc_em     = 0.973;
alpha_us    = 0.3;      alpha_em    = 0.33;
gams_us     = 0.9;      gams_em     = 0.96;
epsr_us     = 5.73;     epsr_em     = 7.66;
calvo_us    = 0.81;     calvo_em    = 0.84;
etai_us     = 5;        etai_em     = 3.6;
theta_us    = 0.167;    theta_em    = 0.118;
tau_us      = 0.149;    tau_em      = 0.154;
rhor_us     = 0.87;     rhor_em     = 0.91;
phipi_us    = 1.68;     phipi_em    = 1.34;
phix_us     = 0.06;     phix_em     = 0.03;
debt_us     = 1.0585;   debt_em     = 0.3425;

@#if version >= 2
phis_us     = 0.44;     phis_em     = 0.61;
@#else
phis_us     = 0;        phis_em     = 0;
@#endif

@#if version == 3
gamk_us     = 0.967;    gamk_em     = 0.935;
@#else
gamk_us     = 1;        gamk_em     = 1;
@#endif

@#if printed_omega
omega_us    = 0.038;    omega_em    = 0.032;
@#endif

// The one parameter that the paper lacks. Under the exchange-rate rule, s is measured against a parity that closes
// 1 - rhop of the price-level gap each quarter; without that there is no saddle path.
@#if market_fx
rhop = 1;
@#else
rhop = 0.98;
@#endif

// `steady_state_model` computes Xbar, B, trbar and, unless it is taken as printed, omega.

// ---------------------------------------------------------------------------------------------------------------------
// The model. x(-1) is last quarter's x and x(+1) next quarter's. A line that starts with # names an expression.
// ---------------------------------------------------------------------------------------------------------------------

model;
@#for (c, o, C) in countries

  // ---- Households

  # ER_@{c}  = r_@{c}/pi_@{c}(+1);                      // expected real returns on deposits
  # ERb_@{c} = (Xi + decay_@{c}*q_@{c}(+1))/q_@{c};     // and on long bonds

  [name='@{C} marginal utility (3)']
  mu_@{c}*pc_@{c} = 1/(C_@{c} - hab_@{c}*C_@{c}(-1)) - beta*hab_@{c}/(C_@{c}(+1) - hab_@{c}*C_@{c});

  [name='@{C} labour supply (4)']
  vartheta_@{c}*H_@{c}^phih_@{c} = mu_@{c}*W_@{c};

  [name='@{C} discount factor']
  Lam_@{c} = beta*mu_@{c}(+1)/mu_@{c};

  [name='@{C} Euler equation (5)']
  Lam_@{c}*ER_@{c} = 1;

  [name='@{C} household demand for bonds (6)']
  kappa*(Bh_@{c} - 0.75*B_@{c}) = Lam_@{c}*(ERb_@{c} - ER_@{c});

  // ---- Baskets of home and foreign goods. The trade shock m removes a share of consumer imports.

  # Ch_@{c} = gamc_@{c}*pc_@{c}^epsc*C_@{c};                           // home consumer goods (A.25)
  # Cf_@{c} = (1 - m)*(1 - gamc_@{c})*(pc_@{c}/e_@{c})^epsc*C_@{c};    // foreign ones (A.27)
  # pv_@{c} = (Pk_@{c}/alpha_@{c})^alpha_@{c}*(W_@{c}/(1 - alpha_@{c}))^(1 - alpha_@{c});    // price of value added

  @#if technology == "leontief"
  # XS_@{c} = phis_@{c}*disp_@{c}*X_@{c};                              // supplies (12)
  # VA_@{c} = (1 - phis_@{c})*disp_@{c}*X_@{c};                        // value added
  @#else
  // Section 5.1, with prices relative to the steady state, so that all three technologies share it.
  # mcbar_@{c} = 1 - 1/epsr_@{c};
  # share_@{c} = phis_@{c}/mcbar_@{c};
  # pvrel_@{c} = pv_@{c}*(1 - phis_@{c})/(mcbar_@{c} - phis_@{c});
  # XS_@{c} = phis_@{c}*(mc_@{c}/mcbar_@{c}/ps_@{c})^epsv*disp_@{c}*X_@{c};
  # VA_@{c} = (1 - phis_@{c})*(mc_@{c}/mcbar_@{c}/pvrel_@{c})^epsv*disp_@{c}*X_@{c};
  @#endif

  [name='@{C} price of consumption (A.19)']
  pc_@{c}^(1 - epsc) = gamc_@{c} + (1 - gamc_@{c})*e_@{c}^(1 - epsc);

  [name='@{C} price of supplies (A.49)']
  ps_@{c}^(1 - epss) = gams_@{c} + (1 - gams_@{c})*e_@{c}^(1 - epss);

  [name='@{C} demand for the home good (A.25), (A.53)']
  Dh_@{c} = Ch_@{c} + gams_@{c}*ps_@{c}^epss*XS_@{c};

  [name='@{C} imports (A.27), (A.54)']
  M_@{c} = Cf_@{c} + (1 - gams_@{c})*(ps_@{c}/e_@{c})^epss*XS_@{c};

  // ---- Production and Calvo pricing

  [name='@{C} production (11)']
  K_@{c}^alpha_@{c}*H_@{c}^(1 - alpha_@{c}) = VA_@{c};

  [name='@{C} mix of capital and labour (13), (14)']
  alpha_@{c}*W_@{c}*H_@{c} = (1 - alpha_@{c})*Pk_@{c}*K_@{c};

  [name='@{C} marginal cost (15)']
  @#if technology == "leontief"
  mc_@{c} = (1 - phis_@{c})*pv_@{c} + phis_@{c}*ps_@{c};
  @#elseif technology == "ces"
  (mc_@{c}/mcbar_@{c})^(1 - epsv) = (1 - share_@{c})*pvrel_@{c}^(1 - epsv) + share_@{c}*ps_@{c}^(1 - epsv);
  @#else
  mc_@{c}/mcbar_@{c} = pvrel_@{c}^(1 - share_@{c})*ps_@{c}^share_@{c};
  @#endif

  [name='@{C} discounted costs (A.73)']
  F1_@{c} = mc_@{c}*X_@{c} + calvo_@{c}*Lam_@{c}*pi_@{c}(+1)^epsr_@{c}*F1_@{c}(+1);

  [name='@{C} discounted sales (A.73)']
  F2_@{c} = X_@{c} + calvo_@{c}*Lam_@{c}*pi_@{c}(+1)^(epsr_@{c} - 1)*F2_@{c}(+1);

  [name='@{C} reset price (A.73)']
  pn_@{c} = epsr_@{c}/(epsr_@{c} - 1)*F1_@{c}/F2_@{c};

  [name='@{C} price index']
  1 = (1 - calvo_@{c})*pn_@{c}^(1 - epsr_@{c}) + calvo_@{c}*pi_@{c}^(epsr_@{c} - 1);

  [name='@{C} price dispersion']
  disp_@{c} = (1 - calvo_@{c})*pn_@{c}^(-epsr_@{c}) + calvo_@{c}*pi_@{c}^epsr_@{c}*disp_@{c}(-1);

  // ---- Capital

  # g_@{c}     = I_@{c}/I_@{c}(-1);
  # gnext_@{c} = I_@{c}(+1)/I_@{c};
  # icost_@{c} = I_@{c}*(1 + etai_@{c}/2*(g_@{c} - 1)^2);    // investment with its adjustment cost (16)

  [name='@{C} price of capital (18)']
  Q_@{c} = 1 + etai_@{c}/2*(g_@{c} - 1)^2 + etai_@{c}*(g_@{c} - 1)*g_@{c}
         - Lam_@{c}*etai_@{c}*(gnext_@{c} - 1)*gnext_@{c}^2;

  [name='@{C} capital accumulation (19)']
  Sh_@{c} + Sx_@{c} = I_@{c} + (1 - delta)*psi*(Sh_@{c}(-1) + Sx_@{c}(-1));

  [name='@{C} return on capital financed at home (20)']
  Rk_@{c} = psi*(Z_@{c} + (1 - delta)*Q_@{c})/Q_@{c}(-1);

  [name='@{C} return on capital financed abroad (20)']
  Rx_@{c} = psi*(Zx_@{c} + (1 - delta)*Q_@{c})/Q_@{c}(-1);

  // Rk(+1) would say the same in every quarter but the last, where it is fixed and makes the system singular.
  [name='@{C} expected return on capital (20)']
  ERk_@{c} = psi(+1)*(Z_@{c}(+1) + (1 - delta)*Q_@{c}(+1))/Q_@{c};

  @#if version == 3 && c in borrowers
  [name='@{C} capital services (9)']
  (K_@{c}/psi)^(1 - 1/epsk) = gamk_@{c}^(1/epsk)*Sh_@{c}(-1)^(1 - 1/epsk)
                            + (1 - gamk_@{c})^(1/epsk)*Sx_@{c}(-1)^(1 - 1/epsk);

  [name='@{C} rental of capital financed at home (A.45)']
  Z_@{c} = Pk_@{c}*(gamk_@{c}*K_@{c}/(psi*Sh_@{c}(-1)))^(1/epsk);

  [name='@{C} rental of capital financed abroad (A.46)']
  Zx_@{c} = Pk_@{c}*((1 - gamk_@{c})*K_@{c}/(psi*Sx_@{c}(-1)))^(1/epsk);

  // Zx(+1) is written out for the same reason as Rk(+1) above.
  # EZx_@{c} = Pk_@{c}(+1)*((1 - gamk_@{c})*K_@{c}(+1)/(psi(+1)*Sx_@{c}))^(1/epsk);

  [name='@{C} loans from abroad (26)']
  e_@{o}(+1)/e_@{o}*psi(+1)*(EZx_@{c} + (1 - delta)*Q_@{c}(+1))/Q_@{c} = ERk_@{o};
  @#else
  [name='@{C} capital services (9)']
  K_@{c} = psi*Sh_@{c}(-1);

  [name='@{C} rental of capital financed at home (A.45)']
  Z_@{c} = Pk_@{c};

  [name='@{C} rental of capital financed abroad (A.46)']
  Zx_@{c} = Pk_@{c};

  [name='@{C} loans from abroad (26)']
  Sx_@{c} = 0;
  @#endif

  // ---- Long bonds

  [name='@{C} return on bonds (A.82)']
  Rb_@{c} = (Xi + decay_@{c}*q_@{c})/q_@{c}(-1);

  [name='@{C} bond price without frictions']
  qf_@{c} = Lam_@{c}*(Xi + decay_@{c}*qf_@{c}(+1));

  [name='@{C} yield gap (footnote 8)']
  ytm_@{c} = 400*(Xi/q_@{c} - Xi/qf_@{c});

  [name='@{C} bond market (32)']
  B_@{c} = Bh_@{c} + Bb_@{c} + Bg_@{c};

  // ---- Banks

  # loans_@{c}  = Q_@{c}*Sh_@{c} + e_@{c}*Q_@{o}*Sx_@{o};
  # equity_@{c} = Rk_@{c}*Q_@{c}(-1)*Sh_@{c}(-1) + e_@{c}*Rx_@{o}*Q_@{o}(-1)*Sx_@{o}(-1)
                + Rb_@{c}*q_@{c}(-1)*Bb_@{c}(-1) - R_@{c}*D_@{c}(-1);
  # ecost_@{c}  = zeta/2*xi_@{c}^2*N_@{c};                   // the cost of issuing equity

  [name='@{C} bank balance sheet (21)']
  D_@{c} = loans_@{c} + q_@{c}*Bb_@{c} - N_@{c};

  [name='@{C} bank net worth (22)']
  N_@{c} = sigma*(equity_@{c} + xi_@{c}(-1)*N_@{c}(-1)) + omega_@{c};

  [name='@{C} leverage (28)']
  phi_@{c}*N_@{c} = loans_@{c} + Gam*q_@{c}*Bb_@{c};

  [name='@{C} value of net worth before exit (A.99)']
  Om_@{c} = 1 - sigma + sigma*nu_@{c}/(1 - lam_@{c});

  [name='@{C} bank demand for loans (A.105)']
  Lam_@{c}*Om_@{c}(+1)*(ERk_@{c} - ER_@{c}) = theta_@{c}*lam_@{c};

  [name='@{C} bank demand for bonds (A.114)']
  Lam_@{c}*Om_@{c}(+1)*(ERb_@{c} - ER_@{c}) = Gam*theta_@{c}*lam_@{c};

  [name='@{C} equity issuance (A.121)']
  zeta*xi_@{c} = Lam_@{c}*(Om_@{c}(+1) - 1);

  [name='@{C} value of net worth (A.123)']
  nu_@{c} = Lam_@{c}*Om_@{c}(+1)*ER_@{c} + zeta/2*xi_@{c}^2;

  // The occasionally binding constraint. Either lam = 0 and the left side is at least the right one,
  // or lam > 0 and they are equal. `_|_` is the ASCII spelling of the sign.
  [name='@{C} leverage limit (27)', binds='off_bound']
  nu_@{c} = (1 - lam_@{c})*theta_@{c}*phi_@{c}  ⟂  lam_@{c} >= 0;

  // ---- Monetary policy

  [name='@{C} Fisher equation (31)']
  R_@{c} = r_@{c}(-1)/pi_@{c};

  # rule_@{c} = rhor_@{c}*log(beta*r_@{c}(-1))
              + (1 - rhor_@{c})*(phipi_@{c}*log(pi_@{c}) + phix_@{c}*log(X_@{c}/Xbar_@{c}));

  @#if c == "us"
  [name='US policy rule (30)']
  log(beta*r_us) = (1 - peg)*rule_us + eps_r
    @#if zlb
                   ⟂  r_us >= 1
    @#endif
  ;

  [name='US central bank bonds (33)']
  q_us*Bg_us = 4*Xbar_us*BS;

  # inflow_us = -e_us*tr;
  @#else
  [name='EM policy rule (30), (35)']
  log(beta*r_em) = rule_em
    @#if fof
                 + (1 - rhor_em)*varsigma*log(s)
    @#endif
  ;

  [name='EM central bank bonds (33)']
  Bg_em = 0;

  # inflow_em = tr;
  @#endif

  // ---- Markets

  [name='@{C} goods market (34)']
  X_@{c} = Dh_@{c} + M_@{o} + tau_@{c}*Xbar_@{c} + icost_@{c} + ecost_@{c};

  // By Walras's law the household budget follows from the rest. Nothing else uses it, so walras tests the accounts.
  # profits_@{c} = X_@{c} - W_@{c}*H_@{c} - Pk_@{c}*K_@{c} - ps_@{c}*XS_@{c} + Q_@{c}*I_@{c} - icost_@{c}
                 + (1 - sigma)*equity_@{c} - sigma*xi_@{c}(-1)*N_@{c}(-1) - omega_@{c} - ecost_@{c};
  # taxes_@{c}   = tau_@{c}*Xbar_@{c} + (Rb_@{c}*q_@{c}(-1) - q_@{c})*B_@{c}
                 - (Rb_@{c} - R_@{c})*q_@{c}(-1)*Bg_@{c}(-1);

  [name='@{C} household budget (2)']
  walras_@{c} = W_@{c}*H_@{c} + profits_@{c} - taxes_@{c} + inflow_@{c}
              + R_@{c}*(D_@{c}(-1) + q_@{c}(-1)*Bg_@{c}(-1)) + Rb_@{c}*q_@{c}(-1)*Bh_@{c}(-1)
              - Ch_@{c} - e_@{c}*Cf_@{c} - D_@{c} - q_@{c}*(Bg_@{c} + Bh_@{c});
@#endfor

  // ---- Exchange rates and the balance of payments

  [name='Law of one price']
  e_em*e_us = 1;

  [name='Real exchange rate']
  e_em = s*rp;

  [name='Price-level gap']
  rp = rp(-1)^rhop*pi_us/pi_em;

  [name='EM balance of payments']
  tr + M_us - e_em*M_em
     = e_em*(Q_us*Sx_us - Rx_us*Q_us(-1)*Sx_us(-1)) - (Q_em*Sx_em - Rx_em*Q_em(-1)*Sx_em(-1));

  [name='Exchange-rate closure']
@#if market_fx
  tr = trbar;
@#elseif version == 3
  s = ERk_us/ERk_em;
@#else
  s = pi_em/pi_us;
@#endif

  // ---- Shocks (section 3.5)

  [name='Capital quality']
  log(psi) = rhok*log(psi(-1)) + eps_k;

  [name='Trade disruption']
  m = rhom*m(-1) + eps_m;

  [name='Asset purchases']
  BS = rhob*BS(-1) + eps_b;
end;

// ---------------------------------------------------------------------------------------------------------------------
// The steady state, line by line. Relative prices are one and spreads zero. Undeclared names are temporaries.
// ---------------------------------------------------------------------------------------------------------------------

steady_state_model;
  rent = 1/beta - 1 + delta;

  // Ratios to output
@#for (c, o, C) in countries
  mc_@{c}   = 1 - 1/epsr_@{c};
  kx_@{c}   = alpha_@{c}*(mc_@{c} - phis_@{c})/rent;
  hx_@{c}   = ((1 - phis_@{c})/kx_@{c}^alpha_@{c})^(1/(1 - alpha_@{c}));
  W_@{c}    = (1 - alpha_@{c})*(mc_@{c} - phis_@{c})/hx_@{c};
  cx_@{c}   = (1 - beta*hab_@{c})/(1 - hab_@{c})*W_@{c}/(vartheta_@{c}*hx_@{c}^phih_@{c});   // C = cx*X^-phih
  left_@{c} = 1 - tau_@{c} - delta*kx_@{c} - gams_@{c}*phis_@{c};                            // to consume or export
  x_@{c}    = 0.25/hx_@{c};                                                                  // a first guess of output
@#endfor

  // The two goods markets fix the two outputs, which have no closed form: take Newton steps on each in turn.
@#for sweep in 1:25
  @#for (c, o, C) in countries
  home    = gamc_@{c}*cx_@{c}*x_@{c}^(-phih_@{c});
  exports = (1 - gamc_@{o})*cx_@{o}*x_@{o}^(-phih_@{o}) + (1 - gams_@{o})*phis_@{o}*x_@{o};
  x_@{c}  = x_@{c} - (left_@{c}*x_@{c} - home - exports)/(left_@{c} + phih_@{c}*home/x_@{c});
  @#endfor
@#endfor

@#for (c, o, C) in countries
  X_@{c}    = x_@{c};
  Xbar_@{c} = X_@{c};
  H_@{c}    = hx_@{c}*X_@{c};
  K_@{c}    = kx_@{c}*X_@{c};
  I_@{c}    = delta*K_@{c};
  C_@{c}    = cx_@{c}*X_@{c}^(-phih_@{c});
  mu_@{c}   = (1 - beta*hab_@{c})/((1 - hab_@{c})*C_@{c});
  Dh_@{c}   = gamc_@{c}*C_@{c} + gams_@{c}*phis_@{c}*X_@{c};
  M_@{c}    = C_@{c} + phis_@{c}*X_@{c} - Dh_@{c};
  Sh_@{c}   = gamk_@{c}*K_@{c};
  Sx_@{c}   = K_@{c} - Sh_@{c};
  F2_@{c}   = X_@{c}/(1 - beta*calvo_@{c});
  F1_@{c}   = mc_@{c}*F2_@{c};
  q_@{c}    = Xi/(1/beta - decay_@{c});
  qf_@{c}   = q_@{c};
  B_@{c}    = 4*debt_@{c}*X_@{c}/q_@{c};
  Bh_@{c}   = 0.75*B_@{c};
  Bb_@{c}   = 0.25*B_@{c};
  Lam_@{c}  = beta;
  @#for v in ["Pk", "Z", "Zx"]
  @{v}_@{c} = rent;
  @#endfor
  @#for v in ["r", "R", "Rk", "Rx", "Rb", "ERk"]
  @{v}_@{c} = 1/beta;
  @#endfor
  @#for v in ["e", "pc", "ps", "pn", "disp", "pi", "Q", "nu", "Om"]
  @{v}_@{c} = 1;
  @#endfor
  @#for v in ["ytm", "Bg", "xi", "lam", "walras"]
  @{v}_@{c} = 0;
  @#endfor
@#endfor

  // Banks
@#for (c, o, C) in countries
  weighted_@{c} = Sh_@{c} + Sx_@{o} + Gam*q_@{c}*Bb_@{c};
  @#if !printed_omega
  omega_@{c} = (1 - sigma/beta)*theta_@{c}*weighted_@{c};
  @#endif
  N_@{c}   = omega_@{c}/(1 - sigma/beta);
  phi_@{c} = weighted_@{c}/N_@{c};
  D_@{c}   = Sh_@{c} + Sx_@{o} + q_@{c}*Bb_@{c} - N_@{c};
@#endfor

  tr    = M_em - M_us + (1/beta - 1)*(Sx_em - Sx_us);
  trbar = tr;
  s = 1;  rp = 1;  psi = 1;  m = 0;  BS = 0;
end;

steady;

// ---------------------------------------------------------------------------------------------------------------------
// The experiments of section 4.1.
// `lmmcp` imposes the leverage limits, and `rplot` picks the variables that the report shows first.
// ---------------------------------------------------------------------------------------------------------------------

@#define shown = "X_us pi_us Q_us ytm_us  X_em pi_em Q_em ytm_em  r_us s e_em Sx_em"
@#define rate_changes = [("hike", "rate_shock"), ("cut", "-rate_shock")]

@#for (name, size) in rate_changes
shocks(overwrite);
  var eps_r;  periods 1;  values (@{size});
end;

perfect_foresight_setup(periods=@{horizon});
perfect_foresight_solver(lmmcp, label='@{name}');
rplot @{shown};
@#endfor

// ---------------------------------------------------------------------------------------------------------------------
// Variants. They combine, but only one of a group holds at a time.
// ---------------------------------------------------------------------------------------------------------------------

variant final_goods        (group='links', long_name='final goods');                  define version = 1;  end;
variant supply_chains      (group='links', long_name='supply chains');                define version = 2;  end;
variant financial_linkages (group='links', long_name='financial linkages', default);                       end;

variant fof       (long_name='fear of floating');        define fof = 1;        end;
variant market_fx (long_name='market exchange rate');    define market_fx = 1;  end;

// A variant's own experiments take the place of those above.
@#for (name, size) in rate_changes
variant @{name} (group='experiment');
  shocks(overwrite);
    var eps_r;  periods 1;  values (@{size});
  end;
  perfect_foresight_setup(periods=@{horizon});
  perfect_foresight_solver(lmmcp, label='@{name}');
  rplot @{shown};
end;
@#endfor

// Section 4.2. Asset purchases work only while the limits bind, so each policy meets a crisis, and its effect is
// measured from the crisis alone. Footnote 7 sizes the crisis to open a US yield gap of 20 basis points.
// That takes the policy rule for QE's crisis and the peg for QT's: under the other, no size reaches the target.
@#define policies = [("qe", "QE", "eps_k", "quality_shock", "+", 0), ("qt", "QT", "eps_m", "trade_shock", "-", 1)]
@#for (name, N, shock, size, sign, sized_under_peg) in policies
variant @{name} (group='experiment', long_name='@{N}');
  calibration;
    @{size}: highest(ytm_us, experiment='crisis', periods=20) = 0.20;
  end;

  shocks(overwrite);
    var @{shock};  periods 1;  values (@{size});
    var peg;  periods 1:4;  values @{sized_under_peg};
  end;
  perfect_foresight_setup(periods=@{horizon});
  perfect_foresight_solver(lmmcp, label='crisis', baseline);

  @#if sized_under_peg == zlb
  shocks;
    var peg;  periods 1:4;  values @{1 - zlb};
  end;
  perfect_foresight_setup(periods=@{horizon});
    @#if zlb
  perfect_foresight_solver(lmmcp, label='crisis under the rule', baseline);
    @#else
  perfect_foresight_solver(lmmcp, label='crisis under the peg', baseline);
    @#endif
  @#endif

  shocks;
    var eps_b;  periods 1;  values (@{sign}purchases);
  end;
  perfect_foresight_setup(periods=@{horizon});
  perfect_foresight_solver(lmmcp, label='@{name}');
  rplot @{shown};
end;
@#endfor

// A value that a variant assigns is not calibrated.
variant printed_crises (long_name='crises as printed');  quality_shock = -0.003;  trade_shock = 0.126;  end;

// Section 5 and appendix B
variant ces          (group='technology', long_name='CES');           define technology = "ces";           end;
variant cobb_douglas (group='technology', long_name='Cobb-Douglas');  define technology = "cobb_douglas";  end;

// `steps` walks from the file's values to the variant's in so many runs, each starting from the last one's path.
variant inputs_30 (group='inputs', long_name='inputs 30%', steps=4);  phis_us = 0.3;  phis_em = 0.3;  end;
variant inputs_50 (group='inputs', long_name='inputs 50%');           phis_us = 0.5;  phis_em = 0.5;  end;
variant inputs_70 (group='inputs', long_name='inputs 70%');           phis_us = 0.7;  phis_em = 0.7;  end;

// These three are the financial linkages, with another share of EM capital financed in dollars.
variant debt_0  (group='links', long_name='no dollar debt');   gamk_em = 1;  define borrowers = ["us"];  end;
variant debt_10 (group='links', long_name='dollar debt 10%', steps=4);  gamk_em = 0.9;                   end;
variant debt_50 (group='links', long_name='dollar debt 50%');  gamk_em = 0.5;                            end;

variant zlb (long_name='zero lower bound');  define zlb = 1;  end;

// ---------------------------------------------------------------------------------------------------------------------
// Statistics: the largest responses within five years, in the first experiment that is no baseline
// ---------------------------------------------------------------------------------------------------------------------

statistics;
@#for (c, o, C) in [countries[2], countries[1]]
  [long_name='@{C} output', unit='%']            @{c}_output      = peak(X_@{c}, periods=20);
  [long_name='@{C} inflation', unit='% a year']  @{c}_inflation   = peak(pi_@{c}, periods=20);
  [long_name='@{C} asset price', unit='%']       @{c}_asset_price = peak(Q_@{c}, periods=20);
  [long_name='@{C} yield gap', unit='bp']        @{c}_yield_gap   = 100*peak(ytm_@{c}, periods=20);
@#endfor
  [long_name='Price of the dollar', unit='%']    exchange_rate    = peak(s, periods=20);
  [long_name='Capital flow to EM', unit='%']     capital_flow     = peak(Sx_em, periods=20);

  // What the paper's text reports. Section 4.1:
  published(hike)                us_output      = -0.9;
  published(hike)                us_inflation   = -0.94;
  published(hike)                us_asset_price = -3.16;
  published(hike)                em_output      = -0.36;
  published(hike)                em_inflation   = -0.15;
  published(hike)                em_asset_price = -0.83;
  published(hike)                em_yield_gap   = 12.89;
  published(hike)                exchange_rate  = 0.59;
  published(hike)                capital_flow   = -6.42;
  published(cut)                 us_output      = 0.46;
  published(cut)                 us_inflation   = 0.61;
  published(cut)                 us_asset_price = 1.3;
  published(cut)                 us_yield_gap   = 0;
  published(cut)                 em_output      = 0.13;
  published(cut)                 em_inflation   = 0.08;
  published(cut)                 em_asset_price = 0.17;
  published(cut)                 exchange_rate  = -0.32;
  published(cut)                 capital_flow   = 4.3;
  published(supply_chains, hike) em_output      = -0.22;
  published(supply_chains, hike) em_inflation   = -0.07;
  published(supply_chains, hike) em_asset_price = -0.31;
  published(supply_chains, hike) em_yield_gap   = 4.52;
  published(supply_chains, cut)  exchange_rate  = -0.09;
  published(final_goods, hike)   us_output      = -0.65;
  published(final_goods, hike)   em_output      = -0.06;
  published(final_goods, hike)   em_inflation   = -0.02;
  published(final_goods, hike)   em_asset_price = -0.07;
  published(final_goods, hike)   em_yield_gap   = 0.91;
  published(final_goods, hike)   exchange_rate  = 0.18;
  published(final_goods, cut)    us_output      = 0.35;
  published(final_goods, cut)    em_output      = 0.03;
  published(final_goods, cut)    em_inflation   = 0.01;
  published(final_goods, cut)    em_asset_price = 0.02;
  published(final_goods, cut)    exchange_rate  = -0.11;

  // Section 4.2. QE's yield gaps are "approximately" these, and its final-goods output is "symmetric" to QT's.
  // The text gives the exchange rate signs that contradict its capital flows; these follow the flows.
  published(qt)                  us_output      = -0.76;
  published(qt)                  us_yield_gap   = 31.37;
  published(qt)                  exchange_rate  = 0.44;
  published(qt)                  capital_flow   = -4.85;
  published(qe)                  us_output      = 0.67;
  published(qe)                  us_yield_gap   = -20;
  published(qe)                  exchange_rate  = -0.38;
  published(qe)                  capital_flow   = 4.42;
  published(supply_chains, qe)   us_yield_gap   = -20;
  published(final_goods, qt)     us_output      = -0.53;
  published(final_goods, qe)     us_output      = 0.53;
  published(final_goods, qe)     us_yield_gap   = -20;

  // Section 4.3
  published(fof, hike)           em_output      = -0.72;
  published(fof, hike)           em_asset_price = -1.7;
  published(fof, hike)           em_yield_gap   = 26.37;
  published(fof, hike)           exchange_rate  = 0.44;
  published(fof, hike)           capital_flow   = -5.16;
  published(fof, cut)            exchange_rate  = -0.3;
  published(fof, cut)            capital_flow   = 3.72;
  published(fof, qt)             us_yield_gap   = 30.12;
  published(fof, qt)             em_yield_gap   = 27.27;
  published(fof, qe)             us_yield_gap   = -21.74;
  published(fof, qe)             em_yield_gap   = -20.64;

  // Section 5.3
  published(debt_0, hike)        em_asset_price = -0.68;
  published(debt_0, hike)        em_yield_gap   = 9.9;
  published(debt_10, hike)       em_asset_price = -1.08;
  published(debt_10, hike)       em_yield_gap   = 17.74;
  published(debt_50, hike)       em_asset_price = -1.71;
  published(debt_50, hike)       em_yield_gap   = 31.47;
end;

// ---------------------------------------------------------------------------------------------------------------------
// The figures of `modc compare`: a colour for each of `variants`, and a kind of line for each of `by`
// ---------------------------------------------------------------------------------------------------------------------

@#define links = "financial_linkages supply_chains final_goods"
@#define real = "X_us pi_us X_em pi_em Sx_em"
@#define financial = "Q_us ytm_us s Q_em ytm_em"
@#define em = "X_em pi_em Q_em ytm_em s Sx_em"

comparison(label='Figure 2: output and inflation', variants=[hike cut], by=[@{links}], periods=20) @{real};
comparison(label='Figure 3: financial markets', variants=[hike cut], by=[@{links}], periods=20) @{financial};
comparison(label='Figure 4: output and inflation', variants=[qt qe], by=[@{links}], periods=20) @{real};
comparison(label='Figure 5: financial markets', variants=[qt qe], by=[@{links}], periods=20) @{financial};
comparison(label='Figure 6: fear of floating', variants=[hike cut], by=[fof @{links}], periods=20) @{em};
comparison(label='Figure 7: fear of floating', variants=[qt qe], by=[fof @{links}], periods=20) @{em};
comparison(label='Figure 8: technology', variants=[hike cut], by=[baseline ces cobb_douglas], periods=20) @{em};
comparison(label='Figure 9: supplies', variants=[hike cut], by=[inputs_30 inputs_50 inputs_70], periods=20) @{em};
comparison(label='Figure 10: dollar debt', variants=[hike cut], by=[debt_0 debt_10 debt_50], periods=20) @{em};
