// Krusell and Smith (1998): households insure themselves against income risk by holding capital.
// The file solves the stationary equilibrium, a small shock to first order, and a large one exactly.

heterogeneity_dimension households;

var(heterogeneity=households) c a uc;    // consumption, assets, marginal utility
varexo(heterogeneity=households) e;      // labour productivity, with mean one

var
  Y  (long_name='Output', response='%')
  K  (long_name='Capital', response='%')
  C  (long_name='Consumption', response='%')
  r  (long_name='Return on capital', response='pp')
  w  (long_name='Wage', response='%')
  z  (long_name='Log productivity', response='pp')
  beta (long_name='Discount factor')
;
varexo eps (long_name='Productivity shock')  transfer;

parameters alpha delta rho r_target Z nodes;
alpha = 0.11;  delta = 0.025;  rho = 0.8;  r_target = 0.01;  nodes = 300;
Z = ((r_target + delta)/alpha)^alpha;    // makes output one

model(heterogeneity=households);
  [name='Budget']            c + a = (1 + r)*a(-1) + w*e + transfer;
  [name='Marginal value']    uc = (1 + r)/c;
  [name='Borrowing limit']   1/c = beta*uc(+1)  ⟂  a >= 0;
end;

model;
  Y = Z*exp(z)*K(-1)^alpha;
  r = alpha*Y/K(-1) - delta;
  w = (1 - alpha)*Y;
  z = rho*z(-1) + eps;
  [name='Asset market']  K = SUM(a);
  C = SUM(c);

  // The steady state chooses the discount factor that gives the target return. After that it is constant.
  [static]   r = r_target;
  [dynamic]  beta = STEADY_STATE(beta);
end;

initval;
  r = r_target;  Y = 1;  K = alpha/(r + delta);  w = 1 - alpha;  C = Y - delta*K;  beta = 0.98;
end;

grids;
  e = rouwenhorst(7, rho=0.966, sd=0.5);
  a = clustered(0, 200, nodes, power=3);
end;

shocks;  var eps;  stderr 0.01;  end;

heterogeneity_compute_steady_state(mpc=transfer);
heterogeneity_solve(truncation_horizon=300, keep=100);
heterogeneity_simulate(irf=40) Y K C r w;

shocks(overwrite);  var eps;  periods 1;  values -0.1;  end;
heterogeneity_simulate(nonlinear, label='slump') Y K C r w;

statistics;
  [long_name='Quarterly propensity to consume']  mpc = cell(table='mpc', row='SUM(c)');
  [long_name='Peak of consumption', unit='%']    consumption_peak = peak(C);
end;
