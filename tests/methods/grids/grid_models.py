"""Models that the tests of the global solver share."""

GROWTH = """
var c k z; varexo e; parameters alpha beta n; alpha = 0.3; beta = 0.95; n = 20;
model;
  [name='Euler'] 1/c = beta*alpha*z(+1)*k^(alpha - 1)/c(+1);
  c + k = z*k(-1)^alpha;
  log(z) = 0.8*log(z(-1)) + e;
end;
initval; z = 1; c = 0.4; k = 0.2; end;
shocks; var e; stderr 0.05; end;
grids; z = rouwenhorst(5); k = even(0.1, 0.3, n); end;
"""
SAVINGS = """
var c a; varexo y; parameters beta R; beta = 0.95; R = 1.03;
model;
  c + a = R*a(-1) + y;
  [name='limit'] c^-2 = beta*R*c(+1)^-2 _|_ a >= 0;
end;
initval; y = 1; c = 1; end;
grids; y = markov([0.6, 1.2], [0.6, 0.4], [0.2, 0.8]); a = clustered(0, 8, 400); end;
global_solver(periods=20000);
"""
