@#include "stationary.inc"
varobs y c;
estimated_params; rho, 0.3; stderr e, 0.5; end;
shock_groups; supply = e; end;
shock_decomposition(parameter_set=calibration, datafile=gaps, use_shock_groups, nobs=20) y c;
