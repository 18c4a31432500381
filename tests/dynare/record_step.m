function record_step(command)
% Append the results of the command that just ran to steps.jsonl, as matrices with a row per variable.
global M_ oo_ options_
n = M_.orig_endo_nbr;
step = struct('command', command);
switch command
  case 'check'
    roots = abs(oo_.dr.eigval);
    step.roots = rows(sort(roots(roots > 1e-6 & roots < 1e6))');
  case 'stoch_simul'
    step.steady_state = rows(oo_.dr.ys(1:n));
    shocks = cos((1:6)' * (1:M_.exo_nbr)) .* sqrt(diag(M_.Sigma_e))';
    order = options_.order;
    if options_.linear, order = 1; end
    path = simult_(M_, options_, oo_.dr.ys, oo_.dr, shocks, order);
    step.probe_shocks = rows(shocks');
    step.probe = rows(path(1:n, end - 5:end));
    if isfield(oo_, 'irfs') && order == 1, step.irfs = oo_.irfs; end
    if isfield(oo_, 'var') && ~isempty(oo_.var)
      step.mean = rows(oo_.mean(:));
      step.covariance = rows(oo_.var);
      step.autocorrelations = rows(cell2mat(cellfun(@diag, oo_.autocorr(:)', 'UniformOutput', false)));
    end
    if isfield(oo_, 'variance_decomposition'), step.variance_decomposition = rows(oo_.variance_decomposition); end
    if isfield(oo_, 'conditional_variance_decomposition')
      step.last_conditional = rows(100 * squeeze(oo_.conditional_variance_decomposition(:, end, :)));
    end
    oo_ = rmfield(oo_, intersect(fieldnames(oo_), ...
      {'irfs', 'var', 'autocorr', 'variance_decomposition', 'conditional_variance_decomposition'}));
  case 'occbin_solver'
    step.paths = rows(oo_.occbin.simul.piecewise(:, 1:n)');
    step.linear = rows(oo_.occbin.simul.linear(:, 1:n)');
  case 'extended_path'
    step.paths = rows(oo_.endo_simul(1:n, 2:end));
  otherwise
    step.paths = rows(oo_.endo_simul(1:n, M_.maximum_lag + (1:min(12, options_.periods))));
end
file = fopen('steps.jsonl', 'a');
fprintf(file, '%s\n', jsonencode(step));
fclose(file);
end

function cells = rows(matrix)
cells = cellfun(@num2cell, num2cell(full(matrix), 2), 'UniformOutput', false);
end
