// The model of timing.mod at third order.
var a k p q x d;
varexo e u;
parameters rho;
predetermined_variables k;
rho = 0.7;
model;
  a = rho*a(-1) - 0.1*a(-3) + e + 0.5*e(-2);
  k(+1) = 0.6*k + 0.4*exp(a);
  p = 0.5*exp(a(+2) + u(+1))*k + 0.3*p(+1)^2/(1 + p(+3)) + a(-1)*u(+2)^2;
  q = EXPECTATION(-1)(exp(2*a)) + EXPECTATION(-2)(p(+1)*k) + u;
  x = diff(log(k)) + diff(diff(a)) + STEADY_STATE(p)*a;
  d = 0.5*d(+1) + q(+2)/k;
end;
initval; k = 1; p = 0.5; q = 1.5; end;
steady;
shocks; var e; stderr 0.1; var u; stderr 0.2; end;
stoch_simul(order=3, irf=0, nomoments);
