// MATLAB between the commands: loops that change parameters and shocks, and reads of results.
var y p;
varexo e;
parameters rho slope level;
grid_ = linspace(0.2, 0.8, 3);
weights = [1 -2; 3, 4 - 1]';
rho = 0.5; level = 2;
slope = weights(2, 1)/-10;
model;
  y = (1 - rho)*level + rho*y(-1) + e;
  p = 0.5*p(+1) + slope*y^2;
end;
steady;
shocks; var e; stderr 0.1; end;
for j = 1:length(grid_)
  set_param_value('rho', grid_(j));
  if j == 2 && oo_.steady_state(1) > 1
    position = strmatch('rho', M_.param_names, 'exact');
    level = M_.params(position)*10;
  elseif j == 3
    M_.Sigma_e(1, 1) = 2*earlier;
    later = grid_(2:end);
    slope = sum(cumprod(later));
  end
  options_.irf = j + 1;
  stoch_simul(order=1); earlier = oo_.var(1, 1);
end
