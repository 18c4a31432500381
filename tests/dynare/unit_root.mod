// Variables with a unit root have no moments, but their growth rates and filtered values do.
var p dp y gap;
varexo e u;
model(linear);
  p = p(-1) + dp;
  dp = 0.5*dp(-1) + 0.2*dp(+1) + e;
  y = p + gap;
  gap = 0.7*gap(-1) + 0.3*(p - p(-1)) + u;
end;
shocks; var e = 1; var u = 2; end;
stoch_simul(irf=4);
stoch_simul(hp_filter=100, irf=0);
