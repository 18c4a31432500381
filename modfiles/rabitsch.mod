// Rabitsch: an incomplete-markets explanation of the UIP puzzle
//
// Two endowment economies trade two goods and one bond, up to a limit. Fear of that limit makes the premium on the
// exchange rate vary, which no local method can see. Numbers in brackets are the paper's; docs/rabitsch.md has more.
//
//     modc run rabitsch.mod                                   the bond economy with limits
//     modc run rabitsch.mod --variant negative_transmission   variants stand near the end of the file
//     modc compare rabitsch.mod                               Tables 2 to 5 beside ours

// "limits", "unconstrained", "complete" or "autarky"
@#ifndef markets
  @#define markets = "limits"
@#endif

// Nodes for the bond, and states for each endowment.
@#ifndef nodes
  @#define nodes = 75
@#endif
@#ifndef states
  @#define states = 7
@#endif

// Lower-case variables are logarithms. The suffix s is the paper's star: the foreign country.
var
  y     $y$           (long_name='Home endowment', response='pp')
  ys    $y^*$         (long_name='Foreign endowment', response='pp')
  tau   $\tau$        (long_name='Terms of trade', response='pp')
  q     $q$           (long_name='Real exchange rate', response='pp')
  c     $c$           (long_name='Home consumption', response='pp')
  cs    $c^*$         (long_name='Foreign consumption', response='pp')
  gdp   $gdp$         (long_name='Home income in consumption', response='pp')
  gdps  $gdp^*$       (long_name='Foreign income in consumption', response='pp')
  r     $r$           (long_name='Home interest rate', response='pp')
  rs    $r^*$         (long_name='Foreign interest rate', response='pp')
  Edq   $E\Delta q$   (long_name='Expected depreciation', response='pp')
  p     $p$           (long_name='Risk premium', response='pp')
  B     $B$           (long_name='Home bonds')
@#if markets in ["limits", "unconstrained"]
  rw    $r^w$         (long_name='Rate on the traded bond', response='pp')
@#endif
@#if markets == "limits"
  mu    $\mu$         (long_name='Home multiplier')
  mus   $\mu^*$       (long_name='Foreign multiplier')
@#endif
;

varexo eps (long_name='Home endowment shock')  epss (long_name='Foreign endowment shock');

parameters
  beta       $\beta$               (long_name='Discount factor')
  sigma      $\sigma$              (long_name='Risk aversion')
  gamma      $\gamma$              (long_name='Home bias')
  omega      $\omega$              (long_name='Trade elasticity')
  rho        $\rho$                (long_name='Persistence of endowments')
  sigma_eps  $\sigma_\varepsilon$  (long_name='Standard deviation of the shocks')
  K          $K$                   (long_name='Limit on bonds')
  uzawa      $\chi$                (long_name='Fall of the discount factor with consumption')
  side                             (long_name='1 under positive transmission, -1 under negative')
;

// Table 1
beta = 0.99;  sigma = 1;  gamma = 0.78;  omega = 0.44;  rho = 0.95;  sigma_eps = 0.01;  K = 0.5;
uzawa = 0;
side = sign(omega - (1 - 1/(2*gamma)));

model;
  // Prices of consumption in the home good
  # P  = (gamma + (1 - gamma)*exp((1 - omega)*tau))^(1/(1 - omega));
  # Ps = (1 - gamma + gamma*exp((1 - omega)*tau))^(1/(1 - omega));

  // Discount factors from today to next quarter
  # M  = beta*exp(-uzawa*c - sigma*(c(+1) - c));
  # Ms = beta*exp(-uzawa*cs - sigma*(cs(+1) - cs));

  [name='Home endowment (3)']       y  = rho*y(-1) + eps;
  [name='Foreign endowment (3)']    ys = rho*ys(-1) + epss;
  [name='Real exchange rate (19)']  q  = log(Ps/P);
  [name='Home income']              gdp  = y - log(P);
  [name='Foreign income']           gdps = ys + tau - log(Ps);

  [name='Home good (29)']
  exp(y) = gamma*P^omega*exp(c) + (1 - gamma)*Ps^omega*exp(cs);

  [name='Foreign good (30)']
  exp(ys + omega*tau) = (1 - gamma)*P^omega*exp(c) + gamma*Ps^omega*exp(cs);

  // Every equation holds in expectation.
  [name='Home interest rate (24)']     1 = M*exp(r);
  [name='Foreign interest rate (26)']  1 = Ms*exp(rs);
  [name='Expected depreciation']       Edq = q(+1) - q;
  [name='Risk premium (18)']           p = r - rs - Edq;

@#if markets == "limits"
  [name='Home budget (28)']           B*exp(-rw) = B(-1) + exp(gdp) - exp(c);
  [name='Home bond demand (25)']      1 = (M + mu*exp(sigma*c))*exp(rw);
  [name='Foreign bond demand (27)']   1 = (Ms*exp(q - q(+1)) + mus*exp(sigma*cs))*exp(rw);

  // Under negative transmission the paper moves each limit to the lender and keeps the multiplier's sign.
  [name='Home limit (31)', binds='off_bound']      K + side*B = 0  ⟂  mu >= 0;
  [name='Foreign limit (32)', binds='off_bound']   K - side*B = 0  ⟂  mus >= 0;
@#elseif markets == "unconstrained"
  [name='Home budget (28)']           B*exp(-rw) = B(-1) + exp(gdp) - exp(c);
  [name='Home bond demand (25)']      1 = M*exp(rw);
  [name='Foreign bond demand (17)']   1 = Ms*exp(q - q(+1) + rw);
@#elseif markets == "complete"
  [name='Risk sharing (15)']  q = sigma*(c - cs);
  [name='No bonds']           B = 0;
@#elseif markets == "autarky"
  [name='Balanced trade (16)']  c = gdp;
  [name='No bonds']             B = 0;
@#else
  @#error "markets must be limits, unconstrained, complete or autarky"
@#endif
end;

// The rest is zero. With limits any level of bonds is a steady state, and this one only seeds the first guess.
initval;
  r = -log(beta);  rs = r;
@#if markets in ["limits", "unconstrained"]
  rw = r;
@#endif
end;

shocks;
  var eps;   stderr sigma_eps;
  var epss;  stderr sigma_eps;
end;

grids;
  y  = rouwenhorst(@{states});
  ys = rouwenhorst(@{states});
  B  = clustered(-K, K, @{nodes}, at='ends');    // the policies bend most near the limits
end;

// The report has Figure 2 (a sample path), Figure 3 (policy functions) and Figure 4 (the distribution of bonds).
global_solver(periods=200) q tau c cs B r rs Edq p;

// ---------------------------------------------------------------------------------------------------------------------
// Variants
// ---------------------------------------------------------------------------------------------------------------------

variant constrained      (group='markets', long_name='bond with limits', default);                         end;
variant complete_markets (group='markets', long_name='complete markets');  define markets = "complete";  end;
variant autarky          (group='markets', long_name='financial autarky');  define markets = "autarky";   end;

variant unconstrained (group='markets', long_name='bond without limits');
  define markets = "unconstrained";
  uzawa = 0.005;
  grids;  B = even(-4, 4, @{nodes});  end;
end;

variant negative_transmission (long_name='negative transmission');  omega = 0.25;  end;

// Figure 1 is drawn from this solution: sweep `omega` under it.
variant log_linear (long_name='log-linear');
  stoch_simul(order=1) q tau c cs B r rs Edq p;
end;

// ---------------------------------------------------------------------------------------------------------------------
// Statistics, from the stationary distribution
// ---------------------------------------------------------------------------------------------------------------------

statistics;
  // Table 3
  [long_name='UIP slope']      uip_slope     = slope(q(+1) - q, r - rs);
  [long_name='UIP intercept']  uip_intercept = intercept(q(+1) - q, r - rs);

  // Table 2
  [long_name='Std of c over gdp']  std_c = std(c, hp_filter=1600)/std(gdp, hp_filter=1600);
  [long_name='Std of q over gdp']  std_q = std(q, hp_filter=1600)/std(gdp, hp_filter=1600);
  [long_name='Corr of c with gdp']           corr_c       = corr(c, gdp, hp_filter=1600);
  [long_name='Corr of q with relative gdp']  corr_q       = corr(q, gdp - gdps, hp_filter=1600);
  [long_name='Backus-Smith correlation']     backus_smith = corr(diff(c - cs), diff(q), hp_filter=1600);

  // Table 4
  [long_name='Cov of Edq with p', unit='1e-6']       cov_Edq_p     = 1e6*cov(Edq, p);
  [long_name='Cov of Edq with r - r*', unit='1e-6']  cov_Edq_rates = 1e6*cov(Edq, r - rs);
  [long_name='Variance of r - r*', unit='1e-6']      var_rates     = 1e6*variance(r - rs);
  [long_name='Variance of Edq', unit='1e-6']         var_Edq       = 1e6*variance(Edq);
  [long_name='Variance of p', unit='1e-6']           var_p         = 1e6*variance(p);

@#if markets == "limits"
  [long_name='A limit binds', unit='% of quarters']
  binding = 100*(binding_share(constraint='Home limit (31)') + binding_share(constraint='Foreign limit (32)'));
  published(baseline) binding = 0.22;
  published(negative_transmission) binding = 0.73;
@#endif

  // Figure 1: the first quarter after a rise of 1% in the home endowment
@#for v in ["tau", "q", "c", "cs", "Edq"]
  [long_name='Impact on @{v}', unit='%']  impact_@{v} = impact(@{v}, shock='eps', unit='difference')/sigma_eps;
@#endfor
  [long_name='Impact on r - r*', unit='%']  impact_rates = impact(r - rs, shock='eps')/sigma_eps;

  // The columns of Tables 2 to 4
@#define figures = ["uip_slope", "std_c", "std_q", "corr_c", "corr_q", "backus_smith", \\
                    "cov_Edq_p", "cov_Edq_rates", "var_rates", "var_Edq", "var_p"]
@#define negative = "negative_transmission"
@#define columns = [ \\
  ("baseline",                    [-0.300, 0.91, 3.32, 0.94, -0.95, -0.56,  -18,  -1,  5, 17,  25]), \\
  ("unconstrained",               [ 0.973, 1.02, 2.98, 0.88, -0.93,  0.94,    0,   5,  5,  5,   0]), \\
  ("complete_markets",            [ 0.994, 1.30, 1.75, 0.90,  1.00,  1.00,    0,   4,  4,  4,   0]), \\
  ("autarky",                     [-1.800, 1.00, 3.24, 1.00, -1.00, -1.00, -143, -52, 30, 91, 224]), \\
  (negative,                      [-0.307, 1.23, 1.09, 0.98, -0.91, -0.85,  -23,   9, 20, 14,  51]), \\
  (negative + ", unconstrained",    [1.036, 1.50, 0.47, 0.94, 0.75, 0.95, 0, 4, 4, 5, 0]), \\
  (negative + ", complete_markets", [0.997, 1.52, 2.29, 0.72, 1.00, 1.00, 0, 7, 7, 7, 0]), \\
  (negative + ", autarky", [-0.187, 0.66, 0.56, 0.69, -0.89, -0.39, -45793, -2022, 257831, 44895, 304523])]
@#for (case, column) in columns
  @#for k in 1:length(figures)
  published(@{case}) @{figures[k]} = @{column[k]};
  @#endfor
@#endfor

  // Table 5. Its elasticities for the last rows are not printed; these keep the linear autarky response of q.
  published(K=0.25)                    uip_slope = -0.956;  published(@{negative}, K=0.25)         uip_slope = -0.552;
  published(K=1)                       uip_slope =  0.459;  published(@{negative}, K=1)            uip_slope =  0.068;
  published(sigma_eps=0.005)           uip_slope =  0.295;  published(@{negative}, sigma_eps=0.005)          uip_slope =  0.024;
  published(sigma_eps=0.015)           uip_slope = -0.606;  published(@{negative}, sigma_eps=0.015)          uip_slope = -0.462;
  published(rho=0.9)                   uip_slope =  0.681;  published(@{negative}, rho=0.9)        uip_slope =  0.335;
  published(rho=0.98)                  uip_slope = -1.247;  published(@{negative}, rho=0.98)       uip_slope = -0.715;
  published(gamma=0.85, omega=0.505) uip_slope =  0.855;
  published(gamma=0.7, omega=0.35)   uip_slope = -0.569;
  published(@{negative}, gamma=0.85, omega=0.287) uip_slope = -0.435;
  published(@{negative}, gamma=0.7, omega=0.199)  uip_slope = -0.399;
end;

comparison(label='Positive transmission: responses to the home endowment', periods=20,
           variants=[constrained unconstrained complete_markets autarky]) q c cs r Edq p;
