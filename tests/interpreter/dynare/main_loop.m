shares = [0.15 0.25];
for n = 1:numel(shares)
  chosen = shares(n);
  dynare growth noclearall
  responses(n, :) = oo_.irfs.y_e;
  save(sprintf('case%d.mat', n), 'oo_', 'M_');
end
clear chosen
dynare('growth.mod', 'noclearall', '-Dimpatient');
first = load('case1');
last = load('growth/Output/growth_results.mat');
res = struct('responses', responses, 'first', first.M_.params, 'last', last.M_.params, 'variable', c_e);
