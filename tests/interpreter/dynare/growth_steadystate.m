function [ys, params, check] = growth_steadystate(ys, exo, M_, options_)
for n = 1:M_.param_nbr
  eval([M_.param_names{n} ' = M_.params(' int2str(n) ');']);
end
gap = @(d) d*alpha/(1/beta - 1 + d) - share;
[delta, ~, flag] = fsolve(gap, 0.05, optimset('TolFun', 1e-13, 'TolX', 1e-13, 'Display', 'off'));
check = flag < 1;
[k, y] = capital(alpha, beta, delta);
c = y - delta*k;
params = zeros(M_.param_nbr, 1);
for n = 1:M_.param_nbr
  params(n) = eval(M_.param_names{n});
end
for n = 1:M_.orig_endo_nbr
  eval(['ys(' int2str(n) ') = ' M_.endo_names{n} ';']);
end
end
